//! All gates that can be found in the clauses, with the readers of each variable. This is no circuit yet: a variable
//! may be the output of several gates, and gates may form cycles.

use std::ops::ControlFlow;

use super::gates::{Function, Gate, GateFinder};
use super::round::Round;
use crate::base::{Buffer, Scratch, Stop};
use crate::engine::formula::{Literal, ScratchTable, Sides, Variable};

const NONE: u32 = u32::MAX;

/// Gates are numbered from 0. The lists are not in the scratch arena, where growing would copy them and delay a stop.
pub(super) struct Network<'s> {
    /// The output and the function of each gate, and where its inputs end in `inputs`.
    gates: Buffer<(Literal, Function, u32)>,
    inputs: Buffer<Literal>,
    /// A linked list of each variable's readers. For each entry of `inputs` this has its gate, and the entry before it
    /// with the same variable.
    readings: Buffer<(u32, u32)>,
    last_reading: ScratchTable<'s, Variable, u32>,
}

impl<'s> Network<'s> {
    /// If the technique's ticks run out, the network has only some of the gates.
    pub fn extract(round: &mut Round<'_>, scratch: &'s Scratch) -> Result<Network<'s>, Stop> {
        let mut occurrences = round.occurrences()?;
        let variables = round.formula.variables();
        let mut network = Network {
            gates: Buffer::new(),
            inputs: Buffer::new(),
            readings: Buffer::new(),
            last_reading: variables.table(scratch, NONE),
        };
        let (mut finder, mut sides) = (GateFinder::new(variables, scratch), Sides::default());
        for variable in variables.all() {
            let mut ticks = 0;
            if round.formula.is_active(variable) {
                ticks = occurrences.gather(round.formula, variable, &mut sides);
                _ = finder.find(round.formula.arena(), variable, &sides, |gate| network.add(gate));
            }
            if !round.may_go_on(ticks + finder.take_ticks())? {
                break;
            }
        }
        Ok(network)
    }

    fn add(&mut self, Gate { head, function, inputs }: Gate<'_>) -> ControlFlow<()> {
        if self.inputs.len() + inputs.len() >= NONE as usize {
            return ControlFlow::Break(());
        }
        for &input in inputs {
            let earlier =
                std::mem::replace(&mut self.last_reading[input.variable()], self.inputs.len() as u32);
            self.readings.push((self.gates.len() as u32, earlier));
            self.inputs.push(input);
        }
        self.gates.push((head, function, self.inputs.len() as u32));
        ControlFlow::Continue(())
    }

    pub fn len(&self) -> u32 {
        self.gates.len() as u32
    }

    pub fn gate(&self, number: u32) -> Gate<'_> {
        let start = number.checked_sub(1).map_or(0, |before| self.gates[before as usize].2);
        let (head, function, end) = self.gates[number as usize];
        Gate { head, function, inputs: &self.inputs[start as usize..end as usize] }
    }

    /// The numbers of the gates that have the variable as an input.
    pub fn readers(&self, variable: Variable) -> impl Iterator<Item = u32> {
        let reading = |input: u32| self.readings.get(input as usize);
        std::iter::successors(reading(self.last_reading[variable]), move |last| reading(last.1))
            .map(|reading| reading.0)
    }
}
