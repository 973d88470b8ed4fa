//! Containers whose growth can fail without ending the process.
//!
//! A failed `Vec::push` aborts the host process. Whatever grows with the input therefore grows through
//! [`granted`], which unwinds quietly instead, and each public entry turns that into an error with [`guard`].
//! The few allocations of a fixed size need not: the C library keeps a reserve for them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::any::Any;
use std::cell::Cell;
use std::collections::BinaryHeap;
use std::fmt;
use std::hash::Hash;
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rustc_hash::FxHashMap;

use super::error::{Error, Result};

struct OutOfMemory;

/// Unwinds to the nearest [`guard`], printing nothing.
#[cold]
pub(crate) fn exhausted() -> ! {
    resume_unwind(Box::new(OutOfMemory))
}

thread_local! {
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Tells an allocator whether the request that it is serving may be refused without ending the process.
pub fn allocation_may_fail() -> bool {
    MAY_FAIL.get()
}

/// Makes an allocation that reports its failure, such as `try_reserve`.
#[inline]
pub(crate) fn fallibly<T, E>(allocate: impl FnOnce() -> Result<T, E>) -> Result<T> {
    MAY_FAIL.set(true);
    let allocated = allocate();
    MAY_FAIL.set(false);
    allocated.map_err(|_| Error::OutOfMemory)
}

/// Like [`fallibly`], but unwinds on failure.
#[inline]
pub(crate) fn granted<T, E>(allocate: impl FnOnce() -> Result<T, E>) -> T {
    fallibly(allocate).unwrap_or_else(|_| exhausted())
}

/// A position that is kept in 32 bits. Running out of those counts as running out of memory.
#[inline]
pub(crate) fn narrow_index(index: usize) -> u32 {
    u32::try_from(index).unwrap_or_else(|_| exhausted())
}

/// Like `to_owned`, with an allocation that can fail.
pub(crate) fn owned(text: &str) -> String {
    let mut copy = String::new();
    granted(|| copy.try_reserve_exact(text.len()));
    copy.push_str(text);
    copy
}

/// Like `push_str`, with an allocation that can fail.
pub(crate) fn append(text: &mut String, more: &str) {
    granted(|| text.try_reserve(more.len()));
    text.push_str(more);
}

/// Like `format!`, for texts that grow with the input in length or in number.
pub(crate) fn formatted(text: fmt::Arguments<'_>) -> String {
    struct Growing(String);

    impl fmt::Write for Growing {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            append(&mut self.0, part);
            Ok(())
        }
    }

    let mut growing = Growing(String::new());
    fmt::write(&mut growing, text).expect("a string takes any text");
    growing.0
}

/// Whether the system could allocate this many bytes now. It is asked before calling foreign code that would abort if
/// it could not. This function neither unwinds nor touches a thread-local variable.
pub(crate) fn has_room(bytes: usize) -> bool {
    let Ok(layout) = Layout::array::<u8>(bytes.max(1)) else { return false };
    // SAFETY: the layout is not empty, and the block is freed at once.
    unsafe {
        let block = std::hint::black_box(System.alloc(layout));
        if !block.is_null() {
            System.dealloc(block, layout);
        }
        !block.is_null()
    }
}

/// Like [`has_room`], but unwinds if there is none.
pub(crate) fn require_room(bytes: usize) {
    if !has_room(bytes) {
        exhausted();
    }
}

/// Runs `work`, and reports a lack of memory inside it as an error. Real panics are passed on.
#[inline]
pub(crate) fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(out_of_memory_or_resume(payload)))
}

#[cold]
fn out_of_memory_or_resume(payload: Box<dyn Any + Send>) -> Error {
    if payload.is::<OutOfMemory>() { Error::OutOfMemory } else { resume_unwind(payload) }
}

/// A part of a solver that its clones start without, such as a callback.
#[derive(Default)]
pub(crate) struct NotCloned<T>(T);

impl<T: Default> Clone for NotCloned<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Deref for NotCloned<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for NotCloned<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Collects a `Vec` for the public API, without an allocation that could abort.
pub(crate) fn to_vec<T>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<Buffer<T>>().into_vec()
}

#[cfg(feature = "eda")]
pub(crate) fn try_to_vec<T>(items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    items.collect::<Result<Buffer<T>>>().map(Buffer::into_vec)
}

/// The items in rising order, each once.
pub(crate) fn sorted_set<T: Ord>(items: impl Iterator<Item = T>) -> Buffer<T> {
    let mut set: Buffer<T> = items.collect();
    set.sort_unstable();
    set.dedup();
    set
}

