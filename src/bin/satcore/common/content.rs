//! Guesses what an existing file holds from its first and last bytes and its name, so that a mistyped command does not
//! overwrite a formula with a proof.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use satcore::formats::{CircuitFormat, Input};

use super::has_extension;

const SAMPLE_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, strum::Display)]
pub enum Content {
    #[strum(to_string = "a formula")]
    Formula,
    #[strum(to_string = "a circuit")]
    Circuit,
    #[strum(to_string = "a proof")]
    Proof,
    #[strum(to_string = "a witness")]
    Witness,
    #[strum(to_string = "test patterns")]
    Patterns,
    #[strum(to_string = "a job")]
    Job,
    #[strum(to_string = "a shard")]
    Shard,
    #[strum(to_string = "a shard's result")]
    Result,
    #[strum(to_string = "a trace")]
    Trace,
}

impl Content {
    /// A header is the best evidence. Clauses without a header look like a proof, so the file's name is tried before its syntax.
    pub fn of(path: &Path) -> Option<Content> {
        let (start, is_circuit) = start_of(path).unwrap_or_default();
        let last = last_bytes(path).ok()?;
        if is_binary_proof(&start, &last) {
            return Some(Content::Proof);
        }
        by_header(&start)
            .or(is_circuit.then_some(Content::Circuit))
            .or_else(|| by_name(path))
            .or_else(|| is_text_proof(path, &start, &last).then_some(Content::Proof))
    }
}

/// The first bytes after decompression, and whether they start a circuit.
fn start_of(path: &Path) -> satcore::Result<(Vec<u8>, bool)> {
    let mut input = Input::open(path)?;
    let start = input.lookahead(SAMPLE_BYTES)?.to_vec();
    Ok((start, CircuitFormat::detect(&mut input).is_ok_and(|format| format.is_some())))
}

fn last_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(3)))?;
    file.read_to_end(&mut bytes).map(|_| bytes)
}

fn by_header(start: &[u8]) -> Option<Content> {
    const HEADERS: [(&str, Content); 10] = [
        (r#"{"format":"satcore-job""#, Content::Job),
        (r#"{"format":"satcore-shard""#, Content::Shard),
        (r#"{"format":"satcore-result""#, Content::Result),
        ("satcore-trace", Content::Trace),
        ("inputs ", Content::Patterns),
        ("p ", Content::Formula),
        ("h ", Content::Formula),
        ("* #variable", Content::Formula),
        ("min:", Content::Formula),
        ("max:", Content::Formula),
    ];
    let mut lines = start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii_start);
    let first = lines.find(|line| !matches!(line, [] | [b'c' | b'C', ..]))?.to_ascii_lowercase();
    HEADERS.iter().find(|(header, _)| first.starts_with(header.as_bytes())).map(|&(_, content)| content)
}

fn by_name(path: &Path) -> Option<Content> {
    if has_extension(path, &["cnf", "icnf", "wcnf", "dimacs", "opb"]) {
        return Some(Content::Formula);
    }
    let is_proof = has_extension(path, &["drat", "drup", "lrat", "proof", "prf"]) || path.ends_with("proof");
    is_proof.then_some(Content::Proof)
}

/// In binary DRAT each step starts with `a` or `d`, and ends in a zero byte.
fn is_binary_proof(start: &[u8], last: &[u8]) -> bool {
    let mut steps = start.split_inclusive(|&byte| byte == 0);
    last.ends_with(&[0])
        && !start.is_empty()
        && !start.starts_with(b"aig ")
        && steps.all(|step| b"ad".contains(&step[0]))
}

/// Whether the file has the syntax of a proof, and something that a list of clauses would not have: a deletion, rising ids
/// with hints, the empty clause at its end, or "proof" in its name.
fn is_text_proof(path: &Path, start: &[u8], last: &[u8]) -> bool {
    // The sample may end within a line.
    let lines = start.split_inclusive(|&byte| byte == b'\n').filter_map(|line| line.strip_suffix(b"\n"));
    let steps: Vec<&[u8]> = lines.filter(|line| !line.starts_with(b"c input ")).collect();
    let is_numbers = |step: &&[u8]| step.iter().all(|byte| b"0123456789 -d".contains(byte));
    let lrat_id = |step: &&[u8]| {
        let mut words = str::from_utf8(step).ok()?.split(' ');
        let id: u64 = words.next()?.parse().ok()?;
        let hints: Vec<u64> =
            words.skip_while(|&word| word != "0").map(|word| word.parse().ok()).collect::<Option<_>>()?;
        (hints.len() > 2 && hints.iter().all(|&hint| hint < id)).then_some(id)
    };
    let ids: Option<Vec<u64>> = steps.iter().map(lrat_id).collect();
    !steps.is_empty()
        && steps.iter().all(is_numbers)
        && (steps.iter().any(|step| step.contains(&b'd'))
            || ids.is_some_and(|ids| ids.is_sorted_by(|earlier, later| earlier < later))
            || last == b"\n0\n"
            || last == b"0\n"
            || path.file_name().is_some_and(|name| name.to_string_lossy().contains("proof")))
}
