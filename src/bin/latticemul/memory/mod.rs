//! Refusing at once a job that cannot fit, since Linux would grant the memory and kill the process
//! later.
//!
//! `limits` and `cgroup` find how much this process may use. If an allocation fails all the same,
//! `allocator` ends the process with a message.

mod allocator;
mod cgroup;
mod limits;

use crate::failure::{Failure, Kind};
use indicatif::HumanBytes;
use limits::Limits;
use std::f64::consts::LOG10_2;
use std::fmt::Display;
use std::sync::LazyLock;

/// About how many times the size of its largest number a job needs, for the operands, the result, its
/// digits and the scratch together.
const WORKING_SET: f64 = 10.0;
/// The library's limit on a product.
const MAX_BITS: f64 = (1u64 << 39) as f64;

/// The limits, read once before any work has taken memory.
static LIMITS: LazyLock<Limits> = LazyLock::new(|| Limits::read("/".as_ref()));

/// Whether a job on numbers of this many bits can fit.
pub fn fits(bits: f64) -> bool {
    bits <= MAX_BITS && limit_passed(bits).is_none()
}

fn limit_passed(bits: f64) -> Option<impl Display> {
    LIMITS.tightest().filter(|limit| WORKING_SET * bits / 8.0 > limit.bytes as f64)
}

/// Fails unless a job on numbers of this many bits can fit. `what` names the number in the message.
pub fn check(what: &str, bits: f64) -> Result<(), Failure> {
    if fits(bits) { Ok(()) } else { Err(too_large(what, bits.log2())) }
}

/// The refusal of a number of `2^log_bits` bits, which does not fit.
pub fn too_large(what: &str, log_bits: f64) -> Failure {
    let bits = log_bits.exp2();
    let limit =
        limit_passed(bits).map_or("the limit is 2^39 bits".to_owned(), |limit| limit.to_string());
    let needed = WORKING_SET * bits / 8.0;
    let size = match log_bits * LOG10_2 + LOG10_2.log10() {
        _ if needed < u64::MAX as f64 => {
            let size = HumanBytes((bits / 8.0) as u64);
            format!("it takes {size}, and would need about {} of memory", HumanBytes(needed as u64))
        }
        log_digits @ ..1e11 => {
            format!("it has about 10^{log_digits:.0} digits, more than any memory holds")
        }
        log_digits => {
            let storey = log_digits.min(f64::MAX).log10().floor();
            format!("it has at least 10^10^{storey} digits, more than any memory holds")
        }
    };
    Kind::Resources.because(format!("{what} is too large: {size}; {limit}"))
}

/// Under a limit on mappings, grows the main thread's stack before the work takes the memory. The stack
/// counts toward `ulimit -v`, and a failure to grow it later would be a crash with no message.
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
    // Under a small `ulimit -s`, growing the stack would itself overflow it.
    if LIMITS.stack_bytes.is_none_or(|most| most >= 4 * STACK_BYTES as u64) {
        grow();
    }
    Ok(())
}

/// Whether this many threads would leave three quarters of the address space to the work.
pub fn has_room_for_threads(count: usize) -> bool {
    /// The address space of one thread: 2 MiB of stack, and the arena of 64 MiB that glibc reserves.
    const THREAD_BYTES: u64 = 66 << 20;
    LIMITS.mappings.is_none_or(|limit| count as u64 * THREAD_BYTES <= limit.bytes / 4)
}

/// The first word after `name` on the line that starts with it, if that is a number.
fn number_after(name: &str, text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
