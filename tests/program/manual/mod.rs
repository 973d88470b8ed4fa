//! Compiles or runs every fenced block of `README.md` and `docs/*.md`. The fence says how:
//!
//! | Fence | Check |
//! |---|---|
//! | `rust` | `src/lib.rs` includes the page, so the block is a doctest. |
//! | `c`, `cpp` | Compiled, linked and run. Without a `main` it is the body of one. A closing `/* Output:` comment is compared. |
//! | `sh` | Run by bash. Every command must succeed, or give one of satcore's answers. |
//! | `console` | The same for its `$ ` lines. The other lines are exactly what those print. |
//! | `text NAME` | Saved as the file NAME, which the program must read without a warning. |
//!
//! A fence that ends in `(not run: REASON)` is only compiled or parsed, where its language allows. Any other
//! fence fails. The blocks of a page share a scratch folder, which starts with the files of `inputs.sh`.

mod blocks;
mod check;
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

fn check_blocks(is_chosen: fn(&Block) -> bool) {
    let mut pages: Vec<String> = (fs::read_dir(Path::new(ROOT).join("docs")).unwrap())
        .map(|entry| format!("docs/{}", entry.unwrap().file_name().display()))
        .filter(|page| page.ends_with(".md"))
        .chain(["README.md".to_owned()])
        .collect();
    pages.sort();
    let check = |page| failures_of(page, &fs::read_to_string(Path::new(ROOT).join(page)).unwrap(), is_chosen);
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
