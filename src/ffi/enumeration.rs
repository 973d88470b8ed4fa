//! An enumeration lists all models as cubes. A cube is a set of literals that stands for every assignment which
//! makes them true. The cubes name only the variables of a projection that the caller chooses.

use std::ops::ControlFlow::{Break, Continue};

use super::prelude::*;
use crate::api::{Enumeration, EnumerationSettings, Next};
use crate::reason::allsat::CubeKind;

/// Cubes that share no model. They are shortened, but need not be prime.
pub const SATCORE_CUBES_DISJOINT: c_int = 0;
/// Cubes that name every variable of the projection.
pub const SATCORE_CUBES_TOTAL: c_int = 1;
/// Cubes from which no literal can be dropped. They may overlap, and each costs a blocking clause.
pub const SATCORE_CUBES_PRIME: c_int = 2;
/// Short cubes that need be neither disjoint nor prime, as for an image. Each costs a blocking clause.
pub const SATCORE_CUBES_OVERLAPPING: c_int = 3;

/// The settings of `satcore_start_enumeration`. Zero is the default of each field but `size`.
#[repr(C)]
pub struct EnumerationTable {
    /// Set this to sizeof(satcore_enumeration_settings), so that later versions can add fields.
    size: usize,
    /// A SATCORE_CUBES_* value.
    kind: c_int,
    /// List only the models that are optimal in all objectives, with the costs at the time of the first cube.
    optimal: bool,
    /// Keep the clauses that block prime or overlapping cubes when the enumeration closes.
    keep_blocking_clauses: bool,
}

impl EnumerationTable {
    fn settings(&self) -> Result<EnumerationSettings> {
        let kinds = [
            (SATCORE_CUBES_DISJOINT, CubeKind::Disjoint),
            (SATCORE_CUBES_TOTAL, CubeKind::Total),
            (SATCORE_CUBES_PRIME, CubeKind::Prime),
            (SATCORE_CUBES_OVERLAPPING, CubeKind::Overlapping),
        ];
        let settings = EnumerationSettings::new(choice(self.kind, &kinds, "SATCORE_CUBES_*")?);
        Ok(settings.with_optimal(self.optimal).with_keep_blocking_clauses(self.keep_blocking_clauses))
    }
}

/// As `variable_count`: project on all variables that the solver has seen. The array of variables is not read.
/// This is refused while the solver uses an input node that has no literal: see `satcore_literal`.
pub const SATCORE_ALL_VARIABLES: usize = !0;

/// Opens an enumeration of the models, projected on `variables`, and stores its number, from 1. `settings` may be
/// NULL. It takes assumptions as `satcore_solve` does, and keeps them and the temporary clauses added so far until it
/// closes. Between two cubes the solver may be used freely: later cubes respect new clauses and repeat nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_start_enumeration(
    solver: Option<&Handle>,
    variables: *const i32,
    variable_count: usize,
    assumptions: *const i32,
    count: usize,
    settings: *const EnumerationTable,
    enumeration: Out<u64>,
) -> c_int {
    // SAFETY: the caller passes arrays of those lengths, and null or a struct that starts with its size.
    unsafe {
        search(solver, assumptions, count, |state| {
            if !enumeration.is_wanted() {
                return Err(null_argument("the place for the enumeration"));
            }
            let is_projected = variable_count != SATCORE_ALL_VARIABLES;
            let variables = is_projected.then(|| convert::literals(variables, variable_count)).transpose()?;
            let settings = convert::settings(settings, "satcore_enumeration_settings")?.settings()?;
            store(enumeration, state.solver.start_enumeration(variables, &state.assumptions, settings)?.id());
            Ok(SATCORE_OK)
        })
    }
}

/// The call ended early, and `satcore_stop` says why. The next call goes on from there.
pub const SATCORE_NEXT_STOPPED: c_int = 0;
/// There is a cube. The solver's model is one of the models in it.
pub const SATCORE_NEXT_CUBE: c_int = 10;
/// There are no more cubes.
pub const SATCORE_NEXT_END: c_int = 20;

