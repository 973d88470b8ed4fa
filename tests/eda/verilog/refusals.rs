//! What cannot be read is named, with its line.

use super::try_read;

fn message(text: &str) -> String {
    try_read(text).err().unwrap_or_else(|| panic!("accepted: {text:.300}")).to_string()
}

#[test]
fn each_refusal_names_its_cause_and_line() {
    let cases = [
        ("assign y = a + b;", "arithmetic operator '+'"),
        ("assign y = (a < b);", "comparison operator '<'"),
        ("assign y = a <= b;", "comparison operator '<='"),
        ("assign y = v >> 1;", "shift operator '>>'"),
        ("assign y = v[a];", "index 'a' is not a number"),
        ("assign y = f(a);", "call of 'f'"),
        ("assign y = $signed(a);", "'$signed'"),
        ("always @* y = a;", "without a clock edge"),
        ("always @(*) y = a;", "without a clock edge"),
        ("always @(posedge a) y = b;", "blocking assignment"),
        ("always @(posedge a) case (b) endcase", "'case' is behavioural"),
        ("always @(posedge a or negedge b) y <= 0;", "asynchronous"),
        ("reg r; always @(posedge a) r <= b; always @(posedge b) y <= r;", "several clocks"),
        ("reg r; always @(posedge a) r <= b; always @(negedge a) y <= r;", "several clocks"),
        ("wire g = a & b; always @(posedge g) y <= b;", "gated or derived clock"),
        ("always @(posedge a) y <= ~a;", "clock as data"),
        ("wire c = a; always @(negedge c) if (a) y <= b;", "clock as data"),
        ("initial y = a;", "must be a number"),
        ("initial y = 0; initial y = 1;", "two different initial values"),
        ("initial y = 0; assign y = a;", "no flip-flop"),
        ("parameter N = 1;", "'parameter' is parameterised"),
        ("bufif1 (y, a, b);", "tri-state"),
        ("reg m [0:3];", "array 'm'"),
        ("`define A 1", "'define'"),
        ("assign y = 1'bz;", "net 'y' is x or z"),
        ("wire [39:0] w = 'bx; assign y = w[39];", "net 'w[39]' is x or z"),
        ("wire w; assign y = w;", "net 'w' is undriven"),
        ("assign y = w;", "'w' is not declared"),
        ("assign y = a; not (y, b);", "net 'y' is driven twice"),
        ("assign a = b;", "net 'a' is driven twice"),
        ("assign y = ~(y & a);", "combinational loop"),
        ("assign ~y = a;", "target of an assignment"),
        ("and (~y, a, b);", "can be driven"),
        ("assign y = v[4];", "has no bit 4"),
        ("assign y = v[0:1];", "in reverse"),
        ("assign y = a[0];", "not a vector"),
        ("assign y = {a, 1};", "needs a size"),
        ("assign y = 2'b12;", "'2' is not a digit in base 2"),
        ("assign y = 4294967296;", "without a size"),
        ("and (y, v, a);", "width 1 is connected to 4 bits"),
        ("wire [1:0] v;", "another range"),
        ("input c;", "missing from the module's list"),
        ("NAND2X1 g(y, a, b);", "module 'NAND2X1' is not defined"),
        (r"\$_DLATCH_P_ g(a, b, y);", "cell '$_DLATCH_P_'"),
        (r"\$_NOT_ g(.A(a), .Z(y));", "no port 'Z'"),
        (r"\$_NOT_ g(.A(a), .A(b), .Y(y));", "connected twice"),
        (r"\$_AND_ g(.A(a), .Y(y));", "undriven"),
        ("endmodule module other;", "could both be the top one"),
        ("endmodule module m;", "defined twice"),
        ("assign y =\u{a0}a;", "is not ASCII"),
        ("/* endmodule", "comment is not closed"),
        ("// synopsys translate_off", "translate_off is not closed"),
        ("// synopsys translate_on", "ends nothing"),
        ("(* synthesis translate_off *) initial y = 0;", "'translate_off' is honoured by some tools"),
        ("reg r /* synthesis init = 1 */;", "pragma 'init'"),
        ("// synthesis attribute INIT of y is 1", "pragma 'init'"),
        ("// synthesis read_comments_as_HDL on", "pragma 'read_comments_as_HDL'"),
        ("(* INIT = 1 *) reg r;", "lower case"),
        ("(* anyseq *) reg r = 0;", "free value"),
        (r"(* init = 1 *) \$_FF_ f(a, y);", "'init' is misplaced"),
        ("wire [2000000000:0] w;", "too wide"),
        ("assign y = {2000000000{v}};", "too wide"),
        ("assign y = 2000000000'b0;", "size of a constant"),
    ];
    for (body, cause) in cases {
        let message = message(&format!("module m(input a, b, input [3:0] v, output y);\n{body}\nendmodule"));
        assert!(message.starts_with("test.v:2: ") && message.contains(cause), "{body}: {message}");
    }
}

#[test]
fn hierarchy_and_nesting_are_bounded_before_they_expand() {
    let tower = |levels: usize, copies: usize| {
        let level = |n| format!("module m{n}; {} endmodule\n", format!("m{} u();", n + 1).repeat(copies));
        (0..levels).map(level).collect::<String>() + &format!("module m{levels}; endmodule")
    };
    assert!(try_read(&tower(1000, 1)).is_ok());
    assert!(message(&tower(1001, 1)).contains("more than 1000 instances deep"));
    assert!(message(&tower(100, 2)).contains("past the limit"));
    assert!(message("module m; m u(); endmodule").contains("contains itself"));
    let long_names = format!("module m; wire [999999:0] {}; endmodule", "n".repeat(10_000));
    assert!(message(&long_names).contains("names past the limit"));
    let nested = format!("module m(input c); always @(posedge c) {}; endmodule", "if (c) ".repeat(100_000));
    assert!(message(&nested).contains("deeper than 1000"));
}
