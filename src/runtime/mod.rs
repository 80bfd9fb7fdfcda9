//! What the kernels run on: the CPU, the generated tables, scratch memory and threads.

pub mod cpu;
mod pages;
pub mod scratch;
pub mod tables;
pub mod workers;
