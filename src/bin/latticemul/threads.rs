//! Starting the pool of threads.

use crate::memory;
use std::thread;

/// The value of `--threads` that asks for one thread on each core.
pub const ALL_CORES: usize = 0;

/// Returns the count for `Multiplier::with_threads`: `wanted`, or 1 if the threads cannot start.
pub fn start(wanted: usize) -> usize {
    if wanted == 1 {
        return 1;
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let count = if wanted == ALL_CORES { cores } else { wanted.min(cores) };
    let has_pool = memory::has_room_for_threads(count)
        && rayon::ThreadPoolBuilder::new().num_threads(count).build_global().is_ok();
    if has_pool { wanted } else { 1 }
}
