//! The watch lists. The list of a literal holds the clauses to visit when that literal turns false.
//!
//! Binary clauses exist only as watches, and stand in the front part of a list. So they propagate without a test of
//! their kind, and before any long clause is fetched from the arena.

use super::arena::ClauseRef;
use super::lists::Lists;
use super::literal::Literal;

#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Watch {
    blocker: Literal,
    /// A long clause's reference, or whether a binary clause is learnt.
    detail: u32,
}

static_assertions::assert_eq_size!(Watch, u64);

impl Watch {
    #[inline]
    pub(super) fn long(blocker: Literal, clause: ClauseRef) -> Watch {
        Watch { blocker, detail: clause.bits() }
    }

    /// Another literal of the clause; of a binary clause, the other one. While it is true, the clause needs no visit.
    #[inline]
    pub fn blocker(self) -> Literal {
        self.blocker
    }

    #[inline]
    pub(super) fn set_blocker(&mut self, blocker: Literal) {
        self.blocker = blocker;
    }

    #[inline]
    pub fn clause(self) -> ClauseRef {
        ClauseRef::from_bits(self.detail)
    }

    #[inline]
    pub fn is_learnt_binary(self) -> bool {
        self.detail != 0
    }
}

pub(in crate::engine) type Watches = Lists<Watch>;

impl Watches {
    /// The binary clauses that contain `literal`.
    #[inline]
    pub fn binaries(&self, literal: Literal) -> &[Watch] {
        self.front(literal)
    }

    /// The long clauses that watch `literal`.
    #[cfg(debug_assertions)]
    pub fn long(&self, literal: Literal) -> &[Watch] {
        self.back(literal)
    }

    /// The irredundant binary clauses that contain `literal`, each with that literal first.
    #[inline]
    pub fn irredundant_binaries(&self, literal: Literal) -> impl Iterator<Item = [Literal; 2]> {
        let irredundant = self.binaries(literal).iter().filter(|watch| !watch.is_learnt_binary());
        irredundant.map(move |watch| [literal, watch.blocker])
    }

    /// Only those in which `literal` is the lesser one, so that a loop over all literals meets each clause once.
    pub fn irredundant_binaries_once(&self, literal: Literal) -> impl Iterator<Item = [Literal; 2]> {
        self.irredundant_binaries(literal).filter(|[literal, other]| literal < other)
    }

    /// Whether this binary clause is stored. A learnt copy counts only with `or_learnt`.
    pub fn has_binary(&self, mut pair: [Literal; 2], or_learnt: bool) -> bool {
        pair.sort_by_key(|&literal| self.binaries(literal).len());
        let mut shorter = self.binaries(pair[0]).iter();
        shorter.any(|watch| watch.blocker == pair[1] && (or_learnt || !watch.is_learnt_binary()))
    }

    pub(super) fn watch_binary(&mut self, [first, second]: [Literal; 2], learnt: bool) {
        self.push_front(first, Watch { blocker: second, detail: learnt.into() });
        self.push_front(second, Watch { blocker: first, detail: learnt.into() });
    }

    #[inline]
    pub(super) fn watch_long(&mut self, literals: &[Literal], clause: ClauseRef) {
        self.push_back(literals[0], Watch::long(literals[1], clause));
        self.push_back(literals[1], Watch::long(literals[0], clause));
    }
}
