//! Turns checked expressions into gates. The terms are in postfix order, so a stack machine evaluates them: each value
//! on the stack is a vector of wires, and each operator adds gates for its result.

use std::iter::repeat_n;

use super::flat::{Driver, Flat, Wire, constant_wire};
use super::syntax::{Constant, Design, Expression, Operator, Term};
use crate::base::Buffer;
use crate::circuit::GateKind;

#[derive(Default)]
pub(super) struct Lowering {
    /// The values on the stack, each from its most significant bit. A concatenation therefore moves no bits.
    bits: Buffer<Wire>,
    /// Where each value starts in `bits`.
    starts: Buffer<usize>,
    /// The value of the current term, before it replaces its operands.
    result: Buffer<Wire>,
}

impl Lowering {
    /// The wires of an expression, least significant first. `scope` has the wire of each bit of the module.
    pub fn lower(
        &mut self,
        design: &Design,
        expression: Expression,
        scope: &[Wire],
        flat: &mut Flat,
    ) -> &[Wire] {
        self.bits.clear();
        self.starts.clear();
        for &term in &design.terms[expression.0.range()] {
            let start = self.apply(term, scope, flat);
            self.fit(start, term);
            self.starts.push(start);
        }
        self.bits.reverse();
        &self.bits
    }

    /// Takes the last `N` values off the stack, and returns where each starts.
    fn pop<const N: usize>(&mut self) -> [usize; N] {
        let rest = self.starts.len() - N;
        let starts = std::array::from_fn(|index| self.starts[rest + index]);
        self.starts.truncate(rest);
        starts
    }

    /// Replaces the operands of a term by its value, and returns where that starts.
    fn apply(&mut self, term: Term, scope: &[Wire], flat: &mut Flat) -> usize {
        self.result.clear();
        let start = match term.operator {
            Operator::Name(..) => unreachable!("names are resolved before expansion"),
            Operator::Bits(lowest) => {
                self.result.extend(scope[lowest as usize..][..term.own.width as usize].iter().rev().copied());
                self.bits.len()
            }
            Operator::Constant(constant) => {
                self.constant(constant, term.used.width, flat);
                self.bits.len()
            }
            Operator::Not => {
                let [start] = self.pop();
                self.result.extend(self.bits[start..].iter().map(|&bit| flat.gate(GateKind::Not, &[bit])));
                start
            }
            Operator::Reduce(kind) => {
                let [start] = self.pop();
                self.result.push(flat.reduce(kind, &self.bits[start..]));
                start
            }
            Operator::Bitwise(kind) => self.bitwise(kind, flat),
            Operator::Compare(kind) => {
                let start = self.bitwise(GateKind::Xor, flat);
                self.result[0] = flat.reduce(kind, &self.result);
                self.result.truncate(1);
                start
            }
            Operator::Logical(kind) => {
                let [left, right] = self.pop();
                let truths = [&self.bits[left..right], &self.bits[right..]]
                    .map(|bits| flat.reduce(GateKind::Or, bits));
                self.result.push(flat.gate(kind, &truths));
                left
            }
            Operator::Choose => {
                let [start, then, otherwise] = self.pop();
                let condition = flat.reduce(GateKind::Or, &self.bits[start..then]);
                let pairs = self.bits[then..otherwise].iter().zip(&self.bits[otherwise..]);
                self.result.extend(pairs.map(|(&a, &b)| flat.gate(GateKind::Mux, &[condition, a, b])));
                start
            }
            Operator::Concatenate(parts) => {
                self.starts.truncate(self.starts.len() + 1 - parts as usize);
                return self.pop::<1>()[0];
            }
            Operator::Replicate(copies) => {
                let [start] = self.pop();
                (0..copies).for_each(|_| self.result.extend_from_slice(&self.bits[start..]));
                start
            }
        };
        self.bits.truncate(start);
        self.bits.extend_from_slice(&self.result);
        start
    }

    fn bitwise(&mut self, kind: GateKind, flat: &mut Flat) -> usize {
        let [left, right] = self.pop();
        let pairs = self.bits[left..right].iter().zip(&self.bits[right..]);
        self.result.extend(pairs.map(|(&a, &b)| flat.gate(kind, &[a, b])));
        left
    }

    /// Pads a constant to its size, or to the width of its context if it has no size. The padding is x if the first
    /// digit is x or z, and else 0.
    fn constant(&mut self, constant: Constant, context: u32, flat: &mut Flat) {
        let digits = &flat.source.digits[constant.digits.range()];
        let width = if constant.sized { constant.shape.width } else { context } as usize;
        let filler = repeat_n(digits[0].map(|_| false), width.saturating_sub(digits.len()));
        let bits = filler.chain(digits[digits.len().saturating_sub(width)..].iter().copied());
        self.result.extend(bits.map(|bit| bit.map_or_else(|| flat.unnamed(Driver::Unknown), constant_wire)));
    }

    /// Cuts or extends the last value to the width of its context.
    fn fit(&mut self, start: usize, term: Term) {
        let (length, width) = (self.bits.len() - start, term.used.width as usize);
        if length > width {
            self.bits.copy_within(start + length - width.., start);
            self.bits.truncate(start + width);
        } else if length < width {
            let filler = if term.used.signed { self.bits[start] } else { constant_wire(false) };
            self.bits.resize(start + width, filler);
            self.bits[start..].rotate_left(length);
        }
    }
}
