//! Checks that each relative link of a page leads to a file, and to a heading if it names one.

use std::fs;
use std::path::Path;

use super::{ROOT, blocks};

/// The targets of the page's broken links. `page` is the path of `text` in the repository.
pub fn broken(page: &str, text: &str) -> Vec<String> {
    let page = Path::new(ROOT).join(page);
    let prose = blocks::prose(text);
    let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    targets.filter(|target| !target.contains("://") && !exists(&page, target)).map(str::to_owned).collect()
}

fn exists(page: &Path, target: &str) -> bool {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
    if anchor.is_empty() {
        return file.exists();
    }
    let prose = blocks::prose(&fs::read_to_string(file).unwrap_or_default());
    prose.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor)
}

/// The anchor that GitHub gives to a heading.
fn anchor_of(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}
