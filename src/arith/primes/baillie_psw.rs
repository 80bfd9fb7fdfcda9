//! The test of Baillie, Pomerance, Selfridge and Wagstaff: a strong test to base 2, and then a strong Lucas test.
//!
//! The second takes Selfridge's parameters: `P = 1`, and `Q = (1 - D) / 4` for the first `D` of 5, -7, 9, -11, … whose Jacobi
//! symbol is -1. With `n + 1 = d 2^s` and `d` odd, `n` passes if `U(d)` is 0, or `V(d 2^r)` is for some `r < s`.
//!
//! Those sequences take three or four products for each bit. `W(k) = V(2k) / Q^k` takes two, since it is the sequence `V` for the
//! parameters `1 / Q - 2` and 1. If `γ` is the ratio of the roots of `x^2 - x + Q`, then `W(k)` is `γ^k + γ^-k`, and:
//!
//! | condition | is the same as | and as |
//! | --- | --- | --- |
//! | `U(d) = 0` | `γ^d = 1` | `W(d) = W(0)` and `W(d + 1) = W(1)` |
//! | `V(d) = 0` | `γ^d = -1` | `W(d) = -W(0)` and `W(d + 1) = -W(1)` |
//! | `V(2k) = 0` | | `W(k) = 0` |
//!
//! The last column needs `W(1)^2 - 4 = D / Q^2` to be a unit, which the symbol shows.

use crate::arith::gcd::jacobi;
use crate::arith::modular::{Modulus, Residue};
use crate::arith::natural::{bit_len, low_zero_bits, padded, shifted_right};
use crate::arith::square::is_square;
use crate::base::error::Error;
use crate::limbs::{add_limb, sub_limb};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::Limbs;

/// For an odd `n` that is above any `D` that it needs, as each from 2^10 is.
pub fn passes(multiplier: &mut Multiplier, n: &[u64]) -> Result<bool, Error> {
    let modulus = multiplier.modulus(n)?;
    Ok(passes_base_two(multiplier, &modulus)? && passes_lucas(multiplier, &modulus)?)
}

/// `d` and `s`, where `d 2^s` is `n` after a `step` of 1, and `d` is odd.
fn split_neighbour(n: &[u64], step: fn(&mut [u64], u64) -> bool) -> Result<(Limbs, u64), Error> {
    let mut neighbour = padded(n, n.len() + 1)?;
    step(&mut neighbour, 1);
    let twos = low_zero_bits(&neighbour);
    Ok((shifted_right(&neighbour, twos)?, twos))
}

fn passes_base_two(multiplier: &mut Multiplier, modulus: &Modulus) -> Result<bool, Error> {
    let (d, s) = split_neighbour(modulus.limbs(), sub_limb)?;
    let mut unit = multiplier.residue(&[1], modulus)?;
    let mut x = unit.try_clone()?;
    x.add(&unit)?;
    multiplier.raise_residue(&mut x, &d)?;
    if x == unit {
        return Ok(true);
    }
    unit.negate();
    reaches(multiplier, x, s, None, |x| *x == unit)
}

fn passes_lucas(multiplier: &mut Multiplier, modulus: &Modulus) -> Result<bool, Error> {
    let n = modulus.limbs();
    // Every `D` is 1 modulo 4, so by reciprocity its symbol is that of `n` over its size.
    let Some(size) = first_non_residue(multiplier, n, 5, |size| jacobi::of_short(n, &[size]))?
    else {
        return Ok(false);
    };
    let (two, mut first) =
        (multiplier.residue(&[2], modulus)?, multiplier.residue(&[(size + 1) / 4], modulus)?);
    if size > 5 && !multiplier.invert_residue(&mut first)? {
        return Ok(false);
    } else if size % 4 == 1 {
        first.negate();
    }
    first.subtract(&two)?;

    let (d, s) = split_neighbour(n, add_limb)?;
    let (mut low, mut high) = (two.try_clone()?, first.try_clone()?);
    let mut unreported = 0;
    for bit in (0..bit_len(&d)).rev() {
        // From `W(k)` and `W(k + 1)`, one becomes `W(2k + 1)`, and the other has its index doubled.
        let is_set = d[(bit / 64) as usize] >> (bit % 64) & 1 == 1;
        let mut pair = [&mut low, &mut high];
        pair.swap(0, usize::from(!is_set));
        let [mixed, doubled] = pair;
        multiplier.multiply_residue(mixed, doubled)?;
        multiplier.square_residue(doubled)?;
        mixed.subtract(&first)?;
        doubled.subtract(&two)?;
        multiplier.observer.tick_squares(1, n.len(), &mut unreported)?;
    }
    for _ in 0..2 {
        if low == two && high == first {
            return Ok(true);
        }
        low.negate();
        high.negate();
    }
    reaches(multiplier, low, s - 1, Some(&two), Residue::is_zero)
}

/// The first odd number from `start` whose `symbol` is -1. `None` if that search shows `n` to be composite: by a common factor,
/// or since it is a square, for which it would never end.
pub fn first_non_residue(
    multiplier: &mut Multiplier,
    n: &[u64],
    start: u64,
    symbol: impl Fn(u64) -> Option<i8>,
) -> Result<Option<u64>, Error> {
    /// Most searches end before this, and so need no test for a square.
    const LONG_SEARCH: u64 = 15;
    let mut candidate = start;
    loop {
        match symbol(candidate).expect("the candidate has one limb") {
            -1 => return Ok(Some(candidate)),
            0 => return Ok(None),
            _ if candidate == LONG_SEARCH && is_square(multiplier, n)? => return Ok(None),
            _ => candidate += 2,
        }
    }
}

/// Whether any of the first `count` terms `is_goal`, where each after `x` is the square of the last, less any `offset`.
fn reaches<'m>(
    multiplier: &mut Multiplier,
    mut x: Residue<'m>,
    count: u64,
    offset: Option<&Residue<'m>>,
    is_goal: impl Fn(&Residue<'m>) -> bool,
) -> Result<bool, Error> {
    let mut unreported = 0;
    for index in 0..count {
        if index > 0 {
            multiplier.square_residue(&mut x)?;
            offset.map_or(Ok(()), |offset| x.subtract(offset))?;
            multiplier.observer.tick_squares(1, x.modulus().limbs().len(), &mut unreported)?;
        }
        if is_goal(&x) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The lists are A001262 and A217255 of the OEIS.
#[test]
fn each_half_is_fooled_by_just_its_own_pseudoprimes() {
    use crate::base::modular::word::is_prime;
    use std::vec::Vec;

    let multiplier = &mut Multiplier::new();
    let mut fooled_by = |passes: fn(&mut Multiplier, &Modulus) -> Result<bool, Error>| {
        let is_wrong =
            |&n: &u64| passes(multiplier, &Modulus::new(&[n]).unwrap()).unwrap() != is_prime(n);
        (1025..30_000).step_by(2).filter(is_wrong).collect::<Vec<_>>()
    };
    assert_eq!(fooled_by(passes_base_two), [2047, 3277, 4033, 4681, 8321, 15841, 29341]);
    assert_eq!(fooled_by(passes_lucas), [5459, 5777, 10877, 16109, 18971, 22499, 24569, 25199]);
    // The search for `D` ends on a square that has no small factor.
    assert_eq!(
        passes_lucas(multiplier, &Modulus::new(&[4_294_967_291 * 4_294_967_291]).unwrap()),
        Ok(false)
    );
}
