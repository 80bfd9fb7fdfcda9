//! The stand-ins for GMP's functions on integers. A GMP that was linked with `-Bsymbolic-functions` calls its own
//! functions on limbs directly, so only these can catch the work.
//!
//! Any output may be an operand. Zero divisors, exponents below 1 and roots of negative numbers all measure below 1,
//! and so go back to GMP, which raises its own errors. The functions give `None` to hand a call back.

use super::crossovers::has_few_steps;
use super::mpz::{self, Allocator, Mpz, assign, assign_if_any, len, parts};
use super::stand_in::{Call, stand_ins};
use super::{products, text};
use crate::arith::divide::div_rem;
use crate::arith::gcd::{self, Signed};
use crate::arith::modular::pow_mod;
use crate::arith::natural::{negated, padded, trimmed};
use crate::arith::sqrt::sqrt_rem;
use crate::interop::foreign;
use crate::limbs::{add_limb, without_leading_zeros};
use core::ffi::{c_char, c_int, c_long, c_ulong};
use core::ptr::null_mut;

type In = *const Mpz;
type Out = *mut Mpz;

stand_ins! {
    // These take the crossover for squares, which is the later one, since any of their products may be a square.
    fn __gmpz_mul(out: Out, a: In, b: In) -> (),
    len(a).min(len(b)), from square in Six, |caller| mul(caller, out, a, b);
    fn __gmpz_addmul(out: Out, a: In, b: In) -> (),
    len(a).min(len(b)), from square in Six, |caller| add_product(caller, out, a, b, false);
    fn __gmpz_submul(out: Out, a: In, b: In) -> (),
    len(a).min(len(b)), from square in Six, |caller| add_product(caller, out, a, b, true);

    fn __gmpz_tdiv_qr(q: Out, r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [q, r], a, d, Rounding::TowardZero);
    fn __gmpz_fdiv_qr(q: Out, r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [q, r], a, d, Rounding::Down);
    fn __gmpz_cdiv_qr(q: Out, r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [q, r], a, d, Rounding::Up);
    fn __gmpz_tdiv_r(r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [null_mut(), r], a, d, Rounding::TowardZero);
    fn __gmpz_fdiv_r(r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [null_mut(), r], a, d, Rounding::Down);
    fn __gmpz_cdiv_r(r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [null_mut(), r], a, d, Rounding::Up);
    fn __gmpz_mod(r: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [null_mut(), r], a, d, Rounding::Euclid);
    fn __gmpz_fdiv_q(q: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [q, null_mut()], a, d, Rounding::Down);
    fn __gmpz_cdiv_q(q: Out, a: In, d: In) -> (),
    shorter_side(a, d), from division in Six, |caller| divide(caller, [q, null_mut()], a, d, Rounding::Up);
    fn __gmpz_tdiv_q(q: Out, a: In, d: In) -> (),
    shorter_side(a, d), from quotient in Six, |caller| divide(caller, [q, null_mut()], a, d, Rounding::TowardZero);
    fn __gmpz_divexact(q: Out, a: In, d: In) -> (),
    shorter_side(a, d), from quotient in Six, |caller| divide(caller, [q, null_mut()], a, d, Rounding::TowardZero);

    fn __gmpz_sqrt(root: Out, a: In) -> (),
    c_long::from((*a).size), from square_root in Six,
    |caller| square_root(caller, [root, null_mut()], a);
    fn __gmpz_sqrtrem(root: Out, remainder: Out, a: In) -> (),
    c_long::from((*a).size), from square_root in Six,
    |caller| square_root(caller, [root, remainder], a);

    fn __gmpz_get_str(out: *mut c_char, base: c_int, a: In) -> *mut c_char,
    len(a), from writing in Six, |caller| text::get(caller, out, base, a);
    fn __gmpz_out_str(stream: *mut libc::FILE, base: c_int, a: In) -> usize,
    len(a), from writing in Six, |_| text::print(stream, base, a);
    // A limb holds about 19 decimal digits.
    fn __gmpz_set_str(out: Out, digits: *const c_char, base: c_int) -> c_int,
    libc::strlen(digits).div_ceil(19) as c_long, from reading in Six,
    |caller| text::set(caller, out, digits, base);

    fn __gmpz_gcd(out: Out, a: In, b: In) -> (),
    len(a).min(len(b)), from gcd in Six,
    |caller| unless_few_steps(a, b, || {
        assign(caller, [out], |multiplier| Ok([gcd::gcd(multiplier, parts(a).0, parts(b).0)?.into()]))
    });
    fn __gmpz_gcdext(gcd: Out, s: Out, t: Out, a: In, b: In) -> (),
    len(a).min(len(b)), from gcd in Six,
    |caller| unless_few_steps(a, b, || extended_gcd(caller, [gcd, s, t], a, b));
    fn __gmpz_invert(out: Out, a: In, modulus: In) -> c_int,
    len(a).min(len(modulus)), from gcd in Six,
    |caller| unless_few_steps(a, modulus, || invert(caller, out, a, modulus));

    fn __gmpz_powm(out: Out, base: In, exponent: In, modulus: In) -> (),
    if (*exponent).size > 0 { len(modulus) } else { 0 }, from power in Six,
    |caller| power(caller, out, base, exponent, modulus);
    // The size is at most half the unreduced power, as no operand of a product is longer. So exponents 0 and 1 go back.
    fn __gmpz_powm_ui(out: Out, base: In, exponent: c_ulong, modulus: In) -> (),
    len(modulus).min(len(base).saturating_mul((exponent / 2) as c_long)),
    from power in Six,
    |caller| power(caller, out, base, &Mpz { allocated: 0, size: 1, limbs: &mut { exponent } }, modulus);
}

