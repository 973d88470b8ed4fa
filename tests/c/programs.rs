//! Compiles every program in `ffi-tests/` and `c-examples/`, and runs it on the shared and the static library.
//!
//! A program passes if it exits with 0, leaves standard error empty, and prints exactly the lines of its
//! closing `/* Output:` comment, or nothing if it has none. It has a stack of 64 KB.
//! `VALGRIND=1` runs all of them under valgrind instead.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::common::c_library::c_library;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Valgrind would itself run out of memory in these, or take their `malloc` away.
const WITHOUT_MEMORY: [&str; 2] = ["out_of_memory.c", "failing_malloc.c"];
/// Most of the time under valgrind would go to these.
const SLOW: [&str; 1] = ["threads.c"];

#[derive(Clone, Copy, PartialEq)]
enum Runner {
    SmallStack,
    Valgrind,
}

#[test]
fn ffi_tests_pass() {
    run_all(&programs_in("ffi-tests"), "ffi-tests", usual_runner());
}

#[test]
fn c_examples_print_what_they_say() {
    run_all(&programs_in("c-examples"), "c-examples", usual_runner());
}

#[test]
#[ignore = "needs valgrind"]
fn valgrind_finds_no_fault_in_the_quick_tests() {
    let mut sources = programs_in("ffi-tests");
    sources.retain(|source| !SLOW.iter().any(|name| source.ends_with(name)));
    run_all(&sources, "valgrind", Runner::Valgrind);
}

fn usual_runner() -> Runner {
    if env::var_os("VALGRIND").is_some() { Runner::Valgrind } else { Runner::SmallStack }
}

fn programs_in(folder: &str) -> Vec<PathBuf> {
    let mut sources: Vec<PathBuf> = (fs::read_dir(Path::new(ROOT).join(folder)).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "c" || extension == "cpp"))
        .collect();
    sources.sort();
    assert!(!sources.is_empty(), "{folder} holds no program");
    sources
}

fn run_all(sources: &[PathBuf], scratch: &str, runner: Runner) {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join(scratch);
    fs::create_dir_all(&scratch).unwrap();
    let failures: Vec<String> = (sources.iter())
        .filter(|source| {
            runner != Runner::Valgrind || !WITHOUT_MEMORY.iter().any(|name| source.ends_with(name))
        })
        .filter_map(|source| {
            Some(format!("{}: {}", source.display(), check(source, &scratch, runner).err()?))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn check(source: &Path, scratch: &Path, runner: Runner) -> Result<(), String> {
    let text = fs::read_to_string(source).unwrap();
    let expected =
        text.split_once("/* Output:\n").map_or("", |(_, rest)| rest.trim_end().trim_end_matches("*/"));
    let compiler = compiler_for(source);
    let object = scratch.join(source.file_name().unwrap()).with_extension("o");
    run(compiler.to_command().arg("-c").arg(source).arg("-o").arg(&object))?;

    // Both hold the same code, so one is enough for valgrind.
    let libraries = ["libsatcore.so", "libsatcore.a"];
    for library in &libraries[..if runner == Runner::Valgrind { 1 } else { 2 }] {
        let program = object.with_extension("program");
        run((compiler.to_command().arg(&object).arg(c_library(library)))
            .args(["-Wl,--gc-sections,--strip-debug", "-lpthread", "-ldl", "-lm", "-o"])
            .arg(&program))?;
        let printed = run(command(runner, &program).current_dir(scratch).env_clear())
            .map_err(|failure| format!("with {library}: {failure}"))?;
        if printed != expected {
            return Err(format!("with {library} it printed\n{printed}instead of\n{expected}"));
        }
    }
    Ok(())
}

fn command(runner: Runner, program: &Path) -> Command {
    if runner == Runner::SmallStack {
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -s 64 && exec \"$0\""]).arg(program);
        return shell;
    }
    let mut command = Command::new("valgrind");
    command.args([
        "-q",
        "--error-exitcode=1",
        "--fair-sched=yes",
        "--leak-check=full",
        "--show-leak-kinds=definite",
    ]);
    command.arg("--errors-for-leak-kinds=definite").arg(program);
    command
}

fn compiler_for(source: &Path) -> cc::Tool {
    let is_cpp = source.extension().is_some_and(|extension| extension == "cpp");
    cc::Build::new()
        .cargo_metadata(false)
        .emit_rerun_if_env_changed(false)
        .target(env!("BUILD_TARGET"))
        .host(env!("BUILD_TARGET"))
        .opt_level(0)
        .debug(false)
        .cpp(is_cpp)
        .std(if is_cpp { "c++17" } else { "c99" })
        .include(Path::new(ROOT).join("include"))
        .include(Path::new(ROOT).join("include/compat"))
        .warnings(true)
        .warnings_into_errors(true)
        .flag("-pedantic")
        .get_compiler()
}

/// Returns what a command printed, if it succeeded without a complaint.
fn run(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() || !output.stderr.is_empty() {
        return Err(format!("{}\n{}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
