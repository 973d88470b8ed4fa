//! Reads AIGER: the header, the ports and latches, the AND gates, and the symbol table.
//!
//! Memory grows with what the file holds, never with what its header claims. A binary file is already numbered as
//! [`Aig`] needs. An ASCII file may number and order its gates freely, so those are sorted and renumbered.

use std::fmt::Display;

use super::{Aig, translated};
use crate::base::{Buffer, Error, Map, Result, owned, to_vec, try_to_vec};
use crate::circuit::{Graph, Latch, Node, Port, Ports, topological_order};
use crate::formats::common::{
    Expected, Input, OnLine, as_text, malformed, parsed, quoted, too_large, truncated, unsupported,
};

/// The inputs of a binary file take no room in it, so the size of the file does not bound them.
const MOST_BINARY_INPUTS: u32 = 1 << 24;

const HEADER: &str = "'aig' or 'aag' and the counts M I L O A, then perhaps B C J F";

pub(crate) fn read(input: &mut Input) -> Result<Aig> {
    let (text, aig, definitions, uses) = Default::default();
    let mut reader = Reader { input, text, line: 0, binary: false, highest: 0, aig, definitions, uses };
    reader.body().and_then(|()| reader.symbols()).on_line(reader.line)?;
    Ok(reader.aig)
}

struct Reader<'a, 'input> {
    input: &'a mut Input<'input>,
    /// The line that was read last, and its number.
    text: Buffer<u8>,
    line: u64,
    binary: bool,
    /// The highest literal that the header allows.
    highest: u32,
    aig: Aig,
    /// ASCII only: for each variable, the position of its definition among all definitions, from 1.
    definitions: Map<usize, u32>,
    /// ASCII only: each literal that is read before its definition, with its line.
    uses: Buffer<(Node, u64)>,
}

impl Reader<'_, '_> {
    fn unexpected(&self, expected: &str) -> Error {
        Expected::from(expected).but_found(&self.text)
    }

    fn truncated(&self, expected: impl Display) -> Error {
        let offset = self.input.offset();
        truncated(format!("the file ends at offset {offset}: expected {expected}")).on_line(self.input.line())
    }

    /// Reads the next line that is not blank, if there is one.
    fn next_line(&mut self) -> Result<bool> {
        loop {
            self.line = self.input.line();
            let more = self.input.read_line(&mut self.text)?;
            if !more || !self.text.trim_ascii().is_empty() {
                return Ok(more);
            }
        }
    }

    fn lacks_line_end(&self) -> bool {
        self.input.line() == self.line
    }

