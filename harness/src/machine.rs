//! What this machine offers.

use std::sync::LazyLock;

/// The cores that this process may use.
pub fn cores() -> usize {
    // Each asking reads the control group's files.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}
