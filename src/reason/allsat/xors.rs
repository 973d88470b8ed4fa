//! The XOR gates that the search for a cover adds, so that one cube can stand for two. Each output is a new variable,
//! and all the defining clauses share one selector, so they can be removed afterwards.

use crate::base::{Buffer, Map};
use crate::engine::{Literal, Oracle};

/// An output and its operands, all positive.
type Definition = (Literal, [Literal; 2]);

pub(super) struct Xors {
    selector: Literal,
    /// In topological order: operands are defined before the gates that read them.
    definitions: Buffer<Definition>,
    outputs: Map<[Literal; 2], Literal>,
}

impl Xors {
    pub fn new(oracle: &mut Oracle) -> Xors {
        Xors { selector: oracle.new_selector(), definitions: Buffer::new(), outputs: Map::default() }
    }

    /// The definitions hold while this is assumed.
    pub fn selector(&self) -> Literal {
        self.selector
    }

    /// A literal that is true exactly if the two literals of `pair` differ.
    pub fn define(&mut self, oracle: &mut Oracle, pair: [Literal; 2]) -> Literal {
        let mut operands = pair.map(|literal| literal.variable().positive());
        operands.sort_unstable();
        let output = self.outputs.get(&operands).copied().unwrap_or_else(|| {
            let ([a, b], output) = (operands, oracle.new_selector());
            for clause in [[!output, a, b], [!output, !a, !b], [output, !a, b], [output, a, !b]] {
                oracle.add_clause(clause.into_iter().chain([!self.selector]));
            }
            self.definitions.push((output, operands));
            self.outputs.insert(operands, output);
            output
        });
        output.negated_if(pair[0].is_negative() != pair[1].is_negative())
    }

    /// The definitions that `literals` depend on, in order.
    pub fn needed_by(&self, literals: impl Iterator<Item = Literal>) -> Buffer<Definition> {
        let mut read = Map::default();
        literals.for_each(|literal| _ = read.insert(literal.variable(), ()));
        let mut needed = Buffer::new();
        for &(output, operands) in self.definitions.iter().rev() {
            if read.contains_key(&output.variable()) {
                operands.iter().for_each(|operand| _ = read.insert(operand.variable(), ()));
                needed.push((output, operands));
            }
        }
        needed.reverse();
        needed
    }

    /// Removes the definitions. The outputs are fixed so that they can be recycled, so no live clause may name one.
    pub fn retire(&self, oracle: &mut Oracle) {
        oracle.retire_selector(self.selector);
        self.definitions.iter().for_each(|&(output, _)| oracle.retire_selector(output));
    }
}
