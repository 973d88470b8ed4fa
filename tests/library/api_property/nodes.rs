//! Sequences of calls that mix nodes with the user's variables, checked against truth tables.
//!
//! Each input of the graph and each of the user's own variables is a column. A literal that the session hands
//! out needs none, since it has the table of its node.

use std::collections::{BTreeMap, HashMap, HashSet};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use satcore::circuit::{Gate, GateKind, Graph, Node, Relation};
use satcore::encode::{Method, Polarity};
use satcore::{
    CubeKind, Decide, Decision, Enumeration, EnumerationSettings, Error, FrontierCallbacks, FrontierContext,
    Lit, Next, Session, Soft, Status,
};

use super::case::{Setting, enumeration_settings, heuristic, setting};
use super::circuit::evaluate;
use super::tally::Tally;
use crate::common::lit;
use crate::common::proof::{Checker, Format, Recorder};

pub const EVENTS: &[&str] = &[
    "model",
    "failed node",
    "failed literal",
    "late value",
    "handed out",
    "free column",
    "lent gate",
    "declared gate",
    "refused declaration",
    "optimum",
    "short Disjoint cube",
    "short Prime cube",
    "short Overlapping cube",
    "end of an enumeration",
];

const INPUTS: usize = 4;
const VARIABLES: usize = 3;
const ROWS: usize = 1 << (INPUTS + VARIABLES);

/// A bit for each row, whose number has a bit for each column.
type Table = u128;
/// An index from the newest, which wraps around, and whether to negate.
type Pick = (usize, bool);

#[derive(Clone, Debug)]
pub enum Operation {
    And([Pick; 2]),
    Xor([Pick; 2]),
    Ite([Pick; 3]),
    Count(Vec<Pick>, Relation, usize),
    Linear(Vec<(i64, Pick)>, Relation, i64),
    NodeOf(Pick),
    Literal(Pick),
    Bind(Pick, Pick),
    AddClause(Vec<Pick>),
    AddNodeClause(Vec<Pick>),
    Encode(Vec<(Pick, Polarity)>),
    SetEncoding(Method),
    Assume(Pick),
    DeclareNodes(Vec<Pick>),
    /// Without an output it takes a new variable.
    DeclareGate(GateKind, Option<Pick>, [Pick; 3]),
    AddLinear(Vec<(i64, Pick)>, Relation, i64),
    AddSoft(Vec<Pick>, u64),
    SetWeight(usize, u64),
    CostAtMost(i128),
    Solve(Vec<Pick>, Question),
    /// In place of the one that is open.
    StartEnumeration(Vec<Pick>, EnumerationSettings),
    NextCubes(usize),
    Simplify,
    ReadValues,
    ContinueInClone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    Solve,
    /// With callbacks, or without.
    Justify(Decide, bool),
    Minimize,
}

/// Options, whether to check a proof, and calls.
pub type Case = (Vec<Setting>, bool, Vec<Operation>);

