//! Test generation, against exhaustive simulation.

use fastrand::Rng;
use satcore::circuit::{Driver, GateKind, NetId, Netlist};
use satcore::eda::{AtpgResult, AtpgSettings, Fault, FaultStatus, Reader, atpg, atpg_with_progress};
use satcore::formats::{Input, read_netlist};
use satcore::{Decide, Error, Limits, Session, Stop};

/// `y` is `a`, so much of it is redundant.
const ABSORBED: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nboth = AND(a, b)\ny = OR(a, both)\n";

fn parse(text: &str) -> Netlist {
    read_netlist(Input::new("test", text.as_bytes()).unwrap()).unwrap()
}

/// Has every kind of gate, dangling nets and repeated fan-ins. `padding` adds gates that nothing reads.
fn padded_netlist(random: &mut Rng, gates: usize, padding: usize) -> Netlist {
    let inputs = random.usize(2..=6);
    let ports: String = (0..inputs).map(|net| format!("input n{net}, ")).collect();
    let mut text = format!("module m({ports}output y0, output y1, output y2);\n");
    for net in inputs..inputs + gates {
        let pins = [(); 4].map(|()| format!("n{}", random.usize(net.saturating_sub(12)..net)));
        let kinds = ["and", "nand", "or", "nor", "xor", "xnor", "buf", "not"];
        text += &format!("wire n{net}; ");
        text += &match random.usize(..19) / 2 {
            kind @ ..6 => format!("{} (n{net}, {});\n", kinds[kind], pins[..random.usize(2..=4)].join(", ")),
            kind @ ..8 => format!("{} (n{net}, {});\n", kinds[kind], pins[0]),
            8 => format!("assign n{net} = {} ? {} : {};\n", pins[0], pins[1], pins[2]),
            _ => format!("assign n{net} = 1'b{};\n", random.u8(..2)),
        };
    }
    text.extend((0..3).map(|port| format!("assign y{port} = n{};\n", random.usize(gates..inputs + gates))));
    text.extend((0..padding).map(|net| format!("wire p{net}; not (p{net}, n0);\n")));
    parse(&(text + "endmodule\n"))
}

fn random_netlist(random: &mut Rng, gates: usize) -> Netlist {
    padded_netlist(random, gates, 0)
}

/// Bit `v` of a table is the value when the inputs spell `v`. Gives those of the nets, and of the outputs.
fn tables(netlist: &Netlist, outputs: &[NetId], fault: Option<Fault>) -> (Vec<u64>, Vec<u64>) {
    use GateKind::*;
    let read = |values: &[u64], net: NetId, reader| match fault {
        Some(fault) if fault.net == net && fault.branch.is_none_or(|at| at == reader) => {
            u64::from(fault.stuck).wrapping_neg()
        }
        _ => values[net.index()],
    };
    let mut values = Vec::new();
    for net in netlist.nets() {
        let Driver::Gate(kind, fan_ins) = netlist.driver(net) else {
            values.push((0..64).map(|vector: u64| (vector >> net.index() & 1) << vector).sum());
            continue;
        };
        let pins: Vec<_> =
            fan_ins.iter().zip(0..).map(|(&from, pin)| read(&values, from, Reader::Pin(net, pin))).collect();
        let value = match kind {
            And | Nand | True | False => pins.iter().fold(!0, |all, pin| all & pin),
            Or | Nor | Buf | Not => pins.iter().fold(0, |any, pin| any | pin),
            Xor | Xnor => pins.iter().fold(0, |odd, pin| odd ^ pin),
            Mux => pins[0] & pins[1] | !pins[0] & pins[2],
        };
        values.push(if matches!(kind, Nand | Nor | Xnor | Not | False) { !value } else { value });
    }
    let shown =
        outputs.iter().zip(0..).map(|(&net, place)| read(&values, net, Reader::Output(place))).collect();
    (values, shown)
}

