//! Reading a problem with costs, in whichever format it is.

use super::dimacs::wcnf;
use super::opb;
use crate::base::memory::guard;
use crate::formats::common::Input;
use crate::{Error, Lit, Result, Session};

/// A format that [`read_costs`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CostFormat {
    /// DIMACS CNF, in which every true variable costs 1.
    Cnf,
    /// Weighted CNF, with or without a header.
    Wcnf,
    /// Pseudo-Boolean constraints.
    Opb,
}

/// What [`read_costs`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CostFile {
    /// The format, as told by the content.
    pub format: CostFormat,
    /// False for an OPB file without `min:` or `max:`, which asks only for a model.
    pub has_objective: bool,
    /// True for OPB's `max:`. The session always minimises, so its costs are then the file's values negated.
    pub maximizes: bool,
    /// The number of variables that the header declares, or 0.
    pub declared_variables: u32,
    /// The highest variable that occurs by its number. Those above it in a model stand for OPB's products and
    /// [`names`](CostFile::names).
    pub max_variable: u32,
    /// For an OPB file with other names than `x1`, `x2`, …: each variable and its name, in the order in which they
    /// first occur. Empty for all other files.
    pub names: Vec<(Lit, String)>,
    /// Flaws that whole files have too, such as a header that miscounts.
    pub warnings: Vec<String>,
}

/// Reads WCNF, OPB or CNF into a new session, with the costs in objective 0. After an error the session holds
/// the part of the file before it.
pub fn read_costs(mut input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    input.skip_space()?;
    guard(|| if opb::is_next(&mut input)? { opb::read(input, session) } else { wcnf::read(input, session) })
}

/// Gives a sum of weights that the session refused its place in the file.
pub(super) fn located(error: Error, input: &Input<'_>, line: u64) -> Error {
    match error {
        Error::InvalidArgument(message) => input.error_at(line, message),
        other => other,
    }
}
