//! Reading and writing spare their host: they need little stack, and report a lack of memory.

use std::fmt::Write;
use std::io::sink;

use satcore::formats::{self, CircuitFormat, Input};
use satcore::{Session, Solver};

use crate::common::allocator::refuse_blocks_above;

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
}

fn input(bytes: &[u8]) -> Input<'_> {
    Input::new("f", bytes).unwrap()
}

/// Circuits with one input, one latch and one output, each as deep as its format allows in some way.
fn deep_circuits() -> Vec<String> {
    const LEVELS: usize = 1000;
    const LONG: usize = 20_000;
    let module = |name: &str, body: &str| format!("module {name}(input c, a, output q); {body} endmodule\n");
    let clocked = |body: String| module("m", &format!("always @(posedge c) {body}"));
    let (mut verilog, mut blif, mut bench) = (String::new(), String::new(), String::new());
    for level in 0..LEVELS {
        verilog += &module(&format!("m{level}"), &format!("m{} u(c, a, q);", level + 1));
    }
    for level in 0..LONG {
        writeln!(blif, ".model m{level}\n.inputs a\n.outputs q\n.subckt m{} a=a q=q", level + 1).unwrap();
        writeln!(bench, "n{level} = XOR(n{}, a)", level + 1).unwrap();
    }
    vec![
        verilog + &module(&format!("m{LEVELS}"), "always @(posedge c) q <= a;"),
        clocked(format!("{} q <= a; {}", "begin if (a) ".repeat(LEVELS / 2), "end ".repeat(LEVELS / 2))),
        clocked(format!("{} q <= a;", "if (q) q <= 0; else ".repeat(LEVELS))),
        clocked(format!("q <= {} a {};", "~({a ? q : ".repeat(LONG), "})".repeat(LONG))),
        blif + &format!(".model m{LONG}\n.inputs a\n.outputs q\n.latch a q 0\n.end\n"),
        bench + &format!("INPUT(a)\nOUTPUT(n0)\nn{LONG} = DFF(n0)\n"),
    ]
}

#[test]
fn deep_circuits_are_read_and_written_on_a_small_stack() {
    on_a_small_stack(|| {
        for text in deep_circuits() {
            let mut circuit = formats::read_circuit(input(text.as_bytes())).unwrap();
            circuit.ports.latches[0].reset = Some(false);
            for name in ["a.aag", "a.aig", "a.bench", "a.blif", "a.v"] {
                let mut bytes = Vec::new();
                formats::write_circuit(&circuit, CircuitFormat::from_path(name).unwrap(), &mut bytes)
                    .unwrap();
                let copy = formats::read_netlist(input(&bytes)).unwrap();
                assert_eq!([copy.inputs().len(), copy.latches().len(), copy.outputs().len()], [1; 3]);
            }
        }
    });
}

#[test]
fn formulas_are_read_on_a_small_stack() {
    on_a_small_stack(|| {
        let utf16: Vec<u8> = "\u{feff}c ind 2 0\n1 2 0\n".encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(formats::read_projected(&mut Solver::new(), input(&utf16)).unwrap().used.len(), 1);
        let terms: String = (1..=2000).map(|number| format!("+{} v{number} ", number % 3 + 1)).collect();
        let text = format!("max: {terms}; {terms} <= 9;");
        assert_eq!(
            formats::read_costs(input(text.as_bytes()), &mut Session::new()).unwrap().names.len(),
            2000
        );
    });
}

