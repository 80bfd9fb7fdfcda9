//! Whole products on each back end that this CPU has.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use latticemul::{Backend, Multiplier};

#[path = "../tests/common/mod.rs"]
mod common;

fn products(criterion: &mut Criterion) {
    let shapes = [
        (4, 4),
        (16, 16),
        (256, 256),
        (4096, 4096),
        (65536, 65536),
        (1 << 20, 1 << 20),
        (65536, 256),
    ];
    for backend in Backend::available() {
        let mut multiplier = Multiplier::new().with_backend(backend).unwrap();
        let mut group = criterion.benchmark_group(backend.to_string());
        group.sample_size(20);
        for (long, short) in shapes {
            let (a, b) = (common::random(long, 1), common::random(short, 2));
            let mut out = vec![0; long + short];
            group.throughput(Throughput::Elements(out.len() as u64));
            let squares = (long == short).then_some(("square", &a));
            for (name, b) in [("mul", &b)].into_iter().chain(squares) {
                group.bench_function(
                    BenchmarkId::new(name, format!("{long}x{short}")),
                    |bencher| {
                        bencher.iter(|| multiplier.mul(&mut out, &a, b).unwrap());
                        common::assert_product_modulo_primes(&out, &a, b);
                    },
                );
            }
        }
    }
}

criterion_group!(benches, products);
criterion_main!(benches);
