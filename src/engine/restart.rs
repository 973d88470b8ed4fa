//! When full search restarts, switches its mode and resets its phases. The schedules run on across calls.

use super::budget::Stop;
use super::engine::Engine;
use super::heuristics::Mode;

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
    /// Of focused mode.
    recent_glue: Average<33>,
    usual_glue: Average<100_000>,
    conflicts_since_restart: u64,
    /// Restarts in this spell of stable mode: the position in the Luby sequence.
    stable_restarts: u64,
    spells: u64,
    spell_conflicts: u64,
    spell_start_ticks: u64,
    /// The conflicts that a later focused spell lasts, or the ticks that a stable one lasts.
    spell_length: u64,
    rephases: u64,
    /// Conflicts of stable mode since the last rephase, and the multiple of the interval that is due.
    conflicts_since_rephase: u64,
    rephase_scale: u64,
    /// Ticks of finished spells that no walk has had its share of.
    unwalked_ticks: u64,
}

impl Restarts {
    /// Keeps ticks that were not spent on search out of the balance between the modes.
    pub fn leave_out(&mut self, ticks: u64) {
        self.spell_start_ticks += ticks;
    }

    pub fn note_conflict(&mut self, glue: u32, mode: Mode) {
        self.conflicts_since_restart += 1;
        self.spell_conflicts += 1;
        match mode {
            Mode::Focused => {
                self.recent_glue.update(glue.into());
                self.usual_glue.update(glue.into());
            }
            Mode::Stable => self.conflicts_since_rephase += 1,
        }
    }
}

/// Grows a little faster than `count`: by the given power of its logarithm.
pub(super) fn stretched(count: u64, power: i32) -> f64 {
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

impl Engine {
    /// Does whatever is due after a conflict in full search.
    pub(super) fn restart_if_due(&mut self) -> Result<(), Stop> {
        let restarts = &self.restarts;
        if self.spell_is_over() {
            self.switch_mode();
        } else if restarts.conflicts_since_rephase
            >= self.options.rephase_interval * restarts.rephase_scale.max(1)
        {
            self.rephase()?;
        } else if self.restart_is_due() {
            let level = self.heuristics.reusable_level(&self.trail, self.assumptions.levels());
            self.restarts.stable_restarts += 1;
            self.restart(level);
        }
        Ok(())
    }

    fn restart_is_due(&self) -> bool {
        let Restarts { recent_glue, usual_glue, conflicts_since_restart, stable_restarts, .. } =
            self.restarts;
        match self.heuristics.mode() {
            Mode::Focused => {
                let least_gap = u64::from((self.statistics.restarts + 9).ilog10()).max(1);
                let margin = 1.0 + self.options.restart_margin as f64 / 100.0;
                conflicts_since_restart >= least_gap && recent_glue.value >= margin * usual_glue.value
            }
            Mode::Stable => {
                conflicts_since_restart >= self.options.restart_period * luby(stable_restarts).min(1024)
            }
        }
    }

    fn restart(&mut self, level: u32) {
        self.statistics.restarts += 1;
        self.restarts.conflicts_since_restart = 0;
        self.backtrack(level);
    }

    fn spell_is_over(&self) -> bool {
        let restarts = &self.restarts;
        match self.heuristics.mode() {
            Mode::Focused => {
                restarts.spell_conflicts >= restarts.spell_length.max(self.options.mode_interval)
            }
            Mode::Stable => self.statistics.ticks - restarts.spell_start_ticks >= restarts.spell_length,
        }
    }

    /// A stable spell gets as many ticks as the focused one before it took.
    pub(super) fn switch_mode(&mut self) {
        self.restart(self.assumptions.levels());
        self.heuristics.switch_mode(self.variables.all().filter(|&variable| {
            !self.trail.is_fixed(variable) && !self.eliminated.contains(variable.positive())
        }));
        self.statistics.mode_switches += 1;
        let restarts = &mut self.restarts;
        restarts.spells += 1;
        restarts.unwalked_ticks += self.statistics.ticks - restarts.spell_start_ticks;
        restarts.spell_length = match self.heuristics.mode() {
            Mode::Focused => {
                (self.options.mode_interval as f64 * stretched(restarts.spells / 2 + 1, 4)) as u64
            }
            Mode::Stable => self.statistics.ticks - restarts.spell_start_ticks,
        };
        (restarts.spell_conflicts, restarts.stable_restarts) = (0, 0);
        restarts.spell_start_ticks = self.statistics.ticks;
    }

    /// Every other time the phases start from the best ones, and local search improves on them if it is earned.
    fn rephase(&mut self) -> Result<(), Stop> {
        self.restart(self.assumptions.levels());
        let from_best = self.heuristics.rephase(self.restarts.rephases, self.options.phase != 0);
        self.restarts.rephases += 1;
        self.restarts.conflicts_since_rephase = 0;
        self.restarts.rephase_scale = stretched(self.restarts.rephases + 1, 3) as u64;
        let (ticks, start) = (
            (self.restarts.unwalked_ticks / 100).saturating_mul(self.options.walk_effort),
            self.statistics.ticks,
        );
        if from_best && ticks > 2 * self.size() {
            self.restarts.unwalked_ticks = 0;
            self.walk(ticks)?;
            self.restarts.leave_out(self.statistics.ticks - start);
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
