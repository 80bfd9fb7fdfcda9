//! The kernels, each ready to run alone on data in the first level of cache.
//!
//! The entry points are `#[inline]`, so that only a benchmark that calls them compiles the kernels.

use crate::base::backend::Backend;
use crate::kronecker::{Chunks, Splitter};
use crate::ntt::butterfly::{Forward, Inverse};
use crate::ntt::pass::passes;
use crate::ntt::twiddles::{TwiddleBuffer, Twiddles};
use crate::ntt::{Shape, Source, subtree};
use crate::product::driver::crt::{Residues, reconstruct};
use crate::runtime::workers::Workers;
use crate::simd::{Isa, Job};
use crate::theta::{Arithmetic, BigModulus, LaneRing, ReductionRadix, ThetaRing};
use alloc::{boxed::Box, vec, vec::Vec};
use core::hint::black_box;
use num_bigint::BigUint;

const HEIGHT: u32 = 6;
const VECTORS: usize = 1 << HEIGHT;
const CHUNK_BITS: u32 = 88;
const THETA_ELEMENTS: usize = 64;

pub struct Kernel {
    pub name: &'static str,
    /// The residues that one run takes.
    pub elements: usize,
    pub run: Box<dyn FnMut()>,
}

/// `data` goes to each run, and is what the run before left.
fn kernel<D: 'static>(
    name: &'static str,
    elements: usize,
    mut data: D,
    run: impl Fn(&mut D) + 'static,
) -> Kernel {
    Kernel { name, elements, run: Box::new(move || run(&mut data)) }
}

/// The stages of a product by the word-size NTT.
#[inline]
pub fn product_kernels(backend: Backend, random_limbs: fn(usize) -> Vec<u64>) -> Vec<Kernel> {
    backend.dispatch(ProductKernels { backend, random_limbs })
}

struct ProductKernels {
    backend: Backend,
    random_limbs: fn(usize) -> Vec<u64>,
}

impl Job for ProductKernels {
    type Output = Vec<Kernel>;

    fn run<I: Isa>(self, isa: I) -> Vec<Kernel> {
        let (elements, fields) = (VECTORS * I::LANES, [0, 1, 2, 3].map(|index| isa.field(index)));
        let (f, splitter) = (fields[0], Splitter::new(isa, CHUNK_BITS));
        let limbs = (self.random_limbs)(elements * CHUNK_BITS as usize / 64);
        let (forward, inverse) =
            (Twiddles::stored::<Forward>(&f, 1), Twiddles::stored::<Inverse>(&f, 1));
        let shape = Shape::holding(
            VECTORS,
            Workers::ONE,
            crate::runtime::tables::parameters(self.backend).blocking,
        );

        let mut biased = vec![isa.splat(0); VECTORS];
        Chunks::new(&splitter, &limbs).fill(&f, &mut [&mut biased], 0, 0);
        let mut centred = biased.clone();
        subtree::leaves(&f, &mut centred, None, HEIGHT, &forward);
        vec![
            kernel("split", elements, (biased.clone(), limbs.clone()), move |(data, limbs)| {
                Chunks::new(&splitter, limbs).fill(&f, &mut [data], 0, 0)
            }),
            kernel("forward_butterflies", elements, biased.clone(), move |data| {
                passes::<_, Forward>(&f, data, HEIGHT, HEIGHT, &forward)
            }),
            kernel("leaf_products", elements, [biased.clone(), biased], move |[data, other]| {
                subtree::leaves(&f, data, Some(other), HEIGHT, &forward)
            }),
            kernel("inverse_butterflies", elements, centred.clone(), move |data| {
                passes::<_, Inverse>(&f, data, HEIGHT, HEIGHT, &inverse)
            }),
            kernel("twiddles", elements, TwiddleBuffer::new(), move |buffer| {
                black_box(Twiddles::under::<Forward>(&f, black_box(0b1011_0101), HEIGHT, buffer));
            }),
            kernel("crt_and_packing", elements, (centred.repeat(4), limbs), move |(data, out)| {
                let residues = Residues { isa, fields: &fields, shape, data };
                reconstruct::<I, 4>(&residues, CHUNK_BITS, Workers::ONE, out)
            }),
        ]
    }
}

/// The arithmetic of theta-representations modulo `q`, for a `theta` of order twice the degree.
#[inline]
pub fn theta_kernels(backend: Backend, q: BigUint, theta: BigUint, degree: usize) -> Vec<Kernel> {
    let ring = ThetaRing::new(&BigModulus(q), &theta, degree, ReductionRadix::PowerOfTwo);
    let values: Vec<_> =
        ring.q.powers(7u8.into(), 1_000_003u32.into()).take(THETA_ELEMENTS).collect();
    let data = || {
        let lanes = LaneRing::new(&ring, backend).unwrap();
        let [x, y] = [(); 2].map(|()| lanes.constants(&values, 1).unwrap());
        (lanes, x, y, ring.q.flatten(&values))
    };
    vec![
        kernel("theta_reduction", THETA_ELEMENTS, data(), |(lanes, x, ..)| lanes.reduce(x)),
        kernel("theta_product", THETA_ELEMENTS, data(), |(lanes, x, y, _)| lanes.mul_over_r(x, y)),
        kernel("theta_unpacking", THETA_ELEMENTS, data(), |(lanes, x, _, residues)| {
            lanes.represent(x, residues)
        }),
        kernel("theta_packing", THETA_ELEMENTS, data(), |(lanes, x, _, residues)| {
            lanes.evaluate(residues, x)
        }),
    ]
}
