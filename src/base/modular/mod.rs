//! Word-size number theory: plain modular arithmetic, the primes of the NTT, and their tables.

pub mod direct;
pub mod primes;
pub mod tables;
pub mod word;
