//! Reads the models of a BLIF file, one statement at a time. A statement is a command, which starts with a dot, or a
//! row of the `.names` before it.

use std::str::SplitAsciiWhitespace;

use super::cover::Cover;
use super::{Design, Direction, Instance, Latch, Model};
use crate::base::{Buffer, Result, owned};
use crate::formats::common::{Expected, Input, truncated};
use crate::formats::netlist::shared::{Continuation, read_statements};

/// Commands for timing, area and attributes, which leave the function as it is.
const IGNORED: &str = "area attr attrib clock_event cname cycle default_input_arrival default_input_drive \
    default_max_input_load default_output_load default_output_required delay input_arrival input_drive \
    latch_order max_input_load output_load output_required param wire wire_load_slope and_gate_delay";

pub(super) fn parse(input: &mut Input) -> Result<Design> {
    let mut parser = Parser { design: Design::default(), section: Section::Outside, cover: None };
    read_statements(input, Continuation::Backslash, |text, line| parser.statement(text, line))?;
    if parser.section != Section::Outside || parser.design.models.is_empty() {
        // A cover that has lost its last rows is still a cover, so only `.end` shows that a file is whole.
        let expected = "expected '.end'; add it if nothing is missing";
        return Err(truncated(format!("the file ends at offset {}: {expected}", input.offset())));
    }
    Ok(parser.design)
}

#[derive(PartialEq)]
enum Section {
    Outside,
    Model,
    /// After the `.exdc` of the first model.
    DontCares,
    /// After the `.exdc` of another model. Such a model is refused if it is instantiated, so its network is not needed.
    Skipped,
}

struct Parser {
    design: Design,
    section: Section,
    /// The `.names` whose rows are being read.
    cover: Option<Cover>,
}

impl Parser {
    fn statement(&mut self, text: &str, line: u64) -> Result<(), Expected> {
        let mut words = text.split_ascii_whitespace();
        let Some(first) = words.next() else { return Ok(()) };
        let Some(command) = first.strip_prefix('.') else {
            return match &mut self.cover {
                Some(cover) => Ok(cover.add_row(text)?),
                None if self.section == Section::Skipped => Ok(()),
                None => Err("a command, such as '.names'".into()),
            };
        };
        if let Some(cover) = self.cover.take() {
            cover.add_to(self.model());
        }
        let command: String = command.chars().take(40).map(|letter| letter.to_ascii_lowercase()).collect();
        match (command.as_str(), &self.section) {
            ("model", _) => return self.start_model(words.next().unwrap_or_default()),
            ("end", _) => self.section = Section::Outside,
            (_, Section::Skipped) => {}
            // The inputs of an `.exdc` network can only be those of the circuit.
            ("inputs" | "input", Section::DontCares) => {}
            ("latch" | "subckt" | "clock" | "exdc", Section::DontCares) => {
                return Err("only '.inputs', '.outputs' and '.names' after '.exdc'".into());
            }
            (_, Section::Outside) if !self.design.models.is_empty() => {
                return Err("'.model' after '.end'".into());
            }
            (command, section) => {
                if *section == Section::Outside {
                    self.start_model("")?;
                }
                self.command(command, words, line)?;
            }
        }
        Ok(())
    }

    /// The model or `.exdc` network that is being read.
    fn model(&mut self) -> &mut Model {
        match &mut self.design.dont_cares {
            Some(network) if self.section == Section::DontCares => network,
            _ => self.design.models.last_mut().expect("a model has been started"),
        }
    }

    fn start_model(&mut self, name: &str) -> Result<(), Expected> {
        let number = self.design.names.number(name) as usize;
        if let Some(model) = self.design.models.get(number) {
            // The `.model` line may be repeated among the ports. After logic, it is the start of a second file.
            let is_open = self.section == Section::Model && number + 1 == self.design.models.len();
            let has_logic = model.gates.len() + model.latches.len() + model.instances.len() > 0;
            return if is_open && !has_logic { Ok(()) } else { Err("only one model with this name".into()) };
        }
        self.design.models.push(Model::default());
        self.section = Section::Model;
        Ok(())
    }

