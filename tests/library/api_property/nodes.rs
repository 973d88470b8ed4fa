//! Sequences of calls that mix nodes with the user's variables, checked against truth tables.
//!
//! Each input of the graph and each of the user's own variables is a column. A literal that the session hands
//! out needs none, since it has the table of its node.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use satcore::circuit::{Node, Relation};
use satcore::encode::{Method, Polarity};
use satcore::{Lit, Session, Status};

use super::case::{Setting, setting};
use super::tally::Tally;
use crate::common::lit;
use crate::common::proof::{Checker, Format, Recorder};

pub const EVENTS: &[&str] = &["model", "failed node", "failed literal", "late value", "handed out"];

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
    Solve(Vec<Pick>),
    Simplify,
    ReadValues,
    ContinueInClone,
}

/// Options, whether to check a proof, and calls.
pub type Case = (Vec<Setting>, bool, Vec<Operation>);

pub fn cases() -> impl Strategy<Value = Case> {
    let pick = || (prop_oneof![0..4usize, 0..40usize], any::<bool>());
    let relation = || select(&[Relation::AtMost, Relation::AtLeast, Relation::Exactly][..]);
    let weight = || prop_oneof![6 => -9..10i64, 1 => select(&[i64::MIN, i64::MAX][..]), 1 => any::<i64>()];
    let polarity = select(&[Polarity::Positive, Polarity::Negative, Polarity::Both][..]);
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
        12 => vec(pick(), 0..3).prop_map(Operation::Solve),
        6 => Just(Operation::ReadValues),
        4 => Just(Operation::Simplify),
        1 => Just(Operation::ContinueInClone),
    ];
    (vec(setting(), 0..20), any::<bool>(), vec(operation, 0..80))
}

pub fn run((options, proving, operations): &Case, tally: &Tally, verbose: bool) {
    let mut checked = Checked::new(tally);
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

struct Checked<'a> {
    tally: &'a Tally,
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
}

impl<'a> Checked<'a> {
    fn new(tally: &'a Tally) -> Checked<'a> {
        let mut session = Session::new();
        let mut nodes = vec![(Node::FALSE, 0)];
        nodes.extend((0..INPUTS).map(|index| (session.graph_mut().input().unwrap(), column(index))));
        let lits = (0..VARIABLES).map(|index| (lit(index as i32 + 1), column(INPUTS + index))).collect();
        // Keeps the numbers below it from being handed out.
        session.set_phase(lit(VARIABLES as i32 + 1)).unwrap();
        let (assumed, judged) = (BTreeMap::new(), usize::MAX);
        Checked { tally, session, nodes, lits, allowed: !0, assumed, row: None, rebound: false, judged }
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
                if self.rebound {
                    self.judged = self.judged.min(nodes.len());
                }
                nodes.push((session.node_of(lit).unwrap(), table));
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
            Operation::Solve(picks) => self.solve(picks),
            Operation::Simplify => {
                assert_eq!(session.simplify(), Ok(None));
                self.row = None;
            }
            Operation::ReadValues => self.read_values(),
            Operation::ContinueInClone => *session = session.try_clone().unwrap(),
        }
    }

    fn solve(&mut self, picks: &[Pick]) {
        let assumed_lits: BTreeMap<Lit, Table> = picks.iter().map(|&pick| picked(&self.lits, pick)).collect();
        let assumed_nodes = std::mem::take(&mut self.assumed);
        let rows =
            assumed_lits.values().chain(assumed_nodes.values()).fold(self.allowed, |all, table| all & table);
        let status = self.session.solve(&Vec::from_iter(assumed_lits.keys().copied())).unwrap().status();
        assert_eq!(status, if rows == 0 { Status::Unsat } else { Status::Sat });
        (self.row, self.rebound, self.judged) = (None, false, usize::MAX);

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