    /// The numbers of this line, after `skipped` words. There must be from `least` to `N`, and missing ones are 0.
    fn numbers<const N: usize>(&self, skipped: usize, least: usize, expected: &str) -> Result<[u64; N]> {
        let (mut numbers, mut count) = ([0; N], 0);
        for word in self.text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).skip(skipped) {
            let (Some(place), Some(number)) = (numbers.get_mut(count), parsed(word)) else {
                return Err(self.unexpected(expected));
            };
            (*place, count) = (number, count + 1);
        }
        if count < least { Err(self.unexpected(expected)) } else { Ok(numbers) }
    }

    /// Reads a line of `least` to `N` literals.
    fn literals<const N: usize>(&mut self, least: usize, expected: &str) -> Result<[Node; N]> {
        if !self.next_line()? {
            return Err(self.truncated(expected));
        }
        let (numbers, highest) = (self.numbers::<N>(0, least, expected)?, u64::from(self.highest));
        if let Some(number) = numbers.iter().find(|&&number| number > highest) {
            return Err(malformed(format!("found literal {number}: the header allows at most {highest}")));
        }
        // A last line without a line end is accepted only if one more digit would make its last literal too large.
        let last = self.text.rsplit(u8::is_ascii_whitespace).next().and_then(parsed::<u64>);
        if self.lacks_line_end() && last.is_some_and(|last| last > 0 && 10 * last <= highest) {
            return Err(self.truncated("a line end, as the last literal may be cut short"));
        }
        Ok(numbers.map(|number| Node::from_bits(number as u32)))
    }

    /// Reads the header, and returns the counts of inputs, latches, outputs, gates, bad states and constraints.
    fn header(&mut self) -> Result<[u64; 6]> {
        self.input.skip_space()?;
        let start = self.input.offset();
        self.next_line()?;
        self.binary = self.text.get(..3).is_some_and(|word| word.eq_ignore_ascii_case(b"aig"));
        let [variables, inputs, latches, outputs, gates, bad, constraints, justice, fairness] =
            self.numbers(1, 5, HEADER)?;
        let defined = inputs.saturating_add(latches).saturating_add(gates);
        let (claimed, limit) = (defined.max(variables), Graph::LIMIT as u64);
        if justice > 0 || fairness > 0 {
            let remedy = "reduce it to safety first, as ABC's 'l2s' does";
            Err(unsupported(format!("liveness (justice and fairness) is not supported: {remedy}")))
        } else if defined >= limit || variables > i32::MAX as u64 {
            Err(too_large(format!("the header claims {claimed} variables: expected fewer than {limit}")))
        } else if defined > variables || (self.binary && defined != variables) {
            Err(malformed(format!("the header has M = {variables}, but I + L + A = {defined}")))
        } else if self.binary && inputs > MOST_BINARY_INPUTS.into() {
            let limit = MOST_BINARY_INPUTS;
            Err(too_large(format!("the header claims {inputs} inputs: expected at most {limit}")))
        } else if self.binary && self.input.offset() - start > self.text.len() as u64 + 1 {
            let message =
                "binary AIGER with CRLF line ends was damaged by a copy in text mode: copy it again";
            Err(malformed(message))
        } else if self.lacks_line_end() && variables > 0 {
            Err(self.truncated("a line end, as the header may be cut short"))
        } else {
            self.highest = 2 * variables as u32 + 1;
            self.skip_repeated_headers()?;
            Ok([inputs, latches, outputs, gates, bad, constraints])
        }
    }

    /// Skips exact copies of the header on the lines after it.
    fn skip_repeated_headers(&mut self) -> Result<()> {
        let is_copy = |line: &[u8], header: &[u8]| matches!(line.strip_prefix(header), Some(b"\n" | b"\r"));
        while is_copy(self.input.lookahead(self.text.len() + 1)?, &self.text) {
            self.next_line()?;
        }
        Ok(())
    }

    fn body(&mut self) -> Result<()> {
        let [inputs, latches, outputs, gates, bad, constraints] = self.header()?;
        for _ in 0..if self.binary { 0 } else { inputs } {
            self.definition::<1>(1, "the literal of an input")?;
        }
        let first_gate = 1 + (inputs + latches) as usize;
        let latches = (1 + inputs as usize..first_gate).map(|index| self.latch(Node::at(index)));
        self.aig.ports.latches = try_to_vec(latches)?;
        self.aig.ports.outputs = self.ports(outputs, "the literal of an output")?;
        self.aig.ports.bad = self.ports(bad, "the literal of a bad state")?;
        self.aig.ports.constraints = self.ports(constraints, "the literal of a constraint")?;
        if self.binary {
            self.binary_gates(first_gate, gates as usize)?;
        } else {
            self.ascii_gates(first_gate, gates as usize)?;
        }
        let inputs = (0..inputs as usize).map(|index| Port { node: Node::at(index + 1), name: None });
        self.aig.ports.inputs = to_vec(inputs);
        Ok(())
    }

    /// Like [`Reader::literals`], for a line of an ASCII file that defines its first literal.
    fn definition<const N: usize>(&mut self, least: usize, expected: &str) -> Result<[Node; N]> {
        let literals = self.literals(least, expected)?;
        let (literal, place) = (literals[0], self.definitions.len() as u32 + 1);
        if literal.is_negated() || literal == Node::FALSE {
            Err(self.unexpected("an even literal above 0 to be defined"))
        } else if self.definitions.insert(literal.index(), place).is_some() {
            Err(malformed(format!("literal {} is defined twice", literal.bits())))
        } else {
            Ok(literals)
        }
    }

    fn is_undefined(&self, literal: Node) -> bool {
        !self.binary && literal.index() > 0 && !self.definitions.contains_key(&literal.index())
    }

    /// Notes that the current line reads `literal`, so that a literal that stays undefined is reported with its line.
    fn used(&mut self, literal: Node) -> Node {
        if self.is_undefined(literal) {
            self.uses.push((literal, self.line));
        }
        literal
    }

    fn latch(&mut self, node: Node) -> Result<Latch> {
        let [own, next, reset] = if self.binary {
            let [next, reset] = self.literals(1, "a latch: its next state, then perhaps its reset")?;
            [node, next, reset]
        } else {
            self.definition(2, "a latch: its literal, its next state, then perhaps its reset")?
        };
        if self.lacks_line_end() && reset == Node::FALSE && !self.text.ends_with(b" 0") {
            return Err(self.truncated("a line end, as the latch may have lost its reset"));
        } else if reset.index() > 0 && reset != own {
            let expected = format!("a reset of 0, 1 or the latch's own literal {}", own.bits());
            return Err(self.unexpected(&expected));
        }
        let reset = (reset != own).then_some(reset == Node::TRUE);
        Ok(Latch { node, next: self.used(next), reset, name: None })
    }

    fn ports(&mut self, count: u64, expected: &str) -> Result<Vec<Port>> {
        let mut ports = Buffer::new();
        for _ in 0..count {
            let [literal] = self.literals(1, expected)?;
            ports.push(Port { node: self.used(literal), name: None });
        }
        Ok(ports.into_vec())
    }

    fn binary_gates(&mut self, first: usize, count: usize) -> Result<()> {
        for gate in (first..first + count).map(Node::at) {
            let left = self.operand(gate, gate, 1)?;
            let right = self.operand(gate, left, 0)?;
            self.aig.gates.push([left, right]);
        }
        Ok(())
    }

    /// Reads an operand of `gate`, which is stored as its distance below `base`, seven bits to a byte.
    #[inline]
    fn operand(&mut self, gate: Node, base: Node, least_distance: u64) -> Result<Node> {
        let (offset, gate, mut distance) = (self.input.offset(), gate.bits(), 0);
        for shift in (0..35).step_by(7) {
            let Some(byte) = self.input.read_byte()? else {
                return Err(self.truncated(format!("the operands of gate {gate}")));
            };
            distance |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                if (least_distance..=base.bits().into()).contains(&distance) {
                    return Ok(Node::from_bits(base.bits() - distance as u32));
                }
                break;
            }
        }
        let message = format!("gate {gate} is damaged at offset {offset}: expected an operand below it");
        Err(malformed(message).on_line(self.input.line()))
    }

    /// Reads gates in any order and with any numbers. Renumbers them first by their place among the definitions, which
    /// is dense, and then in topological order.
    fn ascii_gates(&mut self, first: usize, count: usize) -> Result<()> {
        let (mut gates, mut origins) = (Buffer::new(), Buffer::new());
        for _ in 0..count {
            let [gate, left, right] = self.definition(3, "the three literals of an AND gate")?;
            gates.push([self.used(left), self.used(right)]);
            origins.push((gate.bits(), self.line));
        }
        if let Some(&(literal, line)) = self.uses.iter().find(|(literal, _)| self.is_undefined(*literal)) {
            let message =
                format!("literal {} is undefined: expected an input, a latch or a gate", literal.bits());
            return Err(malformed(message).on_line(line));
        }
        let placed = |literal: Node| {
            let place = self.definitions.get(&literal.index()).map_or(0, |&place| place as usize);
            Node::at(place).negated_if(literal.is_negated())
        };
        gates.iter_mut().for_each(|operands| *operands = operands.map(placed));
        let operand = |place: u32, position: usize| {
            Some(gates[(place as usize).checked_sub(first)?].get(position)?.index() as u32)
        };
        let size = first + count;
        let order = topological_order(size, 0..size as u32, operand).map_err(|place| {
            let (literal, line) = origins[place as usize - first];
            malformed(format!("gate {literal} is on a combinational loop")).on_line(line)
        })?;
        let mut nodes = Buffer::filled(size, Node::FALSE);
        for (index, &place) in order.iter().enumerate() {
            nodes[place as usize] = Node::at(index);
        }
        let sorted = order[first..].iter().map(|&place| gates[place as usize - first]);
        self.aig.gates.extend(sorted.map(|operands| operands.map(|operand| translated(&nodes, operand))));
        self.aig.translate_sinks(|literal| translated(&nodes, placed(literal)));
        Ok(())
    }

    fn symbols(&mut self) -> Result<()> {
        const SYMBOL: &str =
            "a symbol such as 'i0 NAME' for a port that the header counts, or 'c' and comments";
        while self.next_line()? {
            let text = self.text.trim_ascii();
            if text[0].eq_ignore_ascii_case(&b'c') && !text.get(1).is_some_and(u8::is_ascii_digit) {
                // The rest is comments. They are still read, so that a decompressor gets to verify its checksum.
                while self.input.skip_space()?.is_some() {
                    self.input.skip_line()?;
                }
                break;
            }
            let (key, name) =
                text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
            match parsed(&key[1..]).and_then(|position| name_of(&mut self.aig.ports, key[0], position)) {
                Some(Some(_)) => return Err(malformed(format!("{} is named twice", quoted(key)))),
                Some(_) if name.is_empty() => {}
                Some(place) => *place = Some(owned(&as_text(name.trim_ascii()))),
                None => return Err(self.unexpected(SYMBOL)),
            }
            if self.lacks_line_end() && (self.binary || self.names_stop_early()) {
                return Err(self.truncated("a line end, as the symbols may be cut short"));
            }
        }
        Ok(())
    }

    /// Whether the first ports have names and all later ones have none. An editor may drop the last line end of an
    /// ASCII file, so that file counts as cut short only if its symbols also stop in this way.
    fn names_stop_early(&self) -> bool {
        let mut rest = self.aig.ports.signals().map(|(.., name)| name).skip_while(Option::is_some).peekable();
        rest.peek().is_some() && rest.all(|name| name.is_none())
    }
}

/// Where the name is stored that a symbol such as `i3` refers to.
fn name_of(ports: &mut Ports, kind: u8, position: usize) -> Option<&mut Option<String>> {
    let list = match kind.to_ascii_lowercase() {
        b'l' => return Some(&mut ports.latches.get_mut(position)?.name),
        b'i' => &mut ports.inputs,
        b'o' => &mut ports.outputs,
        b'b' => &mut ports.bad,
        b'c' => &mut ports.constraints,
        _ => return None,
    };
    Some(&mut list.get_mut(position)?.name)
}
