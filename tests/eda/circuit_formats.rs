//! AIGER, BENCH and BLIF, checked against models that know nothing of the library's gates.

use std::collections::HashSet;
use std::fmt::Write as _;

use fastrand::Rng;
use satcore::Result;
use satcore::circuit::{Circuit, Driver, Gate, GateKind, Graph, Latch, Netlist, Node, Port, Start, Unroller};
use satcore::formats::CircuitFormat::{self, Aiger, AsciiAiger, Bench, Blif};
use satcore::formats::{Input, name_bytes, read_circuit, read_netlist, write_circuit};

const FORMATS: [CircuitFormat; 4] = [Aiger, AsciiAiger, Bench, Blif];

/// The truth tables of six variables.
const VARIABLES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

fn read(bytes: impl AsRef<[u8]>) -> Result<Circuit> {
    read_circuit(Input::new("f", bytes.as_ref())?)
}

fn netlist(bytes: impl AsRef<[u8]>) -> Netlist {
    read_netlist(Input::new("f", bytes.as_ref()).unwrap()).unwrap()
}

fn written(circuit: &Circuit, format: CircuitFormat) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_circuit(circuit, format, &mut bytes).map(|()| bytes)
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, expected: &str) {
    let message = result.err().unwrap_or_else(|| panic!("no error, but expected: {expected}")).to_string();
    assert!(message.contains(expected), "'{message}' lacks '{expected}'");
}

fn flipped(table: u64, flip: bool) -> u64 {
    if flip { !table } else { table }
}

/// The truth tables of the next states, outputs, bad states and constraints, over the inputs and the latches.
fn tables(Circuit { graph, ports }: &Circuit) -> Vec<u64> {
    let mut values = vec![0; graph.size()];
    let sources =
        ports.inputs.iter().map(|port| port.node).chain(ports.latches.iter().map(|latch| latch.node));
    sources.zip(VARIABLES).for_each(|(node, table)| values[node.index()] = table);
    let value = |values: &[u64], node: Node| flipped(values[node.index()], node.is_negated());
    for index in 0..graph.size() {
        let of = |node| value(&values, node);
        values[index] = match graph.gate(Node::at(index)) {
            Gate::False | Gate::Input(_) => continue,
            Gate::And([a, b]) => of(a) & of(b),
            Gate::Xor([a, b]) => of(a) ^ of(b),
            Gate::Ite([a, b, c]) => of(a) & of(b) | !of(a) & of(c),
        };
    }
    let sinks = ports.outputs.iter().chain(&ports.bad).chain(&ports.constraints).map(|port| port.node);
    ports.latches.iter().map(|latch| latch.next).chain(sinks).map(|node| value(&values, node)).collect()
}

