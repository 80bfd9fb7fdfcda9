//! The time of each kernel alone, on each back end. Butterflies are six layers on 64 vectors.

extern crate alloc;

#[path = "../tests/common/mod.rs"]
mod common;
mod private;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use private::library::*;
use private::{product_kernels, theta_kernels};

fn kernels(criterion: &mut Criterion) {
    for backend in backend::Backend::available() {
        for (title, kernels) in [
            (backend.to_string(), product_kernels(backend)),
            (format!("{backend}/m = 4"), theta_kernels(backend, 48, 4)),
            (format!("{backend}/m = 8"), theta_kernels(backend, 255, 8)),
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
