//! Operators, precedence and widths, against an evaluator that works on whole words.

use fastrand::Rng;

use super::assert_computes;

const PORTS: &str = "input [2:0] a, input [1:2] b, input signed [1:0] s, input c";

/// An expression as text, and its value for given inputs in a context of some width and signedness.
struct Sample {
    text: String,
    precedence: u8,
    width: u32,
    signed: bool,
    value: Box<dyn Fn(u64, u32, bool) -> u64>,
}

fn mask(width: u32) -> u64 {
    (1 << width) - 1
}

impl Sample {
    /// One whose value does not depend on its context, and is only extended to it.
    fn closed(
        text: String,
        precedence: u8,
        width: u32,
        signed: bool,
        own: impl Fn(u64) -> u64 + 'static,
    ) -> Sample {
        let value = Box::new(move |inputs, context, extend: bool| {
            let value = own(inputs) & mask(width);
            if extend && value >> (width - 1) == 1 { (value | !mask(width)) & mask(context) } else { value }
        });
        Sample { text, precedence, width, signed, value }
    }

    fn alone(&self, inputs: u64) -> u64 {
        (self.value)(inputs, self.width, self.signed)
    }

    fn at_least(&self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text.clone() }
    }
}

fn leaf(rng: &mut Rng) -> Sample {
    let (text, width, signed, value): (_, _, _, fn(u64) -> u64) = match rng.u8(..13) {
        0 => ("a", 3, false, |x| x),
        1 => ("a[2:1]", 2, false, |x| x >> 1),
        2 => ("a[1 -: 2]", 2, false, |x| x),
        3 => ("b", 2, false, |x| x >> 3),
        4 => ("b[1]", 1, false, |x| x >> 4),
        5 => ("b[1 +: 2]", 2, false, |x| x >> 3),
        6 | 7 => ("s", 2, true, |x| x >> 5),
        8 => ("s[1:0]", 2, false, |x| x >> 5),
        9 => ("c", 1, false, |x| x >> 7),
        10 => ("3'sb1_01", 3, true, |_| 5),
        11 => ("4 'H 1A", 4, false, |_| 10),
        _ => ("2", 32, true, |_| 2),
    };
    Sample::closed(text.into(), 8, width, signed, value)
}

fn sample(rng: &mut Rng, depth: u32) -> Sample {
    if depth == 0 {
        return leaf(rng);
    }
    let [x, y, z] = [(); 3].map(|()| {
        let depth = rng.u32(..depth);
        sample(rng, depth)
    });
    let (width, signed) = (x.width.max(y.width), x.signed && y.signed);
    let infix = |operator, precedence| {
        format!("{} {operator} {}", x.at_least(precedence), y.at_least(precedence + 1))
    };
    match rng.u8(..8) {
        0 => {
            let (text, width, signed) = (format!("~{}", x.at_least(8)), x.width, x.signed);
            let value =
                Box::new(move |inputs, width, signed| !(x.value)(inputs, width, signed) & mask(width));
            Sample { text, precedence: 7, width, signed, value }
        }
        1 => {
            let operator = rng.choice(["&", "~&", "|", "~|", "!", "^", "~^", "^~"]).unwrap();
            Sample::closed(format!("{operator}{}", x.at_least(8)), 7, 1, false, move |inputs| {
                let ones = x.alone(inputs).count_ones();
                let plain = match operator {
                    "&" | "~&" => ones == x.width,
                    "|" | "~|" | "!" => ones > 0,
                    _ => ones % 2 == 1,
                };
                (plain != operator.contains(['~', '!'])).into()
            })
        }
        2 | 3 => {
            let (operator, precedence) = rng.choice([("|", 3), ("^", 4), ("~^", 4), ("&", 5)]).unwrap();
            let text = infix(operator, precedence);
            let value = Box::new(move |inputs, width, signed| {
                let (x, y) = ((x.value)(inputs, width, signed), (y.value)(inputs, width, signed));
                match operator {
                    "|" => x | y,
                    "^" => x ^ y,
                    "&" => x & y,
                    _ => !(x ^ y) & mask(width),
                }
            });
            Sample { text, precedence, width, signed, value }
        }
        4 => {
            let (operator, precedence) = rng.choice([("||", 1), ("&&", 2), ("==", 6), ("!=", 6)]).unwrap();
            Sample::closed(infix(operator, precedence), precedence, 1, false, move |inputs| {
                let equal = (x.value)(inputs, width, signed) == (y.value)(inputs, width, signed);
                u64::from(match operator {
                    "||" => x.alone(inputs) != 0 || y.alone(inputs) != 0,
                    "&&" => x.alone(inputs) != 0 && y.alone(inputs) != 0,
                    _ => equal == (operator == "=="),
                })
            })
        }
        5 | 6 if x.width + y.width <= 10 => {
            let (copies, pair) = (rng.u32(1..4), x.width + y.width);
            let text = format!("{{{}, {}}}", x.text, y.text);
            let text = if copies == 1 { text } else { format!("{{{copies}{text}}}") };
            Sample::closed(text, 8, copies * pair, false, move |inputs| {
                (0..copies).fold(0, |word, _| word << pair | x.alone(inputs) << y.width | y.alone(inputs))
            })
        }
        _ => {
            let text = format!("{} ? {} : {}", z.at_least(1), x.text, y.text);
            let value = Box::new(move |inputs, width, signed| {
                (if z.alone(inputs) != 0 { &x } else { &y }.value)(inputs, width, signed)
            });
            Sample { text, precedence: 0, width, signed, value }
        }
    }
}

#[test]
fn random_expressions_follow_the_rules_of_width_and_sign() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..2000 {
        let (sample, width) = (sample(&mut rng, 4), rng.choice([1, 2, 5, 40]).unwrap());
        let text = format!("module m({PORTS}, output [{width}:1] y); assign y = {}; endmodule", sample.text);
        assert_computes(&text, |x| (sample.value)(x, width.max(sample.width), sample.signed) & mask(width));
    }
}

#[test]
fn a_million_terms_or_levels_need_no_stack() {
    const COUNT: usize = 1_000_001;
    let module = |value: String| format!("module m(input a, b, output y); assign y = {value}; endmodule");
    assert_computes(&module(format!("a{}", " ^ b".repeat(COUNT))), |x| (x ^ x >> 1) & 1);
    assert_computes(&module(format!("{}a{}", "~({".repeat(COUNT), "})".repeat(COUNT))), |x| !x & 1);
    assert_computes(&module(format!("{}0", "a ? b : ".repeat(COUNT))), |x| x & x >> 1);
}

#[test]
fn a_chain_of_a_million_gates_needs_no_stack() {
    let text = "module m(input a, output y); wire [1000001:0] n;
        assign y = n[0], n[1000000:0] = ~n[1000001:1], n[1000001] = a; endmodule";
    assert_computes(text, |x| !x & 1);
}
