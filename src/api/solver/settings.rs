//! What stays set on a solver across calls: options, limits, callbacks and the proof.

use super::Solver;
use crate::base::{Interrupter, Limits, Lit, Options, Result};
use crate::engine::{ProofSink, Statistics};

static_assertions::assert_impl_all!(Interrupter: Send, Sync);

impl Solver {
    /// The current options.
    pub fn options(&self) -> &Options {
        self.oracle.options()
    }

    /// Sets an option, as [`Options::set`] does.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.oracle.set_option(name, value)?;
        self.record_option(name, None)
    }

    /// Sets what each later call may spend.
    pub fn set_limits(&mut self, limits: Limits) {
        let [conflicts, ticks] = [limits.conflicts, limits.ticks].map(|limit| limit.map_or(-1, i128::from));
        self.note(format_args!("limits {conflicts} {ticks}"), None);
        self.limits = limits;
    }

    /// What each call may spend.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// What the solver has done so far.
    pub fn statistics(&self) -> &Statistics {
        self.oracle.statistics()
    }

    /// A handle that stops this solver from another thread, leaving it usable.
    pub fn interrupter(&self) -> Interrupter {
        self.oracle.interrupter().clone()
    }

    /// Sets a callback that is asked whether to stop, at the start of a call and every few thousand ticks.
    pub fn set_terminate(&mut self, terminate: impl FnMut(&Statistics) -> bool + Send + 'static) {
        self.oracle.meter().set_terminate(Some(Box::new(terminate)));
    }

    /// Removes the terminate callback.
    pub fn clear_terminate(&mut self) {
        self.oracle.meter().set_terminate(None);
    }

    /// Sets a callback that gets each learnt clause of at most `max_length` literals that follows from the
    /// permanent clauses alone.
    pub fn set_learn(&mut self, max_length: usize, learn: impl FnMut(&[Lit]) + Send + 'static) {
        self.oracle.set_learn(Some((max_length, Box::new(learn))));
    }

    /// Removes the learn callback.
    pub fn clear_learn(&mut self) {
        self.oracle.set_learn(None);
    }

    /// Starts a proof of all later calls. It must come before the first clause.
    pub fn start_proof(&mut self, sink: impl ProofSink + 'static) -> Result<()> {
        self.change(|solver| solver.oracle.start_proof(Box::new(sink)))
    }

    /// Ends the proof, and reports whether all of it was written. Dropping the solver ends it too, but cannot report.
    pub fn finish_proof(&mut self) -> Result<()> {
        self.change(|solver| solver.oracle.finish_proof())
    }

    /// Ends the proof, if there is one, without finishing it. A file that it would have replaced stays as it was.
    pub fn abandon_proof(&mut self) {
        self.oracle.abandon_proof();
    }

    /// Ends a proof that the user has left open. The proof of a stopped call must not overwrite an earlier file.
    pub(crate) fn close_proof(&mut self) -> Result<()> {
        if self.stop().is_some() && self.oracle.proof_replaces_content() {
            self.abandon_proof();
        }
        if self.oracle.has_proof() { self.finish_proof() } else { Ok(()) }
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            // There is nobody to report a failure to. It leaves an existing file as it was.
            let _ = self.close_proof();
        }
    }
}