pub fn cases() -> impl Strategy<Value = Case> {
    let pick = || (prop_oneof![0..4usize, 0..40usize], any::<bool>());
    let relation = || select(&[Relation::AtMost, Relation::AtLeast, Relation::Exactly][..]);
    let weight = || prop_oneof![6 => -9..10i64, 1 => select(&[i64::MIN, i64::MAX][..]), 1 => any::<i64>()];
    let polarity = select(&[Polarity::Positive, Polarity::Negative, Polarity::Both][..]);
    let kind = select(&[GateKind::And, GateKind::Nor, GateKind::Xor, GateKind::Mux][..]);
    let justify =
        (heuristic(), any::<bool>()).prop_map(|(heuristic, walks)| Question::Justify(heuristic, walks));
    let question = prop_oneof![5 => Just(Question::Solve), 3 => justify, 1 => Just(Question::Minimize)];
    let operation = prop_oneof![
        14 => [pick(), pick()].prop_map(Operation::And),
        8 => [pick(), pick()].prop_map(Operation::Xor),
        8 => [pick(), pick(), pick()].prop_map(Operation::Ite),
        3 => (vec(pick(), 0..14), relation(), 0..9usize).prop_map(|(picks, relation, bound)| Operation::Count(picks, relation, bound)),
        3 => (vec((weight(), pick()), 0..8), relation(), weight()).prop_map(|(terms, relation, bound)| Operation::Linear(terms, relation, bound)),
        4 => pick().prop_map(Operation::NodeOf),
        3 => pick().prop_map(Operation::Literal),
        2 => (pick(), pick()).prop_map(|(node, lit)| Operation::Bind(node, lit)),
        2 => vec(pick(), 1..4).prop_map(Operation::AddClause),
        3 => vec(pick(), 1..4).prop_map(Operation::AddNodeClause),
        2 => vec((pick(), polarity), 0..4).prop_map(Operation::Encode),
        3 => select(&Method::ALL[..]).prop_map(Operation::SetEncoding),
        14 => pick().prop_map(Operation::Assume),
        1 => vec(pick(), 0..3).prop_map(Operation::DeclareNodes),
        2 => (kind, prop::option::of(pick()), [pick(), pick(), pick()]).prop_map(|(kind, output, inputs)| Operation::DeclareGate(kind, output, inputs)),
        1 => (vec((-3..6i64, pick()), 2..6), relation(), 0..5i64).prop_map(|(terms, relation, bound)| Operation::AddLinear(terms, relation, bound)),
        3 => (vec(pick(), 1..4), 1..4u64).prop_map(|(picks, weight)| Operation::AddSoft(picks, weight)),
        2 => (0..4usize, 0..2u64).prop_map(|(index, weight)| Operation::SetWeight(index, weight)),
        1 => (0..5i128).prop_map(Operation::CostAtMost),
        14 => (vec(pick(), 0..3), question).prop_map(|(picks, question)| Operation::Solve(picks, question)),
        3 => (vec(pick(), 1..7), enumeration_settings()).prop_map(|(picks, settings)| Operation::StartEnumeration(picks, settings)),
        8 => (1..5usize).prop_map(Operation::NextCubes),
        6 => Just(Operation::ReadValues),
        4 => Just(Operation::Simplify),
        1 => Just(Operation::ContinueInClone),
    ];
    (vec(setting(), 0..20), any::<bool>(), vec(operation, 0..80))
}

pub fn run((options, proving, operations): &Case, tally: &Tally, verbose: bool) {
    let mut checked = Checked::new(tally, *proving);
    for (name, value) in options {
        checked.session.set_option(name, &value.to_string()).unwrap();
    }
    let recorder = Recorder::new(Format::Lrat);
    if *proving {
        checked.session.start_proof(recorder.clone()).unwrap();
    }
    if verbose {
        println!("with the options {options:?}, and a proof: {proving}");
    }
    for operation in operations {
        if verbose {
            println!("{operation:?}");
        }
        checked.apply(operation);
    }
    let mut checker = Checker::new(Format::Lrat);
    recorder.take().iter().for_each(|step| checker.apply(step).unwrap());
}

fn table(holds: impl Fn(usize) -> bool) -> Table {
    (0..ROWS).filter(|&row| holds(row)).fold(0, |table, row| table | 1 << row)
}

fn column(index: usize) -> Table {
    table(|row| row >> index & 1 == 1)
}

fn compare(terms: &[(i64, Table)], relation: Relation, bound: i128) -> Table {
    table(|row| {
        let sum: i128 =
            terms.iter().map(|&(weight, table)| i128::from(weight) * (table >> row & 1) as i128).sum();
        match relation {
            Relation::AtMost => sum <= bound,
            Relation::AtLeast => sum >= bound,
            Relation::Exactly => sum == bound,
        }
    })
}

fn picked<T: Copy + std::ops::Not<Output = T>>(pool: &[(T, Table)], (index, negate): Pick) -> (T, Table) {
    let (item, table) = pool[pool.len() - 1 - index % pool.len()];
    if negate { (!item, !table) } else { (item, table) }
}

fn all_picked<T: Copy + std::ops::Not<Output = T>>(
    pool: &[(T, Table)],
    picks: &[Pick],
) -> (Vec<T>, Vec<Table>) {
    picks.iter().map(|&pick| picked(pool, pick)).unzip()
}

