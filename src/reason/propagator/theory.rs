//! A propagator's part in one call, which may make many searches.

use super::observer::Observer;
use super::{Propagator, Requests};
use crate::base::{Buffer, Error, Lit, NotCloned, Result};
use crate::engine::{Engine, Hooks, Literal, Oracle};

/// The variables that propagators are told of. They are pinned.
#[derive(Clone, Default)]
pub(crate) struct Observed {
    /// Positive literals.
    literals: Buffer<Literal>,
    /// For each of the engine's variables, its place in `literals`.
    places: Buffer<Option<u32>>,
    /// It is kept for its memory.
    dialogue: NotCloned<Dialogue>,
}

/// What has passed between the propagator and the searches of one call.
#[derive(Default)]
pub(super) struct Dialogue {
    /// The level that the propagator is on.
    pub level: u32,
    /// By place: whether it has been told of the variable on level 0, which no later search repeats.
    pub is_told_fixed: Buffer<bool>,
    /// By place and sign: whether it was the last to imply the literal, and so must explain it.
    pub has_implied: Buffer<[bool; 2]>,
    pub has_declared: bool,
    pub requests: Requests,
    pub reason: Vec<Lit>,
    pub clause: Buffer<Literal>,
}

impl Observed {
    pub fn set(&mut self, oracle: &mut Oracle, lit: Lit, observed: bool) {
        let literal = oracle.import_distinct(lit.positive());
        let index = literal.variable().index();
        self.places.cover(index + 1, None);
        match (self.places[index], observed) {
            (None, true) => {
                self.places[index] = Some(self.literals.len() as u32);
                self.literals.push(literal);
                oracle.pin(literal);
            }
            (Some(place), false) => {
                self.places[self.literals[self.literals.len() - 1].variable().index()] = Some(place);
                self.literals.swap_remove(place as usize);
                self.places[index] = None;
                oracle.unpin(literal);
            }
            _ => {}
        }
    }

    /// Starts a call, in which `propagator` is told of these variables.
    #[inline]
    pub fn theory<'a>(&'a mut self, propagator: Option<&'a mut (dyn Propagator + '_)>) -> Theory<'a> {
        let Some(propagator) = propagator else { return Theory::default() };
        let (dialogue, count) = (&mut *self.dialogue, self.literals.len());
        (dialogue.level, dialogue.has_declared) = (0, false);
        dialogue.is_told_fixed.refill(std::iter::repeat_n(false, count));
        dialogue.has_implied.cover(count, [false; 2]);
        // An error may have left these.
        dialogue.requests.clear();
        dialogue.clause.clear();
        Theory {
            observed: Places { literals: &self.literals, places: &self.places },
            party: Some((propagator, dialogue)),
        }
    }
}

/// A view of the observed variables.
#[derive(Clone, Copy, Default)]
pub(crate) struct Places<'a> {
    literals: &'a [Literal],
    places: &'a [Option<u32>],
}

impl<'a> Places<'a> {
    /// The positive literals.
    pub fn literals(self) -> &'a [Literal] {
        self.literals
    }

    #[inline]
    pub fn of(self, literal: Literal) -> Option<usize> {
        self.places.get(literal.variable().index())?.map(|place| place as usize)
    }

    pub(super) fn find(self, engine: &Engine, lit: Lit) -> Result<Literal> {
        engine
            .find(lit)
            .filter(|&literal| self.of(literal).is_some())
            .ok_or_else(|| Error::Callback(format!("the propagator named {lit}, which is not observed")))
    }
}

/// The propagator of a call, if it has one. It constrains the observed variables in ways that no clause shows.
#[derive(Default)]
pub(crate) struct Theory<'a> {
    observed: Places<'a>,
    party: Option<(&'a mut dyn Propagator, &'a mut Dialogue)>,
}

impl<'a> Theory<'a> {
    /// The same theory, for a part of the call.
    pub fn lend(&mut self) -> Theory<'_> {
        let party =
            self.party.as_mut().map(|(propagator, dialogue)| (&mut **propagator as _, &mut **dialogue));
        Theory { observed: self.observed, party }
    }

    pub fn is_present(&self) -> bool {
        self.party.is_some()
    }

    /// Without a propagator there are none.
    #[inline]
    pub fn observed(&self) -> Places<'a> {
        self.observed
    }

    /// Whether it was the propagator that ended a search with `Stop::Declared`.
    pub fn has_declared(&self) -> bool {
        self.party.as_ref().is_some_and(|(_, dialogue)| dialogue.has_declared)
    }

    /// Runs one search, with hooks that serve both the propagator and `layer`.
    #[inline]
    pub fn search<T>(
        &mut self,
        layer: Option<&mut (dyn Hooks + '_)>,
        search: impl FnOnce(Option<&mut (dyn Hooks + '_)>) -> T,
    ) -> T {
        match &mut self.party {
            None => search(layer),
            Some((propagator, dialogue)) => search(Some(&mut Observer::new(
                *propagator,
                self.observed,
                dialogue,
                layer.map(|layer| layer as _),
            ))),
        }
    }
}
