//! The premise of the error bound: every twiddle, against roots of unity that are computed to 200 bits.

use crate::fft::MAX_LAYERS;
use crate::fft::twiddles::{Powers, STORED_DEPTHS, derive, first_child, stored};
use num_bigint::BigInt;
use std::{vec, vec::Vec};

/// The bits after the point of the exact roots.
const POINT: usize = 200;
const DEPTHS: u32 = MAX_LAYERS.div_ceil(2);
/// Angles are counted in this many parts of a quarter turn.
const QUARTER_TURN: usize = 1 << (2 * DEPTHS);

/// The first quarter turn of roots, each part cut to 100 bits after the point. Halving the angle gives the first by square
/// roots, so this shares no method with the code under test.
fn exact_roots() -> Vec<[i128; 2]> {
    let one = BigInt::from(1) << POINT;
    let [mut cos, mut sin] = [BigInt::ZERO, one.clone()];
    for _ in 0..QUARTER_TURN.ilog2() {
        [cos, sin] = [&one + &cos, &one - &cos].map(|doubled| (doubled << (POINT - 1)).sqrt());
    }
    let next = |[re, im]: &[BigInt; 2]| {
        Some([(re * &cos - im * &sin) >> POINT, (re * &sin + im * &cos) >> POINT])
    };
    let roots = core::iter::successors(Some([one, BigInt::ZERO]), next).take(QUARTER_TURN);
    roots.map(|root| root.map(|part| (part >> (POINT - 100)).try_into().unwrap())).collect()
}

#[test]
fn every_twiddle_is_within_its_bound() {
    let roots = exact_roots();
    // The distance from the root at `angle`, in units of 2^-53.
    let error = |found: [f64; 2], angle: usize| {
        let [cos, sin] = roots[angle % QUARTER_TURN];
        let exact = [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]][angle / QUARTER_TURN];
        let [re, im] = [0, 1].map(|k| ((found[k] * 2f64.powi(100)) as i128 - exact[k]) as f64);
        re.hypot(im) / 2f64.powi(47)
    };
    let (mut first, mut angles) = (0, vec![QUARTER_TURN / 4]);
    for depth in 0..DEPTHS {
        let mut derived = vec![Powers::default(); angles.len()];
        let (twiddles, limit) = if depth < STORED_DEPTHS {
            (stored(first, angles.len()).unwrap(), 0.73)
        } else {
            assert!(stored(first, 1).is_none());
            derived
                .chunks_mut(64)
                .zip((first..).step_by(64))
                .for_each(|(w, node)| derive(w, node, false));
            (&derived[..], 1.45)
        };
        for (node, (powers, angle)) in (first..).zip(twiddles.iter().zip(&angles)) {
            for (power, &twiddle) in (1..).zip(powers) {
                assert!(error(twiddle, power * angle) <= limit, "node {node}, power {power}");
            }
        }
        let children = |angle| [0, 1, 2, 3].map(|k| (angle + k * QUARTER_TURN) / 4);
        (first, angles) = (first_child(first), angles.into_iter().flat_map(children).collect());
    }
}
