//! Reports the user's calls to a recorder, which writes a trace from which they can be replayed.

use std::cell::{Cell, RefCell};
use std::fmt::Arguments;

use super::Solver;
use crate::base::{Error, Lit, Options, Result};
use crate::engine::Outcome;

pub(crate) trait Recorder: Send {
    /// Takes a call's name with its numbers, and its literals if it has a list of them.
    fn record(&mut self, call: Arguments<'_>, literals: Option<&[Lit]>);

    /// Writes out all that was recorded, so that it survives a crash.
    fn flush(&mut self) -> Result<()>;

    /// The recorder of a clone.
    fn fork(&mut self) -> Result<Box<dyn Recorder>>;
}

pub(in crate::api) struct Recording {
    /// Reading a value and cloning are recorded too, and have only a shared reference.
    recorder: RefCell<Box<dyn Recorder>>,
    /// Whether the next change belongs to the call that was recorded last.
    expects_change: Cell<bool>,
    /// Whether a change has been made that a trace cannot hold.
    has_gap: Cell<bool>,
}

impl Recording {
    fn new(recorder: Box<dyn Recorder>, has_gap: bool) -> Box<Recording> {
        Box::new(Recording {
            recorder: recorder.into(),
            expects_change: false.into(),
            has_gap: has_gap.into(),
        })
    }

    pub fn fork(&self) -> Result<Box<Recording>> {
        Ok(Recording::new(self.recorder.borrow_mut().fork()?, self.has_gap.get()))
    }

    #[cold]
    #[inline(never)]
    pub fn note_value(&self, lit: Lit) {
        self.recorder.borrow_mut().record(format_args!("value {lit}"), None);
    }

    /// Every change of the solver passes here. The first one that no call has announced leaves a mark in the trace,
    /// since a replay cannot go beyond it.
    #[cold]
    pub fn see_change(&self) {
        if !self.expects_change.take() && !self.has_gap.replace(true) {
            self.recorder.borrow_mut().record(format_args!("unrecorded"), None);
        }
    }
}

impl Solver {
    pub(crate) fn start_recording(&mut self, recorder: Box<dyn Recorder>) -> Result<()> {
        if self.recording.is_some() || self.statistics().added_clauses + self.statistics().variables > 0 {
            return Err(Error::WrongState("a trace must start once, before the first variable and clause"));
        }
        self.recording = Some(Recording::new(recorder, false));
        for info in Options::TABLE {
            self.record_option(info.name, Some(info.default))?;
        }
        self.set_limits(self.limits());
        self.flush_recording()
    }

    /// Records a call that does not go through `change`.
    #[inline]
    pub(super) fn note(&self, call: Arguments<'_>, literals: Option<&[Lit]>) {
        if let Some(recording) = &self.recording {
            recording.recorder.borrow_mut().record(call, literals);
        }
    }

    /// Records a call that is about to go through `change` once.
    #[inline]
    pub(crate) fn record(&self, call: Arguments<'_>, literals: Option<&[Lit]>) {
        if let Some(recording) = &self.recording {
            recording.recorder.borrow_mut().record(call, literals);
            recording.expects_change.set(true);
        }
    }

    /// Records the value of an option, `unless` it is the given one.
    pub(super) fn record_option(&self, name: &str, unless: Option<u64>) -> Result<()> {
        let (name, value) = (Options::info(name)?.name, self.options().get(name)?);
        if Some(value) != unless {
            self.note(format_args!("option {name} {value}"), None);
        }
        Ok(())
    }

    /// Like `change`, for a call that ends in an answer. The call is written out before the search begins.
    #[inline]
    pub(in crate::api) fn recorded_search(
        &mut self,
        name: &str,
        assumptions: &[Lit],
        search: impl FnOnce(&mut Solver) -> Result<Outcome>,
    ) -> Result<Outcome> {
        let ticks = self.statistics().ticks;
        if self.recording.is_some() {
            self.record(format_args!("{name}"), Some(assumptions));
            self.flush_recording()?;
        }
        let outcome = self.change(search)?;
        if self.recording.is_some() {
            if self.oracle.meter().was_stopped_from_outside() {
                self.note(format_args!("stopped {}", self.statistics().ticks - ticks), None);
            }
            match outcome {
                Outcome::Sat => self.note(format_args!("sat"), None),
                Outcome::Unsat => self.note(format_args!("unsat"), Some(&self.failed)),
                Outcome::Stopped(_) => self.note(format_args!("unknown"), None),
            }
            self.flush_recording()?;
        }
        Ok(outcome)
    }

    fn flush_recording(&self) -> Result<()> {
        self.recording.iter().try_for_each(|recording| recording.recorder.borrow_mut().flush())
    }
}
