//! The time of each kernel alone, on each back end. Butterflies are six layers on 64 vectors.

#[path = "../tests/common/mod.rs"]
mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use latticemul::Backend;
use latticemul::internals::kernels::{Kernel, limb_kernels, product_kernels, theta_kernels};

fn time_each(criterion: &mut Criterion, title: String, kernels: Vec<Kernel>) {
    let mut group = criterion.benchmark_group(title);
    for mut kernel in kernels {
        group.throughput(Throughput::Elements(kernel.elements as u64));
        group.bench_function(kernel.name, |bencher| bencher.iter(&mut kernel.run));
    }
}

fn kernels(criterion: &mut Criterion) {
    let random = |len| common::random(len, 1);
    time_each(criterion, "limbs".into(), limb_kernels(random));
    for backend in Backend::available() {
        let theta = |bits, degree: usize| {
            let (q, theta) = common::modulus_with_root(bits, degree.ilog2() + 1, 1);
            theta_kernels(backend, q, theta, degree)
        };
        time_each(criterion, backend.to_string(), product_kernels(backend, random));
        time_each(criterion, format!("{backend}/m = 4"), theta(48, 4));
        time_each(criterion, format!("{backend}/m = 8"), theta(255, 8));
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
