//! The one table of options. The Rust API, the C API, the command line, the environment and the docs read it.

use crate::base::error::{Error, Result};

/// One row of the table of options.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The name, in lower case with underscores.
    pub name: &'static str,
    /// The value of a new solver.
    pub default: u64,
    /// The least value allowed.
    pub minimum: u64,
    /// The greatest value allowed.
    pub maximum: u64,
    /// What it does, in one sentence.
    pub help: &'static str,
}

macro_rules! options {
    ($($name:ident = $default:expr, $minimum:literal ..= $maximum:expr, $help:literal;)*) => {
        /// A value for each option in [`Options::TABLE`].
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct Options {
            $(pub(crate) $name: u64,)*
        }

        impl Default for Options {
            fn default() -> Options {
                Options { $($name: $default,)* }
            }
        }

        impl Options {
            /// Every option, with its range, default and help text.
            pub const TABLE: &[OptionInfo] = &[$(OptionInfo {
                name: stringify!($name),
                default: $default,
                minimum: $minimum,
                maximum: $maximum,
                help: $help,
            },)*];

            const READERS: &[fn(&Options) -> u64] = &[$(|options| options.$name,)*];
            const WRITERS: &[fn(&mut Options, u64)] = &[$(|options, value| options.$name = value,)*];
        }
    };
}

const BILLION: u64 = 1_000_000_000;

options! {
    seed = 0, 0..=u64::MAX, "Seeds every random choice. Any seed but 0 also shuffles the first order of decisions.";
    threads = 1, 1..=1024, "The threads that one call may use. With more than 1, models, cores and statistics vary from run to run.";
    thread_conflicts = 2000, 1..=BILLION, "Conflicts that a search spends alone before other threads help it.";
    phase = 1, 0..=1, "The value that full search first tries for a variable.";
    repair_conflicts = 50, 0..=BILLION, "Conflicts that a call may spend on repairing the last model before it searches in full. 0 switches repair off.";
    domain_interval = 4, 0..=BILLION, "Ticks of search, for each variable in the domain, before the domain is built afresh from what a call needs. 0 makes every call work on all variables.";
    domain_percent = 40, 0..=100, "Recovered gates are left aside for a while when calls need more than this percentage of the variables.";
    keep_trail = 1, 0..=1, "Keeps the propagated assumptions that a call shares with the call before.";
    chronological_levels = 100, 0..=BILLION, "A backjump over more levels than this undoes only one.";
    shrink = 1, 0..=1, "Replaces the literals of one level in a learnt clause by a single one where it can.";
    mode_interval = 1000, 1..=BILLION, "Conflicts in the first spell of focused mode.";
    restart_margin = 10, 0..=1000, "Focused mode restarts when recent glue exceeds the long-run mean by this percentage.";
    restart_period = 1024, 1..=BILLION, "Conflicts in the shortest run between restarts of stable mode.";
    rephase_interval = 1000, 1..=BILLION, "Conflicts before stable mode first resets its phases.";
    reduce_interval = 1000, 1..=BILLION, "Conflicts before learnt clauses are first thinned out.";
    sweep_interval = 40, 0..=BILLION, "Ticks of search, for each clause and variable, between sweeps of satisfied clauses.";
    simplify_interval = 1000, 0..=BILLION, "Conflicts of full search before the first round of simplification. Later rounds come at growing intervals. 0 switches it off.";
    congruence_effort = 5, 0..=1000, "Ticks for merging equal gates, as a percentage of those of full search. As for every effort, 0 switches the technique off.";
    substitute_effort = 5, 0..=1000, "The same for replacing equivalent literals.";
    probe_effort = 2, 0..=1000, "The same for finding failed literals.";
    vivify_effort = 20, 0..=1000, "The same for shortening clauses by propagation.";
    sat_sweep_effort = 5, 0..=1000, "The same for proving signals equivalent that simulation cannot tell apart.";
    eliminate_effort = 10, 0..=1000, "The same for eliminating variables and subsumed clauses.";
    walk_effort = 5, 0..=1000, "The same for local search for phases.";
    easy_conflicts = 10, 0..=BILLION, "Conflicts after which justification by `auto` stops taking the easiest way, and follows activity.";
    frontier_conflicts = 1000, 0..=BILLION, "Conflicts after which justification by `auto` decides on any variable, not only at the frontier.";
    bmc_sweep_conflicts = 10_000, 0..=BILLION, "Conflicts in one frame after which model checking first tries SAT sweeping. 0 switches that off.";
    cec_round = 16_000_000, 1..=BILLION, "Ticks that the first round of equivalence checking may lose on what is too hard. Later rounds grow.";
    mincost_method = 0, 0..=4, "How to minimise: 0 all methods in turn, 1 by cores, 2 branch and bound on independent sets, 3 branch and bound on the linear relaxation, 4 local search, which proves nothing. Cores take over from a method that gives up.";
    mincost_turn = 1_000_000, 1..=BILLION, "Ticks in the first turn of a method of minimising. Later turns grow.";
    proof_first_invented = 1 << 31, 1..=1 << 31, "The number that a proof gives to the first variable that satcore invents. Read when the proof starts; from then on the user's variables must lie below it.";
    proof_reserved_ids = 0, 0..=1 << 62, "Keeps this many clause ids, from 1, for input clauses, so that the LRAT proof of several calls fits the list of all their clauses. Read when the proof starts.";
}

impl Options {
    /// The defaults, overridden by environment variables such as `SATCORE_SEED`.
    pub fn from_environment() -> Result<Options> {
        let mut options = Options::default();
        for info in Options::TABLE {
            let variable = format!("SATCORE_{}", info.name.to_ascii_uppercase());
            if let Some(value) = std::env::var_os(&variable).filter(|value| !value.is_empty()) {
                options
                    .set(info.name, &value.to_string_lossy())
                    .map_err(|error| Error::InvalidOption(format!("{variable}: {error}")))?;
            }
        }
        Ok(options)
    }

    pub(crate) fn info(name: &str) -> Result<OptionInfo> {
        Ok(Options::TABLE[row_of(name)?])
    }

    /// The value of an option. In a name, letter case is ignored and `-` stands for `_`.
    pub fn get(&self, name: &str) -> Result<u64> {
        Ok(Options::READERS[row_of(name)?](self))
    }

    /// Sets an option to a number. A switch also takes `true`, `false`, `on` and `off`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let row = row_of(name)?;
        let OptionInfo { name, minimum, maximum, .. } = Options::TABLE[row];
        let number = match value.trim().to_ascii_lowercase().as_str() {
            "true" | "on" if maximum == 1 => Some(1),
            "false" | "off" if maximum == 1 => Some(0),
            digits => digits.parse().ok().filter(|number| (minimum..=maximum).contains(number)),
        };
        let number = number.ok_or_else(|| {
            Error::InvalidOption(format!(
                "option {name} takes a number from {minimum} to {maximum}, not '{value}'"
            ))
        })?;
        Options::WRITERS[row](self, number);
        Ok(())
    }
}

fn row_of(name: &str) -> Result<usize> {
    let plain = name.trim().to_ascii_lowercase().replace('-', "_");
    Options::TABLE
        .iter()
        .position(|info| info.name == plain)
        .ok_or_else(|| Error::InvalidOption(format!("there is no option '{name}'")))
}
