//! A cover expresses a literal, the target, as a sum of cubes over chosen variables. Besides those variables, a cube
//! may name XORs of them that the search has found, which keeps the cover of a parity small.

use super::prelude::*;
use crate::reason::allsat::{Cover, CoverSettings, CoverStatus, Lifting, Term};

/// To enlarge a cube, each solve that drops a literal also drops all that are not in its core.
pub const SATCORE_LIFTING_CORES: c_int = 0;
/// To enlarge a cube, one solve tries to drop each literal, in the order of the variables.
pub const SATCORE_LIFTING_LITERALS: c_int = 1;

/// The settings of `satcore_cover`. Zero is the default of each field but `size`.
#[repr(C)]
pub struct CoverTable {
    /// Set this to sizeof(satcore_cover_settings), so that later versions can add fields.
    size: usize,
    /// A SATCORE_LIFTING_* value.
    lifting: c_int,
    /// Never replace two terms of a cube by their XOR.
    no_xor_mining: bool,
    /// The most cubes to find, or 0 for no limit.
    max_cubes: usize,
}

impl CoverTable {
    fn settings(&self) -> Result<CoverSettings> {
        let liftings =
            [(SATCORE_LIFTING_CORES, Lifting::Cores), (SATCORE_LIFTING_LITERALS, Lifting::Literals)];
        Ok(CoverSettings {
            lifting: choice(self.lifting, &liftings, "SATCORE_LIFTING_*")?,
            xor_mining: !self.no_xor_mining,
            max_cubes: Some(self.max_cubes).filter(|&most| most > 0),
        })
    }
}

/// The search for a cover ended early; `satcore_stop` says why.
pub const SATCORE_COVER_STOPPED: c_int = 0;
/// `max_cubes` cubes were found, and they do not cover all of the on-set.
pub const SATCORE_COVER_CUBE_LIMIT: c_int = 1;
/// The cubes cover the on-set.
pub const SATCORE_COVER_COMPLETE: c_int = 10;
/// The variables do not determine the target; `satcore_cover_undetermined` gives an example.
pub const SATCORE_COVER_UNDETERMINED: c_int = 20;

/// Finds cubes over `variables` and XORs of them that cover the on-set of `target` and miss its off-set. Values that
/// no model has are don't-cares. It takes assumptions as `satcore_solve` does, and the limits apply to the whole
/// call. `settings` may be NULL. Afterwards the solver has the same models, and no last model or core.
/// Returns a SATCORE_COVER_* value. With any of them, the cubes found can be read until the next cover.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_cover(
    solver: Option<&Handle>,
    target: i32,
    variables: *const i32,
    variable_count: usize,
    assumptions: *const i32,
    count: usize,
    settings: *const CoverTable,
) -> c_int {
    // SAFETY: the caller passes arrays of those lengths, and null or a struct that starts with its size.
    unsafe {
        search(solver, assumptions, count, |state| {
            let settings = convert::settings(settings, "satcore_cover_settings")?.settings()?;
            let variables = convert::literals(variables, variable_count)?;
            let cover = state.solver.cover(Lit::new(target)?, variables, &state.assumptions, &settings)?;
            Ok(match state.results.keep(cover).status {
                CoverStatus::Complete => SATCORE_COVER_COMPLETE,
                CoverStatus::CubeLimit => SATCORE_COVER_CUBE_LIMIT,
                CoverStatus::Stopped(_) => SATCORE_COVER_STOPPED,
                CoverStatus::Undetermined(_) => SATCORE_COVER_UNDETERMINED,
            })
        })
    }
}

const NO_COVER: &str = "there is no cover: satcore_cover has not succeeded yet";

/// Stores how many XORs and cubes the last cover has.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_size(solver: Option<&Handle>, xors: Out<usize>, cubes: Out<usize>) -> c_int {
    read_result(solver, NO_COVER, |cover: &Cover, _| {
        store(xors, cover.xors.len());
        store(cubes, cover.cubes.len());
        Ok(())
    })
}

/// A factor of a cube, or an operand of an XOR.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CoverTerm {
    /// Whether the term names an XOR rather than a variable.
    is_xor: bool,
    /// Whether the term is the negation of that XOR or variable.
    negated: bool,
    /// The variable, or the index of the XOR.
    number: usize,
}

fn term_of(term: &Term) -> CoverTerm {
    let (is_xor, negated, number) = match *term {
        Term::Literal(lit) => (false, lit.is_negative(), lit.variable() as usize),
        Term::Xor { index, negated } => (true, negated, index),
    };
    CoverTerm { is_xor, negated, number }
}

/// Lends the terms of a cube of the last cover, counted from 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_cube(
    solver: Option<&Handle>,
    index: usize,
    terms: Out<*const CoverTerm>,
    count: Out<usize>,
) -> c_int {
    read_result(solver, NO_COVER, |cover: &Cover, loans| {
        entry(&cover.cubes, index, "cube").map(|cube| loans.array(cube.iter().map(term_of), terms, count))
    })
}

/// Lends the two operands of an XOR of the last cover, counted from 0. Neither is negated or names a later XOR.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_xor(
    solver: Option<&Handle>,
    index: usize,
    operands: Out<*const CoverTerm>,
) -> c_int {
    read_result(solver, NO_COVER, |cover: &Cover, loans| {
        entry(&cover.xors, index, "XOR")
            .map(|xor| store(operands, loans.copy(xor.iter().map(term_of)).as_ptr()))
    })
}

/// After SATCORE_COVER_UNDETERMINED: lends values of the variables with which the target can be both true and false.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_undetermined(
    solver: Option<&Handle>,
    literals: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    read_result(solver, NO_COVER, |cover: &Cover, loans| {
        let CoverStatus::Undetermined(values) = &cover.status else {
            return Err(Error::WrongState("the last satcore_cover did not answer UNDETERMINED"));
        };
        loans.array(convert::numbers(values), literals, count);
        Ok(())
    })
}
