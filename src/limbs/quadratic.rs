//! The quadratic products, and which of them serves a back end.

use super::{Operands, schoolbook};
use crate::base::backend::Backend;
use crate::base::tuning::Parameters;

/// A back end's quadratic product, and how far it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quadratic {
    pub backend: Backend,
    /// The most limbs in the short operand. Karatsuba's method takes over from there.
    pub max_short: usize,
}

impl Quadratic {
    /// The one for `backend` under a tuning. No tuning can ask for more than the IFMA kernels hold.
    #[inline]
    pub fn new(backend: Backend, parameters: &Parameters) -> Self {
        #[cfg(x86_vectors)]
        const {
            assert!(crate::base::tuning::LONGEST_SCHOOLBOOK as usize <= super::radix52::MAX_SHORT)
        };
        Self { backend, max_short: parameters.schoolbook_max }
    }
}

/// Whether these lengths go to [`mul_portable`] on every back end.
#[inline]
pub fn is_tiny(a_len: usize, b_len: usize) -> bool {
    a_len.max(b_len) <= schoolbook::MAX_FIXED
}

/// The product on 64-bit multipliers, which every back end has. `out` is as long as both operands.
#[inline]
pub fn mul_portable(out: &mut [u64], operands: Operands) {
    match operands {
        Operands::Pair { long: &[a], short: &[b] } => {
            let product = u128::from(a) * u128::from(b);
            out.copy_from_slice(&[product as u64, (product >> 64) as u64]);
        }
        Operands::Pair { long, short } => schoolbook::mul(out, long, short),
        Operands::Square(a) => schoolbook::square(out, a),
    }
}

/// Multiplies and returns true, if neither operand has more than `quadratic.max_short` limbs.
pub fn try_mul(quadratic: Quadratic, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let Quadratic { backend, max_short } = quadratic;
    if a.len().max(b.len()) > max_short {
        return false;
    }
    if a.first() == Some(&0) || b.first() == Some(&0) {
        mul_past_low_zeros(backend, out, a, b);
    } else {
        mul(backend, out, Operands::new(a, b));
    }
    true
}

/// Skips the operands' low zero limbs. It is out of line to keep the usual path of [`try_mul`] short.
#[inline(never)]
fn mul_past_low_zeros(backend: Backend, out: &mut [u64], a: &[u64], b: &[u64]) {
    let [a_zeros, b_zeros] =
        [a, b].map(|limbs| limbs.iter().take_while(|&&limb| limb == 0).count());
    let (zeros, product) = out.split_at_mut(a_zeros + b_zeros);
    zeros.fill(0);
    mul(backend, product, Operands::new(&a[a_zeros..], &b[b_zeros..]));
}

/// The quadratic product that is fastest on `backend` for these lengths. `out` is as long as both
/// operands, and the short one has at most [`Quadratic::max_short`] limbs.
#[inline]
pub fn mul(backend: Backend, out: &mut [u64], operands: Operands) {
    debug_assert_eq!(
        out.len(),
        operands.long_and_short().0.len() + operands.long_and_short().1.len()
    );
    #[cfg(x86_vectors)]
    if let Some(isa) = backend.ifma() {
        // Below these sizes, converting to radix 2^52 and back costs more than IFMA saves.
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
    // Only x86 has a choice to make, so elsewhere `backend` would be unused.
    let _ = backend;
    mul_portable(out, operands)
}
