//! What a handle keeps for the C caller between calls: the arrays that it lends, the last result of each long job,
//! and the objects that C knows by number.
//!
//! Arrays and results live in [`Slots`], which are created on first use and can hold any type. So a new exported
//! function adds no field to the handle, and the handle need not know of the jobs on circuits.

use std::any::{Any, TypeId};
use std::borrow::Borrow;
use std::hash::Hash;
use std::panic::Location;
use std::ptr;

use super::prelude::*;
use crate::base::{Map, exhausted};

/// Values of any type. Each key always stands for a value of the same type.
pub(super) struct Slots<Key>(Map<Key, Box<dyn Any>>);

impl<Key: Copy + Eq + Hash> Slots<Key> {
    pub fn new() -> Self {
        Slots(Map::default())
    }

    fn slot<T: Any + Default>(&mut self, key: Key) -> &mut T {
        if !self.0.contains_key(&key) {
            self.0.insert(key, Box::<T>::default());
        }
        self.0.get_mut(&key).and_then(|value| value.downcast_mut()).expect("a key keeps its type")
    }
}

/// At most one value of each type, such as the last cover or the last result of test generation.
pub(super) type Results = Slots<TypeId>;

impl Results {
    /// The place for the value of type `T`.
    pub fn place<T: Any>(&mut self) -> &mut Option<T> {
        self.slot(TypeId::of::<T>())
    }

    /// Replaces the value of this type.
    pub fn keep<T: Any>(&mut self, value: T) -> &T {
        self.place().insert(value)
    }

    /// The value of type `T`, or an error with the message `missing`.
    pub fn get<T: Any>(&mut self, missing: &'static str) -> Result<&T> {
        self.place().as_ref().ok_or(Error::WrongState(missing))
    }
}

/// Like [`call`], for work that reads the last result of type `R`. Without one it fails with the message `missing`.
pub(super) fn read_result<R: Any, T: Reply>(
    handle: Option<&Handle>,
    missing: &'static str,
    read: impl FnOnce(&R, &mut Loans) -> Result<T>,
) -> c_int {
    call(handle, |state| read(state.results.get(missing)?, &mut state.loans))
}

/// The arrays and strings that are lent to the caller.
///
/// Each place in the source that calls one of these methods has a slot of its own. A loan therefore lasts until the
/// same exported function lends again, as `satcore.h` promises. A helper that lends for several
/// functions must be `#[track_caller]` too, or they would share one slot.
pub(super) type Loans = Slots<*const Location<'static>>;

impl Loans {
    /// The slot of the calling line. It still holds what that line lent last.
    #[track_caller]
    fn place<T: Any + Default>(&mut self) -> &mut T {
        self.slot(Location::caller())
    }

    /// Lends a copy of `items`. The memory of the previous loan is reused.
    #[track_caller]
    pub fn copy<T: Any + Clone>(&mut self, items: impl IntoIterator<Item = T>) -> &[T] {
        let lent: &mut Buffer<T> = self.place();
        lent.refill(items);
        lent
    }

    /// Lends a copy of `items`, and stores its address and length.
    #[track_caller]
    pub fn array<T: Any + Copy>(
        &mut self,
        items: impl IntoIterator<Item: Borrow<T>>,
        array: Out<*const T>,
        count: Out<usize>,
    ) {
        store_array(self.copy(items.into_iter().map(|item| *item.borrow())), array, count);
    }

    /// Lends literals. It takes over their vector, which can be as long as a model.
    #[track_caller]
    pub fn literals(&mut self, literals: Vec<Lit>, array: Out<*const i32>, count: Out<usize>) {
        let lent = self.place();
        *lent = literals;
        store_array(convert::numbers(lent), array, count);
    }

    /// Lends a copy of `text` as a C string, or stores null if there is none.
    #[track_caller]
    pub fn text(&mut self, text: Option<&str>, string: Out<*const c_char>) {
        let lent = self.copy(text.unwrap_or_default().bytes().chain([0]));
        store(string, if text.is_some() { lent.as_ptr().cast() } else { ptr::null() });
    }

    /// Lends one C string that holds each of `lines` with a line end.
    #[track_caller]
    pub fn lines(&mut self, lines: &[String]) -> *const c_char {
        self.copy(lines.iter().flat_map(|line| line.bytes().chain([b'\n'])).chain([0])).as_ptr().cast()
    }

    /// Lends a C string for each of `texts`, and returns their addresses.
    #[track_caller]
    pub fn strings(&mut self, texts: impl Iterator<Item: IntoIterator<Item = u8>>) -> Buffer<*const c_char> {
        let lent: &mut Buffer<u8> = self.place();
        let mut starts = Buffer::new();
        lent.clear();
        for text in texts {
            starts.push(lent.len());
            text.into_iter().chain([0]).for_each(|byte| lent.push(byte));
        }
        starts.iter().map(|&start| lent[start..].as_ptr().cast()).collect()
    }
}

/// Objects of one kind that C knows by number. Numbers count from 1 and are never reused, so that the number of a
/// released object is refused.
pub(super) struct Numbered<T> {
    /// What an error message calls such an object.
    kind: &'static str,
    objects: Map<c_int, T>,
    last: c_int,
}

impl<T> Numbered<T> {
    pub fn new(kind: &'static str) -> Self {
        Numbered { kind, objects: Map::default(), last: 0 }
    }

    pub fn add(&mut self, object: T) -> c_int {
        self.last = self.last.checked_add(1).unwrap_or_else(|| exhausted());
        self.objects.insert(self.last, object);
        self.last
    }

    pub fn get(&mut self, number: c_int) -> Result<&mut T> {
        self.objects.get_mut(&number).ok_or_else(|| unknown(self.kind, number))
    }

    pub fn release(&mut self, number: c_int) -> Result<()> {
        self.objects.remove(&number).map(drop).ok_or_else(|| unknown(self.kind, number))
    }

    /// Copies of the objects, under the same numbers.
    pub fn map(&self, copy: impl Fn(&T) -> T) -> Self {
        let mut objects = Map::default();
        self.objects.iter().for_each(|(&number, object)| _ = objects.insert(number, copy(object)));
        Numbered { objects, ..*self }
    }
}

fn unknown(kind: &str, number: c_int) -> Error {
    Error::InvalidArgument(format!("there is no {kind} {number}: never made, or released"))
}