/// Hands back a short pair that looks to take very few steps, since GMP is then done before we have set up.
///
/// # Safety
///
/// The integers are initialised.
#[inline(always)]
unsafe fn unless_few_steps<R>(a: In, b: In, ours: impl FnOnce() -> Option<R>) -> Option<R> {
    // SAFETY: the caller's contract, and the slices end before anything is written.
    let has_few_steps = unsafe { has_few_steps(parts(a).0, parts(b).0) };
    if has_few_steps { None } else { ours() }
}

/// The limbs in the shorter of the divisor and the quotient.
///
/// # Safety
///
/// Every integer is initialised, for this and each function below.
#[inline(always)]
unsafe fn shorter_side(a: In, d: In) -> c_long {
    // SAFETY: the caller's contract.
    unsafe { len(d).min(len(a) - len(d) + 1) }
}

unsafe fn mul(caller: Call, out: Out, a: In, b: In) -> Option<()> {
    // SAFETY: the integers are initialised. The slices are taken after the output has grown, and the product
    // goes straight to the output only where that shares no limb with them.
    unsafe {
        let is_negative = ((*a).size < 0) != ((*b).size < 0);
        let product_len = c_int::try_from(len(a) + len(b)).ok()?;
        let shares_limbs = |x: In| {
            (*x).limbs < (*out).limbs.add((*out).allocated as usize)
                && (*out).limbs < (*x).limbs.add(len(x) as usize)
        };
        // Another integer's view of the output's limbs would not survive their growing.
        if [a, b].into_iter().any(|x| x != out && shares_limbs(x)) {
            return None;
        }
        Allocator::of(caller)?.reserve(out, product_len);
        if a == out || b == out {
            let to = (*out).limbs;
            let write =
                |product: &mut [u64]| to.copy_from_nonoverlapping(product.as_ptr(), product.len());
            foreign::with_product(|| [parts(a).0, parts(b).0], write).ok()?;
            products::count(product_len as usize);
        } else {
            products::mul((*out).limbs, parts(a).0, parts(b).0)?;
        }
        let len = product_len - c_int::from((*out).limbs.add(product_len as usize - 1).read() == 0);
        (*out).size = if is_negative { -len } else { len };
        Some(())
    }
}

/// The product is lent to GMP's own sum, as an integer that it only reads.
unsafe fn add_product(caller: Call, out: Out, a: In, b: In, is_subtracted: bool) -> Option<()> {
    // SAFETY: the integers are initialised, that is the signature of `mpz_add`, and the product outlasts the call.
    unsafe {
        let add = core::mem::transmute::<*const (), Option<unsafe extern "C" fn(Out, In, In)>>(
            caller.helper(&mpz::ADD),
        )?;
        let is_negative = ((*a).size < 0) ^ ((*b).size < 0) ^ is_subtracted;
        c_int::try_from(len(a) + len(b)).ok()?;
        foreign::with_product(
            || [parts(a).0, parts(b).0],
            |product| {
                let len = without_leading_zeros(product).len() as c_int;
                let size = if is_negative { -len } else { len };
                products::count(product.len());
                add(out, out, &Mpz { allocated: 0, size, limbs: product.as_mut_ptr() });
            },
        )
        .ok()
    }
}