/// The input vectors under which all these tables have these values.
fn agreeing(values: impl Iterator<Item = (u64, Option<bool>)>) -> u64 {
    values.fold(!0, |all, (table, value)| all & value.map_or(!0, |value| if value { table } else { !table }))
}

fn allowed_vectors(netlist: &Netlist, settings: &AtpgSettings) -> u64 {
    let (good, _) = tables(netlist, &[], None);
    agreeing(settings.constraints.iter().map(|&(net, value)| (good[net.index()], Some(value))))
}

fn check(netlist: &Netlist, settings: &AtpgSettings, result: &AtpgResult) {
    let (good, expected) = tables(netlist, &result.outputs, None);
    let allowed = allowed_vectors(netlist, settings);
    let mut tests = Vec::new();
    for test in &result.tests {
        let fills = agreeing(good.iter().copied().zip(test.pattern.iter().copied()));
        let passing = |shown: &[u64]| agreeing(shown.iter().copied().zip(test.response.iter().copied()));
        assert_eq!(fills & allowed & passing(&expected), fills, "a fill breaks a constraint or the response");
        tests.push((fills, passing));
    }
    for &(fault, status) in &result.faults {
        let (_, shown) = tables(netlist, &result.outputs, Some(fault));
        let holds = match status {
            FaultStatus::Detected => tests.iter().any(|(fills, passing)| fills & passing(&shown) == 0),
            FaultStatus::Redundant => {
                shown.iter().zip(&expected).all(|(one, other)| (one ^ other) & allowed == 0)
            }
            FaultStatus::Aborted => result.stopped.is_some(),
        };
        assert!(holds, "{} is not {status:?}", fault.name(netlist));
    }
}

fn every_fault(netlist: &Netlist, outputs: &[NetId]) -> Vec<Fault> {
    let pins = |gate| {
        netlist.fan_ins(gate).iter().zip(0..).map(move |(&net, pin)| (net, Some(Reader::Pin(gate, pin))))
    };
    let ports = outputs.iter().zip(0..).map(|(&net, place)| (net, Some(Reader::Output(place))));
    let sites = netlist.nets().map(|net| (net, None)).chain(netlist.nets().flat_map(pins)).chain(ports);
    sites.flat_map(|(net, branch)| [false, true].map(|stuck| Fault { net, branch, stuck })).collect()
}

#[test]
fn every_verdict_agrees_with_exhaustive_simulation() {
    let (mut detected, mut redundant, mut free, mut refused) = (0, 0, 0, 0);
    for seed in 0..700 {
        let mut random = Rng::with_seed(seed);
        let netlist = random_netlist(&mut random, if seed % 10 == 0 { 120 } else { 1 + seed as usize % 23 });
        let mut settings = AtpgSettings::default();
        (settings.dropping, settings.compaction, settings.fill) =
            (random.bool(), random.u8(..4) > 0, random.bool());
        settings.decide = Decide::ALL[seed as usize % Decide::ALL.len()].0;
        let constraints = random.usize(..5).saturating_sub(2);
        settings.constraints =
            (0..constraints).map(|_| (NetId::at(random.usize(..netlist.size())), random.bool())).collect();
        let mut session = Session::new();
        session.set_option("threads", if seed % 3 == 0 { "3" } else { "1" }).unwrap();
        let result = atpg(&mut session, &netlist, &settings);
        if allowed_vectors(&netlist, &settings) == 0 {
            assert!(matches!(result, Err(Error::InvalidArgument(_))), "seed {seed}");
            refused += 1;
            continue;
        }
        let result = result.unwrap();
        assert_eq!((result.stopped, result.coverage.aborted), (None, 0), "seed {seed}");
        check(&netlist, &settings, &result);
        detected += result.coverage.detected;
        redundant += result.coverage.redundant;
        free += result.tests.iter().filter(|test| test.pattern.contains(&None)).count();
    }
    assert!(detected > 5000 && redundant > 5000 && free > 100 && refused > 5);
}

