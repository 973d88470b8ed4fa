//! The C ABI only grows: the headers still say all that `abi.txt` records.
//!
//! `c_header.rs` ties the headers to the source and to the symbols that the library exports.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const HEADERS: [&str; 3] = ["ipasir.h", "ipamir.h", "satcore.h"];
/// Marks the size of a struct whose first field tells the library how much of it the caller knows.
const MAY_GROW: &str = ", may grow";

#[test]
fn the_headers_agree_with_the_record() {
    let path = Path::new(ROOT).join("tests/c/abi.txt");
    let record = fs::read_to_string(&path).unwrap();
    let recorded: Vec<_> = record.lines().filter(|line| !line.starts_with('#')).collect();
    let facts = facts_of_the_headers();
    let current: Vec<_> = facts.lines().collect();

    // A struct that may grow cannot shrink unnoticed, since each of its fields has a line.
    let mut lost = recorded.clone();
    lost.retain(|line| !current.contains(line) && !line.ends_with(MAY_GROW));
    assert!(lost.is_empty(), "compiled clients rely on these, now changed or gone:\n{}", lost.join("\n"));

    let mut added = current;
    added.retain(|line| !recorded.contains(line));
    for line in &added {
        assert!(!lies_in_padding(line, &recorded), "compiled clients leave these bytes undefined:\n{line}");
    }
    let added: String = added.iter().flat_map(|line| [line, "\n"]).collect();
    if env::var_os("UPDATE_ABI").is_some() {
        fs::write(&path, format!("{}\n{added}", record.trim_end())).unwrap();
    } else {
        assert!(added.is_empty(), "{added}Record these additions with: UPDATE_ABI=1 cargo test --test c abi");
    }
}

/// Is this a field that starts within a recorded size of its struct?
fn lies_in_padding(line: &str, recorded: &[&str]) -> bool {
    let number = |word: &str| word.trim_end_matches([',', ':']).parse::<usize>().unwrap();
    let ["field", name, "at", offset, ..] = line.split(' ').collect::<Vec<_>>()[..] else { return false };
    let start = format!("struct {name} size ");
    let mut sizes = recorded.iter().filter_map(|line| line.strip_prefix(&start)?.split(' ').next());
    sizes.any(|size| number(offset) < number(size))
}

/// One fact a line, printed by a C program because only a compiler knows values and layouts.
fn facts_of_the_headers() -> String {
    let include = Path::new(ROOT).join("include");
    let mut program = HEADERS.map(|header| format!("#include <{header}>\n")).concat() + "int main(void) {\n";
    for header in HEADERS {
        let text = without_comments(&fs::read_to_string(include.join(header)).unwrap());
        program.extend(text.lines().filter_map(print_constant));
        program.extend(declarations(&text).iter().map(|declaration| print_declaration(declaration)));
    }
    let directory = tempfile::tempdir().unwrap();
    let (source, executable) = (directory.path().join("facts.c"), directory.path().join("facts"));
    fs::write(&source, program + "}\n").unwrap();
    output_of(Command::new("cc").arg("-I").arg(include).arg(source).arg("-o").arg(&executable));
    output_of(&mut Command::new(executable))
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn print_constant(line: &str) -> Option<String> {
    let (name, _value) = line.strip_prefix("#define ")?.trim().split_once(' ')?;
    Some(format!("printf(\"constant {name} = %lld\\n\", (long long)({name}));\n"))
}

fn print_declaration(declaration: &str) -> String {
    let Some((_, body)) = declaration.split_once('{') else {
        let kind = if declaration.starts_with("typedef") { "" } else { "function " };
        return format!("puts(\"{kind}{}\");\n", without_parameter_names(declaration));
    };
    let (fields, name) = body.rsplit_once("} ").unwrap();
    let growth = if fields.starts_with(" size_t size;") { MAY_GROW } else { "" };
    let mut code = format!("printf(\"struct {name} size %zu{growth}\\n\", sizeof({name}));\n");
    for field in fields.trim().split_terminator(';').map(str::trim) {
        let up_to_member = field.split([')', '[']).next().unwrap();
        let member = up_to_member.rsplit([' ', '*']).next().unwrap();
        let field = without_parameter_names(field);
        code += &format!("printf(\"field {name} at %zu: {field}\\n\", offsetof({name}, {member}));\n");
    }
    code
}

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some((before, after)) = text.split_once('/') {
        code += before;
        text = match after.as_bytes()[0] {
            b'*' => after.split_once("*/").unwrap().1,
            b'/' => &after[after.find('\n').unwrap()..],
            _ => {
                code.push('/');
                after
            }
        };
    }
    code + text
}

/// The top-level declarations, each on one line and without its semicolon.
fn declarations(text: &str) -> Vec<String> {
    let is_code = |line: &&str| !line.starts_with('#') && !["extern \"C\" {", "}"].contains(&line.trim());
    let words: Vec<_> = text.lines().filter(is_code).flat_map(str::split_whitespace).collect();
    let mut in_braces = false;
    let ends_declaration = |character| {
        in_braces = character == '{' || in_braces && character != '}';
        character == ';' && !in_braces
    };
    words.join(" ").split_terminator(ends_declaration).map(|part| part.trim().to_owned()).collect()
}

/// Renaming a parameter breaks no client.
fn without_parameter_names(declaration: &str) -> String {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let mut types = String::new();
    for piece in declaration.split_inclusive([',', ')']) {
        let Some(text) = piece.strip_suffix([',', ')']) else { return types + piece };
        let before_name = text.trim_end_matches(is_in_name);
        let is_void = before_name.ends_with('(');
        let names_the_declaration = types.is_empty() && text.find('(') == text.rfind("(*");
        types += if is_void || names_the_declaration { text } else { before_name.trim_end() };
        types += &piece[text.len()..];
    }
    types
}