    fn command(&mut self, command: &str, mut words: SplitAsciiWhitespace, line: u64) -> Result<(), Expected> {
        let model = self.model();
        match command {
            "inputs" | "input" | "clock" => {
                for net in words.map(|word| model.nets.number(word)) {
                    model.pins.insert(net, Direction::Input);
                    let ports = if command == "clock" { &mut model.clocks } else { &mut model.inputs };
                    ports.push((net, line));
                }
            }
            "outputs" | "output" => {
                for net in words.map(|word| model.nets.number(word)) {
                    // A net that is both an input and an output is driven from outside.
                    model.pins.insert(net, *model.pins.get(&net).unwrap_or(&Direction::Output));
                    model.outputs.push((net, line));
                }
            }
            "names" | "conn" | "barbuf" => {
                let mut nets: Buffer<u32> = words.map(|word| model.nets.number(word)).collect();
                let output = nets.pop().ok_or("the inputs and the output of a cover")?;
                let mut cover = Cover::new(nets, output, line);
                if command != "names" {
                    cover.add_row("1 1").map_err(|_| "two nets")?;
                }
                self.cover = Some(cover);
            }
            "latch" => add_latch(model, &words.take(6).collect::<Vec<_>>(), line)?,
            "subckt" => {
                let name = words.next().ok_or("the name of a model")?;
                let mut connections = Buffer::new();
                for word in words {
                    let connection = word.split_once('=').filter(|(_, net)| !net.is_empty());
                    let (pin, net) = connection.ok_or("connections such as PIN=NET")?;
                    connections.push((owned(pin), model.nets.number(net)));
                }
                model.instances.push(Instance { model: owned(name), connections, line });
            }
            "exdc" => {
                model.dont_cares_line = Some(line);
                self.section = Section::Skipped;
                if self.design.models.len() == 1 {
                    (self.section, self.design.dont_cares) = (Section::DontCares, Some(Model::default()));
                }
            }
            // The outputs of a black box have no driver, which is an error only if the model is instantiated.
            "blackbox" => {}
            _ => check_ignorable(model, command, words.next().unwrap_or_default())?,
        }
        Ok(())
    }
}

/// Accepts a command that does not change the function of `model`. `argument` is the word after the command.
fn check_ignorable(model: &Model, command: &str, argument: &str) -> Result<(), Expected> {
    let logic_line =
        model.gates.last().map(|gate| gate.line).max(model.latches.last().map(|latch| latch.line));
    let follows_instance = model.instances.last().map(|instance| instance.line) > logic_line;
    Err(Expected::unsupported(match command {
        "attr" | "param" if argument.eq_ignore_ascii_case("init") => {
            "initial values in '.latch' and tables in '.names': no other 'init' is read"
        }
        "param" if follows_instance => "an instance without parameters: write a model for each set of values",
        "gate" | "mlatch" => {
            "'.names' and '.latch': library cells are not supported, so unmap them first, as ABC's 'unmap' does"
        }
        "search" => "one file: '.search' is not supported, so append the other file's models",
        "start_kiss" => "logic: state tables are not supported, so encode the states first",
        _ if IGNORED.split(' ').any(|ignored| ignored == command) => return Ok(()),
        _ => return Err(".model, .inputs, .outputs, .names, .latch, .subckt or .end".into()),
    }))
}

fn add_latch(model: &mut Model, words: &[&str], line: u64) -> Result<(), Expected> {
    const LATCH: &str =
        "'.latch INPUT OUTPUT', then perhaps 're CLOCK' or 'fe CLOCK', then perhaps 0, 1, 2 or 3";
    let (clocking, reset) = match *words {
        [_, _] | [_, _, _, _] => (&words[2..], "3"),
        [_, _, ref clocking @ .., reset] if clocking.len() < 3 => (clocking, reset),
        _ => return Err(LATCH.into()),
    };
    let reset = match reset {
        "0" | "1" => Some(reset == "1"),
        "2" | "3" => None,
        _ => return Err(LATCH.into()),
    };
    let is = |known: &str| clocking[0].eq_ignore_ascii_case(known);
    let clock = match *clocking {
        [] => None,
        [_, clock] if is("re") || is("fe") => (clock != "NIL").then(|| (model.nets.number(clock), is("re"))),
        _ if is("ah") || is("al") || is("as") => {
            return Err(Expected::unsupported(
                "a flip-flop: level-sensitive and asynchronous latches are not supported, \
                 so rewrite them, as Yosys's 'clk2fflogic' does",
            ));
        }
        _ => return Err(LATCH.into()),
    };
    let (data, net) = (model.nets.number(words[0]), model.nets.number(words[1]));
    model.latches.push(Latch { net, data, reset, clock, line });
    Ok(())
}
