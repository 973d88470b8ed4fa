//! The session's methods for enumerating models as cubes. Each open enumeration owns its assumptions and its
//! projection, so several can be open at once, with other calls in between.

use std::ops::ControlFlow;

use super::Session;
use super::caps::Caps;
use super::costs::{Costs, check_no_proof};
use crate::api::solver::Pending;
use crate::base::{Buffer, Error, Lit, Map, Result, Stop, catch_stop, guard, setters};
use crate::engine::{Literal, Oracle, Outcome};
use crate::reason::allsat::{CubeKind, Enumerator, Mode, Progress, Tally, Visitor};
use crate::reason::propagator::{Propagator, Theory};

/// An open enumeration of a [`Session`]. It also works in clones of the session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Enumeration(u64);

impl Enumeration {
    /// Its number. A session numbers its enumerations from 1 and never reuses a number.
    pub fn id(self) -> u64 {
        self.0
    }

    /// The enumeration with this number. A session refuses one that it does not have.
    pub fn from_id(id: u64) -> Enumeration {
        Enumeration(id)
    }
}

/// What [`Session::start_enumeration`] is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EnumerationSettings {
    /// The kind of cube.
    pub kind: CubeKind,
    /// Only the models that are optimal in all objectives, as those stand when the first cube is asked for.
    pub optimal: bool,
    /// Whether the clauses that block prime or overlapping cubes stay for good when the enumeration closes.
    pub keep_blocking_clauses: bool,
}

setters!(EnumerationSettings: with_optimal(optimal: bool), with_keep_blocking_clauses(keep_blocking_clauses: bool));

impl EnumerationSettings {
    /// All models, as cubes of this kind.
    pub fn new(kind: CubeKind) -> EnumerationSettings {
        EnumerationSettings { kind, ..EnumerationSettings::default() }
    }
}

/// The result of [`Session::next_cube`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next<'a> {
    /// A cube, by rising variable. The session's [model](crate::Solver::model) is one of those in it.
    Cube(&'a [Lit]),
    /// There are no more.
    End,
    /// The call ended early. The next one goes on from there.
    Stopped(Stop),
}

#[derive(Clone)]
struct Open {
    enumerator: Enumerator,
    assumptions: Buffer<Lit>,
    /// The assumed nodes and temporary clauses that the enumeration took over when it started.
    conditions: Pending,
    /// `optimal` is cleared once there are `caps` on the costs.
    settings: EnumerationSettings,
    caps: Caps,
    finished: bool,
}

#[derive(Clone, Default)]
pub(super) struct Enumerations {
    open: Map<Enumeration, Open>,
    started: u64,
}

fn stop_of(progress: Progress) -> Option<Stop> {
    match progress {
        Progress::Paused => Some(Stop::Declared),
        Progress::Finished => None,
        Progress::Stopped(stop) => Some(stop),
    }
}

fn unknown(Enumeration(id): Enumeration) -> Error {
    Error::InvalidArgument(format!("there is no enumeration {id}: never started, or closed"))
}

impl Session {
    /// Opens an enumeration of the models under `assumptions`, projected on `variables`, or on all seen so far.
    /// The latter, and an empty list, are refused while an input node that the solver uses has no
    /// [literal](Session::literal).
    ///
    /// It takes over the nodes assumed and the temporary clauses added for the next solve. Between two cubes the
    /// session may be used freely: later cubes respect new clauses and repeat nothing.
    pub fn start_enumeration(
        &mut self,
        variables: Option<&[Lit]>,
        assumptions: &[Lit],
        settings: EnumerationSettings,
    ) -> Result<Enumeration> {
        if variables.is_none_or(<[Lit]>::is_empty) {
            self.check_inputs_have_literals()?;
        }
        self.check(&[])?;
        self.solver.change(|solver| {
            let seen = if variables.is_none() { solver.engine().names() } else { Buffer::new() };
            let variables = variables.unwrap_or(&seen);
            solver.engine().check_names(variables)?;
            solver.engine().check_names(assumptions)?;
            let enumerator =
                Enumerator::new(solver.oracle(), variables, settings.kind, settings.keep_blocking_clauses);
            if enumerator.wants_gates() {
                self.gates.start_declaring(&self.graph, solver.oracle())?;
            }
            let open = Open {
                enumerator,
                assumptions: assumptions.iter().copied().collect(),
                conditions: solver.replace_pending(Pending::default()),
                settings,
                caps: Caps::default(),
                finished: false,
            };
            open.conditions
                .temporary_selector()
                .inspect(|&selector| solver.oracle().mark_selector_idle(selector));
            self.enumerations.started += 1;
            let enumeration = Enumeration(self.enumerations.started);
            self.enumerations.open.insert(enumeration, open);
            Ok(enumeration)
        })
    }

