//! Time and memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::time::Instant;

const ROUNDS: usize = 31;

/// The seconds that it takes to do `work` and to drop its result.
pub fn time<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    drop(std::hint::black_box(work()));
    start.elapsed().as_secs_f64()
}

/// The median of each timing. They take turns, in a new order each round, so that a change in the
/// machine or in the allocator's state hits all alike.
pub fn medians(timings: &[&dyn Fn() -> f64]) -> Vec<f64> {
    let mut samples = vec![Vec::new(); timings.len()];
    let (mut order, mut rng): (Vec<_>, _) =
        ((0..timings.len()).collect(), fastrand::Rng::with_seed(0));
    for _ in 0..ROUNDS {
        rng.shuffle(&mut order);
        for &index in &order {
            // A first run evens out what the one before left in the caches and the heap.
            timings[index]();
            samples[index].push(timings[index]());
        }
    }
    samples.into_iter().map(median).collect()
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

pub struct Memory {
    pub allocations: usize,
    pub peak: isize,
    /// What the result holds.
    pub kept: isize,
}

static IS_COUNTING: AtomicBool = AtomicBool::new(false);
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);
static BYTES: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

pub fn memory<T>(work: impl FnOnce() -> T) -> Memory {
    ALLOCATIONS.store(0, Relaxed);
    BYTES.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    IS_COUNTING.store(true, Relaxed);
    let _result = std::hint::black_box(work());
    IS_COUNTING.store(false, Relaxed);
    Memory {
        allocations: ALLOCATIONS.load(Relaxed),
        peak: PEAK.load(Relaxed),
        kept: BYTES.load(Relaxed),
    }
}

fn count(old: usize, new: usize) {
    if IS_COUNTING.load(Relaxed) {
        let change = new as isize - old as isize;
        ALLOCATIONS.fetch_add(usize::from(new > 0), Relaxed);
        PEAK.fetch_max(BYTES.fetch_add(change, Relaxed) + change, Relaxed);
    }
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(layout.size(), size);
        unsafe { System.realloc(pointer, layout, size) }
    }
}
