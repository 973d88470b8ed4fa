//! Builds one partial pattern, a *test cube*, which is extended to detect one fault after another.
//!
//! Each fault is tried along one sensitised path of the good circuit, which is cheap. If that fails for the pattern's
//! first fault, its faulty cone decides whether it has a test. Simulation confirms each model.

use super::faults::Fault;
use super::miter::Miter;
use super::paths::Paths;
use super::scan::Scan;
use super::simulation::Simulation;
use super::{AtpgSettings, Test};
use crate::api::Session;
use crate::base::{Buffer, Limits, Lit, Result};
use crate::circuit::NetId;
use crate::eda::common::{Job, Step};
use crate::reason::justify::Decide;

/// The most conflicts for one path.
const PATH_CONFLICTS: u64 = 10;

/// What became of an attempt to detect one more fault.
pub(super) enum Extension {
    Detected,
    /// The pattern blocks every path, so the solver was not called.
    Blocked,
    Failed,
}

pub(super) struct Cube<'a> {
    scan: &'a Scan<'a>,
    session: Box<Session>,
    decide: Decide,
    miter: Miter<'a>,
    paths: Paths<'a>,
    values: Simulation<'a>,
    /// The assumptions. First come the constraints. Then come the inputs that are set or, while the inputs are
    /// flexible, what the faults' paths need. During an attempt, what its fault needs follows.
    goal: Buffer<Lit>,
    constraint_count: usize,
    /// The inputs that the last model changed.
    changes: Buffer<(NetId, Option<bool>)>,
    /// The literals that the first fault's path needs. Empty if a cone was used instead.
    first_needs: Buffer<Lit>,
    /// The first fault, while the inputs are *flexible*: each new model may set them differently.
    flexible_for: Option<Fault>,
    implied: Implied,
}

