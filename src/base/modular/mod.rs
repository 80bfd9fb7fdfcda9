//! Word-size number theory. `build.rs` compiles this folder too, so it imports nothing but `core`.

pub mod primes;
pub mod tables;
pub mod word;
