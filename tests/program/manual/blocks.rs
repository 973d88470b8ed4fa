//! Finds the fenced blocks of a Markdown page.

pub struct Block {
    /// The line of the opening fence, from 1.
    pub line: usize,
    /// What follows the opening fence, less any `(not run: REASON)`.
    pub tag: String,
    pub runs: bool,
    pub text: String,
}

/// The blocks of a page. A `c continued` block is joined to the C block before it.
pub fn find(page: &str) -> Vec<Block> {
    let mut joined: Vec<Block> = Vec::new();
    for block in split(page).0 {
        match joined.last_mut() {
            Some(last) if last.tag == "c" && block.tag == "c continued" => last.text += &block.text,
            _ => joined.push(block),
        }
    }
    joined
}

/// The lines of a page that are outside its blocks.
pub fn prose(page: &str) -> String {
    split(page).1.join("\n")
}

fn split(page: &str) -> (Vec<Block>, Vec<&str>) {
    let (mut blocks, mut prose) = (Vec::new(), Vec::new());
    let mut lines = page.lines().zip(1..);
    while let Some((opening, line)) = lines.next() {
        let unindented = opening.trim_start();
        if !unindented.starts_with("```") && !unindented.starts_with("~~~") {
            prose.push(opening);
            continue;
        }
        let indent = opening.strip_suffix(unindented).unwrap();
        let information = unindented.trim_start_matches(['`', '~']);
        let fence = unindented.strip_suffix(information).unwrap();
        let text = (lines.by_ref())
            .take_while(|(text, _)| !text.trim_start().starts_with(fence))
            .map(|(text, _)| format!("{}\n", text.strip_prefix(indent).unwrap_or(text)))
            .collect();
        let (tag, runs) = match information.split_once("(not run:") {
            Some((tag, reason)) if reason.contains(char::is_alphabetic) => (tag, false),
            _ => (information, true),
        };
        blocks.push(Block { line, tag: tag.trim().to_owned(), runs, text });
    }
    (blocks, prose)
}
