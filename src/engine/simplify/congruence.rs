//! Congruence closure: gates with the same function of equivalent inputs have equivalent outputs.
//!
//! Hashing only suggests an equivalence. A small search proves it, which also writes the steps for a proof checker, and
//! substitution later merges the two variables.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::gates::{COLUMNS, Function, Gate, TABLE_INPUTS};
use super::network::Network;
use super::round::Round;
use crate::base::{Buffer, Map, Scratch, Stop};
use crate::engine::formula::{Literal, ScratchTable, Variable, Variables};

pub(super) fn run(round: &mut Round<'_>, scratch: &Scratch) -> Result<(), Stop> {
    let network = Network::extract(round, scratch)?;
    // Extraction may have used up the ticks. Leave enough to hash each gate.
    round.limit = round.limit.max(round.meter.ticks() + 4 * u64::from(network.len()));
    let mut classes = Classes::new(round.formula.variables(), scratch);
    let mut pending = scratch.list(network.len() as usize);
    (0..network.len()).rev().for_each(|number| pending.push(number));
    // For the hash of a normal form: the first gate that had it, and that gate's output in the normal form.
    let mut known: Map<u64, (u32, Literal)> = Map::default();
    known.reserve(pending.len());
    let mut normal = Normal { head: Literal::TRUE, function: Function::And, inputs: Buffer::new() };
    let mut inputs = Buffer::new();
    while let Some(number) = pending.pop()
        && round.may_go_on(2)?
    {
        let gate = network.gate(number);
        normal.set(&gate, &classes);
        let hash = FxBuildHasher.hash_one((normal.function, &*normal.inputs));
        let (other, candidate) = match *normal.inputs {
            [] => (number, Literal::FALSE),
            [input] => (number, input),
            _ => known.get(&hash).copied().unwrap_or_else(|| {
                known.insert(hash, (number, normal.head));
                (number, normal.head)
            }),
        };
        let pair = [normal.head, classes.leader(candidate)];
        if pair[0] == pair[1] {
            continue;
        }
        inputs.refill(gate.inputs.iter().chain(network.gate(other).inputs).map(|input| input.variable()));
        if round.prove_equivalent(pair, &inputs, 1 << (2 * TABLE_INPUTS))? && !round.formula.is_refuted() {
            round.meter.counters().congruent_gates += 1;
            // The gates that read a merged variable have a new normal form.
            classes.merge(pair, |variable| network.readers(variable).for_each(|reader| pending.push(reader)));
        }
    }
    Ok(())
}

/// Classes of equivalent literals, each with a leader. The constants form a class too, and always lead it.
struct Classes<'s> {
    /// The leader of each positive literal.
    leaders: ScratchTable<'s, Variable, Literal>,
    /// The members of a class form a ring.
    next: ScratchTable<'s, Variable, Variable>,
    sizes: ScratchTable<'s, Variable, u32>,
}

impl<'s> Classes<'s> {
    fn new(variables: &Variables, scratch: &'s Scratch) -> Self {
        let (leaders, next) =
            (variables.table(scratch, Literal::TRUE), variables.table(scratch, Variable::CONSTANT));
        let mut classes = Classes { leaders, next, sizes: variables.table(scratch, 1) };
        for variable in variables.all() {
            (classes.leaders[variable], classes.next[variable]) = (variable.positive(), variable);
        }
        classes.sizes[Variable::CONSTANT] = variables.count() as u32;
        classes
    }

    fn leader(&self, literal: Literal) -> Literal {
        self.leaders[literal.variable()].negated_if(literal.is_negative())
    }

    /// Joins the classes of two leaders, and visits the variables that get a new one.
    fn merge(&mut self, mut pair: [Literal; 2], mut moved: impl FnMut(Variable)) {
        pair.sort_by_key(|leader| self.sizes[leader.variable()]);
        let [smaller, larger] = pair.map(Literal::variable);
        let mut member = smaller;
        loop {
            self.leaders[member] = pair[1].negated_if(self.leaders[member] != pair[0]);
            moved(member);
            member = self.next[member];
            if member == smaller {
                break;
            }
        }
        (self.next[smaller], self.next[larger]) = (self.next[larger], self.next[smaller]);
        self.sizes[larger] += self.sizes[smaller];
    }
}

/// A gate over the leaders of its inputs, in a form that equal functions share: a wide AND has sorted inputs. Any other
/// gate is a truth table, over the sorted positive inputs that matter, whose first row is false.
struct Normal {
    head: Literal,
    function: Function,
    inputs: Buffer<Literal>,
}

impl Normal {
    fn set(&mut self, gate: &Gate<'_>, classes: &Classes<'_>) {
        (self.head, self.function) = (classes.leader(gate.head), gate.function);
        let leaders = gate.inputs.iter().map(|&input| classes.leader(input));
        self.inputs.refill(leaders.clone().filter(|leader| leader.variable() != Variable::CONSTANT));
        self.inputs.sort_unstable();
        self.inputs.dedup();
        if gate.function == Function::And {
            if leaders.clone().any(|leader| leader == Literal::FALSE)
                || self.inputs.windows(2).any(|pair| pair[0] == !pair[1])
            {
                self.inputs.clear();
                return self.set_table(0);
            } else if self.inputs.len() > TABLE_INPUTS {
                return;
            }
        }
        self.inputs.iter_mut().for_each(|input| *input = input.variable().positive());
        self.inputs.dedup();
        let table = self.table(gate, classes);
        // Dropping the inputs that do not matter moves the columns of the others, so the table is computed again.
        let mut places = COLUMNS.iter().enumerate();
        self.inputs.retain(|_| {
            places.next().is_some_and(|(place, column)| (table & column) >> (1 << place) != table & !column)
        });
        self.set_table(self.table(gate, classes));
    }

    /// The gate's truth table over `self.inputs`, with any other variable false.
    fn table(&self, gate: &Gate<'_>, classes: &Classes<'_>) -> u16 {
        gate.evaluate(|input| {
            let leader = classes.leader(input);
            let place = self.inputs.iter().position(|own| own.variable() == leader.variable());
            let column = place
                .map_or(if leader.variable() == Variable::CONSTANT { u16::MAX } else { 0 }, |place| {
                    COLUMNS[place]
                });
            u64::from(if leader.is_negative() { !column } else { column })
        }) as u16
    }

    fn set_table(&mut self, table: u16) {
        let negate = table & 1 == 1;
        (self.head, self.function) =
            (self.head.negated_if(negate), Function::Table(if negate { !table } else { table }));
    }
}
