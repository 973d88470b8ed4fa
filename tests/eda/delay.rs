//! True delays and solved circuits, against exhaustive simulation in three values.

use fastrand::Rng;
use satcore::circuit::{Driver, GateKind, NetId, Netlist};
use satcore::eda::{DelayResult, DelaySettings, GateDelays, Satisfaction, delay, satisfy};
use satcore::formats::{Input, read_delays, read_netlist};
use satcore::{Decide, Limits, Session, Stop};

use GateKind::*;

const KINDS: [GateKind; 9] = [And, Nand, Or, Nor, Xor, Xnor, Buf, Not, Mux];

fn netlist(text: &str) -> Netlist {
    read_netlist(Input::new("netlist", text.as_bytes()).unwrap()).unwrap()
}

/// Verilog, which can spell every kind of gate. Reading mostly recent nets makes long and false paths.
fn random_netlist(random: &mut Rng) -> Netlist {
    let (inputs, nets) = (random.usize(1..6), random.usize(10..36));
    let list = |nets: &[usize]| nets.iter().map(|net| format!("n{net}")).collect::<Vec<_>>().join(", ");
    let (ins, outs) =
        (list(&Vec::from_iter(0..inputs)), list(&Vec::from_iter(nets - random.usize(1..4)..nets)));
    let mut text = format!("module top({ins}, {outs}); input {ins}; output {outs};\n");
    for net in inputs..nets {
        let kind = KINDS[if random.bool() { random.usize(..4) } else { random.usize(..9) }];
        let width = kind.arity().unwrap_or_else(|| random.usize(2..5));
        let mut pick = || {
            let first = if random.bool() { net.saturating_sub(4) } else { 0 };
            random.usize(first..net)
        };
        let fan_ins: Vec<_> = (0..width).map(|_| pick()).collect();
        text += &match (random.u8(..30), kind, &fan_ins[..]) {
            (0, ..) => format!("buf (n{net}, 1'b{});\n", random.u8(..2)),
            (1, ..) if net < inputs + 3 => {
                format!("\\$_FF_ f{net} (.D(n{}), .Q(n{net}));\n", random.usize(..nets))
            }
            (_, Mux, [s, b, a]) => format!("\\$_MUX_ m{net} (.S(n{s}), .B(n{b}), .A(n{a}), .Y(n{net}));\n"),
            _ => format!("{} (n{net}, {});\n", format!("{kind:?}").to_lowercase(), list(&fan_ins)),
        };
    }
    netlist(&(text + "endmodule\n"))
}

fn completions(bits: &[Option<bool>]) -> Vec<Vec<bool>> {
    bits.iter().fold(vec![vec![]], |vectors, bit| {
        let values = [false, true].into_iter().filter(|&value| *bit != Some(!value));
        values.flat_map(|value| vectors.iter().map(move |vector| [&vector[..], &[value]].concat())).collect()
    })
}

/// The value of a gate, if the known fan-ins decide it.
fn decided(kind: GateKind, known: &[Option<bool>]) -> Option<bool> {
    let value = |bits: &Vec<bool>| match kind {
        And | Nand => bits.contains(&false) == (kind == Nand),
        Or | Nor => bits.contains(&true) == (kind == Or),
        Xor | Xnor => bits.iter().fold(kind == Xnor, |parity, bit| parity ^ bit),
        Buf | Not => bits[0] == (kind == Buf),
        Mux => bits[if bits[0] { 1 } else { 2 }],
        False | True => kind == True,
    };
    completions(known).iter().map(value).map(Some).reduce(|a, b| a.filter(|_| a == b)).unwrap()
}

/// For each net, its value and the first time at which that is decided; `None` if it always was.
fn simulate(netlist: &Netlist, delays: GateDelays, vector: &[bool]) -> Vec<(bool, Option<u64>)> {
    let mut nets: Vec<_> = vector.iter().map(|&value| (value, Some(0))).collect();
    for net in netlist.nets().skip(vector.len()) {
        let Driver::Gate(kind, fan_ins) = netlist.driver(net) else { unreachable!() };
        let fan_ins: Vec<_> = fan_ins.iter().map(|fan_in| nets[fan_in.index()]).collect();
        let moments = fan_ins.iter().map(|&(_, time)| time).chain([None]).filter_map(|now| {
            let known: Vec<_> = fan_ins.iter().map(|&(value, time)| (time <= now).then_some(value)).collect();
            Some((decided(kind, &known)?, now.map(|now| now + u64::from(delays.of(kind)))))
        });
        nets.push(moments.min().unwrap());
    }
    nets
}

fn ends(netlist: &Netlist) -> Vec<NetId> {
    netlist.outputs().iter().copied().chain(netlist.latches().iter().map(|latch| latch.data)).collect()
}

fn all_vectors(netlist: &Netlist) -> Vec<Vec<bool>> {
    completions(&vec![None; netlist.inputs().len() + netlist.latches().len()])
}

fn exhaustive_delay(netlist: &Netlist, delays: GateDelays) -> Option<u64> {
    let slowest = |vector: &Vec<bool>| {
        let nets = simulate(netlist, delays, vector);
        ends(netlist).iter().filter_map(|end| nets[end.index()].1).max()
    };
    all_vectors(netlist).iter().filter_map(slowest).max()
}