/// A max-heap whose growth is fallible.
pub(crate) struct Heap<T>(BinaryHeap<T>);

impl<T: Ord> Heap<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        if self.0.len() == self.0.capacity() {
            granted(|| self.0.try_reserve(1));
        }
        self.0.push(item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    #[inline]
    pub fn peek(&self) -> Option<&T> {
        self.0.peek()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<T: Ord + Clone> Clone for Heap<T> {
    fn clone(&self) -> Self {
        Heap(self.0.iter().cloned().collect::<Buffer<T>>().into_vec().into())
    }
}

impl<T: Ord> Default for Heap<T> {
    fn default() -> Self {
        Heap(BinaryHeap::new())
    }
}

/// A hash map whose growth is fallible, and whose order is the same on every run.
#[derive(Debug)]
pub(crate) struct Map<K, V>(FxHashMap<K, V>);

impl<K: Eq + Hash, V> Map<K, V> {
    pub fn reserve(&mut self, additional: usize) {
        if self.0.capacity() - self.0.len() < additional {
            granted(|| self.0.try_reserve(additional));
        }
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.reserve(1);
        self.0.insert(key, value)
    }

    #[cfg(feature = "capi")]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.0.get_mut(key)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn retain(&mut self, keep: impl FnMut(&K, &mut V) -> bool) {
        self.0.retain(keep);
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(FxHashMap::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Clone for Map<K, V> {
    fn clone(&self) -> Self {
        let mut copy = Map::default();
        granted(|| copy.0.try_reserve(self.len()));
        copy.0.extend(self.iter().map(|(key, value)| (key.clone(), value.clone())));
        copy
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = FxHashMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// In bytes.
const LARGE_BUFFER: usize = 1 << 15;

/// A `Vec` whose growth is fallible and geometric: it doubles, and grows by a quarter once it is large.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Buffer<T>(Vec<T>);

impl<T> Buffer<T> {
    pub const fn new() -> Self {
        Buffer(Vec::new())
    }

    #[inline]
    pub fn reserve(&mut self, additional: usize) {
        if self.0.capacity() - self.0.len() < additional {
            self.grow(additional);
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, additional: usize) {
        if self.0.len() * size_of::<T>() < LARGE_BUFFER {
            granted(|| self.0.try_reserve(additional));
        } else {
            // Allocators hand out memory that was used before, so spare capacity is seldom free.
            granted(|| self.0.try_reserve_exact(additional.max(self.0.len() / 4)));
        }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.reserve(1);
        self.0.push(item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    /// Empties a reusable buffer. It keeps its memory, unless one large job has made it grow.
    #[inline]
    pub fn release_if_large(&mut self) {
        self.clear();
        if self.0.capacity() * size_of::<T>() > LARGE_BUFFER {
            self.0 = Vec::new();
        }
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }

    pub fn swap_remove(&mut self, index: usize) -> T {
        self.0.swap_remove(index)
    }

    pub fn dedup(&mut self)
    where
        T: PartialEq,
    {
        self.0.dedup();
    }

    pub fn into_vec(self) -> Vec<T> {
        self.0
    }
}

impl<T: Clone> Buffer<T> {
    pub fn filled(length: usize, item: T) -> Self {
        let mut buffer = Buffer::new();
        buffer.resize(length, item);
        buffer
    }

    /// Grows to at least `length`, with copies of `item`.
    #[inline]
    pub fn cover(&mut self, length: usize, item: T) {
        if self.len() < length {
            self.resize(length, item);
        }
    }

    /// Replaces the content by `items`.
    #[inline]
    pub fn refill(&mut self, items: impl IntoIterator<Item = T>) {
        self.clear();
        self.extend(items);
    }

    #[inline]
    pub fn resize(&mut self, length: usize, item: T) {
        self.reserve(length.saturating_sub(self.len()));
        self.0.resize(length, item);
    }

    #[inline]
    pub fn extend_from_slice(&mut self, items: &[T]) {
        self.reserve(items.len());
        self.0.extend_from_slice(items);
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Buffer::new()
    }
}

impl<T: Clone> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Buffer::new();
        copy.extend_from_slice(self);
        copy
    }
}

impl<T> Extend<T> for Buffer<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let items = items.into_iter();
        self.reserve(items.size_hint().0);
        items.for_each(|item| self.push(item));
    }
}

impl<T> FromIterator<T> for Buffer<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut buffer = Buffer::new();
        buffer.extend(items);
        buffer
    }
}

impl<'a, T> IntoIterator for &'a Buffer<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
