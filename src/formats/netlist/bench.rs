//! BENCH, the format of the ISCAS and ITC benchmarks.

use std::io::{self, Write};

use crate::Result;
use crate::base::memory::Buffer;
use crate::circuit::{Dialect, Driver, GateKind, NetId, Netlist, NetlistBuilder};
use crate::formats::common::as_text;
use crate::formats::common::{Input, quoted, without_comment};

/// The first word for a kind is the one that is written.
const GATES: [(&str, GateKind); 12] = [
    ("AND", GateKind::And),
    ("NAND", GateKind::Nand),
    ("OR", GateKind::Or),
    ("NOR", GateKind::Nor),
    ("XOR", GateKind::Xor),
    ("XNOR", GateKind::Xnor),
    ("BUFF", GateKind::Buf),
    ("BUF", GateKind::Buf),
    ("NOT", GateKind::Not),
    ("INV", GateKind::Not),
    ("gnd", GateKind::False),
    ("vdd", GateKind::True),
];

fn gate_kind(word: &str) -> Option<GateKind> {
    GATES.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|&(_, kind)| kind)
}

pub(super) const DIALECT: Dialect = Dialect { is_legal, has_multiplexers: false };

fn is_legal(character: char) -> bool {
    !character.is_whitespace() && !character.is_control() && !"(),=#".contains(character)
}

fn name(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|name| !name.is_empty() && name.chars().all(is_legal))
}

/// `TARGET = WORD(ARGUMENTS)`, where the target or the brackets may be missing.
struct Statement<'a> {
    target: Option<&'a str>,
    word: &'a str,
    arguments: &'a str,
}

impl<'a> Statement<'a> {
    fn parse(text: &'a str) -> Option<Statement<'a>> {
        let (target, call) = match text.split_once('=') {
            Some((target, call)) => (Some(name(target)?), call),
            None => (None, text),
        };
        let (word, arguments) = match call.split_once('(') {
            Some((word, rest)) => (word, rest.trim_end().strip_suffix(')')?),
            None => (call, ""),
        };
        Some(Statement { target, word: word.trim(), arguments: arguments.trim() })
    }

    fn is(&self, word: &str) -> bool {
        self.word.eq_ignore_ascii_case(word)
    }
}

/// Whether a file with this first line is BENCH. A DIMACS comment such as `c = 3 (three)` is not.
pub(super) fn starts_with(line: &[u8]) -> bool {
    let text = as_text(without_comment(line));
    let word = text.split('(').next().unwrap_or_default().trim();
    ["INPUT", "OUTPUT"].iter().any(|port| port.eq_ignore_ascii_case(word))
        || Statement::parse(&text).is_some_and(|statement| {
            statement.target.is_some() && (statement.is("DFF") || gate_kind(statement.word).is_some())
        })
}

pub(super) fn read(mut input: Input) -> Result<Netlist> {
    let mut builder = NetlistBuilder::new(input.name());
    let (mut bytes, mut nets) = (Buffer::new(), Buffer::new());
    while input.skip_space()?.is_some() {
        let line = input.line();
        input.read_line(&mut bytes)?;
        let text = as_text(without_comment(&bytes));
        if !text.is_empty() {
            add(&mut builder, &text, &mut nets, line).map_err(|expected| {
                input.error_at(line, format!("found {}: expected {expected}", quoted(text.as_bytes())))
            })?;
        }
    }
    let netlist = builder.finish()?;
    // The format has no end mark. Any cut after the first output or flip-flop leaves its net undefined.
    if netlist.outputs().is_empty() && netlist.latches().is_empty() {
        return Err(
            input.error("the file has no output and no DFF, and may be cut short: expected OUTPUT(NET)")
        );
    }
    Ok(netlist)
}

/// Adds one statement, or says what was expected in its place. `nets` is scratch space.
fn add(
    builder: &mut NetlistBuilder,
    text: &str,
    nets: &mut Buffer<NetId>,
    line: u64,
) -> Result<(), &'static str> {
    const STATEMENT: &str = "INPUT(NET), OUTPUT(NET) or NET = GATE(NET, ...)";
    let statement = Statement::parse(text).ok_or(STATEMENT)?;
    let target = statement.target.map(|target| builder.net(target));
    nets.clear();
    for argument in statement.arguments.split(',').filter(|_| !statement.arguments.is_empty()) {
        nets.push(builder.net(name(argument).ok_or("names of nets with commas between them")?));
    }
    match (target, &nets[..]) {
        (None, &[net]) if statement.is("INPUT") => builder.input(net, line),
        (None, &[net]) if statement.is("OUTPUT") => builder.output(net, line),
        (None, _) => return Err(STATEMENT),
        (Some(net), &[data]) if statement.is("DFF") => builder.latch(net, data, Some(false), line),
        (Some(_), _) if statement.is("DFF") => return Err("a DFF with one input"),
        (Some(net), &[data, ref controls @ ..]) if statement.is("DFFRSE") => {
            if controls != [builder.net("gnd"); 4] {
                return Err("DFFRSE(NET, gnd, gnd, gnd, gnd): set, reset and enable are not supported");
            }
            builder.latch(net, data, Some(false), line);
        }
        (Some(net), fan_ins)
            if statement.word.get(..3).is_some_and(|word| word.eq_ignore_ascii_case("LUT")) =>
        {
            add_table(builder, net, statement.word[3..].trim(), fan_ins, line)?;
        }
        (Some(net), fan_ins) => {
            let kind = gate_kind(statement.word)
                .ok_or("AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, LUT, DFF, gnd or vdd")?;
            if fan_ins.is_empty() && kind.arity() != Some(0) {
                return Err("a gate with inputs");
            }
            builder.gate(net, kind, fan_ins, line);
        }
    }
    Ok(())
}

