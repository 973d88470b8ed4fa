//! When full search restarts, switches its mode and resets its phases.
//!
//! Focused mode restarts when recent clauses have a higher glue than usual, and stable mode by the Luby sequence.
//! Focused mode lasts for a growing number of conflicts, and stable mode then for as many ticks as those took.

use super::Cdcl;
use super::decide::Mode;
use super::walk::walk;
use crate::base::{Options, Stop};
use crate::engine::formula::Formula;
use crate::engine::meter::Meter;

const FEW_VARIABLES: usize = 200;

/// An exponential moving average that is a plain mean until its window has filled.
#[derive(Clone, Copy, Default)]
struct Average<const WINDOW: u32> {
    value: f64,
    samples: u32,
}

impl<const WINDOW: u32> Average<WINDOW> {
    fn update(&mut self, sample: f64) {
        self.samples = WINDOW.min(self.samples + 1);
        self.value += (sample - self.value) / f64::from(self.samples);
    }
}

#[derive(Clone, Default)]
pub(super) struct Restarts {
    count: u64,
    conflicts_since_restart: u64,
    /// Of the clauses learnt in focused mode.
    recent_glue: Average<33>,
    usual_glue: Average<100_000>,
    /// The restarts since the last switch of mode, which is the position in the Luby sequence.
    luby_index: u64,
    switches: u64,
    conflicts_since_switch: u64,
    ticks_at_switch: u64,
    /// How long the current mode lasts: in conflicts if it is focused, in ticks if it is stable.
    mode_length: u64,
    rephases: u64,
    /// Counts conflicts of stable mode only. A rephase is due after `rephase_scale` times the option's interval.
    conflicts_since_rephase: u64,
    rephase_scale: u64,
    /// The ticks of search between the last local search and the last switch. The next one gets a share of them.
    ticks_since_walk: u64,
}

impl Restarts {
    pub fn note_conflict(&mut self, glue: u32, mode: Mode) {
        self.conflicts_since_restart += 1;
        self.conflicts_since_switch += 1;
        match mode {
            Mode::Focused => {
                self.recent_glue.update(glue.into());
                self.usual_glue.update(glue.into());
            }
            Mode::Stable => self.conflicts_since_rephase += 1,
        }
    }

    fn switch_is_due(&self, mode: Mode, ticks: u64, options: &Options) -> bool {
        match mode {
            Mode::Focused => self.conflicts_since_switch >= self.mode_length.max(options.mode_interval()),
            Mode::Stable => ticks - self.ticks_at_switch >= self.mode_length,
        }
    }

    fn rephase_is_due(&self, options: &Options) -> bool {
        self.conflicts_since_rephase >= options.rephase_interval() * self.rephase_scale.max(1)
    }

    fn restart_is_due(&self, mode: Mode, options: &Options) -> bool {
        let conflicts = self.conflicts_since_restart;
        match mode {
            Mode::Focused => {
                let least_gap = u64::from((self.count + 9).ilog10()).max(1);
                let margin = 1.0 + options.restart_margin() as f64 / 100.0;
                conflicts >= least_gap && self.recent_glue.value >= margin * self.usual_glue.value
            }
            Mode::Stable => conflicts >= options.restart_period() * luby(self.luby_index).min(1024),
        }
    }
}

/// `count` times this power of its logarithm. It makes intervals grow a little faster than linearly.
pub(in crate::engine) fn scaled_by_log(count: u64, power: i32) -> f64 {
    count as f64 * (count as f64 + 9.0).log10().powi(power)
}

/// The sequence 1, 1, 2, 1, 1, 2, 4, …, from index 0.
fn luby(index: u64) -> u64 {
    let mut position = index + 1;
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

impl Cdcl {
    /// Switches the mode, rephases or restarts, if one of these is due. No restart undoes the assumptions.
    pub fn restart_if_due(
        &mut self,
        formula: &mut Formula,
        meter: &mut Meter,
        options: &Options,
    ) -> Result<(), Stop> {
        let mode = self.heuristics.mode();
        if self.restarts.switch_is_due(mode, meter.ticks(), options) {
            self.switch_mode(formula, meter, options);
        } else if self.restarts.rephase_is_due(options) {
            self.rephase(formula, meter, options)?;
        } else if self.restarts.restart_is_due(mode, options) {
            let level = self.heuristics.reusable_level(formula.trail(), self.assumptions.levels());
            self.restarts.luby_index += 1;
            self.restart(formula, meter, level);
        }
        Ok(())
    }

    fn restart(&mut self, formula: &mut Formula, meter: &mut Meter, level: u32) {
        meter.counters().restarts += 1;
        self.restarts.count += 1;
        self.restarts.conflicts_since_restart = 0;
        self.backtrack(formula, level);
    }

    /// After an answer, starts the schedule of the modes again. Most calls are too short to gain from stable mode, and
    /// would only pay for its heap, unless there are so few variables that the heap costs nothing.
    #[inline]
    pub fn refocus(&mut self, formula: &Formula, meter: &Meter) {
        if formula.variables().in_use() > FEW_VARIABLES {
            self.heuristics.focus();
            let restarts = &mut self.restarts;
            (restarts.switches, restarts.conflicts_since_switch, restarts.mode_length) = (0, 0, 0);
            restarts.ticks_at_switch = meter.ticks();
        }
    }

    /// Keeps ticks that were not spent on search out of the balance between the modes.
    pub fn discount_ticks(&mut self, ticks: u64) {
        self.restarts.ticks_at_switch += ticks;
    }

    pub fn switch_mode(&mut self, formula: &mut Formula, meter: &mut Meter, options: &Options) {
        self.restart(formula, meter, self.assumptions.levels());
        self.heuristics.switch_mode(formula);
        meter.counters().mode_switches += 1;
        let restarts = &mut self.restarts;
        let ticks = meter.ticks() - std::mem::replace(&mut restarts.ticks_at_switch, meter.ticks());
        restarts.switches += 1;
        restarts.ticks_since_walk += ticks;
        restarts.mode_length = match self.heuristics.mode() {
            Mode::Focused => {
                (options.mode_interval() as f64 * scaled_by_log(restarts.switches / 2 + 1, 4)) as u64
            }
            Mode::Stable => ticks,
        };
        (restarts.conflicts_since_switch, restarts.luby_index) = (0, 0);
    }

    /// Resets the phases. When it takes the best ones, local search improves on them, unless its share of the ticks
    /// would not even cover copying the formula.
    fn rephase(&mut self, formula: &mut Formula, meter: &mut Meter, options: &Options) -> Result<(), Stop> {
        self.restart(formula, meter, self.assumptions.levels());
        let restarts = &mut self.restarts;
        let took_best = self.heuristics.rephase(restarts.rephases, options.phase() != 0);
        restarts.rephases += 1;
        restarts.conflicts_since_rephase = 0;
        restarts.rephase_scale = scaled_by_log(restarts.rephases + 1, 3) as u64;
        let (ticks, start) =
            ((restarts.ticks_since_walk / 100).saturating_mul(options.walk_effort()), meter.ticks());
        if took_best && ticks > 2 * formula.size() {
            restarts.ticks_since_walk = 0;
            walk(formula, &mut self.heuristics, meter, ticks, options.seed())?;
            self.discount_ticks(meter.ticks() - start);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_sequence() {
        let start: Vec<u64> = (0..15).map(super::luby).collect();
        assert_eq!(start, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
