//! The native part of the Python package. `python/latticemul/` has the rest, and `_native.pyi` there has these signatures.
//!
//! ```text
//!  mpz, mpq, functions, mpmath, convolve     what Python sees; `slots` has shortcuts for the first
//!  operators                                 which arithmetic two objects take, and what type results
//!  objects                                   the two classes' data, and other objects as numbers; `allocation` makes an `mpz`
//!  results                                   plain objects, for which memory running out is an error
//!  int, ratio                                signed numbers, for which memory running out is an error
//!  engine                                    the way to latticemul: the GIL, Ctrl-C and threads
//! ```
//!
//! latticemul-bigint would abort where memory runs out, so `int` stands on latticemul itself.

mod allocation;
mod convolve;
mod engine;
mod functions;
mod int;
mod mpmath;
mod mpq;
mod mpz;
mod objects;
mod operators;
mod ratio;
mod results;
mod slots;

#[pyo3::pymodule(module = "latticemul")]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::convolve::convolve;
    #[pymodule_export]
    use super::engine::{release_scratch, set_threads};
    #[pymodule_export]
    use super::functions::{
        bit_length, bit_scan0, bit_scan1, comb, digits, fac, fib, gcd, gcdext, invert, iroot_rem,
        is_power, is_probab_prime, is_square, isqrt, isqrt_rem, kronecker, lcm, lucas, next_prime,
        powmod, primorial,
    };
    #[pymodule_export]
    use super::mpmath::{_mpmath_create, _mpmath_normalize};
    #[pymodule_export]
    use super::objects::{Mpq, Mpz};

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        super::allocation::install(module.py())?;
        super::slots::install(module.py());
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
