//! Each library's product. The three Rust peers' times include allocating the result.

use crate::timing::{Entry, entry};
use gmp_mpfr_sys::gmp;
use latticemul::Multiplier;
use malachite_nz::natural::Natural;

pub const NAMES: [&str; 6] = ["latticemul", "GMP", "FLINT", "malachite", "dashu", "num-bigint"];

/// Where the product goes, and its operands, the longer first. A square passes one slice twice.
type Limbs<'a> = (Vec<u64>, &'a [u64], &'a [u64]);

/// With no `multiplier`, the free function.
pub fn ours<'a>(multiplier: Option<&'a mut Multiplier>, a: &'a [u64], b: &'a [u64]) -> Entry<'a> {
    match (multiplier, std::ptr::eq(a, b)) {
        (Some(ours), false) => on_limbs(a, b, |(out, a, b)| ours.mul(out, a, b).unwrap()),
        (Some(ours), true) => on_limbs(a, b, |(out, a, _)| ours.square(out, a).unwrap()),
        (None, false) => on_limbs(a, b, |(out, a, b)| latticemul::mul(out, a, b)),
        (None, true) => on_limbs(a, b, |(out, a, _)| latticemul::square(out, a)),
    }
}

fn on_limbs<'a>(a: &'a [u64], b: &'a [u64], work: impl FnMut(&mut Limbs<'a>) + 'a) -> Entry<'a> {
    assert!(a.len() >= b.len() && !b.is_empty());
    entry((vec![0; a.len() + b.len()], a, b), work, |(out, ..)| out.clone())
}

// Each library's function is chosen before the timing starts.

pub fn gmp<'a>(a: &'a [u64], b: &'a [u64]) -> Entry<'a> {
    // SAFETY: `on_limbs` sizes the output, and checks the operands' order and that neither is empty.
    unsafe {
        if std::ptr::eq(a, b) {
            on_limbs(a, b, |(out, a, _)| gmp::mpn_sqr(out.as_mut_ptr(), a.as_ptr(), a.len() as _))
        } else if a.len() == b.len() {
            on_limbs(a, b, |(out, a, b)| {
                gmp::mpn_mul_n(out.as_mut_ptr(), a.as_ptr(), b.as_ptr(), a.len() as _)
            })
        } else {
            on_limbs(a, b, |(out, a, b)| {
                gmp::mpn_mul(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _);
            })
        }
    }
}

// FLINT exports these, but its bindings leave them out.
unsafe extern "C" {
    fn flint_mpn_mul(out: *mut u64, a: *const u64, a_len: i64, b: *const u64, b_len: i64) -> u64;
    fn flint_mpn_sqr(out: *mut u64, a: *const u64, len: i64) -> u64;
}

pub fn flint<'a>(a: &'a [u64], b: &'a [u64]) -> Entry<'a> {
    // SAFETY: as for GMP, whose contract these share.
    unsafe {
        if std::ptr::eq(a, b) {
            on_limbs(a, b, |(out, a, _)| {
                _ = flint_mpn_sqr(out.as_mut_ptr(), a.as_ptr(), a.len() as _)
            })
        } else {
            on_limbs(a, b, |(out, a, b)| {
                flint_mpn_mul(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _);
            })
        }
    }
}

fn on_integers<'a, T: Default + 'a>(
    a: &[u64],
    b: &[u64],
    from: fn(&[u64]) -> T,
    limbs: fn(&T) -> Vec<u64>,
) -> Entry<'a>
where
    for<'x> &'x T: std::ops::Mul<Output = T>,
{
    let (x, y) = (from(a), (!std::ptr::eq(a, b)).then(|| from(b)));
    entry(T::default(), move |out| *out = &x * y.as_ref().unwrap_or(&x), limbs)
}

pub fn malachite<'a>(a: &[u64], b: &[u64]) -> Entry<'a> {
    on_integers::<Natural>(a, b, Natural::from_limbs_asc, Natural::to_limbs_asc)
}

pub fn dashu<'a>(a: &[u64], b: &[u64]) -> Entry<'a> {
    on_integers::<dashu_int::UBig>(a, b, dashu_int::UBig::from_words, |x| x.as_words().to_vec())
}

pub fn biguint(limbs: &[u64]) -> num_bigint::BigUint {
    num_bigint::BigUint::new(
        limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect(),
    )
}

pub fn num_bigint<'a>(a: &[u64], b: &[u64]) -> Entry<'a> {
    on_integers::<num_bigint::BigUint>(a, b, biguint, num_bigint::BigUint::to_u64_digits)
}
