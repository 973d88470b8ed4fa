//! Lifts a model to a cube: finds shown variables that may take any values.
//!
//! The cheap way keeps the values of all hidden variables, and frees a literal if no clause needs it. That frees no
//! input of a gate whose output is hidden. The other way finds a [`Support`] through the recovered [`Gates`].

use super::gates::Gates;
use super::support::{Model, Support};
use crate::base::{Buffer, Pace, Result};
use crate::engine::{Engine, FreeVariables, Literal, Search};

/// Recovering the gates takes about this many passes over the formula.
const PASSES_PER_RECOVERY: u64 = 4;
/// Where supports are optional, they may cost this fraction of the search besides what they have saved.
const SHARE: u64 = 32;
/// A small formula gets its gates whatever the projection is.
const LEAST_CREDIT: u64 = 4096;
/// A support is taken to save at most 2 to this power of cubes.
const MOST_DOUBLINGS: usize = 20;

/// Whether a cube needs a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    None,
    /// It might not, with other values of the hidden variables.
    Doubtful,
    Sure,
}

#[derive(Clone)]
pub(super) struct Lifter {
    /// By variable.
    is_shown: Buffer<bool>,
    /// The literals that count as true: the enumeration's assumptions, and the one that switches its blocking off.
    given: Buffer<Literal>,
    /// The variables whose constraints the definitions lack, and which so keep their values.
    held: Buffer<Literal>,
    wants_gates: bool,
    /// `None` unless the last recovery found a gate.
    gates: Option<Gates>,
    /// Whether the formula is still that of the last recovery, and its count of additions when the last run ended.
    is_current: bool,
    additions: Option<u64>,
    /// The ticks that recovery and optional supports may spend, and the total of ticks at the last model.
    credit: i64,
    ticks: u64,
    support: Support,
    free: FreeVariables,
    /// Whether a stop has cut the last lifting. The next then does not poll, so that short limits still get cubes.
    was_cut: bool,
    pace: Pace,
}

impl Lifter {
    pub fn new(engine: &Engine, projection: impl Iterator<Item = Literal>, shrinks: bool) -> Lifter {
        let mut is_shown = Buffer::filled(engine.literal_count() / 2, false);
        let width = projection.map(|literal| is_shown[literal.variable().index()] = true).count();
        // A narrow projection has so few cubes that it cannot pay for the gates of a large formula.
        let cost = PASSES_PER_RECOVERY * engine.size();
        let credit = (LEAST_CREDIT + (16u64 << width.min(40))).min(16 * cost);
        let is_hidden =
            |literal: Literal| !is_shown[literal.variable().index()] && engine.fixed(literal).is_none();
        Lifter {
            wants_gates: shrinks && credit >= cost && engine.positive_literals().any(is_hidden),
            held: Buffer::new(),
            is_shown,
            given: Buffer::new(),
            gates: None,
            is_current: false,
            additions: None,
            credit: credit as i64,
            ticks: 0,
            support: Support::default(),
            free: FreeVariables::default(),
            was_cut: false,
            pace: Pace::default(),
        }
    }

    /// If so, the engine must keep definitions before the first run.
    pub fn wants_gates(&self) -> bool {
        self.wants_gates
    }

    /// Starts a call of the enumeration. Returns whether the user has changed the formula or the assumptions.
    pub fn start_run(
        &mut self,
        engine: &Engine,
        given: impl Iterator<Item = Literal> + Clone,
        held: impl Iterator<Item = Literal> + Clone,
    ) -> bool {
        let is_same = self.additions == Some(engine.additions())
            && given.clone().eq(self.given.iter().copied())
            && held.clone().eq(self.held.iter().copied());
        if !is_same {
            self.is_current = false;
            self.given.refill(given);
            self.held.refill(held);
            self.is_shown.cover(engine.literal_count() / 2, false);
        }
        self.ticks = engine.statistics().ticks;
        !is_same
    }

    /// The clauses of a run only block cubes, or name only held variables. So the gates stay valid.
    pub fn end_run(&mut self, engine: &Engine) {
        self.additions = Some(engine.additions());
    }

    pub fn is_shown(&self, literal: Literal) -> bool {
        self.is_shown[literal.variable().index()]
    }

    /// Starts on a new model. Returns the ticks that it took to find.
    pub fn start(&mut self, engine: &Engine) -> u64 {
        let ticks = engine.statistics().ticks - std::mem::replace(&mut self.ticks, engine.statistics().ticks);
        self.credit += (1 + ticks / SHARE) as i64;
        self.free.clear();
        ticks
    }

    /// Counts a step of lifting, and now and then checks for a stop.
    #[inline]
    pub fn poll(&mut self, search: &mut Search<'_>) -> Result<()> {
        self.pace
            .step(|| if self.was_cut { Ok(()) } else { search.poll().inspect_err(|_| self.was_cut = true) })
    }

    pub fn finish(&mut self, engine: &Engine) {
        (self.was_cut, self.ticks) = (false, engine.statistics().ticks);
    }

    /// The cheap way: frees a true literal unless a clause needs it.
    #[inline]
    pub fn try_to_free(&mut self, search: &mut Search<'_>, literal: Literal) -> Need {
        match search.try_to_free(literal, &mut self.free) {
            Ok(()) => Need::None,
            Err(clause) if search.literals(&clause).iter().all(|&other| self.is_shown(other)) => Need::Sure,
            Err(_) => Need::Doubtful,
        }
    }

    /// Whether there are gates to find a support through. They are recovered if the credit allows. `insists` spares an
    /// enumeration that has had gates the wait for it.
    #[inline]
    pub fn has_gates(&mut self, search: &mut Search<'_>, insists: bool) -> Result<bool> {
        let is_affordable = || self.credit >= (PASSES_PER_RECOVERY * search.size()) as i64;
        if self.wants_gates && !self.is_current && ((insists && self.gates.is_some()) || is_affordable()) {
            self.recover(search)?;
        }
        Ok(self.is_current && self.gates.is_some() && (insists || self.credit > 0))
    }

    /// A stop leaves neither gates nor credit, so the next attempt goes the cheap way.
    #[cold]
    fn recover(&mut self, search: &mut Search<'_>) -> Result<()> {
        let (credit, start) = (std::mem::take(&mut self.credit), search.statistics().ticks);
        self.gates = None;
        self.gates = Some(Gates::recover(search, &self.is_shown, &self.given)?).filter(Gates::has_any);
        self.is_current = true;
        self.credit = credit - (search.statistics().ticks - start) as i64;
        Ok(())
    }

    /// Finds a support that includes the true literals `kept`. There must be gates.
    pub fn find_support(&mut self, search: &mut Search<'_>, kept: impl Iterator<Item = Literal>) {
        let gates = self.gates.as_mut().expect("the caller has asked");
        let mut model = Model { engine: search, gates, is_shown: &self.is_shown };
        let held = self.held.iter().map(|&literal| literal.negated_if(!search.model_value(literal)));
        let ticks = self.support.find(&mut model, kept.chain(held).chain(self.given.iter().copied()));
        search.charge(ticks);
        self.credit -= ticks as i64;
    }

    pub fn support(&self) -> &Support {
        &self.support
    }

    /// Notes that a support has freed `more` variables than the cheap way, for a model that took `ticks` to find.
    pub fn reward(&mut self, more: usize, ticks: u64) {
        self.credit = self.credit.saturating_add((ticks << more.min(MOST_DOUBLINGS)) as i64 - ticks as i64);
    }
}