fn gate_table(kind: GateKind, operands: &[Table]) -> Table {
    table(|row| evaluate(kind, &Vec::from_iter(operands.iter().map(|table| table >> row & 1 == 1))))
}

fn signed(table: Table, negate: bool) -> Table {
    if negate { !table } else { table }
}

/// Checks the circuit that callbacks see below the frontier, and decides inside it.
struct Walker<'a> {
    tally: &'a Tally,
    graph: Graph,
    nodes: HashMap<Node, Table>,
    lits: &'a [(Lit, Table)],
    allowed: Table,
    open: HashSet<Lit>,
}

impl Walker<'_> {
    fn node_table(&mut self, node: Node) -> Table {
        let known = [false, true]
            .into_iter()
            .find_map(|negate| Some(signed(*self.nodes.get(&node.negated_if(negate))?, negate)));
        known.unwrap_or_else(|| {
            let gate = self.graph.gate(node);
            let operands = Vec::from_iter(gate.operands().iter().map(|&operand| self.node_table(operand)));
            assert!(!matches!(gate, Gate::Input(_)), "every input has a table");
            let table = signed(gate_table(gate.kind().unwrap(), &operands), node.is_negated());
            *self.nodes.entry(node).or_insert(table)
        })
    }

    fn table(&mut self, context: &FrontierContext<'_>, lit: Lit) -> Table {
        let of_node = context.node(lit).map(|node| self.node_table(node) & self.allowed);
        let own = self.lits.iter().find(|(known, _)| known.variable() == lit.variable());
        let own = own.map(|&(known, table)| signed(table, known != lit) & self.allowed);
        assert!(own.is_none() || of_node.is_none() || own == of_node, "{lit} is not its node");
        self.tally.count("lent gate", usize::from(own.is_none()));
        own.or(of_node).expect("a lent number has a node")
    }
}

impl FrontierCallbacks for Walker<'_> {
    fn entered(&mut self, gate: Lit) {
        assert!(self.open.insert(gate));
    }

    fn left(&mut self, gate: Lit) {
        assert!(self.open.remove(&gate));
    }

    fn decide(&mut self, context: &FrontierContext<'_>) -> Decision {
        let mut pending = Vec::from_iter(context.frontier());
        assert_eq!(HashSet::from_iter(pending.iter().copied()), self.open);
        assert!(
            pending.iter().all(|&gate| context.value(gate) == Some(true) && context.fan_in(gate).is_some())
        );
        let mut decision = Decision::Pass;
        for _ in 0..12 {
            let Some(lit) = pending.pop() else { break };
            if context.value(lit).is_none() && context.level().is_multiple_of(2) {
                decision = Decision::Literal(lit);
            }
            let Some((kind, operands)) = context.fan_in(lit) else { continue };
            let operands = Vec::from_iter(operands);
            let tables = Vec::from_iter(operands.iter().map(|&operand| self.table(context, operand)));
            assert_eq!(
                gate_table(kind, &tables) & self.allowed,
                self.table(context, lit),
                "the gate of {lit}"
            );
            pending.extend(operands);
        }
        decision
    }
}

struct Open {
    enumeration: Enumeration,
    /// `optimal` is cleared once `rows` are only the optimal ones.
    settings: EnumerationSettings,
    projection: BTreeMap<Lit, Table>,
    /// The rows that it assumes, and those that its cubes have held.
    rows: Table,
    covered: Table,
}

impl Open {
    /// Whether every completion of `cube` over the projection is one of `rows`.
    fn is_inside(&self, cube: &[Lit], rows: Table) -> bool {
        let mut completions = vec![rows];
        for (&lit, &table) in &self.projection {
            let signs = [false, true].into_iter().filter(|&negate| !cube.contains(&lit.negated_if(!negate)));
            completions = signs
                .flat_map(|negate| completions.iter().map(move |rows| rows & signed(table, negate)))
                .collect();
        }
        !completions.contains(&0)
    }
}

