//! The public settings and results of the search for a cover: a sum of products that is true where a target literal can
//! be true (the on-set), and false where it can be false (the off-set).

use crate::base::{Lit, Stop, setters};

/// How unnecessary literals are dropped from a cube. With either method, no literal that stays can be dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lifting {
    /// One solve for each literal, in the order of the variables: the earlier ones go first.
    Literals,
    /// Each solve that drops a literal also drops all literals outside its core.
    #[default]
    Cores,
}

/// How [`Session::cover`](crate::Session::cover) works. The default lifts by cores, mines XORs and has no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CoverSettings {
    /// How literals are dropped from cubes.
    pub lifting: Lifting,
    /// Whether to replace two terms of a cube by their XOR, where flipping both keeps the target true.
    /// It costs a solve for each pair in each cube.
    pub xor_mining: bool,
    /// The most cubes to find, counting those that prove redundant later.
    pub max_cubes: Option<usize>,
}

impl Default for CoverSettings {
    fn default() -> CoverSettings {
        CoverSettings { lifting: Lifting::default(), xor_mining: true, max_cubes: None }
    }
}

setters!(CoverSettings: with_lifting(lifting: Lifting), with_xor_mining(xor_mining: bool), with_max_cubes(max_cubes: Option<usize>));

/// A factor of a cube, or an operand of a mined XOR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// A literal of one of the variables.
    Literal(Lit),
    /// A mined XOR.
    Xor {
        /// Its position in [`Cover::xors`].
        index: usize,
        /// Whether the term is true when the operands are equal.
        negated: bool,
    },
}

impl Term {
    pub(super) fn negated_if(self, negate: bool) -> Term {
        match self {
            Term::Literal(lit) => Term::Literal(lit.negated_if(negate)),
            Term::Xor { index, negated } => Term::Xor { index, negated: negated != negate },
        }
    }
}

/// Why the search for a cover ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CoverStatus {
    /// The cubes cover the on-set.
    Complete,
    /// Some of the on-set is uncovered after [`CoverSettings::max_cubes`] cubes.
    CubeLimit,
    /// The call ended early.
    Stopped(Stop),
    /// There is no cover, since the variables do not determine the target: with these values of them, in the
    /// order given and without repeats, it can be both true and false.
    Undetermined(Vec<Lit>),
}

/// A sum of products over variables and mined XORs. Whatever the status, no cube meets the off-set.
///
/// The cubes may overlap, and may hold values that no model has, so they cannot be counted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// Whether the cubes cover all of the on-set, or why not.
    pub status: CoverStatus,
    /// The operands of each XOR that the cubes need. They are never negated, and name earlier XORs only.
    pub xors: Vec<[Term; 2]>,
    /// The products. An empty one is true.
    pub cubes: Vec<Vec<Term>>,
}
