//! Cuts a formula into cubes by lookahead: each split is on the variable whose two values both propagate the most.

use std::cmp::Reverse;

use crate::base::{Buffer, Heap, Stop};
use crate::engine::{Literal, Oracle};

/// At the root level, this many of the most frequent variables are scored. Below it, only that many of the best.
const TRIED_AT_ROOT: usize = 2000;
const TRIED_BELOW: usize = 64;

/// At most `count` disjoint cubes over the variables of `candidates`, which together hold every model. After a stop
/// there are fewer. No variable may be eliminated.
pub(crate) fn split(
    oracle: &mut Oracle,
    candidates: Buffer<Literal>,
    count: usize,
) -> Buffer<Buffer<Literal>> {
    Lookahead { oracle, candidates }.cut(count)
}

struct Lookahead<'a> {
    oracle: &'a mut Oracle,
    /// The most promising first.
    candidates: Buffer<Literal>,
}

impl Lookahead<'_> {
    /// Always splits the cube under which the fewest variables are assigned, since that is probably the hardest.
    fn cut(mut self, count: usize) -> Buffer<Buffer<Literal>> {
        let (mut open, mut done) = (Heap::default(), Buffer::new());
        let mut cubes = Buffer::from_iter([Buffer::new()]);
        open.push((Reverse(0), 0));
        let mut may_go_on = self.rank().is_ok();
        while let Some((_, number)) = open.pop() {
            let mut cube = std::mem::take(&mut cubes[number]);
            let choice =
                if may_go_on && done.len() + open.len() + 1 < count { self.choose(&cube) } else { Ok(None) };
            may_go_on &= choice.is_ok();
            let Ok(Some(literal)) = choice else {
                done.push(cube);
                continue;
            };
            for literal in [literal, !literal] {
                cube.push(literal);
                if self.enter(&cube) {
                    open.push((Reverse(self.oracle.trail().literals().len()), cubes.len()));
                    cubes.push(cube.clone());
                }
                cube.pop();
            }
        }
        done.extend(done.is_empty().then(Buffer::new));
        done
    }

    /// Sorts the candidates by how often they occur, and then the first of them by their scores at the root level.
    fn rank(&mut self) -> Result<(), Stop> {
        let mut ranks = Buffer::filled(self.oracle.literal_count() / 2, 0u64);
        self.oracle.for_each_clause(|_, clause| {
            clause.iter().for_each(|literal| ranks[literal.variable().index()] += 1)
        })?;
        self.candidates.iter_mut().for_each(|literal| *literal = literal.variable().positive());
        self.candidates
            .sort_unstable_by_key(|&literal| (Reverse(ranks[literal.variable().index()]), literal));
        self.candidates.dedup();
        if self.enter(&[]) {
            self.candidates.retain(|&literal| self.oracle.value(literal).is_none());
            let tried = self.candidates.len().min(TRIED_AT_ROOT);
            for index in 0..tried {
                let literal = self.candidates[index];
                ranks[literal.variable().index()] = self.score(literal)?;
            }
            self.candidates[..tried]
                .sort_unstable_by_key(|&literal| (Reverse(ranks[literal.variable().index()]), literal));
        }
        Ok(())
    }

    /// Propagates the cube onto the trail. Returns false if that refutes it.
    fn enter(&mut self, cube: &[Literal]) -> bool {
        cube.iter().for_each(|&literal| self.oracle.assume(literal));
        self.oracle.propagate_assumptions()
    }

    /// The best literal on which to split a cube, if there is one.
    fn choose(&mut self, cube: &[Literal]) -> Result<Option<Literal>, Stop> {
        if !self.enter(cube) {
            return Ok(None);
        }
        let is_free = |&literal: &Literal| self.oracle.value(literal).is_none();
        let tried: Buffer<Literal> =
            self.candidates.iter().copied().filter(is_free).take(TRIED_BELOW).collect();
        let mut best = None;
        for &literal in &tried {
            best = best.max(Some((self.score(literal)?, Reverse(literal))));
        }
        Ok(best.map(|(_, Reverse(literal))| literal))
    }

    /// The product of the numbers of literals that the two values assign. It is 0 if one fails, since such a split
    /// divides nothing.
    fn score(&mut self, literal: Literal) -> Result<u64, Stop> {
        let assigned = [literal, !literal].map(|literal| self.oracle.look_ahead(literal).unwrap_or(0) as u64);
        self.oracle.meter().spend(1).map(|()| assigned[0] * assigned[1])
    }
}
