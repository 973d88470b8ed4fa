//! Time and memory to export a circuit, from binary AIGER to DIMACS, by `compact` and by the default method:
//! `cargo bench --bench encode`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_long;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use satcore::Result;
use satcore::circuit::{Circuit, Graph, Node, Port, Ports};
use satcore::encode::{Encoder, Method};
use satcore::formats::{CircuitFormat, CnfWriter, Input, read_circuit, write_circuit};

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

unsafe extern "C" {
    /// The processor time so far, which POSIX counts in microseconds.
    safe fn clock() -> c_long;
}

fn seconds() -> f64 {
    clock() as f64 / 1e6
}

/// Builds about this many gates, and gives the output.
type Generator = fn(&mut Graph, usize) -> Result<Node>;

fn inputs(graph: &mut Graph, count: usize) -> Result<Vec<Node>> {
    (0..count).map(|_| graph.input()).collect()
}

fn parity(graph: &mut Graph, bits: &[Node]) -> Result<Node> {
    bits.iter().try_fold(Node::FALSE, |sum, &bit| graph.xor(sum, bit))
}

/// A shift register with random feedback, unrolled: each new bit is the oldest one XOR the AND of the newest and a
/// random one. A step can be undone, so no bit is constant, and the last one's cone is the whole, deep circuit.
fn register(graph: &mut Graph, gates: usize) -> Result<Node> {
    const WIDTH: usize = 1000;
    let (mut bits, mut random) = (inputs(graph, WIDTH)?, Rng::with_seed(1));
    while graph.size() < gates {
        let state = &bits[bits.len() - WIDTH..];
        let [newest, tap] =
            [WIDTH - 1, random.usize(1..WIDTH - 1)].map(|at| state[at].negated_if(random.bool()));
        let product = graph.and(newest, tap)?;
        bits.push(graph.xor(state[0], product)?);
    }
    Ok(bits[bits.len() - 1])
}

/// The parity of the product of two numbers, by an array of full adders. Each gate has many cuts.
fn multiplier(graph: &mut Graph, gates: usize) -> Result<Node> {
    let width = (gates / 6).isqrt();
    let (left, right) = (inputs(graph, width)?, inputs(graph, width)?);
    let mut product = vec![Node::FALSE; 2 * width];
    for (row, &a) in left.iter().enumerate() {
        let mut carry = Node::FALSE;
        for (sum, &b) in product[row..].iter_mut().zip(&right) {
            let term = graph.and(a, b)?;
            let differ = graph.xor(*sum, term)?;
            let (generated, propagated) = (graph.and(*sum, term)?, graph.and(differ, carry)?);
            (*sum, carry) = (graph.xor(differ, carry)?, graph.or(generated, propagated)?);
        }
        product[row + width] = carry;
    }
    parity(graph, &product)
}

/// Random gates of all kinds, each of which replaces one of its operands in a pool. Its cuts have many functions.
fn tangle(graph: &mut Graph, gates: usize) -> Result<Node> {
    let (mut pool, mut random) = (inputs(graph, 1000)?, Rng::with_seed(1));
    while graph.size() < gates {
        let places = [(); 3].map(|()| random.usize(..pool.len()));
        let [a, b, c] = places.map(|place| pool[place].negated_if(random.bool()));
        pool[places[0]] = match random.u8(..8) {
            0 => graph.xor(a, b)?,
            1 | 2 => graph.ite(a, b, c)?,
            _ => graph.and(a, b)?,
        };
    }
    parity(graph, &pool)
}

fn write_aiger(generate: Generator, gates: usize, file: &std::fs::File) -> Result<()> {
    let mut graph = Graph::new();
    let port = |node| Port { node, name: None };
    let outputs = vec![port(generate(&mut graph, gates)?)];
    let ports =
        Ports { inputs: graph.inputs().iter().copied().map(port).collect(), outputs, ..Ports::default() };
    write_circuit(&Circuit { graph, ports }, CircuitFormat::Aiger, file)
}

/// Gives the seconds of the export, those of its encoding alone, and its peak in bytes.
fn export(path: &Path, gates: usize, method: Method) -> Result<[f64; 3]> {
    MEMORY.most.store(0, Relaxed);
    let started = seconds();
    let circuit = read_circuit(Input::open(path)?)?;
    let loaded = seconds();
    let (mut encoder, mut formula) = (Encoder::new(method), CnfWriter::new());
    encoder.assert_any(&circuit.graph, &[circuit.ports.outputs[0].node], &mut formula)?;
    let encoding = seconds() - loaded;
    formula.write([], std::hint::black_box(&mut std::io::sink() as &mut dyn std::io::Write))?;
    let (total, bytes, clauses) = (seconds() - started, MEMORY.most.load(Relaxed), formula.clause_count());
    assert!(clauses > gates, "the circuit folded away: {clauses} clauses");
    println!(
        "  {method:<8} export {total:.2} s, encoding {encoding:.2} s, {} bytes a gate, {clauses} clauses",
        bytes / gates
    );
    Ok([total, encoding, bytes as f64])
}

fn main() -> Result<()> {
    let circuits: [(&str, Generator, usize); 4] = [
        ("register", register, 1_000_000),
        ("multiplier", multiplier, 1_000_000),
        ("tangle", tangle, 1_000_000),
        ("register", register, 5_000_000),
    ];
    for (name, generate, gates) in circuits {
        println!("{name}, {gates} gates");
        let file = tempfile::NamedTempFile::new()?;
        write_aiger(generate, gates, file.as_file())?;
        let compact = export(file.path(), gates, Method::Compact)?;
        let default = export(file.path(), gates, Method::default())?;
        let [total, encoding, memory] = [0, 1, 2].map(|figure| default[figure] / compact[figure]);
        println!("  {:<8} export {total:.1}, encoding {encoding:.1}, memory {memory:.2}", "ratios");
    }
    Ok(())
}
