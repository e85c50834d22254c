//! The run-time switch, which becomes a module of the copied frontend.

use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::sync::{LazyLock, Mutex};

static ACTIVE: LazyLock<Option<usize>> =
    LazyLock::new(|| std::env::var("ABD_MUTANT").ok()?.parse().ok());

/// The file, and the mutants that this process has written to it.
type Log = (File, HashSet<usize>);

static LOG: LazyLock<Option<Mutex<Log>>> = LazyLock::new(|| {
    let path = std::env::var_os("ABD_MUTANT_LOG")?;
    let file = File::options().append(true).open(path).expect("the log opens");
    Some(Mutex::new((file, HashSet::new())))
});

/// Whether this is the active mutant. It is called only where the mutant would change a value.
pub fn is_on(mutant: usize) -> bool {
    if let Some(log) = &*LOG {
        let (file, seen) = &mut *log.lock().expect("no writer panicked");
        if seen.insert(mutant) {
            // One write for each line, as a test may run several processes at once.
            file.write_all(format!("{mutant}\n").as_bytes()).expect("the log is written");
        }
    }
    *ACTIVE == Some(mutant)
}
