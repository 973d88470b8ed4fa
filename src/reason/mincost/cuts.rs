//! Finds Chvátal-Gomory cuts that the simplex's solution violates. Such a cut is a sum of rows, divided by an integer
//! and rounded up. Floats only choose the rows; the cut is computed in integers, so it is always valid.

use super::matrix::Row;
use super::simplex::Simplex;
use crate::base::Buffer;

const LEAST_VIOLATION: f64 = 0.05;
/// The denominators that are tried for the multipliers in a row of the basis inverse.
const DIVISORS: [i64; 6] = [2, 3, 4, 5, 6, 12];
/// Cuts with greater numbers are of little use, and their sums could overflow.
const GREATEST_ENTRY: i64 = 1 << 20;
const CUTS_PER_ROUND: usize = 150;

#[derive(Default)]
pub(super) struct Separator {
    /// A sum of rows, indexed by column, and zero between cuts. `touched` lists the columns in use.
    sums: Buffer<i64>,
    touched: Buffer<u32>,
    /// The cuts, each with its Euclidean distance from the solution.
    found: Buffer<(f64, Row)>,
    pub work: u64,
}

pub(super) fn is_fractional(value: f64) -> bool {
    (1e-4..1.0 - 1e-4).contains(&value)
}

impl Separator {
    /// The cuts that the solution of `simplex` violates most.
    pub fn separate(&mut self, simplex: &Simplex) -> Vec<Row> {
        self.sums.resize(simplex.columns.len(), 0);
        self.zero_half(simplex);
        self.gomory(simplex);
        let mut found = std::mem::take(&mut self.found);
        found.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.terms[..].cmp(&b.1.terms)));
        let mut found = found.into_vec();
        found.dedup_by(|a, b| a.1.terms == b.1.terms);
        found.into_iter().take(CUTS_PER_ROUND).map(|(_, row)| row).collect()
    }

    /// Zero-half cuts: Gaussian elimination modulo 2 finds sums of nearly tight rows in which the fractional columns
    /// have even coefficients and the right-hand side is odd.
    fn zero_half(&mut self, simplex: &Simplex) {
        let distance =
            |column: usize| (simplex.columns[column].value - simplex.columns[column].value.round()).abs();
        let mut fractional: Buffer<usize> =
            simplex.basic.iter().copied().filter(|&column| distance(column) > 1e-4).collect();
        fractional.sort_unstable_by(|&a, &b| distance(b).total_cmp(&distance(a)));
        let mut bit_of = Buffer::filled(simplex.columns.len(), None);
        fractional.iter().enumerate().for_each(|(bit, &column)| bit_of[column] = Some(bit));

        let slack = |row: usize| simplex.slacks[row].max(0.0) * simplex.constraints[row].scale;
        let has_fraction = |row: usize| {
            simplex.constraints[row].row.terms.iter().any(|term| bit_of[term.0 as usize].is_some())
        };
        let mut rows: Buffer<usize> =
            (0..simplex.constraints.len()).filter(|&row| slack(row) < 0.6 && has_fraction(row)).collect();
        let key = |row: usize| ((slack(row) * 1000.0) as u32, simplex.constraints[row].row.terms.len(), row);
        rows.sort_unstable_by_key(|&row| key(row));
        rows.truncate(4 * fractional.len() + 100);

        // A vector has a bit for each fractional column, one for the right-hand side, and one for each summed row.
        let (side, first_row) = (fractional.len(), fractional.len() + 1);
        let has = |vector: &[u64], bit: usize| vector[bit / 64] >> (bit % 64) & 1 == 1;
        let mut pivots: Buffer<Buffer<u64>> = fractional.iter().map(|_| Buffer::new()).collect();
        for (index, &row) in rows.iter().enumerate() {
            let mut vector = Buffer::filled((first_row + rows.len()).div_ceil(64), 0u64);
            let mut toggle = |bit: usize| vector[bit / 64] ^= 1 << (bit % 64);
            toggle(first_row + index);
            let Row { terms, bound } = &simplex.constraints[row].row;
            let mut parity = *bound;
            for &(column, entry) in terms.iter().filter(|term| term.1 % 2 != 0) {
                parity += entry * i64::from(simplex.columns[column as usize].value > 0.5);
                bit_of[column as usize].into_iter().for_each(&mut toggle);
            }
            if parity % 2 != 0 {
                toggle(side);
            }
            let mut leading = None;
            for bit in 0..side {
                if has(&vector, bit) && pivots[bit].is_empty() {
                    leading = leading.or(Some(bit));
                } else if has(&vector, bit) {
                    vector.iter_mut().zip(&pivots[bit]).for_each(|(word, other)| *word ^= other);
                }
            }
            self.work += (side + vector.len() * side / 8) as u64;
            let loss: f64 =
                (0..side).filter(|&bit| has(&vector, bit)).map(|bit| distance(fractional[bit])).sum();
            if has(&vector, side) && loss < 0.9 {
                let members =
                    rows[..=index].iter().enumerate().filter(|&(index, _)| has(&vector, first_row + index));
                self.round(simplex, members.map(|(_, &row)| (row, 1)), 2);
            }
            if let Some(bit) = leading {
                pivots[bit] = vector;
            }
        }
    }

    /// Gomory cuts from the basis inverse, for each fractional column whose multipliers have a small denominator.
    fn gomory(&mut self, simplex: &Simplex) {
        for (&column, inverse) in simplex.basic.iter().zip(&simplex.inverse) {
            if !is_fractional(simplex.columns[column].value) {
                continue;
            }
            let unscale = |(&rate, &row): (&f64, &usize)| (row, rate / simplex.constraints[row].scale);
            let multipliers = || inverse.iter().zip(&simplex.tight).map(unscale);
            let fits = |&divisor: &i64| {
                multipliers().all(|(_, rate)| !is_fractional((rate * divisor as f64).rem_euclid(1.0)))
            };
            self.work += 2 * inverse.len() as u64;
            let Some(divisor) = DIVISORS.into_iter().find(fits) else { continue };
            for sign in [1, -1] {
                let whole = multipliers().map(|(row, rate)| {
                    (row, ((rate * divisor as f64).round() as i64 % divisor * sign).rem_euclid(divisor))
                });
                self.round(simplex, whole.filter(|&(_, multiplier)| multiplier > 0), divisor);
            }
        }
    }

    /// Sums `rows` with their multipliers, divides by `divisor`, rounds up, and keeps the cut if the solution violates
    /// it. A column x that is above 0.5 is replaced by 1 - x for the rounding.
    fn round(&mut self, simplex: &Simplex, rows: impl Iterator<Item = (usize, i64)>, divisor: i64) {
        let mut bound = 0;
        for (row, multiplier) in rows {
            let row = &simplex.constraints[row].row;
            bound += multiplier * row.bound;
            for &(column, entry) in &row.terms {
                if self.sums[column as usize] == 0 {
                    self.touched.push(column);
                }
                self.sums[column as usize] += multiplier * entry;
            }
            self.work += row.terms.len() as u64;
        }
        let ceiling = |number: i64| -(-number).div_euclid(divisor);
        let (mut terms, mut shift) = (Buffer::new(), 0);
        self.touched.sort_unstable();
        for &column in &self.touched {
            let sum = std::mem::take(&mut self.sums[column as usize]);
            let complemented = simplex.columns[column as usize].value > 0.5;
            let entry = if complemented { -ceiling(-sum) } else { ceiling(sum) };
            if complemented {
                (bound, shift) = (bound - sum, shift + entry);
            }
            terms.extend((entry != 0).then_some((column, entry)));
        }
        self.touched.clear();
        let bound = ceiling(bound) + shift;

        // Saturation: no coefficient needs to exceed the gap between the bound and the least value of the sum.
        let lacking = bound - terms.iter().map(|term| term.1.min(0)).sum::<i64>();
        terms.iter_mut().for_each(|term| term.1 = term.1.clamp(-lacking.max(1), lacking.max(1)));
        let bound = lacking + terms.iter().map(|term| term.1.min(0)).sum::<i64>();
        let activity: f64 =
            terms.iter().map(|&(column, entry)| entry as f64 * simplex.columns[column as usize].value).sum();
        let violation = bound as f64 - activity;
        if violation > LEAST_VIOLATION && (1..GREATEST_ENTRY).contains(&lacking) {
            let norm = terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt();
            self.found.push((violation / norm, Row { terms, bound }));
        }
    }
}
