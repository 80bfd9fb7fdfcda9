//! The lengths at which the CPU's best back end loses to another, and by how much.

#[path = "../tests/common/mod.rs"]
mod common;
mod timing;

use latticemul::{Backend, Multiplier};

/// A smaller loss is within the noise.
const LEAST_SPEED: f64 = 0.95;

fn main() {
    let backends =
        Vec::from_iter(Backend::available().filter(|&backend| backend != Backend::Scalar));
    println!("The speed of the first of {backends:?} over each of the others");
    for kind in ["products", "squares", "prepared"] {
        for step in 0..128 {
            let len = (100.0 * (f64::from(step) / 16.0).exp2()) as usize;
            let (a, b, mut out) =
                (common::random(len, 1), common::random(len, 2), vec![0; 2 * len]);
            let mut contenders = Vec::from_iter(backends.iter().map(|&backend| {
                let mut multiplier = Multiplier::new().with_backend(backend).unwrap();
                (multiplier.prepare(&a, len).unwrap(), multiplier)
            }));
            let times = timing::in_turn(&mut contenders, |(prepared, multiplier)| {
                for _ in 0..1 + 30_000 / len {
                    match kind {
                        "products" => multiplier.mul(&mut out, &a, &b),
                        "squares" => multiplier.square(&mut out, &a),
                        _ => multiplier.mul_prepared(&mut out, prepared, &b),
                    }
                    .unwrap();
                }
            });
            let speeds = Vec::from_iter(times.iter().skip(1).map(|time| time / times[0]));
            if speeds.iter().any(|&speed| speed < LEAST_SPEED) {
                println!("{kind}, {len} limbs: {speeds:.2?}");
            }
        }
    }
}
