//! Prints a subcommand's report on standard output, as text or as the one object of `--json`.
//!
//! A subcommand describes each result once, giving its JSON fields and its lines of text side by side. The [`Report`]
//! prints whichever the user has asked for, and ignores the other.

use std::fmt;
use std::io::{self, BufWriter, Write};

use satcore::{Result, Statistics};
use serde::Serialize;

use super::{Run, io_error};

/// Adds a JSON field for each of the given variables, under the variable's name.
macro_rules! fields {
    ($report:expr, $($name:ident),+) => { $report$(.field(stringify!($name), &$name))+ };
}
pub(crate) use fields;

pub struct Report<'a> {
    output: &'a mut dyn Write,
    is_json: bool,
    /// What goes before the next JSON field: an opening brace, or a comma.
    separator: &'static str,
    /// The first failure to write. Nothing is written after it.
    written: io::Result<()>,
}

impl Report<'_> {
    pub fn new(output: &mut dyn Write, is_json: bool) -> Report<'_> {
        Report { output, is_json, separator: "{", written: Ok(()) }
    }

    fn write_if(&mut self, is_wanted: bool, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if is_wanted && self.written.is_ok() {
            self.written = write(self.output);
        }
    }

    /// Adds text, which `--json` leaves out.
    pub fn text(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        self.write_if(!self.is_json, write);
    }

    /// Lets `writeln!` add text.
    pub fn write_fmt(&mut self, text: fmt::Arguments) {
        self.text(|output| output.write_fmt(text));
    }

    fn punctuate(&mut self, json: &str) {
        self.write_if(self.is_json, |output| output.write_all(json.as_bytes()));
    }

    fn start_field(&mut self, name: &str) {
        let separator = std::mem::replace(&mut self.separator, ",");
        self.write_if(self.is_json, |output| write!(output, "{separator}\"{name}\":"));
    }

    /// Adds a JSON field. `None` becomes `null`.
    pub fn field(&mut self, name: &str, value: impl Serialize) -> &mut Self {
        self.start_field(name);
        self.write_if(self.is_json, |output| Ok(serde_json::to_writer(output, &value)?));
        self
    }

    /// Adds a JSON field unless the value is `None`.
    pub fn optional(&mut self, name: &str, value: Option<impl Serialize>) -> &mut Self {
        if value.is_some() { self.field(name, value) } else { self }
    }

    /// Adds a JSON list that has an object for each item. `describe` must add at least one field to the object.
    pub fn list<I: IntoIterator>(&mut self, name: &str, items: I, describe: impl Fn(&mut Self, I::Item)) {
        self.start_field(name);
        self.punctuate("[");
        for (position, item) in items.into_iter().enumerate() {
            self.separator = if position == 0 { "{" } else { ",{" };
            describe(self, item);
            self.punctuate("}");
        }
        self.end_list();
    }

    pub fn end_list(&mut self) {
        self.punctuate("]");
        self.separator = ",";
    }
}

impl Run {
    /// Prints to standard output, and flushes it.
    pub fn print<T>(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> Result<T> {
        let printed = self.without_progress(|| {
            let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            write(&mut output).and_then(|value| output.flush().map(|()| value))
        });
        printed.map_err(|error| io_error(format!("<stdout>: cannot write: {error}")))
    }

    /// Prints the report that `describe` gives, and returns what it returns, usually the exit code. The JSON object
    /// ends with the statistics and `seconds`. `describe` must not warn, since the progress line is locked meanwhile.
    pub fn report<T>(
        &self,
        statistics: Option<&Statistics>,
        describe: impl FnOnce(&mut Report) -> T,
    ) -> Result<T> {
        self.print(|output| {
            let mut report = Report::new(output, self.is_json());
            let value = describe(&mut report);
            for (name, count) in statistics.into_iter().flat_map(|statistics| self.counts(statistics)) {
                report.field(name, count);
            }
            report.field("seconds", self.elapsed().as_millis() as f64 / 1000.0).punctuate("}\n");
            report.written.map(|()| value)
        })
    }

    /// Like [`Run::report`], and the text also ends with the statistics, unless the run is quiet.
    pub fn report_with_statistics<T>(
        &self,
        statistics: &Statistics,
        describe: impl FnOnce(&mut Report) -> T,
    ) -> Result<T> {
        self.report(Some(statistics), |report| {
            let value = describe(report);
            if !self.is_quiet() {
                self.counts(statistics)
                    .iter()
                    .for_each(|(name, count)| writeln!(report, "c {name:<24}{count:>14}"));
                writeln!(report, "c {:<24}{:>14.3}", "seconds", self.elapsed().as_secs_f64());
            }
            value
        })
    }
}
