//! The system allocator with a meter. While nothing is measured it costs one load, so timings
//! taken in the same process stay fair to code that allocates much.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// What one thread's code did with the heap.
#[derive(Debug, Clone, Copy, Default)]
pub struct Usage {
    /// How many times it allocated or reallocated.
    pub allocations: usize,
    /// The most bytes that it held at once.
    pub peak: isize,
    /// The bytes that it held at the end.
    pub kept: isize,
}

thread_local! {
    static USAGE: Cell<Option<Usage>> = const { Cell::new(None) };
}

/// Runs `work` and measures it. Linking this crate installs the allocator.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(Some(Usage::default()));
    let result = work();
    (result, USAGE.take().unwrap_or_default())
}

#[inline]
fn record(freed: usize, taken: usize) {
    if let Some(usage) = USAGE.get() {
        let kept = usage.kept + taken as isize - freed as isize;
        USAGE.set(Some(Usage {
            allocations: usage.allocations + usize::from(taken > 0),
            peak: usage.peak.max(kept),
            kept,
        }));
    }
}

struct Meter;

#[global_allocator]
static METER: Meter = Meter;

// SAFETY: each method passes its arguments unchanged to `System`, and `record` neither allocates
// nor unwinds.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Meter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(0, layout.size());
        // SAFETY: the caller's guarantees are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(layout.size(), 0);
        // SAFETY: as above, and `System` made this pointer.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(layout.size(), size);
        // SAFETY: as above.
        unsafe { System.realloc(pointer, layout, size) }
    }
}