/// A circuit with as much as `format` can hold, and what [`tables`] should give for it.
fn random_circuit(rng: &mut Rng, format: CircuitFormat) -> (Circuit, Vec<u64>) {
    const NAMES: [&str; 14] =
        ["a", "a b", "a_b", "a\nb", " a", "#", "x\\", "f(x,y)=", "n14", "n3", "i0", "o1", "größe", ".end"];
    let Circuit { mut graph, mut ports } = Circuit::default();
    let mut pool: Vec<_> = VARIABLES.iter().map(|&table| (graph.input().unwrap(), table)).collect();
    pool.push((Node::FALSE, 0));
    let pick = |rng: &mut Rng, pool: &[(Node, u64)]| {
        let ((node, table), flip) = (pool[rng.usize(..pool.len())], rng.bool());
        (node.negated_if(flip), flipped(table, flip))
    };
    for _ in 0..rng.usize(..120) {
        let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| pick(rng, &pool));
        pool.push(match rng.u8(..3) {
            0 => (graph.and(a, b).unwrap(), x & y),
            1 => (graph.xor(a, b).unwrap(), x ^ y),
            _ => (graph.ite(a, b, c).unwrap(), x & y | !x & z),
        });
    }
    let name = |rng: &mut Rng| NAMES.get(rng.usize(..NAMES.len() + 3)).map(|name| name.to_string());
    let mut sources = graph.inputs().to_vec();
    rng.shuffle(&mut sources);
    let inputs = rng.usize(..=6);
    ports.inputs = sources[..inputs].iter().map(|&node| Port { node, name: name(rng) }).collect();
    for &node in &sources[inputs..] {
        let reset =
            if format == Bench { Some(false) } else { [None, Some(false), Some(true)][rng.usize(..3)] };
        ports.latches.push(Latch { node, next: Node::FALSE, reset, name: name(rng) });
    }
    // The ports list the variables in another order than the graph does.
    let reordered = |table: u64| {
        let row = |row: usize| (0..6).map(|k| (row >> k & 1) << (sources[k].index() - 1)).sum::<usize>();
        (0..64).map(|index| (table >> row(index) & 1) << index).sum::<u64>()
    };
    let mut expected = Vec::new();
    let mut sink = |rng: &mut Rng| {
        let (node, table) = pick(rng, &pool);
        expected.push(reordered(table));
        node
    };
    ports.latches.iter_mut().for_each(|latch| latch.next = sink(rng));
    let lists = if matches!(format, Aiger | AsciiAiger) { 3 } else { 1 };
    for list in [&mut ports.outputs, &mut ports.bad, &mut ports.constraints].into_iter().take(lists) {
        *list = (0..rng.usize(usize::from(format == Bench)..6))
            .map(|_| Port { node: sink(rng), name: name(rng) })
            .collect();
    }
    (Circuit { graph, ports }, expected)
}

fn shape(Circuit { ports, .. }: &Circuit) -> (Vec<Option<bool>>, [usize; 4]) {
    let counts = [&ports.inputs, &ports.outputs, &ports.bad, &ports.constraints].map(Vec::len);
    (ports.latches.iter().map(|latch| latch.reset).collect(), counts)
}

#[test]
fn round_trips_keep_the_function_and_the_ports() {
    let mut rng = Rng::with_seed(1);
    for format in FORMATS.repeat(300) {
        let (circuit, expected) = random_circuit(&mut rng, format);
        let bytes = written(&circuit, format).unwrap();
        assert_eq!(CircuitFormat::detect(&mut Input::new("f", &bytes[..]).unwrap()).unwrap(), Some(format));
        let lifted = Netlist::from_circuit(&circuit).unwrap();
        for copy in [read(&bytes), netlist(&bytes).to_circuit(), lifted.to_circuit()].map(Result::unwrap) {
            assert_eq!((tables(&copy), shape(&copy)), (expected.clone(), shape(&circuit)), "{format:?}");
        }
    }
}

#[test]
fn legal_names_stay_and_the_others_stay_distinct() {
    let names = ["a b", "a\nb", "a\rb", "a_b", "a#b", "a_b_1", "größe"];
    let mut circuit = Circuit::default();
    for name in names {
        circuit.ports.inputs.push(Port { node: circuit.graph.input().unwrap(), name: Some(name.into()) });
    }
    circuit.ports.outputs.push(Port { node: Node::TRUE, name: None });
    for format in FORMATS {
        let inputs = read(written(&circuit, format).unwrap()).unwrap().ports.inputs;
        let found: Vec<_> = inputs.into_iter().map(|port| port.name.unwrap()).collect();
        assert_eq!(found.iter().collect::<HashSet<_>>().len(), names.len());
        [3, 5, 6].into_iter().for_each(|legal| assert_eq!(found[legal], names[legal]));
    }
}