#[test]
fn collapsing_loses_no_behaviour_and_any_fault_can_be_tested_by_name() {
    for seed in 0..40 {
        let netlist = random_netlist(&mut Rng::with_seed(seed), 10);
        let mut settings = AtpgSettings::default();
        let all = atpg(&mut Session::new(), &netlist, &settings).unwrap();
        let behaviour = |fault| tables(&netlist, &all.outputs, Some(fault)).1;
        let kept: Vec<_> = all.faults.iter().map(|&(fault, _)| behaviour(fault)).collect();
        for fault in every_fault(&netlist, &all.outputs) {
            assert!(kept.contains(&behaviour(fault)));
            assert_eq!(Fault::find(&netlist, &fault.name(&netlist)), Ok(fault));
            settings.faults = Some(vec![fault]);
            let one = atpg(&mut Session::new(), &netlist, &settings).unwrap();
            assert_eq!((one.faults[0].0, one.tests.len()), (fault, one.coverage.detected));
            check(&netlist, &settings, &one);
        }
    }
}

#[test]
fn large_netlists_give_the_same_verdicts() {
    for seed in 0..6 {
        let netlist = padded_netlist(&mut Rng::with_seed(seed), 60, 5000);
        let is_inner =
            |fault: &Fault| netlist.name(fault.net).is_some_and(|name| name != "n0" && name.starts_with('n'));
        let mut settings = AtpgSettings::default();
        settings.faults = Some(every_fault(&netlist, &[]).into_iter().filter(is_inner).collect());
        settings.dropping = false;
        assert!(netlist.size() > 5000);
        assert!(netlist.nets().any(|net| matches!(netlist.driver(net), Driver::Gate(GateKind::Mux, _))));
        check(&netlist, &settings, &atpg(&mut Session::new(), &netlist, &settings).unwrap());
    }
}

#[test]
fn a_stop_keeps_what_was_found() {
    let (netlist, settings) = (random_netlist(&mut Rng::with_seed(3), 60), AtpgSettings::default());
    let mut session = Session::new();
    let interrupter = session.interrupter();
    let mut progress = |done, all| {
        if 4 * done > all {
            interrupter.interrupt();
        }
    };
    let result = atpg_with_progress(&mut session, &netlist, &settings, &mut progress).unwrap();
    assert_eq!(result.stopped, Some(Stop::Interrupted));
    assert!((1..result.faults.len()).contains(&result.coverage.aborted));
    check(&netlist, &settings, &result);

    let (mut session, limits) = (Session::new(), Limits { conflicts: Some(3), ..Limits::default() });
    session.set_limits(limits);
    let result = atpg(&mut session, &netlist, &settings).unwrap();
    assert_eq!((result.stopped, session.limits()), (Some(Stop::ConflictLimit), limits));
    check(&netlist, &settings, &result);
}

/// The good value of each net and the outputs under `fault`, in three values: a gate is known if every choice for
/// its unknown fan-ins gives the same.
fn three_valued(
    netlist: &Netlist,
    outputs: &[NetId],
    pattern: &[Option<bool>],
    fault: Option<Fault>,
) -> (Vec<Option<bool>>, Vec<Option<bool>>) {
    use GateKind::*;
    let read = |values: &[Option<bool>], net: NetId, reader| match fault {
        Some(fault) if fault.net == net && fault.branch.is_none_or(|at| at == reader) => Some(fault.stuck),
        _ => values[net.index()],
    };
    let mut values = pattern.to_vec();
    for gate in netlist.nets().skip(pattern.len()) {
        let Driver::Gate(kind, fan_ins) = netlist.driver(gate) else { panic!("inputs come first") };
        let known: Vec<_> =
            (0..).zip(fan_ins).map(|(pin, &net)| read(&values, net, Reader::Pin(gate, pin))).collect();
        let all = (1u32 << known.len()) - 1;
        let fits = |bits: &u32| (0..known.len()).all(|pin| known[pin] != Some(bits >> pin & 1 == 0));
        let mut results = (0..=all).filter(fits).map(|bits| {
            let plain = match kind {
                And | Nand | Buf | Not | True | False => bits == all,
                Or | Nor => bits != 0,
                Xor | Xnor => bits.count_ones() % 2 == 1,
                Mux => bits >> (2 - (bits & 1)) & 1 == 1,
            };
            plain != matches!(kind, Nand | Nor | Xnor | Not | False)
        });
        let first = results.next().unwrap();
        values.push(results.all(|other| other == first).then_some(first));
    }
    let response =
        (0..).zip(outputs).map(|(place, &net)| read(&values, net, Reader::Output(place))).collect();
    (values, response)
}

