//! Refusing at once what cannot fit, since Linux would grant the memory and kill the process later.

mod allocator;
mod cgroup;
mod limits;

use crate::failure::{Failure, Kind};
use indicatif::HumanBytes;
use limits::Limits;
use std::sync::LazyLock;

/// The operands, the result, its digits and the scratch, over the size of the largest number.
const WORKING_SET: f64 = 10.0;
/// The library's limit on a product.
const MAX_BITS: f64 = (1u64 << 39) as f64;

/// As they stood before any work.
static LIMITS: LazyLock<Limits> = LazyLock::new(|| Limits::read("/".as_ref()));

/// Fails if a job on numbers of this many bits cannot fit.
pub fn check(what: &str, bits: f64) -> Result<(), Failure> {
    let needed = (WORKING_SET * bits / 8.0) as u64;
    let limit = match LIMITS.tightest() {
        Some(limit) if needed > limit.bytes => limit.to_string(),
        _ if bits > MAX_BITS => "the limit is 2^39 bits".to_owned(),
        _ => return Ok(()),
    };
    let (size, needed) = (HumanBytes((bits / 8.0) as u64), HumanBytes(needed));
    Err(Kind::Resources.because(format!(
        "{what} is too large: it takes {size}, and would need about {needed} of memory; {limit}"
    )))
}

/// The main thread's stack counts toward `ulimit -v`, and a failure to grow it is a crash. So under
/// that limit it is grown first.
pub fn reserve_stack() -> Result<(), Failure> {
    const STACK_BYTES: usize = 256 << 10;
    #[inline(never)]
    fn grow() {
        std::hint::black_box(&mut [0u8; STACK_BYTES]);
    }
    let Some(limit) = LIMITS.mappings else { return Ok(()) };
    if limit.bytes < 2 * STACK_BYTES as u64 {
        return Err(
            Kind::Resources.because(format!("there is not enough memory to start: {limit}"))
        );
    }
    if LIMITS.stack_bytes.is_none_or(|most| most >= 4 * STACK_BYTES as u64) {
        grow();
    }
    Ok(())
}

/// Whether this many threads would leave three quarters of the address space to the work.
pub fn has_room_for_threads(count: usize) -> bool {
    /// Its stack, and the arena that glibc reserves for it.
    const THREAD_BYTES: u64 = 66 << 20;
    LIMITS.mappings.is_none_or(|limit| count as u64 * THREAD_BYTES <= limit.bytes / 4)
}
