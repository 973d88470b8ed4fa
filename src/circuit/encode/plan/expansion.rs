//! Writes the clauses of a plan, in time proportional to their literals.
//!
//! A *half* is a gate in one polarity. Where a clause mentions a half that has no literal, the half's own clauses are
//! substituted and the disjunction is distributed over them. A backtracking search does that: each way to choose one
//! clause of every such half gives one output clause.

use super::definitions::Definitions;
use super::renaming::{Goal, Renaming};
use crate::base::{Buffer, Poll, Result};
use crate::circuit::graph::Node;

/// A position in `Expansion::pending`, or the end of the list.
type Link = Option<usize>;

/// A point to backtrack to: the clauses of `half` from `position` on are still to be tried.
#[derive(Clone, Copy)]
struct Choice {
    half: Node,
    position: usize,
    /// The other halves that the output clause still needs a choice for.
    rest: Link,
    /// The lengths to cut `Expansion::pending` and `Expansion::literals` back to.
    pending: usize,
    literals: usize,
}

/// The buffers of the search, which are kept between calls.
#[derive(Default)]
pub struct Expansion {
    choices: Buffer<Choice>,
    /// Linked lists, with shared tails, of the halves that the clause has yet to choose from.
    pending: Buffer<(Node, Link)>,
    literals: Buffer<Node>,
    sorted: Buffer<Node>,
}

/// The implication or clause that is expanded.
#[derive(Clone, Copy)]
enum Source<'a> {
    /// The literal of this half implies the half.
    Definition(Node),
    Clause(&'a [Node]),
}

impl Expansion {
    /// How many clauses the plan gives.
    pub fn count(
        &mut self,
        definitions: &impl Definitions,
        plan: &Renaming,
        goal: Goal,
        poll: Poll,
    ) -> Result<usize> {
        let renamed = plan.cone().iter().copied().filter(|&half| plan.is_literal(half));
        let mut count = 0;
        for source in renamed.map(Source::Definition).chain(goal.clause().map(Source::Clause)) {
            self.run(definitions, plan, source, |_| {
                count += 1;
                poll()
            })?;
        }
        Ok(count)
    }

    /// Gives the plan's clauses to `add`. Operands come first, so that no half counts as defined too early if `add`
    /// fails.
    pub fn emit(
        &mut self,
        definitions: &impl Definitions,
        plan: &mut Renaming,
        goal: Goal,
        mut add: impl FnMut(&[Node]) -> Result<()>,
    ) -> Result<()> {
        for position in 0..plan.cone().len() {
            let half = plan.cone()[position];
            if plan.is_literal(half) {
                self.run(definitions, plan, Source::Definition(half), &mut add)?;
                plan.define(half);
            }
        }
        goal.clause().map_or(Ok(()), |clause| self.run(definitions, plan, Source::Clause(clause), add))
    }

    /// Calls `emit` for each clause of `source` that is no tautology, with repeated literals removed.
    fn run(
        &mut self,
        definitions: &impl Definitions,
        plan: &Renaming,
        source: Source,
        mut emit: impl FnMut(&[Node]) -> Result<()>,
    ) -> Result<()> {
        self.choices.clear();
        self.pending.clear();
        self.literals.clear();
        match source {
            Source::Definition(half) => {
                self.literals.push(!half);
                self.open(half, None);
            }
            Source::Clause(halves) => self.extend(plan, halves, None, &mut emit)?,
        }
        while let Some(choice) = self.choices.pop() {
            if let Some(clause) = definitions.clause(choice.half, choice.position) {
                self.choices.push(Choice { position: choice.position + 1, ..choice });
                self.pending.truncate(choice.pending);
                self.literals.truncate(choice.literals);
                self.extend(plan, &clause, choice.rest, &mut emit)?;
            }
        }
        Ok(())
    }

    fn open(&mut self, half: Node, rest: Link) {
        let (pending, literals) = (self.pending.len(), self.literals.len());
        self.choices.push(Choice { half, position: 0, rest, pending, literals });
    }

    /// Adds `halves` to the clause. Then opens the next choice, or emits the clause if there is none.
    fn extend(
        &mut self,
        plan: &Renaming,
        halves: &[Node],
        mut rest: Link,
        emit: &mut impl FnMut(&[Node]) -> Result<()>,
    ) -> Result<()> {
        for &half in halves {
            if plan.is_literal(half) {
                self.literals.push(half);
            } else {
                self.pending.push((half, rest));
                rest = Some(self.pending.len() - 1);
            }
        }
        if let Some((half, rest)) = rest.map(|link| self.pending[link]) {
            self.open(half, rest);
            return Ok(());
        }
        self.sorted.clear();
        self.sorted.extend_from_slice(&self.literals);
        self.sorted.sort_unstable();
        if self.sorted.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(());
        }
        self.sorted.dedup();
        emit(&self.sorted)
    }
}
