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
