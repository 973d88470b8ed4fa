//! Decoder synthesis, against a search of the explicit states and against simulation.

mod codes;
mod explicit;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use explicit::Machine;
use satcore::circuit::Circuit;
use satcore::eda::{Decoder, DecoderResult, DecoderSettings, decoder};
use satcore::{Error, Limits, Lit, Session, Stop};

use crate::common::step::step;

#[test]
fn random_encoders_agree_with_explicit_search() {
    let (mut impossible, mut deep, mut by_cubes, mut by_interpolation) = (0, 0, 0, 0);
    for seed in 0..1000 {
        let machine = Machine::random(seed);
        let settings = DecoderSettings::default().with_valid(Some(0)).with_effort(u32::from(seed % 4 < 2));
        let settings = if seed % 3 == 0 { settings.with_max_cubes(0) } else { settings };
        let mut session = Session::new();
        session.set_option("threads", if seed % 5 == 0 { "2" } else { "1" }).unwrap();
        let circuit = machine.circuit();
        let may_have_clock =
            !circuit.ports.latches.is_empty() && !circuit.unread_inputs().unwrap().is_empty();
        match (decoder(&mut session, &circuit, &settings), machine.least_parameters()) {
            (Err(Error::InvalidArgument(_)), None) if may_have_clock => {}
            (Ok(DecoderResult::Built(built)), Some(least)) => {
                assert_eq!(built.parameters, least, "seed {seed}");
                machine.check_decoder(&built);
                deep += usize::from(least.warmup() > 1);
                by_cubes += built.methods.cubes;
                by_interpolation += built.methods.interpolation;
            }
            (Ok(DecoderResult::Impossible(ambiguity)), None) => {
                machine.check_ambiguity(&ambiguity);
                impossible += 1;
            }
            (Err(Error::InvalidArgument(_)), Some(least)) => assert!(!machine.can_run(least.warmup() + 1)),
            (_, least) => panic!("seed {seed}: expected {least:?}"),
        }
    }
    let counts = [impossible, deep, by_cubes, by_interpolation];
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

fn assert_recovers(encoder: &Circuit, Decoder { circuit, parameters, .. }: &Decoder) {
    let mut random = fastrand::Rng::with_seed(3);
    let mut bits = |count: usize| (0..count).map(|_| random.bool()).collect::<Vec<_>>();
    let (mut sender, mut receiver) = (bits(encoder.ports.latches.len()), bits(circuit.ports.latches.len()));
    let sent: Vec<_> = (0..500).map(|_| bits(encoder.ports.inputs.len())).collect();
    for (cycle, input) in sent.iter().enumerate() {
        let (line, decoded);
        (line, sender) = step(encoder, input, &sender);
        (decoded, receiver) = step(circuit, &line, &receiver);
        assert!(cycle < parameters.warmup() || decoded == sent[cycle - parameters.delay]);
    }
}

/// Within so few ticks that enumeration or search on parity could not do it.
fn build(encoder: &Circuit, settings: DecoderSettings) -> Box<Decoder> {
    let mut session = Session::new();
    session.set_limits(Limits { ticks: Some(100_000_000), ..Limits::default() });
    let Ok(DecoderResult::Built(built)) = decoder(&mut session, encoder, &settings) else {
        panic!("no decoder")
    };
    assert_recovers(encoder, &built);
    built
}

fn plain() -> DecoderSettings {
    DecoderSettings::default().with_effort(0)
}

#[test]
fn dense_parity_takes_no_enumeration() {
    let built = build(&codes::dense_parity(48), plain());
    assert_eq!((built.methods.affine, built.methods.cubes, built.methods.interpolation), (48, 0, 0));
    // Without shared XORs, each sum would take about 24.
    assert!(built.circuit.gate_count().unwrap() < 48 * 14);
}

#[test]
fn parity_is_undone_before_the_tables_under_it() {
    let built = build(&codes::tables_under_parity(32), plain());
    assert!(built.methods.affine >= 32 && built.methods.interpolation == 0);
}

#[test]
fn an_adder_is_undone_through_its_carries() {
    let built = build(&codes::accumulator(20), plain());
    assert!(built.methods.interpolation == 0 && built.circuit.gate_count().unwrap() < 20 * 16);
}

#[test]
fn interpolation_takes_over_from_cubes() {
    assert!(build(&codes::tables(6, 6), plain().with_max_cubes(2)).methods.interpolation > 0);
}

#[test]
fn effort_saves_gates() {
    let gates =
        |effort| build(&codes::tables(5, 5), plain().with_effort(effort)).circuit.gate_count().unwrap();
    assert!(gates(1) < gates(0));
}

#[test]
fn a_limit_gives_no_decoder_or_a_right_one() {
    let (encoder, mut stopped, mut unfinished) = (codes::tables(5, 5), 0, 0);
    for ticks in (0..12).map(|power| 1000 << power) {
        let (mut session, limits) = (Session::new(), Limits { ticks: Some(ticks), ..Limits::default() });
        session.set_limits(limits);
        match decoder(&mut session, &encoder, &DecoderSettings::default()).unwrap() {
            DecoderResult::Stopped(Stop::TickLimit) => stopped += 1,
            DecoderResult::Built(built) if built.stop == Some(Stop::TickLimit) => {
                assert_recovers(&encoder, &built);
                unfinished += 1;
            }
            _ => panic!("{ticks} ticks are too few to finish"),
        }
        assert_eq!(session.limits(), limits);
    }
    assert!(stopped > 0 && unfinished > 0);
}

#[test]
fn bounds_and_stoppers_are_obeyed() {
    let (encoder, mut session) = (codes::accumulator(4), Session::new());
    let bounded = decoder(&mut session, &encoder, &plain().with_max_cycles(0));
    assert!(matches!(bounded, Ok(DecoderResult::BoundReached)));
    for bad in [plain().with_valid(Some(4)), plain().with_max_cubes(usize::MAX)] {
        assert!(matches!(decoder(&mut session, &encoder, &bad), Err(Error::InvalidArgument(_))));
    }
    session.interrupter().interrupt();
    assert!(matches!(
        decoder(&mut session, &encoder, &plain()),
        Ok(DecoderResult::Stopped(Stop::Interrupted))
    ));
    session.set_limits(Limits { conflicts: Some(2), ..Limits::default() });
    assert!(matches!(
        decoder(&mut session, &encoder, &plain()),
        Ok(DecoderResult::Stopped(Stop::ConflictLimit))
    ));
}

/// Interrupts at the given poll, and returns the stop, the number of polls and the ticks.
fn interrupt_at(encoder: &Circuit, poll: u64) -> (Option<Stop>, u64, u64) {
    let (mut session, polls) = (Session::new(), Arc::new(AtomicU64::new(0)));
    let (interrupter, counter) = (session.interrupter(), polls.clone());
    session.set_terminate(move |_| {
        if counter.fetch_add(1, Relaxed) == poll {
            interrupter.interrupt();
        }
        false
    });
    let stop = match decoder(&mut session, encoder, &plain().with_effort(1)).unwrap() {
        DecoderResult::Built(built) => built.stop,
        DecoderResult::Stopped(stop) => Some(stop),
        _ => panic!("there is a decoder"),
    };
    (stop, polls.load(Relaxed), session.statistics().ticks)
}

#[test]
fn an_interrupt_ends_any_step_at_the_next_poll() {
    let encoder = codes::tables(5, 5);
    let (stop, polls, ticks) = interrupt_at(&encoder, u64::MAX);
    assert!(stop.is_none() && ticks / polls < 10_000, "{polls} polls in {ticks} ticks");
    for poll in (0..polls - 1).step_by(polls as usize / 30) {
        let (stop, polls, _) = interrupt_at(&encoder, poll);
        assert_eq!((stop, polls), (Some(Stop::Interrupted), poll + 1));
    }
}

#[test]
fn the_session_counts_the_work_and_its_clauses_play_no_part() {
    let (mut session, lit) = (Session::new(), Lit::new(1).unwrap());
    [lit, !lit].iter().for_each(|&unit| session.add_clause(&[unit]).unwrap());
    assert!(matches!(decoder(&mut session, &codes::tables(5, 5), &plain()), Ok(DecoderResult::Built(_))));
    let counts = session.statistics();
    assert!(counts.conflicts > 0 && counts.decisions > 0 && counts.propagations > 0, "{counts:?}");
}