struct Checked<'a> {
    tally: &'a Tally,
    /// A proof cannot show that a model is optimal.
    proving: bool,
    session: Session,
    nodes: Vec<(Node, Table)>,
    lits: Vec<(Lit, Table)>,
    /// The rows that the permanent clauses allow.
    allowed: Table,
    assumed: BTreeMap<Node, Table>,
    /// The row of the last model.
    row: Option<usize>,
    /// Whether `bind` has been called since that model, which need not respect the binding.
    rebound: bool,
    /// How many nodes that model can judge: none from the first that `node_of` gave after such a call.
    judged: usize,
    /// The tables that a binding or a declaration may have made the output of a gate. Only their allowed rows count.
    driven: Vec<Table>,
    /// With its weight, and the rows that pay it.
    soft: Vec<(Soft, i64, Table)>,
    open: Option<Open>,
}

impl<'a> Checked<'a> {
    fn new(tally: &'a Tally, proving: bool) -> Checked<'a> {
        let mut session = Session::new();
        let mut nodes = vec![(Node::FALSE, 0)];
        nodes.extend((0..INPUTS).map(|index| (session.graph_mut().input().unwrap(), column(index))));
        let lits = (0..VARIABLES).map(|index| (lit(index as i32 + 1), column(INPUTS + index))).collect();
        // Keeps the numbers below it from being handed out.
        session.set_phase(lit(VARIABLES as i32 + 1)).unwrap();
        let (assumed, driven, soft, open) = Default::default();
        Checked {
            tally,
            proving,
            session,
            nodes,
            lits,
            allowed: !0,
            assumed,
            row: None,
            rebound: false,
            judged: usize::MAX,
            driven,
            soft,
            open,
        }
    }

    fn apply(&mut self, operation: &Operation) {
        let Checked { session, nodes, lits, .. } = self;
        match operation {
            Operation::And(picks) => {
                let [(a, x), (b, y)] = picks.map(|pick| picked(nodes, pick));
                nodes.push((session.graph_mut().and(a, b).unwrap(), x & y));
            }
            Operation::Xor(picks) => {
                let [(a, x), (b, y)] = picks.map(|pick| picked(nodes, pick));
                nodes.push((session.graph_mut().xor(a, b).unwrap(), x ^ y));
            }
            Operation::Ite(picks) => {
                let [(a, x), (b, y), (c, z)] = picks.map(|pick| picked(nodes, pick));
                nodes.push((session.graph_mut().ite(a, b, c).unwrap(), x & y | !x & z));
            }
            &Operation::Count(ref picks, relation, bound) => {
                let (counted, tables) = all_picked(nodes, picks);
                let node = match relation {
                    Relation::AtMost => session.graph_mut().at_most(&counted, bound),
                    Relation::AtLeast => session.graph_mut().at_least(&counted, bound),
                    Relation::Exactly => session.graph_mut().exactly(&counted, bound),
                };
                let terms: Vec<_> = tables.into_iter().map(|table| (1, table)).collect();
                nodes.push((node.unwrap(), compare(&terms, relation, bound as i128)));
            }
            &Operation::Linear(ref picks, relation, bound) => {
                let terms = picks.iter().map(|&(weight, pick)| (weight, picked(nodes, pick)));
                let (terms, tables): (Vec<_>, Vec<_>) =
                    terms.map(|(weight, (node, table))| ((weight, node), (weight, table))).unzip();
                let node = session.graph_mut().linear(&terms, relation, bound).unwrap();
                nodes.push((node, compare(&tables, relation, bound.into())));
            }
            &Operation::NodeOf(pick) => {
                let (lit, table) = picked(lits, pick);
                self.node_of(lit, table);
            }
            &Operation::Literal(pick) => {
                let (node, table) = picked(nodes, pick);
                let (seen, lit) = (session.max_variable(), session.literal(node).unwrap());
                assert_eq!(session.literal(!node), Ok(!lit));
                if lits.iter().all(|(known, _)| known.variable() != lit.variable()) {
                    assert_eq!(lit.variable(), seen + 1);
                    self.tally.count("handed out", 1);
                }
                lits.push((lit, table));
            }
            &Operation::Bind(node, lit) => {
                let ((node, x), (lit, y)) = (picked(nodes, node), picked(lits, lit));
                session.bind(node, lit).unwrap();
                self.allowed &= !(x ^ y);
                self.driven.extend([x, !x, y, !y]);
                self.rebound = true;
            }
            Operation::AddClause(picks) => {
                let (clause, tables) = all_picked(lits, picks);
                session.add_clause(&clause).unwrap();
                self.allowed &= tables.iter().fold(0, |any, table| any | table);
            }
            Operation::AddNodeClause(picks) => {
                let (clause, tables) = all_picked(nodes, picks);
                session.add_node_clause(&clause).unwrap();
                self.allowed &= tables.iter().fold(0, |any, table| any | table);
            }
            Operation::Encode(picks) => {
                let roots: Vec<_> =
                    picks.iter().map(|&(pick, polarity)| (picked(nodes, pick).0, polarity)).collect();
                session.encode_nodes(&roots).unwrap();
            }
            &Operation::SetEncoding(method) => session.set_encoding(method),
            &Operation::Assume(pick) => {
                let (node, table) = picked(nodes, pick);
                session.assume_node(node).unwrap();
                // Two tables of one node differ only in rows that are not allowed.
                self.assumed.insert(node, table);
            }
            Operation::DeclareNodes(picks) => session.declare_nodes(&all_picked(nodes, picks).0).unwrap(),
            &Operation::DeclareGate(kind, output, ref picks) => {
                let (inputs, tables) = all_picked(lits, picks);
                let table = gate_table(kind, &tables);
                let (head, own) = output
                    .map_or_else(|| (session.new_variable().unwrap(), table), |pick| picked(lits, pick));
                if let Err(error) = session.declare_gate(kind, head, &inputs, None) {
                    assert!(matches!(error, Error::InvalidArgument(_)) && output.is_some());
                    return self.tally.count("refused declaration", 1);
                }
                lits.push((head, own));
                self.allowed &= !(own ^ table);
                self.driven.extend([own, !own].into_iter().filter(|_| output.is_some()));
                self.rebound = true;
                self.tally.count("declared gate", 1);
            }
            &Operation::AddLinear(ref picks, relation, bound) => {
                let terms = picks.iter().map(|&(weight, pick)| (weight, picked(lits, pick)));
                let (terms, tables): (Vec<_>, Vec<_>) =
                    terms.map(|(weight, (lit, table))| ((weight, lit), (weight, table))).unzip();
                session.add_linear_constraint(&terms, relation, bound).unwrap();
                self.allowed &= compare(&tables, relation, bound.into());
                terms.iter().zip(tables).for_each(|(&(_, lit), (_, table))| self.node_of(lit, table));
            }
            &Operation::AddSoft(ref picks, weight) => {
                let (clause, tables) = all_picked(lits, picks);
                let soft = session.add_soft_clause(0, &clause, weight).unwrap();
                self.soft.push((soft, weight as i64, gate_table(GateKind::Nor, &tables)));
            }
            &Operation::SetWeight(index, weight) => {
                let Some(term) = self.soft.get_mut(index) else { return };
                session.set_soft_weight(term.0, weight).unwrap();
                term.1 = weight as i64;
            }
            &Operation::CostAtMost(bound) => {
                let node = session.cost_at_most(0, bound).unwrap();
                self.lits.clone().into_iter().for_each(|(lit, table)| self.node_of(lit, table));
                // It leaves out what the clauses have settled, so it agrees with its table in the allowed rows only.
                self.judged = self.judged.min(self.nodes.len());
                self.nodes.push((node, self.cost_at_most(bound)));
            }
            Operation::Solve(_, Question::Minimize) if self.proving => {}
            &Operation::Solve(ref picks, question) => self.solve(picks, question),
            &Operation::StartEnumeration(ref picks, settings) => {
                self.open.take().inspect(|open| session.close_enumeration(open.enumeration).unwrap());
                let settings = settings.with_optimal(settings.optimal && !self.proving);
                let (variables, tables) = all_picked(lits, picks);
                let enumeration = session.start_enumeration(Some(&variables), &[], settings).unwrap();
                let positive = |(lit, table): (Lit, Table)| {
                    (lit.negated_if(lit.is_negative()), signed(table, lit.is_negative()))
                };
                let projection = variables.into_iter().zip(tables).map(positive).collect();
                let rows = std::mem::take(&mut self.assumed).values().fold(!0, |all, table| all & table);
                self.open = Some(Open { enumeration, settings, projection, rows, covered: 0 });
            }
            &Operation::NextCubes(count) => (0..count).for_each(|_| self.next_cube()),
            Operation::Simplify => {
                assert_eq!(session.simplify(), Ok(None));
                self.row = None;
            }
            Operation::ReadValues => self.read_values(),
            Operation::ContinueInClone => *session = session.try_clone().unwrap(),
        }
    }

    fn node_of(&mut self, lit: Lit, table: Table) {
        if self.rebound {
            self.judged = self.judged.min(self.nodes.len());
        }
        self.nodes.push((self.session.node_of(lit).unwrap(), table));
    }

    fn cost_at_most(&self, bound: i128) -> Table {
        let terms = Vec::from_iter(self.soft.iter().map(|&(_, weight, table)| (weight, table)));
        compare(&terms, Relation::AtMost, bound)
    }

    /// All rows that cost no more than the cheapest of `rows`.
    fn cheapest(&self, rows: Table) -> Table {
        (0..).map(|bound| self.cost_at_most(bound)).find(|cheap| rows == 0 || cheap & rows != 0).unwrap()
    }

    fn next_cube(&mut self) {
        let Some(mut open) = self.open.take() else { return };
        if std::mem::take(&mut open.settings.optimal) {
            open.rows &= self.cheapest(open.rows & self.allowed);
        }
        let (rows, kind) = (open.rows & self.allowed, open.settings.kind);
        let cube = match self.session.next_cube(open.enumeration).unwrap() {
            Next::Cube(cube) => cube.to_vec(),
            next => {
                assert!(next == Next::End && rows & !open.covered == 0, "a model is in no cube");
                self.row = None;
                self.session.close_enumeration(open.enumeration).unwrap();
                return self.tally.count("end of an enumeration", 1);
            }
        };
        let table =
            |lit: &Lit| signed(open.projection[&lit.negated_if(lit.is_negative())], lit.is_negative());
        let held = cube.iter().fold(rows, |all, lit| all & table(lit));
        assert!(open.is_inside(&cube, rows), "{cube:?} has a completion without a model");
        let may_overlap = matches!(kind, CubeKind::Prime | CubeKind::Overlapping);
        assert!(
            held & open.covered == 0 || (may_overlap && held & !open.covered != 0),
            "{cube:?} repeats a model"
        );
        for place in (0..cube.len()).filter(|_| kind == CubeKind::Prime) {
            let shorter = [&cube[..place], &cube[place + 1..]].concat();
            assert!(!open.is_inside(&shorter, rows), "{cube:?} is not prime");
        }
        if cube.len() < open.projection.len() {
            assert_ne!(kind, CubeKind::Total);
            self.tally.count(&format!("short {kind:?} cube"), 1);
        }
        open.covered |= held;
        self.open = Some(open);
        self.check_model(held);
    }

    fn justify(&mut self, assumptions: &[Lit], heuristic: Decide, walks: bool) -> Status {
        if !walks || heuristic == Decide::Vsids {
            return self.session.justify(assumptions, heuristic).unwrap().status();
        }
        let Checked { tally, allowed, ref lits, .. } = *self;
        let (graph, nodes) =
            (self.session.graph().try_clone().unwrap(), self.nodes.iter().copied().collect());
        let mut walker = Walker { tally, graph, nodes, lits, allowed, open: HashSet::new() };
        let status = self.session.justify_with(assumptions, heuristic, &mut walker).unwrap().status();
        assert!(walker.open.is_empty());
        status
    }

    /// Whatever the free columns are, the driven ones must have values that make one of `rows`.
    fn check_partial_model(&mut self, mut rows: Table) {
        let mut wanted: Table = !0;
        for index in 0..INPUTS + VARIABLES {
            let value = match index.checked_sub(INPUTS) {
                None => self.session.partial_node_value(self.nodes[1 + index].0).unwrap(),
                Some(place) => self.session.model().unwrap().partial_value(self.lits[place].0),
            };
            let (ones, distance) = (column(index), 1 << index);
            match value {
                Some(value) => wanted &= signed(ones, !value),
                None if self.driven.iter().any(|table| (table ^ ones) & self.allowed == 0) => {
                    rows |= (rows & ones) >> distance | (rows & !ones) << distance
                }
                None => self.tally.count("free column", 1),
            }
        }
        assert_eq!(wanted & !rows, 0, "the partial model has a completion that is no model");
    }

    fn solve(&mut self, picks: &[Pick], question: Question) {
        let assumed_lits: BTreeMap<Lit, Table> = picks.iter().map(|&pick| picked(&self.lits, pick)).collect();
        let assumed_nodes = std::mem::take(&mut self.assumed);
        let rows =
            assumed_lits.values().chain(assumed_nodes.values()).fold(self.allowed, |all, table| all & table);
        let assumptions = Vec::from_iter(assumed_lits.keys().copied());
        let status = match question {
            Question::Solve => self.session.solve(&assumptions).unwrap().status(),
            Question::Justify(heuristic, walks) => self.justify(&assumptions, heuristic, walks),
            Question::Minimize => {
                self.session.minimize(&assumptions).unwrap();
                if self.session.model().is_some() { Status::Sat } else { Status::Unsat }
            }
        };
        assert_eq!(status, if rows == 0 { Status::Unsat } else { Status::Sat });
        self.row = None;

        if let Some(core) = self.session.core() {
            let failed = self.session.failed_nodes().unwrap();
            for node in self.nodes.iter().flat_map(|&(node, _)| [node, !node]) {
                assert_eq!(self.session.node_failed(node), Some(failed.contains(&node)));
            }
            for lit in self.lits.iter().flat_map(|&(lit, _)| [lit, !lit]) {
                assert_eq!(core.contains(lit), core.assumptions().contains(&lit));
            }
            let tables = core.assumptions().iter().map(|lit| assumed_lits[lit]);
            let tables = tables.chain(failed.iter().map(|node| assumed_nodes[node]));
            assert_eq!(tables.fold(self.allowed, |all, table| all & table), 0, "the core is satisfiable");
            self.tally.count("failed node", failed.len());
            return self.tally.count("failed literal", core.assumptions().len());
        }

        match question {
            Question::Solve => self.check_model(rows),
            Question::Justify(..) => {
                self.check_model(rows);
                self.check_partial_model(rows);
            }
            Question::Minimize => {
                self.check_model(rows & self.cheapest(rows));
                self.tally.count("optimum", usize::from(rows & !self.cheapest(rows) != 0));
            }
        }
    }

    fn check_model(&mut self, rows: Table) {
        (self.rebound, self.judged) = (false, usize::MAX);
        // A clone reads the inputs, so that the session itself has cached no value yet.
        let mut reader = self.session.try_clone().unwrap();
        let inputs = self.nodes[1..=INPUTS].iter().map(|&(input, _)| reader.node_value(input).unwrap());
        let model = self.session.model().unwrap();
        let columns = inputs.chain(self.lits[..VARIABLES].iter().map(|&(lit, _)| model.value(lit)));
        let row: usize = columns.enumerate().map(|(index, value)| usize::from(value) << index).sum();
        assert!(rows >> row & 1 == 1, "the model breaks a clause or an assumption");
        assert!(self.lits.iter().all(|&(lit, table)| model.value(lit) == (table >> row & 1 == 1)));
        let named = |lit: &Lit| self.lits.iter().any(|(known, _)| known.variable() == lit.variable());
        let strangers = model.literals().unwrap().into_iter().filter(|lit| !named(lit)).count();
        assert_eq!(strangers, 1, "an invented variable is in the model");
        self.row = Some(row);
        self.tally.count("model", 1);
    }

    fn read_values(&mut self) {
        let Some(row) = self.row else { return assert!(self.session.node_value(Node::TRUE).is_err()) };
        for &(node, table) in self.nodes.iter().take(self.judged).rev() {
            assert_eq!(self.session.node_value(node), Ok(table >> row & 1 == 1), "{node:?}");
        }
        self.tally.count("late value", usize::from(self.rebound));
    }
}
