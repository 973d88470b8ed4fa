//! `satcore allsat`: prints cubes while they are found, and then the counts.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use indicatif::HumanCount;
use satcore::shards::{OnCube, Projected};
use satcore::{CubeKind, Lit, Statistics};

use crate::common::*;

/// Cubes are buffered until they fill this many bytes, or for this long.
const BATCH_BYTES: usize = 1 << 16;
const BATCH_TIME: Duration = Duration::from_millis(50);

/// List or count the models of a DIMACS CNF file, or the inputs under which an output of a circuit is 1
///
/// Prints disjoint cubes over the variables of the 'c p show' or 'c ind' lines, by default over all.
/// Exits with 0, with 3 if it was stopped before the end, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The formula or circuit, plain or compressed by gzip, bzip2 or xz; '-' is standard input
    file: PathBuf,

    /// Print only how many models and cubes there are
    #[arg(long)]
    count: bool,

    /// Print whole models
    #[arg(long)]
    total: bool,

    /// Print prime cubes: usually fewer and shorter, but they overlap, so models are not counted
    #[arg(long, conflicts_with = "total")]
    prime: bool,
}

#[derive(Serialize)]
pub struct Report {
    status: &'static str,
    models: Option<String>,
    cubes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let (mut session, printer) = (run.session(), Arc::new(Mutex::new(CubePrinter::new(run))));
    let kind = match arguments {
        Arguments { total: true, .. } => CubeKind::Total,
        Arguments { prime: true, .. } => CubeKind::Prime,
        _ => CubeKind::Disjoint,
    };
    let loaded = run.open(&arguments.file).and_then(|input| Projected::load(&mut session, input, kind, run));
    let mut report = Report::new((!arguments.prime).then(|| "0".into()), 0, Some(run.why_stopped()));
    if let Some(projected) = run.unless_stopped(loaded)? {
        if !arguments.count {
            // The solver's polls flush the buffer, so that a cube appears even if the next one takes long.
            let polled = Arc::clone(&printer);
            session.set_terminate(move |_| lock(&polled).poll());
        }
        let on_cube: OnCube = &mut |cube| lock(&printer).push(cube);
        let (tally, stop) = projected.enumerate(&mut session, (!arguments.count).then_some(on_cube))?;
        lock(&printer).flush()?;
        let models = tally.models.map(|models| models.to_string());
        report = Report::new(models, tally.cubes, stop.map(|_| run.why_stopped()));
    }
    if run.is_json() && !arguments.count {
        lock(&printer).finish_json(&report, Some(session.statistics()))?;
    } else {
        run.report_with_statistics(&report, session.statistics(), |output| report.print(output))?;
    }
    Ok(if report.reason.is_some() { INCOMPLETE } else { 0 })
}

fn lock(printer: &Mutex<CubePrinter>) -> MutexGuard<'_, CubePrinter> {
    printer.lock().expect("a panic ends the program")
}

/// Prints cubes in batches: as `v` lines, or as `solutions`, the first field of the JSON object. The cubes may not fit
/// in memory, so that field is written here and not by serde.
pub struct CubePrinter {
    run: &'static Run,
    buffer: Vec<u8>,
    flushed_at: Duration,
    cubes: u64,
    /// The first failure to print. Nothing is printed after it.
    printed: Result<()>,
}

impl CubePrinter {
    pub fn new(run: &'static Run) -> CubePrinter {
        CubePrinter { run, buffer: Vec::new(), flushed_at: Duration::ZERO, cubes: 0, printed: Ok(()) }
    }

    pub fn push(&mut self, cube: &[Lit]) -> Result<()> {
        let (opening, separator, closing) = match (self.run.is_json(), self.cubes) {
            (false, _) => ("v ", b' ', "0\n"),
            (true, 0) => ("{\"solutions\":[[", b',', "]"),
            (true, _) => (",[", b',', "]"),
        };
        self.cubes += 1;
        self.buffer.extend_from_slice(opening.as_bytes());
        let mut digits = itoa::Buffer::new();
        for lit in cube {
            self.buffer.extend_from_slice(digits.format(lit.get()).as_bytes());
            self.buffer.push(separator);
        }
        self.buffer.pop_if(|last| *last == b',');
        self.buffer.extend_from_slice(closing.as_bytes());
        if self.buffer.len() >= BATCH_BYTES { self.flush() } else { self.printed.clone() }
    }

    /// Flushes the buffer if that is due, and tells whether to stop.
    fn poll(&mut self) -> bool {
        if self.run.elapsed() >= self.flushed_at + BATCH_TIME {
            let _ = self.flush();
        }
        self.run.poll(format_args!("{} cubes", HumanCount(self.cubes))) || self.printed.is_err()
    }

    pub fn flush(&mut self) -> Result<()> {
        if self.printed.is_ok() && !self.buffer.is_empty() {
            self.printed = self.run.print(|output| output.write_all(&self.buffer));
            self.flushed_at = self.run.elapsed();
        }
        self.buffer.clear();
        self.printed.clone()
    }

    /// Closes `solutions`, and prints the other fields of the JSON object.
    pub fn finish_json(&self, report: &impl Serialize, statistics: Option<&Statistics>) -> Result<()> {
        let opening = if self.cubes == 0 { "{\"solutions\":[" } else { "" };
        self.run.print(|output| {
            let object = serde_json::to_string(&self.run.json(report, statistics))?;
            writeln!(output, "{opening}],{}", &object[1..])
        })
    }
}

impl Report {
    /// `reason` says why the enumeration is incomplete, if it is.
    pub fn new(models: Option<String>, cubes: u64, reason: Option<&'static str>) -> Report {
        Report { status: if reason.is_some() { "incomplete" } else { "complete" }, models, cubes, reason }
    }

    pub fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "s {}", self.status.to_ascii_uppercase())?;
        if let Some(reason) = self.reason {
            writeln!(output, "c {reason}: these are the counts so far")?;
        }
        self.models.iter().try_for_each(|models| writeln!(output, "c models {models}"))?;
        writeln!(output, "c cubes {}", self.cubes)
    }
}
