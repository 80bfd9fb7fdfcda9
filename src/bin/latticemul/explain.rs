//! `explain`: our plan for a size, or what the paper's formulas give for it.
//!
//! The paper is the one whose recursion `docs/algorithm.md` describes. It turns a product into DFTs of
//! length `L`, and each *level* of its recursion turns a DFT into shorter ones. Its symbols are:
//!
//! | symbol | meaning |
//! | --- | --- |
//! | `n`, `b` | the bits of an operand, and of each chunk that it is cut into |
//! | `t` | the coefficients along each of the six variables that the chunks are spread over |
//! | `L`, `q` | a DFT's length and modulus |
//! | `S`, `q'` | the length and modulus of the short DFTs, which are the next level's `L` and `q` |
//! | `m` | the coefficients in a theta-representation of a residue modulo `q` |
//!
//! The formulas recurse only for sizes far beyond any memory, so sizes here are big integers.

use latticemul::{Error, Multiplier};
use num_bigint::BigUint;
use std::fmt::Write;

/// A size is at most 2 to this power, so that the search for a prime that is 1 modulo `L` stays quick.
const MAX_SIZE_BITS: u64 = 4096;

/// Reads a size in bits: a number, or a tower of powers such as `2^(2^10)`.
pub fn parse_size(text: &str) -> Result<BigUint, String> {
    let text = text.trim();
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(text);
    let too_large = || format!("a size is at most 2^{MAX_SIZE_BITS} bits");
    let number = |digits: &str| {
        digits.trim().parse::<BigUint>().map_err(|_| format!("{digits:?} is not a number"))
    };
    let size = match text.split_once('^') {
        None => number(text)?,
        Some((base, exponent)) => {
            let exponent = u32::try_from(parse_size(exponent)?)
                .ok()
                .filter(|&e| u64::from(e) <= MAX_SIZE_BITS);
            number(base)?.pow(exponent.ok_or_else(too_large)?)
        }
    };
    if size > BigUint::from(1u8) << MAX_SIZE_BITS { Err(too_large()) } else { Ok(size) }
}

/// The plan that `multiplier` makes for operands of these sizes, as text.
pub fn plan(multiplier: &Multiplier, a_bits: &BigUint, b_bits: &BigUint) -> Result<String, Error> {
    // A length past `usize` saturates, and the planner then refuses it as too large.
    let limbs = |bits: &BigUint| usize::try_from((bits + 63u8) >> 6).unwrap_or(usize::MAX);
    Ok(multiplier.plan(limbs(a_bits), limbs(b_bits))?.to_string())
}

/// The paper's `lg`: the logarithm rounded up, and at least 1.
fn lg(n: &BigUint) -> u64 {
    if n.bits() < 2 { 1 } else { (n - 1u8).bits() }
}

fn lg_word(n: u64) -> u64 {
    lg(&n.into())
}

/// The least prime that is 1 modulo `2^log`, by Fermat's test.
fn least_prime(log: u64) -> BigUint {
    let passes = |n: &BigUint| {
        let is_witness =
            |base: u8| *n != base.into() && BigUint::from(base).modpow(&(n - 1u8), n) != 1u8.into();
        ![2, 3, 5, 7, 11, 13, 17].into_iter().any(is_witness)
    };
    (1u64..)
        .map(|k| (BigUint::from(k) << log) + 1u8)
        .find(passes)
        .expect("there are infinitely many")
}

/// The paper's parameters for a product of `n` bits, as text: those of its section 4 for the top level,
/// and then those of its section 3 for each level, until the short DFTs would be no shorter.
pub fn paper(n: &BigUint) -> String {
    let b = lg(n);
    let chunks = ((n + b - 1u8) / b).max(1u8.into());
    let t = (chunks - 1u8).nth_root(6) + 1u8;
    let mut lg_len = lg(&(&t * 2u8));
    let mut lg_q = lg(&least_prime(lg_len));
    let mut text = format!(
        "the paper's formulas, with lg n = {b}\n├─ six variables: b = {b}, t = {t}, L = 2^{lg_len}\n"
    );

    let mut levels = 0;
    let obstacle = loop {
        // These are the paper's `lg lg L` and `lg lg lg L`.
        let lg_lg = lg_word(lg_len);
        let lg_lg_lg = lg_word(lg_lg);
        let lg_short = lg_lg * lg_lg;
        let m = lg_q.div_ceil(lg_short * lg_lg_lg).next_power_of_two();
        let _ = write!(
            text,
            "├─ level {}: L = 2^{lg_len}, lg q = {lg_q}, S = 2^{lg_short}, m = {m}",
            levels + 1
        );
        if lg_short >= lg_len {
            break "S is not below L";
        }
        let prime = least_prime(lg_short);
        let power = ((2 * lg_lg_lg + 4) * lg_q).div_ceil(lg_lg_lg * m * lg(&(&prime >> 1)));
        let _ = writeln!(text, ", q' = {prime}^{power}");
        lg_len = lg_short;
        lg_q = lg(&prime.pow(power as u32));
        levels += 1;
    };
    let verdict = match levels {
        0 => "they do not recurse here".to_owned(),
        1 => "they recurse 1 level".to_owned(),
        _ => format!("they recurse {levels} levels"),
    };
    format!("{text}: {obstacle}, so this is the base case\n└─ {verdict}")
}
