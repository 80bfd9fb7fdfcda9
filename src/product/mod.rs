//! Products: the public `Multiplier` and free functions, and the way from a call to its result.
//!
//! A *plan* is plain data that names a method and the scratch that it needs. It depends on the
//! operands' lengths and the settings alone. The *driver* carries a plan out. The scratch is taken
//! between the two, so a failure to get it leaves the output untouched.
//!
//! ```text
//!   mul, square, Multiplier::mul
//!               │
//!   shortcuts::try_tiny and the other try_ functions ──────────► short products, with no plan or heap
//!               │
//!   shortcuts::between_zeros     checks the lengths, and skips the zero limbs at either end
//!               │
//!   Plan::new                    chooses the method, strands for threads, and pieces if memory is short
//!               │
//!   Scratch::get                 reuses the multiplier's scratch, or grows it
//!               │
//!   driver::multiply             once, or once for each strand or pair of pieces:
//!               ├─ Method::Limbs         Toom's and Karatsuba's methods, down to schoolbook
//!               ├─ Method::Fft           driver::by_fft
//!               ├─ Method::Convolution   driver::pipeline, on the NTT
//!               └─ Method::Lattice       driver::lattice, on the paper's recursion
//! ```
//!
//! Only `Algorithm::Auto` takes those shortcuts. A product on the NTT goes on like this:
//!
//! ```text
//!   driver::launch               turns the back end into a type
//!   driver::pipeline             for each prime, calls convolution::Convolution:
//!       ntt::Convolver::load         reads chunks by kronecker::split, and does the top of the tree
//!       ntt::Convolver::multiply     goes down to the leaves, multiplies them, and comes back up
//!   driver::crt                  recovers the coefficients, and kronecker::pack adds them into limbs
//! ```
//!
//! The free functions borrow a multiplier from `per_thread` once they need a plan. `conversions` and
//! `supplied_scratch` are other entrances to the same path. `prepared` keeps one operand's spectra and
//! their plan, and so goes straight to the driver. `sums` does so with all the operands of a sum of products.

mod conversions;
pub mod driver;
pub mod free_functions;
pub mod multiplier;
pub mod per_thread;
pub mod plan;
pub mod prepared;
pub mod shortcuts;
pub mod sums;
mod supplied_scratch;
