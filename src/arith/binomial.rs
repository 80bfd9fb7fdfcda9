//! Binomial coefficients. Each is a product of short factors.
//!
//! | `n` and `k`, where `k <= n - k` | factors |
//! | --- | --- |
//! | `n` up to 131 | three entries from tables, modulo 2^128 |
//! | `k` up to 128 | the `k` numbers up to `n`, and the inverses of the limbs of `k!`, modulo a power of two that holds the result |
//! | `k` is a fair part of `n` | the primes up to `n`, each as often as `k + (n - k)` carries in its radix, by Kummer's theorem |
//! | any other `n` of one limb | the `k` numbers up to `n`, from which the primes of `k!` are first divided out |
//!
//! Only a longer `n`, beside which `k!` is short, takes a long division.

use super::divide::div_rem;
use super::factorial::{factorial, pack_ends, within_two_limbs};
use super::limb_lists::{check_product_room, multiply_together, product_of};
use super::natural::{bit_len, check_room, of_double_limb, trimmed};
use super::sieve::Sieve;
use super::temporaries::with_zeros;
use crate::base::error::Error;
use crate::base::modular::word::WordModulus;
use crate::limbs::primitives::{mul_add, wide_mul};
use crate::limbs::short_division::joined;
use crate::limbs::{div_limb_assign, shift_left_assign, sub_limb, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, with_capacity, zeroed};

/// The odd part of each factorial and its inverse, modulo 2^128, for every `n` whose coefficients all fit that.
static ODD_FACTORIALS: [[u128; 2]; 132] = {
    let mut table = [[1u128; 2]; _];
    let mut n = 2;
    while n < table.len() {
        let odd = table[n - 1][0].wrapping_mul((n >> n.trailing_zeros()) as u128);
        let inverse = WordModulus(odd as u64).two_adic_inverse() as u128;
        table[n] = [odd, inverse.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(inverse)))];
        n += 1;
    }
    table
};
/// The largest number whose factorial fits a limb.
const LAST_LIMB_FACTORIAL: u64 = 20;
/// Up to this `k`, quadratic time costs less than going through the primes.
const FEW_FACTORS: u64 = 128;
/// Up to this many times `k`, going through the primes up to `n` is faster than going through `k` numbers.
const DENSE_RATIO: u64 = 8;

/// The work of [`super::binomial()`].
#[inline]
pub fn binomial(multiplier: &mut Multiplier, n: &[u64], k: u64) -> Result<Limbs, Error> {
    let n = match *without_leading_zeros(n) {
        [] => 0,
        [n] => n,
        [low, high] => {
            return of_long(
                multiplier,
                &[low, high],
                (joined(high, low) - u128::from(k)).min(k.into()) as u64,
            );
        }
        ref long => return of_long(multiplier, long, k),
    };
    let Some(rest) = n.checked_sub(k) else { return Ok(Limbs::EMPTY) };
    let k = k.min(rest);
    if n < ODD_FACTORIALS.len() as u64 {
        let [[top, _], [_, first], [_, second]] =
            [n, k, n - k].map(|index| ODD_FACTORIALS[index as usize]);
        return of_double_limb(top.wrapping_mul(first).wrapping_mul(second) << twos(n, k));
    } else if k <= FEW_FACTORS {
        return by_exact_division(n, k);
    }
    by_product_tree(multiplier, n, k)
}

fn by_product_tree(multiplier: &mut Multiplier, n: u64, k: u64) -> Result<Limbs, Error> {
    // The result is from `(n / k)^k` to `(e n / k)^k`.
    let likely_bits = k.saturating_mul(u64::from((n / k).ilog2()) + 2);
    check_product_room(k.saturating_mul((n / k).ilog2().into()), likely_bits)?;
    if n / DENSE_RATIO <= k {
        by_primes(multiplier, n, k, likely_bits)
    } else {
        by_cancelling(multiplier, n, k, likely_bits)
    }
}

/// The factors of two in the coefficient.
fn twos(n: u64, k: u64) -> u32 {
    k.count_ones() + (n - k).count_ones() - n.count_ones()
}

