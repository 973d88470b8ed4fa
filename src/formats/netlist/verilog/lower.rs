//! Turns checked expressions into gates. The terms are in postfix order, so a stack machine evaluates them: each value
//! on the stack is a vector of wires, and each operator adds gates for its result.

use super::flat::{Driver, Flat, Wire, constant_wire};
use super::syntax::{Constant, Operator, Term};
use crate::base::Buffer;
use crate::circuit::GateKind::{Mux, Not, Or, Xor};

#[derive(Default)]
pub(super) struct Lowering {
    /// The values on the stack, each from its most significant bit. A concatenation therefore moves no bits.
    bits: Buffer<Wire>,
    /// Value `k` of the stack is `bits[bounds[k]..bounds[k + 1]]`.
    bounds: Buffer<usize>,
    /// The value of the current term, before it replaces its operands.
    result: Buffer<Wire>,
}

impl Lowering {
    /// The wires of an expression, least significant first. `scope` has the wire of each bit of the module.
    pub fn lower(&mut self, terms: &[Term], scope: &[Wire], flat: &mut Flat) -> &[Wire] {
        self.bits.clear();
        self.bounds.refill([0]);
        for &term in terms {
            let first = self.bounds.len() - 1 - term.operator.arity();
            self.apply(term, first, scope, flat);
            self.fit(self.bounds[first], term);
            self.bounds.truncate(first + 1);
            self.bounds.push(self.bits.len());
        }
        self.bits.reverse();
        &self.bits
    }

    /// Replaces the bits of the term's operands, which are the values from `first` on, by the bits of its value.
    fn apply(&mut self, term: Term, first: usize, scope: &[Wire], flat: &mut Flat) {
        let Lowering { bits, bounds, result } = self;
        let operand = |k: usize| &bits[bounds[first + k]..bounds[first + k + 1]];
        let pairs = |k: usize| operand(k).iter().zip(operand(k + 1)).map(|(&a, &b)| [a, b]);
        result.clear();
        match term.operator {
            Operator::Name(..) => unreachable!("names are resolved before expansion"),
            Operator::Bits(lowest) => {
                result.extend(scope[lowest as usize..][..term.own.width as usize].iter().rev().copied())
            }
            Operator::Constant(constant) => {
                // A constant without a size is padded to the width of its context.
                let width = if constant.sized { term.own.width } else { term.used.width };
                result.extend((0..width as usize).rev().map(|position| bit_of(constant, position, flat)));
            }
            Operator::Not => result.extend(operand(0).iter().map(|&bit| flat.gate(Not, &[bit]))),
            Operator::Reduce(kind) => result.push(flat.reduce(kind, operand(0))),
            Operator::Bitwise(kind) => result.extend(pairs(0).map(|pair| flat.gate(kind, &pair))),
            Operator::Compare(kind) => {
                result.extend(pairs(0).map(|pair| flat.gate(Xor, &pair)));
                let outcome = flat.reduce(kind, result);
                result.refill([outcome]);
            }
            Operator::Logical(kind) => {
                let truths = [0, 1].map(|k| flat.reduce(Or, operand(k)));
                result.push(flat.gate(kind, &truths));
            }
            Operator::Choose => {
                let condition = flat.reduce(Or, operand(0));
                result
                    .extend(pairs(1).map(|[then, otherwise]| flat.gate(Mux, &[condition, then, otherwise])));
            }
            Operator::Concatenate(_) => return,
            Operator::Replicate(copies) => (0..copies).for_each(|_| result.extend_from_slice(operand(0))),
        }
        bits.truncate(bounds[first]);
        bits.extend_from_slice(result);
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

/// The wire for a bit of a constant, counted from the least significant. The bits above those that were written are
/// x if the first digit is x or z, and else 0.
fn bit_of(constant: Constant, position: usize, flat: &mut Flat) -> Wire {
    let digits = &flat.source.digits[constant.digits.range()];
    let bit = digits.iter().nth_back(position).map_or(digits[0].map(|_| false), |&bit| bit);
    bit.map_or_else(|| flat.unnamed(Driver::Unknown), constant_wire)
}
