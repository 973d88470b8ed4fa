//! Combinational equivalence checking.
//!
//! The two circuits form a miter with one *goal* for each pair of outputs or latches. Rounds of growing effort try a
//! truth table for each open goal, then SAT sweeping on the whole miter, then a solver of its own for each open goal.

mod goal;
mod matching;
mod miter;
mod verdict;

pub use matching::Matching;

use self::matching::{Partners, outputs};
use self::miter::Miter;
use self::verdict::Claim;
use crate::api::Session;
use crate::base::{Buffer, Result, Stop, guard, setters};
use crate::circuit::{Circuit, Node, Ports};
use crate::eda::common::{Job, Step, catch_stop};
use crate::eda::sweep::{Example, Goal, Logic, Sweep, Verdict, Window};

/// Each round has this many times the ticks of the one before.
const GROWTH: u64 = 8;
/// What a sweep may spend beyond the ticks of its round.
const SWEEP_TICKS_PER_GATE: u64 = 200;
/// A truth table that takes longer than this is out of the question.
const HOURS_OF_TICKS: u64 = 1 << 40;

/// What [`cec`] is asked to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CecSettings {
    /// How ports are paired.
    pub matching: Matching,
    /// Whether only the logic is compared, and not the values at which the latches start.
    pub ignore_resets: bool,
}

setters!(CecSettings: with_matching(matching: Matching), with_ignore_resets(ignore_resets: bool));

/// What [`cec`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CecResult {
    /// The answer.
    pub status: CecStatus,
    /// How many outputs and latches were shown to agree.
    pub proved: usize,
    /// Whether ports were paired by position although both circuits have some name at different positions.
    pub ignores_names: bool,
    /// The first latch whose partner has another reset value.
    pub differing_reset: Option<usize>,
}

/// Whether two circuits compute the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CecStatus {
    /// Their constraints allow the same inputs and states, and under those every output and next state agrees,
    /// but for the don't-cares of either.
    Equivalent,
    /// They do not.
    Different(Difference),
    /// The search ended early.
    Stopped(Stop),
}

/// Values under which two circuits differ. All of it is in the first circuit's order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// The first place at which they differ under these values.
    pub place: Place,
    /// What the first circuit has there. The second has the opposite.
    pub value: bool,
    /// A value for each input.
    pub inputs: Vec<bool>,
    /// A present value for each latch.
    pub latches: Vec<bool>,
}

/// What is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// Whether all constraints hold.
    Constraints,
    /// The output at this position. Bad states count on after the outputs.
    Output(usize),
    /// The next value of the latch at this position.
    Latch(usize),
}

impl Place {
    /// The node that is true where this place's value does not matter. The don't-cares are ignored if their number does
    /// not fit the ports, as happens when a user adds a port.
    fn dont_care(self, ports: &Ports) -> Node {
        let fits = ports.dont_cares.len() == ports.outputs.len() + ports.latches.len();
        match self {
            Place::Output(position) if fits && position < ports.outputs.len() => ports.dont_cares[position],
            Place::Latch(position) if fits => ports.dont_cares[ports.outputs.len() + position],
            _ => Node::FALSE,
        }
    }

    /// Its name among `ports`, if it has one.
    pub fn name(self, ports: &Ports) -> Option<&str> {
        match self {
            Place::Constraints => None,
            Place::Output(position) => outputs(ports).nth(position)?.name.as_deref(),
            Place::Latch(position) => ports.latches.get(position)?.name.as_deref(),
        }
    }
}

