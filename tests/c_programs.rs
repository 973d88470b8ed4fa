//! Compiles every program in `ffi-tests/` and `c-examples/`, and runs it on the shared and the static library.
//!
//! A program passes if it exits with 0, leaves standard error empty, and prints exactly the lines of its
//! closing `/* Output:` comment, or nothing if it has none. `VALGRIND=1` runs it under valgrind.
#![cfg(all(feature = "capi", target_os = "linux"))]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn ffi_tests_pass() {
    run_folder("ffi-tests");
}

#[test]
fn c_examples_print_what_they_say() {
    run_folder("c-examples");
}

fn run_folder(folder: &str) {
    let mut sources: Vec<PathBuf> = (fs::read_dir(Path::new(ROOT).join(folder)).unwrap())
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "c" || extension == "cpp"))
        .collect();
    sources.sort();
    assert!(!sources.is_empty(), "{folder} holds no program");

    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
    fs::create_dir_all(&scratch).unwrap();
    let failures: Vec<String> = (sources.iter())
        .filter_map(|source| Some(format!("{}: {}", source.display(), check(source, &scratch).err()?)))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn check(source: &Path, scratch: &Path) -> Result<(), String> {
    let text = fs::read_to_string(source).unwrap();
    let expected =
        text.split_once("/* Output:\n").map_or("", |(_, rest)| rest.trim_end().trim_end_matches("*/"));
    let compiler = compiler_for(source);
    let object = scratch.join(source.file_name().unwrap()).with_extension("o");
    run(compiler.to_command().arg("-c").arg(source).arg("-o").arg(&object))?;

    // Cargo builds all three kinds of the library beside the test programs.
    for library in ["libsatcore.so", "libsatcore.a"] {
        let program = object.with_extension("program");
        run((compiler.to_command().arg(&object).arg(env::current_exe().unwrap().with_file_name(library)))
            .args(["-Wl,--gc-sections,--strip-debug", "-lpthread", "-ldl", "-lm", "-o"])
            .arg(&program))?;
        let printed = run(runner(&program).current_dir(scratch).env_clear())
            .map_err(|failure| format!("with {library}: {failure}"))?;
        if printed != expected {
            return Err(format!("with {library} it printed\n{printed}instead of\n{expected}"));
        }
    }
    Ok(())
}

fn runner(program: &Path) -> Command {
    // Valgrind would itself run out of memory under that program's limit.
    if env::var_os("VALGRIND").is_none() || program.ends_with("out_of_memory.program") {
        return Command::new(program);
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
