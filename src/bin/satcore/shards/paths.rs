//! The names of the files in a job's directory.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use satcore::{Error, Result};

use crate::common::{has_extension, is_compressed_name};

pub fn job(directory: &Path) -> PathBuf {
    directory.join("job")
}

pub fn shard(directory: &Path, part: usize) -> PathBuf {
    directory.join(format!("{part:03}.shard"))
}

pub fn result_beside(shard: &Path) -> PathBuf {
    let plain = without_compression(shard);
    if has_extension(&plain, "shard") {
        return plain.with_extension("result");
    }
    // `part.1` and `part.2` must not share a result.
    let mut name = plain.into_os_string();
    name.push(".result");
    name.into()
}

/// The files with an extension, compressed or not, by name.
pub fn list(directory: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>())
        .map_err(|error| {
            Error::from(satcore::Diagnostic::new(
                satcore::Cause::Io(std::io::ErrorKind::Other),
                format!("{}: cannot read: {error}", directory.display()),
            ))
        })?;
    paths.retain(|path| has_extension(&without_compression(path), extension));
    paths.sort();
    Ok(paths)
}

fn without_compression(path: &Path) -> PathBuf {
    if is_compressed_name(path) { path.with_extension("") } else { path.into() }
}
