//! The linear kernels in plain Rust. `mod.rs` says what each computes.

use super::Source;
use crate::limbs::primitives::{mul_add, mul_add_two};

/// The values of the `IS_SUBTRACTION` parameters below, which stable Rust cannot give an enum's type.
pub const ADD: bool = false;
pub const SUBTRACT: bool = true;

impl Source<'_> {
    /// Limb `index`, where the output holds `output`.
    #[inline(always)]
    fn limb(self, index: usize, output: u64) -> u64 {
        match self {
            Self::Output => output,
            Self::Limbs(limbs) => limbs[index],
        }
    }

    /// Checks the length, which also lets the compiler drop the checks in [`Self::limb`].
    #[inline(always)]
    fn check(self, len: usize) {
        assert!(!matches!(self, Self::Limbs(limbs) if limbs.len() != len));
    }
}

#[cfg_attr(
    all(assembly_kernels, not(test)),
    expect(dead_code, reason = "the assembly always runs")
)]
#[inline(always)]
pub fn sum(out: &mut [u64], a: Source, b: Source) -> bool {
    linear::<ADD>(out, a, b)
}

#[cfg_attr(
    all(assembly_kernels, not(test)),
    expect(dead_code, reason = "the assembly always runs")
)]
#[inline(always)]
pub fn difference(out: &mut [u64], a: Source, b: Source) -> bool {
    linear::<SUBTRACT>(out, a, b)
}

#[inline(always)]
fn linear<const IS_SUBTRACTION: bool>(out: &mut [u64], a: Source, b: Source) -> bool {
    a.check(out.len());
    b.check(out.len());
    let mut carry = 0;
    for (index, out) in out.iter_mut().enumerate() {
        let second = b.limb(index, *out);
        *out = a.limb(index, *out);
        carry = step::<IS_SUBTRACTION>(out, second, carry);
    }
    carry != 0
}

pub fn mul_limb(out: &mut [u64], a: Source, limb: u64) -> u64 {
    a.check(out.len());
    let mut carry = 0;
    for (index, out) in out.iter_mut().enumerate() {
        (*out, carry) = mul_add(a.limb(index, *out), limb, carry);
    }
    carry
}

pub fn add_mul_limb(out: &mut [u64], a: &[u64], limb: u64) -> u64 {
    assert!(out.len() == a.len());
    let mut carry = 0;
    for (out, &a) in out.iter_mut().zip(a) {
        (*out, carry) = mul_add_two(a, limb, *out, carry);
    }
    carry
}

pub fn sub_mul_limb(out: &mut [u64], a: &[u64], limb: u64) -> u64 {
    assert!(out.len() == a.len());
    // Subtracting from a number is adding to its complement.
    let mut borrow = 0;
    for (out, &a) in out.iter_mut().zip(a) {
        let complement;
        (complement, borrow) = mul_add_two(a, limb, !*out, borrow);
        *out = !complement;
    }
    borrow
}

/// [`step`] on an array, and as many limbs of `y`. It unrolls, so the carry stays in the CPU's flag.
#[inline(always)]
pub fn chain<const IS_SUBTRACTION: bool, const N: usize>(
    x: &mut [u64; N],
    y: &[u64],
    carry: u8,
) -> u8 {
    (0..N).fold(carry, |carry, i| step::<IS_SUBTRACTION>(&mut x[i], y[i], carry))
}

/// Adds `y` and a `carry` of 0 or 1 to `x`, or subtracts both, and returns the new carry or borrow.
/// On x86-64, only these intrinsics reliably compile to a chain of `adc` or `sbb`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn step<const IS_SUBTRACTION: bool>(x: &mut u64, y: u64, carry: u8) -> u8 {
    use core::arch::x86_64::{_addcarry_u64, _subborrow_u64};
    #[allow(unused_unsafe, reason = "only older versions of Rust ask for it")]
    // SAFETY: every x86-64 CPU has these two instructions.
    unsafe {
        if IS_SUBTRACTION {
            _subborrow_u64(carry, *x, y, x)
        } else {
            _addcarry_u64(carry, *x, y, x)
        }
    }
}

/// Adds `y` and a `carry` of 0 or 1 to `x`, or subtracts both, and returns the new carry or borrow.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn step<const IS_SUBTRACTION: bool>(x: &mut u64, y: u64, carry: u8) -> u8 {
    let operation = if IS_SUBTRACTION { u64::overflowing_sub } else { u64::overflowing_add };
    let (partial, first) = operation(*x, y);
    let (result, second) = operation(partial, (carry != 0).into());
    *x = result;
    (first | second).into()
}
