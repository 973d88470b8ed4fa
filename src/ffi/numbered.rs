//! Objects that a handle owns and C knows by number.

use std::ffi::c_int;

use crate::base::memory::{Map, exhausted};
use crate::{Error, Result};

/// Numbers count from 1 and are never reused, so that a stale one is refused.
pub(super) struct Numbered<T> {
    objects: Map<c_int, T>,
    last: c_int,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered { objects: Map::default(), last: 0 }
    }
}

/// What an error calls an object.
pub(super) trait Named {
    const NAME: &str;
}

impl<T: Named> Numbered<T> {
    pub fn add(&mut self, object: T) -> c_int {
        self.last = self.last.checked_add(1).unwrap_or_else(|| exhausted());
        self.objects.insert(self.last, object);
        self.last
    }

    pub fn get(&mut self, number: c_int) -> Result<&mut T> {
        self.objects.get_mut(&number).ok_or_else(|| Self::unknown(number))
    }

    pub fn release(&mut self, number: c_int) -> Result<()> {
        self.objects.remove(&number).map(drop).ok_or_else(|| Self::unknown(number))
    }

    /// Copies under the same numbers.
    pub fn map(&self, copy: impl Fn(&T) -> T) -> Self {
        let mut objects = Map::default();
        self.objects.iter().for_each(|(&number, object)| _ = objects.insert(number, copy(object)));
        Numbered { objects, last: self.last }
    }

    fn unknown(number: c_int) -> Error {
        Error::InvalidArgument(format!("there is no {} {number}: never made, or released", T::NAME))
    }
}