#[test]
fn names_keep_their_bytes_whatever_the_encoding() {
    let names: [&[u8]; 6] = [
        b"caf\xe9",
        "caf\u{e9}".as_bytes(),
        b"caf\xe8",
        "caf\u{fffd}".as_bytes(),
        "caf\u{fffd}E9".as_bytes(),
        b"caf\xef\xbf\xbd\xe9",
    ];
    // `each` is written once for every name, which takes the place of `@`. `%` is the name's position.
    let file = |start: &str, each: &str, end: &str| {
        let line = |(position, name): (usize, &[u8])| {
            let each = each.replace('%', &position.to_string());
            each.split('@').map(str::as_bytes).collect::<Vec<_>>().join(name)
        };
        [start.into(), names.into_iter().enumerate().flat_map(line).collect::<Vec<u8>>(), end.into()].concat()
    };
    let input_names = |circuit: &Circuit| -> Vec<Vec<u8>> {
        circuit.ports.inputs.iter().map(|port| name_bytes(port.name.as_ref().unwrap()).collect()).collect()
    };
    let header = file("module m(", "input \\@ , output y%, ", "input last);");
    for bytes in [
        file("", "INPUT(@)\nOUTPUT(y%)\ny% = BUF(@)\n", ""),
        file(".model m\n", ".inputs \\\n@\n.outputs y%\n.names @ y%\n1 1\n", ".end\n"),
        file("aig 6 6 0 6 0\n2\n4\n6\n8\n10\n12\n", "i% @\n", ""),
        [header, file("", "assign y% = \\@ ;", "endmodule")].concat(),
    ] {
        let circuit = read(&bytes).unwrap();
        assert_eq!(circuit.ports.inputs[0].name.as_deref(), Some("caf\u{fffd}E9"));
        for format in FORMATS {
            let copy = read(written(&circuit, format).unwrap()).unwrap();
            assert_eq!(
                (tables(&copy), &input_names(&copy)[..6]),
                (VARIABLES.into(), &names.map(Vec::from)[..])
            );
        }
        let copy = read(written(&circuit, CircuitFormat::Verilog).unwrap()).unwrap();
        assert_eq!(tables(&copy), VARIABLES);
    }
}

#[test]
fn aiger_is_written_to_the_byte() {
    let text = "aag 3 1 1 0 1 1\n2\n4 7 4\n6\n6 4 3\ni0 the input\nb0 bad\n";
    let circuit = read(text).unwrap();
    assert_eq!(written(&circuit, AsciiAiger).unwrap(), text.as_bytes());
    assert_eq!(written(&circuit, Aiger).unwrap(), b"aig 3 1 1 0 1 1\n7 4\n6\n\x02\x01i0 the input\nb0 bad\n");
}

#[test]
fn ascii_aiger_may_have_gaps_and_any_order() {
    let text = "aag 2000000000 2 0 1 2\n4000000000\n8\n21\n20 7 8\n6 4000000000 8\nc\n1 2 3\n";
    assert_eq!(tables(&read(text).unwrap()), [VARIABLES[0] | !VARIABLES[1]]);
}

#[test]
fn a_header_may_be_repeated_and_a_last_line_end_missing() {
    for text in [
        "aag 1 1 0 1 0\r\naag 1 1 0 1 0\r\n2\r\n3\r\no0 y",
        "aig 1 1 0 1 0\naig 1 1 0 1 0\n3\n",
        ".model m\n.inputs a\n.model m\n.outputs y\n.names a y\n0 1\n.param note 1\n.end",
    ] {
        assert_eq!(tables(&read(text).unwrap()), [!VARIABLES[0]], "{text}");
    }
}

#[test]
fn covers_mean_what_their_rows_say() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..5000 {
        let (columns, value): (Vec<_>, _) =
            ((0..rng.usize(..5)).map(|_| rng.usize(..4)).collect(), rng.u8(..2));
        let names: String = columns.iter().map(|column| format!(" x{column}")).collect();
        let (mut text, mut sum) =
            (format!(".model m\n.inputs x0 x1 x2 x3\n.outputs y\n.names{names} y\n"), 0);
        let rows = rng.usize(..4);
        for _ in 0..rows {
            let mut product = !0;
            for &column in &columns {
                let (letter, table) =
                    [('0', !VARIABLES[column]), ('1', VARIABLES[column]), ('-', !0)][rng.usize(..3)];
                text.push(letter);
                product &= table;
            }
            writeln!(text, " {value}").unwrap();
            sum |= product;
        }
        text += ".end\n";
        assert_eq!(tables(&read(&text).unwrap()), [flipped(sum, rows > 0 && value == 0)], "{text}");
    }
}

