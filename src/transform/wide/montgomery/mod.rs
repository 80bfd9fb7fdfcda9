//! The wide schedule's arithmetic on plain digits, with Montgomery's products. It is the control against which
//! theta-representations are measured, and is taken wherever it wins.
//!
//! An element is a number of `n` digits in radix `D`, which is 2^52 on the integer multipliers and 2^48 on doubles.
//! It is never negative, but is reduced lazily: its *width* is the multiple of `q` that it is below. Sums do not carry,
//! so a digit may pass `D` until the element is next multiplied.
//!
//! # Products
//!
//! A twiddle `w` is kept as `n` *rows*: the residues `W_i = w D^(i+1)`. Then `x w D` is the sum of `x_i W_i`, which is
//! only one digit longer than `q`. So a single step of Montgomery's reduction is enough, and the product takes
//! `n^2 + n` products of digits, where the usual one takes `2 n^2`. Its width is `n + 1`, since each of the `n + 1`
//! terms is below `D q`.
//!
//! Rows would be too large for a twiddle in each lane. Such a *precomputed multiplier* is a number `w` of width 2, and
//! `-w / q` modulo `R = D^n`. The multiple of `q` that clears the low half of `x w` is then one low product, with no
//! chain of steps. That product divides by `R`, and its width is 3.
//!
//! # Bounds
//!
//! Tight is width `n + 1`. Slack is the *capacity*: the largest width that fits `n` digits, but at most `16 (n + 1)`.
//! `n` is the least from 2 up for which that is at least `2 (n + 1)`.
//!
//! A butterfly is `(x + t, x - t + (n + 1) q)` for a tight `t`, and so adds `n + 1` to the width. Where that would pass
//! the capacity, `x` is first *folded*, that is, reduced in part, to width 2.
//!
//! Each digit of a product is a sum of parts that comes to at most `80 2^52`, and all but the top one are at least 0.
//! The multiple of `q` in a butterfly borrows nearly 2^59 for each of those, so they stay at least 0. There are at most
//! 15 butterflies between folds, so they also stay below 2^64. The top digit may wrap around, until the carries reach
//! it.

mod kernels;
mod product;

use super::arithmetic::StripArithmetic;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::kronecker::bit_field;
use crate::kronecker::elements::{InputRows, MAX_LIMBS, OutputRows};
use crate::ntt::columns::reverse_bits;
use crate::runtime::scratch::Aligned;
use crate::simd::ROUNDS_ONCE;
use crate::theta::{BUNDLE, BigModulus};
use alloc::vec::Vec;
use core::fmt;
use kernels::{DigitJob, DigitOperation};
use num_bigint::BigUint;

/// The most digits in an element: those of 48 bits for the widest `q`.
const MAX_DIGITS: usize = (64 * MAX_LIMBS).div_ceil(48);
/// The power of two that each digit of a butterfly's multiple of `q` borrows from the next.
const BORROWED_LOG: u32 = 59;
/// The most words in a node that is taken to its leaves layer by layer. It then fits the first level of cache.
const BLOCK_WORDS: usize = 3072;

pub struct MontgomeryStrips {
    q: BigModulus,
    backend: Backend,
    constants: Constants,
    capacity: usize,
    /// The rows of each node's twiddle: the first half of the root's powers, in bit-reversed order.
    twiddles: Aligned,
    /// The rows of `R`, which makes up for a multiplier's division by it.
    r: Aligned,
}

/// What the kernels need to know of `q`. All but `limbs` and `bias` are encoded as operands.
struct Constants {
    limbs: Vec<u64>,
    /// The digits of `q`, and of `R - q`.
    q: Vec<u64>,
    minus_q: Vec<u64>,
    /// The digits of `-1 / q` modulo `R`.
    minus_inverse: Vec<u64>,
    /// The digits of `(n + 1) q`, after their borrowing.
    bias: Vec<u64>,
    /// Just under `D^(n-2) / q`.
    reciprocal: f64,
}

/// `n`, the digits in an element modulo `q` on `backend`. It is `None` if the kernels cannot take it.
pub fn digit_count(q: &BigModulus, backend: Backend) -> Option<usize> {
    let fits =
        |&n: &usize| (&q.0 * (2 * (n + 1))).bits() <= n as u64 * u64::from(backend.digit_bits());
    (2..=MAX_DIGITS).find(fits).filter(|_| q.limbs() <= MAX_LIMBS && ROUNDS_ONCE)
}

