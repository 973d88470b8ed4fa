//! A string interner: all names lie in one block of text, so that a million names take three allocations.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::memory::{Buffer, append, exhausted, granted};

/// Numbers distinct names from 0. The empty name stands for none, and gets a new number each time.
#[derive(Default)]
pub(crate) struct Interner {
    text: String,
    /// For each name, where it ends in `text`.
    ends: Buffer<usize>,
    numbers: HashTable<u32>,
}

impl Interner {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, number: u32) -> &str {
        slice(&self.text, &self.ends, number)
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers.find(FxBuildHasher.hash_one(name), |&number| self.get(number) == name).copied()
    }

    /// The number of `name`, which is added if it is new.
    pub fn number(&mut self, name: &str) -> u32 {
        if let Some(number) = self.find(name) {
            return number;
        }
        if self.count() == u32::MAX as usize {
            exhausted();
        }
        let number = self.count() as u32;
        append(&mut self.text, name);
        self.ends.push(self.text.len());
        if !name.is_empty() {
            let hash = |&number: &u32| FxBuildHasher.hash_one(slice(&self.text, &self.ends, number));
            granted(|| self.numbers.try_reserve(1, hash));
            self.numbers.insert_unique(hash(&number), number, hash);
        }
        number
    }
}

fn slice<'a>(text: &'a str, ends: &[usize], number: u32) -> &'a str {
    let start = number.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text[start..ends[number as usize]]
}
