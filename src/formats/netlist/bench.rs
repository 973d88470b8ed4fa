//! Reads and writes BENCH, the format of the ISCAS and ITC benchmarks.
//!
//! Each line is `INPUT(NET)`, `OUTPUT(NET)` or `NET = GATE(NET, ...)`, and becomes one call of a [`NetlistBuilder`].

use std::io::{self, Write};

use super::shared::{Continuation, read_statements, without_comment};
use crate::base::{Buffer, Result};
use crate::circuit::{Dialect, Driver, GateKind, NetId, Netlist, NetlistBuilder};
use crate::formats::common::{Expected, Input, as_text, truncated};

fn gate_kind(word: &str) -> Option<GateKind> {
    word.parse().ok().filter(|&kind| kind != GateKind::Mux)
}

pub(super) const DIALECT: Dialect = Dialect::new(is_legal, false);

fn is_legal(character: char) -> bool {
    !character.is_whitespace() && !character.is_control() && !"(),=#".contains(character)
}

/// The text without its surrounding blanks, if that is a legal name of a net.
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

pub(super) fn read(input: &mut Input) -> Result<Netlist> {
    let (mut builder, mut nets) = (NetlistBuilder::new(input.name()), Buffer::new());
    read_statements(input, Continuation::None, |text, line| add(&mut builder, text, &mut nets, line))?;
    let netlist = builder.finish()?;
    // The format has no end mark. A file that is cut after an output or a flip-flop has an undefined net, which the
    // builder reports. This catches a cut before the first of them.
    if netlist.outputs().is_empty() && netlist.latches().is_empty() {
        let message = "the file has no output and no DFF, and may be cut short: expected OUTPUT(NET)";
        return Err(truncated(message));
    }
    Ok(netlist)
}

/// Adds one statement, or says what was expected in its place. `nets` is scratch space.
fn add(
    builder: &mut NetlistBuilder,
    text: &str,
    nets: &mut Buffer<NetId>,
    line: u64,
) -> Result<(), Expected> {
    const STATEMENT: &str = "INPUT(NET), OUTPUT(NET) or NET = GATE(NET, ...)";
    let statement = Statement::parse(text).ok_or(STATEMENT)?;
    let target = statement.target.map(|target| builder.net(target));
    nets.clear();
    for argument in statement.arguments.split(',').filter(|_| !statement.arguments.is_empty()) {
        nets.push(builder.net(name(argument).ok_or("names of nets with commas between them")?));
    }
    let is_table = statement.word.get(..3).is_some_and(|word| word.eq_ignore_ascii_case("LUT"));
    match (target, &nets[..]) {
        (None, &[net]) if statement.is("INPUT") => builder.input(net, line),
        (None, &[net]) if statement.is("OUTPUT") => builder.output(net, line),
        (None, _) => return Err(STATEMENT.into()),
        (Some(net), &[data]) if statement.is("DFF") => builder.latch(net, data, Some(false), line),
        (Some(_), _) if statement.is("DFF") => return Err("a DFF with one input".into()),
        (Some(net), &[data, ref controls @ ..]) if statement.is("DFFRSE") => {
            if controls != [builder.net("gnd"); 4] {
                let expected = "DFFRSE(NET, gnd, gnd, gnd, gnd): set, reset and enable are not supported";
                return Err(Expected::unsupported(expected));
            }
            builder.latch(net, data, Some(false), line);
        }
        (Some(net), fan_ins) if is_table => {
            add_table(builder, net, statement.word[3..].trim(), fan_ins, line)?
        }
        (Some(net), fan_ins) => {
            let kind = gate_kind(statement.word)
                .ok_or("AND, NAND, OR, NOR, XOR, XNOR, NOT, BUFF, LUT, DFF, gnd or vdd")?;
            if fan_ins.is_empty() && kind.arity() != Some(0) {
                return Err("a gate with inputs".into());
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
) -> Result<(), Expected> {
    const MOST_INPUTS: usize = 16;
    const TABLE: &str = "a LUT of up to 16 inputs, with 0x and a table of one bit for each row";
    let digits = table.strip_prefix("0x").or(table.strip_prefix("0X"));
    let digits = digits.filter(|digits| !digits.is_empty() && fan_ins.len() <= MOST_INPUTS).ok_or(TABLE)?;
    let mut inner = |kind, fan_ins: &[NetId]| builder.unnamed_gate(kind, fan_ins, line);
    let literals: Buffer<_> =
        fan_ins.iter().map(|&fan_in| [inner(GateKind::Not, &[fan_in]), fan_in]).collect();
    let (mut minterms, mut factors) = (Buffer::new(), Buffer::new());
    for (position, digit) in digits.chars().rev().enumerate() {
        let bits = digit.to_digit(16).ok_or(TABLE)?;
        for row in (0..4).filter(|bit| bits >> bit & 1 == 1).map(|bit| 4 * position + bit) {
            if row >> fan_ins.len() != 0 {
                return Err(TABLE.into());
            }
            factors.refill(literals.iter().enumerate().map(|(column, pair)| pair[row >> column & 1]));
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
        write!(out, "{} = {kind}", name(net))?;
        for (position, &fan_in) in fan_ins.iter().enumerate() {
            write!(out, "{}{}", if position == 0 { "(" } else { ", " }, name(fan_in))?;
        }
        writeln!(out, "{}", if fan_ins.is_empty() { "" } else { ")" })?;
    }
    Ok(())
}
