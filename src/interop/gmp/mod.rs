//! The library for `LD_PRELOAD`, which speeds up programs that use GMP without rebuilding them.
//!
//! It exports *stand-ins*: functions with the names of GMP's, which the dynamic loader binds in their place. A
//! stand-in computes long results itself, and hands short ones back to the *original*, which is GMP's own function. A
//! process may have loaded several GMPs, so the original depends on who calls. A *route* records it for one range of
//! callers' addresses.
//!
//! ```text
//! caller -> stand-in -> the caller's route -+- short, unusual, or failed here -> the original
//!                                           +- long -> our arithmetic
//! ```
//!
//! | module | its job |
//! | --- | --- |
//! | `products`, `naturals`, `integers` | the stand-ins: for products of limbs, for the other `mpn` functions, for `mpz` |
//! | `stand_in`, `crossovers` | what they all share, and the sizes that they hand back |
//! | `mpz`, `text` | GMP's integers and its allocator; its digits |
//! | `routes`, `search` | remembering routes, and finding an original |
//! | `loader`, `fork_guard` | the dynamic loader, made safe beside `fork` |
//! | `hooks`, `report` | the start and the end of the process |

mod crossovers;
mod fork_guard;
mod hooks;
mod integers;
mod loader;
mod mpz;
mod naturals;
mod products;
mod report;
mod routes;
mod search;
mod stand_in;
mod text;