#[test]
fn a_long_name_needs_no_memory_that_cannot_be_refused() {
    let name = format!("{}\u{e9}#", "n".repeat(300_000));
    let text = format!("aag 2 2 0 2 0\n2\n4\n2\n4\ni0 {name}\ni1 {name}\no0 {name}\n");
    let mut circuit = formats::read_circuit(input(text.as_bytes())).unwrap();
    circuit.ports.outputs[1].name = Some(format!("{name}\n"));
    let verilog = format!("module m(input [1:0] \\{name} , \\{name}[0] , output y); assign y = 1; endmodule");
    let blif = format!(".model m\n.latch a a {name} k\n.end\n");
    let opb = format!("1 {name} >= 1;");
    for limit in [100_000, 400_000, 700_000, 1_300_000] {
        refuse_blocks_above(limit);
        for name in ["a.aag", "a.bench", "a.blif", "a.v"] {
            _ = formats::write_circuit(&circuit, CircuitFormat::from_path(name).unwrap(), sink());
        }
        _ = [&text, &verilog, &blif].map(|text| formats::read_netlist(input(text.as_bytes())));
        let read = formats::read_costs(input(opb.as_bytes()), &mut Session::new());
        refuse_blocks_above(usize::MAX);
        assert!(limit > name.len() || read == Err(satcore::Error::OutOfMemory));
    }
}

#[cfg(feature = "compression")]
mod compressed {
    use std::io::Write;

    use satcore::formats::{CnfReader, Input};
    use satcore::{Error, Result};

    use super::{on_a_small_stack, refuse_blocks_above};

    /// 200,000 blank lines and `1 -2 0`.
    const BZIP2: &[u8] =
        b"\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x34\x4b\x32\xcf\x00\x01\x88\xdc\x00\x80\x10\x40\x02\x70\
      \x00\x00\x04\x00\x08\x20\x00\x31\x0c\x08\x0a\x55\x19\xa9\xea\x73\x42\x17\xa4\xa2\x33\xec\x6e\xe4\
      \x21\x7e\x2e\xe4\x8a\x70\xa1\x20\x68\x96\x65\x9e";
    const XZ: &[u8] =
        b"\xfd\x37\x7a\x58\x5a\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x16\x00\x00\x00\x74\x2f\xe5\xa3\
      \xe3\x0d\x46\x00\x6a\x5d\x00\x05\x6f\xfb\xbf\xfe\xa3\xb1\x5e\xe5\xf8\x3f\xb2\xaa\x26\x55\xf8\x68\
      \x70\x41\x70\x15\x0f\x8d\xfd\x1e\x4c\x1b\x8a\x42\xb7\x19\xf4\x69\x18\x71\xae\x66\x23\x8a\x8a\x4d\
      \x2f\xa3\x0d\xd9\x7f\xa6\xe3\x8c\x23\x11\x53\xe0\x59\x18\xc5\x75\x8a\xe2\x77\xf8\xb6\x94\x7f\x0c\
      \x6a\xc0\xde\x74\x49\x64\xe2\xe9\x5c\x53\xb2\x04\xd8\xf7\x44\x0c\xab\x5f\x0d\x6d\x46\xe9\xe5\xc3\
      \x76\x88\xb7\x7f\x3f\xe9\x11\xa9\x81\xf6\x9b\xcb\x0f\x1b\x6a\x00\x00\x00\x00\x00\x15\x78\x3a\x9e\
      \x3b\x43\x2e\x30\x00\x01\x86\x01\xc7\x9a\x0c\x00\x3d\xae\x77\x81\xb1\xc4\x67\xfb\x02\x00\x00\x00\
      \x00\x04\x59\x5a";

    fn count_clauses(bytes: &[u8]) -> Result<u64> {
        CnfReader::new(Input::new("f", bytes)?)?.count_clauses()
    }

    #[test]
    fn decoders_run_on_a_small_stack() {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        gzip.write_all(&[&[b'\n'; 200_000][..], b"1 -2 0\n"].concat()).unwrap();
        for member in [&gzip.finish().unwrap(), BZIP2, XZ] {
            let file = member.repeat(2);
            on_a_small_stack(move || assert_eq!(count_clauses(&file), Ok(2)));
        }
    }

    #[test]
    fn decoders_report_a_lack_of_memory() {
        refuse_blocks_above(100_000);
        let counts = [BZIP2, XZ].map(count_clauses);
        refuse_blocks_above(usize::MAX);
        assert_eq!(counts, [Err(Error::OutOfMemory), Err(Error::OutOfMemory)]);
    }
}