#[derive(Clone, Copy)]
enum Rounding {
    TowardZero,
    Down,
    Up,
    /// Whichever way leaves a remainder that is not negative.
    Euclid,
}

unsafe fn divide(caller: Call, outputs: [Out; 2], a: In, d: In, rounding: Rounding) -> Option<()> {
    // SAFETY: the integers are initialised, and the slices end with the work.
    unsafe {
        assign(caller, outputs, |multiplier| {
            let (a, a_is_negative) = parts(a);
            let (d, d_is_negative) = parts(d);
            let (quotient, remainder) = div_rem(multiplier, a, d)?;
            let is_negative = a_is_negative != d_is_negative;
            let signed = |size, is_negative| Signed::from(size).negated_if(is_negative);
            let rounds_away = match rounding {
                Rounding::TowardZero => false,
                Rounding::Down => is_negative,
                Rounding::Up => !is_negative,
                Rounding::Euclid => a_is_negative,
            };
            if !rounds_away || remainder.is_empty() {
                return Ok([signed(quotient, is_negative), signed(remainder, a_is_negative)]);
            }
            let mut quotient = padded(&quotient, quotient.len() + 1)?;
            add_limb(&mut quotient, 1);
            Ok([
                signed(trimmed(quotient), is_negative),
                signed(negated(remainder, d)?, !a_is_negative),
            ])
        })
    }
}

unsafe fn square_root(caller: Call, outputs: [Out; 2], a: In) -> Option<()> {
    // SAFETY: the integers are initialised, and the slice ends with the work.
    unsafe {
        assign(caller, outputs, |multiplier| {
            let (root, remainder) = sqrt_rem(multiplier, parts(a).0)?;
            Ok([root.into(), remainder.into()])
        })
    }
}

unsafe fn extended_gcd(caller: Call, outputs: [Out; 3], a: In, b: In) -> Option<()> {
    // SAFETY: the integers are initialised, and the slices end with the work.
    unsafe {
        assign(caller, outputs, |multiplier| {
            let (a, a_is_negative) = parts(a);
            let (b, b_is_negative) = parts(b);
            let (gcd, s, t) = if outputs[2].is_null() {
                let (gcd, s) = gcd::gcd_and_cofactor(multiplier, a, b)?;
                (gcd, s, Signed::default())
            } else {
                gcd::extended_gcd(multiplier, a, b)?
            };
            Ok([gcd.into(), s.negated_if(a_is_negative), t.negated_if(b_is_negative)])
        })
    }
}

unsafe fn invert(caller: Call, out: Out, a: In, modulus: In) -> Option<c_int> {
    // SAFETY: the integers are initialised, and the slices end with the work.
    unsafe {
        // Versions of GMP differ on a modulus of 1.
        if parts(modulus).0 == [1] {
            return None;
        }
        let exists = assign_if_any(caller, [out], |multiplier| {
            let (a, is_negative) = parts(a);
            let modulus = parts(modulus).0;
            let Some(inverse) = gcd::inverse_mod(multiplier, a, modulus)? else { return Ok(None) };
            Ok(Some([if is_negative { negated(inverse, modulus)? } else { inverse }.into()]))
        })?;
        Some(exists.into())
    }
}

/// The exponent is above zero.
unsafe fn power(caller: Call, out: Out, base: In, exponent: In, modulus: In) -> Option<()> {
    // SAFETY: the integers are initialised, and the slices end with the work.
    unsafe {
        // Trivial powers go back, since GMP's shortcuts finish before we have set up.
        let modulus_len = len(modulus) as u64;
        match (parts(base).0, parts(exponent).0) {
            ([], _) | (_, [1]) => return None,
            ([2], &[exponent]) if exponent < 64 * modulus_len => return None,
            _ => {}
        }
        assign(caller, [out], |multiplier| {
            let (base, is_negative) = parts(base);
            let [exponent, modulus] = [exponent, modulus].map(|integer| parts(integer).0);
            let power = pow_mod(multiplier, base, exponent, modulus)?;
            let is_negative = is_negative && exponent[0] % 2 == 1;
            Ok([if is_negative { negated(power, modulus)? } else { power }.into()])
        })
    }
}
