//! Fast exact multiplication of big integers, on AVX2, AVX-512 and NEON from one portable binary.
//!
//! An integer is a slice of `u64` *limbs*, lowest first. [`mul`] and [`square`] need no set-up:
//!
//! ```
//! let a = vec![u64::MAX; 10_000];
//! let b = vec![3; 500];
//! let mut product = vec![0; a.len() + b.len()];
//! latticemul::mul(&mut product, &a, &b);
//! assert_eq!(product[0], 3u64.wrapping_neg());
//! ```
//!
//! Running time depends on the operands, so nothing here is fit for secrets.
//!
//! # Which call for which job
//!
//! | job | call |
//! | --- | --- |
//! | a product of limbs | [`mul`], [`square`] |
//! | the same on `u32` limbs, or into uninitialised memory | [`mul_u32`], [`mul_uninit`] |
//! | division, roots, powers, gcds, modular powers, primes, to and from text | [`arith`] |
//! | many operations under one modulus | [`modular`] |
//! | products of polynomials, modulo any number or over the integers | [`poly`] |
//! | sums, shifts, and products and quotients by one limb, in place | [`limbs`] |
//! | any of these on num-bigint's types | the `FastOps` trait |
//! | errors in place of panics; threads, a memory limit or a tuning | a [`Multiplier`] |
//! | progress reports, or a way to stop | [`Multiplier::with_observer`] |
//! | one operand in many products | [`Multiplier::prepare`] |
//! | a product with no allocation | [`Multiplier::mul_with_scratch`] |
//! | a DFT or a convolution modulo any odd number | `transform::Transform` |
//!
//! ```
//! use latticemul::arith;
//!
//! let power = arith::pow(&[2], 127)?;
//! let (quotient, remainder) = arith::div_rem(&power, &[1_000_000_007])?;
//! assert_eq!(arith::to_radix(&quotient, 10)?, "170141182269480955845320612798");
//! assert_eq!(remainder, [639_816_142]);
//! # Ok::<(), latticemul::Error>(())
//! ```
//!
//! With num-bigint 0.5:
//!
//! ```
//! # #[cfg(feature = "num-bigint")] {
//! use latticemul::FastOps;
//! use num_bigint::BigUint;
//!
//! let a = BigUint::from(3u8).fast_pow(10_000);
//! assert_eq!(a.fast_mul(&a), &a * &a);
//! # }
//! ```
//!
//! # Features
//!
//! | feature | default | gives |
//! | --- | :---: | --- |
//! | `std` | yes | scratch that each thread keeps; without it, the crate is `no_std` and needs only `alloc` |
//! | `num-bigint` | yes | the `FastOps` trait |
//! | `lattice` | yes | the `transform` module, and Harvey and van der Hoeven's recursion as an [`Algorithm`] |
//! | `direct-ntt` | yes | faster polynomials modulo primes that have roots of unity; `lattice` implies it |
//! | `rayon` | | `Multiplier::with_threads` |
//! | `cli`, `capi`, `gmp-preload` | | the `latticemul` command, the C library, and stand-ins for GMP's functions |
//!
//! # Threads
//!
//! The crate starts no thread unless it is asked to. A [`Multiplier`] that is allowed more than one takes
//! them from the rayon pool that the call is made in, or else from the global pool. Only products of
//! many thousand limbs use them, and results never change.
//!
//! ```
//! # #[cfg(feature = "rayon")] {
//! let mut multiplier = latticemul::Multiplier::new().with_threads(2);
//! let a = vec![5; 50_000];
//! let mut square = vec![0; 100_000];
//! multiplier.square(&mut square, &a)?;
//! assert_eq!(square[0], 25);
//! # }
//! # Ok::<(), latticemul::Error>(())
//! ```
//!
//! # Memory
//!
//! A long product needs scratch memory of up to 4.5 times its own size. A [`Multiplier`] keeps that for
//! its next call. The free functions keep up to 128 MiB for each thread, until [`release_scratch`]. On
//! Linux they keep more too, but only until the system needs it. A limit of 1.5 times the product's
//! size can always be met, at a cost in time:
//!
//! ```
//! let a = vec![5; 20_000];
//! let mut square = vec![0; 40_000];
//! let limit = size_of_val(&square[..]) * 3 / 2;
//! let mut multiplier = latticemul::Multiplier::new().with_memory_limit(limit);
//! assert!(multiplier.plan(a.len(), a.len())?.scratch_bytes() <= limit as u64);
//! multiplier.square(&mut square, &a)?;
//! # Ok::<(), latticemul::Error>(())
//! ```
//!
//! # Errors
//!
//! The free products panic on a wrong output length, or when memory runs out. A [`Multiplier`] and
//! [`arith`] return an [`Error`] that names the cause. Unless an observer has stopped the work, the output is then
//! untouched. The multiplier still works. Only the `lattice` feature's small tables abort if they cannot be allocated.
//!
//! ```
//! use latticemul::{Error, Multiplier};
//!
//! let mut too_short = [0; 2];
//! let error = Multiplier::new().mul(&mut too_short, &[1, 2], &[3]).unwrap_err();
//! assert!(matches!(error, Error::OutputLength { expected: 3, .. }));
//! ```
//!
//! # Tuning
//!
//! The best [`Backend`] for the CPU is chosen at run time. The lengths at which one method takes over
//! from another come from a [`Tuning`], which `latticemul tune` measures for your CPU and writes to a
//! file. Give that to a multiplier, or build with `LATTICEMUL_TUNING=FILE` so that the free functions get
//! it too. No tuning changes a result.
//!
//! ```
//! use latticemul::{Multiplier, Tuning};
//!
//! let file = "version = 1\n[avx2]\nntt_from = 150\nend";
//! let tuning: Tuning = file.parse()?;
//! let multiplier = Multiplier::new().with_tuning(&tuning);
//! println!("{}", multiplier.plan(200, 200)?);
//! # Ok::<(), latticemul::Error>(())
//! ```

