//! Ports, instances, cells and flip-flops.

use satcore::circuit::{Driver, GateKind};
use satcore::formats::{Input, read_netlist};

use super::{assert_computes, names, read, step};

const ADDER: &str = r#"`timescale 1ns / 1ps
/* endmodule */ (* src = "a *) \" b", keep *)
module add(sum, x, \y.in , carry);  // the order of the header counts
  input carry;
  input [0:1] x;
  input [5:4] \y.in ;
  output [2:0] sum;
  wire [2:0] sum;
  full low(x[1], \y.in [4], carry, {middle, \sum [0]}), high(.s(sum[2:1]), .c(middle), .b(x[0]), .a(\y.in [5]));
endmodule
module full(input wire a, b, input logic c, output [1:0] s);
  xor #1 (s[0], a, b, c);
  nand #(1, 0.5) g1(p, a, b), g2(q, a | b, c);
  not (u, v, p & q);
  assign #2 s[1] = u & v;
endmodule
"#;

#[test]
fn hierarchy_is_flattened_however_lines_end() {
    for end in ["\n", "\r\n", "\r"] {
        assert_computes(&ADDER.replace('\n', end), |x| (x & 3) + (x >> 2 & 3) + (x >> 4));
    }
    assert_eq!(names(&read(ADDER).ports.inputs), ["x[1]", "x[0]", "y.in[4]", "y.in[5]", "carry"]);
}

#[test]
fn every_truncation_is_refused() {
    for length in 0..ADDER.trim_end().len() {
        assert!(super::try_read(&ADDER[..length]).is_err(), "{length}");
    }
}

#[test]
fn a_netlist_keeps_gates_and_names_and_adds_no_buffers() {
    let netlist = read_netlist(Input::new("test.v", ADDER.as_bytes()).unwrap()).unwrap();
    let net = |name| netlist.find(name).unwrap();
    let fan_ins = [net("x[1]"), net("y.in[4]"), net("carry")];
    assert_eq!(netlist.driver(net("sum[0]")), Driver::Gate(GateKind::Xor, &fan_ins));
    assert_eq!(netlist.driver(net("middle")), Driver::Gate(GateKind::And, &[net("low.u"), net("low.v")]));
    assert_eq!(netlist.size(), 5 + 2 * 8);
}

#[test]
fn logic_behind_an_open_pin_is_left_out() {
    let text = "module m(input a, b, idle, output y, z); wire unread, read, dangling;
          half open(a, b, y, ), wired(a, b, z, unread), used(a, b, , read); not (dangling, read);
        endmodule
        module half(input a, b, output s, c); xor (s, a, b); nand (n, a, b); not (c, n); endmodule";
    let netlist = read_netlist(Input::new("test.v", text.as_bytes()).unwrap()).unwrap();
    let mut nets: Vec<_> = netlist.nets().map(|net| netlist.name(net).unwrap()).collect();
    nets.sort_unstable();
    assert_eq!(nets, ["a", "b", "dangling", "idle", "read", "used.n", "y", "z"]);
}

#[test]
fn a_bit_and_an_escaped_name_that_looks_like_it_differ() {
    let text = r"module m(input [0:0] a, input \a[0] , output y); assign y = a[0] & ~\a[0] ; endmodule";
    assert_computes(text, |x| u64::from(x == 1));
}

#[test]
fn the_top_attribute_chooses_a_module() {
    let text =
        "module a(output y); supply0 y; endmodule (* top = 1 *) module b(output y); supply1 y; endmodule";
    assert_computes(text, |_| 1);
}

