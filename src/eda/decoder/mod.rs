//! Decoders synthesised from encoders, after Shen, Qin, Wang, Xiao, Zhang and Li.
//!
//! The encoder's outputs are the *line*. A decoder reads a *window*, which is the line in the last few cycles, and
//! computes the *targets*, which are the encoder's inputs in one cycle. Only *valid* runs count: those in which the
//! encoder's *assertion* holds in every cycle.
//!
//! | Step | Files |
//! |---|---|
//! | Is there a decoder, and what must it see? | `encoder`, `unrolling`, `parameters`, `loops` |
//! | The order of the signals to decode | `problem`, `layers` |
//! | Signals that are XORs of the window | `affine` |
//! | Any other signal | `support`, `shrink`, then `cubes` or `interpolant` |
//! | Fewer gates | `minimise`, `rewire`, `network` |
//! | The circuit and its proof | `proof` |
//! | Tools | `parity`, `samples`, `span`, `two_runs` |

mod affine;
mod cubes;
mod encoder;
mod interpolant;
mod layers;
mod loops;
mod minimise;
mod network;
mod parameters;
mod parity;
mod problem;
mod proof;
mod rewire;
mod samples;
mod shrink;
mod span;
mod support;
mod two_runs;
mod unrolling;

use std::ops::Range;

use self::encoder::Encoder;
use self::parameters::{Existence, find_parameters};
use self::problem::Problem;
use self::samples::Samples;
use crate::api::Session;
use crate::base::{Error, Result, Stop, guard, setters};
use crate::circuit::{Circuit, Trace};
use crate::eda::common::{Job, Step, catch_stop};

/// What [`decoder`] is asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecoderSettings {
    /// The position of the output that is the assertion, and no part of the line. By default there is none.
    pub valid: Option<usize>,
    /// The greatest delay, and the greatest prefix, that is tried.
    pub max_cycles: usize,
    /// A signal that needs more cubes is found by interpolation. At most [`DecoderSettings::CUBE_LIMIT`].
    pub max_cubes: usize,
    /// The work spent on making the decoder smaller is proportional to this.
    pub effort: u32,
}

impl Default for DecoderSettings {
    fn default() -> DecoderSettings {
        DecoderSettings { valid: None, max_cycles: 512, max_cubes: 256, effort: 10 }
    }
}

impl DecoderSettings {
    /// The greatest [`DecoderSettings::max_cubes`].
    pub const CUBE_LIMIT: usize = 1024;
}

setters!(DecoderSettings: with_valid(valid: Option<usize>), with_max_cycles(max_cycles: usize));
setters!(DecoderSettings: with_max_cubes(max_cubes: usize), with_effort(effort: u32));

/// What must be seen of the line to know the input of a cycle *n*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameters {
    /// The paper's *d*: the window ends with cycle *n* + *d*. This is the decoder's latency.
    pub delay: usize,
    /// The paper's *l*: the cycles in the window, at least one.
    pub length: usize,
    /// The paper's *p*: the encoder may be in any state in cycle *n* − *p*.
    pub prefix: usize,
}

impl Parameters {
    /// The first cycle, from 0, in which the decoder's output is right.
    pub fn warmup(self) -> usize {
        self.prefix + self.delay
    }

    /// The parameters whose window has all cycles from the start of the prefix.
    fn widest(delay: usize, prefix: usize) -> Parameters {
        Parameters { delay, length: prefix + delay + 1, prefix }
    }
}

/// How many signals each method decoded: inputs of the encoder, and signals inside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Methods {
    /// As a sum of the window.
    pub affine: usize,
    /// By enlarged cubes.
    pub cubes: usize,
    /// By interpolation.
    pub interpolation: usize,
}

/// A decoder that has been proved against its encoder.
#[non_exhaustive]
pub struct Decoder {
    /// Its inputs are the encoder's outputs without the assertion, and its outputs the encoder's inputs.
    pub circuit: Circuit,
    /// Those with the least warm-up, then the least delay, then the least length.
    pub parameters: Parameters,
    /// How it was found.
    pub methods: Methods,
    /// Why the work of making it smaller ended early, if it did.
    pub stop: Option<Stop>,
}