#[test]
fn bench_gates_are_kept_as_written() {
    let text = "y = nand(a, a, x)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(y)\nOUTPUT(z)\nq = DFF(y)\n\
                x = XNOR(a, b, q)\nz = NOR(a, b, q)\ntwin = NAND(a, a, x)\n";
    let netlist = netlist(text);
    let [a, b, q, x, y, z, twin] =
        ["a", "b", "q", "x", "y", "z", "twin"].map(|name| netlist.find(name).unwrap());
    assert_eq!((netlist.size(), netlist.inputs(), netlist.outputs()), (7, &[a, b][..], &[y, y, z][..]));
    assert_eq!([a, q].map(|net| netlist.driver(net)), [Driver::Input, Driver::Latch]);
    assert_eq!(netlist.driver(y), Driver::Gate(GateKind::Nand, &[a, a, x]));
    assert_eq!(netlist.driver(twin), netlist.driver(y));
    assert!(netlist.nets().all(|net| netlist.fan_ins(net).iter().all(|&fan_in| fan_in < net)));
    let [a, b, q, ..] = VARIABLES;
    let y = !a | (a ^ b ^ q);
    assert_eq!(tables(&netlist.to_circuit().unwrap()), [y, y, y, !(a | b | q)]);
}

#[test]
fn a_lut_computes_its_table() {
    let mut rng = Rng::with_seed(4);
    for table in (0..50).map(|_| rng.u64(..)).chain([0, 1, !0]) {
        let text = format!(
            "INPUT(a)\nINPUT(b)\nINPUT(c)\nINPUT(d)\nINPUT(e)\n\
             f = DFFRSE( y, gnd, gnd, gnd, gnd )\ny = LUT {table:#x} ( a, b, c, d, e, f )\n"
        );
        assert_eq!(tables(&read(text).unwrap()), [table]);
    }
    assert_fails(read("INPUT(a)\ny = LUT 0x4 (a)\n"), "one bit for each row");
    assert_fails(read("INPUT(a)\ny = DFFRSE(a, a, gnd, gnd, gnd)\n"), "not supported");
}

const HIERARCHY: &str = "# two delays\n.model top\n.inputs a \\\n b\n.outputs y\n.clock k\n\
    .subckt delay out=t in=a k=k\n.subckt delay in=t out=u k=k\n.names u b y\n10 1\n.exdc\n.names a y\n1 1\n.end\n\
    .model delay\n.inputs in k\n.outputs out\n.names in t\n0 1\n.latch t out re k 1\n.end\n";

#[test]
fn each_instance_has_nets_and_latches_of_its_own() {
    let [a, b, first, second, ..] = VARIABLES;
    for text in [
        HIERARCHY.into(),
        HIERARCHY.replace('\n', "\r"),
        format!("\u{feff}{}", HIERARCHY.replace('\n', " \r\n\n")),
    ] {
        let circuit = read(text.replace("\\ \r\n\n", "\\ \r\n")).unwrap();
        assert_eq!(tables(&circuit), [!a, !first, second & !b]);
        assert_eq!(shape(&circuit).0, [Some(true); 2]);
    }
    assert!(netlist(HIERARCHY).find("delay#2.t").is_some());
}

#[test]
fn logic_behind_an_open_pin_is_left_out() {
    let netlist = netlist(
        ".model m\n.inputs a idle\n.outputs y\n.subckt two a=a s=y\n.subckt two a=a b=a c=unread\n\
         .subckt two b=a c=read\n.names read dangling\n0 1\n.end\n\
         .model two\n.inputs a b\n.outputs s c\n.conn a s\n.conn b n\n.conn n c\n.end\n",
    );
    let mut nets: Vec<_> = netlist.nets().map(|net| netlist.name(net).unwrap()).collect();
    nets.sort_unstable();
    assert_eq!(nets, ["a", "dangling", "idle", "read", "two#3.n", "y"]);
}

#[test]
fn the_constants_of_yosys_are_nets_only_where_they_are_read() {
    let constants = ".names $false\n.names $true\n1\n.names $undef\n";
    let netlist =
        netlist(format!(".model m\n.inputs a\n.outputs y\n{constants}.names a $true y\n11 1\n.end\n"));
    assert_eq!(["$false", "$true", "$undef"].map(|name| netlist.find(name).is_some()), [false, true, false]);
}

