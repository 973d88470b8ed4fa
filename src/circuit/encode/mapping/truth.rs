//! Functions of up to six variables as truth tables, and their clauses.

use crate::base::Buffer;
use crate::circuit::encode::plan::MOST_LEAVES;

/// Bit `i` is the value where the variables, read as a binary number, equal `i`.
pub(super) type Table = u64;

/// Bit `2v` stands for variable `v`, and bit `2v + 1` for its negation.
pub(super) type Literals = u16;

pub(super) const VARIABLES: [Table; MOST_LEAVES] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The variable of each literal, with 1 for a negation and else 0.
#[inline]
pub(super) fn each(mut literals: Literals) -> impl Iterator<Item = (usize, usize)> {
    std::iter::from_fn(move || {
        let bit = (literals != 0).then(|| literals.trailing_zeros() as usize)?;
        literals &= literals - 1;
        Some((bit / 2, bit % 2))
    })
}

pub(super) fn depends_on(table: Table, variable: usize) -> bool {
    (table ^ table >> (1 << variable)) & !VARIABLES[variable] != 0
}

/// Exchanges two variables, where `low <= high`.
pub(super) fn swap(table: Table, low: usize, high: usize) -> Table {
    let distance = (1 << high) - (1 << low);
    let differing = (table ^ table >> distance) & VARIABLES[low] & !VARIABLES[high];
    table ^ differing ^ differing << distance
}

/// The function with `variable` set to 0, and to 1.
fn cofactors(table: Table, variable: usize) -> (Table, Table) {
    let (low, high) = (table & !VARIABLES[variable], table & VARIABLES[variable]);
    (low | low << (1 << variable), high | high >> (1 << variable))
}

/// Appends the clauses of an irredundant CNF of the function.
pub(super) fn add_clauses(table: Table, out: &mut Buffer<Literals>) {
    cover(!table, !table, MOST_LEAVES, 0, out);
}

/// Minato and Morreale's irredundant sum of products, of some function between `lower` and `upper` over the first
/// `count` variables. Returns that function. For each product, `out` gets its negation together with `clause`.
fn cover(lower: Table, upper: Table, count: usize, clause: Literals, out: &mut Buffer<Literals>) -> Table {
    if lower == 0 {
        return 0;
    }
    let top = (0..count).rfind(|&variable| depends_on(lower, variable) || depends_on(upper, variable));
    let Some(top) = top.filter(|_| upper != Table::MAX) else {
        out.push(clause);
        return Table::MAX;
    };
    let ((lower_0, lower_1), (upper_0, upper_1)) = (cofactors(lower, top), cofactors(upper, top));
    let if_0 = cover(lower_0 & !upper_1, upper_0, top, clause | 1 << (2 * top), out);
    let if_1 = cover(lower_1 & !upper_0, upper_1, top, clause | 2 << (2 * top), out);
    let either = cover(lower_0 & !if_0 | lower_1 & !if_1, upper_0 & upper_1, top, clause, out);
    if_0 & !VARIABLES[top] | if_1 & VARIABLES[top] | either
}
