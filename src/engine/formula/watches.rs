//! The watch lists. The list of a literal holds the clauses to visit when that literal turns false.
//!
//! A *short* clause, which is a binary one or an irredundant ternary one, stands whole in the front part of the list of
//! each of its literals. Its watches never move, and propagation reads nothing else of it. A long clause stands in the
//! back part of the lists of its two watched literals.

use super::arena::{Clause, ClauseArena, ClauseRef};
use super::lists::Lists;
use super::literal::Literal;

/// For a long clause, a blocker and the clause's reference. For a short one, its two other literals. A binary clause is
/// filled up with the constant false, which comes first if the clause is learnt.
#[derive(Clone, Copy, Default)]
pub(in crate::engine) struct Watch(Literal, u32);

static_assertions::assert_eq_size!(Watch, u64);

impl Watch {
    #[inline]
    pub(super) fn long(blocker: Literal, clause: ClauseRef) -> Watch {
        Watch(blocker, clause.bits())
    }

    /// Another literal of a long clause. While it is true, the clause needs no visit.
    #[inline]
    pub fn blocker(self) -> Literal {
        self.0
    }

    #[inline]
    pub(super) fn set_blocker(&mut self, blocker: Literal) {
        self.0 = blocker;
    }

    #[inline]
    pub fn clause(self) -> ClauseRef {
        ClauseRef::from_bits(self.1)
    }

    /// The other literals of a short clause.
    #[inline]
    pub fn others(self) -> [Literal; 2] {
        [self.0, Literal::from_bits(self.1)]
    }

    /// The other literal of a short clause that is binary.
    #[inline]
    pub fn partner(self) -> Option<Literal> {
        match self.others() {
            [Literal::FALSE, other] | [other, Literal::FALSE] => Some(other),
            _ => None,
        }
    }

    /// Whether a short clause is learnt.
    #[inline]
    pub fn is_learnt(self) -> bool {
        self.0 == Literal::FALSE
    }
}

pub(in crate::engine) type Watches = Lists<Watch>;

impl Watches {
    /// The short clauses that contain `literal`.
    #[inline]
    pub fn short(&self, literal: Literal) -> &[Watch] {
        self.front(literal)
    }

    /// The long clauses that watch `literal`.
    #[cfg(debug_assertions)]
    pub fn long(&self, literal: Literal) -> &[Watch] {
        self.back(literal)
    }

    /// The irredundant short clauses that contain `literal`, and whose other literals are both `wanted`.
    #[inline]
    pub fn irredundant_short(
        &self,
        literal: Literal,
        wanted: impl Fn(Literal) -> bool,
    ) -> impl Iterator<Item = Clause> {
        let is_wanted = move |watch: &&Watch| wanted(watch.others()[0]) & wanted(watch.others()[1]);
        let found = self.short(literal).iter().filter(is_wanted).filter(|watch| !watch.is_learnt());
        found.map(move |watch| Clause::short(literal, watch.others()))
    }

    /// Whether a binary clause contains `literal`.
    pub fn is_in_binary(&self, literal: Literal) -> bool {
        self.short(literal).iter().any(|watch| watch.partner().is_some())
    }

    /// The irredundant binary clauses that contain `literal`, each with that literal first.
    #[inline]
    pub fn irredundant_binaries(&self, literal: Literal) -> impl Iterator<Item = [Literal; 2]> {
        let binaries = self.short(literal).iter().filter(|watch| watch.others()[1] == Literal::FALSE);
        binaries.map(move |watch| [literal, watch.0])
    }

    /// Only those in which `literal` is the lesser one, so that a loop over all literals meets each clause once.
    pub fn irredundant_binaries_once(&self, literal: Literal) -> impl Iterator<Item = [Literal; 2]> {
        self.irredundant_binaries(literal).filter(|[literal, other]| literal < other)
    }

    /// Whether this binary clause is stored. A learnt copy counts only with `or_learnt`.
    pub fn has_binary(&self, mut pair: [Literal; 2], or_learnt: bool) -> bool {
        pair.sort_by_key(|&literal| self.short(literal).len());
        let mut shorter = self.short(pair[0]).iter();
        shorter.any(|watch| watch.partner() == Some(pair[1]) && (or_learnt || !watch.is_learnt()))
    }

    #[inline]
    pub(super) fn watch_binary(&mut self, [first, second]: [Literal; 2], learnt: bool) {
        for (literal, other) in [(first, second), (second, first)] {
            let [first, second] = if learnt { [Literal::FALSE, other] } else { [other, Literal::FALSE] };
            self.push_front(literal, Watch(first, second.bits()));
        }
    }

    /// Watches a clause of the arena.
    #[inline]
    pub(super) fn watch(&mut self, arena: &ClauseArena, clause: ClauseRef) {
        let literals = arena.literals(clause);
        if arena.is_short(clause) {
            for [own, first, second] in [[0, 1, 2], [1, 0, 2], [2, 0, 1]] {
                self.push_front(literals[own], Watch(literals[first], literals[second].bits()));
            }
        } else {
            self.push_back(literals[0], Watch::long(literals[1], clause));
            self.push_back(literals[1], Watch::long(literals[0], clause));
        }
    }
}
