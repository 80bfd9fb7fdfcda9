//! Refusing at once what cannot fit, since Linux would grant the memory and kill the process later.

use crate::failure::{Failure, Kind};
use indicatif::HumanBytes;
use std::fs;

/// The operands, the result, its digits and the scratch, over the size of the largest number.
const WORKING_SET: f64 = 10.0;
/// The library's limit on a product.
const MAX_BITS: f64 = (1u64 << 39) as f64;

/// The memory and swap of this machine, or of this container, in bytes.
fn capacity() -> Option<u64> {
    let info = fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = |name| {
        info.lines()
            .find_map(|line| line.strip_prefix(name))?
            .split_whitespace()
            .next()?
            .parse::<u64>()
            .ok()
    };
    let container = fs::read_to_string("/sys/fs/cgroup/memory.max")
        .ok()
        .and_then(|text| text.trim().parse().ok());
    Some(
        1024 * kilobytes("SwapTotal:")?
            + (1024 * kilobytes("MemTotal:")?).min(container.unwrap_or(u64::MAX)),
    )
}

pub fn check(what: &str, bits: f64) -> Result<(), Failure> {
    let needed = (WORKING_SET * bits / 8.0) as u64;
    let limit = match capacity() {
        Some(capacity) if needed > capacity => format!("this machine has {}", HumanBytes(capacity)),
        _ if bits > MAX_BITS => "the limit is 2^39 bits".to_owned(),
        _ => return Ok(()),
    };
    let (size, needed) = (HumanBytes((bits / 8.0) as u64), HumanBytes(needed));
    Err(Kind::Resources.because(format!(
        "{what} is too large: it takes {size}, and would need about {needed} of memory; {limit}"
    )))
}
