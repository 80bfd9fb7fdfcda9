//! Products: the public `Multiplier` and free functions, which make a `plan` and give it to the `driver`.

mod conversions;
pub mod driver;
pub mod free_functions;
pub mod multiplier;
pub mod per_thread;
pub mod plan;
pub mod prepared;
pub mod shortcuts;
mod supplied_scratch;
