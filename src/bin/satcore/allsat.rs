//! `satcore allsat`: prints cubes while they are found, and then the counts.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use indicatif::HumanCount;
use satcore::formats::{OnCube, Projection, read_circuit};
use satcore::{CubeKind, Lit};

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

    /// Print short cubes that need be neither disjoint nor prime: often far fewer, and models are not counted
    #[arg(long, conflicts_with_all = ["total", "prime"])]
    overlapping: bool,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let printer = Arc::new(Mutex::new(CubePrinter::new(run)));
    let kind = match arguments {
        Arguments { total: true, .. } => CubeKind::Total,
        Arguments { prime: true, .. } => CubeKind::Prime,
        Arguments { overlapping: true, .. } => CubeKind::Overlapping,
        _ => CubeKind::Disjoint,
    };
    let (mut session, projection) = run.read_into(run.session(), &arguments.file, |input, session| {
        Projection::read(session, input, read_circuit)
    })?;
    let is_counted = !arguments.prime && !arguments.overlapping;
    let (mut models, mut cubes, mut is_stopped) = (is_counted.then(|| "0".into()), 0, true);
    if let Some(projection) = projection {
        projection.warnings.iter().for_each(|warning| run.warn(warning));
        if !arguments.count {
            // The solver's polls flush the buffer, so that a cube appears even if the next one takes long.
            let polled = Arc::clone(&printer);
            session.set_terminate(move |_| lock(&polled).poll());
        }
        let on_cube: OnCube = &mut |cube| lock(&printer).push(cube);
        let (tally, stop) =
            projection.enumerate(&mut session, kind, (!arguments.count).then_some(on_cube))?;
        lock(&printer).flush()?;
        (models, cubes, is_stopped) =
            (tally.models.map(|models| models.to_string()), tally.cubes, stop.is_some());
    }
    run.report_with_statistics(session.statistics(), |report| {
        if !arguments.count {
            lock(&printer).finish(report);
        }
        report_counts(report, models, cubes, is_stopped.then(|| run.why_stopped()));
        if is_stopped { INCOMPLETE } else { 0 }
    })
}

/// `reason` says why the enumeration is incomplete, if it is.
pub fn report_counts(report: &mut Report, models: Option<String>, cubes: u64, reason: Option<&str>) {
    let status = if reason.is_some() { "incomplete" } else { "complete" };
    fields!(report, status, models, cubes).optional("reason", reason);
    writeln!(report, "s {}", status.to_ascii_uppercase());
    reason.inspect(|reason| writeln!(report, "c {reason}: these are the counts so far"));
    models.inspect(|models| writeln!(report, "c models {models}"));
    writeln!(report, "c cubes {cubes}");
}

fn lock(printer: &Mutex<CubePrinter>) -> MutexGuard<'_, CubePrinter> {
    printer.lock().expect("a panic ends the program")
}

/// Prints cubes in batches: as `v` lines, or as `solutions`, the first field of the JSON object. The cubes may not fit
/// in memory, so that field is begun here, before the rest of the report.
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

    /// Ends `solutions`. The report must have no field yet.
    pub fn finish(&self, report: &mut Report) {
        if self.cubes == 0 { _ = report.field("solutions", [0; 0]) } else { report.end_list() }
    }
}
