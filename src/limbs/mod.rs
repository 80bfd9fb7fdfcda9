//! The operations that take one pass over a number, in place: sums, shifts, and products and quotients by one limb.
//!
//! With [`mul`](crate::mul) and [`arith`](crate::arith), they are all that an integer type needs. A number is a slice
//! of little-endian limbs, which may be empty or have leading zeros. It keeps its length, and what does not fit is
//! returned. Nothing here allocates.
//!
//! ```
//! use latticemul::limbs;
//!
//! let mut number = vec![u64::MAX; 2];
//! let top = limbs::mul_limb_assign(&mut number, 10);
//! number.push(top);
//! assert!(!limbs::add_limb(&mut number, 7));
//! assert_eq!(limbs::div_limb_assign(&mut number, 10), 7);
//! assert_eq!(number, [u64::MAX, u64::MAX, 0]);
//! ```

// The rest of this layer is private. It has the products that are too short for a transform, and the divisions
// that need no product.
//
//  recursive ──┬─ toom         five products of a third of the length
//      │       └─ karatsuba    three of half the length
//  quadratic ──┬─ radix52      on AVX-512 IFMA
//              ├─ radix48      on vectors of doubles
//              └─ schoolbook   on 64-bit multipliers
//                     │
//  linear ───────> kernels     assembly, or plain Rust
//                     │
//  by_limb ──> small_divisor ──> short_division

/// Runs `$body` for each literal in turn, where a loop must unroll and the compiler would not do it.
#[allow(unused_macros, reason = "WebAssembly unrolls nothing")]
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*] $body:block) => { $({ let $index: usize = $value; $body })* };
}

mod by_limb;
pub(crate) mod fermat;
mod karatsuba;
pub(crate) mod kernels;
mod linear;
#[cfg(any(x86_vectors, neon_vectors))]
pub(crate) mod montgomery;
pub(crate) mod primitives;
pub(crate) mod quadratic;
#[cfg(any(x86_vectors, neon_vectors))]
mod radix48;
#[cfg(x86_vectors)]
mod radix52;
pub(crate) mod recursive;
pub(crate) mod schoolbook;
pub(crate) mod short_division;
pub(crate) mod slices;
pub(crate) mod small_divisor;
mod toom;
pub(crate) mod word_montgomery;

pub use by_limb::{div_limb_assign, mul_limb_assign, rem_limb};
pub(crate) use linear::{
    add, add_signed_limb, compare, distance, is_less, negate, shift_left, shift_right,
    shifted_pair, sub,
};
pub use linear::{
    add_assign, add_limb, shift_left_assign, shift_right_assign, sub_assign, sub_from, sub_limb,
};

use core::mem::MaybeUninit;
use primitives::assume_init;

/// Initialises `limbs` to zero, so that they can be used as a plain slice.
#[inline]
pub(crate) fn zero_filled(limbs: &mut [MaybeUninit<u64>]) -> &mut [u64] {
    limbs.fill(MaybeUninit::new(0));
    // SAFETY: every limb has just been written.
    unsafe { assume_init(limbs) }
}

/// The number with these limbs. num-bigint takes 32-bit digits, which on a little-endian target are the
/// same bytes.
#[cfg(any(feature = "num-bigint", feature = "lattice"))]
pub(crate) fn from_limbs(limbs: &[u64]) -> num_bigint::BigUint {
    if cfg!(target_endian = "little") {
        return num_bigint::BigUint::from_slice(bytemuck::cast_slice(limbs));
    }
    num_bigint::BigUint::new(
        limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect(),
    )
}

/// Reduces `limbs` modulo `2^(64 wrap) - 1` into its first `wrap` limbs, by adding the higher ones onto
/// them. A multiple of the modulus comes out as the modulus itself, unless it is zero.
pub(crate) fn wrap_around(limbs: &mut [u64], wrap: usize) {
    let (low, high) = limbs.split_at_mut(wrap.min(limbs.len()));
    for part in high.chunks(wrap) {
        if add_assign(low, part) {
            // The carry out of the top is worth `2^(64 wrap)`, which is 1 for this modulus.
            add_assign(low, &[1]);
        }
    }
}

/// Splits `limbs` into its count of low zero limbs, and what is left without those or leading zeros.
#[cfg_attr(not(target_family = "wasm"), inline)]
#[cfg_attr(target_family = "wasm", inline(never))] // There a program's size matters more.
pub(crate) fn without_zeros(limbs: &[u64]) -> (usize, &[u64]) {
    if limbs.first() != Some(&0) {
        return (0, without_leading_zeros(limbs));
    }
    let low = count_low_zeros(limbs);
    (low, without_leading_zeros(&limbs[low..]))
}

fn count_low_zeros(limbs: &[u64]) -> usize {
    // Long runs of zeros are skipped eight limbs at a time, with one branch for all eight.
    let is_zero = |eight: &&[u64; 8]| eight.iter().fold(0, |any, limb| any | limb) == 0;
    let skipped = 8 * limbs.as_chunks().0.iter().take_while(is_zero).count();
    skipped + limbs[skipped..].iter().take_while(|&&limb| limb == 0).count()
}

#[inline]
pub(crate) fn without_leading_zeros(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

/// The longer, and then the shorter.
#[inline(always)]
pub(crate) fn by_length<'a>(a: &'a [u64], b: &'a [u64]) -> (&'a [u64], &'a [u64]) {
    if a.len() >= b.len() { (a, b) } else { (b, a) }
}

/// The two numbers to multiply. A square is told apart because every method has a shortcut for it.
#[derive(Clone, Copy)]
pub(crate) enum Operands<'a> {
    Pair { long: &'a [u64], short: &'a [u64] },
    Square(&'a [u64]),
}

impl<'a> Operands<'a> {
    /// Orders `a` and `b`, and sees a square where they are the very same slice.
    #[inline]
    pub fn new(a: &'a [u64], b: &'a [u64]) -> Self {
        if core::ptr::eq(a, b) {
            Self::Square(a)
        } else {
            let (long, short) = by_length(a, b);
            Self::Pair { long, short }
        }
    }

    #[inline]
    pub fn long_and_short(self) -> (&'a [u64], &'a [u64]) {
        match self {
            Self::Pair { long, short } => (long, short),
            Self::Square(a) => (a, a),
        }
    }
}
