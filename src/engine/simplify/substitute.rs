//! Equivalent-literal substitution. The literals on a cycle of binary implications are equivalent, so one of them, the
//! representative, replaces the others in all clauses. The replaced variables are then eliminated.

use super::round::Round;
use crate::base::{Buffer, Scratch, ScratchList, Stop};
use crate::engine::formula::{Clause, Flag, Literal, ScratchTable, Variable};

pub(super) fn run(round: &mut Round<'_>, scratch: &Scratch) -> Result<(), Stop> {
    let mut equivalences = find_equivalences(round, scratch)?;
    if let Some(&[literal, _]) =
        equivalences.iter().find(|&&[member, representative]| member == !representative)
    {
        return round.refute(&[literal], &[], u64::MAX).map(drop);
    }
    let mut linked = 0;
    while linked < equivalences.len() && round.may_go_on(2)? {
        link(round, equivalences[linked])?;
        linked += 1;
    }
    equivalences.truncate(linked);
    equivalences.retain(|pair| pair.iter().all(|literal| round.formula.is_active(literal.variable())));
    if equivalences.is_empty() || round.formula.is_refuted() {
        return Ok(());
    }

    let mut representatives = round.formula.variables().table(scratch, None);
    for &[member, representative] in equivalences.iter() {
        representatives[member.variable()] = Some(representative.negated_if(member.is_negative()));
    }
    round.formula.prove_root_literals();
    let mut rewriting =
        Rewriting { round, representatives, literals: Buffer::new(), antecedents: Buffer::new() };
    rewriting.rewrite_long_clauses()?;
    equivalences.iter().try_for_each(|&pair| rewriting.eliminate(pair))
}

/// Each literal that can be replaced, with its representative.
fn find_equivalences<'s>(
    round: &mut Round<'_>,
    scratch: &'s Scratch,
) -> Result<ScratchList<'s, [Literal; 2]>, Stop> {
    let mut components = Components {
        times: round.formula.variables().table(scratch, 0),
        clock: 0,
        stack: scratch.list(0),
        path: scratch.list(0),
        equivalences: scratch.list(0),
    };
    for literal in round.formula.variables().literals() {
        if components.times[literal] == 0 && round.formula.watches().is_in_binary(!literal) {
            components.search_from(round, literal)?;
        }
    }
    Ok(components.equivalences)
}

/// The time of a literal whose component is complete.
const DONE: u32 = u32::MAX;

/// Tarjan's search for the strongly connected components of the binary implication graph.
struct Components<'s> {
    /// When each literal was reached, counted from 1, and later the earliest time of those that it reaches.
    times: ScratchTable<'s, Literal, u32>,
    clock: u32,
    /// The literals that have been reached, and are in no complete component yet.
    stack: ScratchList<'s, Literal>,
    /// The literals being visited, each with its own time and how many of its implications have been followed.
    path: ScratchList<'s, (Literal, u32, usize)>,
    equivalences: ScratchList<'s, [Literal; 2]>,
}

impl Components<'_> {
    fn enter(&mut self, literal: Literal) {
        self.clock += 1;
        self.times[literal] = self.clock;
        self.stack.push(literal);
        self.path.push((literal, self.clock, 0));
    }

    fn search_from(&mut self, round: &mut Round<'_>, root: Literal) -> Result<(), Stop> {
        self.enter(root);
        while let Some((literal, time, followed)) = self.path.last_mut() {
            let (literal, time) = (*literal, *time);
            let implications = round.formula.watches().short(!literal);
            match implications.get(*followed).map(|watch| watch.partner()) {
                Some(None) => *followed += 1,
                Some(Some(implied)) if self.times[implied] == 0 => self.enter(implied),
                Some(Some(implied)) => {
                    *followed += 1;
                    self.times[literal] = self.times[literal].min(self.times[implied]);
                }
                None => {
                    self.path.pop();
                    if self.times[literal] == time {
                        self.complete(round, literal);
                    }
                    round.meter.spend(1 + implications.len() as u64 / 4)?;
                }
            }
        }
        Ok(())
    }

    /// Takes the component that starts with `first` off the stack.
    fn complete(&mut self, round: &Round<'_>, first: Literal) {
        let start = self.stack.iter().rposition(|&literal| literal == first).unwrap_or(0);
        let members = &self.stack[start..];
        members.iter().for_each(|&member| self.times[member] = DONE);
        if members.len() > 1 {
            // A variable that must stay makes the best representative. An auxiliary one must not enter other clauses.
            let may_go =
                |member: Literal| !round.memory.never_substitutes && round.may_eliminate(member.variable());
            let rank = |&member: &Literal| {
                (
                    round.formula.variables().has_flag(member.variable(), Flag::Auxiliary),
                    may_go(member),
                    member,
                )
            };
            let representative = members.iter().copied().min_by_key(rank).unwrap_or(first);
            // The negations of the members form a component too, so only the one with a positive representative counts.
            for &member in members.iter().filter(|_| !representative.is_negative()) {
                // A literal that is equivalent to its negation is listed in any case, since it refutes the formula.
                if member == !representative || (member != representative && may_go(member)) {
                    self.equivalences.push([member, representative]);
                }
            }
        }
        self.stack.truncate(start);
    }
}

