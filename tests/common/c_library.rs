//! The C libraries. `cargo test` builds only what Rust can link, so the tests ask for them.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// `libsatcore.so` or `libsatcore.a`, up to date and built with the profile of the running test.
pub fn c_library(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(build);
    FOLDER.join(name)
}

fn build() -> PathBuf {
    let folder = env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned();
    let profile = folder.file_name().unwrap().to_str().unwrap();
    // Naming a test gives the dependencies the features that they have in `cargo test`, so none is built again.
    let output = Command::new(env!("CARGO"))
        .args(["build", "--workspace", "--lib", "--test", env!("CARGO_CRATE_NAME")])
        .args(["--profile", if profile == "debug" { "dev" } else { profile }, "--target-dir"])
        .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap())
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    // Cargo links the copies in the profile's folder anew on every build, while another test may be using them.
    folder.join("deps")
}