/// Two valid runs of an encoder that send the same line from different inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ambiguity {
    /// They are equally long, and need not start from reset.
    pub runs: [Trace; 2],
    /// A cycle in which their inputs differ.
    pub cycle: usize,
    /// Cycles before that one which both runs can repeat any number of times.
    pub before: Range<usize>,
    /// Such cycles after it. The runs end with them.
    pub after: Range<usize>,
}

/// What [`decoder`] found.
pub enum DecoderResult {
    /// A decoder.
    Built(Box<Decoder>),
    /// No decoder works from a finite window of the line and an unknown state of the encoder.
    Impossible(Ambiguity),
    /// [`DecoderSettings::max_cycles`] allows neither a decoder nor a proof that there is none.
    BoundReached,
    /// The search ended early.
    Stopped(Stop),
}

/// Builds a circuit that recovers the inputs of `encoder` from its outputs, or proves that there is none.
///
/// From any state of both, if the assertion and the encoder's constraints hold in cycles 0 to *t*, and *t* is at
/// least the [warm-up](Parameters::warmup), the decoder's output in cycle *t* is the encoder's input of cycle
/// *t* − [`Parameters::delay`].
///
/// An encoder with latches and an [unread input](Circuit::unread_inputs), such as its clock, is refused.
///
/// It runs as a [job](crate::eda#the-session-of-a-job) of `session`.
pub fn decoder(
    session: &mut Session,
    encoder: &Circuit,
    settings: &DecoderSettings,
) -> Result<DecoderResult> {
    if settings.max_cubes > DecoderSettings::CUBE_LIMIT {
        let (given, limit) = (settings.max_cubes, DecoderSettings::CUBE_LIMIT);
        return Err(Error::InvalidArgument(format!("{given} cubes are too many: expected at most {limit}")));
    }
    refuse_possible_clock(encoder)?;
    let result = guard(|| catch_stop(synthesise(&mut Job::new(session), encoder, settings)))?;
    Ok(result.unwrap_or_else(DecoderResult::Stopped))
}

/// AIGER and BLIF from Yosys keep the clock as an input, which would make every decoder seem impossible.
fn refuse_possible_clock(encoder: &Circuit) -> Result<()> {
    let (unread, ports) = (encoder.unread_inputs()?, &encoder.ports);
    let Some(&position) = unread.first().filter(|_| !ports.latches.is_empty()) else { return Ok(()) };
    let name = ports.inputs[position].name.as_ref().map(|name| format!(" {name:?}")).unwrap_or_default();
    Err(Error::InvalidArgument(format!(
        "nothing reads input {position}{name}, so it cannot be decoded: if it is the clock, leave it out \
         (the program has --skip-unread)"
    )))
}

fn synthesise(job: &mut Job, encoder: &Circuit, settings: &DecoderSettings) -> Step<DecoderResult> {
    let encoder = Encoder::new(job, encoder, settings.valid)?;
    let parameters = match find_parameters(job, &encoder, settings.max_cycles)? {
        Existence::Under(parameters) => parameters,
        Existence::Never(ambiguity) => return Ok(DecoderResult::Impossible(ambiguity)),
        Existence::BeyondBound => return Ok(DecoderResult::BoundReached),
    };
    let (problem, names) = (Problem::new(job, &encoder, parameters)?, &encoder.circuit.ports);
    let mut samples = Samples::new(job, &problem)?;
    let logic = layers::decode(job, &problem, &mut samples, settings)?;
    let mut circuit = proof::assemble(&problem, names, &logic.graph, &logic.outputs)?;
    assert!(proof::prove(job, &problem, &circuit, &mut samples)?, "each step keeps the decoder right");
    let ended =
        minimise::minimise(job, &problem, &mut samples, (&logic, names), settings.effort, &mut circuit);
    let stop = catch_stop(ended)?.err();
    Ok(DecoderResult::Built(Box::new(Decoder { circuit, parameters, methods: logic.methods, stop })))
}
