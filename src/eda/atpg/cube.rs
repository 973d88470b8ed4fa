//! One partial pattern, which grows to detect fault after fault.

use super::AtpgSettings;
use super::faults::Fault;
use super::miter::Miter;
use super::paths::Paths;
use super::scan::Scan;
use super::simulation::Simulation;
use crate::circuit::NetId;
use crate::eda::queries::{Queries, Reply};
use crate::error::Result;
use crate::justify::Decide;
use crate::lit::Lit;
use crate::memory::Buffer;
use crate::solver::Stop;

/// What a guess at a single path may cost.
const PATH_CONFLICTS: u64 = 10;
/// Most redundancy is local, and shows in this many nets of a cone.
const NEAR_NETS: usize = 48;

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
    /// The constraints, the inputs that are set, and during an attempt what its fault needs.
    goal: Buffer<Lit>,
    constraint_count: usize,
    news: Buffer<(NetId, bool)>,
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
        self.paths.start_pattern();
        self.goal.truncate(self.constraint_count);
        let stem = fault.stem(self.scan).unwrap_or(fault.net);
        let mut cone = self.miter.cone().filter(|cone| cone.stem == stem);
        if cone.is_none() {
            match self.extend(fault)? {
                Extension::Detected => return Ok(Reply::Possible),
                Extension::Stopped(stop) => return Ok(Reply::Stopped(stop)),
                Extension::Blocked | Extension::Failed => {}
            }
        }
        let mut limit = if cone.is_none() { NEAR_NETS } else { usize::MAX };
        loop {
            let tried =
                cone.take().map_or_else(|| self.miter.declare_cone(self.queries.session, stem, limit), Ok)?;
            self.miter.excite(fault, &mut self.goal);
            self.goal.push(tried.goal);
            let reply = self.queries.justify_literals(&self.goal, self.decide, None)?;
            self.goal.truncate(self.constraint_count);
            if !matches!(reply, Reply::Possible) || self.adopt_model(fault) {
                return Ok(reply);
            }
            assert!(!tried.is_whole, "simulation confirms every test from a whole cone");
            limit = usize::MAX;
        }
    }

    /// Tries to detect `fault` too, along one path of the good circuit. That needs no faulty cone, but overlooks
    /// that the fault may change the path's side inputs, so simulation has the last word.
    pub fn extend(&mut self, fault: Fault) -> Result<Extension> {
        let Some(path) = self.paths.find(&self.values, fault) else { return Ok(Extension::Blocked) };
        self.miter.drop_cone(self.queries.session)?;
        let settled = self.goal.len();
        self.miter.excite(fault, &mut self.goal);
        self.miter.sensitise(fault.stem(self.scan).unwrap_or(fault.net), path, &mut self.goal);
        let reply = self.queries.justify_literals(&self.goal, self.decide, Some(PATH_CONFLICTS))?;
        self.goal.truncate(settled);
        Ok(match reply {
            Reply::Possible if self.adopt_model(fault) => Extension::Detected,
            Reply::Possible | Reply::Impossible | Reply::Stopped(Stop::ConflictLimit) => Extension::Failed,
            Reply::Stopped(stop) => Extension::Stopped(stop),
        })
    }

    /// Sets the inputs that the last model needs, if they detect `fault`.
    fn adopt_model(&mut self, fault: Fault) -> bool {
        let model = self.queries.session.model().expect("the last call found one");
        let free = self.scan.inputs().filter(|&net| self.values.value(net).lane(0).is_none());
        self.news.clear();
        self.news.extend(free.filter_map(|net| Some((net, model.partial_value(self.miter.has(net, true))?))));
        let mark = self.values.mark();
        self.values.assign(&self.news);
        let detected = self.values.detects(fault);
        if detected {
            self.goal.extend(self.news.iter().map(|&(net, value)| self.miter.has(net, value)));
        } else {
            self.values.undo(mark);
        }
        detected
    }
}
