//! Writes AIGER: breaks the gates of a circuit into ANDs, numbers those as the binary format requires, and prints them.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{Aig, translated};
use crate::base::{Buffer, Interner, Result, append, exhausted};
use crate::circuit::{Circuit, Gate, Graph, Node, made_legal};
use crate::formats::common::{OriginalBytes, write_varint};

impl Aig {
    /// The gates that the ports depend on. An XOR or an ITE takes three ANDs.
    pub fn from_circuit(circuit: &Circuit) -> Result<Aig> {
        let live = circuit.live_gates()?;
        let mut nodes = Buffer::filled(circuit.graph.size(), Node::FALSE);
        let mut size = 1;
        for source in circuit.ports.sources() {
            (nodes[source.index()], size) = (Node::at(size), size + 1);
        }
        let mut gates = Buffer::new();
        let mut and = |a: Node, b: Node| {
            if size == Graph::LIMIT {
                exhausted();
            }
            gates.push([a.max(b), a.min(b)]);
            size += 1;
            Node::at(size - 1)
        };
        for &node in &live {
            let translate = |operand| translated(&nodes, operand);
            let [condition, then, otherwise] = match circuit.graph.gate(node) {
                Gate::And([a, b]) => {
                    nodes[node.index()] = and(translate(a), translate(b));
                    continue;
                }
                Gate::Xor([a, b]) => [a, !b, b].map(translate),
                Gate::Ite(operands) => operands.map(translate),
                Gate::False | Gate::Input(_) => unreachable!("live gates have operands"),
            };
            let (first, second) = (and(condition, then), and(!condition, otherwise));
            nodes[node.index()] = !and(!first, !second);
        }
        Ok(Aig { ports: circuit.ports.translated(|node| translated(&nodes, node)), gates })
    }

    /// The binary format needs the higher operand of each gate first, which [`Aig::from_circuit`] ensures.
    pub fn write(&self, binary: bool, out: &mut impl Write) -> io::Result<()> {
        let Aig { ports, gates } = self;
        let (word, variables) = (if binary { "aig" } else { "aag" }, self.first_gate() - 1 + gates.len());
        let [inputs, latches, outputs] = [ports.inputs.len(), ports.latches.len(), ports.outputs.len()];
        write!(out, "{word} {variables} {inputs} {latches} {outputs} {}", gates.len())?;
        // Readers of the older format accept a header without these counts.
        match (ports.bad.len(), ports.constraints.len()) {
            (0, 0) => writeln!(out)?,
            (bad, 0) => writeln!(out, " {bad}")?,
            (bad, constraints) => writeln!(out, " {bad} {constraints}")?,
        }
        if !binary {
            ports.inputs.iter().try_for_each(|port| writeln!(out, "{}", port.node.bits()))?;
        }
        for latch in &ports.latches {
            if !binary {
                write!(out, "{} ", latch.node.bits())?;
            }
            match latch.reset.map_or(latch.node, Node::from) {
                reset if reset == Node::FALSE => writeln!(out, "{}", latch.next.bits())?,
                reset => writeln!(out, "{} {}", latch.next.bits(), reset.bits())?,
            }
        }
        for port in ports.outputs.iter().chain(&ports.bad).chain(&ports.constraints) {
            writeln!(out, "{}", port.node.bits())?;
        }
        for (index, operands) in (self.first_gate()..).zip(gates) {
            let (gate, [left, right]) = (Node::at(index).bits(), operands.map(Node::bits));
            if binary {
                write_varint((gate - left).into(), out)?;
                write_varint((left - right).into(), out)?;
            } else {
                writeln!(out, "{gate} {left} {right}")?;
            }
        }
        self.write_symbols(&mut OriginalBytes::new(out))
    }

    fn write_symbols(&self, out: &mut impl Write) -> io::Result<()> {
        let mut taken = Interner::default();
        self.ports.signals().filter_map(|(.., name)| name).for_each(|name| _ = taken.number(name));
        for (letter, position, _, name) in self.ports.signals() {
            let Some(mut name) = name.filter(|name| !name.is_empty()).map(Cow::Borrowed) else { continue };
            // A name with a line end, or with blanks around it, would not be read back as it is.
            if name.contains(['\n', '\r']) || name.trim_ascii() != name {
                name = made_legal(&name, |character| !character.is_whitespace()).into();
                while taken.find(&name).is_some() {
                    append(name.to_mut(), &format!("_{letter}{position}"));
                }
                taken.number(&name);
            }
            writeln!(out, "{letter}{position} {name}")?;
        }
        Ok(())
    }
}
