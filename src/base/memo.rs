//! Truth values that are computed on demand from other such values, each at most once for a model.
//!
//! Dependencies can be millions deep, so nothing here recurses. The chain of keys that wait for a value is linked
//! through the entries themselves, so reading a value needs neither an allocation nor a mutable reference.

use std::cell::Cell;

use super::memory::Buffer;

#[derive(Clone, Default)]
struct Entry<K: Copy> {
    /// The value in the lowest bit, and above it the stamp of the epoch for which the value is valid.
    state: Cell<u32>,
    /// The key whose evaluation waits for this one.
    waiting: Cell<K>,
}

/// A value for each key. Keys convert to dense indices, and their dependencies must have no cycle.
#[derive(Clone, Default)]
pub(crate) struct Memo<K: Copy> {
    entries: Buffer<Entry<K>>,
    epoch: u64,
}

impl<K: Copy + Default + Into<usize>> Memo<K> {
    /// Makes room for the keys below `count`.
    #[inline]
    pub fn cover(&mut self, count: usize) {
        self.entries.cover(count, Entry::default());
    }

    /// Invalidates all values, in constant time. A new memo must start with this.
    #[inline]
    pub fn invalidate(&mut self) {
        self.epoch += 1;
        if self.stamp() == 0 {
            // The stamps have wrapped around. 0 is the stamp of no epoch.
            self.entries.iter_mut().for_each(|entry| *entry.state.get_mut() &= 1);
            self.epoch += 1;
        }
    }

    #[inline]
    fn stamp(&self) -> u32 {
        (self.epoch as u32) << 1
    }

    /// Counts the invalidations.
    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// The valid value of `key`, or else the key, so that `?` in an evaluation reports what is missing.
    #[inline]
    pub fn get(&self, key: K) -> Result<bool, K> {
        let difference = self.entries[key.into()].state.get() ^ self.stamp();
        if difference <= 1 { Ok(difference == 1) } else { Err(key) }
    }

    #[inline]
    pub fn set(&self, key: K, value: bool) {
        self.entries[key.into()].state.set(self.stamp() | u32::from(value));
    }

    /// The latest value of `key`, even if it is no longer valid.
    #[inline]
    pub fn latest(&self, key: K) -> bool {
        self.entries[key.into()].state.get() & 1 == 1
    }

    /// Sets the latest value, and marks it as not valid.
    #[inline]
    pub fn set_stale(&mut self, key: K, value: bool) {
        self.entries[key.into()].state.set(value.into());
    }

    /// The value of `root`. `evaluate` gives the value of a key, or another key that must be evaluated first.
    #[inline]
    pub fn resolve(&self, root: K, mut evaluate: impl FnMut(K) -> Result<bool, K>) -> bool {
        let mut key = root;
        loop {
            if let Ok(value) = self.get(root) {
                return value;
            }
            match evaluate(key) {
                Ok(value) => {
                    self.set(key, value);
                    key = self.entries[key.into()].waiting.get();
                }
                Err(missing) => {
                    self.entries[missing.into()].waiting.set(key);
                    key = missing;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_value_becomes_valid_again_when_the_stamps_wrap_around() {
        let mut memo = super::Memo::<usize>::default();
        memo.cover(2);
        memo.invalidate();
        memo.set(0, true);
        memo.epoch = (1 << 31) - 1;
        for _ in 0..3 {
            memo.invalidate();
            assert_eq!((memo.get(0), memo.get(1), memo.latest(0)), (Err(0), Err(1), true));
        }
    }
}
