//! The one table of options. The Rust API, the C API, the command line, the environment and the docs read it.

use super::error::{Error, Result};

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
            $($name: u64,)*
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

            $(#[allow(dead_code, reason = "some options belong to optional features")]
            #[inline]
            pub(crate) fn $name(&self) -> u64 {
                self.$name
            })*

            const READERS: &[fn(&Options) -> u64] = &[$(|options| options.$name,)*];
            const WRITERS: &[fn(&mut Options, u64)] = &[$(|options, value| options.$name = value,)*];
        }
    };
}

const BILLION: u64 = 1_000_000_000;

options! {
    seed = 0, 0..=u64::MAX, "Seeds every random choice. Any seed but 0 also shuffles the first order of decisions.";
    threads = 1, 1..=1024, "The threads that one call may use. With more than 1, models, cores and statistics vary from run to run.";
    thread_conflicts = 2000, 1..=BILLION, "Conflicts after which a search starts its other threads.";
    phase = 1, 0..=1, "The value that full search tries first for a variable.";
    repair_conflicts = 50, 0..=BILLION, "Conflicts that a call may spend on repairing the last model before it searches in full. Repair also gives way where it costs more ticks than full search. 0 switches it off.";
    domain_interval = 4, 0..=BILLION, "Ticks of search, for each variable in the domain, before the domain is rebuilt from what a call needs. 0 makes every call work on all variables.";
    domain_percent = 40, 0..=100, "When evaluating the dormant gates that the user reads has cost this percentage of the ticks of search, those gates are loaded.";
    dormant_after = 1000, 0..=BILLION, "Variables that a solver must have seen before new gates stay dormant until a call needs them.";
    keep_trail = 1, 0..=1, "Keeps the propagated assumptions that a call shares with the call before.";
    chronological_levels = 100, 0..=BILLION, "A backjump over more levels than this undoes only one.";
    shrink = 1, 0..=1, "Replaces the literals of one level in a learnt clause by a single one where it can.";
    mode_interval = 1000, 1..=BILLION, "Conflicts before the first switch from focused to stable mode.";
    restart_margin = 10, 0..=1000, "Focused mode restarts when recent glue exceeds the long-run mean by this percentage.";
    restart_period = 1024, 1..=BILLION, "Conflicts in the shortest run between restarts of stable mode.";
    rephase_interval = 1000, 1..=BILLION, "Conflicts before stable mode first resets its phases.";
    reduce_interval = 1000, 1..=BILLION, "Conflicts before the first reduction of the learnt clauses. Later ones come at growing intervals, and whenever the clauses are too many for the formula.";
    sweep_interval = 40, 0..=BILLION, "Ticks of search, for each clause and variable, between cleanups, which remove satisfied clauses and fixed variables.";
    simplify_interval = 1000, 0..=BILLION, "Conflicts of full search before the first round of simplification. Later rounds come at growing intervals. 0 switches it off.";
    congruence_effort = 5, 0..=1000, "Ticks for merging equal gates, as a percentage of those of full search. As for every effort, 0 switches the technique off.";
    substitute_effort = 5, 0..=1000, "The same for substituting equivalent literals.";
    probe_effort = 2, 0..=1000, "The same for probing for failed literals.";
    vivify_effort = 20, 0..=1000, "The same for vivification, which shortens clauses by propagation.";
    sat_sweep_effort = 5, 0..=1000, "The same for SAT sweeping, which proves signals equivalent that simulation cannot tell apart.";
    eliminate_effort = 10, 0..=1000, "The same for variable elimination and subsumption.";
    walk_effort = 5, 0..=1000, "The same for local search, which improves the phases.";
    easy_conflicts = 10, 0..=BILLION, "Conflicts after which justification by `auto` stops choosing the easiest input of a gate, and chooses by activity.";
    frontier_conflicts = 1000, 0..=BILLION, "Conflicts after which justification by `auto` decides on any variable, not only at the frontier.";
    bmc_sweep_conflicts = 10_000, 0..=BILLION, "Conflicts in one frame after which model checking first tries SAT sweeping. 0 switches that off.";
    cec_round = 16_000_000, 1..=BILLION, "Ticks that the first round of equivalence checking may spend on pairs that it cannot decide. Later rounds get more.";
    mincost_method = 0, 0..=4, "How to minimise: 0 all methods in turn, 1 by cores, 2 branch and bound on independent sets, 3 branch and bound on the linear relaxation, 4 local search, which proves nothing. Cores take over from a method that gives up.";
    mincost_turn = 1_000_000, 1..=BILLION, "Ticks in the first time slice of each method of minimising. Later slices are longer.";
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

    /// Makes these the options of worker `number` of a job. It starts no threads, and above 0 has a seed of its own.
    pub(crate) fn adapt_to_worker(&mut self, number: u64) {
        (self.threads, self.seed) = (1, self.seed.wrapping_add(number));
    }

    pub(crate) fn invert_phase(&mut self) {
        self.phase ^= 1;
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