    /// Finds the next cube, within the [limits](crate::Solver::set_limits) of one call.
    pub fn next_cube(&mut self, enumeration: Enumeration) -> Result<Next<'_>> {
        self.find_cube(enumeration, None)
    }

    pub(super) fn find_cube(
        &mut self,
        enumeration: Enumeration,
        propagator: Option<&mut (dyn Propagator + '_)>,
    ) -> Result<Next<'_>> {
        Ok(
            match self.enumerate(
                enumeration,
                Mode::Single,
                Some(&mut |_| ControlFlow::Break(())),
                propagator,
            )? {
                Progress::Paused => Next::Cube(self.enumerations.open[&enumeration].enumerator.cube()),
                Progress::Finished => Next::End,
                Progress::Stopped(stop) => Next::Stopped(stop),
            },
        )
    }

    /// Hands the remaining cubes to `visit`, all in one call. Returns `None` at the end, or else why it stopped
    /// short: [`Stop::Declared`] if `visit` broke off. With the option `threads` it still runs on this thread, but
    /// the session then has no model of the last cube.
    pub fn for_each_cube(
        &mut self,
        enumeration: Enumeration,
        mut visit: impl FnMut(&[Lit]) -> ControlFlow<()>,
    ) -> Result<Option<Stop>> {
        self.visit_cubes(enumeration, Some(&mut visit), None)
    }

    /// Like [`Session::for_each_cube`], and only adds the cubes to the [tally](Session::tally).
    pub fn count_models(&mut self, enumeration: Enumeration) -> Result<Option<Stop>> {
        self.visit_cubes(enumeration, None, None)
    }

    pub(super) fn visit_cubes(
        &mut self,
        enumeration: Enumeration,
        visit: Option<&mut Visitor<'_>>,
        propagator: Option<&mut (dyn Propagator + '_)>,
    ) -> Result<Option<Stop>> {
        self.enumerate(enumeration, Mode::Bulk, visit, propagator).map(stop_of)
    }

    /// How many cubes and models an enumeration has yielded so far.
    pub fn tally(&self, enumeration: Enumeration) -> Result<Tally> {
        let open = self.enumerations.open.get(&enumeration).ok_or_else(|| unknown(enumeration))?;
        guard(|| Ok(open.enumerator.tally()))
    }

    /// Ends an enumeration. The session has the same models as before, unless blocking clauses were to be kept.
    pub fn close_enumeration(&mut self, enumeration: Enumeration) -> Result<()> {
        self.solver.check()?;
        let open = self.enumerations.open.remove(&enumeration).ok_or_else(|| unknown(enumeration))?;
        self.solver.change(|solver| {
            open.enumerator.close(solver.oracle());
            open.caps.retire(solver.oracle());
            open.conditions
                .temporary_selector()
                .inspect(|&selector| solver.oracle().retire_selector(selector));
            Ok(())
        })
    }

    fn enumerate(
        &mut self,
        enumeration: Enumeration,
        mode: Mode,
        visit: Option<&mut Visitor<'_>>,
        propagator: Option<&mut (dyn Propagator + '_)>,
    ) -> Result<Progress> {
        self.solver.check()?;
        let mut open = self.enumerations.open.remove(&enumeration).ok_or_else(|| unknown(enumeration))?;
        // Set aside the assumed nodes and temporary clauses that are meant for the user's next solve.
        let waiting = self.solver.replace_pending(Pending::default());
        let progress = guard(|| self.resume(&mut open, mode, visit, propagator));
        self.solver.replace_pending(waiting);
        guard(|| {
            self.enumerations.open.insert(enumeration, open);
            progress
        })
    }

    fn resume(
        &mut self,
        open: &mut Open,
        mode: Mode,
        visit: Option<&mut Visitor<'_>>,
        propagator: Option<&mut (dyn Propagator + '_)>,
    ) -> Result<Progress> {
        if open.settings.optimal {
            check_no_proof(self.solver.engine())?;
        }
        self.solver.change(|solver| {
            let mut progress = Progress::Finished;
            let divides =
                mode == Mode::Bulk && propagator.is_none() && open.enumerator.divides(solver.engine());
            let mode = if divides { Mode::Divided } else { mode };
            if !open.finished {
                open.conditions.assume_in(solver);
                let Open { enumerator, assumptions, settings, caps, .. } = open;
                solver.answer_by(assumptions, |solver| {
                    let (oracle, mut theory, _) = solver.parts(propagator);
                    if settings.optimal {
                        match oracle.with_assumptions(|oracle, given| {
                            find_caps(&mut self.costs, (oracle, &mut theory), given)
                        })? {
                            Ok(found) => (*caps, settings.optimal) = (found, false),
                            Err(end) => progress = end,
                        }
                    }
                    if !settings.optimal {
                        caps.selectors.iter().for_each(|&selector| oracle.assume(selector));
                        progress = oracle.with_assumptions(|oracle, base| {
                            enumerator.run((oracle, theory), (base, &caps.variables), mode, visit)
                        })?;
                    }
                    Ok(match progress {
                        Progress::Stopped(stop) => Outcome::Stopped(stop),
                        _ => Outcome::Sat,
                    })
                })?;
            }
            open.finished = progress == Progress::Finished;
            if open.finished || (divides && progress == Progress::Paused) {
                solver.forget_answer();
            }
            Ok(progress)
        })
    }
}

/// Minimises under the assumptions `given`, caps the costs at the optimum, and makes the assumptions again. Without an
/// optimum it says how the enumeration ends instead.
fn find_caps(
    costs: &mut Costs,
    (oracle, theory): (&mut Oracle, &mut Theory<'_>),
    given: &[Literal],
) -> Result<Result<Caps, Progress>> {
    let caps = match costs.minimize((oracle, theory), given, &mut |_, _, _, _| {})? {
        (Outcome::Unsat, _) => return Ok(Err(Progress::Finished)),
        (Outcome::Stopped(stop), _) | (_, Some(stop)) => return Ok(Err(Progress::Stopped(stop))),
        (Outcome::Sat, None) => catch_stop(costs.cap_at_optimum(oracle))?,
    };
    Ok(caps.map_err(Progress::Stopped).inspect(|caps| {
        caps.selectors.iter().for_each(|&selector| oracle.mark_selector_idle(selector));
        given.iter().for_each(|&literal| oracle.assume(literal));
    }))
}
