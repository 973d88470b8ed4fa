//! A decoder recovers the inputs of a sequential circuit, the encoder, from a window of the encoder's recent outputs.
//! If none exists, the proof is an ambiguity: two runs with the same outputs but different inputs.

use super::in_own_session;
use crate::eda::{self, Ambiguity, DecoderResult, DecoderSettings, Methods, Parameters};
use crate::ffi::prelude::*;

/// The search ended early.
pub const SATCORE_DECODER_STOPPED: c_int = 0;
/// `max_cycles` allows neither a decoder nor a proof that there is none.
pub const SATCORE_DECODER_BOUND_REACHED: c_int = 1;
/// A decoder was built and proved.
pub const SATCORE_DECODER_BUILT: c_int = 10;
/// No decoder works from a finite window of the outputs, starting in an unknown state.
pub const SATCORE_DECODER_IMPOSSIBLE: c_int = 20;
/// For an argument of `satcore_decoder`: there is no `valid` output, or a setting has its default.
pub const SATCORE_DECODER_DEFAULT: c_int = -1;

/// Builds the decoder of the circuit `encoder`, or proves that there is none. `valid` is the position of the output
/// that says whether the encoder's inputs are legal. The delay and the prefix are at most `max_cycles`. A signal that
/// needs more than `max_cubes` cubes is found by interpolation. `effort` says how hard to try to make the decoder
/// smaller. Each of these four may be SATCORE_DECODER_DEFAULT.
///
/// Returns a SATCORE_DECODER_* value, and stores the number of the decoder's circuit, or 0, and a SATCORE_STOP_*
/// value. A decoder that is built despite a stop is proved, but may be larger.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_decoder(
    solver: Option<&Handle>,
    encoder: c_int,
    valid: c_int,
    max_cycles: c_int,
    max_cubes: c_int,
    effort: c_int,
    decoder: Out<c_int>,
    stop: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let (encoder, defaults) = (state.extract_circuit(encoder)?, DecoderSettings::default());
        let settings = DecoderSettings {
            valid: setting(valid, "valid")?,
            max_cycles: setting(max_cycles, "max_cycles")?.unwrap_or(defaults.max_cycles),
            max_cubes: setting(max_cubes, "max_cubes")?.unwrap_or(defaults.max_cubes),
            effort: setting(effort, "effort")?.unwrap_or(defaults.effort),
        };
        *state.results.place::<Built>() = None;
        *state.results.place::<Ambiguity>() = None;
        let result = in_own_session(&mut state.solver, |session| eda::decoder(session, &encoder, &settings))?;
        let (status, circuit, cause) = match result {
            DecoderResult::Built(built) => {
                state.results.keep(Built(built.parameters, built.methods));
                (SATCORE_DECODER_BUILT, state.add_circuit(&built.circuit)?, built.stop)
            }
            DecoderResult::Impossible(ambiguity) => {
                state.results.keep(ambiguity);
                (SATCORE_DECODER_IMPOSSIBLE, 0, None)
            }
            DecoderResult::BoundReached => (SATCORE_DECODER_BOUND_REACHED, 0, None),
            DecoderResult::Stopped(cause) => (SATCORE_DECODER_STOPPED, 0, Some(cause)),
        };
        store(decoder, circuit);
        store(stop, stop_code(cause));
        Ok(status)
    })
}

fn setting<T: TryFrom<c_int>>(value: c_int, name: &str) -> Result<Option<T>> {
    let negative = |_| {
        Error::InvalidArgument(format!("{name} is {value}: expected 0 or more, or SATCORE_DECODER_DEFAULT"))
    };
    (value != SATCORE_DECODER_DEFAULT).then(|| value.try_into().map_err(negative)).transpose()
}

/// What `satcore_decoder` keeps of a decoder, besides its circuit.
struct Built(Parameters, Methods);

const NO_DECODER: &str = "there is no decoder: the last satcore_decoder did not answer BUILT";
const NO_AMBIGUITY: &str = "there is no ambiguity: the last satcore_decoder did not answer IMPOSSIBLE";

/// Stores the parameters of the last decoder. It recovers the input of cycle n from a window of `length` cycles that
/// ends with cycle n + `delay`, whatever the state in cycle n - `prefix`. So its latency is `delay`, and its output is
/// right from cycle `prefix + delay` on.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_decoder_parameters(
    solver: Option<&Handle>,
    delay: Out<usize>,
    length: Out<usize>,
    prefix: Out<usize>,
) -> c_int {
    read_result(solver, NO_DECODER, |Built(parameters, _), _| {
        store(delay, parameters.delay);
        store(length, parameters.length);
        store(prefix, parameters.prefix);
        Ok(())
    })
}

/// Stores how many signals of the last decoder were found as XORs of the window, by cubes and by interpolation.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_decoder_methods(
    solver: Option<&Handle>,
    affine: Out<usize>,
    cubes: Out<usize>,
    interpolation: Out<usize>,
) -> c_int {
    read_result(solver, NO_DECODER, |Built(_, methods), _| {
        store(affine, methods.affine);
        store(cubes, methods.cubes);
        store(interpolation, methods.interpolation);
        Ok(())
    })
}

/// Stores a cycle in which the two runs of the last ambiguity have different inputs. Also stores a range of cycles
/// before it and one after it that both runs can repeat forever; the ends are exclusive. The runs have `after_end`
/// cycles.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_ambiguity(
    solver: Option<&Handle>,
    cycle: Out<usize>,
    before_start: Out<usize>,
    before_end: Out<usize>,
    after_start: Out<usize>,
    after_end: Out<usize>,
) -> c_int {
    read_result(solver, NO_AMBIGUITY, |ambiguity: &Ambiguity, _| {
        store(cycle, ambiguity.cycle);
        store(before_start, ambiguity.before.start);
        store(before_end, ambiguity.before.end);
        store(after_start, ambiguity.after.start);
        store(after_end, ambiguity.after.end);
        Ok(())
    })
}

/// For run 0 or 1 of the last ambiguity, lends the value of each latch in cycle 0 and of each input in `cycle`,
/// until the next `satcore_decoder`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_ambiguity_run(
    solver: Option<&Handle>,
    run: usize,
    cycle: usize,
    latches: Out<*const bool>,
    inputs: Out<*const bool>,
) -> c_int {
    read_result(solver, NO_AMBIGUITY, |ambiguity: &Ambiguity, _| {
        let missing = || Error::InvalidArgument(format!("the ambiguity has no cycle {cycle} of a run {run}"));
        let trace = ambiguity.runs.get(run).ok_or_else(missing)?;
        store(inputs, trace.inputs.get(cycle).ok_or_else(missing)?.as_ptr());
        store(latches, trace.latches.as_ptr());
        Ok(())
    })
}
