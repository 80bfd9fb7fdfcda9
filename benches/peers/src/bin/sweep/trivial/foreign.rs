//! The C library and the stand-ins for GMP, each against the GMP that is linked into this program. Both sides write to
//! outputs that they keep.

use super::cases::{Case, Operation};
use gmp_mpfr_sys::gmp::{self, mpz_t};
use latticemul_peers::timing::{Entry, entry};
use rug::Integer;
use std::ffi::{CString, c_char, c_int, c_void};
use std::mem::transmute_copy;

/// The function of this name in the process's shared libraries. Panics if there is none.
///
/// # Safety
///
/// `F` is a pointer to a function of its signature.
unsafe fn shared<F>(name: &str) -> F {
    unsafe extern "C" {
        fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
    }
    let c_name = CString::new(name).unwrap();
    // SAFETY: the name is a C string, and a null handle is the global scope.
    let address = unsafe { dlsym(std::ptr::null_mut(), c_name.as_ptr()) };
    assert!(!address.is_null(), "{name} is not loaded: run benches/trivial");
    // SAFETY: the caller's contract.
    unsafe { transmute_copy(&address) }
}

type Out = *mut mpz_t;
type In = *const mpz_t;

/// A new integer with the inverse, or with zero if there is none.
pub fn gmp_inverse(a: &Integer, modulus: &Integer) -> Integer {
    let mut inverse = Integer::new();
    // SAFETY: the integers are initialised.
    unsafe { gmp::mpz_invert(inverse.as_raw_mut(), a.as_raw(), modulus.as_raw()) };
    inverse
}

/// GMP's function for the case: this program's own, or the one that a preloaded program reaches.
fn by_gmp(case: &Case, is_preloaded: bool) -> Entry<'_> {
    let [a, b, c] = case.operands.each_ref().map(Integer::as_raw);
    // `mpz_get_str` may ask for two bytes more than it uses.
    let mut text = format!("{}\0\0\0", case.operands[0]).into_bytes();
    let read =
        |outputs: &[Integer; 3]| outputs.iter().flat_map(Integer::as_limbs).copied().collect();
    /// Calls the function, with the pattern bound to pointers to the three outputs.
    macro_rules! call {
        ($name:ident($($type:ty),*) $(-> $output:ty)?, $outputs:pat => $arguments:tt) => {{
            let function: unsafe extern "C" fn($($type),*) $(-> $output)? = if is_preloaded {
                // SAFETY: the other branch shows that this is the signature.
                unsafe { shared(concat!("__g", stringify!($name))) }
            } else {
                gmp::$name
            };
            let work = move |outputs: &mut [Integer; 3]| {
                let $outputs = outputs.each_mut().map(Integer::as_raw_mut);
                // SAFETY: the integers are initialised, no divisor is zero, and the text has room for its number.
                unsafe { function $arguments };
            };
            entry(Default::default(), work, read)
        }};
    }
    match case.operation {
        Operation::Mul => call!(mpz_mul(Out, In, In), [x, ..] => (x, a, b)),
        Operation::DivRem => call!(mpz_tdiv_qr(Out, Out, In, In), [x, y, _] => (x, y, a, b)),
        Operation::Sqrt => call!(mpz_sqrtrem(Out, Out, In), [x, y, _] => (x, y, a)),
        Operation::Write => {
            call!(mpz_get_str(*mut c_char, c_int, In) -> *mut c_char, _ => (text.as_mut_ptr().cast(), 10, a))
        }
        Operation::Read => {
            call!(mpz_set_str(Out, *const c_char, c_int) -> c_int, [x, ..] => (x, text.as_ptr().cast(), 10))
        }
        Operation::Gcd => call!(mpz_gcd(Out, In, In), [x, ..] => (x, a, b)),
        Operation::ExtendedGcd => {
            call!(mpz_gcdext(Out, Out, Out, In, In), [x, y, z] => (x, y, z, a, b))
        }
        Operation::Inverse => call!(mpz_invert(Out, In, In) -> c_int, [x, ..] => (x, a, b)),
        Operation::PowMod => call!(mpz_powm(Out, In, In, In), [x, ..] => (x, a, b, c)),
        Operation::Root(degree) => {
            call!(mpz_rootrem(Out, Out, In, u64), [x, y, _] => (x, y, a, degree.into()))
        }
        Operation::Pow(exponent) => {
            call!(mpz_pow_ui(Out, In, u64), [x, ..] => (x, a, exponent.into()))
        }
        Operation::Factorial(n) => call!(mpz_fac_ui(Out, u64), [x, ..] => (x, n.into())),
    }
}

