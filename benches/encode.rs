//! Time and memory to load binary AIGER and encode it: `cargo bench --bench encode`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{BufWriter, Result as IoResult, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use satcore::Result;
use satcore::encode::{ClauseSink, Encoder, Method};
use satcore::formats::{Input, read_circuit};

const INPUTS: u32 = 1000;

/// Tracks the most bytes that were ever allocated at once, touched or not.
struct Peak {
    live: AtomicUsize,
    most: AtomicUsize,
}

impl Peak {
    fn resize(&self, old: usize, new: usize) {
        let before = self.live.fetch_add(new.wrapping_sub(old), Relaxed);
        self.most.fetch_max(before + new - old, Relaxed);
    }
}

// SAFETY: every request goes to `System` unchanged.
unsafe impl GlobalAlloc for Peak {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.resize(0, layout.size());
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        self.resize(layout.size(), new_size);
        // SAFETY: the block came from `System`, and the caller keeps the contract of `realloc`.
        unsafe { System.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.resize(layout.size(), 0);
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static MEMORY: Peak = Peak { live: AtomicUsize::new(0), most: AtomicUsize::new(0) };

/// Counts clauses and keeps none.
#[derive(Default)]
struct Tally {
    variables: u32,
    clauses: usize,
}

impl ClauseSink for Tally {
    type Literal = satcore::Lit;

    fn new_variable(&mut self) -> Result<satcore::Lit> {
        self.variables += 1;
        satcore::Lit::new(self.variables as i32)
    }

    fn add_clause(&mut self, _: &[satcore::Lit]) -> Result<()> {
        self.clauses += 1;
        Ok(())
    }
}

/// A shift register with random feedback, unrolled: each new bit is the oldest one XOR the AND of the newest and a
/// random one. A step can be undone, so no bit is constant, and the last one's cone is the whole, deep circuit.
fn write_aiger(gates: u32, out: impl Write) -> IoResult<()> {
    const GATES_PER_BIT: u32 = 4;
    let (mut out, mut random) = (BufWriter::new(out), fastrand::Rng::with_seed(1));
    writeln!(out, "aig {} {INPUTS} 0 1 {gates}\n{}", INPUTS + gates, 2 * (INPUTS + gates))?;
    let literal = |bit: u32| 2 * (bit.min(INPUTS) + GATES_PER_BIT * bit.saturating_sub(INPUTS));
    for newest in INPUTS..INPUTS + gates / GATES_PER_BIT {
        let (oldest, tap) = (literal(newest + 1 - INPUTS), literal(newest - random.u32(1..INPUTS - 1)));
        let [product, both, neither, sum] = [2, 4, 6, 8].map(|offset| literal(newest) + offset);
        let step = [
            [product, literal(newest) + random.u32(..2), tap + random.u32(..2)],
            [both, product, oldest],
            [neither, product + 1, oldest + 1],
            [sum, neither + 1, both + 1],
        ];
        for mut delta in step.into_iter().flat_map(|[gate, high, low]| [gate - high, high - low]) {
            while delta >= 0x80 {
                out.write_all(&[delta as u8 | 0x80])?;
                delta >>= 7;
            }
            out.write_all(&[delta as u8])?;
        }
    }
    out.flush()
}

fn measure(method: Method, gates: u32) -> Result<()> {
    let file = tempfile::NamedTempFile::new().unwrap();
    write_aiger(gates, &file).unwrap();
    MEMORY.most.store(0, Relaxed);
    let started = Instant::now();
    let circuit = read_circuit(Input::open(file.path())?)?;
    let loading = started.elapsed().as_secs_f64();
    let mut tally = Tally::default();
    Encoder::new(method).assert_any(&circuit.graph, &[circuit.ports.outputs[0].node], &mut tally)?;
    let encoding = started.elapsed().as_secs_f64() - loading;
    assert!(tally.clauses > gates as usize / 4, "the circuit folded away: {} clauses", tally.clauses);
    let bytes = MEMORY.most.load(Relaxed) / gates as usize;
    println!(
        "{method:<8}{gates:>9} gates: load {loading:.2} s, encode {encoding:.2} s, {bytes} bytes a gate, {} clauses",
        tally.clauses
    );
    Ok(())
}

fn main() -> Result<()> {
    for gates in [1_250_000, 2_500_000, 5_000_000, 10_000_000] {
        measure(Method::Compact, gates)?;
    }
    [100_000, 400_000].into_iter().try_for_each(|gates| measure(Method::Mapped, gates))
}
