//! Pins the search, so that a refactoring can show that it has not changed it.
//!
//! After a deliberate change of the search: `UPDATE_PINNED=1 cargo test --test library pinned`.

mod workloads;

use std::{env, fs};

use workloads::{HEADER, WORKLOADS, figures};

#[test]
fn the_search_is_as_pinned() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/library/pinned/figures.txt");
    let rows: Vec<String> = [HEADER.to_string()].into_iter().chain(WORKLOADS.map(figures)).collect();
    if env::var_os("UPDATE_PINNED").is_some() {
        fs::write(path, rows.join("\n") + "\n").unwrap();
    }
    let pinned = fs::read_to_string(path).unwrap();
    assert_eq!(pinned.lines().count(), rows.len());
    let changed: Vec<_> = pinned.lines().zip(&rows).filter(|(old, new)| old != new).collect();
    assert!(changed.is_empty(), "the search has changed ({HEADER}): {changed:#?}");
}
