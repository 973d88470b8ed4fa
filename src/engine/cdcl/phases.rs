//! The value that a decision tries: the one that the variable last had (phase saving), or in stable mode the one that
//! it had on the longest trail without a conflict (target phases).

use crate::engine::formula::{Literal, Table, Variable};

#[derive(Clone, Copy)]
struct Phase {
    saved: bool,
    /// From the longest consistent trail since the last rephase or call.
    target: Option<bool>,
    /// From the longest consistent trail since the phases were last set from it.
    best: Option<bool>,
}

#[derive(Clone, Default)]
pub(super) struct Phases {
    phases: Table<Variable, Phase>,
    target_length: usize,
    best_length: usize,
}

impl Phases {
    pub fn add_variable(&mut self, variable: Variable, initial: bool) {
        self.phases.initialize(variable, Phase { saved: initial, target: None, best: None });
    }

    #[inline]
    pub fn save(&mut self, literal: Literal) {
        self.phases[literal.variable()].saved = !literal.is_negative();
    }

    pub fn force(&mut self, literal: Literal) {
        self.phases[literal.variable()] = Phase { saved: !literal.is_negative(), target: None, best: None };
    }

    #[inline]
    pub fn choose(&self, variable: Variable, by_target: bool) -> Literal {
        let phase = self.phases[variable];
        variable.literal(phase.target.filter(|_| by_target).unwrap_or(phase.saved))
    }

    /// Forgets how long the best trails were, since those were found under other assumptions.
    pub fn start_search(&mut self) {
        (self.target_length, self.best_length) = (0, 0);
    }

    /// Takes a trail without a conflict for the target and the best phases, if it is the longest so far.
    pub fn note_consistent(&mut self, literals: &[Literal]) {
        if literals.len() > self.target_length {
            let best = literals.len() > self.best_length;
            self.target_length = literals.len();
            self.best_length = self.best_length.max(literals.len());
            for literal in literals {
                let phase = &mut self.phases[literal.variable()];
                phase.target = Some(!literal.is_negative());
                if best {
                    phase.best = phase.target;
                }
            }
        }
    }

    /// Resets the saved phases. By `count`, it takes in turn the best phases, the inverse of the initial phase, the
    /// best phases again, and the initial phase. Returns whether it took the best.
    pub fn rephase(&mut self, count: u64, initial: bool) -> bool {
        let to_best = count.is_multiple_of(2);
        for phase in self.phases.entries_mut() {
            phase.saved =
                if to_best { phase.best.unwrap_or(phase.saved) } else { initial == (count % 4 == 3) };
            phase.target = None;
        }
        self.target_length = 0;
        if to_best {
            self.best_length = 0;
        }
        to_best
    }
}
