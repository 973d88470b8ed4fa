//! All gates that the clauses hold, and who reads whom. A variable may have several, and they may form cycles.

use std::ops::ControlFlow;

use super::gates::{Function, Gate, GateFinder};
use super::occurrences::{Occurrences, Sides};
use crate::base::memory::Buffer;
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Table, Variable};

const NONE: u32 = u32::MAX;

pub(super) struct Network {
    /// Each with where its inputs end.
    gates: Buffer<(Literal, Function, u32)>,
    inputs: Buffer<Literal>,
    /// For each input: its gate, and the input before it that has the same variable.
    readings: Buffer<(u32, u32)>,
    last_reading: Table<Variable, u32>,
}

impl Network {
    /// It has only some of the gates if the ticks run out.
    pub fn extract(engine: &mut Engine) -> Result<Network, Stop> {
        let mut occurrences = Occurrences::new(engine)?;
        let (gates, inputs, readings) = Default::default();
        let mut network =
            Network { gates, inputs, readings, last_reading: Table::filled(engine.variables.count(), NONE) };
        let (mut finder, mut sides) = (GateFinder::new(engine.variables.count()), Sides::default());
        for variable in engine.variables.all() {
            let ticks = if engine.is_active(variable) {
                let ticks = occurrences.gather(engine, variable, &mut sides);
                _ = finder.find(&engine.arena, variable, &sides, |gate| network.add(gate));
                ticks + std::mem::take(&mut finder.ticks)
            } else {
                0
            };
            if !engine.may_go_on(ticks)? {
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
