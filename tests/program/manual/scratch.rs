//! A folder that looks like a checkout after a release build, and a shell in it.

use std::cell::LazyCell;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use super::ROOT;
use crate::common::c_library::c_library;

/// Exit codes 10, 20 and 30 are answers. Cargo does nothing here: it has just built the program and the
/// libraries, which `target/release` links to. Optimising C++ would take longer than running it.
const PRELUDE: &str = r#"
set -Euo pipefail
trap 'code=$?; case $code in 10 | 20 | 30) ;; *) echo "failed: $BASH_COMMAND" >&2; exit $code ;; esac' ERR
cargo() { :; }
c++() { command c++ "$@" -O0; }
"#;

/// It is made on first use, since many pages need none.
pub struct Scratch(LazyCell<TempDir>);

impl Scratch {
    pub fn new() -> Self {
        Self(LazyCell::new(furnish))
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Gives the standard output of the commands, or all that they printed if one failed.
    pub fn run(&self, commands: &str) -> Result<String, String> {
        run(self.0.path(), commands)
    }
}

fn furnish() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let release = folder.path().join("target/release");
    fs::create_dir_all(&release).unwrap();
    symlink(env!("CARGO_BIN_EXE_satcore"), release.join("satcore")).unwrap();
    for library in ["libsatcore.so", "libsatcore.a"] {
        symlink(c_library(library), release.join(library)).unwrap();
    }
    // Copies, so that no snippet writes into the repository.
    let commands =
        r#"cp -R "$ROOT"/{include,c-examples,examples} . && bash "$ROOT/tests/program/manual/inputs.sh""#;
    run(folder.path(), commands).unwrap();
    folder
}

fn run(folder: &Path, commands: &str) -> Result<String, String> {
    let path = format!("{0}/target/release:{1}:{0}", folder.display(), env::var("PATH").unwrap());
    let output = Command::new("bash")
        .args(["-c", &format!("{PRELUDE}{commands}\nexit 0")])
        .current_dir(folder)
        .env_clear()
        .envs([("PATH", path.as_str()), ("ROOT", ROOT)])
        .env("HOME", folder)
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    if output.status.success() {
        Ok(printed.into_owned())
    } else {
        Err(format!("{}\n{printed}{}", output.status, String::from_utf8_lossy(&output.stderr)))
    }
}
