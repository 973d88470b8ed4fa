//! Turns a lack of memory into a message and exit code 1. The library returns an error, but the program's own
//! collections abort. So the allocator records that a request has failed, and the handler of SIGABRT looks at that.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);
static FREES: AtomicBool = AtomicBool::new(true);

/// A stopped run is about to end, and freeing its millions of blocks one by one would only delay that.
pub fn stop_freeing() {
    FREES.store(false, Relaxed);
}

struct Recording;

#[global_allocator]
static ALLOCATOR: Recording = Recording;

fn record(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        HAS_FAILED.store(true, Relaxed);
    }
    block
}

// SAFETY: every request goes to `System` unchanged, except that a block may stay allocated.
unsafe impl GlobalAlloc for Recording {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the same contract.
        record(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the same contract.
        record(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the same contract.
        record(unsafe { System.realloc(block, layout, new_size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if FREES.load(Relaxed) {
            // SAFETY: the same contract.
            unsafe { System.dealloc(block, layout) }
        }
    }
}

/// Runs on SIGABRT. If no allocation has failed, this returns and the abort goes on.
pub fn on_abort() {
    const MESSAGE: &str = "satcore: out of memory\n";
    if HAS_FAILED.load(Relaxed) {
        // SAFETY: the text is static, and both calls are safe in a signal handler.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
}
