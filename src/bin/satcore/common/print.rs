//! Prints a subcommand's report on standard output, as text or as the one object of `--json`.

use std::io::{self, BufWriter, Write};

use satcore::{Result, Statistics};
use serde::{Serialize, Serializer};

use super::{Run, io_error};

#[derive(Serialize)]
struct Object<T> {
    #[serde(flatten)]
    report: T,
    #[serde(flatten, serialize_with = "entries")]
    statistics: Vec<(&'static str, u64)>,
    seconds: f64,
}

fn entries<S: Serializer>(statistics: &[(&str, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(statistics.iter().copied())
}

impl Run {
    /// Prints to standard output, and flushes it.
    pub fn print(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let printed = self.without_progress(|| {
            let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            write(&mut output)?;
            output.flush()
        });
        printed.map_err(|error| io_error(format!("<stdout>: cannot write: {error}")))
    }

    /// The object of `--json`: the fields of `report`, the solver's statistics, and `seconds`.
    pub fn json(&self, report: &impl Serialize, statistics: Option<&Statistics>) -> impl Serialize {
        let statistics = statistics.map_or(Vec::new(), |statistics| self.counts(statistics));
        Object { report, statistics, seconds: self.elapsed().as_millis() as f64 / 1000.0 }
    }

    /// Prints the JSON object with `--json`, and otherwise what `text` writes.
    pub fn report(
        &self,
        report: &impl Serialize,
        statistics: Option<&Statistics>,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        if !self.is_json() {
            return self.print(text);
        }
        self.print(|output| {
            serde_json::to_writer(&mut *output, &self.json(report, statistics))?;
            writeln!(output)
        })
    }

    /// Like [`Run::report`], but the text is followed by the statistics as `c` lines, unless the run is quiet.
    pub fn report_with_statistics(
        &self,
        report: &impl Serialize,
        statistics: &Statistics,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.report(report, Some(statistics), |output| {
            text(output)?;
            if self.is_quiet() {
                return Ok(());
            }
            self.counts(statistics)
                .iter()
                .try_for_each(|(name, value)| writeln!(output, "c {name:<24}{value:>14}"))?;
            writeln!(output, "c {:<24}{:>14.3}", "seconds", self.elapsed().as_secs_f64())
        })
    }
}