#[test]
fn unknown_values_that_nothing_reads_are_dropped() {
    let text = "module m(input a, output y); wire [2:0] w; wire open;
        assign w = {1'bx, ~open, a}, y = w[0]; endmodule";
    assert_computes(text, |x| x);
}

/// A module around one cell, whose pins are the bits of `x` in the order of `pins`.
fn around(cell: &str, pins: &str, rest: &str) -> String {
    let wired: String = pins.chars().enumerate().map(|(bit, pin)| format!(".{pin}(x[{bit}]), ")).collect();
    let clock = if rest.contains("clock") { "input clock, " } else { "" };
    format!(
        r"module m({clock}input [{}:0] x, output y); \$_{cell}_ g({wired}{rest}); endmodule",
        pins.len() - 1
    )
}

#[test]
fn gate_cells_have_their_truth_tables() {
    let check = |cell, pins, function: fn(u64) -> bool| {
        assert_computes(&around(cell, pins, ".Y(y)"), |x| function(x).into())
    };
    check("BUF", "A", |x| x == 1);
    check("NOT", "A", |x| x == 0);
    check("AND", "AB", |x| x == 3);
    check("NAND", "AB", |x| x != 3);
    check("OR", "AB", |x| x != 0);
    check("NOR", "AB", |x| x == 0);
    check("XOR", "AB", |x| x % 3 != 0);
    check("XNOR", "AB", |x| x % 3 == 0);
    check("ANDNOT", "AB", |x| x == 1);
    check("ORNOT", "AB", |x| x != 2);
    check("MUX", "ABS", |x| x >> (x >> 2) & 1 == 1);
    check("NMUX", "ABS", |x| x >> (x >> 2) & 1 == 0);
    check("MUX4", "ABCDST", |x| x >> (x >> 4) & 1 == 1);
    check("MUX8", "ABCDEFGHSTU", |x| x >> (x >> 8) & 1 == 1);
    check("AOI3", "ABC", |x| x < 3);
    check("OAI3", "ABC", |x| x < 5);
    check("AOI4", "ABCD", |x| x & 3 != 3 && x >> 2 != 3);
    check("OAI4", "ABCD", |x| x & 3 == 0 || x >> 2 == 0);
}

#[test]
fn flip_flop_cells_have_their_next_states() {
    let check = |cell, pins: &str, next: fn([bool; 4]) -> bool| {
        let circuit = read(&around(cell, pins, ".C(clock), .Q(y)"));
        assert_eq!(circuit.ports.inputs.len(), pins.len());
        for x in 0..16 {
            let expected = next([0, 1, 2, 3].map(|bit| x >> bit & 1 == 1));
            assert_eq!(step(&circuit, x >> 1, x & 1), (x & 1, expected.into()), "{cell}");
        }
    };
    check("DFF_N", "D", |[_, d, ..]| d);
    check("DFFE_PN", "DE", |[q, d, e, _]| if e { q } else { d });
    check("SDFF_PN1", "DR", |[_, d, r, _]| !r || d);
    check("SDFFE_PP0P", "DRE", |[q, d, r, e]| !r && if e { d } else { q });
    check("SDFFCE_PP1P", "DRE", |[q, d, r, e]| if e { r || d } else { q });
}

#[test]
fn clocked_blocks_hold_override_and_start_as_written() {
    let circuit = read(
        r"module m(input clock, a, b, output reg [1:0] q = 2'b1x);
          reg r; wire alias = clock, t; (* init = 1'h1 *) wire copy = t;
          initial begin r <= 1'b0; end
          always @(posedge clock) begin
            q[0] <= #1 r;
            if (a) if (b) q <= ~q; else ; else begin q[1] <= b; r <= q[0]; end
          end
          flop f(alias, r, t);
        endmodule
        module flop(input c, d, output reg q); always_ff @(posedge c) q <= d; endmodule",
    );
    assert_eq!(names(&circuit.ports.inputs), ["a", "b"]);
    let resets: Vec<_> = circuit.ports.latches.iter().map(|latch| latch.reset).collect();
    assert_eq!(resets, [None, Some(true), Some(false), Some(true)]);
    for (inputs, state) in (0..4).flat_map(|inputs| (0..16).map(move |state| (inputs, state))) {
        let (q, r) = (state & 3, state >> 2 & 1);
        let next = match inputs {
            3 => (q ^ 3) | r << 2,
            1 => r | (q & 2) | r << 2,
            _ => r | (inputs & 2) | (q & 1) << 2,
        };
        assert_eq!(step(&circuit, inputs, state), (q, next | r << 3));
    }
}

#[test]
fn code_for_simulation_only_is_skipped() {
    let reset = |before: &str, hidden: &str, after: &str| {
        let text = format!(
            "module m(input c, d, output reg q); always @(posedge c) q <= d;
            {before}\n initial q = 1; {hidden}\n{after}\n endmodule"
        );
        read(&text).ports.latches[0].reset
    };
    for pragma in [
        "// synthesis translate_@",
        "//synopsys translate_@ -- for the test bench",
        "/* pragma TRANSLATE_@ */",
        "/*cadence\ttranslate_@*/",
        "// pragma synthesis_@",
        "// synopsys translate @",
        "// ambit synthesis @",
        "// rtl_synthesis @",
        "// translate_@",
    ] {
        let hidden = r#"`ifdef X always #5 $display("/* é"); `endif // a remark"#;
        assert_eq!(reset(&pragma.replace('@', "off"), hidden, &pragma.replace('@', "on")), None, "{pragma}");
    }
    for remark in [
        "// translate_off is not used here",
        "// synthesis off the shelf",
        "// Xilinx init sequence decoder",
        "// off",
        "// // synopsys translate_off",
        "// init",
    ] {
        assert_eq!(reset(remark, "", ""), Some(true), "{remark}");
    }
    assert!(super::try_read("module m; endmodule (* top *)").is_err());
}

#[test]
fn a_clock_that_an_output_reads_stays_an_input() {
    let circuit = read(
        "module m(input c, d, output y); reg q; always @(posedge c) q <= d; assign y = q & c; endmodule",
    );
    assert_eq!(names(&circuit.ports.inputs), ["c", "d"]);
}
