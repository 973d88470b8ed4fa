//! What a test case is, and how cases are drawn. Any part of a case can be left out, so cases shrink well.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use satcore::circuit::GateKind;
use satcore::{CubeKind, Decide, EnumerationSettings, Lit, OptionInfo, Options};

use crate::common::lit;
use crate::common::proof::Format;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    /// Up to 12 variables, besides activation literals.
    Small,
    /// 30 to 120 variables near the threshold of satisfiability.
    Large,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub size: Size,
    pub variables: usize,
    pub numbering: Numbering,
    pub options: Vec<Setting>,
    pub proof: Option<Format>,
    /// Without it, declarations are skipped, so that the engine also runs with no circuit.
    pub circuit: bool,
    /// Without it, calls neither justify nor state a domain, either of which ends substitution.
    pub domains: bool,
    pub operations: Vec<Operation>,
}

/// How the variables 1, 2, 3, … of a case are named towards the solver.
#[derive(Clone, Copy, Debug)]
pub enum Numbering {
    Dense,
    Widening,
    Huge,
}

impl Numbering {
    pub fn rename(self, plain: Lit) -> Lit {
        let variable = plain.variable() as i32;
        let number = match self {
            Numbering::Widening => variable.pow(3),
            Numbering::Huge if variable % 2 == 0 => i32::MAX - (variable - 2) * 1_000_003,
            Numbering::Dense | Numbering::Huge => variable,
        };
        lit(number).negated_if(plain.is_negative())
    }
}

pub type Setting = (&'static str, u64);

/// A literal. Here and in [`Operation`], an index wraps around what exists when it is used.
#[derive(Clone, Copy, Debug)]
pub enum Pick {
    Ordinary(usize, bool),
    /// An activation literal, live or retired, counted from the newest.
    Activation(usize, bool),
}

#[derive(Clone, Debug)]
pub enum Operation {
    Add(Vec<Pick>),
    /// A circuit over `gates` percent of the variables, and `density` random clauses for 100 variables.
    AddFormula {
        seed: u64,
        gates: usize,
        density: usize,
    },
    AddTemporary(Vec<Pick>),
    /// Guards clauses with a new activation literal, which the next solve assumes.
    Activate(Vec<Vec<Pick>>),
    Retire(usize),
    NewVariable,
    NewGroup,
    AddToGroup(usize, Vec<Vec<Pick>>),
    EnableGroup(usize, bool),
    DropGroup(usize),
    Declare(Declaration),
    /// Gives a clause to the propagator, not to the solver.
    Hide(Vec<Pick>),
    Observe(Pick, bool),
    Solve(Call),
    /// Changes the weight of the term at an index, or else makes a new one: its objective, and its clause.
    SetCost(usize, i8, usize, Vec<Pick>),
    Minimize(Call),
    /// Hints a whole model, which the solve must return.
    SolveHinted(Assumptions, u64),
    /// The domain is every variable but those picked.
    SolveInDomain(Assumptions, Vec<Pick>, Option<Obstacle>),
    Propagate(Assumptions),
    Simplify(Option<Obstacle>),
    Fixed,
    Block,
    BlockOver(Vec<Pick>),
    SetPhase(Pick),
    SetLearn(Option<usize>),
    SetOption(Setting),
    ContinueInClone,
    SolveInClone(Call),
    StartEnumeration(Vec<Pick>, Assumptions, EnumerationSettings),
    /// With a seed for the propagator, if that takes part.
    NextCube(usize, Option<Obstacle>, Option<u64>),
    CloseEnumeration(usize),
    /// The target and then the variables, and bits that choose the settings.
    Cover(Vec<Pick>, Assumptions, u8, Option<Obstacle>),
}

/// A gate, or without a kind a clause that `head` guards.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: Option<GateKind>,
    pub head: Pick,
    /// Cut or repeated to the arity of the kind.
    pub operands: Vec<Pick>,
    pub group: Option<usize>,
    /// Its clauses are added first, as plain ones.
    pub adopted: bool,
}

/// The assumptions of the call before, less the last `dropped`, and then `added`.
#[derive(Clone, Debug)]
pub struct Assumptions {
    pub dropped: usize,
    pub added: Vec<Pick>,
    pub reversed: bool,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub assumptions: Assumptions,
    pub obstacle: Option<Obstacle>,
    /// Connects the propagator, and seeds its choices.
    pub theory: Option<u64>,
    /// Justifies.
    pub heuristic: Option<Decide>,
}

