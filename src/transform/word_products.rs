//! Cyclic and negacyclic products modulo one word. They need no natural order, so they take the polynomials' transforms.

use super::engine::Engine;
use super::problem::Problem;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::direct::Root;
use crate::base::modular::primes::TWO_ADICITY;
use crate::convolution::{Lengths, Request, Resources, Second};
use crate::runtime::direct_tables::{DirectTables, TableCache};
use crate::runtime::{observer::Watch, scratch::Reusable, tables, workers::Workers};
use crate::word_poly::{
    CoefficientRing, Destination, DirectPlan, Moduli, OwnModulus, Placement, Plan, Slice, SliceMut,
    Step, Window, WordModulus, Work,
};
use alloc::boxed::Box;
use core::fmt;
use num_bigint::BigUint;

/// An engine for the DFTs, and another method for the products.
pub struct WordProducts {
    dft: Box<dyn Engine>,
    method: Method,
    ring: CoefficientRing,
    window: Window,
    scratch: Reusable,
}

enum Method {
    Direct(DirectPlan, DirectTables),
    /// A product over the integers, which is then reduced.
    Exact(Plan),
}

impl WordProducts {
    /// `dft` with these products, if `q` is a word and `shift^len` is 1 or -1. Otherwise `dft` as it is.
    pub fn around(
        dft: Box<dyn Engine>,
        problem: &Problem,
        shift: &BigUint,
        backend: Backend,
        workers: Workers,
    ) -> Result<Box<dyn Engine>, Error> {
        let Problem { q, len, root, .. } = problem;
        let words = [&q.0, root, &q.pow(shift, *len)].map(u64::try_from);
        let [Ok(q), Ok(root), Ok(wrap)] = words else { return Ok(dft) };
        if wrap != 1 && wrap != q - 1 || len.ilog2() > TWO_ADICITY {
            return Ok(dft);
        }
        let ring = CoefficientRing::Modulo(WordModulus { max: q - 1 });
        let window = Window::Wrapped { is_negacyclic: wrap != 1 };
        let request = Request {
            coefficients: ring.coefficients(),
            ..Request::for_limbs(Lengths::ordered(*len, *len))
        };
        let wrapping = window.wrapping(*len, request.lengths);
        let parameters = tables::parameters(backend);
        let resources = Resources {
            backend,
            parameters,
            threads: workers.count(),
            needs_ntt: false,
            max_words: u64::MAX,
        };
        let root = Root { modulus: q, value: root, log_order: len.ilog2() };
        let moduli = Moduli { count: 1, largest: q, log_order: root.log_order };
        let method = match DirectPlan::choose(&request, wrapping, &resources, moduli) {
            Some(plan) => Method::Direct(plan, DirectTables::new(root, plan.format)?),
            None => Method::Exact(Plan::over_the_integers(&request, wrapping, &resources, ring)),
        };
        Ok(Box::new(Self { dft, method, ring, window, scratch: Reusable::default() }))
    }
}

impl Engine for WordProducts {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.dft.forward(data)
    }

    fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.dft.inverse(data)
    }

    /// A product over the integers holds its operands and its output at once, so there `a` is copied first.
    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        let (watch, len, second) = (&Watch::default(), a.len(), Second::Fresh(Slice::U64(b)));
        match &self.method {
            Method::Direct(plan, tables) => {
                self.scratch.with(plan.scratch_words() as usize, |scratch| {
                    let own = OwnModulus(plan, tables.get());
                    own.run(Step::Convolve(Work::Multiply(Slice::U64(a), second)), scratch, watch)?;
                    let destination =
                        &mut Destination::new(SliceMut::U64(a), self.ring, self.window);
                    let len = if plan.wrap().is_some() { len } else { 2 * len - 1 };
                    own.write(Placement { destination, offset: 0, len }, scratch, watch)
                })
            }
            Method::Exact(plan) => {
                self.scratch.with(len + plan.scratch_words() as usize, |scratch| {
                    // The length is at least 64, so the rest stays aligned.
                    let (copy, scratch) = scratch.split_at_mut(len);
                    copy.copy_from_slice(a);
                    let destination =
                        &mut Destination::new(SliceMut::U64(a), self.ring, self.window);
                    let work = Work::Multiply(Slice::U64(copy), second);
                    plan.with_tables(self.ring, &mut TableCache::default())?.add_to(
                        destination,
                        0,
                        work,
                        scratch,
                        watch,
                    )
                })
            }
        }?
    }
}

impl fmt::Display for WordProducts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.method {
            Method::Direct(..) => write!(f, "\n├─ products by the direct NTT"),
            Method::Exact(_) => write!(f, "\n├─ products over the integers"),
        }?;
        self.dft.fmt(f)
    }
}