impl<'a> Cube<'a> {
    pub fn new(job: &mut Job, scan: &'a Scan<'a>, settings: &AtpgSettings) -> Result<Cube<'a>> {
        let mut session = job.session();
        let miter = Miter::new(job, &mut session, scan)?;
        let constraints = settings.all_constraints(scan.netlist);
        let goal: Buffer<Lit> = constraints.map(|(net, value)| miter.has(net, value)).collect();
        Ok(Cube {
            scan,
            session,
            decide: settings.decide,
            miter,
            paths: Paths::new(scan),
            values: Simulation::new(scan),
            constraint_count: goal.len(),
            goal,
            changes: Buffer::new(),
            first_needs: Buffer::new(),
            flexible_for: None,
            implied: Implied::default(),
        })
    }

    pub fn test(&self) -> Test {
        self.values.test(0)
    }

    /// Whether any pattern keeps the constraints. It must be asked before the first fault.
    pub fn can_exist(&mut self, job: &mut Job) -> Step<bool> {
        self.justify(job, None)
    }

    /// Whether a search of at most `conflicts` shows that the assumptions can hold.
    fn justify(&mut self, job: &mut Job, conflicts: Option<u64>) -> Step<bool> {
        let cap = Job::conflicts(conflicts);
        Ok(job.try_justify(&mut self.session, &self.goal, self.decide, cap)? == Some(true))
    }

    /// Starts a new pattern with a test for `fault`. Returns false if the fault is redundant.
    pub fn start(&mut self, job: &mut Job, fault: Fault) -> Step<bool> {
        self.values.undo(0);
        self.flexible_for = None;
        self.first_needs.clear();
        self.paths.start_pattern();
        self.goal.truncate(self.constraint_count);
        let stem = fault.stem(self.scan).unwrap_or(fault.net);
        if !self.miter.has_cone(stem) {
            if let Extension::Detected = self.extend(job, fault)? {
                return Ok(true);
            }
            self.miter.declare_cone(job, &mut self.session, stem)?;
        }
        self.miter.excite(fault, &mut self.goal);
        self.goal.push(self.miter.flip_is_observed());
        let has_test = self.justify(job, None)?;
        self.goal.truncate(self.constraint_count);
        if has_test {
            assert!(self.adopt_model(fault), "simulation confirms every test from a cone");
            self.assume_changes();
        }
        Ok(has_test)
    }

    /// Tries to detect `fault` too, along one path of the good circuit. That needs no faulty cone, but overlooks
    /// that the fault may change the path's side inputs, so simulation must confirm it.
    pub fn extend(&mut self, job: &mut Job, fault: Fault) -> Step<Extension> {
        job.charge(std::mem::take(&mut self.paths.ticks))?;
        self.values.charge(job)?;
        let path = if self.flexible_for.is_some() {
            self.paths.find(&|net| self.implied.value(self.miter.has(net, true)), fault)
        } else {
            self.paths.find(&|net| self.values.value(net).lane(0), fault)
        };
        let Some(path) = path else { return Ok(Extension::Blocked) };
        let earlier = self.goal.len();
        self.miter.excite(fault, &mut self.goal);
        self.miter.sensitise(fault.stem(self.scan).unwrap_or(fault.net), path, &mut self.goal);
        self.miter.drop_cone(&mut self.session)?;
        if !self.justify(job, Some(PATH_CONFLICTS))? || !self.adopt_model(fault) {
            self.goal.truncate(earlier);
            return Ok(Extension::Failed);
        }
        if self.flexible_for.is_some() {
            self.implied.update(job, &mut self.session, &self.goal)?;
        } else {
            self.first_needs.refill(self.goal[earlier..].iter().copied());
            self.goal.truncate(earlier);
            self.assume_changes();
        }
        Ok(Extension::Detected)
    }

    /// After a start with `first`, assumes only what the faults' paths need, so that the inputs can be chosen again for
    /// each further fault. More faults then fit into the pattern, but each call justifies all of them again.
    pub fn make_flexible(&mut self, job: &mut Job, first: Fault) -> Step<()> {
        self.miter.drop_cone(&mut self.session)?;
        if !self.first_needs.is_empty() {
            self.goal.truncate(self.constraint_count);
            self.goal.extend_from_slice(&self.first_needs);
        }
        self.flexible_for = Some(first);
        self.implied.update(job, &mut self.session, &self.goal)
    }

    /// From now on, inputs that are set keep their values.
    pub fn fix_inputs(&mut self) {
        if self.flexible_for.take().is_some() {
            self.goal.truncate(self.constraint_count);
            let value = |net| Some(self.miter.has(net, self.values.value(net).lane(0)?));
            self.goal.extend(self.scan.inputs().filter_map(value));
        }
    }

    /// The solver's work so far.
    pub fn ticks(&self) -> u64 {
        self.session.statistics().ticks
    }

    /// Adds the inputs that the last model has set to the assumptions.
    fn assume_changes(&mut self) {
        self.goal.extend(self.changes.iter().filter_map(|&(net, value)| Some(self.miter.has(net, value?))));
    }

    /// Sets the inputs as the last model needs them, if that detects `fault` and does not lose the first.
    fn adopt_model(&mut self, fault: Fault) -> bool {
        let model = self.session.model().expect("the last call found one");
        self.changes.clear();
        for net in self.scan.inputs() {
            let earlier = self.values.value(net).lane(0);
            if earlier.is_none() || self.flexible_for.is_some() {
                let value = model.partial_value(self.miter.has(net, true));
                self.changes.extend((value != earlier).then_some((net, value)));
            }
        }
        let mark = self.values.mark();
        self.values.assign(&self.changes);
        let detected = [fault].into_iter().chain(self.flexible_for).all(|fault| self.values.detects(fault));
        if !detected {
            self.values.undo(mark);
        }
        detected
    }
}

/// What unit propagation concludes from a goal.
#[derive(Default)]
struct Implied {
    /// The implied value of each variable.
    values: Buffer<Option<bool>>,
    literals: Buffer<Lit>,
}

impl Implied {
    fn update(&mut self, job: &mut Job, session: &mut Session, goal: &[Lit]) -> Step<()> {
        self.values.resize(session.max_variable() as usize + 1, None);
        self.literals.iter().for_each(|lit| self.values[lit.variable() as usize] = None);
        self.literals.clear();
        job.call(session, Limits::default(), |session| {
            self.literals.extend_from_slice(session.propagate(goal)?.unwrap_or_default());
            Ok(())
        })?;
        self.literals.iter().for_each(|lit| self.values[lit.variable() as usize] = Some(!lit.is_negative()));
        Ok(())
    }

    #[inline]
    fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.variable() as usize].map(|value| value != lit.is_negative())
    }
}
