//! Products of polynomials whose coefficients are machine words: the engine's second client.
//!
//! ```text
//!             ┌─ schoolbook ─────────────────────┐
//!  operands ──┼─ the direct NTT ─────────────────┼──► Results ──► Destination ──► output
//!             └─ the engine's FFT or NTT ────────┘
//! ```
//!
//! Each method offers the product's coefficients as [`Results`](destination::Results), from any index on. The
//! [`Destination`] takes the [`Window`] that the caller wants, and adds up whatever overlaps there. So low, middle and
//! cyclic products, slices and pieces need no code of their own in any method.
//!
//! The public `poly` module checks its callers' arguments and then comes here. So does `Transform`, for one-word moduli.

mod destination;
mod direct;
mod driver;
mod norms;
mod operand;
mod plan;
mod results;
mod ring;
mod schoolbook;
mod slices;
mod two_digits;

pub use destination::{Destination, Window};
pub use direct::Work;
pub use driver::Driver;
pub use plan::Plan;
pub use ring::{CoefficientRing, WordModulus};
pub use slices::{Slice, SliceMut};
#[cfg(feature = "lattice")]
pub use {
    destination::Placement,
    direct::{DirectPlan, Moduli, OwnModulus, Step},
};