#[test]
fn dont_cares_are_nodes_of_the_circuit_and_no_nets() {
    let text = |network: &str| {
        format!(
            ".model m\n.inputs a b\n.outputs y z y\n.latch t q 0\n.names a b t\n11 1\n.conn t y\n.conn q z\n\
             {network}\n.end\n"
        )
    };
    let dont_cares = |mut circuit: Circuit| {
        circuit.ports.outputs =
            circuit.ports.dont_cares.iter().map(|&node| Port { node, name: None }).collect();
        tables(&circuit).split_off(1)
    };
    let [a, b, q, ..] = VARIABLES;
    for (network, expected) in [
        ("", &[][..]),
        (".exdc\n.names a q y\n10 1", &[a & !q, 0, a & !q, 0]),
        (".exdc\n.names a t\n1 1", &[0, 0, 0, a]),
        (".exdc\n.inputs b a\n.outputs z\n.names t z\n0 1\n.names a b t\n1- 1\n-1 1", &[0, !(a | b), 0, 0]),
    ] {
        let (circuit, netlist) = (read(text(network)).unwrap(), netlist(text(network)));
        assert_eq!((tables(&circuit), netlist.size()), (vec![a & b, a & b, q, a & b], 6));
        assert_eq!([dont_cares(circuit), dont_cares(netlist.to_circuit().unwrap())], [expected; 2]);
    }
    for (network, expected) in [
        (".exdc\n.names t y\n1 1", "f:10: net 't' is undefined"),
        (".exdc\n.outputs w\n.names a w\n1 1", "f:11: '.exdc' drives 'w'"),
        (".exdc\n.latch a y", "f:10: found '.latch a y'"),
        (".subckt n\n.end\n.model n\n.exdc", "f:12: '.exdc' is read only in the first model"),
    ] {
        assert_fails(read(text(network)), expected);
    }
}

/// A model with `body` from line 4 on.
fn clocked(body: &str) -> Result<Circuit> {
    read(format!(".model m\n.inputs k d\n.outputs q\n{body}\n.end\n"))
}

#[test]
fn a_frame_is_one_edge_of_one_input() {
    for (body, expected) in [
        (".latch d q re g\n.names k d g\n11 1", "gated or derived clock"),
        (".latch d q re g\n.names k g\n0 1", "gated or derived clock"),
        (".latch d q re g\n.clock g\n.names k d g\n11 1", "gated or derived clock"),
        (".latch d q re q", "gated or derived clock"),
        (
            ".latch d q re typo",
            "f:4: net 'q' is clocked by the rising edge of net 'typo', which is not an input",
        ),
        (".latch d p re k\n.latch p q fe k", "several clocks"),
        (".latch d p re k\n.latch p q 0", "several clocks"),
        (".latch n q re k\n.names k n\n0 1", "clock as data"),
        (".clock c\n.latch c q re c", "clock as data"),
        (".clock c\n.conn c q", "f:4: net 'c' is only a '.clock'"),
    ] {
        assert_fails(clocked(body), expected);
    }
    let [_, d, p, ..] = VARIABLES;
    for clock in [".conn k c", ".clock k\n.conn k c", ".clock c", ".clock e\n.conn e c"] {
        let circuit = clocked(&format!("{clock}\n.conn c b\n.latch d p re c\n.latch p q re b")).unwrap();
        assert_eq!((circuit.ports.inputs.len(), &tables(&circuit)[..2]), (2, &[d, p][..]), "{clock}");
    }
}

#[test]
fn an_unknown_value_is_refused_where_it_matters() {
    let inner = ".subckt n y=q\n.end\n.model n\n.outputs y\n.names $undef\n.conn $undef y";
    for body in [".names $undef\n.names $undef d q\n11 1", ".names $undef\n.latch $undef p\n.conn d q", inner]
    {
        assert_fails(clocked(body), "$undef' is x or z");
    }
    assert_eq!(tables(&clocked(".names $undef\n.conn $undef idle\n.conn d q").unwrap()), [VARIABLES[1]]);
}

