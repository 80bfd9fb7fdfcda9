//! FLINT's polynomials as contenders. Each reuses its output, as ours do.

use flint3_sys as flint;
use latticemul_peers::timing::{Entry, entry};

struct Modular(flint::nmod_poly_struct);

impl Modular {
    fn new(coefficients: &[u64], modulus: u64) -> Self {
        let mut poly = std::mem::MaybeUninit::uninit();
        // SAFETY: the first call initialises the polynomial, and FLINT lets its structs be moved.
        unsafe {
            flint::nmod_poly_init(poly.as_mut_ptr(), modulus);
            for (index, &x) in coefficients.iter().enumerate().rev() {
                flint::nmod_poly_set_coeff_ui(poly.as_mut_ptr(), index as _, x);
            }
            Self(poly.assume_init())
        }
    }

    fn coefficients(&self, len: usize) -> Vec<u64> {
        // SAFETY: the polynomial is initialised, and any index may be read.
        (0..len)
            .map(|index| unsafe { flint::nmod_poly_get_coeff_ui(&self.0, index as _) })
            .collect()
    }
}

impl Drop for Modular {
    fn drop(&mut self) {
        // SAFETY: it is initialised, and is not used again.
        unsafe { flint::nmod_poly_clear(&mut self.0) }
    }
}

pub fn product(a: &[u64], b: &[u64], modulus: u64) -> Entry<'static> {
    let len = a.len() + b.len() - 1;
    // SAFETY: all three are initialised, with one modulus.
    let work =
        |[out, a, b]: &mut [Modular; 3]| unsafe { flint::nmod_poly_mul(&mut out.0, &a.0, &b.0) };
    entry([&[], a, b].map(|x| Modular::new(x, modulus)), work, move |[out, ..]| {
        out.coefficients(len)
    })
}

pub fn inverse(a: &[u64], modulus: u64) -> Entry<'static> {
    let len = a.len();
    // SAFETY: both are initialised, with one modulus.
    let work = move |[out, a]: &mut [Modular; 2]| unsafe {
        flint::nmod_poly_inv_series(&mut out.0, &a.0, len as _)
    };
    entry([&[], a].map(|x| Modular::new(x, modulus)), work, move |[out, _]| out.coefficients(len))
}

/// The result is the remainder, and then the quotient.
pub fn division(a: &[u64], b: &[u64], modulus: u64) -> Entry<'static> {
    let lens = [b.len() - 1, a.len() + 1 - b.len()];
    // SAFETY: all four are initialised, with one modulus.
    let work = |[q, r, a, b]: &mut [Modular; 4]| unsafe {
        flint::nmod_poly_divrem(&mut q.0, &mut r.0, &a.0, &b.0)
    };
    let read = move |[q, r, ..]: &[Modular; 4]| {
        [r.coefficients(lens[0]), q.coefficients(lens[1])].concat()
    };
    entry([&[], &[], a, b].map(|x| Modular::new(x, modulus)), work, read)
}

struct Integral(flint::fmpz_poly_struct);

impl Integral {
    /// From coefficients of `width` limbs in two's complement.
    fn new(limbs: &[u64], width: usize) -> Self {
        let (mut poly, mut x) = (std::mem::MaybeUninit::uninit(), 0);
        // SAFETY: the first call initialises the polynomial, 0 is a valid integer, and each chunk has `width` limbs.
        unsafe {
            flint::fmpz_poly_init(poly.as_mut_ptr());
            for (index, limbs) in limbs.chunks_exact(width).enumerate().rev() {
                flint::fmpz_set_signed_ui_array(&mut x, limbs.as_ptr(), width as _);
                flint::fmpz_poly_set_coeff_fmpz(poly.as_mut_ptr(), index as _, &x);
            }
            flint::fmpz_set_si(&mut x, 0);
            Self(poly.assume_init())
        }
    }

    fn limbs(&self, len: usize, width: usize) -> Vec<u64> {
        let mut limbs = vec![0; len * width];
        for (index, out) in limbs.chunks_exact_mut(width).enumerate().take(self.0.length as usize) {
            // SAFETY: the index is below the length, and `out` has `width` limbs.
            unsafe {
                flint::fmpz_get_signed_ui_array(
                    out.as_mut_ptr(),
                    width as _,
                    self.0.coeffs.add(index),
                )
            };
        }
        limbs
    }
}

impl Drop for Integral {
    fn drop(&mut self) {
        // SAFETY: it is initialised, and is not used again.
        unsafe { flint::fmpz_poly_clear(&mut self.0) }
    }
}

pub fn integer_product(a: &[u64], b: &[u64], width: usize, out_width: usize) -> Entry<'static> {
    let len = (a.len() + b.len()) / width - 1;
    // SAFETY: all three are initialised.
    let work =
        |[out, a, b]: &mut [Integral; 3]| unsafe { flint::fmpz_poly_mul(&mut out.0, &a.0, &b.0) };
    entry([&[], a, b].map(|x| Integral::new(x, width)), work, move |[out, ..]| {
        out.limbs(len, out_width)
    })
}