/// States an equivalence, which may follow from a long chain of learnt clauses, as two irredundant binary clauses.
fn link(round: &mut Round<'_>, [first, second]: [Literal; 2]) -> Result<(), Stop> {
    for pair in [[!first, second], [first, !second]] {
        let mut antecedent = None;
        if round.formula.proof().is_some() {
            round.refute(&pair.map(|literal| !literal), &[], u64::MAX)?;
            antecedent = Some(Clause::Binary(pair));
        }
        round.derive(&mut pair.into_iter().collect(), None, antecedent.as_slice());
    }
    Ok(())
}

struct Rewriting<'a, 'r> {
    round: &'a mut Round<'r>,
    /// What replaces the positive literal of each variable, if anything does.
    representatives: ScratchTable<'a, Variable, Option<Literal>>,
    literals: Buffer<Literal>,
    antecedents: Buffer<Clause>,
}

impl Rewriting<'_, '_> {
    fn representative(&self, literal: Literal) -> Option<Literal> {
        self.representatives[literal.variable()].map(|positive| positive.negated_if(literal.is_negative()))
    }

    fn rewrite_long_clauses(&mut self) -> Result<(), Stop> {
        let mut span = self.round.formula.arena().span();
        while let Some(clause) = self.round.formula.arena().next_in(&mut span) {
            let arena = self.round.formula.arena();
            if !arena.is_garbage(clause)
                && arena.literals(clause).iter().any(|&literal| self.representative(literal).is_some())
            {
                self.add_rewritten(Clause::Long(clause), arena.glue(clause));
                self.round.formula.delete(clause);
            }
            self.round.meter.spend(1)?;
        }
        Ok(())
    }

    /// Rewrites the binary clauses of `member`, and eliminates it. It keeps the two that `link` has added, which will
    /// give it the value of its representative.
    fn eliminate(&mut self, [member, representative]: [Literal; 2]) -> Result<(), Stop> {
        let mut links = Buffer::new();
        for literal in [member, !member] {
            for index in 0..self.round.formula.watches().short(literal).len() {
                let watch = self.round.formula.watches().short(literal)[index];
                let Some(partner) = watch.partner() else { continue };
                let (clause, learnt) = (Clause::Binary([literal, partner]), watch.is_learnt());
                if self.round.formula.variables().is_eliminated(partner.variable()) {
                    continue;
                }
                self.add_rewritten(clause, learnt.then_some(1));
                // The next garbage collection deletes the learnt ones.
                if !learnt && partner == representative.negated_if(literal == member) {
                    links.push(clause);
                } else if !learnt {
                    self.round.formula.remove(clause, false);
                }
            }
        }
        let Round { formula, cdcl, model, meter, memory, .. } = self.round;
        model.eliminate(
            formula,
            cdcl.heuristics_mut(),
            member.variable(),
            links.iter().copied(),
            &mut self.literals,
        );
        memory.has_substituted = true;
        meter.counters().substituted_variables += 1;
        meter.spend(8)
    }

    fn add_rewritten(&mut self, clause: Clause, glue: Option<u32>) {
        self.literals.clear();
        self.antecedents.clear();
        for &literal in self.round.formula.literals(&clause) {
            let representative = self.representative(literal);
            self.literals.push(representative.unwrap_or(literal));
            self.antecedents.extend(representative.map(|other| Clause::Binary([!literal, other])));
        }
        self.antecedents.push(clause);
        self.round.meter.charge(self.literals.len() as u64);
        if self.round.formula.deduplicate(&mut self.literals) {
            self.round.derive(&mut self.literals, glue, &self.antecedents);
        }
    }
}