#![cfg_attr(not(all(test, latticemul_tests_only)), no_std)]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod arith;
mod base;
mod convolution;
mod fft;
#[cfg(feature = "unstable-internals")]
#[doc(hidden)]
pub mod internals;
mod interop;
mod kronecker;
pub mod limbs;
mod ntt;
pub mod poly;
mod product;
mod runtime;
#[cfg_attr(not(feature = "lattice"), allow(dead_code, unused_imports))]
mod simd;
#[cfg(feature = "lattice")]
mod theta;
#[cfg(feature = "lattice")]
pub mod transform;
mod word_poly;

#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;
#[cfg(all(test, latticemul_tests_only))]
#[path = "../tests/one_program/mod.rs"]
mod one_program;
#[cfg(all(test, latticemul_tests_only))]
extern crate self as latticemul;

pub mod modular {
    //! Arithmetic under one modulus, whose constants are worked out once.
    //!
    //! A [`Modulus`] may be any number but zero. Its [`Residue`]s stay in the kernels' own form until they are written out.
    //! Moduli `k 2^n + c`, where `k` and `c` fit a limb, are recognised, and are reduced by shifts and sums.
    //!
    //! With `std`, a loop of sums, products, squares and powers allocates nothing after its first turn, and nor do inverses
    //! modulo up to 64 limbs. Without it, use the methods of a [`Multiplier`](crate::Multiplier), which keeps the scratch.
    //!
    //! Any call can fail as those of [`arith`](crate::arith) do. Nothing is constant-time, so none is for secrets.

    pub use crate::arith::modular::{Modulus, Residue};
}

pub use base::{backend::Backend, error::Error, tuning::Tuning};
#[cfg(feature = "num-bigint")]
pub use interop::bigint::FastOps;
pub use product::free_functions::{mul, mul_u32, mul_uninit, release_scratch, square};
pub use product::plan::{Algorithm, Plan};
pub use product::{multiplier::Multiplier, prepared::Prepared};
pub use runtime::observer::Progress;
