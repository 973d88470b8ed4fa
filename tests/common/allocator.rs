//! An allocator that counts, and fails on request. Each thread has its own books, so tests run side by side.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// A program installs it with `#[global_allocator]`.
pub struct Counting;

/// The C library serves the requests that cannot fail from a reserve, so they must be small and few. A larger one is
/// refused here all the same, which aborts the test.
const LEAST_LARGE_SIZE: usize = 256;
/// The buffer of a `BufWriter` is large, but fixed.
const WRITE_BUFFER: usize = 1 << 16;

thread_local! {
    static REQUESTS: Cell<u64> = const { Cell::new(0) };
    static BYTES: Cell<isize> = const { Cell::new(0) };
    static GRANTS_LEFT: Cell<Option<u64>> = const { Cell::new(None) };
    /// The size of the last request, if it was refused.
    static REFUSED: Cell<usize> = const { Cell::new(0) };
    static LARGEST_ALLOWED: Cell<usize> = const { Cell::new(usize::MAX) };
    static LARGEST_REQUEST: Cell<usize> = const { Cell::new(0) };
    /// The size of a solver's engine, which is fixed too, as is that of a session.
    static ENGINE: Cell<usize> = const { Cell::new(0) };
    /// The live blocks that were asked for infallibly, and the most that there have been.
    static INFALLIBLE_BLOCKS: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// How often this thread has allocated or reallocated.
pub fn requests() -> u64 {
    REQUESTS.get()
}

/// What this thread has allocated, less what it has freed.
pub fn live_bytes() -> isize {
    BYTES.get()
}

/// From now on, refuses this thread every request for more than `size` bytes.
pub fn refuse_blocks_above(size: usize) {
    LARGEST_ALLOWED.set(size);
}

/// Runs `work`, refusing the request that follows `grants` others. Also tells whether it came to that.
pub fn with_one_failure<T>(grants: u64, work: impl FnOnce() -> T) -> (T, bool) {
    LARGEST_REQUEST.set(0);
    drop(satcore::Solver::new());
    ENGINE.set(LARGEST_REQUEST.get());
    GRANTS_LEFT.set(Some(grants));
    let result = work();
    REFUSED.set(0);
    (result, GRANTS_LEFT.take().is_none())
}

/// The most blocks that `work` holds at one time without having asked for them fallibly.
pub fn most_infallible_blocks(work: impl FnOnce()) -> isize {
    INFALLIBLE_BLOCKS.set((0, 0));
    work();
    INFALLIBLE_BLOCKS.get().1
}

fn count_infallible(change: isize) {
    let (live, most) = INFALLIBLE_BLOCKS.get();
    INFALLIBLE_BLOCKS.set((live + change, most.max(live + change)));
}

fn admit(size: usize) -> bool {
    if size > LARGEST_ALLOWED.get() {
        return false;
    }
    LARGEST_REQUEST.set(LARGEST_REQUEST.get().max(size));
    let is_fixed = [WRITE_BUFFER, ENGINE.get(), size_of::<satcore::Session>()].contains(&size);
    let may_fail = satcore::allocation_may_fail() || size >= LEAST_LARGE_SIZE && !is_fixed;
    // A bump arena that is refused asks again at once for no more, and would hide the failure.
    if size <= REFUSED.take() && satcore::allocation_may_fail() {
        REFUSED.set(size);
        return false;
    }
    if let Some(left) = GRANTS_LEFT.get().filter(|_| may_fail) {
        GRANTS_LEFT.set(left.checked_sub(1));
        if left == 0 {
            REFUSED.set(size);
            return false;
        }
    }
    REQUESTS.set(REQUESTS.get() + 1);
    BYTES.set(BYTES.get() + size as isize);
    true
}

/// One more byte, which tells whether the block was asked for infallibly.
fn with_mark(layout: Layout) -> Layout {
    Layout::from_size_align(layout.size() + 1, layout.align()).unwrap()
}

// SAFETY: every request goes to `System` with one more byte, or is refused with a null pointer.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !admit(layout.size()) {
            return std::ptr::null_mut();
        }
        let is_infallible = !satcore::allocation_may_fail();
        count_infallible(is_infallible.into());
        // SAFETY: the layout is not empty, and the mark lies within it.
        unsafe {
            let block = System.alloc(with_mark(layout));
            if !block.is_null() {
                block.add(layout.size()).write(is_infallible.into());
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        BYTES.set(BYTES.get() - layout.size() as isize);
        // SAFETY: the block came from `System` with this layout and its mark.
        unsafe {
            count_infallible(-isize::from(block.add(layout.size()).read()));
            System.dealloc(block, with_mark(layout));
        }
    }
}
