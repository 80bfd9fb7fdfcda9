//! Each kernel alone, in the first level of cache, on each back end. Throughput counts residues.
//!
//! The kernels are private, so this program compiles the library's lower layers into itself.
#![allow(unused, reason = "the benchmarks call a part of those layers")]

extern crate alloc;

#[path = "../src"]
mod library {
    pub mod driver;
    pub mod error;
    pub mod kronecker;
    pub mod limbs;
    pub mod modular;
    pub mod ntt;
    pub mod plan;
    pub mod scratch;
    pub mod simd;
    pub mod tables;
    pub mod theta;
    pub mod transform;
    pub mod workers;
}
use library::*;
#[path = "../tests/common/mod.rs"]
mod common;

use criterion::{
    BenchmarkGroup, Criterion, Throughput, criterion_group, criterion_main, measurement::WallTime,
};
use kronecker::{Chunks, Splitter};
use ntt::butterfly::{Forward, Inverse};
use ntt::pass::passes;
use ntt::twiddles::{TwiddleBuffer, Twiddles};
use ntt::{Shape, Source, subtree};
use simd::{Backend, Field, Isa, Job};
use std::hint::black_box;

const HEIGHT: u32 = 6;
const VECTORS: usize = 1 << HEIGHT;
const CHUNK_BITS: u32 = 88;

struct Kernels<'a>(BenchmarkGroup<'a, WallTime>);

impl Job for Kernels<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let mut group = self.0;
        group.throughput(Throughput::Elements((VECTORS * I::LANES) as u64));
        let fields = [0, 1, 2, 3].map(|index| isa.field(index));
        let f = &fields[0];
        let mut limbs: Vec<u64> =
            (0..VECTORS * I::LANES * CHUNK_BITS as usize / 64).map(|_| fastrand::u64(..)).collect();
        let mut data = vec![isa.splat(0); VECTORS];

        let splitter = Splitter::new(isa, CHUNK_BITS);
        let chunks = Chunks::new(&splitter, &limbs);
        chunks.fill(f, &mut [&mut data], 0, 0);
        group.bench_function("split", |b| b.iter(|| chunks.fill(f, &mut [&mut data], 0, 0)));

        let (forward, inverse) =
            (Twiddles::stored::<Forward>(f, 1), Twiddles::stored::<Inverse>(f, 1));
        group.bench_function("six forward layers", |b| {
            b.iter(|| passes::<_, Forward>(f, &mut data, HEIGHT, HEIGHT, &forward))
        });
        let other = data.clone();
        subtree::leaves(f, &mut data, Some(&other), HEIGHT, &forward);
        group.bench_function("leaf products", |b| {
            b.iter(|| subtree::leaves(f, &mut data, Some(&other), HEIGHT, &forward))
        });
        group.bench_function("six inverse layers", |b| {
            b.iter(|| passes::<_, Inverse>(f, &mut data, HEIGHT, HEIGHT, &inverse))
        });
        let mut buffer = TwiddleBuffer::new();
        group.bench_function("twiddles of six layers", |b| {
            b.iter(|| {
                black_box(Twiddles::under::<Forward>(
                    f,
                    black_box(0b1011_0101),
                    HEIGHT,
                    &mut buffer,
                ))
                .layer(0, 1)
                .get(f, 0)
            })
        });

        let data = data.repeat(4);
        let residues = driver::crt::Residues {
            isa,
            fields: &fields,
            shape: Shape::holding(VECTORS, workers::Workers::ONE),
            data: &data,
        };
        group.bench_function("CRT and packing", |b| {
            b.iter(|| {
                driver::crt::reconstruct::<I, 4>(
                    &residues,
                    CHUNK_BITS,
                    workers::Workers::ONE,
                    &mut limbs,
                )
            })
        });
    }
}

/// The theta kernels on 64 elements, for a 48-bit modulus with `m = 4` and a 255-bit one with `m = 8`.
fn theta_kernels(criterion: &mut Criterion) {
    use theta::{Arithmetic, LaneRing, Modulus, Radix, ThetaRing};
    const ELEMENTS: usize = 64;
    for (bits, degree) in [(48, 4usize), (255, 8)] {
        let (q, theta) = common::modulus_with_root(bits, degree.ilog2() + 1, 1);
        let ring = ThetaRing::new(&Modulus(q), &theta, degree, Radix::PowerOfTwo);
        let values: Vec<_> =
            ring.q.powers(7u8.into(), 1_000_003u32.into()).take(ELEMENTS).collect();
        let mut residues = ring.q.flatten(&values);
        for backend in Backend::available() {
            let lanes = LaneRing::new(&ring, backend).unwrap();
            let (mut x, y) =
                (lanes.constants(&values, 1).unwrap(), lanes.constants(&values, 1).unwrap());
            let mut group = criterion.benchmark_group(format!("{backend}/theta, m = {degree}"));
            group.throughput(Throughput::Elements(ELEMENTS as u64));
            group.bench_function("reduction", |b| b.iter(|| lanes.reduce(&mut x)));
            group.bench_function("product", |b| b.iter(|| lanes.mul_over_r(&mut x, &y)));
            group.bench_function("unpacking", |b| b.iter(|| lanes.represent(&mut x, &residues)));
            group.bench_function("packing", |b| b.iter(|| lanes.evaluate(&mut residues, &x)));
        }
    }
}

fn kernels(criterion: &mut Criterion) {
    for backend in Backend::available() {
        backend.dispatch(Kernels(criterion.benchmark_group(backend.to_string())));
    }
}

criterion_group!(benches, kernels, theta_kernels);
criterion_main!(benches);
