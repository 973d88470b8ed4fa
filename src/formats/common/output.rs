//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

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
    rename: Option<Rename>,
    failed: bool,
}

#[derive(Debug)]
struct Rename {
    temporary: PathBuf,
    target: PathBuf,
}

impl OutputFile {
    /// Starts the file. An existing file keeps its permissions, and a symbolic link is followed.
    pub fn create(path: impl AsRef<Path>) -> Result<OutputFile> {
        let path = path.as_ref();
        OutputFile::start(path).map_err(|error| {
            Error::from(crate::Diagnostic::new(
                crate::Cause::Io(std::io::ErrorKind::Other),
                named(path, &error).to_string(),
            ))
        })
    }

    fn start(path: &Path) -> io::Result<OutputFile> {
        let output = |file, rename| OutputFile { name: path.into(), file, rename, failed: false };
        if let Some(stream) = standard_stream(path) {
            return Ok(output(stream?, None));
        }
        // Opening what exists also refuses a directory or a read-only file before any work is done.
        let existing = match OpenOptions::new().append(true).open(path) {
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
        let output = output(file, Some(Rename { temporary, target }));
        if let Some(metadata) = metadata {
            // Some file systems know no permissions, which is no reason to give up.
            let _ = output.file.set_permissions(metadata.permissions());
        }
        Ok(output)
    }

    /// Whether [`commit`](OutputFile::commit) would replace a file that holds something.
    pub fn replaces_content(&self) -> bool {
        self.rename
            .as_ref()
            .is_some_and(|rename| fs::metadata(&rename.target).is_ok_and(|file| file.len() > 0))
    }

    /// Gives the file its name. Call it after the last write.
    pub fn commit(&mut self) -> io::Result<()> {
        if self.failed {
            return Err(named(&self.name, &io::Error::other("an earlier write failed")));
        }
        if let Some(Rename { temporary, target }) = &self.rename {
            // Some file systems report a full disk only when they are synchronised.
            let renamed = self.file.sync_data().and_then(|()| fs::rename(temporary, target));
            renamed.map_err(|error| named(&self.name, &error))?;
        }
        self.rename = None;
        Ok(())
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| {
            self.failed |= error.kind() != ErrorKind::Interrupted;
            named(&self.name, &error)
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        if let Some(rename) = &self.rename {
            let _ = fs::remove_file(&rename.temporary);
        }
    }
}

fn named(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: cannot write: {error}", path.display()))
}

/// A duplicate shares its position with the stream, where a file opened anew would be written over.
fn standard_stream(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;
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

/// Where `path` leads, whether or not that exists. Absolute, as the working directory may change.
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

fn create_beside(target: &Path) -> io::Result<(File, PathBuf)> {
    let mut attempt = 0u64;
    loop {
        let temporary = target.with_file_name(format!(".satcore-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&temporary) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((created?, temporary)),
        }
    }
}
