//! Circuit-aware search, after Silva, Silveira and Marques-Silva. The goal is the assumptions and the clauses that
//! define no gate. A gate is justified when the values of its operands imply its output. The search decides only to
//! justify gates that the goal needs, and ends with a partial model once none is left.
//!
//! This layer is a set of hooks. The engine still propagates and learns, so learnt clauses serve every later call.

mod backtrace;
mod callbacks;
mod decide;
mod frontier;
mod names;
mod splitters;
mod view;

pub use callbacks::{FrontierCallbacks, FrontierContext};
pub use decide::Decide;
pub(crate) use names::{Names, NodeTable};

use self::callbacks::Reported;
use self::decide::Decider;
use self::frontier::Frontier;
use self::view::View;
use crate::base::Result;
use crate::engine::{Choice, Engine, Hooks, Literal, Oracle, Outcome, Scope, Search, Verdict};
use crate::reason::propagator::{Context, Requests, Theory};

/// The state of justification. It is kept between calls, so that a call need not allocate for the whole circuit.
#[derive(Default)]
pub(crate) struct Justifier {
    frontier: Frontier,
    decider: Decider,
    reported: Reported,
}

impl Justifier {
    /// Searches under the assumptions made so far. The definitions must have been started.
    pub fn search(
        &mut self,
        oracle: &mut Oracle,
        heuristic: Decide,
        callbacks: Option<(&mut (dyn FrontierCallbacks + '_), Names<'_>)>,
        theory: &mut Theory<'_>,
    ) -> Result<Outcome> {
        self.decider.start(heuristic, oracle.statistics().conflicts);
        // Callbacks may ask about any variable, so the search cannot be restricted to the goal's cone.
        let scope = if callbacks.is_some() || theory.is_present() { Scope::Whole } else { Scope::Declared };
        let mut call = Call { justifier: self, callbacks, observed: theory.observed().literals() };
        let outcome = theory.search(Some(&mut call), |hooks| oracle.solve_in(scope, hooks));
        call.justifier.frontier.clear();
        call.report(view(oracle));
        self.frontier.changed.clear();
        outcome
    }
}

fn view(engine: &Engine) -> View<'_> {
    View { engine, definitions: engine.definitions().expect("the search has started them") }
}

/// The hooks of one search.
struct Call<'a, 'c> {
    justifier: &'a mut Justifier,
    callbacks: Option<(&'a mut (dyn FrontierCallbacks + 'c), Names<'a>)>,
    /// The variables that a propagator constrains. Their values are part of the goal.
    observed: &'a [Literal],
}

impl Call<'_, '_> {
    fn report(&mut self, view: View<'_>) {
        if let Some((callbacks, names)) = &mut self.callbacks {
            self.justifier.reported.update(*callbacks, view, *names, &self.justifier.frontier);
        }
    }
}

impl Hooks for Call<'_, '_> {
    fn justifies(&self) -> bool {
        true
    }

    fn assigned(&mut self, _: &Engine, literals: &[Literal]) {
        self.justifier.frontier.assigned(literals);
    }

    fn new_level(&mut self) {
        self.justifier.frontier.new_level();
    }

    fn backtrack(&mut self, level: u32) {
        self.justifier.frontier.backtrack(level);
    }

    fn decide(&mut self, search: &mut Search<'_>) -> Result<Choice> {
        self.justifier.frontier.update(search)?;
        let view = view(search);
        self.report(view);
        let Justifier { frontier, decider, .. } = &mut *self.justifier;
        if frontier.open().is_empty() {
            frontier.changed.clear();
            decider.invalidate_queue();
            return Ok(Choice::Justified);
        }
        let mut choice = Choice::Pass;
        if let Some((callbacks, names)) = &mut self.callbacks {
            let mut requests = Requests::default();
            let find_lent = |lit| names.find_lent(view.engine, lit);
            let context = Context::new(search, &mut requests).with_lent_numbers(&find_lent);
            let context = FrontierContext { context, view, frontier, names: *names };
            choice = context.choice_of(callbacks.decide(&context))?;
        }
        match choice {
            Choice::Pass => choice = decider.decide(view, frontier).map_or(Choice::Pass, Choice::Decide),
            _ => decider.invalidate_queue(),
        }
        frontier.changed.clear();
        Ok(choice)
    }

    fn judge_model(&mut self, search: &mut Search<'_>) -> Result<Verdict> {
        let frontier = &mut self.justifier.frontier;
        if let Some(&open) = frontier.open().first() {
            // Model repair has found a total model, but the trail does not justify the goal yet.
            return Ok(Verdict::Decide(decide::most_active(view(search), open)));
        }
        self.observed.iter().for_each(|&literal| frontier.need_value(search, literal));
        frontier.update(search)?;
        if !frontier.open().is_empty() {
            return Ok(Verdict::Refuse);
        }
        search.accept_partial_model(frontier.needed());
        Ok(Verdict::Accept)
    }
}
