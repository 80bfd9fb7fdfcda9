//! The time of each kernel alone, on each back end. Butterflies are six layers on 64 vectors.

#[path = "../tests/common/mod.rs"]
mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use latticemul::Backend;
use latticemul::internals::kernels::{product_kernels, theta_kernels};

fn kernels(criterion: &mut Criterion) {
    for backend in Backend::available() {
        let theta = |bits, degree: usize| {
            let (q, theta) = common::modulus_with_root(bits, degree.ilog2() + 1, 1);
            theta_kernels(backend, q, theta, degree)
        };
        for (title, kernels) in [
            (backend.to_string(), product_kernels(backend, |len| common::random(len, 1))),
            (format!("{backend}/m = 4"), theta(48, 4)),
            (format!("{backend}/m = 8"), theta(255, 8)),
        ] {
            let mut group = criterion.benchmark_group(title);
            for mut kernel in kernels {
                group.throughput(Throughput::Elements(kernel.elements as u64));
                group.bench_function(kernel.name, |bencher| bencher.iter(&mut kernel.run));
            }
        }
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
