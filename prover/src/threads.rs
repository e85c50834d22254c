//! The thread pool and the stack.

use rayon::prelude::*;

/// Runs the kernel's independent checks on the current rayon pool.
pub fn on_pool(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(job);
}

/// Runs deep recursion on a stack that grows.
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
