//! Bit vectors and Gaussian elimination over GF(2), to find out whether a vector is the XOR of some given vectors.

use crate::base::Buffer;

/// A vector over GF(2), or a set of small numbers.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Bits(pub Buffer<u64>);

impl Bits {
    pub fn get(&self, position: usize) -> bool {
        self.0.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 == 1)
    }

    pub fn flip(&mut self, position: usize) {
        self.0.cover(position / 64 + 1, 0);
        self.0[position / 64] ^= 1 << (position % 64);
    }

    pub fn add(&mut self, other: &Bits) {
        self.0.cover(other.0.len(), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own ^= other);
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn count_common(&self, other: &Bits) -> u32 {
        self.0.iter().zip(&other.0).map(|(own, other)| (own & other).count_ones()).sum()
    }

    pub fn ones(&self) -> impl Iterator<Item = usize> {
        let words = self.0.iter().enumerate().filter(|&(_, &word)| word != 0);
        words.flat_map(|(at, word)| {
            (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| at * 64 + bit)
        })
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> Bits {
        let mut bits = Bits::default();
        positions.into_iter().for_each(|position| bits.flip(position));
        bits
    }
}

struct Row {
    pivot: usize,
    vector: Bits,
    /// The numbers of the given vectors whose sum is `vector`.
    terms: Bits,
}

/// The sums of some vectors, by Gaussian elimination. The vectors are numbered as they are given.
#[derive(Default)]
pub(super) struct Span {
    rows: Buffer<Row>,
    /// Sets of vectors whose sum is zero.
    dependencies: Buffer<Bits>,
}

impl Span {
    pub fn push(&mut self, vector: Bits) {
        let (vector, mut terms) = self.reduce(vector);
        terms.flip(self.rows.len() + self.dependencies.len());
        let pivot = vector.ones().next();
        match pivot {
            Some(pivot) => self.rows.push(Row { pivot, vector, terms }),
            None => self.dependencies.push(terms),
        }
    }

    /// Eliminates all pivots from `vector`. Returns the remainder, and the given vectors that were added to it.
    fn reduce(&self, mut vector: Bits) -> (Bits, Bits) {
        let mut terms = Bits::default();
        for row in &self.rows {
            if vector.get(row.pivot) {
                vector.add(&row.vector);
                terms.add(&row.terms);
            }
        }
        (vector, terms)
    }

    pub fn contains(&self, vector: Bits) -> bool {
        self.reduce(vector).0.count() == 0
    }

    /// The numbers of given vectors whose sum is `vector`. Adding any one dependency would not make the set smaller.
    pub fn express(&self, vector: Bits) -> Option<Bits> {
        let (rest, mut terms) = self.reduce(vector);
        if rest.count() > 0 {
            return None;
        }
        let shortens = |sum: &Bits, terms: &Bits| 2 * sum.count_common(terms) > sum.count();
        while let Some(sum) = self.dependencies.iter().find(|sum| shortens(sum, &terms)) {
            terms.add(sum);
        }
        Some(terms)
    }
}
