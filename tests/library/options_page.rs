//! Keeps the manual true to the code. The Rust examples in it run as doctests.

use std::fs;
use std::path::Path;

use satcore::Options;

const TABLE_HEADER: &str = "| Option | Default | Range | Meaning |\n|---|---|---|---|\n";

#[test]
fn the_page_of_options_matches_the_table() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/options.md");
    let page = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (introduction, _) = page.split_once(TABLE_HEADER).expect("the page ends with the table");
    let mut expected = format!("{introduction}{TABLE_HEADER}");
    for info in Options::TABLE {
        let range = format!("{} to {}", info.minimum, info.maximum);
        expected += &format!("| `{}` | {} | {range} | {} |\n", info.name, info.default, info.help);
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &expected).unwrap();
    } else {
        assert!(
            page == expected,
            "docs/options.md is stale: run `UPDATE_DOCS=1 cargo test --test library options_page`"
        );
    }
}
