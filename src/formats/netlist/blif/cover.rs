//! Breaks the table of a `.names` into gates. A table that describes one gate, such as a NAND, becomes that gate, so
//! that faults and delays refer to what the author meant. Any other table becomes a sum of products.

use super::{Gate, Model};
use crate::base::Buffer;
use crate::circuit::GateKind;

/// A sum of products, or its negation.
pub(super) struct Cover {
    inputs: Buffer<u32>,
    output: u32,
    line: u64,
    /// The rows, one after the other, with a `0`, `1` or `-` for each input.
    cubes: Buffer<u8>,
    rows: usize,
    /// Whether the rows list where the output is 0.
    negated: bool,
}

impl Cover {
    pub fn new(inputs: Buffer<u32>, output: u32, line: u64) -> Cover {
        Cover { inputs, output, line, cubes: Buffer::new(), rows: 0, negated: false }
    }

    /// Adds a row, or says what was expected in its place.
    pub fn add_row(&mut self, row: &str) -> Result<(), String> {
        let (start, width) = (self.cubes.len(), self.inputs.len());
        self.cubes.extend(row.bytes().filter(|byte| !byte.is_ascii_whitespace()));
        let value = self.cubes.pop();
        let cube = &self.cubes[start..];
        let is_cube = cube.len() == width && cube.iter().all(|byte| b"01-".contains(byte));
        if !is_cube || !matches!(value, Some(b'0' | b'1')) {
            return Err(format!("a row with 0, 1 or - for each of {width} inputs, then 0 or 1"));
        }
        let negated = value == Some(b'0');
        if self.rows > 0 && negated != self.negated {
            return Err("all rows of a cover to end in the same value".into());
        }
        (self.rows, self.negated) = (self.rows + 1, negated);
        Ok(())
    }

    /// The columns that a row tests, each with the value that it asks for.
    fn literals(&self, row: usize) -> impl Iterator<Item = (usize, bool)> {
        let cube = &self.cubes[row * self.inputs.len()..][..self.inputs.len()];
        let tested = cube.iter().enumerate().filter(|&(_, &byte)| byte != b'-');
        tested.map(|(column, &byte)| (column, byte == b'1'))
    }

    /// If the rows describe a single gate, appends its fan-ins and returns its kind and the kind of its negation.
    fn as_gate(&self, fan_ins: &mut Buffer<u32>) -> Option<[GateKind; 2]> {
        use GateKind::*;
        let widths = || (0..self.rows).map(|row| self.literals(row).count());
        let literals = || (0..self.rows).flat_map(|row| self.literals(row));
        if self.rows == 0 {
            return Some([False, True]);
        } else if widths().any(|width| width == 0) {
            return Some([True, False]);
        }
        if let (2, cubes @ (b"1001" | b"0110" | b"0011" | b"1100")) = (self.rows, &self.cubes[..]) {
            fan_ins.extend_from_slice(&self.inputs);
            return Some(if cubes[0] == cubes[1] { [Xnor, Xor] } else { [Xor, Xnor] });
        }
        let (_, sign) = literals().next()?;
        if literals().any(|(_, other)| other != sign) || (self.rows > 1 && widths().any(|width| width > 1)) {
            return None;
        }
        fan_ins.extend(literals().map(|(column, _)| self.inputs[column]));
        Some(match (fan_ins.len(), self.rows, sign) {
            (1, _, true) => [Buf, Not],
            (1, _, false) => [Not, Buf],
            (_, 1, true) => [And, Nand],
            (_, 1, false) => [Nor, Or],
            (_, _, true) => [Or, Nor],
            (_, _, false) => [Nand, And],
        })
    }

    pub fn add_to(self, model: &mut Model) {
        let mut fan_ins = Buffer::new();
        let kinds = self.as_gate(&mut fan_ins).unwrap_or_else(|| self.expand(model, &mut fan_ins));
        self.add_gate(model, self.output, kinds[usize::from(self.negated)], &fan_ins);
    }

    /// Adds the inverters and ANDs of a sum of products, and returns the final gate as [`Cover::as_gate`] does.
    fn expand(&self, model: &mut Model, fan_ins: &mut Buffer<u32>) -> [GateKind; 2] {
        let mut negations: Buffer<Option<u32>> = Buffer::filled(self.inputs.len(), None);
        let mut factors = Buffer::new();
        for row in 0..self.rows {
            factors.refill(self.literals(row).map(|(column, sign)| {
                let input = self.inputs[column];
                let negation = || self.add_inner(model, GateKind::Not, &[input]);
                if sign { input } else { *negations[column].get_or_insert_with(negation) }
            }));
            match factors[..] {
                _ if self.rows == 1 => {
                    *fan_ins = factors;
                    return [GateKind::And, GateKind::Nand];
                }
                [only] => fan_ins.push(only),
                _ => fan_ins.push(self.add_inner(model, GateKind::And, &factors)),
            }
        }
        [GateKind::Or, GateKind::Nor]
    }

    fn add_inner(&self, model: &mut Model, kind: GateKind, fan_ins: &[u32]) -> u32 {
        let net = model.nets.number("");
        self.add_gate(model, net, kind, fan_ins);
        net
    }

    fn add_gate(&self, model: &mut Model, net: u32, kind: GateKind, fan_ins: &[u32]) {
        let start = model.fan_ins.len();
        model.fan_ins.extend_from_slice(fan_ins);
        model.gates.push(Gate { net, kind, fan_ins: start..model.fan_ins.len(), line: self.line });
    }
}