pub fn through_preload(case: &Case) -> Option<[Entry<'_>; 2]> {
    // SAFETY: the function is only looked for.
    unsafe { shared::<unsafe extern "C" fn() -> u64>("latticemul_preload_count") };
    Some([by_gmp(case, true), by_gmp(case, false)])
}

/// The header's `latticemul_result`.
#[repr(C)]
struct Output {
    limbs: *mut u64,
    capacity: usize,
    len: usize,
    is_negative: c_int,
}

/// `None` if the C library has no function for the case.
pub fn through_c(case: &Case) -> Option<[Entry<'_>; 2]> {
    type Outputs = ([Output; 3], [Vec<u64>; 3]);
    let [(a, a_len), (b, b_len), (c, c_len)] =
        case.operands.each_ref().map(|x| (x.as_limbs().as_ptr(), x.as_limbs().len()));
    let capacity = a_len + b_len + c_len + 1;
    let mut limbs = [(); 3].map(|()| vec![0; capacity]);
    let outputs = limbs.each_mut().map(|limbs| Output {
        limbs: limbs.as_mut_ptr(),
        capacity,
        len: 0,
        is_negative: 0,
    });
    let read = |(outputs, limbs): &Outputs| {
        outputs
            .iter()
            .zip(limbs)
            .flat_map(|(output, limbs)| &limbs[..output.len])
            .copied()
            .collect()
    };
    /// As in `by_gmp`.
    macro_rules! call {
        ($name:literal($($type:ty),*), $outputs:pat => $arguments:tt) => {{
            // SAFETY: that is the signature in the header.
            let function: unsafe extern "C" fn($($type),*) -> c_int = unsafe { shared($name) };
            let work = move |(outputs, _): &mut Outputs| {
                let $outputs = outputs.each_mut();
                // SAFETY: each operand has its length, and each output its capacity.
                unsafe { function $arguments };
            };
            entry((outputs, limbs), work, read)
        }};
    }
    type To = *mut Output;
    type From = *const u64;
    let ours = match case.operation {
        Operation::Gcd => {
            call!("latticemul_gcd"(To, From, usize, From, usize), [x, ..] => (x, a, a_len, b, b_len))
        }
        Operation::ExtendedGcd => call!(
            "latticemul_extended_gcd"(To, To, To, From, usize, From, usize),
            [x, y, z] => (x, y, z, a, a_len, b, b_len)
        ),
        Operation::Inverse => {
            call!("latticemul_inverse_mod"(To, From, usize, From, usize), [x, ..] => (x, a, a_len, b, b_len))
        }
        Operation::PowMod => call!(
            "latticemul_pow_mod"(To, From, usize, From, usize, From, usize),
            [x, ..] => (x, a, a_len, b, b_len, c, c_len)
        ),
        Operation::Root(degree) => {
            call!("latticemul_root_rem"(To, To, From, usize, u32), [x, y, _] => (x, y, a, a_len, degree))
        }
        Operation::Factorial(n) => call!("latticemul_factorial"(To, u64), [x, ..] => (x, n.into())),
        _ => return None,
    };
    Some([ours, by_gmp(case, false)])
}
