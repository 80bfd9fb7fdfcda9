//! What the paper's recursion costs, and how a `Transform`'s cost and precomputation grow with its modulus.

#[path = "../tests/common/mod.rs"]
mod common;
mod timing;

use latticemul::transform::{Schedule, Transform};
use latticemul::{Algorithm, Multiplier};
use timing::{in_turn, seconds};

fn main() {
    let (a, b) = (common::random(1 << 18, 1), common::random(1 << 18, 2));
    let lattice =
        |levels| Multiplier::new().with_algorithm(Algorithm::Lattice).with_levels(levels).unwrap();
    let mut products = [Multiplier::new().with_algorithm(Algorithm::Ntt), lattice(1), lattice(2)]
        .map(|multiplier| (multiplier, vec![0; 1 << 19]));
    let times = in_turn(&mut products, |(multiplier, out)| multiplier.mul(out, &a, &b).unwrap());
    products.iter().for_each(|(_, out)| common::assert_product_modulo_primes(out, &a, &b));
    println!(
        "2^24-bit operands: the NTT {:.2} ms; first level {:.1}x; second level {:.1}x more",
        times[0] * 1e3,
        times[1] / times[0],
        times[2] / times[1]
    );
    // The first of these builds its tables each time.
    let [(_, out), (kept, _), _] = &mut products;
    let times = in_turn(&mut [false, true], |&mut is_kept| match is_kept {
        false => lattice(1).mul(out, &a, &b).unwrap(),
        true => kept.mul(out, &a, &b).unwrap(),
    });
    println!("a new multiplier's first product: {:.1}x its later ones", times[0] / times[1]);

    // Four levels need a length of 2^16 however short the operands, and these fill that. The fourth takes minutes, so
    // each is timed only once. Building the tables counts for little from the third on.
    let (a, b) = (&a[..1 << 15], &b[..1 << 15]);
    let times = [1, 2, 3, 4].map(|levels| {
        let mut multiplier = lattice(levels);
        let mut out = vec![0; 1 << 16];
        if levels < 3 {
            multiplier.mul(&mut out, a, b).unwrap();
        }
        let time = seconds(|| multiplier.mul(&mut out, a, b).unwrap());
        common::assert_product_modulo_primes(&out, a, b);
        time
    });
    let steps: Vec<_> = times.windows(2).map(|pair| format!("{:.1}x", pair[1] / pair[0])).collect();
    println!("2^21-bit operands: each level after the first, {} more", steps.join(", "));

    for log in [12, 16, 20] {
        let (q, root) = common::modulus_with_root(48, log, 1);
        let (q, root) = (q.to_u64_digits(), root.to_u64_digits());
        let input: Vec<_> = common::random(1 << log, 3).iter().map(|x| x % q[0]).collect();
        let mut transforms = [0, 1, 2].map(|levels| {
            (
                Transform::with_schedule(&q, 1 << log, &root, Schedule::recursive(levels)).unwrap(),
                input.clone(),
            )
        });
        let times = in_turn(&mut transforms, |(transform, data)| transform.forward(data).unwrap());
        assert!(transforms.iter().all(|(_, data)| *data == transforms[0].1));
        println!("\n{}", transforms[2].0);
        println!(
            "base case {:.3} ms; first level {:.1}x; second level {:.1}x more",
            times[0] * 1e3,
            times[1] / times[0],
            times[2] / times[1]
        );
    }

    let widths = [64, 128, 192, 256, 320, 384, 448, 512, 640, 768, 1024];
    let mut transforms = widths.map(|bits| {
        let (q, root) = common::modulus_with_root(bits, 14, 1);
        let (q, root) = (q.to_u64_digits(), root.to_u64_digits());
        let data: Vec<_> = common::random(q.len() << 14, 3).iter().map(|limb| limb >> 1).collect();
        (Transform::new(&q, 1 << 14, &root).unwrap(), data)
    });
    let times = in_turn(&mut transforms, |(transform, data)| transform.forward(data).unwrap());
    println!();
    for (bits, time) in widths.iter().zip(&times) {
        println!("length 2^14, {bits} bits: {:.1}x the time of {}", time / times[0], widths[0]);
    }

    println!();
    for (bits, log) in [(256, 12), (512, 12), (256, 20)] {
        let (q, root) = common::modulus_with_root(bits, log, 1);
        let (q, root) = (q.to_u64_digits(), root.to_u64_digits());
        let times = in_turn(&mut [()], |()| drop(Transform::new(&q, 1 << log, &root).unwrap()));
        println!("Transform::new, {bits} bits, length 2^{log}: {:.1} ms", times[0] * 1e3);
    }
}
