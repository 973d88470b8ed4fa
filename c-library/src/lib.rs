//! `libsatcore.so` and `libsatcore.a`: the crate's C ABI, with an allocator under which a lack of memory is an error.
//!
//! satcore asks fallibly for whatever grows with the input. But Rust ends the process when any other allocation
//! fails: a `Box`, an error message, a buffer inside a dependency, even the exception that reports the lack of memory.
//! Those are few and small, so when the system refuses one, it comes from a reserve instead.
//!
//! This is a package of its own because a Rust program has only one allocator, and the crate must not choose it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};
use std::sync::{Mutex, MutexGuard, PoisonError};

use linked_list_allocator::Heap;

/// Enough for many threads to run out of memory at once. Pages that are never touched cost only address space.
const RESERVE_BYTES: usize = 4 << 20;

struct Reserve(UnsafeCell<MaybeUninit<[u8; RESERVE_BYTES]>>);

// SAFETY: only `HEAP` hands these bytes out, and a mutex guards it.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve = Reserve(UnsafeCell::new(MaybeUninit::uninit()));
static HEAP: Mutex<Heap> = Mutex::new(Heap::empty());

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve;

/// The system's allocator, which falls back on the reserve.
struct WithReserve;

fn heap() -> MutexGuard<'static, Heap> {
    HEAP.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_in_reserve(block: *mut u8) -> bool {
    block.addr().wrapping_sub(RESERVE.0.get().addr()) < RESERVE_BYTES
}

/// Returns null for a fallible allocation, so that the reserve is kept for those whose failure would abort.
#[cold]
fn take_from_reserve(layout: Layout) -> *mut u8 {
    if solver::allocation_may_fail() {
        return ptr::null_mut();
    }
    let mut heap = heap();
    if heap.size() == 0 {
        // SAFETY: this happens once, and the bytes are static and used by nothing else.
        unsafe { heap.init(RESERVE.0.get().cast(), RESERVE_BYTES) };
    }
    heap.allocate_first_fit(layout).map_or(ptr::null_mut(), NonNull::as_ptr)
}

// SAFETY: each block comes from `System` or from `HEAP`, and its address shows which of the two must free it.
unsafe impl GlobalAlloc for WithReserve {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the same contract.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() { take_from_reserve(layout) } else { block }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the same contract, and a block from the reserve has that size.
        unsafe {
            let mut block = System.alloc_zeroed(layout);
            if block.is_null() {
                block = take_from_reserve(layout);
                NonNull::new(block).inspect(|block| block.write_bytes(0, layout.size()));
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block goes back to where it came from, with its layout.
        unsafe {
            if is_in_reserve(block) {
                heap().deallocate(NonNull::new_unchecked(block), layout);
            } else {
                System.dealloc(block, layout);
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block and the new size, and a failed `realloc` leaves the block alone.
        unsafe {
            let resized =
                if is_in_reserve(block) { ptr::null_mut() } else { System.realloc(block, layout, new_size) };
            if !resized.is_null() {
                return resized;
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