#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    Conflicts(u64),
    Ticks(u64),
    NoTime,
    Interrupt,
    WithdrawnInterrupt,
    TerminateAtPoll(u32),
}

pub fn cases(size: Size) -> impl Strategy<Value = Case> {
    let (variables, gates, density) = match size {
        Size::Small => (3..=12usize, 0..90usize, 0..350usize),
        Size::Large => (30..=120, 0..90, 280..420),
    };
    let formula = (any::<u64>(), gates, density).prop_map(|(seed, gates, density)| Operation::AddFormula {
        seed,
        gates,
        density: density * (100 - gates) / 100,
    });
    let numbering = select(&[Numbering::Dense, Numbering::Dense, Numbering::Widening, Numbering::Huge][..]);
    let proof = select(&[None, Some(Format::Drat), Some(Format::Lrat)][..]);
    let operations = vec(operation(size), 0..110);
    // No gate of so small a formula is dormant by default.
    let options = (any::<bool>(), vec(setting(), 0..30)).prop_map(|(eager, mut options)| {
        options.extend([("domain_interval", 1), ("dormant_after", 0)].into_iter().filter(|_| eager));
        options
    });
    (variables, numbering, options, proof, any::<[bool; 2]>(), formula, operations).prop_map(
        move |(variables, numbering, options, proof, [circuit, domains], formula, mut operations)| {
            operations.insert(0, formula);
            Case { size, variables, numbering, options, proof, circuit, domains, operations }
        },
    )
}

/// Mostly a value near the least, so that whatever waits for an interval happens on a small formula.
pub fn setting() -> impl Strategy<Value = Setting> {
    // A low `proof_first_invented` would outlaw the variables of the case.
    // With threads, a failure could not be repeated.
    let is_drawn = |info: &OptionInfo| !["proof_first_invented", "threads"].contains(&info.name);
    let rows: Vec<OptionInfo> = Options::TABLE.iter().copied().filter(is_drawn).collect();
    let excess = prop_oneof![12 => 0..3u64, 1 => Just(200), 6 => 0..20u64, 1 => Just(u64::MAX)];
    (select(rows), excess)
        .prop_map(|(info, excess)| (info.name, info.minimum.saturating_add(excess).min(info.maximum)))
        .prop_filter("local search alone never ends", |&setting| setting != ("mincost_method", 4))
}

fn pick() -> impl Strategy<Value = Pick> {
    (0..120usize, any::<bool>(), 0..12).prop_map(|(index, negative, kind)| match kind {
        11 => Pick::Activation(index, negative),
        _ => Pick::Ordinary(index, negative),
    })
}

/// Short clauses are rare, or most of a sequence would run on a refuted formula.
fn clause() -> impl Strategy<Value = Vec<Pick>> {
    prop_oneof![1 => vec(pick(), 0..3), 4 => vec(pick(), 1..4), 30 => vec(pick(), 2..5), 10 => vec(pick(), 4..10)]
}

fn assumptions() -> impl Strategy<Value = Assumptions> {
    let dropped = prop_oneof![3 => 0..4usize, 1 => Just(usize::MAX)];
    (dropped, vec(pick(), 0..4), prop::bool::weighted(0.1))
        .prop_map(|(dropped, added, reversed)| Assumptions { dropped, added, reversed })
}

fn obstacle() -> impl Strategy<Value = Option<Obstacle>> {
    let obstacle = prop_oneof![
        4 => (0..12u64).prop_map(Obstacle::Conflicts),
        4 => (0..12u32, 0..4u64).prop_map(|(shift, ticks)| Obstacle::Ticks(ticks << shift)),
        1 => Just(Obstacle::NoTime),
        1 => Just(Obstacle::Interrupt),
        1 => Just(Obstacle::WithdrawnInterrupt),
        2 => (0..3u32).prop_map(Obstacle::TerminateAtPoll),
    ];
    prop::option::weighted(0.2, obstacle)
}

pub fn enumeration_settings() -> impl Strategy<Value = EnumerationSettings> {
    let kind = select(&[CubeKind::Disjoint, CubeKind::Total, CubeKind::Prime, CubeKind::Overlapping][..]);
    (kind, prop::bool::weighted(0.3))
        .prop_map(|(kind, optimal)| EnumerationSettings::new(kind).with_optimal(optimal))
}

