//! Products of integers: the public `Multiplier` and free functions, and the way from a call to its result.
//!
//! A *plan* is plain data that names a method and the scratch that it needs. It depends on the operands' lengths and the
//! settings alone. The *driver* carries a plan out. The scratch is taken between the two, so a failure to get it leaves
//! the output untouched.
//!
//! ```text
//!   mul, square, Multiplier::mul, and the C library
//!               │
//!   shortcuts::try_tiny, try_short ────────────► short products, with no plan or heap
//!               │
//!   shortcuts::between_zeros     checks the lengths, and skips the zero limbs at either end
//!               │
//!   Plan::new                    chooses the method, ranges for threads, and pieces if memory is short
//!               │
//!   Workspace::with_scratch      reuses the multiplier's scratch, or grows it
//!               │
//!   driver::multiply             once, or once for each range or pair of pieces:
//!               ├─ Method::Limbs         Toom's and Karatsuba's methods, down to schoolbook
//!               ├─ Method::Convolution   integers, which is a client of the engine in `convolution`
//!               └─ Method::Lattice       driver::lattice, on the paper's recursion
//! ```
//!
//! Only `Algorithm::Auto` takes those shortcuts. The free functions borrow a multiplier from `per_thread` once they need
//! a plan. `conversions` and `supplied_scratch` are other entrances to the same path. `prepared` keeps one operand's
//! spectrum and its plan, and so goes straight to `integers`. `sums` does so with all the operands of a sum of products.
//! Both take that memory out of the workspace's budget, through a `reservation`. `wrapped` has the products by a prepared
//! operand that division needs.

mod conversions;
pub mod driver;
pub mod free_functions;
pub mod integers;
pub mod multiplier;
pub mod per_thread;
pub mod plan;
pub mod prepared;
pub mod reservation;
pub mod shortcuts;
pub mod sums;
mod supplied_scratch;
mod wrapped;