/// Adds a truth table as the sum of its minterms. The first fan-in is the lowest bit of a row's number.
fn add_table(
    builder: &mut NetlistBuilder,
    net: NetId,
    table: &str,
    fan_ins: &[NetId],
    line: u64,
) -> Result<(), &'static str> {
    const MOST_INPUTS: usize = 16;
    const TABLE: &str = "a LUT of up to 16 inputs, with 0x and a table of one bit for each row";
    let digits = table.strip_prefix("0x").or(table.strip_prefix("0X"));
    let digits = digits.filter(|digits| !digits.is_empty() && fan_ins.len() <= MOST_INPUTS).ok_or(TABLE)?;
    let mut inner = |kind, fan_ins: &[NetId]| {
        let net = builder.anonymous();
        builder.gate(net, kind, fan_ins, line);
        net
    };
    let literals: Buffer<_> =
        fan_ins.iter().map(|&fan_in| [inner(GateKind::Not, &[fan_in]), fan_in]).collect();
    let (mut minterms, mut factors) = (Buffer::new(), Buffer::new());
    for (position, digit) in digits.chars().rev().enumerate() {
        let bits = digit.to_digit(16).ok_or(TABLE)?;
        for row in (0..4).filter(|bit| bits >> bit & 1 == 1).map(|bit| 4 * position + bit) {
            if row >> fan_ins.len() != 0 {
                return Err(TABLE);
            }
            factors.clear();
            factors.extend(literals.iter().enumerate().map(|(column, pair)| pair[row >> column & 1]));
            minterms.push(inner(GateKind::And, &factors));
        }
    }
    builder.gate(net, GateKind::Or, &minterms, line);
    Ok(())
}

/// Writes a netlist that was made for [`DIALECT`], and whose latches start at 0.
pub(super) fn write(netlist: &Netlist, outputs: &[NetId], out: &mut impl Write) -> io::Result<()> {
    let name = |net: NetId| netlist.name(net).unwrap_or_default();
    writeln!(out, "# {} inputs, {} outputs", netlist.inputs().len(), outputs.len())?;
    netlist.inputs().iter().try_for_each(|&net| writeln!(out, "INPUT({})", name(net)))?;
    outputs.iter().try_for_each(|&net| writeln!(out, "OUTPUT({})", name(net)))?;
    for latch in netlist.latches() {
        writeln!(out, "{} = DFF({})", name(latch.net), name(latch.data))?;
    }
    for net in netlist.nets() {
        let Driver::Gate(kind, fan_ins) = netlist.driver(net) else { continue };
        let (word, _) = GATES.iter().find(|(_, known)| *known == kind).expect("multiplexers are expanded");
        write!(out, "{} = {word}", name(net))?;
        for (position, &fan_in) in fan_ins.iter().enumerate() {
            write!(out, "{}{}", if position == 0 { "(" } else { ", " }, name(fan_in))?;
        }
        writeln!(out, "{}", if fan_ins.is_empty() { "" } else { ")" })?;
    }
    Ok(())
}
