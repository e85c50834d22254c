//! Independent checks, which a caller may spread over its threads. The caller is not trusted: it
//! can only have a job done early, and whatever it leaves is done here.

use std::sync::OnceLock;

/// Calls a job with each number below a count, in any order and on any threads.
pub type Runner<'a> = &'a dyn Fn(usize, &(dyn Fn(usize) + Sync));

/// The runner that leaves every job to the kernel.
pub(crate) fn leave_all(_: usize, _: &(dyn Fn(usize) + Sync)) {}

/// The result of `job` for each number below `count`, in order.
pub(crate) fn each<T: Send + Sync>(
    runner: Runner<'_>,
    count: usize,
    job: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    if count > 1 {
        runner(count, &|at| _ = results.get(at).map(|result| result.get_or_init(|| job(at))));
    }
    let mut finished = Vec::with_capacity(count);
    for (at, result) in results.into_iter().enumerate() {
        finished.push(result.into_inner().unwrap_or_else(|| job(at)));
    }
    finished
}
