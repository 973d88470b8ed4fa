//! The files that a run writes, and those that it must leave alone.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use satcore::Error;
use satcore::formats::OutputFile;

use super::content::Content;
use super::{Failure, INCOMPLETE, Outcome, Run};

/// How a run came by the name of an output.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// It is surely meant to be written, as after a flag.
    Meant,
    /// It is a default, or an argument that a wildcard may have put there.
    Implied,
}

impl Run<'_> {
    /// Starts an output before the work, so that a bad path costs no time. It never replaces one of the `inputs`, nor
    /// a file that is known to hold another kind of content. An implied name replaces only the same kind.
    pub fn create(
        &self,
        path: &Path,
        content: Content,
        naming: Naming,
        inputs: &[&Path],
    ) -> Outcome<OutputFile> {
        let refuse = |why: &str| Err(Failure::Usage(format!("{} {why}", path.display())));
        if self.flags.json && is_standard_output(path) {
            return refuse(&format!("cannot take both {content} and --json"));
        }
        if is_compressed_name(path) {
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
            None if naming == Naming::Implied => {
                refuse(&format!("holds something other than {content}: remove it, or name another file"))
            }
            _ => Ok(file),
        }
    }

    /// Takes the file away if the run was stopped and would replace earlier work by less. Gives the exit code, which
    /// then tells a script that the file is not this run's.
    pub fn spare_earlier_output(&self, file: &mut Option<OutputFile>, is_stopped: bool) -> u8 {
        if file.take_if(|file| is_stopped && file.replaces_content()).is_none() {
            return 0;
        }
        self.warn("satcore: the run is incomplete, so the existing output file stays as it was");
        INCOMPLETE
    }
}

/// Writes a whole file, and gives it its name.
pub fn save(mut file: OutputFile, write: impl FnOnce(&mut OutputFile) -> io::Result<()>) -> Outcome<()> {
    Ok(write(&mut file).and_then(|()| file.commit()).map_err(Error::from)?)
}

/// Refuses an output that is the input, under whatever name.
pub fn refuse_overwriting(input: &Path, output: &Path) -> Outcome<()> {
    let read = if input == Path::new("-") {
        io::stdin().as_fd().try_clone_to_owned().and_then(|stdin| File::from(stdin).metadata())
    } else {
        fs::metadata(input)
    };
    match (read, fs::metadata(output)) {
        (Ok(read), Ok(written))
            if read.is_file() && (read.dev(), read.ino()) == (written.dev(), written.ino()) =>
        {
            Err(Failure::Usage(format!("{} is the input, and would be overwritten", output.display())))
        }
        _ => Ok(()),
    }
}

pub fn is_standard_output(path: &Path) -> bool {
    matches!(path.to_str(), Some("-" | "/dev/stdout" | "/dev/fd/1"))
}

pub fn is_compressed_name(path: &Path) -> bool {
    ["gz", "bz2", "xz"].iter().any(|extension| has_extension(path, extension))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
