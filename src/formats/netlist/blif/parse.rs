//! Reads the models of a BLIF file.

use std::str::SplitAsciiWhitespace;

use super::cover::Cover;
use super::{Design, Direction, Instance, Latch, Model};
use crate::Result;
use crate::base::memory::{Buffer, owned};
use crate::formats::common::as_text;
use crate::formats::common::{Input, quoted, without_comment};

/// Commands for timing, area and attributes, which leave the function as it is.
const IGNORED: &str = "area attr attrib clock_event cname cycle default_input_arrival default_input_drive \
    default_max_input_load default_output_load default_output_required delay input_arrival input_drive \
    latch_order max_input_load output_load output_required param wire wire_load_slope and_gate_delay";

pub(super) fn parse(input: &mut Input) -> Result<Design> {
    let mut parser = Parser { design: Design::default(), section: Section::Outside, cover: None };
    let (mut statement, mut part) = (Buffer::new(), Buffer::new());
    while input.skip_space()?.is_some() {
        let line = input.line();
        statement.clear();
        while input.read_line(&mut part)? {
            let text = without_comment(&part);
            let continued = text.strip_suffix(b"\\");
            statement.extend_from_slice(continued.unwrap_or(text));
            if continued.is_none() {
                break;
            }
            statement.push(b' ');
        }
        let text = as_text(statement.trim_ascii());
        parser.statement(&text, line).map_err(|expected| {
            input.error_at(line, format!("found {}: expected {expected}", quoted(text.as_bytes())))
        })?;
    }
    if parser.section != Section::Outside || parser.design.models.is_empty() {
        // A cover that has lost its last rows is still a cover, so only `.end` shows that a file is whole.
        let offset = input.offset();
        return Err(input.error(format!(
            "the file ends at offset {offset}: expected '.end'; add it if nothing is missing"
        )));
    }
    Ok(parser.design)
}

#[derive(PartialEq)]
enum Section {
    Outside,
    Model,
    /// After the `.exdc` of the first model.
    DontCares,
    /// After the `.exdc` of another model, which is refused if it is used.
    Skipped,
}

struct Parser {
    design: Design,
    section: Section,
    /// The `.names` whose rows are being read.
    cover: Option<Cover>,
}

/// The errors of its methods say what was expected in place of the statement.
impl Parser {
    fn statement(&mut self, text: &str, line: u64) -> Result<(), String> {
        let mut words = text.split_ascii_whitespace();
        let Some(first) = words.next() else { return Ok(()) };
        let Some(command) = first.strip_prefix('.') else {
            return match &mut self.cover {
                Some(cover) => cover.add_row(text),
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
            // Its inputs can only be those of the circuit.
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

    fn model(&mut self) -> &mut Model {
        match &mut self.design.dont_cares {
            Some(network) if self.section == Section::DontCares => network,
            _ => self.design.models.last_mut().expect("a model has been started"),
        }
    }

    fn start_model(&mut self, name: &str) -> Result<(), String> {
        let number = self.design.names.number(name) as usize;
        if let Some(model) = self.design.models.get(number) {
            // The header may be repeated among the ports. After logic it starts a second file.
            let is_open = self.section == Section::Model && number + 1 == self.design.models.len();
            let has_logic = model.gates.len() + model.latches.len() + model.instances.len() > 0;
            return if is_open && !has_logic { Ok(()) } else { Err("only one model with this name".into()) };
        }
        self.design.models.push(Model::default());
        self.section = Section::Model;
        Ok(())
    }

    fn command(&mut self, command: &str, mut words: SplitAsciiWhitespace, line: u64) -> Result<(), String> {
        let model = self.model();
        match command {
            "inputs" | "input" | "clock" => {
                for net in words.map(|word| model.nets.number(word)) {
                    model.pins.insert(net, Direction::In);
                    let ports = if command == "clock" { &mut model.clocks } else { &mut model.inputs };
                    ports.push((net, line));
                }
            }
            "outputs" | "output" => {
                for net in words.map(|word| model.nets.number(word)) {
                    if !model.pins.contains_key(&net) {
                        model.pins.insert(net, Direction::Out);
                    }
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
                self.section =
                    if self.design.models.len() == 1 { Section::DontCares } else { Section::Skipped };
                if self.section == Section::DontCares {
                    self.design.dont_cares = Some(Model::default());
                }
            }
            // Its outputs have no driver, which is an error only if the model is used.
            "blackbox" => {}
            "attr" | "param" if words.next().is_some_and(|name| name.eq_ignore_ascii_case("init")) => {
                return Err(
                    "initial values in '.latch' and tables in '.names': no other 'init' is read".into()
                );
            }
            "param"
                if model.instances.last().is_some_and(|instance| instance.line > model.last_logic_line()) =>
            {
                return Err("an instance without parameters: write a model for each set of values".into());
            }
            "gate" | "mlatch" => {
                return Err("'.names' and '.latch': library cells are not supported, so unmap them first, as ABC's 'unmap' does".into());
            }
            "search" => {
                return Err("one file: '.search' is not supported, so append the other file's models".into());
            }
            "start_kiss" => {
                return Err("logic: state tables are not supported, so encode the states first".into());
            }
            _ if IGNORED.split(' ').any(|ignored| ignored == command) => {}
            _ => return Err(".model, .inputs, .outputs, .names, .latch, .subckt or .end".into()),
        }
        Ok(())
    }
}

impl Model {
    /// The line of the last cover or latch.
    fn last_logic_line(&self) -> u64 {
        let lines = [self.gates.last().map(|gate| gate.line), self.latches.last().map(|latch| latch.line)];
        lines.into_iter().flatten().max().unwrap_or(0)
    }
}

fn add_latch(model: &mut Model, words: &[&str], line: u64) -> Result<(), &'static str> {
    const LATCH: &str =
        "'.latch INPUT OUTPUT', then perhaps 're CLOCK' or 'fe CLOCK', then perhaps 0, 1, 2 or 3";
    let (clock, reset) = match *words {
        [_, _] => (None, "3"),
        [_, _, reset] => (None, reset),
        [_, _, edge, clock] => (Some((edge, clock)), "3"),
        [_, _, edge, clock, reset] => (Some((edge, clock)), reset),
        _ => return Err(LATCH),
    };
    let reset = match reset {
        "0" | "1" => Some(reset == "1"),
        "2" | "3" => None,
        _ => return Err(LATCH),
    };
    let clock = match clock {
        Some((edge, _)) if edge.len() != 2 => return Err(LATCH),
        Some((edge, clock)) => match edge.to_ascii_lowercase().as_str() {
            "re" | "fe" if clock == "NIL" => None,
            edge @ ("re" | "fe") => Some((model.nets.number(clock), edge == "re")),
            "ah" | "al" | "as" => {
                return Err(
                    "a flip-flop: level-sensitive and asynchronous latches are not supported, so rewrite them, as Yosys's 'clk2fflogic' does",
                );
            }
            _ => return Err(LATCH),
        },
        None => None,
    };
    let (data, net) = (model.nets.number(words[0]), model.nets.number(words[1]));
    model.latches.push(Latch { net, data, reset, clock, line });
    Ok(())
}
