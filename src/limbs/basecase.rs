//! The quadratic products, and which of them serves a back end.

use super::{Operands, schoolbook};
use crate::simd::Backend;

/// The most limbs in the short operand of [`mul`]. Karatsuba's method takes over from there.
#[inline]
pub fn max_short(backend: Backend) -> usize {
    match backend {
        #[cfg(target_arch = "x86_64")]
        Backend::Avx512Ifma => super::radix52::MAX_SHORT,
        _ => 32,
    }
}

/// Whether these lengths go to [`mul_tiny`] on every back end.
#[inline]
pub fn is_tiny(a_len: usize, b_len: usize) -> bool {
    a_len.max(b_len) <= schoolbook::MAX_FIXED
}

#[inline]
pub fn mul_tiny(out: &mut [u64], operands: Operands) {
    match operands {
        Operands::Pair { long: &[a], short: &[b] } => {
            let product = u128::from(a) * u128::from(b);
            out.copy_from_slice(&[product as u64, (product >> 64) as u64]);
        }
        Operands::Pair { long, short } => schoolbook::mul(out, long, short),
        Operands::Square(a) => schoolbook::square(out, a),
    }
}

/// Multiplies and returns true, if both operands are short.
pub fn try_mul(backend: Backend, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    if a.len().max(b.len()) > max_short(backend) {
        return false;
    }
    if a.first() == Some(&0) || b.first() == Some(&0) {
        mul_past_low_zeros(backend, out, a, b);
    } else {
        mul(backend, out, Operands::new(a, b));
    }
    true
}

#[inline(never)]
fn mul_past_low_zeros(backend: Backend, out: &mut [u64], a: &[u64], b: &[u64]) {
    let [a_zeros, b_zeros] =
        [a, b].map(|limbs| limbs.iter().take_while(|&&limb| limb == 0).count());
    let (zeros, product) = out.split_at_mut(a_zeros + b_zeros);
    zeros.fill(0);
    mul(backend, product, Operands::new(&a[a_zeros..], &b[b_zeros..]));
}

#[inline]
pub fn mul(backend: Backend, out: &mut [u64], operands: Operands) {
    #[cfg(target_arch = "x86_64")]
    if let Some(isa) = backend.ifma() {
        // Below these sizes the conversions cost more than the wider multiplier saves.
        match operands {
            Operands::Pair { long, short }
                if short.len() >= 4 && long.len() + 2 * short.len() >= 27 =>
            {
                return super::radix52::mul(isa, out, long, short);
            }
            Operands::Square(a) if a.len() > schoolbook::MAX_FIXED => {
                return super::radix52::square(isa, out, a);
            }
            _ => {}
        }
    }
    let _ = backend;
    mul_tiny(out, operands)
}