#[test]
fn no_pattern_sets_fewer_inputs_than_the_fewest() {
    let (mut partial, mut redundant) = (0, 0);
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let netlist = random_netlist(random, 12);
        let AtpgResult { inputs, outputs, .. } =
            atpg(&mut Session::new(), &netlist, &AtpgSettings::default()).unwrap();
        let fault = random.choice(every_fault(&netlist, &outputs)).unwrap();
        let held = Vec::from_iter(
            (seed % 3 == 0).then(|| (NetId::at(random.usize(..netlist.size())), random.bool())),
        );
        let keeps = |nets: &[Option<bool>]| held.iter().all(|&(net, value)| nets[net.index()] == Some(value));
        let size_if_test = |pattern: &[Option<bool>]| {
            let [(nets, good), (_, faulty)] =
                [None, Some(fault)].map(|fault| three_valued(&netlist, &outputs, pattern, fault));
            let differs = good
                .iter()
                .zip(faulty)
                .any(|(good, faulty)| good.is_some() && good.map(|bit| !bit) == faulty);
            (keeps(&nets) && differs).then(|| pattern.iter().flatten().count())
        };
        let digit = |code: usize, place: u32| [None, Some(false), Some(true)][code / 3usize.pow(place) % 3];
        let count = inputs.len() as u32;
        let mut patterns =
            (0..3usize.pow(count)).map(|code| Vec::from_iter((0..count).map(|place| digit(code, place))));
        let Ok(result) = satcore::eda::fewest_inputs(&mut Session::new(), &netlist, fault, &held) else {
            assert!(
                !patterns.any(|pattern| keeps(&three_valued(&netlist, &[], &pattern, None).0)),
                "seed {seed}"
            );
            continue;
        };
        let fewest = patterns.filter_map(|pattern| size_if_test(&pattern)).min();
        assert_eq!(
            result.tests.first().map(|test| size_if_test(&test.pattern).unwrap()),
            fewest,
            "seed {seed}"
        );
        for test in &result.tests {
            assert_eq!(test.response, three_valued(&netlist, &outputs, &test.pattern, None).1);
        }
        assert_eq!(result.coverage.redundant, usize::from(fewest.is_none()));
        partial += usize::from(fewest.is_some_and(|fewest| fewest < inputs.len()));
        redundant += result.coverage.redundant;
    }
    assert!(partial > 50 && redundant > 20, "{partial} partial patterns, {redundant} redundant faults");
}

#[test]
fn places_that_the_netlist_lacks_are_refused() {
    let (netlist, mut settings) = (parse(ABSORBED), AtpgSettings::default());
    settings.constraints = vec![(NetId::at(4), true)];
    assert!(atpg(&mut Session::new(), &netlist, &settings).is_err());
    settings.constraints.clear();
    settings.faults = Some(vec![Fault { net: NetId::at(0), branch: Some(Reader::Output(0)), stuck: true }]);
    assert!(atpg(&mut Session::new(), &netlist, &settings).is_err());
}
