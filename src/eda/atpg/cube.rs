//! One partial pattern, which grows to detect fault after fault.

use super::AtpgSettings;
use super::faults::Fault;
use super::miter::{Cone, Extent, Miter};
use super::paths::Paths;
use super::scan::Scan;
use super::simulation::Simulation;
use crate::api::Session;
use crate::base::error::Result;
use crate::base::limits::Stop;
use crate::base::lit::Lit;
use crate::base::memory::Buffer;
use crate::circuit::NetId;
use crate::eda::queries::{Queries, Reply};
use crate::reason::justify::Decide;

/// What a guess at a single path may cost.
const PATH_CONFLICTS: u64 = 10;
/// What a slice of a cone may cost.
const SLICE_CONFLICTS: u64 = 100;
/// In a smaller netlist, the harder search in a slice costs more than declaring the whole cone.
const SLICED_NETS: usize = 5000;

/// The most credit that paths can save up, and what a misleading one costs. Each one skipped earns 1.
const PATH_CREDIT: i64 = 200;
const MISS_COST: i64 = 10;

/// What became of an attempt to detect one more fault.
pub(super) enum Extension {
    Detected,
    /// Refused without a call of the solver.
    Blocked,
    Failed,
    Stopped(Stop),
}

pub(super) struct Cube<'a> {
    scan: &'a Scan<'a>,
    queries: Queries<'a>,
    decide: Decide,
    miter: Miter<'a>,
    paths: Paths<'a>,
    values: Simulation<'a>,
    /// The constraints, the inputs that are set or, while loose, what the paths need; and during an attempt what its fault needs.
    goal: Buffer<Lit>,
    constraint_count: usize,
    /// The inputs that the last model changed.
    news: Buffer<(NetId, Option<bool>)>,
    /// What the first fault's path needs, unless it took a cone.
    first_needs: Buffer<Lit>,
    /// The first fault, while the inputs may still change.
    loose_around: Option<Fault>,
    implied: Implied,
    /// Whether the last path was sensitised in the good circuit, although the fault did not get through.
    path_was_open: bool,
    /// Where paths reconverge that keeps happening, and a small netlist then goes straight to its cones.
    path_credit: i64,
}

