//! Covers of a literal's on-set.

use std::ffi::c_int;

use super::convert::{self, Out, choice, entry, lend, store};
use super::handle::{Handle, State, call};
use super::solve::search_in;
use crate::base::memory::Buffer;
use crate::{Cover, CoverSettings, CoverStatus, Error, Lifting, Lit, Result, Term};

/// The search for a cover ended early; `satcore_stop` says why.
pub const SATCORE_COVER_STOPPED: c_int = 0;
/// Some of the on-set is uncovered after the greatest number of cubes.
pub const SATCORE_COVER_CUBE_LIMIT: c_int = 1;
/// The cubes cover the on-set.
pub const SATCORE_COVER_COMPLETE: c_int = 10;
/// The variables do not determine the target; `satcore_cover_undetermined` shows where.
pub const SATCORE_COVER_UNDETERMINED: c_int = 20;

/// Each solve that drops a literal from a cube also drops all that its core does without.
pub const SATCORE_LIFTING_CORES: c_int = 0;
/// One solve for each literal of a cube, in the order of the variables.
pub const SATCORE_LIFTING_LITERALS: c_int = 1;

/// How `satcore_cover` works. Zero is the default of each field but `size`.
#[repr(C)]
pub struct CoverTable {
    /// Set this to sizeof(satcore_cover_settings), so that later versions can add fields.
    pub size: usize,
    /// A SATCORE_LIFTING_* value.
    pub lifting: c_int,
    /// Never replace two terms of a cube by their XOR.
    pub no_xor_mining: bool,
    /// The most cubes to find, or 0 for no limit.
    pub max_cubes: usize,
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

/// A factor of a cube, or an operand of a mined XOR.
#[repr(C)]
pub struct CoverTerm {
    /// Whether it names a mined XOR, and not a variable.
    is_xor: bool,
    /// Whether it is true when that is false.
    negated: bool,
    /// The variable, or the index of the XOR.
    number: usize,
}

impl From<&Term> for CoverTerm {
    fn from(term: &Term) -> CoverTerm {
        match *term {
            Term::Literal(lit) => {
                CoverTerm { is_xor: false, negated: lit.is_negative(), number: lit.variable() as usize }
            }
            Term::Xor { index, negated } => CoverTerm { is_xor: true, negated, number: index },
        }
    }
}

/// Finds cubes over `variables` and mined XORs of them that cover the on-set of `target` and miss its off-set.
/// Values that no model has are don't-cares. It takes assumptions as `satcore_solve` does, and the limits bound
/// the whole call. `settings` may be NULL. Afterwards the solver has the same models, and no last model or core.
/// Returns a SATCORE_COVER_* value. The cubes found so far can be read after each, until the next cover.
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
    let cover = |state: &mut State| {
        let settings = match settings.is_null() {
            true => CoverSettings::default(),
            // SAFETY: the caller passes a table of the size that it starts with.
            false => unsafe { convert::table(settings, size_of::<CoverTable>(), "satcore_cover_settings") }?
                .settings()?,
        };
        // SAFETY: the caller passes an array of that length.
        let variables = unsafe { convert::literals(variables, variable_count) }?;
        let cover = state.solver.cover(Lit::new(target)?, variables, &state.assumptions, &settings)?;
        Ok(match state.cover.insert(cover).status {
            CoverStatus::Complete => SATCORE_COVER_COMPLETE,
            CoverStatus::CubeLimit => SATCORE_COVER_CUBE_LIMIT,
            CoverStatus::Stopped(_) => SATCORE_COVER_STOPPED,
            CoverStatus::Undetermined(_) => SATCORE_COVER_UNDETERMINED,
        })
    };
    // SAFETY: the caller passes an array of that length.
    unsafe { search_in(solver, assumptions, count, cover) }
}

fn last(cover: &Option<Cover>) -> Result<&Cover> {
    cover.as_ref().ok_or(Error::WrongState("there is no cover: satcore_cover has not succeeded yet"))
}

fn lend_terms(terms: &[Term], lent: &mut Buffer<CoverTerm>, array: Out<*const CoverTerm>) {
    lent.clear();
    lent.extend(terms.iter().map(CoverTerm::from));
    store(array, lent.as_ptr());
}

/// Stores how many XORs and cubes the last cover has.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_size(solver: Option<&Handle>, xors: Out<usize>, cubes: Out<usize>) -> c_int {
    call(solver, |state| {
        let cover = last(&state.cover)?;
        store(xors, cover.xors.len());
        store(cubes, cover.cubes.len());
        Ok(())
    })
}

/// Lends the two operands of an XOR of the last cover, from 0. They are not negated, and name earlier XORs only.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_xor(
    solver: Option<&Handle>,
    index: usize,
    operands: Out<*const CoverTerm>,
) -> c_int {
    call(solver, |state| {
        lend_terms(entry(&last(&state.cover)?.xors, index, "XOR")?, &mut state.lent.cover_xor, operands);
        Ok(())
    })
}

/// Lends the terms of a cube of the last cover, from 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_cube(
    solver: Option<&Handle>,
    index: usize,
    terms: Out<*const CoverTerm>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let cube = entry(&last(&state.cover)?.cubes, index, "cube")?;
        lend_terms(cube, &mut state.lent.cover_cube, terms);
        store(count, cube.len());
        Ok(())
    })
}

/// After SATCORE_COVER_UNDETERMINED: lends values of the variables with which the target can be both true and
/// false, until the next cover.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cover_undetermined(
    solver: Option<&Handle>,
    literals: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let CoverStatus::Undetermined(values) = &last(&state.cover)?.status else {
            return Err(Error::WrongState("the last satcore_cover did not answer UNDETERMINED"));
        };
        state.lent.undetermined = values.iter().copied().collect();
        lend(&state.lent.undetermined, literals, count);
        Ok(())
    })
}
