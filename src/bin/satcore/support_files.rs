//! `satcore support-files`, which `make` runs: manual pages and shell completions, generated from the help texts.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Command;
use crate::common::io_error;

/// Write the manual pages, and the completions for bash, zsh and fish
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// Where to write them; it is created if need be
    directory: PathBuf,
}

pub fn run(Arguments { directory }: &Arguments) -> satcore::Result<u8> {
    write(directory).map_err(|error| io_error(format!("{}: cannot write: {error}", directory.display())))?;
    Ok(0)
}

fn write(directory: &Path) -> io::Result<()> {
    fs::create_dir_all(directory)?;
    for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
        clap_complete::generate_to(shell, &mut Command::command(), "satcore", directory)?;
    }
    clap_mangen::generate_to(Command::command(), directory)
}
