//! The names of the files in a job's directory. Shards and results may have been compressed, and then have a second
//! extension.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::base::{Cause, Diagnostic, Error, Result};

/// The file that describes the whole job, which [`Job::read`](super::Job::read) reads.
pub fn job_path(directory: &Path) -> PathBuf {
    directory.join("job")
}

/// The file of a shard, such as `000.shard`.
pub fn shard_path(directory: &Path, part: usize) -> PathBuf {
    directory.join(format!("{part:03}.shard"))
}

/// The usual place for a shard's result: beside the shard, ending in `.result`.
pub fn result_path(shard: &Path) -> PathBuf {
    // Any extension but `.shard` stays, so that `part.1` and `part.2` do not share a result.
    let plain = uncompressed(shard);
    let mut path = strip_extension(&plain, "shard").unwrap_or(plain);
    path.as_mut_os_string().push(".result");
    path
}

/// The `.result` files in a directory, compressed or not, sorted by name.
pub fn result_paths(directory: &Path) -> Result<Vec<PathBuf>> {
    list(directory, "result")
}

pub(super) fn list(directory: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| directory_error(directory, "cannot read", error))?;
    paths.retain(|path| strip_extension(&uncompressed(path), extension).is_some());
    paths.sort();
    Ok(paths)
}

pub(super) fn directory_error(directory: &Path, what: &str, error: io::Error) -> Error {
    Diagnostic::new(Cause::Io(error.kind()), format!("{what}: {error}")).at(directory.display(), None).into()
}

fn uncompressed(path: &Path) -> PathBuf {
    ["gz", "bz2", "xz"].iter().find_map(|extension| strip_extension(path, extension)).unwrap_or(path.into())
}

fn strip_extension(path: &Path, extension: &str) -> Option<PathBuf> {
    path.extension()?.eq_ignore_ascii_case(extension).then(|| path.with_extension(""))
}
