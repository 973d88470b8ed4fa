//! Combinational equivalence checking.
//!
//! Rounds of growing effort try truth tables, sweeping, and the full solver on each goal that is left.

mod claim;
mod matching;
mod miter;
mod settle;

pub use matching::Matching;

use self::claim::Claim;
use self::matching::{Partners, outputs};
use self::miter::Miter;
use self::settle::Finding;
use super::budget::{Budget, Step};
use super::sweep::{CLOSED, Effort, Example, Goal, Logic, Sweeper, Window};
use crate::api::Session;
use crate::base::error::Result;
use crate::base::limits::Halt;
use crate::base::limits::Stop;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{Circuit, Node, Ports};

/// Each round has this many times the ticks of the one before.
const GROWTH: u64 = 8;
/// What a sweep may spend beyond the ticks of its round.
const SWEEP_TICKS_PER_GATE: u64 = 200;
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

impl CecSettings {
    /// Chooses how ports are paired.
    pub fn with_matching(self, matching: Matching) -> CecSettings {
        CecSettings { matching, ..self }
    }

    /// Says whether reset values are left out of the question.
    pub fn with_ignore_resets(self, ignore_resets: bool) -> CecSettings {
        CecSettings { ignore_resets, ..self }
    }
}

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
    /// Where its value does not matter. Ports that were added after the don't-cares leave those without a place.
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
/// The session gives the options, and its limits and stoppers bound the whole check. Its clauses are neither used
/// nor changed.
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
        let mut check = Check { budget: Budget::new(session), logic: Logic::new(0, 0) };
        let claim = Claim { circuits: [first, second], partners: &partners, settings };
        let decided = check.run(&miter).and_then(|witness| match witness {
            None => claim.equivalent(&mut check.budget),
            Some(witness) => Ok(claim.different(miter.difference(&witness)?)?),
        });
        let status = match decided {
            Ok(status) => status,
            Err(Halt::Stopped(stop)) => CecStatus::Stopped(stop),
            Err(Halt::Failed(error)) => return Err(error),
        };
        let differing_reset = claim.differing_resets().next();
        // The first goal compares the constraints.
        let proved = check.logic.goals.iter().skip(1).filter(|&&goal| goal == CLOSED).count();
        Ok(CecResult { status, proved, ignores_names: partners.ignores_names, differing_reset })
    })
}

struct Check<'a> {
    budget: Budget<'a>,
    /// What is left of the miter.
    logic: Logic,
}

impl Check<'_> {
    /// Finds inputs that meet a goal of the miter, if there are any.
    fn run(&mut self, miter: &Miter) -> Step<Option<Example>> {
        self.budget.charge(1)?;
        self.logic = miter.logic(&mut self.budget)?;
        let (mut sweeper, mut window) = (Sweeper::new(&self.budget, true)?, Window::default());
        let (mut ticks, mut sweeps) = (self.budget.options().cec_round, true);
        while self.open_goals() > 0 {
            let mut witness = self.settle(ticks, &mut window, settle::exhaust)?;
            if witness.is_none() && sweeps && self.open_goals() > 0 {
                let total = ticks.saturating_add(SWEEP_TICKS_PER_GATE * self.logic.gate_count() as u64);
                let effort = Effort { within: ticks / 2048, across: ticks / 256, reserve: ticks, total };
                let swept = sweeper.sweep(&mut self.budget, &self.logic, effort)?;
                (self.logic, witness) = (swept.logic, swept.witness);
                // The pairs of the goals themselves are better left to the full solver.
                sweeps = swept.undecided > self.open_goals();
            }
            if witness.is_none() {
                let ticks = if sweeps {
                    ticks / 4
                } else if self.has_only_search_left(&mut window)? {
                    u64::MAX
                } else {
                    ticks.saturating_mul(GROWTH)
                };
                witness = self.settle(ticks, &mut window, |budget, _, logic, goal, ticks| {
                    settle::solve(budget, logic, goal, ticks)
                })?;
            }
            if witness.is_some() {
                return Ok(witness);
            }
            ticks = ticks.saturating_mul(GROWTH);
        }
        Ok(None)
    }

    /// Shares `ticks` among the open goals, and closes those that `decide` finds impossible.
    fn settle(
        &mut self,
        ticks: u64,
        window: &mut Window,
        decide: impl Fn(&mut Budget, &mut Window, &Logic, Goal, u64) -> Step<Finding> + Sync,
    ) -> Step<Option<Example>> {
        let logic = &self.logic;
        let open: Buffer<usize> =
            (0..logic.goals.len()).filter(|&position| logic.goals[position] != CLOSED).collect();
        let mut findings: Buffer<_> = open.iter().map(|_| None).collect();
        let divided = self.budget.divide(
            &mut findings,
            (window, |_: &Budget| Ok(Window::default())),
            |budget, window, item| {
                decide(budget, window, logic, logic.goals[open[item]], ticks / open.len() as u64)
            },
            |finding| matches!(finding, Finding::Witness(_)),
        );
        for (&position, finding) in open.iter().zip(findings.into_vec()) {
            match finding {
                Some(Finding::Impossible) => self.logic.goals[position] = CLOSED,
                Some(Finding::Witness(witness)) => return Ok(Some(witness)),
                Some(Finding::Open) | None => {}
            }
        }
        divided?;
        if self.open_goals() < open.len() {
            self.logic = Logic::extract(&mut self.budget, &self.logic.graph, &self.logic.goals)?;
        }
        Ok(None)
    }

    /// Whether one goal is open and has too many inputs for a truth table. Then no search needs to start over.
    fn has_only_search_left(&mut self, window: &mut Window) -> Step<bool> {
        let mut open = self.logic.goals.iter().filter(|&&goal| goal != CLOSED);
        let (Some(&goal), None) = (open.next(), open.next()) else { return Ok(false) };
        Ok(!window.span(&mut self.budget, &self.logic.graph, goal, HOURS_OF_TICKS)?)
    }

    fn open_goals(&self) -> usize {
        self.logic.goals.iter().filter(|&&goal| goal != CLOSED).count()
    }
}
