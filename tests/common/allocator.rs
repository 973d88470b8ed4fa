//! An allocator that counts, and fails on request. Each thread has its own books, so tests run side by side.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// A program installs it with `#[global_allocator]`.
pub struct Counting;

/// Smaller requests always succeed: unwinding needs one, and so does a handle of fixed size.
const LEAST_FAILING_SIZE: usize = 256;
/// So does the buffer of a `BufWriter`, which has a fixed size and cannot be asked for fallibly.
const WRITE_BUFFER: usize = 1 << 16;

thread_local! {
    static REQUESTS: Cell<u64> = const { Cell::new(0) };
    static BYTES: Cell<isize> = const { Cell::new(0) };
    static GRANTS_LEFT: Cell<Option<u64>> = const { Cell::new(None) };
}

/// How often this thread has allocated or reallocated.
pub fn requests() -> u64 {
    REQUESTS.get()
}

/// What this thread has allocated, less what it has freed.
pub fn live_bytes() -> isize {
    BYTES.get()
}

/// Runs `work`, refusing the request that follows `grants` others. Also tells whether it came to that.
pub fn with_one_failure<T>(grants: u64, work: impl FnOnce() -> T) -> (T, bool) {
    GRANTS_LEFT.set(Some(grants));
    let result = work();
    (result, GRANTS_LEFT.take().is_none())
}

fn admit(old_size: usize, new_size: usize) -> bool {
    let may_fail = new_size >= LEAST_FAILING_SIZE.max(old_size) && (old_size, new_size) != (0, WRITE_BUFFER);
    if let Some(left) = GRANTS_LEFT.get().filter(|_| may_fail) {
        GRANTS_LEFT.set(left.checked_sub(1));
        if left == 0 {
            return false;
        }
    }
    REQUESTS.set(REQUESTS.get() + 1);
    BYTES.set(BYTES.get() + new_size as isize - old_size as isize);
    true
}

// SAFETY: every request goes to `System` unchanged, or is refused with a null pointer.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !admit(0, layout.size()) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        if !admit(layout.size(), new_size) {
            return std::ptr::null_mut();
        }
        // SAFETY: the block came from `System`, and the caller keeps the contract of `realloc`.
        unsafe { System.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        BYTES.set(BYTES.get() - layout.size() as isize);
        // SAFETY: the block came from `System` with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
