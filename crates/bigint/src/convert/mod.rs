//! Conversions to and from other forms of a number.

mod bit_fields;
mod bytes;
pub mod digits;
mod floats;
pub mod primitives;
mod radix;
mod text;
