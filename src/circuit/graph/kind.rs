//! The functions of the gates that netlists have and that users declare to the solver.

#[cfg(feature = "eda")]
use super::{Graph, Node};

/// The function of a gate. The first six kinds take any number of fan-ins.
///
/// As text, a kind has its name in BENCH, such as `NAND`, `BUFF`, `gnd` or `vdd`. Parsing accepts any letter case,
/// and also `BUF` and `INV`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumCount, strum::EnumString)]
#[strum(ascii_case_insensitive, serialize_all = "UPPERCASE")]
pub enum GateKind {
    /// All fan-ins are 1.
    And,
    /// Some fan-in is 0.
    Nand,
    /// Some fan-in is 1.
    Or,
    /// All fan-ins are 0.
    Nor,
    /// An odd number of fan-ins is 1.
    Xor,
    /// An even number of fan-ins is 1.
    Xnor,
    /// Its one fan-in.
    #[strum(to_string = "BUFF", serialize = "BUF")]
    Buf,
    /// The negation of its one fan-in.
    #[strum(to_string = "NOT", serialize = "INV")]
    Not,
    /// The second fan-in if the first is 1, else the third.
    Mux,
    /// The constant 0.
    #[strum(to_string = "gnd")]
    False,
    /// The constant 1.
    #[strum(to_string = "vdd")]
    True,
}

impl GateKind {
    /// The number of its fan-ins, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        match self {
            GateKind::False | GateKind::True => Some(0),
            GateKind::Buf | GateKind::Not => Some(1),
            GateKind::Mux => Some(3),
            _ => None,
        }
    }
}

#[cfg(feature = "eda")]
impl GateKind {
    /// The value with which one fan-in decides the gate's output, whatever the other fan-ins are.
    #[inline]
    pub(crate) fn controlling_value(self) -> Option<bool> {
        match self {
            GateKind::And | GateKind::Nand => Some(false),
            GateKind::Or | GateKind::Nor => Some(true),
            _ => None,
        }
    }

    /// Builds this function of `operands` in `graph`, as a balanced tree if there are many. Overwrites `operands`.
    pub(crate) fn make(self, graph: &mut Graph, operands: &mut [Node]) -> Node {
        use GateKind::*;
        type Join = fn(&mut Graph, Node, Node) -> Node;
        let (neutral, join): (Node, Join) = match self {
            And | Nand => (Node::TRUE, Graph::make_and),
            Or | Nor | Buf | Not | False | True => (Node::FALSE, Graph::make_or),
            Xor | Xnor => (Node::FALSE, Graph::make_xor),
            Mux => return graph.make_ite(operands[0], operands[1], operands[2]),
        };
        let mut stride = 1;
        while stride < operands.len() {
            for left in (0..operands.len() - stride).step_by(2 * stride) {
                operands[left] = join(graph, operands[left], operands[left + stride]);
            }
            stride *= 2;
        }
        operands.first().unwrap_or(&neutral).negated_if(matches!(self, Nand | Nor | Xnor | Not | True))
    }
}
