//! Output files that appear whole or not at all: each is written under a temporary name, and then renamed.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::base::{Cause, Diagnostic, Error, Result};

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// A file that is written under a temporary name and renamed by [`commit`](OutputFile::commit).
///
/// Dropped without a commit, or after a failed write, it leaves whatever had its name as it was. What cannot
/// be replaced is written in place: `-` (standard output), pipes, devices and `/dev/fd/N`. Writes are not
/// buffered, and their errors name the file.
#[derive(Debug)]
pub struct OutputFile {
    name: PathBuf,
    file: File,
    /// The temporary file, which is removed when dropped, and the path that it will get.
    rename: Option<(TempPath, PathBuf)>,
    failed: bool,
}

impl OutputFile {
    /// Starts the file. An existing file keeps its permissions, and a symbolic link is followed.
    pub fn create(path: impl AsRef<Path>) -> Result<OutputFile> {
        let path = path.as_ref();
        Ok(OutputFile::start(path).map_err(|error| named(path, error))?)
    }

    fn start(path: &Path) -> io::Result<OutputFile> {
        let output = |file, rename| OutputFile { name: path.into(), file, rename, failed: false };
        if let Some(stream) = standard_stream(path) {
            return Ok(output(stream?, None));
        }
        // Opening what exists also refuses a directory or a read-only file before any work is done.
        let existing = match File::options().append(true).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound && !names_directory(path) => None,
            opened => Some(opened?),
        };
        let metadata = existing.as_ref().map(File::metadata).transpose()?;
        let target = follow_links(path)?;
        if let (Some(file), Some(metadata)) = (existing, &metadata)
            && (!metadata.is_file() || names_descriptor(&target))
        {
            return Ok(output(file, None));
        }
        let (file, temporary) = create_beside(&target)?;
        if let Some(metadata) = metadata {
            // Some file systems have no permissions, which is no reason to fail.
            let _ = file.set_permissions(metadata.permissions());
        }
        Ok(output(file, Some((temporary, target))))
    }

    /// Whether [`commit`](OutputFile::commit) would replace a file that holds something.
    pub fn replaces_content(&self) -> bool {
        self.rename.as_ref().is_some_and(|(_, target)| fs::metadata(target).is_ok_and(|file| file.len() > 0))
    }

    /// Gives the file its name. Call it after the last write.
    pub fn commit(&mut self) -> io::Result<()> {
        if self.failed {
            return Err(named(&self.name, io::Error::other("an earlier write failed")));
        }
        let Some((temporary, target)) = self.rename.take() else { return Ok(()) };
        // Some file systems report a full disk only when they are synchronised.
        let renamed = self.file.sync_data().and_then(|()| Ok(temporary.persist(target)?));
        self.failed = renamed.is_err();
        renamed.map_err(|error| named(&self.name, error))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| {
            self.failed |= error.kind() != ErrorKind::Interrupted;
            named(&self.name, error)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A new file in the folder of `target`. The crate `tempfile` does not choose its name, since seeding that crate's
/// random names aborts the process if memory runs out.
fn create_beside(target: &Path) -> io::Result<(File, TempPath)> {
    let mut attempt = 0u64;
    loop {
        let path = target.with_file_name(format!(".satcore-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((created?, TempPath::try_from_path(path)?)),
        }
    }
}

/// Puts the file's name into an error. Converting the result to an [`Error`] keeps that name as data.
fn named(path: &Path, error: io::Error) -> io::Error {
    let diagnostic = Diagnostic::new(Cause::Io(error.kind()), format!("cannot write: {error}"));
    io::Error::new(error.kind(), Error::from(diagnostic.at(path.display(), None)))
}

/// A duplicate of standard output or standard error, if `path` names one. Opening the path instead would give a
/// second file position, and the two would write over each other.
fn standard_stream(path: &Path) -> Option<io::Result<File>> {
    let duplicate = match path.to_str()? {
        "-" | "/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1" => io::stdout().as_fd().try_clone_to_owned(),
        "/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2" => io::stderr().as_fd().try_clone_to_owned(),
        _ => return None,
    };
    Some(duplicate.map(File::from))
}

fn names_directory(path: &Path) -> bool {
    matches!(path.as_os_str().as_encoded_bytes().last(), None | Some(b'/'))
}

fn names_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Where `path` leads, whether or not that file exists. The result is absolute, as the working directory may change.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(link) if !names_descriptor(&path) => path = path.with_file_name(link),
            _ => break,
        }
    }
    Ok(path)
}

/// Writes a number in groups of seven bits, lowest first, with the top bit set in all bytes but the last. Binary DRAT
/// and binary AIGER both use this encoding.
#[inline]
pub(crate) fn write_varint(mut number: u64, out: &mut impl Write) -> io::Result<()> {
    while number >= 0x80 {
        out.write_all(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    out.write_all(&[number as u8])
}
