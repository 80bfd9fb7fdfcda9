//! `ci/package` runs this unoptimised, where frames are largest. Every method must fit a stack of 256 KiB.

use latticemul::{Backend, Multiplier};

fn every_method(mut multiplier: Multiplier) {
    for len in [5, 14, 64, 85, 300, 3000] {
        let a = vec![u64::MAX; len];
        let mut square = vec![0; 2 * len];
        multiplier.mul(&mut square, &a, &a.clone()).unwrap();
        assert!(multiplier.sqrt_rem(&square) == Ok((a.clone(), Vec::new())));
        multiplier.square(&mut square, &a).unwrap();
        assert!(multiplier.div_rem(&square, &a) == Ok((a, Vec::new())));
    }
}

fn main() {
    for backend in Backend::available() {
        let multiplier = Multiplier::new().with_backend(backend).unwrap();
        let thread = std::thread::Builder::new().stack_size(256 << 10);
        thread.spawn(|| every_method(multiplier)).unwrap().join().unwrap();
    }
}
