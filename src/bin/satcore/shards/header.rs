//! The first line of every file of a job, and the checksums.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::flaw::{Flaw, Kind};

const VERSION: u64 = 1;

/// Which shard of which job.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Place {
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

pub fn write(format: &str, fields: &impl Serialize) -> String {
    json(&Header { format: format.into(), version: VERSION, fields })
}

pub fn parse<T: DeserializeOwned>(format: &str, line: &[u8]) -> Result<T, Flaw> {
    let flaw = |kind, message: String| Flaw::new(kind, message).at(1);
    // The other fields wait, since a newer version may have changed them.
    let Ok(header) = serde_json::from_slice::<Header<serde_json::Value>>(line) else {
        return Err(flaw(Kind::Damaged, format!("expected the JSON header of a {format} file")));
    };
    if header.format != format {
        return Err(flaw(Kind::Foreign, format!("the format is {:?}: expected {format:?}", header.format)));
    }
    if header.version != VERSION {
        let kind = if header.version > VERSION { Kind::Newer } else { Kind::Damaged };
        let message = format!("the format has version {}, and this satcore reads {VERSION}", header.version);
        return Err(flaw(kind, message));
    }
    serde_json::from_value(header.fields).map_err(|error| flaw(Kind::Damaged, format!("bad header: {error}")))
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

pub fn checksum(bytes: impl AsRef<[u8]>) -> String {
    hexadecimal(Sha256::new_with_prefix(bytes))
}

pub fn hexadecimal(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