impl<'a> Cube<'a> {
    pub fn new(queries: Queries<'a>, scan: &'a Scan<'a>, settings: &AtpgSettings) -> Result<Cube<'a>> {
        let miter = Miter::new(queries.session, scan)?;
        let own = scan.netlist.constraints().iter().map(|&net| (net, true));
        let goal: Buffer<Lit> = own
            .chain(settings.constraints.iter().copied())
            .map(|(net, value)| miter.has(net, value))
            .collect();
        Ok(Cube {
            scan,
            queries,
            decide: settings.decide,
            miter,
            paths: Paths::new(scan),
            values: Simulation::new(scan),
            constraint_count: goal.len(),
            goal,
            news: Buffer::new(),
            first_needs: Buffer::new(),
            loose_around: None,
            implied: Implied::default(),
            path_was_open: false,
            path_credit: PATH_CREDIT,
        })
    }

    pub fn pattern(&self) -> Vec<Option<bool>> {
        self.scan.inputs().map(|net| self.values.value(net).lane(0)).collect::<Buffer<_>>().into_vec()
    }

    /// Whether any pattern keeps the constraints.
    pub fn can_exist(&mut self) -> Result<Reply> {
        self.queries.justify_literals(&self.goal[..self.constraint_count], self.decide, None)
    }

    /// Starts afresh with a test for `fault`, unless there is none.
    pub fn start(&mut self, fault: Fault) -> Result<Reply> {
        self.values.undo(0);
        self.loose_around = None;
        self.first_needs.clear();
        self.paths.start_pattern();
        self.goal.truncate(self.constraint_count);
        let stem = fault.stem(self.scan).unwrap_or(fault.net);
        let kept = self.miter.cone().filter(|cone| cone.stem == stem);
        let is_large = self.scan.netlist.size() >= SLICED_NETS;
        self.path_was_open = false;
        if let Some(cone) = kept {
            if let Some(reply) = self.try_cone(fault, cone)? {
                return Ok(reply);
            }
        } else if is_large || self.path_credit > 0 {
            match self.extend(fault)? {
                Extension::Detected => {
                    self.path_credit = PATH_CREDIT.min(self.path_credit + MISS_COST / 2);
                    return Ok(Reply::Possible);
                }
                Extension::Stopped(stop) => return Ok(Reply::Stopped(stop)),
                Extension::Blocked | Extension::Failed => {
                    self.path_credit -= MISS_COST * i64::from(self.path_was_open)
                }
            }
        } else {
            self.path_credit += 1;
            self.path_was_open = true;
        }
        // The near cone can only refute, which it seldom does if a path can be sensitised.
        let near = (is_large || !self.path_was_open).then_some(Extent::Near);
        for extent in is_large.then_some(Extent::Slice).into_iter().chain(near).chain([Extent::Whole]) {
            if kept.is_none_or(|cone| cone.extent != extent) {
                let cone = self.miter.declare_cone(self.queries.session, stem, extent)?;
                if let Some(reply) = self.try_cone(fault, cone)? {
                    return Ok(reply);
                }
            }
        }
        unreachable!("simulation confirms every test from a whole cone")
    }

    /// The answer for the first fault, if this cone settles it.
    fn try_cone(&mut self, fault: Fault, cone: Cone) -> Result<Option<Reply>> {
        let is_slice = cone.extent == Extent::Slice;
        self.miter.excite(fault, &mut self.goal);
        self.goal.push(cone.goal);
        let reply =
            self.queries.justify_literals(&self.goal, self.decide, is_slice.then_some(SLICE_CONFLICTS))?;
        self.goal.truncate(self.constraint_count);
        Ok(match reply {
            Reply::Possible => self.adopt_model(fault).then(|| self.hold_news()).map(|()| reply),
            Reply::Impossible | Reply::Stopped(Stop::ConflictLimit) if is_slice => None,
            _ => Some(reply),
        })
    }

    /// Tries to detect `fault` too, along one path of the good circuit. That needs no faulty cone, but overlooks
    /// that the fault may change the path's side inputs, so simulation has the last word.
    pub fn extend(&mut self, fault: Fault) -> Result<Extension> {
        let path = if self.loose_around.is_some() {
            self.paths.find(&|net| self.implied.value(self.miter.has(net, true)), fault)
        } else {
            self.paths.find(&|net| self.values.value(net).lane(0), fault)
        };
        let Some(path) = path else { return Ok(Extension::Blocked) };
        let settled = self.goal.len();
        self.miter.excite(fault, &mut self.goal);
        self.miter.sensitise(fault.stem(self.scan).unwrap_or(fault.net), path, &mut self.goal);
        self.miter.drop_cone(self.queries.session)?;
        let extension = match self.queries.justify_literals(&self.goal, self.decide, Some(PATH_CONFLICTS))? {
            Reply::Possible if self.adopt_model(fault) => Extension::Detected,
            reply @ (Reply::Possible | Reply::Impossible | Reply::Stopped(Stop::ConflictLimit)) => {
                self.path_was_open = matches!(reply, Reply::Possible);
                Extension::Failed
            }
            Reply::Stopped(stop) => Extension::Stopped(stop),
        };
        match extension {
            Extension::Detected if self.loose_around.is_some() => {
                self.implied.update(self.queries.session, &self.goal)?
            }
            Extension::Detected => {
                self.first_needs.clear();
                self.first_needs.extend_from_slice(&self.goal[settled..]);
                self.goal.truncate(settled);
                self.hold_news();
            }
            _ => self.goal.truncate(settled),
        }
        Ok(extension)
    }

    /// After a start with `first`, keeps only what the faults' paths need, so that each further fault may have the
    /// inputs chosen anew. That fits more faults in, but justifies them all again each time.
    pub fn loosen(&mut self, first: Fault) -> Result<()> {
        self.miter.drop_cone(self.queries.session)?;
        if !self.first_needs.is_empty() {
            self.goal.truncate(self.constraint_count);
            self.goal.extend_from_slice(&self.first_needs);
        }
        self.loose_around = Some(first);
        self.implied.update(self.queries.session, &self.goal)
    }

    /// From now on, inputs that are set keep their values.
    pub fn freeze(&mut self) {
        if self.loose_around.take().is_some() {
            self.goal.truncate(self.constraint_count);
            let value = |net| Some(self.miter.has(net, self.values.value(net).lane(0)?));
            self.goal.extend(self.scan.inputs().filter_map(value));
        }
    }

    /// The solver's work so far.
    pub fn ticks(&self) -> u64 {
        self.queries.session.statistics().ticks
    }

    fn hold_news(&mut self) {
        self.goal.extend(self.news.iter().filter_map(|&(net, value)| Some(self.miter.has(net, value?))));
    }

    /// Sets the inputs as the last model needs them, if that detects `fault` and does not lose the first.
    fn adopt_model(&mut self, fault: Fault) -> bool {
        let model = self.queries.session.model().expect("the last call found one");
        self.news.clear();
        for net in self.scan.inputs() {
            let earlier = self.values.value(net).lane(0);
            if earlier.is_none() || self.loose_around.is_some() {
                let value = model.partial_value(self.miter.has(net, true));
                self.news.extend((value != earlier).then_some((net, value)));
            }
        }
        let mark = self.values.mark();
        self.values.assign(&self.news);
        let detected = [fault].into_iter().chain(self.loose_around).all(|fault| self.values.detects(fault));
        if !detected {
            self.values.undo(mark);
        }
        detected
    }
}

/// What unit propagation concludes from a goal.
#[derive(Default)]
struct Implied {
    /// By variable.
    values: Buffer<Option<bool>>,
    literals: Buffer<Lit>,
}

impl Implied {
    fn update(&mut self, session: &mut Session, goal: &[Lit]) -> Result<()> {
        self.values.resize(session.max_variable() as usize + 1, None);
        self.literals.iter().for_each(|lit| self.values[lit.variable() as usize] = None);
        self.literals.clear();
        self.literals.extend_from_slice(session.propagate(goal)?.unwrap_or_default());
        self.literals.iter().for_each(|lit| self.values[lit.variable() as usize] = Some(!lit.is_negative()));
        Ok(())
    }

    #[inline]
    fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.variable() as usize].map(|value| value != lit.is_negative())
    }
}