/// Finds the next cube, within the limits of one call, and lends it, sorted by variable.
/// Returns a SATCORE_NEXT_* value. Without a cube it lends an empty array.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_next_cube(
    solver: Option<&Handle>,
    enumeration: u64,
    cube: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call(solver, |State { solver, propagator, loans, .. }| {
        let next = propagator
            .lend(|propagator| solver.with_optional(propagator).next_cube(Enumeration::from_id(enumeration)));
        let (code, literals) = match next? {
            Next::Cube(literals) => (SATCORE_NEXT_CUBE, literals),
            Next::End => (SATCORE_NEXT_END, &[][..]),
            Next::Stopped(_) => (SATCORE_NEXT_STOPPED, &[][..]),
        };
        loans.array(convert::numbers(literals), cube, count);
        Ok(code)
    })
}

/// Receives a cube, sorted by variable, which lasts until the callback returns. Returns 0 to go on.
pub type CubeCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, cube: *const i32, count: usize) -> c_int>;

/// Passes the remaining cubes to `visit`, all in one call. Returns SATCORE_STOP_NONE at the end, or else the
/// SATCORE_STOP_* value that says why it stopped early: SATCORE_STOP_DECLARED if `visit` returned non-zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_for_each_cube(
    solver: Option<&Handle>,
    enumeration: u64,
    data: *mut c_void,
    visit: CubeCallback,
) -> c_int {
    call(solver, |State { solver, propagator, .. }| {
        propagator.lend(|propagator| {
            let visit = visit.ok_or_else(|| null_argument("the callback"))?;
            // SAFETY: the user vouched for the callback and its data.
            let goes_on =
                |cube: &[Lit]| unsafe { visit(data, convert::numbers(cube).as_ptr(), cube.len()) } == 0;
            let forward = |cube: &[Lit]| if goes_on(cube) { Continue(()) } else { Break(()) };
            solver
                .with_optional(propagator)
                .for_each_cube(Enumeration::from_id(enumeration), forward)
                .map(stop_code)
        })
    })
}

/// Like `satcore_for_each_cube`, but only counts the cubes and their models for `satcore_tally`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_count_models(solver: Option<&Handle>, enumeration: u64) -> c_int {
    call(solver, |State { solver, propagator, .. }| {
        propagator.lend(|propagator| {
            solver.with_optional(propagator).count_models(Enumeration::from_id(enumeration)).map(stop_code)
        })
    })
}

/// Stores how many cubes an enumeration has found so far, and lends the number of projected models in them, in
/// decimal. That string is NULL for prime and overlapping cubes.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_tally(
    solver: Option<&Handle>,
    enumeration: u64,
    cubes: Out<u64>,
    models: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let tally = state.solver.tally(Enumeration::from_id(enumeration))?;
        let decimal = tally.models.filter(|_| models.is_wanted()).map(|count| count.to_string());
        store(cubes, tally.cubes);
        state.loans.text(decimal.as_deref(), models);
        Ok(())
    })
}

/// Ends an enumeration. The solver has the same models as before, unless `keep_blocking_clauses` was set.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_close_enumeration(solver: Option<&Handle>, enumeration: u64) -> c_int {
    call(solver, |state| state.solver.close_enumeration(Enumeration::from_id(enumeration)))
}

/// Divides the models into 1 to `most` disjoint cubes by lookahead, so that other solvers can each take one. The
/// cubes are over `variables`, or over all variables if that is NULL. Lends the cubes in one array, each ended by 0,
/// and stores how many there are. The last answer is discarded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_split(
    solver: Option<&Handle>,
    variables: *const i32,
    count: usize,
    most: usize,
    cubes: Out<*const i32>,
    cube_count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes an array of that length.
        let given = unsafe { convert::literals(variables, count) }?;
        let found = state.solver.split((!variables.is_null()).then_some(given), most)?;
        let numbers = found.iter().flat_map(|cube| cube.iter().map(|lit| lit.get()).chain([0]));
        store(cubes, state.loans.copy(numbers).as_ptr());
        store(cube_count, found.len());
        Ok(())
    })
}
