//! The check for each kind of block.

use std::path::Path;

use super::blocks::Block;
use super::scratch::Scratch;

/// A script with one of these words is only parsed.
const NOT_RUN: &[&str] = &[
    // These build in release mode, or need what that build installs.
    "make",
    "cmake",
    "pkg-config",
    // These change the machine, or need the network.
    "sudo",
    "apt-get",
    "ldconfig",
    "usr",
    "opt",
    "git",
    "curl",
    "pip",
    // These need a Slurm cluster.
    "sbatch",
    "SBATCH",
];

/// The programs that a script may run beyond a shell, its usual tools, and the compilers.
const OUTSIDE_PROGRAMS: &[&str] = &["parallel", "jq", "yosys", "iverilog"];

const C_HEADERS: &str =
    "#include <stdio.h>\n#include <ipasir.h>\n#include <ipamir.h>\n#include <satcore.h>\n";

pub fn block(page: &str, block: &Block, scratch: &Scratch) -> Result<(), String> {
    match block.tag.split([' ', ',']).collect::<Vec<_>>()[..] {
        ["rust", ref attributes @ ..] => doctest(page, attributes),
        ["c"] => program("cc -std=c99 -x c", block, scratch),
        ["cpp"] => program("c++ -std=c++17 -x c++", block, scratch),
        ["sh"] => script(&block.text, None, block.runs, scratch),
        ["console"] => {
            let (commands, output): (Vec<_>, Vec<_>) =
                block.text.split_inclusive('\n').partition(|line| line.starts_with("$ "));
            let commands: String = commands.iter().map(|line| &line["$ ".len()..]).collect();
            script(&commands, Some(&output.concat()), block.runs, scratch)
        }
        [language] if !language.is_empty() && !block.runs => Ok(()),
        ["text", name] => sample(name, &block.text, scratch),
        _ => Err(format!("unknown fence '{}': tests/program/manual/mod.rs lists them", block.tag)),
    }
}

fn doctest(page: &str, attributes: &[&str]) -> Result<(), String> {
    if attributes.contains(&"ignore") {
        Err("an ignored block is neither compiled nor run".to_owned())
    } else if !include_str!("../../../src/lib.rs").contains(&format!("doc = include_str!(\"../{page}\")")) {
        Err("add the page to the doctests at the end of src/lib.rs".to_owned())
    } else {
        Ok(())
    }
}

fn program(compiler: &str, block: &Block, scratch: &Scratch) -> Result<(), String> {
    let source = if block.text.contains("int main(") {
        block.text.clone()
    } else {
        let (includes, body): (Vec<_>, Vec<_>) =
            block.text.split_inclusive('\n').partition(|line| line.starts_with("#include"));
        let includes = if includes.is_empty() { C_HEADERS.to_owned() } else { includes.concat() };
        format!("{includes}int main(void) {{\n{}}}\n", body.concat())
    };
    scratch.write("snippet", &source);
    // A snippet may name a result only to show it, so unused ones are allowed.
    let mut commands = format!(
        "{compiler} snippet -Wall -Wextra -Wno-unused -pedantic -Werror -Iinclude -Iinclude/compat -pthread \
         -Ltarget/release -lsatcore -Wl,-rpath,\"$PWD/target/release\" -o snippet.program\n"
    );
    if !block.runs {
        return scratch.run(&commands).map(drop);
    }
    commands += "./snippet.program";
    let comments = block.text.split("/* Output:\n").skip(1);
    let expected: String = comments.filter_map(|rest| Some(rest.split_once("*/")?.0)).collect();
    compare(&scratch.run(&commands)?, (!expected.is_empty()).then_some(&expected))
}

fn script(commands: &str, expected: Option<&str>, runs: bool, scratch: &Scratch) -> Result<(), String> {
    if runs && !names_any(commands, NOT_RUN) {
        compare(&scratch.run(commands)?, expected)
    } else {
        scratch.write("snippet", commands);
        scratch.run("bash -n snippet").map(drop)
    }
}

pub fn needs_outside_programs(block: &Block) -> bool {
    ["sh", "console"].contains(&&block.tag[..]) && names_any(&block.text, OUTSIDE_PROGRAMS)
}

fn names_any(commands: &str, names: &[&str]) -> bool {
    // A comment must not switch a block off.
    let code = commands.lines().map(|line| line.split_once("# ").map_or(line, |(code, _)| code));
    let mut words =
        code.flat_map(|line| line.split(|letter: char| !letter.is_alphanumeric() && letter != '-'));
    words.any(|word| names.contains(&word))
}

fn sample(name: &str, text: &str, scratch: &Scratch) -> Result<(), String> {
    let reader = match Path::new(name).extension().and_then(|extension| extension.to_str()) {
        Some("cnf" | "icnf") => "solve",
        Some("wcnf" | "opb") => "mincost",
        Some("aag" | "bench" | "blif" | "v") => "convert -o converted.aig",
        Some("delays") => "delay design.bench --delays",
        _ => return Err(format!("no subcommand is known to read {name}")),
    };
    scratch.write(name, text);
    let printed = scratch.run(&format!("satcore {reader} {name} 2>&1"))?;
    if printed.contains("warning") { Err(printed) } else { Ok(()) }
}

fn compare(printed: &str, expected: Option<&str>) -> Result<(), String> {
    match expected {
        Some(expected) if expected != printed => Err(format!("it printed\n{printed}instead of\n{expected}")),
        _ => Ok(()),
    }
}
