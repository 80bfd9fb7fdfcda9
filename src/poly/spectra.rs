//! Spectra that the caller keeps, multiplies and sums.

use super::part::{Part, check_count};
use super::product::{Word, modulus_for};
use crate::base::error::Error;
use crate::convolution::{self, Lengths, Request, Wrapping};
use crate::fft::bound::MAX_TERMS;
use crate::product::{multiplier::Multiplier, plan::check_size};
use crate::runtime::scratch::Aligned;
use crate::word_poly::{
    CoefficientRing, Destination, Plan, Slice, SliceMut, Window, WordModulus, Work,
};
use core::fmt;

/// The modulus, the lengths and the transform that some [spectra](Spectrum) share. [`domain`](super::domain) makes one.
///
/// It keeps the back end and the threads of the multiplier that made it, and any multiplier can use it.
#[derive(Clone, PartialEq, Eq)]
pub struct Domain {
    plan: Plan,
    modulus: WordModulus,
    lengths: Lengths,
    /// The products that share one inverse transform.
    terms: usize,
    window: Window,
    out_len: usize,
}

/// A polynomial after its forward transform. [`spectrum`](super::spectrum) makes one. It can be shared between threads.
pub struct Spectrum {
    domain: Domain,
    spectrum: convolution::Spectrum<Aligned>,
}

impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Domain")
            .field("lengths", &[self.lengths.long, self.lengths.short])
            .field("modulus", &(u128::from(self.modulus.max) + 1))
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Spectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum")
            .field("len", &self.spectrum.len)
            .field("domain", &self.domain)
            .finish()
    }
}

impl Multiplier {
    /// As [`poly::domain`](super::domain).
    pub fn domain(
        &mut self,
        [a, b]: [usize; 2],
        terms: usize,
        modulus: u128,
        part: Part,
    ) -> Result<Domain, Error> {
        let modulus = WordModulus::new(modulus)?;
        check_size(a, b)?;
        let (window, out_len) = part.window(a, b)?;
        check_size(out_len, 0)?;
        let (ring, terms) = (CoefficientRing::Modulo(modulus), terms.clamp(1, MAX_TERMS as usize));
        let request = Request {
            coefficients: ring.coefficients(),
            terms: terms as u32,
            is_prepared: true,
            ..Request::for_limbs(Lengths::ordered(a.max(1), b.max(1)))
        };
        // Asking for a wrap that is too long to matter rules out slices.
        let wrapping = match window.wrapping(out_len, request.lengths) {
            Wrapping::None => Wrapping::AtLeast(a.max(1) + b.max(1) - 1),
            wrapping => wrapping,
        };
        let plan = self.with_driver(|driver| driver.plan(&request, wrapping, ring, None))?;
        Ok(Domain { plan, modulus, lengths: Lengths::ordered(a, b), terms, window, out_len })
    }

    /// As [`poly::spectrum`](super::spectrum). The spectrum is a result, and so does not count against a memory limit.
    #[inline]
    pub fn spectrum<T: Word>(&mut self, domain: &Domain, a: &[T]) -> Result<Spectrum, Error> {
        self.spectrum_of(domain, Slice::new(a))
    }

    fn spectrum_of(&mut self, domain: &Domain, a: Slice) -> Result<Spectrum, Error> {
        if a.len() > domain.lengths.long {
            return Err(Error::InvalidArgument {
                cause: "the polynomial is longer than its domain allows",
            });
        }
        self.check_reduced(0, a, domain.modulus)?;
        let mut words = Aligned::new(domain.plan.spectrum_words())?;
        self.with_driver(|driver| {
            driver.run(
                &domain.plan,
                CoefficientRing::Modulo(domain.modulus),
                |runner, scratch, watch| runner.transform(a, &mut words, scratch, watch),
            )
        })?;
        Ok(Spectrum {
            domain: domain.clone(),
            spectrum: convolution::Spectrum { words, len: a.len() },
        })
    }

    /// As [`poly::sum_of_products`](super::sum_of_products).
    #[inline]
    pub fn sum_of_products<T: Word>(
        &mut self,
        out: &mut [T],
        pairs: &[[&Spectrum; 2]],
    ) -> Result<(), Error> {
        let Some([Spectrum { domain, .. }, _]) = pairs.first() else {
            out.fill(T::zeroed());
            return Ok(());
        };
        modulus_for::<T>(u128::from(domain.modulus.max) + 1)?;
        self.sum_in(domain, SliceMut::new(out), pairs)
    }

    fn sum_in(
        &mut self,
        domain: &Domain,
        out: SliceMut,
        pairs: &[[&Spectrum; 2]],
    ) -> Result<(), Error> {
        for [a, b] in pairs {
            let cause = if a.domain != *domain || b.domain != *domain {
                "the spectra are of different domains"
            } else if a.spectrum.len.min(b.spectrum.len) > domain.lengths.short {
                "both spectra of a pair are longer than their domain's shorter length"
            } else {
                continue;
            };
            return Err(Error::InvalidArgument { cause });
        }
        check_count(domain.out_len, out.len())?;
        let ring = CoefficientRing::Modulo(domain.modulus);
        let mut destination = Destination::new(out, ring, domain.window);
        if domain.modulus.max > 0 {
            self.with_driver(|driver| {
                driver.run(&domain.plan, ring, |runner, scratch, watch| {
                    pairs.chunks(domain.terms).try_for_each(|pairs| {
                        let terms: [_; MAX_TERMS as usize] = core::array::from_fn(|k| {
                            pairs[k.min(pairs.len() - 1)].map(|operand| operand.spectrum.borrowed())
                        });
                        runner.add_to(
                            &mut destination,
                            0,
                            Work::Sum(&terms[..pairs.len()]),
                            scratch,
                            watch,
                        )
                    })
                })
            })?;
        }
        destination.finish();
        Ok(())
    }
}
