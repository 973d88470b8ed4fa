//! What the readers of WCNF and OPB report about a file.

use super::errors::too_large;
use crate::base::{Error, Lit};

/// A format that [`read_costs`](crate::formats::read_costs) reads.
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

/// What [`read_costs`](crate::formats::read_costs) found.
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
    /// Flaws that do not stop the reading, such as a wrong count in the header.
    pub warnings: Vec<String>,
}

/// A session refuses a weight that takes the sum of all weights past 64 bits. This makes that an error about the file.
pub(crate) fn weight_error(error: Error) -> Error {
    if let Error::InvalidArgument(message) = error { too_large(message) } else { error }
}
