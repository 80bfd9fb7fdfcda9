//! GMP's integers, and writing to them through the caller's own GMP, which has the program's allocation functions.

use super::crossovers::NEVER;
use super::routes::Routes;
use super::stand_in::Call;
use crate::arith::gcd::Signed;
use crate::base::error::Error;
use crate::interop::foreign;
use crate::product::multiplier::Multiplier;
use core::ffi::{c_int, c_long, c_void};
use core::mem::transmute;
use core::{ptr, slice};

/// An `mpz_t`, as GMP's manual describes it under "Integer Internals".
#[repr(C)]
pub struct Mpz {
    pub allocated: c_int,
    /// The limbs in use, with the integer's sign.
    pub size: c_int,
    pub limbs: *mut u64,
}

// These functions have no stand-ins. Their routes only lead to them.
static REALLOCATE: Routes = Routes::new("__gmpz_realloc\0", |_| NEVER);
static GET_MEMORY_FUNCTIONS: Routes = Routes::new("__gmp_get_memory_functions\0", |_| NEVER);
pub static ADD: Routes = Routes::new("__gmpz_add\0", |_| NEVER);
pub static ROUTES: &[&Routes] = &[&REALLOCATE, &GET_MEMORY_FUNCTIONS, &ADD];

/// The limbs in use.
///
/// # Safety
///
/// `integer` is initialised.
#[inline(always)]
pub unsafe fn len(integer: *const Mpz) -> c_long {
    // SAFETY: the caller's contract.
    c_long::from(unsafe { (*integer).size }).abs()
}

/// The limbs of an integer, and whether it is negative.
///
/// # Safety
///
/// `integer` is initialised, and does not change while the slice is in use.
#[inline]
pub unsafe fn parts<'a>(integer: *const Mpz) -> (&'a [u64], bool) {
    // SAFETY: the caller's contract. GMP keeps the pointer valid even for zero.
    unsafe { (slice::from_raw_parts((*integer).limbs, len(integer) as usize), (*integer).size < 0) }
}

/// A program's allocator may throw. Declaring that makes the stand-in abort, where it would otherwise be undefined.
type Reallocate = unsafe extern "C-unwind" fn(*mut Mpz, c_long) -> *mut c_void;

/// The allocator of the GMP that a call was meant for.
#[derive(Clone, Copy)]
pub struct Allocator(Reallocate);

impl Allocator {
    /// `None` if the caller's GMP lacks the function, or there is none.
    pub fn of(caller: Call) -> Option<Self> {
        // SAFETY: this is the signature of `_mpz_realloc`.
        unsafe { transmute::<*const (), Option<Reallocate>>(caller.helper(&REALLOCATE)) }.map(Self)
    }

    /// Gives `integer` room for `len` limbs, and keeps its value. GMP and PARI pass integers whose limbs are on
    /// a stack, and must never be reallocated. So `len` must be no more than the original would ask for.
    ///
    /// # Safety
    ///
    /// `integer` is initialised, and no slice of its limbs is in use.
    pub unsafe fn reserve(self, integer: *mut Mpz, len: c_int) {
        // SAFETY: the caller's contract.
        unsafe {
            if (*integer).allocated < len {
                (self.0)(integer, len.into());
            }
        }
    }
}

/// It may throw, as [`Reallocate`] may.
type Allocate = unsafe extern "C-unwind" fn(usize) -> *mut u8;

/// The function with which `caller`'s GMP allocates now, if it has a GMP.
pub fn allocation_function(caller: Call) -> Option<Allocate> {
    type Get = unsafe extern "C" fn(*mut Option<Allocate>, *mut c_void, *mut c_void);
    let mut allocate = None;
    // SAFETY: this is the signature of `mp_get_memory_functions`, which skips the pointers that are null.
    unsafe {
        let get = transmute::<*const (), Option<Get>>(caller.helper(&GET_MEMORY_FUNCTIONS))?;
        get(&mut allocate, ptr::null_mut(), ptr::null_mut());
    }
    allocate
}

/// Runs `work`, and writes its results to those of `outputs` that are not null. Returns `None`, with nothing written,
/// if the call must go back to GMP. Returns `Some(false)`, likewise, if `work` finds that there is no result.
///
/// # Safety
///
/// The outputs are initialised or null. They may be operands of `work`, which is done with those before any is written.
pub unsafe fn assign_if_any<const N: usize>(
    caller: Call,
    outputs: [*mut Mpz; N],
    work: impl FnOnce(&mut Multiplier) -> Result<Option<[Signed; N]>, Error>,
) -> Option<bool> {
    let allocator = Allocator::of(caller)?;
    let deliver = |results: Option<[Signed; N]>| {
        let Some(results) = results else { return Some(false) };
        if results.iter().any(|result| c_int::try_from(result.size.len()).is_err()) {
            return None;
        }
        for (Signed { size: limbs, is_negative }, output) in
            results.iter().zip(outputs).filter(|(_, output)| !output.is_null())
        {
            let len = limbs.len() as c_int;
            // SAFETY: the caller's contract. The output has room before it is written, and the result is our
            // own memory.
            unsafe {
                allocator.reserve(output, len);
                (*output).limbs.copy_from_nonoverlapping(limbs.as_ptr(), limbs.len());
                (*output).size = if *is_negative { -len } else { len };
            }
        }
        Some(true)
    };
    foreign::compute(work, deliver).ok()?
}

/// As [`assign_if_any`], where there is always a result.
///
/// # Safety
///
/// The same.
pub unsafe fn assign<const N: usize>(
    caller: Call,
    outputs: [*mut Mpz; N],
    work: impl FnOnce(&mut Multiplier) -> Result<[Signed; N], Error>,
) -> Option<()> {
    // SAFETY: the contract is the same.
    unsafe { assign_if_any(caller, outputs, |multiplier| work(multiplier).map(Some)) }.map(drop)
}
