//! Work that threads share, and whose results one thread must take in a fixed order.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};

/// Gives `take` what `make` makes of each item, in order. The other threads of the pool make
/// results meanwhile, and this one does too whenever it would otherwise wait.
pub(crate) fn make_and_take<I: Send, T: Send>(
    items: Vec<I>,
    make: impl Fn(I) -> T + Sync,
    mut take: impl FnMut(T),
) {
    let count = items.len();
    let waiting = Mutex::new(items.into_iter().enumerate());
    let make_next = || {
        let (at, item) = waiting.lock().ok()?.next()?;
        Some((at, make(item)))
    };
    rayon::in_place_scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; rayon::current_num_threads().min(count).saturating_sub(1)] {
            scope.spawn(move |_| {
                for made in std::iter::from_fn(make_next) {
                    _ = sender.send(made);
                }
            });
        }
        let mut early = BTreeMap::new();
        let mut next = 0;
        // A result is missing only if its thread has panicked, and the scope passes that on.
        while next < count
            && let Some((at, made)) =
                receiver.try_recv().ok().or_else(make_next).or_else(|| receiver.recv().ok())
        {
            early.insert(at, made);
            while let Some(made) = early.remove(&next) {
                take(made);
                next += 1;
            }
        }
    });
}

/// Frees a large value on another thread, if one is idle.
pub fn discard(value: impl Send + 'static) {
    if rayon::current_num_threads() > 1 {
        rayon::spawn(move || drop(value));
    }
}