impl MontgomeryStrips {
    /// `q` is at least 2^48, and has a [`digit_count`]. `root` has order `max_len`.
    pub fn new(
        q: &BigModulus,
        max_len: usize,
        root: BigUint,
        backend: Backend,
    ) -> Result<Self, Error> {
        let n = digit_count(q, backend).expect("the modulus fits the kernels");
        let bits = backend.digit_bits();
        let r = BigUint::from(1u8) << (n as u32 * bits);
        let operands = |x: &BigUint| operands(x, n, backend).collect();
        let mut bias: Vec<_> = digits(&(&q.0 * (n + 1)), n, bits).collect();
        for k in 0..n - 1 {
            bias[k] = bias[k].wrapping_add(1 << BORROWED_LOG);
            bias[k + 1] = bias[k + 1].wrapping_sub(1 << (BORROWED_LOG - bits));
        }
        // The top two digits of `q` have at least 42 bits, so rounding them up costs less than 2^-41.
        let top = u128::try_from(&q.0 >> ((n as u32 - 2) * bits)).expect("it has two digits") + 1;
        let constants = Constants {
            limbs: q.0.to_u64_digits(),
            q: operands(&q.0),
            minus_q: operands(&(&r - &q.0)),
            minus_inverse: operands(&(&r - q.0.modinv(&r).expect("q is odd"))),
            bias,
            reciprocal: (1.0 - 1.0 / (1u64 << 40) as f64) / top as f64,
        };
        let capacity = usize::try_from(&r / &q.0).unwrap_or(usize::MAX).min(16 * (n + 1));
        let (twiddles, r_rows) = Default::default();
        let mut strips = Self { q: q.clone(), backend, constants, capacity, twiddles, r: r_rows };

        let nodes = max_len / 2;
        let powers: Vec<_> = q.powers(1u8.into(), root).take(nodes).collect();
        let placed = (0..nodes).map(|node| powers[reverse_bits(node, nodes.ilog2())].clone());
        strips.twiddles = strips.scalars(&placed.collect::<Vec<_>>())?;
        strips.r = strips.scalars(&[r % &q.0])?;
        Ok(strips)
    }

    fn run<'a>(&'a self, strip: &'a mut [u64], operation: DigitOperation<'a, '_>) {
        self.backend.dispatch(DigitJob { constants: &self.constants, strip, operation });
    }

    fn fold(&self, strip: &mut [u64]) {
        self.run(strip, DigitOperation::Fold { skipped: 0 });
    }

    /// Takes `data`, the remainder at `node` whose elements have this `width`, down to its bundles. It goes depth first
    /// as far as a block.
    fn descend(&self, data: &mut [u64], mut node: usize, mut width: usize) {
        let n = self.element_words();
        let mut half = data.len() / (2 * BUNDLE * n);
        while half > 0 {
            // Node 0 has the twiddle 1, so its second half only has to be tight.
            if node == 0 && width > n + 1 {
                self.fold(&mut data[half * BUNDLE * n..2 * half * BUNDLE * n]);
            }
            if width + n + 1 > self.capacity {
                self.run(data, DigitOperation::Fold { skipped: half });
                width = 2;
            }
            self.run(data, DigitOperation::Butterflies { half, node, twiddles: &self.twiddles });
            width += n + 1;
            node *= 2;
            half /= 2;
            if data.len() > BLOCK_WORDS {
                let (low, high) = data.split_at_mut(data.len() / 2);
                self.descend(low, node, width);
                return self.descend(high, node + 1, width);
            }
        }
    }
}

/// The lowest `n` digits of `x`.
fn digits(x: &BigUint, n: usize, bits: u32) -> impl Iterator<Item = u64> + use<> {
    let limbs = x.to_u64_digits();
    (0..n as u64).map(move |k| bit_field(&limbs, k * u64::from(bits), bits))
}

/// The same, as operands of `backend`'s products.
fn operands(x: &BigUint, n: usize, backend: Backend) -> impl Iterator<Item = u64> + use<> {
    digits(x, n, backend.digit_bits()).map(move |digit| backend.encoding().integer(digit as i64))
}

impl StripArithmetic for MontgomeryStrips {
    fn element_words(&self) -> usize {
        self.constants.q.len()
    }

    fn read(&self, strip: &mut [u64], rows: InputRows) {
        self.run(strip, DigitOperation::Read(rows));
    }

    fn write(&self, rows: OutputRows, strip: &mut [u64]) {
        self.fold(strip);
        self.run(strip, DigitOperation::Write(rows));
    }

    fn dft(&self, strip: &mut [u64]) {
        self.descend(strip, 0, self.element_words() + 1);
    }

    fn scalars(&self, values: &[BigUint]) -> Result<Aligned, Error> {
        let n = self.element_words();
        let mut scalars = Aligned::new((values.len() * n * n) as u64)?;
        for (scalar, value) in scalars.chunks_exact_mut(n * n).zip(values) {
            let mut row = value.clone();
            for out in scalar.chunks_exact_mut(n) {
                row = (row << self.backend.digit_bits()) % &self.q.0;
                out.iter_mut()
                    .zip(operands(&row, n, self.backend))
                    .for_each(|(to, digit)| *to = digit);
            }
        }
        Ok(scalars)
    }

    fn scale_rows(&self, strip: &mut [u64], scalars: &[u64]) {
        self.run(strip, DigitOperation::Scale { scalars, step: self.element_words().pow(2) });
    }

    fn precompute(&self, multipliers: &mut [u64], strip: &mut [u64]) {
        self.run(strip, DigitOperation::Scale { scalars: &self.r, step: 0 });
        self.fold(strip);
        self.run(strip, DigitOperation::Precompute(multipliers));
    }

    fn mul_precomputed(&self, strip: &mut [u64], multipliers: &[u64]) {
        self.run(strip, DigitOperation::Mul(multipliers));
    }
}

impl fmt::Display for MontgomeryStrips {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.backend.digit_bits();
        write!(f, "by Montgomery's products on {} digits of {bits} bits", self.element_words())
    }
}

#[cfg(test)]
mod tests;
