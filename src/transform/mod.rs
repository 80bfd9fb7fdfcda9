//! The seam between the driver and the transform: whole convolutions modulo one prime.
//!
//! The driver never sees transformed values, so the base case is free to fuse its passes, to stop
//! short of the last layers and to skip bit reversal.

mod convolution;

pub(crate) use convolution::{BaseCase, Convolution, Second};
