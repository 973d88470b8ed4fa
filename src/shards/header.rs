//! The line of JSON that starts every job, shard and result file, and the SHA-256 checksums in those files.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::problem::{Problem, ProblemKind};

const VERSION: u64 = 1;

/// Which shard of which job.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct ShardId {
    pub job: String,
    pub part: usize,
    pub parts: usize,
}

#[derive(Serialize, Deserialize)]
struct Header<T> {
    format: String,
    version: u64,
    #[serde(flatten)]
    fields: T,
}

pub(super) fn write(format: &str, fields: &impl Serialize) -> String {
    json(&Header { format: format.into(), version: VERSION, fields })
}

pub(super) fn parse<T: DeserializeOwned>(format: &str, line: &[u8]) -> Result<T, Problem> {
    let refuse = |kind, message: String| Err(Problem::new(kind, message).on_line(1));
    // The other fields are parsed only after the version is known, since a newer version may have changed them.
    let Ok(header) = serde_json::from_slice::<Header<serde_json::Value>>(line) else {
        return refuse(ProblemKind::Damaged, format!("expected the JSON header of a {format} file"));
    };
    let Header { format: found, version, fields } = header;
    if found != format {
        return refuse(ProblemKind::Foreign, format!("the format is {found:?}: expected {format:?}"));
    }
    if version != VERSION {
        let kind = if version > VERSION { ProblemKind::Newer } else { ProblemKind::Damaged };
        return refuse(kind, format!("the format has version {version}, and this satcore reads {VERSION}"));
    }
    serde_json::from_value(fields)
        .or_else(|error| refuse(ProblemKind::Damaged, format!("bad header: {error}")))
}

pub(super) fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

pub(super) fn checksum(bytes: impl AsRef<[u8]>) -> String {
    hexadecimal(Sha256::new_with_prefix(bytes))
}

pub(super) fn hexadecimal(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
