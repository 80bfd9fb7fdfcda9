//! What the kernels run on: the generated tables, scratch memory and threads.

pub mod scratch;
pub mod tables;
pub mod workers;
