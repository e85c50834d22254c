//! Ctrl-C. It is held back while a temporary file exists, so that an interrupted run leaves none behind.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{SigId, flag, low_level};

struct Handlers {
    /// While it is set, a signal ends the process at once.
    is_idle: Arc<AtomicBool>,
    /// The last signal that came, and otherwise zero.
    pending: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let handlers = Handlers { is_idle: Arc::new(true.into()), pending: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // Without a handler the signal keeps its usual effect, which is all that can be lost.
        if flag::register_conditional_default(signal, handlers.is_idle.clone()).is_ok() {
            _ = flag::register_usize(signal, handlers.pending.clone(), signal as usize);
        }
    }
    handlers
});

/// The handler that ends a search at a second Ctrl-C.
static SECOND_INTERRUPT: OnceLock<SigId> = OnceLock::new();

/// Has Ctrl-C set this flag. A second one ends the process.
pub fn stop_at_interrupt(stop: Arc<AtomicBool>) {
    const INTERRUPTED: i32 = 130;
    // Without the handlers the first one ends the process, and the run is none the worse.
    if let Ok(handler) = flag::register_conditional_shutdown(SIGINT, INTERRUPTED, stop.clone()) {
        _ = SECOND_INTERRUPT.set(handler);
        _ = flag::register(SIGINT, stop);
    }
}

/// Does some short work. If a signal comes meanwhile, it ends the process after the work.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    HANDLERS.is_idle.store(false, SeqCst);
    if let Some(&handler) = SECOND_INTERRUPT.get() {
        low_level::unregister(handler);
    }
    let done = work();
    HANDLERS.is_idle.store(true, SeqCst);
    if let signal @ 1.. = HANDLERS.pending.load(SeqCst) {
        _ = low_level::emulate_default_handler(signal as i32);
    }
    done
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;
    use std::{env, fs};

    use super::*;

    /// The test runs itself again, as the process that is interrupted.
    #[test]
    fn a_signal_ends_the_process_after_the_work() {
        if let Some(path) = env::var_os("ABD_INTERRUPTED") {
            uninterrupted(|| {
                low_level::raise(SIGINT).unwrap();
                fs::write(path, "whole").unwrap();
            });
            return;
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let mut child = Command::new(env::current_exe().unwrap());
        child.arg("a_signal_ends_the_process").env("ABD_INTERRUPTED", &path);
        assert_eq!(child.output().unwrap().status.signal(), Some(SIGINT));
        assert_eq!(fs::read_to_string(path).unwrap(), "whole");
    }
}