fn by_exact_division(n: u64, k: u64) -> Result<Limbs, Error> {
    if k == 0 {
        return of_double_limb(1);
    }
    // The result is below both `2^n` and `(e n / k)^k`, and `lg(n / k)` is below the difference in bits and 1.
    let most_bits = n.min(k * u64::from(n.ilog2() - k.ilog2() + 1) + 3 * k / 2 + 1);
    let mut limbs: Limbs = with_capacity(most_bits.div_ceil(64) as usize)?;
    let mut factors = (n - k..n).map(|below| below + 1).peekable();
    while let Some(mut pack) = factors.next() {
        while let Some(larger) = factors.peek().and_then(|&next| pack.checked_mul(next)) {
            (pack, _) = (larger, factors.next());
        }
        let odd = pack >> pack.trailing_zeros();
        let mut carry = if limbs.is_empty() { odd } else { 0 };
        limbs.iter_mut().for_each(|limb| (*limb, carry) = mul_add(*limb, odd, carry));
        if 64 * (limbs.len() as u64) < most_bits {
            limbs.extend_from_slice(&[carry]);
        }
    }
    let mut divided = 0;
    for end in pack_ends() {
        // The odd part of the numbers from `divided` to `end` fits a limb, so the tables give it and its inverse.
        let [[below, below_inverse], [whole, whole_inverse]] = [divided, end.min(k)]
            .map(|index| ODD_FACTORIALS[index as usize].map(|entry| entry as u64));
        let (divisor, inverse) =
            (whole.wrapping_mul(below_inverse), whole_inverse.wrapping_mul(below));
        // Hensel's division goes from the lowest limb up, and so needs none of those that were dropped.
        let mut owed = 0;
        for limb in limbs.iter_mut() {
            let (difference, borrow) = limb.overflowing_sub(owed);
            *limb = difference.wrapping_mul(inverse);
            owed = wide_mul(*limb, divisor).1 + u64::from(borrow);
        }
        divided = end;
        if end >= k {
            break;
        }
    }
    // The factors of two were part of the packs, so there are limbs enough for them.
    shift_left_assign(&mut limbs, twos(n, k));
    Ok(trimmed(limbs))
}

fn by_primes(
    multiplier: &mut Multiplier,
    n: u64,
    k: u64,
    likely_bits: u64,
) -> Result<Limbs, Error> {
    let sieve = Sieve::up_to(n, &mut multiplier.observer)?;
    // There are fewer carries than digits, so each power is at most `n`.
    let power = |prime: u64| {
        let (mut n, mut k, mut carry, mut power) = (n, k, 0, 1);
        while n >= prime {
            carry = u64::from(n % prime < k % prime + carry);
            power *= 1 + carry * (prime - 1);
            (n, k) = (n / prime, k / prime);
        }
        power
    };
    // A prime from `n / 2` to `n - k` never carries, and each above that does once.
    let (below, above) = (sieve.odd_primes(3..=n / 2).map(power), sieve.odd_primes(n - k + 1..=n));
    product_of(multiplier, [1 << twos(n, k)].into_iter().chain(below).chain(above), likely_bits)
}

/// For each power `q` of a prime, `k!` has `k / q` multiples of it, and any `k` consecutive numbers have as many. That many lose
/// the prime once. A multiple of `p^j` so loses it at most `j` times.
fn by_cancelling(
    multiplier: &mut Multiplier,
    n: u64,
    k: u64,
    likely_bits: u64,
) -> Result<Limbs, Error> {
    /// The observer gets a turn after that many factors are written.
    const RUN_LEN: usize = 1 << 16;
    let sieve = Sieve::up_to(k, &mut multiplier.observer)?;
    with_zeros(usize::try_from(k).unwrap_or(usize::MAX), |factors| {
        for (run, start) in factors.chunks_mut(RUN_LEN).zip((0..k).step_by(RUN_LEN)) {
            run.iter_mut()
                .zip(start..)
                .for_each(|(factor, step)| *factor = (n - step) >> (n - step).trailing_zeros());
            multiplier.observer.tick(8 * run.len())?;
        }
        for prime in sieve.odd_primes(3..=k) {
            // A product by the inverse is an exact division.
            let inverse = WordModulus(prime).two_adic_inverse();
            let mut power = prime;
            while power <= k {
                let (first, step) = ((n % power) as usize, power as usize);
                let mut index = first;
                // The multiple in a last run that is not whole is one more than `k!` has.
                while index + (step - first) <= factors.len() {
                    factors[index] = factors[index].wrapping_mul(inverse);
                    index += step;
                }
                power = power.saturating_mul(prime);
            }
            multiplier.observer.tick((k / prime) as usize + 32)?;
        }
        product_of(multiplier, factors.iter().copied().chain([1 << twos(n, k)]), likely_bits)
    })
}

/// For an `n` of two limbs or more.
fn of_long(multiplier: &mut Multiplier, n: &[u64], k: u64) -> Result<Limbs, Error> {
    if k == 0 {
        return of_double_limb(1);
    }
    check_room(k.saturating_mul(bit_len(n).saturating_sub(u64::from(k.ilog2()) + 2).max(1)) / 64)?;
    let mut product: Limbs =
        zeroed(usize::try_from(k).unwrap_or(usize::MAX).saturating_mul(n.len()))?;
    for (factor, step) in product.chunks_exact_mut(n.len()).zip(0..) {
        factor.copy_from_slice(n);
        sub_limb(factor, step);
    }
    multiply_together(multiplier, &mut product, n.len())?;
    if k <= LAST_LIMB_FACTORIAL {
        div_limb_assign(&mut product, within_two_limbs(k).expect("it is short") as u64);
        return Ok(trimmed(product));
    }
    let divisor = factorial(multiplier, k)?;
    Ok(div_rem(multiplier, &product, &divisor)?.0)
}
