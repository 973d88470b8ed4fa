//! Runs the program as users do, in a temporary folder.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_satcore");

/// A temporary folder in which commands run.
pub struct Desk {
    folder: TempDir,
    standard_input: Option<PathBuf>,
}

/// The exit code, standard output and standard error of a run.
#[derive(Debug)]
pub struct Done {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Desk {
    pub fn new() -> Desk {
        Desk { folder: tempfile::tempdir().unwrap(), standard_input: None }
    }

    /// A folder with one file, which is also the standard input of each command.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Desk {
        let desk = Desk::new();
        desk.write(name, content);
        Desk { standard_input: Some(desk.path(name)), ..desk }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn file_count(&self) -> usize {
        fs::read_dir(&self.folder).unwrap().count()
    }

    /// The program with the words of `line` as arguments, and with no environment variables.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(line.split_whitespace()).current_dir(&self.folder).env_clear();
        // A test may have removed the file.
        let input = self.standard_input.as_ref().and_then(|path| File::open(path).ok());
        command.stdin(input.map_or(Stdio::null(), Stdio::from)).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Done {
        self.command(line).output().unwrap().into()
    }

    /// The report of a run with `--json`, which must exit with `code`.
    #[track_caller]
    pub fn json(&self, line: &str, code: i32) -> Value {
        let done = self.run(&format!("{line} --json"));
        assert_eq!(done.code, code, "{line}: {done:?}");
        done.json()
    }

    /// Like `json`, and the report must also have each field of `expected`.
    #[track_caller]
    pub fn reports(&self, line: &str, code: i32, expected: Value) -> Value {
        let report = self.json(line, code);
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&report[field], value, "{field} of {report}");
        }
        report
    }

    /// The run must exit with `code`, and name `cause` on standard error.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, cause: &str) {
        let done = self.run(line);
        assert!(done.code == code && done.err.contains(cause), "{line}: {done:?}");
    }
}

impl Done {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// The exit code and all that was printed, standard output first.
    pub fn printed(self) -> (i32, String) {
        (self.code, self.out + &self.err)
    }
}

impl From<Output> for Done {
    fn from(output: Output) -> Done {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into();
        Done { code: output.status.code().unwrap(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}