#[test]
fn bad_input_is_named() {
    for (text, expected) in [
        ("", "f:1: found nothing"),
        ("p cnf 1 1\n", "expected a circuit"),
        ("aig 1000000000 0 0 0 1000000000\n", "ends at offset 32"),
        ("aag 1000000000 1000000000 0 0 0\n", "ends at offset 32"),
        ("aig 1000000000 1000000000 0 0 0\n", "claims 1000000000 inputs"),
        ("aig 9000000000 0 0 0 9000000000\n", "claims 9000000000 variables"),
        ("aag 0 0 0 18446744073709551615 0\n", "ends at offset"),
        ("aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "liveness"),
        ("aig 1 1 0 1 0\r\n2\r\n", "text mode"),
        ("aig 2 1 0 0 1\n\x05\x01", "gate 4 is damaged at offset 14"),
        ("aag 2 0 0 0 2\n2 4 1\n4 2 1\n", "f:2: gate 2 is on a combinational loop"),
        ("aag 2 1 0 1 0\n2\n5\n", "f:3: literal 5 is undefined"),
        ("aag 2 1 0 0 1\n2\n2 1 1\n", "f:3: literal 2 is defined twice"),
        ("aag 1 1 0 1 0\n2\n4\n", "f:3: found literal 4"),
        ("aag 20 2 0 1 0\n2\n20\n2", "cut short"),
        ("aag 1 0 1 0 0\n2 3", "lost its reset"),
        ("aig 1 1 0 0 0", "header may be cut short"),
        ("aig 1 1 0 0 0\ni0 nam", "symbols may be cut short"),
        ("aag 1 1 0 1 0\n2\n2\ni0 nam", "symbols may be cut short"),
        ("aag 1 1 0 0 0\n2\naag 1 1 0 0 0\n2\n", "f:3: found 'aag"),
        ("INPUT(a)\nINPUT(b)\n", "f:3: the file has no output"),
        (".model m\n.names y\n.model m\n.end\n", "f:3: found '.model m'"),
        (".model m\n.end\n.model m\n.end\n", "f:3: found '.model m'"),
        (".model m\n.latch a a 3\n.attr INIT 1\n.end\n", "f:3: found '.attr INIT 1'"),
        (".model m\n.subckt n\n.param WIDTH 1\n.end\n.model n\n.end\n", "without parameters"),
        ("aag 2 1 1 0 0\n2\n4 2 2\n", "a reset of 0, 1"),
        ("aag 1 1 0 0 0\n2\ni1 x\n", "f:3: found 'i1 x'"),
        ("INPUT(a)\nx = AND(a, y)\ny = NOT(x)\n", "f:2: net 'x' is on a combinational loop"),
        ("INPUT(a)\n\nOUTPUT(y)\n", "f:3: net 'y' is undefined"),
        ("INPUT(a)\na = NOT(a)\n", "f:2: net 'a' is driven twice"),
        ("INPUT(a)\ny = NOT(a, a)\n", "f:2: net 'y' has a gate with 2 inputs"),
        ("INPUT(a)\ny = AND(a, a", "f:2: found 'y = AND(a, a'"),
        ("INPUT(a)\ny = MAJ(a, a, a)\n", "expected AND, NAND"),
        (
            ".model m\n.inputs a\n.names a y y\n10 1\n01 1\n00 1\n.end\n",
            "f:3: net 'y' is on a combinational loop",
        ),
        (".model m\n.inputs a\n.names a y\n1 1\n0 0\n.end\n", "f:5: found '0 0'"),
        (".model m\n.inputs a\n.names a y\n11 1\n.end\n", "f:4: found '11 1'"),
        (".model m\n.inputs a\n.names a y\n1 1\n", "ends at offset 34"),
        (".model m\n.gate nand2 a=a\n.end\n", "library cells"),
        (".model m\n.latch a a ah k 0\n.end\n", "level-sensitive"),
        (
            ".model n\n.end\n.model m\n.subckt n\n.end\n",
            "f:4: the first model, 'n', is taken for the circuit",
        ),
        (".model m\n.subckt m\n.end\n", "f:2: model 'm' contains itself"),
        (".model m\n.subckt n\n.end\n", "f:2: model 'n' is undefined"),
        (".model m\n.subckt n x=y\n.end\n.model n\n.end\n", "has no pin 'x'"),
        (
            ".model m\n.subckt n x=y\n.end\n.model n\n.outputs x\n.blackbox\n.end\n",
            "f:5: net 'x' is undefined",
        ),
        (".model m\n.subckt n x=y\n.end\n.model n\n.inputs x\n.names x\n.end\n", "net 'x' is driven twice"),
    ] {
        assert_fails(read(text), expected);
    }
}

#[test]
fn a_cut_file_is_refused_and_a_damaged_one_causes_no_panic() {
    let mut rng = Rng::with_seed(3);
    for format in FORMATS.repeat(5) {
        let (mut circuit, expected) = random_circuit(&mut rng, format);
        circuit.ports.outputs.iter_mut().for_each(|port| port.name = None);
        let bytes = written(&circuit, format).unwrap();
        for position in 0..bytes.len() {
            // BENCH has neither counts nor an end.
            if let (Ok(cut), true) = (read(&bytes[..position]), format != Bench) {
                assert_eq!(tables(&cut), expected, "{format:?} cut at {position}");
                assert_eq!(shape(&cut), shape(&circuit), "{format:?} cut at {position}");
            }
            let mut damaged = bytes.clone();
            damaged[position] = rng.u8(..);
            drop(read(damaged));
        }
    }
}

#[test]
fn other_formats_are_no_circuits() {
    for text in
        ["", "p cnf 1 1\n", "c = 3 (three)\n", "c ======\n", "c INPUT(a)\n", "1 2 0\n", "* #variable= 1\n"]
    {
        assert_eq!(CircuitFormat::detect(&mut Input::new("f", text.as_bytes()).unwrap()).unwrap(), None);
    }
}

#[test]
fn a_format_refuses_what_it_cannot_hold() {
    let convert = |text, format| written(&read(text).unwrap(), format);
    for format in [Bench, Blif] {
        assert_fails(convert("aag 1 1 0 0 0 0 1\n2\n2\nc0 calm\n", format), "constraints, such as 'calm'");
        assert_fails(convert("aag 1 1 0 1 0 1\n2\n2\n3\n", format), "bad states beside outputs");
        let circuit = read(convert("aag 1 1 0 0 0 1\n2\n3\n", format).unwrap()).unwrap();
        assert_eq!(tables(&circuit), [!VARIABLES[0]]);
    }
    assert_fails(convert("aag 1 0 1 0 0\n2 3 1\nl0 q\n", Bench), "latch 'q', which starts at 1");
    assert_fails(convert("aag 1 0 1 0 0\n2 3 2\n", Bench), "latch 0, which is uninitialised");
}

#[test]
fn ports_that_do_not_fit_the_graph_are_refused() {
    let mut circuit = Circuit::default();
    let node = circuit.graph.input().unwrap();
    for (node, expected) in [(node, "no input or latch"), (Node::at(9), "no node 18")] {
        circuit.ports.outputs = vec![Port { node, name: None }];
        FORMATS.into_iter().for_each(|format| assert_fails(written(&circuit, format), expected));
    }
    circuit.ports.outputs.clear();
    for (nodes, expected) in [([node, node], "listed twice"), ([node, !node], "no input of the graph")] {
        circuit.ports.inputs = vec![Port { node: nodes[0], name: None }];
        circuit.ports.latches = vec![Latch { node: nodes[1], next: node, reset: None, name: None }];
        assert_fails(circuit.gate_count(), expected);
        assert_fails(circuit.graph.extract_circuit(&circuit.ports), expected);
        assert_fails(Graph::new().add_circuit(&circuit), expected);
        assert_fails(Unroller::new(&circuit, Start::Reset).node(&mut Graph::new(), 0, node), expected);
    }
}

/// Models that each hold `copies` of the next in a row. The last is an inverter.
fn nested(depth: usize, copies: usize) -> String {
    let mut text = String::new();
    for level in 0..depth {
        writeln!(text, ".model m{level}\n.inputs x0\n.outputs y\n.conn x{copies} y").unwrap();
        (0..copies).for_each(|k| writeln!(text, ".subckt m{} x0=x{k} y=x{}", level + 1, k + 1).unwrap());
    }
    text + &format!(".model m{depth}\n.inputs x0\n.outputs y\n.names x0 y\n0 1\n.end\n")
}

#[test]
fn a_hierarchy_may_be_deep_but_not_explode() {
    assert_eq!(tables(&read(nested(50_000, 1)).unwrap()), [!VARIABLES[0]]);
    assert_eq!(tables(&read(nested(10, 2)).unwrap()), [VARIABLES[0]]);
    assert_fails(read(nested(100, 2)), "expands to too much");
}

#[test]
fn a_long_chain_of_gates_needs_no_stack() {
    // Even the smallest stack frame for each gate would overflow the 2 MB of a test thread.
    const DEPTH: usize = 200_000;
    // The gates come last to first, so sorting them walks the whole chain at once.
    let mut text = format!("aag {} 2 0 1 {DEPTH}\n2\n4\n{}\n", DEPTH + 2, 2 * DEPTH + 4);
    for gate in (3..DEPTH + 3).rev() {
        writeln!(text, "{} {} 2", 2 * gate, 2 * gate - 1).unwrap();
    }
    let expected = (0..DEPTH).fold(VARIABLES[1], |table, _| !table & VARIABLES[0]);
    let circuit = read(text).unwrap();
    assert_eq!((circuit.gate_count().unwrap(), tables(&circuit)), (DEPTH, vec![expected]));
    for format in [Aiger, Bench, Blif] {
        let mut bytes = written(&circuit, format).unwrap();
        if format == Bench {
            let mut lines: Vec<_> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
            lines[4..].reverse();
            bytes = lines.concat();
        }
        assert_eq!(tables(&read(bytes).unwrap()), [expected], "{format:?}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn convert_writes_a_whole_file_or_none() {
    let desk = crate::common::desk::Desk::new();
    let path = |name: &str| desk.path(name);
    let convert = |arguments: &str| {
        let done = desk.run(&format!("convert {arguments}"));
        (done.code, done.out)
    };
    std::fs::write(path("in"), HIERARCHY).unwrap();
    std::fs::write(path("out.bench"), "old").unwrap();
    let (code, report) = convert("in -o out.AIG --json");
    assert!(code == 0 && report.starts_with(r#"{"inputs":2,"outputs":1,"latches":2,"#), "{report}");
    assert_eq!(
        tables(&read(std::fs::read(path("out.AIG")).unwrap()).unwrap()),
        tables(&read(HIERARCHY).unwrap())
    );
    assert_eq!(
        convert("in -o - --format aag").1.as_bytes(),
        written(&read(HIERARCHY).unwrap(), AsciiAiger).unwrap()
    );
    let refused =
        ["in -o out.bench", "in -o out.txt", "in -o in --format aig", "in -o - --format aag --json"];
    assert_eq!(refused.map(|arguments| convert(arguments).0), [1, 2, 2, 2]);
    assert_eq!(std::fs::read(path("out.bench")).unwrap(), b"old");
}

#[test]
fn kinds_of_gates_have_the_names_of_bench() {
    use satcore::circuit::GateKind::{self, *};
    let kinds = [And, Nand, Or, Nor, Xor, Xnor, Buf, Not, Mux, False, True];
    let names = kinds.map(|kind| kind.to_string());
    assert_eq!(names.join(" "), "AND NAND OR NOR XOR XNOR BUFF NOT MUX gnd vdd");
    assert_eq!(names.each_ref().map(|name| name.to_lowercase().parse()), kinds.map(Ok));
    assert_eq!(["buf", "Inv", "GND"].map(str::parse), [Buf, Not, False].map(Ok));
    assert!(["False", "True", ""].iter().all(|name| name.parse::<GateKind>().is_err()));
}
