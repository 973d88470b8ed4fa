//! Connects a user's propagator to the engine's hooks: translates literals, and checks what it asks for. The hooks of
//! a layer may take part in the same search.

use super::theory::{Dialogue, Places};
use super::{Context, Decision, Propagator};
use crate::base::{Buffer, Error, Result};
use crate::engine::{Choice, Engine, Hooks, Literal, Search, Verdict};

pub(super) struct Observer<'a> {
    propagator: &'a mut dyn Propagator,
    observed: Places<'a>,
    dialogue: &'a mut Dialogue,
    layer: Option<&'a mut dyn Hooks>,
    /// Whether the propagator has been told of the fixed literals that the trail has forgotten.
    started: bool,
    /// The observed variables before this place are assigned.
    assigned: usize,
}

impl<'a> Observer<'a> {
    /// Each search tells its trail from level 0 on, so what an earlier one has told above that level is undone.
    pub fn new(
        propagator: &'a mut dyn Propagator,
        observed: Places<'a>,
        dialogue: &'a mut Dialogue,
        layer: Option<&'a mut dyn Hooks>,
    ) -> Self {
        if std::mem::take(&mut dialogue.level) > 0 {
            propagator.backtrack(0);
        }
        Observer { propagator, observed, dialogue, layer, started: false, assigned: 0 }
    }

    /// Makes the implications and adds the clauses that the propagator has asked for. Returns true if there was no
    /// implication, and the trail satisfies each clause.
    fn carry_out_requests(&mut self, search: &mut Search<'_>) -> Result<bool> {
        let mut requests = std::mem::take(&mut self.dialogue.requests);
        let mut satisfied = requests.implied.is_empty();
        for &lit in &requests.implied {
            let literal = self.observed.find(search, lit)?;
            self.note_implier(literal, true);
            if !search.imply(self, literal)? {
                break;
            }
        }
        let clause = &mut self.dialogue.clause;
        for &lit in &requests.clauses {
            if let Some(lit) = lit {
                clause.push(self.observed.find(search, lit)?);
            } else {
                satisfied &= clause.iter().any(|&literal| search.value(literal) == Some(true));
                search.add_clause(clause.iter().copied());
                clause.clear();
            }
        }
        requests.clear();
        self.dialogue.requests = requests;
        Ok(satisfied)
    }

    fn note_implier(&mut self, literal: Literal, is_propagator: bool) {
        if let Some(place) = self.observed.of(literal) {
            self.dialogue.has_implied[place][usize::from(literal.is_negative())] = is_propagator;
        }
    }

    fn tell(&mut self, engine: &Engine, literal: Literal) {
        let Dialogue { level, is_told_fixed, .. } = self.dialogue;
        if let Some(place) = self.observed.of(literal)
            && !is_told_fixed[place]
        {
            is_told_fixed[place] = *level == 0;
            self.propagator.assigned(engine.name(literal).expect("an observed variable has a name"));
        }
    }
}

impl Hooks for Observer<'_> {
    fn justifies(&self) -> bool {
        self.layer.as_ref().is_some_and(|layer| layer.justifies())
    }

    fn keeps_trail(&self) -> bool {
        self.layer.as_ref().is_some_and(|layer| layer.keeps_trail())
    }

    fn repair_conflicts(&self) -> Option<u64> {
        self.layer.as_ref()?.repair_conflicts()
    }

    fn assigned(&mut self, engine: &Engine, literals: &[Literal]) {
        if !std::mem::replace(&mut self.started, true) {
            for &literal in self.observed.literals() {
                if engine.trail().is_forgotten(literal) {
                    self.tell(engine, literal.negated_if(engine.value(literal) == Some(false)));
                }
            }
        }
        literals.iter().for_each(|&literal| self.tell(engine, literal));
        self.layer.iter_mut().for_each(|layer| layer.assigned(engine, literals));
    }

    fn new_level(&mut self) {
        self.dialogue.level += 1;
        self.propagator.new_level();
        self.layer.iter_mut().for_each(|layer| layer.new_level());
    }

    fn backtrack(&mut self, level: u32) {
        (self.assigned, self.dialogue.level) = (0, level);
        self.propagator.backtrack(level as usize);
        self.layer.iter_mut().for_each(|layer| layer.backtrack(level));
    }

    /// The layer's turn comes at a fixpoint that the propagator has left as it is.
    fn propagate(&mut self, search: &mut Search<'_>) -> Result<()> {
        self.propagator.propagate(&mut Context::new(search, &mut self.dialogue.requests));
        self.carry_out_requests(search)?;
        if let Some(layer) = self.layer.as_mut().filter(|_| !search.has_changed_since_notice()) {
            let before = search.trail().literals().len();
            layer.propagate(search)?;
            search.trail().literals().iter().skip(before).for_each(|&new| self.note_implier(new, false));
        }
        Ok(())
    }

    fn explain(&mut self, engine: &Engine, literal: Literal, reason: &mut Buffer<Literal>) -> Result<()> {
        let is_own = |place: usize| self.dialogue.has_implied[place][usize::from(literal.is_negative())];
        if let Some(layer) = self.layer.as_mut().filter(|_| !self.observed.of(literal).is_some_and(is_own)) {
            return layer.explain(engine, literal, reason);
        }
        let given = &mut self.dialogue.reason;
        given.clear();
        self.propagator.explain(engine.name(literal).expect("an observed variable has a name"), given);
        given.iter().try_for_each(|&lit| self.observed.find(engine, lit).map(|literal| reason.push(literal)))
    }

    /// The layer is asked first, since it brings its state up to date here. The propagator may then overrule it.
    fn decide(&mut self, search: &mut Search<'_>) -> Result<Choice> {
        let choice = self.layer.as_mut().map_or(Ok(Choice::Pass), |layer| layer.decide(search))?;
        if matches!(choice, Choice::Require(_) | Choice::Retry | Choice::Stop) {
            return Ok(choice);
        }
        let context = Context::new(search, &mut self.dialogue.requests);
        let decision = self.propagator.decide(&context);
        match decision {
            Decision::Pass => return Ok(choice),
            Decision::Literal(lit) => _ = self.observed.find(context.engine, lit)?,
            Decision::Satisfied => {}
        }
        let choice = context.choice_of(decision);
        self.dialogue.has_declared = decision == Decision::Satisfied;
        choice
    }

    fn judge_model(&mut self, search: &mut Search<'_>) -> Result<Verdict> {
        // Repair leaves variables unassigned. Deciding them as the stored model has them falsifies no clause.
        for &literal in &self.observed.literals()[self.assigned..] {
            if search.value(literal).is_none() {
                return Ok(Verdict::Decide(literal.negated_if(!search.model_value(literal))));
            }
            self.assigned += 1;
        }
        let accepted = self.propagator.accept_model(&mut Context::new(search, &mut self.dialogue.requests));
        match (self.carry_out_requests(search)?, accepted, &mut self.layer) {
            (false, ..) => Ok(Verdict::Refuse),
            (true, false, _) => Err(Error::Callback(
                "the propagator refused a model, but added no clause that it breaks".into(),
            )),
            (true, true, None) => Ok(Verdict::Accept),
            // Even a true clause may undo levels, and the layer reads the trail.
            (true, true, Some(_)) if search.has_changed_since_notice() => Ok(Verdict::Refuse),
            (true, true, Some(layer)) => layer.judge_model(search),
        }
    }
}