/// Decides whether two circuits compute the same. Each latch is cut into an input and an output.
///
/// It runs as a [job](crate::eda#the-session-of-a-job) of `session`.
///
/// It is an [`Error::InvalidArgument`](crate::Error::InvalidArgument) if the ports cannot be paired, or if the verdict
/// would mislead: a difference that rests on a guess about the latches, or an equivalence of circuits that start in
/// different states, or whose constraints allow nothing.
pub fn cec(
    session: &mut Session,
    first: &Circuit,
    second: &Circuit,
    settings: &CecSettings,
) -> Result<CecResult> {
    guard(|| {
        first.ports.check(&first.graph)?;
        second.ports.check(&second.graph)?;
        let partners = Partners::new([&first.ports, &second.ports], settings.matching)?;
        let miter = Miter::new([first, second], &partners);
        let (mut job, mut logic) = (Job::new(session), Logic::default());
        let claim = Claim { circuits: [first, second], partners: &partners, settings };
        let status = find_witness(&mut job, &miter, &mut logic).and_then(|witness| match witness {
            None => claim.equivalent(&mut job),
            Some(witness) => Ok(claim.different(miter.difference(&witness)?)?),
        });
        let status = catch_stop(status)?.unwrap_or_else(CecStatus::Stopped);
        let differing_reset = claim.differing_resets().next();
        // The first goal compares the constraints, and does not count.
        let proved = logic.goals().len().saturating_sub(1) - logic.open_goals().filter(|&at| at > 0).count();
        Ok(CecResult { status, proved, ignores_names: partners.ignores_names, differing_reset })
    })
}

/// Finds inputs under which the nodes of a goal differ, if there are any. `logic` is what is left of the miter.
fn find_witness(job: &mut Job, miter: &Miter, logic: &mut Logic) -> Step<Option<Example>> {
    job.charge(1)?;
    *logic = miter.logic(job)?;
    let (mut ticks, mut sweeps, mut window) = (job.options().cec_round(), true, Window::default());
    while logic.open_goals().count() > 0 {
        let mut witness = decide_goals(job, logic, ticks, &mut window, goal::by_truth_table)?;
        if witness.is_none() && sweeps && logic.open_goals().count() > 0 {
            let total = ticks.saturating_add(SWEEP_TICKS_PER_GATE * logic.gate_count() as u64);
            let undecided;
            (*logic, witness, undecided) = Sweep::of_miter(ticks, total).run(job, logic)?;
            // Once only the goals themselves are undecided, a solver that may eliminate variables does better.
            sweeps = undecided > logic.open_goals().count();
        }
        if witness.is_none() {
            let ticks = if sweeps {
                ticks / 4
            } else if has_only_search_left(job, logic, &mut window)? {
                u64::MAX
            } else {
                ticks.saturating_mul(GROWTH)
            };
            witness = decide_goals(job, logic, ticks, &mut window, goal::by_solver)?;
        }
        if witness.is_some() {
            return Ok(witness);
        }
        ticks = ticks.saturating_mul(GROWTH);
    }
    Ok(None)
}

/// Shares `ticks` among the open goals, and closes each one whose nodes `decide` shows equal.
fn decide_goals(
    job: &mut Job,
    logic: &mut Logic,
    ticks: u64,
    window: &mut Window,
    decide: fn(&mut Job, &mut Window, &Logic, Goal, u64) -> Step<Verdict>,
) -> Step<Option<Example>> {
    let open: Buffer<usize> = logic.open_goals().collect();
    let mut verdicts: Buffer<_> = open.iter().map(|_| None).collect();
    let ended = job.for_each(
        &mut verdicts,
        (window, |_: &mut Job| Ok(Window::default())),
        |job, window, item| decide(job, window, logic, logic.goals()[open[item]], ticks / open.len() as u64),
        |verdict| matches!(verdict, Verdict::Different(_)),
    );
    for (&position, verdict) in open.iter().zip(verdicts.into_vec()) {
        match verdict {
            Some(Verdict::Equal) => logic.close(position),
            Some(Verdict::Different(witness)) => return Ok(Some(witness)),
            Some(Verdict::Undecided) | None => {}
        }
    }
    ended?;
    if logic.open_goals().count() < open.len() {
        *logic = Logic::extract(job, logic.graph(), logic.goals())?;
    }
    Ok(None)
}

/// Whether just one goal is open, and has too many inputs for a truth table. Its search then needs no tick limit, which
/// would only make it start again in the next round.
fn has_only_search_left(job: &mut Job, logic: &Logic, window: &mut Window) -> Step<bool> {
    let mut open = logic.open_goals();
    let (Some(position), None) = (open.next(), open.next()) else { return Ok(false) };
    Ok(!window.cover_cones(job, logic.graph(), logic.goals()[position], HOURS_OF_TICKS)?)
}