pub fn heuristic() -> impl Strategy<Value = Decide> {
    select(Decide::ALL.map(|(heuristic, _)| heuristic).to_vec())
}

fn theory() -> impl Strategy<Value = Option<u64>> {
    prop::option::weighted(0.25, any::<u64>())
}

fn call() -> impl Strategy<Value = Call> {
    (assumptions(), obstacle(), theory(), prop::option::weighted(0.7, heuristic())).prop_map(
        |(assumptions, obstacle, theory, heuristic)| Call { assumptions, obstacle, theory, heuristic },
    )
}

fn declaration() -> impl Strategy<Value = Declaration> {
    use GateKind::*;
    let kind = prop_oneof![
        20 => select(&[And, Nand, Or, Nor, Xor, Xnor, Buf, Not, Mux][..]).prop_map(Some),
        1 => select(&[False, True][..]).prop_map(Some),
        8 => Just(None),
    ];
    (kind, pick(), clause(), prop::option::weighted(0.6, 0..4usize), prop::bool::weighted(0.15)).prop_map(
        |(kind, head, operands, group, adopted)| Declaration { kind, head, operands, group, adopted },
    )
}

fn operation(size: Size) -> impl Strategy<Value = Operation> {
    let index = || 0..4usize;
    let clauses = || vec(clause(), 1..if size == Size::Small { 4 } else { 10 });
    let projection = || vec(pick(), 0..if size == Size::Small { 6 } else { 3 });
    let terms = if size == Size::Small { 5usize } else { 2 };
    let weight = prop_oneof![1 => Just(0), 3 => -2..6i8];
    prop_oneof![
        12 => clause().prop_map(Operation::Add),
        60 => call().prop_map(Operation::Solve),
        25 => (0..terms, weight, 0..2usize, vec(pick(), 1..4))
            .prop_map(|(index, weight, objective, picks)| Operation::SetCost(index, weight, objective, picks)),
        12 => call().prop_map(Operation::Minimize),
        10 => clause().prop_map(Operation::AddTemporary),
        10 => clauses().prop_map(Operation::Activate),
        8 => index().prop_map(Operation::Retire),
        1 => Just(Operation::NewVariable),
        5 => Just(Operation::NewGroup),
        8 => (index(), clauses()).prop_map(|(group, clauses)| Operation::AddToGroup(group, clauses)),
        4 => (index(), any::<bool>()).prop_map(|(group, enabled)| Operation::EnableGroup(group, enabled)),
        3 => index().prop_map(Operation::DropGroup),
        25 => declaration().prop_map(Operation::Declare),
        10 => clause().prop_map(Operation::Hide),
        2 => (pick(), any::<bool>()).prop_map(|(pick, observed)| Operation::Observe(pick, observed)),
        3 => (assumptions(), any::<u64>()).prop_map(|(assumptions, seed)| Operation::SolveHinted(assumptions, seed)),
        4 => (assumptions(), vec(pick(), 0..8), obstacle())
            .prop_map(|(assumptions, outside, obstacle)| Operation::SolveInDomain(assumptions, outside, obstacle)),
        8 => assumptions().prop_map(Operation::Propagate),
        12 => obstacle().prop_map(Operation::Simplify),
        2 => Just(Operation::Fixed),
        4 => Just(Operation::Block),
        3 => clause().prop_map(Operation::BlockOver),
        4 => pick().prop_map(Operation::SetPhase),
        3 => prop::option::weighted(0.8, 0..12usize).prop_map(Operation::SetLearn),
        3 => setting().prop_map(Operation::SetOption),
        1 => Just(Operation::ContinueInClone),
        2 => call().prop_map(Operation::SolveInClone),
        8 => (projection(), assumptions(), enumeration_settings())
            .prop_map(|(picks, assumptions, settings)| Operation::StartEnumeration(picks, assumptions, settings)),
        35 => (index(), obstacle(), theory()).prop_map(|(index, obstacle, seed)| Operation::NextCube(index, obstacle, seed)),
        1 => index().prop_map(Operation::CloseEnumeration),
        4 => (projection(), assumptions(), 0..4u8, obstacle())
            .prop_map(|(picks, assumptions, style, obstacle)| Operation::Cover(picks, assumptions, style, obstacle)),
    ]
}
