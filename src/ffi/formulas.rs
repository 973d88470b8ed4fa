//! Formulas are read from DIMACS CNF, WCNF and OPB files, which may be compressed; the path "-" is standard input.
//! An error in a file names the file and the line, and leaves the solver usable. Each function lends a description of
//! its file, to which later versions may add fields.

use super::prelude::*;
use crate::formats::{self, CostFormat};

/// What `satcore_read_cnf` found.
#[repr(C)]
#[derive(Clone)]
pub struct CnfReport {
    /// The size of this struct in the library.
    size: usize,
    /// Flaws that did not stop the reading, such as a wrong count in the header, one on each line.
    warnings: *const c_char,
    /// The number of variables that the header declares, or 0. The solver has seen only those that occur.
    declared_variables: i32,
}

/// Adds the clauses of a DIMACS CNF file. A file with an error adds none. iCNF is refused.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_read_cnf(
    solver: Option<&Handle>,
    path: Text,
    file: Out<*const CnfReport>,
) -> c_int {
    call(solver, |State { solver, loans, .. }| {
        let found = formats::read_cnf(solver, path.open()?)?;
        let report = CnfReport {
            size: size_of::<CnfReport>(),
            warnings: loans.lines(&found.warnings),
            declared_variables: found.declared_variables.cast_signed(),
        };
        store(file, loans.copy([report]).as_ptr());
        Ok(())
    })
}

/// What `satcore_read_projected` found.
#[repr(C)]
#[derive(Clone)]
pub struct ProjectionReport {
    /// The size of this struct in the library.
    size: usize,
    /// As in `satcore_cnf_file`.
    warnings: *const c_char,
    /// The shown variables, to be passed to `satcore_start_enumeration`.
    variables: *const i32,
    count: usize,
    /// How many of them the solver has seen. These come first. Each of the others is free, and doubles the models.
    used_count: usize,
}

/// Adds the clauses of a DIMACS CNF file, and finds the variables that its `c p show` and `c ind` lines show. Without
/// such a line, those are 1 to the header's count or to the greatest variable. A file that asks for another kind of
/// count, such as a weighted one, is refused. After an error the solver holds the clauses that came before it.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_read_projected(
    solver: Option<&Handle>,
    path: Text,
    projection: Out<*const ProjectionReport>,
) -> c_int {
    call(solver, |State { solver, loans, .. }| {
        let found = formats::read_projected(solver, path.open()?)?;
        let report = ProjectionReport {
            size: size_of::<ProjectionReport>(),
            warnings: loans.lines(&found.warnings),
            variables: loans.copy(found.used.iter().chain(&found.unused).map(|lit| lit.get())).as_ptr(),
            count: found.used.len() + found.unused.len(),
            used_count: found.used.len(),
        };
        store(projection, loans.copy([report]).as_ptr());
        Ok(())
    })
}

/// DIMACS CNF, in which every true variable costs 1.
pub const SATCORE_COST_FORMAT_CNF: c_int = 0;
/// Weighted CNF, with or without a header.
pub const SATCORE_COST_FORMAT_WCNF: c_int = 1;
/// Pseudo-Boolean constraints.
pub const SATCORE_COST_FORMAT_OPB: c_int = 2;

/// What `satcore_read_costs` found.
#[repr(C)]
#[derive(Clone)]
pub struct CostReport {
    /// The size of this struct in the library.
    size: usize,
    /// As in `satcore_cnf_file`.
    warnings: *const c_char,
    /// A SATCORE_COST_FORMAT_* value.
    format: c_int,
    /// False for an OPB file without `min:` or `max:`, which asks only for a model.
    has_objective: bool,
    /// True for OPB's `max:`. The solver always minimises, so its costs are then the file's values negated.
    maximizes: bool,
    /// The number of variables that the header declares, or 0.
    declared_variables: i32,
    /// The greatest variable that occurs by its number. Those above it stand for OPB's products and names.
    max_variable: i32,
    /// For an OPB file with other names than x1, x2 and so on: all its names, and the variable of each.
    names: *const *const c_char,
    named_variables: *const i32,
    name_count: usize,
}

/// Reads a WCNF, OPB or CNF file into a new solver, with the costs in objective 0. OPB's products and names take the
/// variables from INT32_MAX downwards. After an error the solver holds the part of the file that came before it.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_read_costs(
    solver: Option<&Handle>,
    path: Text,
    file: Out<*const CostReport>,
) -> c_int {
    call(solver, |State { solver, loans, .. }| {
        let found = formats::read_costs(path.open()?, solver)?;
        let names = loans.strings(found.names.iter().map(|(_, name)| name.bytes()));
        let report = CostReport {
            size: size_of::<CostReport>(),
            warnings: loans.lines(&found.warnings),
            format: match found.format {
                CostFormat::Cnf => SATCORE_COST_FORMAT_CNF,
                CostFormat::Wcnf => SATCORE_COST_FORMAT_WCNF,
                CostFormat::Opb => SATCORE_COST_FORMAT_OPB,
            },
            has_objective: found.has_objective,
            maximizes: found.maximizes,
            declared_variables: found.declared_variables.cast_signed(),
            max_variable: found.max_variable.cast_signed(),
            names: loans.copy(names.iter().copied()).as_ptr(),
            named_variables: loans.copy(found.names.iter().map(|(lit, _)| lit.get())).as_ptr(),
            name_count: found.names.len(),
        };
        store(file, loans.copy([report]).as_ptr());
        Ok(())
    })
}
