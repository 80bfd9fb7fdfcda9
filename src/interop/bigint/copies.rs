//! Our operations on num-bigint's magnitudes, with as little copying as each allows.
//!
//! Copying limbs out is cheap. Copying them in goes 32 bits at a time, and costs more than a product by
//! one limb. Nothing here is inlined, so that callers with short operands stay small.

use crate::arith::divide::{div_rem_into, is_best_unshifted};
use crate::arith::long_division::divide_unshifted;
use crate::arith::power::Power;
use crate::base::error::Error;
use crate::limbs::from_limbs;
use crate::product::free_functions::or_panic;
use crate::product::multiplier::Multiplier;
use crate::product::per_thread::with_multiplier;
use crate::runtime::buffer::{with_capacity, zeroed};
use crate::runtime::workspace::Purpose;
use num_bigint::BigUint;

/// The number of limbs, which is 0 for zero.
#[inline]
pub fn len(a: &BigUint) -> usize {
    a.iter_u64_digits().len()
}

/// Lends `work` this thread's multiplier, and a copy of the limbs of `number`.
#[inline]
pub fn with_limbs<R>(
    number: &BigUint,
    work: impl Fn(&mut Multiplier, &[u64]) -> Result<R, Error>,
) -> Result<R, Error> {
    with_each([number], |multiplier, [limbs]| work(multiplier, limbs))
}

/// As [`with_limbs`], for several numbers.
#[inline]
pub fn with_each<const N: usize, R>(
    numbers: [&BigUint; N],
    work: impl Fn(&mut Multiplier, [&[u64]; N]) -> Result<R, Error>,
) -> Result<R, Error> {
    with_multiplier(|multiplier| {
        multiplier.with_buffer(
            Purpose::Copies,
            numbers.map(len).iter().sum(),
            |multiplier, mut buffer| {
                let copies = numbers.map(|number| {
                    let copy = buffer.split_off_mut(..len(number)).expect("it holds them all");
                    fill(copy, number.iter_u64_digits());
                    &*copy
                });
                work(multiplier, copies)
            },
        )
    })
}

#[inline]
fn fill(copy: &mut [u64], limbs: impl Iterator<Item = u64>) {
    copy.iter_mut().zip(limbs).for_each(|(copy, limb)| *copy = limb);
}

/// If both operands are the same object, this copies one and squares it, which is faster.
#[inline(never)]
pub fn mul(a: &BigUint, b: &BigUint) -> BigUint {
    let second = (!core::ptr::eq(a, b)).then(|| b.iter_u64_digits());
    or_panic(with_multiplier(|multiplier| {
        multiplier.mul_copies(a.iter_u64_digits(), second, from_limbs)
    }))
}

#[inline(never)]
pub fn div_rem(a: &BigUint, b: &BigUint) -> Result<(BigUint, BigUint), Error> {
    if len(b) == 0 {
        return Err(Error::DivisionByZero);
    } else if a < b {
        return Ok((BigUint::ZERO, a.clone()));
    } else if len(b) > 1 && a.bits() - b.bits() < 63 {
        return Ok(by_one_limb_quotient(a, b));
    }
    let quotient_len = len(a) - len(b) + 1;
    let divide = |multiplier: &mut Multiplier, buffer: &mut [u64]| {
        let (a_copy, rest) = buffer.split_at_mut(len(a));
        let (b_copy, rest) = rest.split_at_mut(len(b));
        let (quotient, mut remainder) = rest.split_at_mut(quotient_len);
        fill(b_copy, b.iter_u64_digits());
        if is_best_unshifted(multiplier, quotient_len, len(b)) {
            fill(a_copy, a.iter_u64_digits().map(|limb| !limb));
            divide_unshifted(quotient, a_copy, b_copy);
            remainder = &mut a_copy[..len(b)];
            remainder.iter_mut().for_each(|limb| *limb = !*limb);
        } else {
            fill(a_copy, a.iter_u64_digits());
            div_rem_into(multiplier, quotient, remainder, a_copy, b_copy)?;
        }
        Ok((from_limbs(quotient), from_limbs(remainder)))
    };
    with_multiplier(|multiplier| {
        multiplier.with_buffer(Purpose::Copies, 2 * len(a) + len(b) + 1, divide)
    })
}

/// For a quotient from 1 to below 2^63. The divisor's top two limbs give it, or 1 more, and num-bigint's
/// own product and difference then give the remainder with no copy.
fn by_one_limb_quotient(a: &BigUint, b: &BigUint) -> (BigUint, BigUint) {
    let top = |number: &BigUint| {
        let mut limbs = [0; 3];
        let top_down = limbs[..len(number) + 2 - len(b)].iter_mut().rev();
        top_down.zip(number.iter_u64_digits().rev()).for_each(|(copy, limb)| *copy = limb);
        limbs
    };
    let mut estimate = [0; 2];
    divide_unshifted(&mut estimate, &mut top(a).map(|limb| !limb), &top(b)[..2]);
    let mut quotient = estimate[0];
    if quotient == 1 {
        return (quotient.into(), a - b);
    }
    let mut product = b * quotient;
    if product > *a {
        quotient -= 1;
        product -= b;
    }
    (quotient.into(), a - product)
}

#[inline(never)]
pub fn pow(base: &BigUint, exponent: u64) -> BigUint {
    let (one, mut few, mut many);
    let limbs: &[u64] = if let Ok(limb) = u64::try_from(base) {
        one = [limb];
        &one
    } else {
        let limbs = if len(base) <= 16 {
            few = [0; 16];
            &mut few[..len(base)]
        } else {
            many = or_panic(zeroed(len(base)));
            &mut many[..]
        };
        fill(limbs, base.iter_u64_digits());
        limbs
    };
    let power = or_panic(Power::new(limbs, exponent));
    match power.small_upper_part() {
        Some(upper) => above_zeros(upper.into(), power.zero_limbs()),
        None => power.as_u128().map_or_else(|| long_power(&power), BigUint::from),
    }
}

/// The low zero limbs of a power are copied only if they are few, since a shift writes them faster.
#[inline(never)]
fn long_power(power: &Power) -> BigUint {
    const FEW_ZEROS: usize = 24;
    let copied_zeros = Some(power.zero_limbs()).filter(|&zeros| zeros <= FEW_ZEROS).unwrap_or(0);
    let upper = with_multiplier(|multiplier| {
        multiplier.with_buffer(
            Purpose::Copies,
            FEW_ZEROS.saturating_add(power.output_len()),
            |multiplier, limbs| {
                limbs[..FEW_ZEROS].fill(0);
                let len = power.write(multiplier, &mut limbs[FEW_ZEROS..])?;
                Ok(from_limbs(&limbs[FEW_ZEROS - copied_zeros..FEW_ZEROS + len]))
            },
        )
    });
    above_zeros(or_panic(upper), power.zero_limbs() - copied_zeros)
}

/// `upper`, shifted left by whole limbs.
#[inline(always)]
fn above_zeros(upper: BigUint, zero_limbs: usize) -> BigUint {
    // For a huge power, try the allocation first, so that a failure panics. num-bigint itself would abort.
    if zero_limbs >= 1 << 20 {
        core::hint::black_box(or_panic(with_capacity::<u64>(zero_limbs)));
    }
    if zero_limbs == 0 { upper } else { upper << (64 * zero_limbs as u64) }
}
