//! What `--summary` prints: each result's length and ends, and the time of each phase.

use crate::integer::Integer;
use indicatif::HumanCount;
use latticemul::Backend;
use std::fmt::Write;
use std::time::Duration;

/// How many digits are shown at each end of a number.
const SHOWN_DIGITS: usize = 20;

/// `digits` has the digits of each result.
pub fn text(
    results: &[Integer],
    digits: &[String],
    backend: Backend,
    times: &[(&str, Duration)],
) -> String {
    let mut text = String::new();
    for ((result, digits), heading) in results.iter().zip(digits).zip(["", "remainder\n"]) {
        let sign = if result.is_negative { "-" } else { "" };
        let count = HumanCount(digits.len() as u64);
        let shown = SHOWN_DIGITS.min(digits.len());
        let first = &digits[..shown];
        let last = &digits[digits.len() - shown..];
        let _ = writeln!(
            text,
            "{heading}digits:       {count}\nfirst digits: {sign}{first}\nlast digits:  {last}"
        );
    }
    let _ = writeln!(text, "back end:     {backend}");
    for (name, time) in times {
        let _ = writeln!(text, "{:14}{:.3} s", format!("{name}:"), time.as_secs_f64());
    }
    text
}
