//! Compiles or runs every fenced block of `README.md`, `CHANGELOG.md` and the pages under `docs/`, and follows their
//! links. The fence says how a block is checked:
//!
//! | Fence | Check |
//! |---|---|
//! | `rust` | `src/lib.rs` includes the page, so the block is a doctest. |
//! | `c`, `cpp` | Compiled, linked and run. Without a `main` it is the body of one. What it prints is compared with its `/* Output:` comments. |
//! | `c continued` | Appended to the C block before it, so that one program can be shown in parts. |
//! | `sh` | Run by bash. Every command must succeed, or give one of satcore's answers. |
//! | `console` | The same for its `$ ` lines. The other lines are exactly what those print. |
//! | `text NAME` | Saved as the file NAME, which the program must read without a warning. |
//!
//! A fence that ends in `(not run: REASON)` is only compiled or parsed, where its language allows. Any other
//! fence fails. The blocks of a page share a scratch folder, which starts with the files of `inputs.sh`.

mod blocks;
mod check;
mod links;
mod scratch;

use std::path::Path;
use std::{fs, thread};

use blocks::Block;
use scratch::Scratch;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn every_block_that_needs_only_satcore_works() {
    check_blocks(|block| !check::needs_outside_programs(block));
}

#[test]
#[ignore = "needs GNU Parallel, jq and Yosys"]
fn every_block_that_needs_other_programs_works() {
    check_blocks(check::needs_outside_programs);
}

#[test]
fn no_link_is_broken() {
    let broken: Vec<_> = (pages().into_iter())
        .map(|page| (links::broken(&page, &read(&page)), page))
        .filter(|(targets, _)| !targets.is_empty())
        .collect();
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn a_missing_file_or_heading_is_caught() {
    let text = "[a](install.md) [b](lost.md) [c](#glossary) [d](../README.md#lost) [e](https://example.org)";
    assert_eq!(links::broken("docs/README.md", text), ["lost.md", "../README.md#lost"]);
}

/// The paths of all pages, from the root of the repository.
fn pages() -> Vec<String> {
    let mut pages = vec!["README.md".to_owned(), "CHANGELOG.md".to_owned()];
    let mut folders = vec!["docs".to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(Path::new(ROOT).join(&folder)).unwrap().map(Result::unwrap) {
            let path = format!("{folder}/{}", entry.file_name().display());
            if entry.path().is_dir() {
                folders.push(path);
            } else if path.ends_with(".md") {
                pages.push(path);
            }
        }
    }
    pages.sort();
    pages
}

fn read(page: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(page)).unwrap()
}

fn check_blocks(is_chosen: fn(&Block) -> bool) {
    let pages = pages();
    let check = |page| failures_of(page, &read(page), is_chosen);
    let failures: Vec<String> = thread::scope(|scope| {
        let checks: Vec<_> = pages.iter().map(|page| scope.spawn(move || check(page.as_str()))).collect();
        checks.into_iter().flat_map(|check| check.join().unwrap()).collect()
    });
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn each_kind_of_bad_block_is_caught() {
    let cases = [
        ("", "words", "unknown fence"),
        ("text", "words", "unknown fence"),
        ("sh (not run: )", "true", "unknown fence"),
        ("rust", "let one = 1;", "src/lib.rs"),
        ("rust,ignore", "let one = 1;", "neither compiled nor run"),
        ("c (not run: a test)", "satcore_invented();", "satcore_invented"),
        ("cpp", "return 7;", "exit status: 7"),
        ("c", "puts(\"no\");\n/* Output:\nyes\n*/", "instead of"),
        ("c", "puts(\"1\");\n/* Output:\n1\n*/\n```\n```c continued\n/* Output:\n2\n*/", "instead of\n1\n2"),
        ("sh", "satcore --invented formula.cnf | cat\ntrue", "--invented"),
        ("sh", "make (", "syntax error"),
        ("console", "$ satcore -q -n formula.cnf\ns UNSATISFIABLE", "instead of"),
        ("text short.cnf", "p cnf 1 2\n1 0", "warning"),
    ];
    let page: String = cases.iter().map(|(fence, text, _)| format!("```{fence}\n{text}\n```\n")).collect();
    let failures = failures_of("bad.md", &page, |_| true);
    assert_eq!(failures.len(), cases.len(), "{failures:#?}");
    for (failure, (_, _, cause)) in failures.iter().zip(cases) {
        assert!(failure.contains(cause), "{failure} lacks {cause}");
    }
}

fn failures_of(page: &str, text: &str, is_chosen: fn(&Block) -> bool) -> Vec<String> {
    let scratch = Scratch::new();
    (blocks::find(text).iter())
        .filter(|block| is_chosen(block))
        .filter_map(|block| {
            Some(format!("{page}:{}: {}", block.line, check::block(page, block, &scratch).err()?))
        })
        .collect()
}