/// Under every value of the free inputs, each net of the path settles one gate after the net before it.
fn check_path(netlist: &Netlist, delays: GateDelays, result: &DelayResult) {
    let Some(last) = result.path.last() else { return assert_eq!(result.lower_bound, 0) };
    assert!(ends(netlist).contains(last));
    assert!(result.path.windows(2).all(|pair| netlist.fan_ins(pair[1]).contains(&pair[0])));
    for vector in completions(&result.inputs) {
        let (nets, mut time) = (simulate(netlist, delays, &vector), 0);
        assert!(result.path[0].index() < vector.len());
        for &net in &result.path[1..] {
            let Driver::Gate(kind, _) = netlist.driver(net) else { panic!("the path passes an input") };
            time += u64::from(delays.of(kind));
            assert_eq!(nets[net.index()].1, Some(time));
        }
        assert_eq!(time, result.lower_bound);
    }
}

#[test]
fn delays_match_exhaustive_simulation() {
    let (mut false_paths, mut free_inputs, mut stops, mut kinds) =
        (0, 0, 0, std::collections::HashSet::new());
    for seed in 0..1400 {
        let mut random = Rng::with_seed(seed);
        let netlist = random_netlist(&mut random);
        let range = [1..=1, 0..=3, 1..=20, 0..=u32::MAX][seed as usize % 4].clone();
        let delays =
            KINDS.iter().fold(GateDelays::default(), |all, &kind| all.with(kind, random.u32(range.clone())));
        let settings =
            DelaySettings::default().with_delays(delays).with_decide(Decide::ALL[seed as usize % 7].0);
        let expected = exhaustive_delay(&netlist, delays);

        let result = delay(&mut Session::new(), &netlist, &settings).unwrap();
        assert_eq!(result.true_delay(), Some(expected.unwrap_or(0)), "seed {seed}");
        assert_eq!((result.path.is_empty(), result.upper_bound), (expected.is_none(), result.lower_bound));
        check_path(&netlist, delays, &result);

        let mut session = Session::new();
        session.set_limits(Limits { conflicts: Some(random.u64(..3)), ..Limits::default() });
        let bounded = delay(&mut session, &netlist, &settings).unwrap();
        assert!((bounded.lower_bound..=bounded.upper_bound).contains(&result.lower_bound), "seed {seed}");
        check_path(&netlist, delays, &bounded);

        false_paths += usize::from(result.lower_bound < result.topological);
        free_inputs += usize::from(result.inputs.contains(&None));
        stops += usize::from(bounded.stop == Some(Stop::ConflictLimit));
        kinds.extend(netlist.nets().filter_map(|net| match netlist.driver(net) {
            Driver::Gate(kind, _) => Some(kind),
            _ => None,
        }));
    }
    assert!(false_paths > 300 && free_inputs > 100 && stops > 100, "{false_paths} {free_inputs} {stops}");
    assert_eq!(kinds.len(), 11);
}

#[test]
fn a_deep_chain_needs_no_stack() {
    let gates: String = (0..100_000).map(|net| format!("n{} = AND(n{net}, a)\n", net + 1)).collect();
    let netlist = netlist(&format!("INPUT(n0)\nINPUT(a)\nOUTPUT(n100000)\n{gates}"));
    let result = delay(&mut Session::new(), &netlist, &DelaySettings::default()).unwrap();
    assert_eq!((result.true_delay(), result.path.len()), (Some(100_000), 100_001));
}

#[test]
fn each_heuristic_solves_circuits() {
    let (mut impossible, mut free_inputs) = (0, 0);
    for seed in 0..300 {
        let netlist = random_netlist(&mut Rng::with_seed(seed));
        let circuit = netlist.to_circuit().unwrap();
        let is_true =
            |vector: &[bool], net: NetId| simulate(&netlist, GateDelays::default(), vector)[net.index()].0;
        let possible = all_vectors(&netlist)
            .iter()
            .any(|vector| netlist.outputs().iter().any(|&net| is_true(vector, net)));
        for (decide, name) in Decide::ALL {
            match satisfy(&mut Session::new(), &circuit, decide).unwrap() {
                Satisfaction::Sat(found) => {
                    let (bits, output) =
                        ([found.inputs, found.latches].concat(), netlist.outputs()[found.property]);
                    assert!(completions(&bits).iter().all(|vector| is_true(vector, output)), "{seed} {name}");
                    free_inputs += usize::from(bits.contains(&None));
                }
                other => {
                    assert_eq!((other, possible), (Satisfaction::Unsat, false), "{seed} {name}");
                    impossible += 1;
                }
            }
        }
    }
    assert!(impossible > 50 && free_inputs > 300, "{impossible} {free_inputs}");
}

#[test]
fn files_of_delays_are_read_as_typed_or_refused_by_line() {
    let read = |text: &str| read_delays(Input::new("d", text.as_bytes()).unwrap());
    let expected = GateDelays::uniform(7).with(Nand, 12).with(Not, 0);
    for text in [
        "NAND 12\nNOT 0\nDEFAULT 7",
        "\u{feff}# ps\r\n\r\ndefault: 7\r\n nand = 12 # two inputs\r\nInv\t0\r\n",
        "\"NAND\";\"12\"\nNOT 0\nDEFAULT 7",
        "NAND,12,\n,,\nNOT;0\ndefault=7\n",
    ] {
        assert_eq!(read(text), Ok(expected), "{text:?}");
    }
    assert_eq!(read("XOR 3"), Ok(GateDelays::default().with(Xor, 3)));
    for line in ["OR", "OR 1.5", "OR 1,5", "OR ,5", "OR -1", "OR 1 2", "OR 4294967296", "DFF 1", "BUFF 2"] {
        let message = read(&format!("BUF 1\n\n{line}\n")).unwrap_err().to_string();
        assert!(message.starts_with(&format!("d:3: found '{line}': expected")), "{message}");
    }
    assert!(read("# nothing\n").is_err());
}
