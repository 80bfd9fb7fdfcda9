//! Conversions to and from other forms of a number.

mod bytes;
pub mod digits;
mod floats;
pub mod primitives;
mod radix;
mod text;
