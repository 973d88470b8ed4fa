//! Creates output files, and refuses any that would destroy an input or other earlier work.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use satcore::Result;
use satcore::formats::OutputFile;
use satcore::shards::Monitor;

use super::{Content, INCOMPLETE, Run, usage};

/// How sure it is that the user wants a path to be written.
#[derive(PartialEq)]
pub enum Naming {
    /// The path follows a flag such as `-o`. It may replace a file of unknown content.
    Explicit,
    /// The path is a default, or a plain argument that a wildcard may have supplied. It may replace only a file of the
    /// same kind of content.
    Implicit,
}

impl Run {
    /// Starts an output before the work, so that a bad path costs no time. The output never replaces one of the
    /// `inputs`, nor a file that is known to hold another kind of content.
    pub fn create(
        &self,
        path: &Path,
        content: Content,
        naming: Naming,
        inputs: &[&Path],
    ) -> Result<OutputFile> {
        let refuse = |why: &str| Err(usage(format!("{} {why}", path.display())));
        if self.is_json() && is_standard_output(path) {
            return refuse(&format!("cannot take both {content} and --json"));
        }
        if has_extension(path, &["gz", "bz2", "xz"]) {
            return refuse("would not be compressed: name a plain file, or a pipe as in >(gzip > FILE.gz)");
        }
        inputs.iter().try_for_each(|input| refuse_overwriting(input, path))?;
        let file = OutputFile::create(path)?;
        if !file.replaces_content() {
            return Ok(file);
        }
        match Content::of(path) {
            Some(held) if held != content => {
                refuse(&format!("holds {held}, and would be overwritten by {content}: name another file"))
            }
            None if naming == Naming::Implicit => {
                refuse(&format!("holds something other than {content}: remove it, or name another file"))
            }
            _ => Ok(file),
        }
    }

    /// [`Run::create`] for the path of an optional flag.
    pub fn create_optional(
        &self,
        path: &Option<PathBuf>,
        content: Content,
        inputs: &[&Path],
    ) -> Result<Option<OutputFile>> {
        path.as_ref().map(|path| self.create(path, content, Naming::Explicit, inputs)).transpose()
    }

    /// Drops `file` if the run was stopped and its partial result would replace an existing file. Returns the exit
    /// code, which then tells a script that the file is not from this run.
    pub fn keep_earlier_output(&self, file: &mut Option<OutputFile>, is_stopped: bool) -> u8 {
        if file.take_if(|file| is_stopped && file.replaces_content()).is_none() {
            return 0;
        }
        self.warn_of_kept_output();
        INCOMPLETE
    }

    pub fn warn_of_kept_output(&self) {
        self.warn("satcore: the run is incomplete, so the existing output file stays as it was");
    }
}

/// Writes a whole file, and commits it.
pub fn save(mut file: OutputFile, write: impl FnOnce(&mut OutputFile) -> Result<()>) -> Result<()> {
    write(&mut file)?;
    Ok(file.commit()?)
}

/// Refuses an output that is the same file as the input, under whatever name.
pub fn refuse_overwriting(input: &Path, output: &Path) -> Result<()> {
    let read = if input == Path::new("-") {
        io::stdin().as_fd().try_clone_to_owned().and_then(|stdin| File::from(stdin).metadata())
    } else {
        fs::metadata(input)
    };
    if let (Ok(read), Ok(written)) = (read, fs::metadata(output))
        && read.is_file()
        && (read.dev(), read.ino()) == (written.dev(), written.ino())
    {
        return Err(usage(format!("{} is the input, and would be overwritten", output.display())));
    }
    Ok(())
}

pub fn is_standard_output(path: &Path) -> bool {
    matches!(path.to_str(), Some("-" | "/dev/stdout" | "/dev/fd/1"))
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}
