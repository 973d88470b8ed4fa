//! The headers in `include/` agree with the source and with the shared library.

use std::{env, fs};

#[cfg(target_os = "linux")]
use crate::common::c_library::c_library;

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/satcore.h"));

#[test]
fn satcore_h_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/include/satcore.h");
    assert!(GENERATED.contains("satcore_solve("), "cbindgen failed: see the build script's warning");
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write(path, GENERATED).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap().lines().eq(GENERATED.lines()),
        "include/satcore.h is stale. Refresh it with: UPDATE_HEADER=1 cargo test --test c header"
    );
}

#[test]
fn satcore_h_reads_in_the_order_of_use() {
    let first_function =
        GENERATED.lines().find(|line| line.starts_with(char::is_alphabetic) && line.contains('('));
    assert_eq!(first_function, Some("satcore_solver *satcore_new(void);"));

    // A macro or a type stands in the section of the functions that it serves.
    let landmarks = [
        "satcore_add_clause(",
        "#define SATCORE_SAT ",
        "satcore_solve(",
        "satcore_model_value(",
        "#define SATCORE_ERROR_BUSY ",
        "satcore_set_limits(",
        "(*satcore_terminate_callback)",
        "satcore_set_option(",
        "satcore_new_group(",
        "satcore_minimal_core(",
        "satcore_start_proof_path(",
        "} satcore_propagator;",
        "satcore_solve_with(",
        "satcore_declare_gate(",
        "satcore_justify(",
        "typedef int32_t satcore_node;",
        "satcore_new_circuit(",
        "satcore_encoder_new(",
        "satcore_minimize(",
        "satcore_start_enumeration(",
        ". Checking =",
        "satcore_read_cnf(",
        " (eda) =",
        "satcore_read_netlist(",
        "#define SATCORE_BMC_SAFE ",
        "satcore_bmc(",
        "satcore_cec(",
        "satcore_atpg(",
        "satcore_delay(",
        "satcore_decoder(",
        ". Shards (eda) =",
    ];
    let position =
        |landmark| GENERATED.find(landmark).unwrap_or_else(|| panic!("satcore.h lacks {landmark}"));
    for pair in landmarks.windows(2) {
        assert!(position(pair[0]) < position(pair[1]), "{} must come before {}", pair[0], pair[1]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_shared_library_exports_the_declared_functions_and_nothing_else() {
    use std::collections::BTreeSet;
    use std::process::Command;

    let library = c_library("libsatcore.so");
    let listing = Command::new("nm").args(["-D", "--defined-only"]).arg(library).output().expect("nm runs");
    let listing = String::from_utf8(listing.stdout).unwrap();
    let exported: BTreeSet<_> = listing.lines().filter_map(|line| line.split(' ').next_back()).collect();

    let headers = [GENERATED, include_str!("../../include/ipasir.h"), include_str!("../../include/ipamir.h")];
    let declared: BTreeSet<_> = (headers.iter().flat_map(|header| header.lines()))
        .filter(|line| line.starts_with(char::is_alphabetic))
        .filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next())
        .filter(|name| ["ipasir_", "ipamir_", "satcore_"].iter().any(|prefix| name.starts_with(prefix)))
        .collect();
    assert_eq!(exported, declared);
}

/// A call through such a name would go to whichever IPASIR solver the program has loaded first.
#[test]
#[cfg(target_os = "linux")]
fn nothing_calls_a_name_that_another_solver_may_export() {
    let mut listing = std::process::Command::new("objdump");
    let relocations = listing.arg("-R").arg(c_library("libsatcore.so")).output().expect("objdump runs");
    let relocations = String::from_utf8(relocations.stdout).unwrap();
    assert!(relocations.contains("malloc"));
    let wrappers =
        [include_str!("../../include/satcore.hpp"), include_str!("../../include/compat/ccadical.h")];
    for text in wrappers.into_iter().chain([&relocations[..]]) {
        let is_use = |line: &&str| ["ipasir_", "ipamir_"].iter().any(|name| line.contains(name));
        assert_eq!(text.lines().filter(|line| !line.starts_with(" * ")).find(is_use), None);
    }
}
