//! Search that knows the circuit: it decides only towards justifying the goal, and stops when that is done.
//!
//! This is the layer of Silva, Silveira and Marques-Silva, as hooks on the one engine. Values and conflicts stay
//! the engine's business, so what it learns from the circuit alone serves every later call.

mod backtrace;
mod callbacks;
mod decide;
mod frontier;
mod splitters;
mod view;

pub use callbacks::{FrontierCallbacks, FrontierContext};
pub use decide::Decide;

use self::callbacks::Reported;
use self::decide::Decider;
use self::frontier::Frontier;
use self::view::View;
use crate::api::Solver;
use crate::base::error::Result;
use crate::base::lit::Lit;
use crate::engine::{Choice, Engine, Hooks, Literal, Outcome, Scope, Verdict};
use crate::reason::{Context, Requests};

/// Buffers that are empty between calls, and kept so that a call costs only what it touches.
#[derive(Default)]
pub(crate) struct Justifier {
    frontier: Frontier,
    decider: Decider,
    reported: Reported,
}

impl Justifier {
    pub fn search(
        &mut self,
        solver: &mut Solver,
        assumptions: &[Lit],
        heuristic: Decide,
        callbacks: Option<&mut (dyn FrontierCallbacks + '_)>,
    ) -> Result<Outcome> {
        if heuristic == Decide::Vsids {
            let repair_conflicts = std::mem::take(&mut solver.engine.options_mut().repair_conflicts);
            let outcome = solver.search(assumptions, Scope::Whole, None);
            solver.engine.options_mut().repair_conflicts = repair_conflicts;
            return outcome;
        }
        solver.engine.start_definitions();
        self.decider.start(heuristic, solver.statistics().conflicts);
        // Callbacks may ask about any variable.
        let scope = if callbacks.is_some() { Scope::Whole } else { Scope::Declared };
        let mut call = Call { justifier: self, callbacks };
        let outcome = solver.search(assumptions, scope, Some(&mut call));
        call.justifier.frontier.clear();
        call.report(view(&solver.engine));
        self.frontier.changed.clear();
        outcome
    }
}

fn view(engine: &Engine) -> View<'_> {
    View { engine, definitions: engine.definitions().expect("the search has started them") }
}

struct Call<'a, 'c> {
    justifier: &'a mut Justifier,
    callbacks: Option<&'a mut (dyn FrontierCallbacks + 'c)>,
}

impl Call<'_, '_> {
    fn report(&mut self, view: View<'_>) {
        if let Some(callbacks) = &mut self.callbacks {
            self.justifier.reported.update(*callbacks, view, &self.justifier.frontier);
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

    fn decide(&mut self, engine: &mut Engine) -> Result<Choice> {
        let view = view(engine);
        self.justifier.frontier.update(engine, view.definitions);
        self.report(view);
        let Justifier { frontier, decider, .. } = &mut *self.justifier;
        if frontier.open().is_empty() {
            engine.accept_partial_model(frontier.needed());
            return Ok(Choice::Justified);
        }
        let mut choice = Choice::Pass;
        if let Some(callbacks) = &mut self.callbacks {
            let mut requests = Requests::default();
            let context = FrontierContext { context: Context::new(engine, &mut requests), view, frontier };
            choice = engine.check_decision(callbacks.decide(&context))?;
        }
        match choice {
            Choice::Pass => choice = decider.decide(view, frontier).map_or(Choice::Pass, Choice::Decide),
            _ => decider.lose_track(),
        }
        frontier.changed.clear();
        Ok(choice)
    }

    /// Repair has found a total model, but the trail does not justify the goal yet.
    fn judge_model(&mut self, engine: &mut Engine) -> Result<Verdict> {
        Ok(Verdict::Decide(decide::most_active(view(engine), self.justifier.frontier.open()[0])))
    }
}
