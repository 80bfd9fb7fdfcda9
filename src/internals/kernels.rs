//! The kernels, each ready for a benchmark to run alone on data in the first level of cache.
//!
//! A kernel runs again and again on the same data, so one that works in place is fed its own output.
//! The values soon mean nothing, and only the time or the count of instructions matters.
//!
//! The entry points are `#[inline]`, so that only a benchmark that calls them compiles the kernels.

use crate::base::backend::Backend;
use crate::base::modular::tables::{Precomputed, TwiddleTable};
use crate::convolution::{Layout, Lengths, NttPlan, Request, Residues};
use crate::kronecker::Chunks;
use crate::limbs::shift_left;
use crate::ntt::butterfly::{Forward, Inverse};
use crate::ntt::pass::passes;
use crate::ntt::twiddles::{TwiddleBuffer, Twiddles};
use crate::ntt::{Source, subtree};
use crate::product::integers::carry;
use crate::runtime::tables::prime_tables;
use crate::runtime::{observer::Watch, tables, workers::Workers};
use crate::simd::{Isa, Job};
use crate::theta::{Arithmetic, BigModulus, LaneRing, ReductionRadix, ThetaRing};
use alloc::{boxed::Box, vec, vec::Vec};
use core::hint::black_box;
use num_bigint::BigUint;

/// The layers in the subtree of the NTT that the kernels work on. Its leaves are one vector each.
const HEIGHT: u32 = 6;
const VECTORS: usize = 1 << HEIGHT;
/// The bits of an operand that become one coefficient.
const CHUNK_BITS: u32 = 88;
/// The residues that each kernel for theta-representations works on.
const THETA_ELEMENTS: usize = 64;

/// One kernel with its data.
pub struct Kernel {
    pub name: &'static str,
    /// The residues or limbs that one run works on, by which a benchmark divides its time.
    pub elements: usize,
    pub run: Box<dyn FnMut()>,
}

/// Makes a kernel that owns `data`. Each run gets the data as the run before left it.
fn kernel<D: 'static>(
    name: &'static str,
    elements: usize,
    mut data: D,
    run: impl Fn(&mut D) + 'static,
) -> Kernel {
    Kernel { name, elements, run: Box::new(move || run(&mut data)) }
}

/// The scalar kernels, which are the same on every back end.
#[inline]
pub fn limb_kernels(random_limbs: fn(usize) -> Vec<u64>) -> Vec<Kernel> {
    use crate::limbs::kernels::{self, BAND_LIMBS, Source::Limbs, Source::Output};
    const LIMBS: usize = 255;
    let on_limbs = |name, run: fn(&mut [u64], &[u64])| {
        kernel(name, LIMBS, [LIMBS + BAND_LIMBS, LIMBS].map(random_limbs), move |[out, a]| {
            run(out, a)
        })
    };
    vec![
        on_limbs("sum", |out, a| _ = kernels::add(&mut out[..LIMBS], Output, Limbs(a))),
        on_limbs("difference", |out, a| _ = kernels::sub(&mut out[..LIMBS], Output, Limbs(a))),
        on_limbs("shift", |out, a| _ = shift_left(&mut out[..LIMBS], a, black_box(7))),
        on_limbs("mul_limb", |out, a| _ = kernels::mul_limb(&mut out[..LIMBS], Limbs(a), a[0])),
        on_limbs("add_mul_limb", |out, a| _ = kernels::add_mul_limb(&mut out[..LIMBS], a, a[0])),
        on_limbs("sub_mul_limb", |out, a| _ = kernels::sub_mul_limb(&mut out[..LIMBS], a, a[0])),
        on_limbs("add_band", |out, a| kernels::add_band(out, a, &a.as_chunks().0[0])),
    ]
}

/// The stages of a product by the NTT. `random_limbs(n)` must return `n` limbs.
#[inline]
pub fn product_kernels(backend: Backend, random_limbs: fn(usize) -> Vec<u64>) -> Vec<Kernel> {
    backend.dispatch(ProductKernels { backend, random_limbs })
}

/// The arguments of [`product_kernels`], as a job that is generic over the back end's instruction set.
struct ProductKernels {
    backend: Backend,
    random_limbs: fn(usize) -> Vec<u64>,
}

impl Job for ProductKernels {
    type Output = Vec<Kernel>;

    fn run<I: Isa>(self, isa: I) -> Vec<Kernel> {
        let elements = VECTORS * I::LANES;
        let fields = [0, 1, 2, 3].map(|index| isa.field(index));
        let f = fields[0];
        let tables = prime_tables(I::ENCODING, 0);
        let stored = |TwiddleTable { first, .. }: &'static TwiddleTable| {
            Twiddles::from_table(Precomputed { value: &first.value, quotient: &first.quotient }, 1)
        };
        let limbs = (self.random_limbs)(elements * CHUNK_BITS as usize / 64);
        let forward = stored(&tables.forward);
        let inverse = stored(&tables.inverse);
        let (backend, blocking) = (self.backend, tables::parameters(self.backend).blocking);
        let layout = Layout { backend, workers: Workers::ONE, blocking, can_pair_primes: false };
        let request = Request::for_limbs(Lengths::ordered(limbs.len() / 2, limbs.len() / 2));
        let plan = NttPlan::new(&request, &layout, 4, CHUNK_BITS, limbs.len() / 2);

        // Each kernel starts on data in the range that it expects, as `docs/exactness.md` defines them.
        // Splitting leaves biased values, for the forward butterflies and the leaf products. Those
        // products leave centred values, for the inverse butterflies and the CRT.
        let mut biased = vec![isa.splat(0); VECTORS];
        let chunks = Chunks::new(isa, CHUNK_BITS, limbs.clone().leak());
        chunks.fill(&f, &mut [&mut biased], 0, 0);
        let mut centred = biased.clone();
        subtree::leaves(&f, &mut centred, None, HEIGHT, &forward);
        vec![
            kernel("split", elements, biased.clone(), move |data| {
                chunks.fill(&f, &mut [data], 0, 0)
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
                // This node is deep enough that its subtree's twiddles must be generated.
                black_box(Twiddles::under::<Forward>(&f, black_box(0b1011_0101), HEIGHT, buffer));
            }),
            kernel("crt_and_packing", elements, (centred.repeat(4), limbs), move |(data, out)| {
                let residues = Residues { isa, plan: &plan, fields: &fields, data };
                carry::write::<I, 4>(&residues, out, &Watch::default()).unwrap()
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
        let x = lanes.constants(&values, 1).unwrap();
        let y = lanes.constants(&values, 1).unwrap();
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
