//! The engine: exact convolutions by the FFT or the NTT, for any client that can supply and take coefficients.
//!
//! ```text
//!  Request ───► Plans
//!                │ runs a Task
//!  Source ───► Spectrum ───► products and sums of spectra ───► inverse transform ───► Sink
//! ```
//!
//! A client says what it multiplies in a [`Request`], and [`Plans::choose`] picks the transform and its sizes. The client
//! then takes [`Plan::scratch_words`] from its workspace, and runs [`Task`]s on a [`Source`] and a [`Sink`] of its own.
//! The engine allocates nothing.
//!
//! `product::integers` is the client for integers. `tests::words` is a short one for polynomials of words, and the
//! example to follow for a new client.

mod by_fft;
mod by_ntt;
mod crt;
mod fft_plan;
mod ntt_plan;
mod plan;
mod request;
mod task;

pub use crt::Residues;
pub use fft_plan::{FftPlan, Modulus, Norms};
#[cfg(any(test, feature = "unstable-internals"))]
pub use ntt_plan::Layout;
#[cfg(test)]
pub use ntt_plan::PRIME_CHOICES;
pub use ntt_plan::{NttPlan, fewest_primes};
pub use plan::{Plan, Plans};
pub use request::{Coefficients, Lengths, Request, Resources, Wrap, Wrapping};
pub use task::{
    FftSink, FftSource, NttSink, NttSource, Second, Sink, Source, Spectrum, Task, with_words,
};

#[cfg(test)]
mod tests {
    mod fft_bound;
    mod words;
}
