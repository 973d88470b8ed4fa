//! Equivalent-literal substitution: one literal stands in for each cycle of binary implications.

use crate::base::memory::Buffer;
use crate::engine::arena::Clause;
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Table, Variable};

const DONE: u32 = u32::MAX;

/// Tarjan's search for strongly connected components.
struct Components {
    /// When each literal was reached, from 1, and later the earliest time of those that it reaches.
    times: Table<Literal, u32>,
    clock: u32,
    open: Buffer<Literal>,
    /// The literals being visited, each with its own time and how many of its implications have been followed.
    path: Buffer<(Literal, u32, usize)>,
    /// Each literal that is to go, with its stand-in.
    equivalences: Buffer<[Literal; 2]>,
}

impl Components {
    fn enter(&mut self, literal: Literal) {
        self.clock += 1;
        self.times[literal] = self.clock;
        self.open.push(literal);
        self.path.push((literal, self.clock, 0));
    }

    fn search_from(&mut self, engine: &mut Engine, root: Literal) -> Result<(), Stop> {
        self.enter(root);
        while let Some((literal, time, followed)) = self.path.last_mut() {
            let (literal, time) = (*literal, *time);
            match engine.watches.binaries(!literal).get(*followed).map(|watch| watch.blocker) {
                Some(implied) if self.times[implied] == 0 => self.enter(implied),
                Some(implied) => {
                    *followed += 1;
                    self.times[literal] = self.times[literal].min(self.times[implied]);
                }
                None => {
                    self.path.pop();
                    if self.times[literal] == time {
                        self.close(engine, literal);
                    }
                    engine.spend(1 + engine.watches.binaries(!literal).len() as u64 / 4)?;
                }
            }
        }
        Ok(())
    }

    fn close(&mut self, engine: &Engine, first: Literal) {
        let start = self.open.iter().rposition(|&literal| literal == first).unwrap_or(0);
        let members = &self.open[start..];
        members.iter().for_each(|&member| self.times[member] = DONE);
        if members.len() > 1 {
            let rank = |member: &Literal| (engine.may_eliminate(member.variable()), *member);
            let stand_in = members.iter().copied().min_by_key(rank).unwrap_or(first);
            // The mirror image of the component says the same. One that is its own mirror image is a contradiction.
            let goes = |&&member: &&Literal| {
                member == !stand_in || (member != stand_in && engine.may_eliminate(member.variable()))
            };
            if !stand_in.is_negative() {
                self.equivalences.extend(members.iter().filter(goes).map(|&member| [member, stand_in]));
            }
        }
        self.open.truncate(start);
    }
}

impl Engine {
    pub(super) fn substitute(&mut self) -> Result<(), Stop> {
        let times = Table::filled(self.variables.count(), 0);
        let (clock, open, path, equivalences) = Default::default();
        let mut components = Components { times, clock, open, path, equivalences };
        for literal in self.variables.literals() {
            if components.times[literal] == 0 && !self.watches.binaries(!literal).is_empty() {
                components.search_from(self, literal)?;
            }
        }
        let mut equivalences = components.equivalences;
        if let Some(&[literal, _]) = equivalences.iter().find(|&&[member, stand_in]| member == !stand_in) {
            return self.refute([literal], &[], u64::MAX).map(drop);
        }
        let mut linked = 0;
        while linked < equivalences.len() && self.may_go_on(2)? {
            self.link(equivalences[linked])?;
            linked += 1;
        }
        equivalences.truncate(linked);
        equivalences.retain(|pair| pair.iter().all(|literal| self.is_active(literal.variable())));
        if equivalences.is_empty() || self.refutation.is_some() {
            return Ok(());
        }

        let mut stand_ins = Table::filled(self.variables.count(), None);
        equivalences.iter().for_each(|&[member, stand_in]| {
            stand_ins[member.variable()] = Some(stand_in.negated_if(member.is_negative()));
        });
        self.prove_root_literals();
        Rewriting { engine: self, stand_ins, literals: Buffer::new(), antecedents: Buffer::new() }
            .run(&equivalences)
    }

    /// Makes an equivalence that follows from binary clauses a pair of irredundant ones.
    fn link(&mut self, [first, second]: [Literal; 2]) -> Result<(), Stop> {
        for pair in [[!first, second], [first, !second]] {
            let mut antecedent = None;
            if self.proof.is_some() {
                self.refute(pair.map(|literal| !literal), &[], u64::MAX)?;
                antecedent = Some(Clause::Binary(pair));
            }
            self.derive(&mut pair.into_iter().collect(), None, antecedent.as_slice());
        }
        Ok(())
    }
}

struct Rewriting<'a> {
    engine: &'a mut Engine,
    /// For the positive literal of each variable that is to go.
    stand_ins: Table<Variable, Option<Literal>>,
    literals: Buffer<Literal>,
    antecedents: Buffer<Clause>,
}

impl Rewriting<'_> {
    fn run(&mut self, equivalences: &[[Literal; 2]]) -> Result<(), Stop> {
        let mut walk = self.engine.arena.walk();
        while let Some(clause) = walk.next(&self.engine.arena) {
            let arena = &self.engine.arena;
            if !arena.is_garbage(clause)
                && arena.literals(clause).iter().any(|&literal| self.stand_in(literal).is_some())
            {
                self.rewrite(Clause::Long(clause), arena.glue(clause));
                self.engine.delete(clause);
            }
            self.engine.spend(1)?;
        }
        let mut links = Buffer::new();
        for &[member, stand_in] in equivalences {
            links.clear();
            for literal in [member, !member] {
                for index in 0..self.engine.watches.binaries(literal).len() {
                    let watch = self.engine.watches.binaries(literal)[index];
                    let (clause, learnt) =
                        (Clause::Binary([literal, watch.blocker]), watch.is_learnt_binary());
                    if !self.engine.eliminated.contains(watch.blocker) {
                        self.rewrite(clause, learnt.then_some(1));
                        if watch.blocker == stand_in.negated_if(literal == member) {
                            links.extend((!learnt).then_some(clause));
                        } else if !learnt {
                            self.engine.forget(clause, false);
                        }
                    }
                }
            }
            self.engine.set_aside(member.variable(), links.iter().copied());
            self.engine.statistics.substituted_variables += 1;
            self.engine.spend(8)?;
        }
        Ok(())
    }

    fn stand_in(&self, literal: Literal) -> Option<Literal> {
        self.stand_ins[literal.variable()].map(|stand_in| stand_in.negated_if(literal.is_negative()))
    }

    fn rewrite(&mut self, clause: Clause, glue: Option<u32>) {
        self.literals.clear();
        self.antecedents.clear();
        for &literal in clause.literals(&self.engine.arena) {
            let stand_in = self.stand_in(literal);
            self.literals.push(stand_in.unwrap_or(literal));
            self.antecedents.extend(stand_in.map(|stand_in| Clause::Binary([!literal, stand_in])));
        }
        self.antecedents.push(clause);
        self.engine.statistics.ticks += self.literals.len() as u64;
        if self.engine.variables.deduplicate(&mut self.literals) {
            self.engine.derive(&mut self.literals, glue, &self.antecedents);
        }
    }
}
