//! Congruence closure: gates with the same function of equivalent inputs have equivalent outputs.
//!
//! Hashing only suggests an equivalence. Propagation proves it, which also writes the proof, and substitution
//! then merges the two.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::gates::{COLUMNS, Function, Gate, TABLE_INPUTS};
use super::network::Network;
use crate::base::memory::{Buffer, Map};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Table, Variable};

/// Equivalent literals. The constants form a class too.
struct Classes {
    /// The representative of each positive literal.
    leaders: Table<Variable, Literal>,
    /// The members of a class form a ring.
    next: Table<Variable, Variable>,
    sizes: Table<Variable, u32>,
}

impl Classes {
    fn new(count: usize) -> Classes {
        let (mut leaders, mut next) = (Table::default(), Table::default());
        for variable in (0..count).map(Variable::at) {
            leaders.admit(variable, variable.positive());
            next.admit(variable, variable);
        }
        let mut sizes = Table::filled(count, 1);
        sizes[Variable::CONSTANT] = count as u32;
        Classes { leaders, next, sizes }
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

/// A gate over the leaders of its inputs, in a form that equal functions share.
struct Normal {
    head: Literal,
    function: Function,
    inputs: Buffer<Literal>,
}

impl Normal {
    fn set(&mut self, gate: &Gate<'_>, classes: &Classes) {
        (self.head, self.function) = (classes.leader(gate.head), gate.function);
        let leaders = gate.inputs.iter().map(|&input| classes.leader(input));
        self.inputs.clear();
        self.inputs.extend(leaders.clone().filter(|leader| leader.variable() != Variable::CONSTANT));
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
        // Without the inputs that do not matter, the columns of the others move.
        let mut places = COLUMNS.iter().enumerate();
        self.inputs.retain(|_| {
            places.next().is_some_and(|(place, column)| (table & column) >> (1 << place) != table & !column)
        });
        self.set_table(self.table(gate, classes));
    }

    /// The gate's truth table over `self.inputs`, with any other variable false.
    fn table(&self, gate: &Gate<'_>, classes: &Classes) -> u16 {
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

impl Engine {
    pub(super) fn close_congruences(&mut self) -> Result<(), Stop> {
        let network = Network::extract(self)?;
        // Extraction may have used up the budget. Leave enough to hash each gate.
        self.simplifier.limit =
            self.simplifier.limit.max(self.statistics.ticks + 4 * u64::from(network.len()));
        let mut classes = Classes::new(self.variables.count());
        let mut pending: Buffer<u32> = (0..network.len()).rev().collect();
        // For the hash of a normal form: a gate that has had it, and its output there.
        let mut known: Map<u64, (u32, Literal)> = Map::default();
        known.reserve(pending.len());
        let mut normal = Normal { head: Literal::TRUE, function: Function::And, inputs: Buffer::new() };
        let mut domain = Buffer::new();
        while let Some(number) = pending.pop()
            && self.may_go_on(2)?
        {
            let gate = network.gate(number);
            normal.set(&gate, &classes);
            let hash = FxBuildHasher.hash_one((normal.function, &*normal.inputs));
            let (other, twin) = match *normal.inputs {
                [] => (number, Literal::FALSE),
                [input] => (number, input),
                _ => known.get(&hash).copied().unwrap_or_else(|| {
                    known.insert(hash, (number, normal.head));
                    (number, normal.head)
                }),
            };
            let pair = [normal.head, classes.leader(twin)];
            if pair[0] == pair[1] {
                continue;
            }
            domain.clear();
            let gates = [gate, network.gate(other)];
            domain.extend(gates.iter().flat_map(|gate| gate.inputs).map(|input| input.variable()));
            if self.prove_equivalent(pair, &domain, 1 << (2 * TABLE_INPUTS))? && self.refutation.is_none() {
                self.statistics.congruent_gates += 1;
                classes.merge(pair, |variable| pending.extend(network.readers(variable)));
            }
        }
        Ok(())
    }
}
