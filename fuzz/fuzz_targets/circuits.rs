//! The readers of AIGER, BENCH, BLIF, Verilog, delays and patterns. What is read must survive being written.
#![no_main]

use satcore::circuit::Circuit;
use satcore::formats::{
    CircuitFormat, Input, parse_pattern, read_circuit, read_delays, read_netlist, write_circuit,
};

const FORMATS: [&str; 5] = ["a.aag", "a.aig", "a.bench", "a.blif", "a.v"];

fn ports(circuit: &Circuit) -> [usize; 2] {
    [circuit.ports.latches.len(), circuit.ports.outputs.len() + circuit.ports.bad.len()]
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = || Input::new("fuzz", bytes);
    let _ = input().and_then(read_delays);
    let _ = parse_pattern(&String::from_utf8_lossy(bytes));
    let _ = input().and_then(read_netlist);
    if let Ok(circuit) = input().and_then(read_circuit)
        && let Some(format) = CircuitFormat::from_path(FORMATS[bytes.len() % FORMATS.len()])
        && let mut written = Vec::new()
        && circuit.graph.size() < 10_000
        && ports(&circuit)[1] > 0
        && write_circuit(&circuit, format, &mut written).is_ok()
    {
        let again =
            Input::new("written", &written[..]).and_then(read_circuit).expect("satcore reads what it writes");
        assert_eq!(ports(&again), ports(&circuit));
    }
});
