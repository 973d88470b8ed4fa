//! The flags that every subcommand takes.

use std::time::Duration;

use satcore::{Options, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Flags {
    /// Print exactly one JSON object on standard output
    #[arg(long)]
    pub(super) json: bool,

    /// Stop after this much wall-clock time, and print the best result so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(super) time_limit: Option<Duration>,

    /// Seed every random choice
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Use up to this many threads
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1024))]
    threads: Option<u64>,

    /// Set a solver option, overriding SATCORE_OPTION; 'satcore options' lists them
    #[arg(long, value_name = "OPTION=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,

    /// Print only results and errors: no progress, statistics or warnings
    #[arg(short, long)]
    pub(super) quiet: bool,
}

impl Flags {
    /// The defaults, overridden by the environment, then by `--set`, then by `--seed` and `--threads`.
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::from_environment()?;
        for (name, value) in &self.set {
            options.set(name, value)?;
        }
        for (name, value) in [("seed", self.seed), ("threads", self.threads)] {
            value.map_or(Ok(()), |value| options.set(name, &value.to_string()))?;
        }
        Ok(options)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.trim().parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 60 or 0.5"),
    }
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected OPTION=VALUE, such as phase=0")?;
    Ok((name.into(), value.into()))
}
