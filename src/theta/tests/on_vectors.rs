//! The vector kernels' bounds at their extreme inputs, against the ring on integers of any size.

use super::corners;
use crate::base::backend::Backend;
use crate::common::{big, modulus_with_root, random};
use crate::kronecker::elements::OutputRows;
use crate::theta::lanes::reduced_bound;
use crate::theta::narrow::{PRODUCT_DEGREE, WORD_BITS, is_narrow};
use crate::theta::{
    Arithmetic, BUNDLE, BigModulus, LaneRing, NarrowRing, Pattern, Poly, ReductionRadix, ThetaRing,
};
use num_bigint::BigUint;
use std::{vec, vec::Vec};

/// Lays out `BUNDLE` polynomials as one bundle: coefficient 0 of each, then coefficient 1, and so on.
fn bundle(elements: &[Poly]) -> Vec<u64> {
    (0..elements[0].0.len())
        .flat_map(|k| elements.iter().map(move |x| i64::try_from(&x.0[k]).unwrap() as u64))
        .collect()
}

/// The polynomials that one bundle holds.
fn elements(bundle: &[u64]) -> Vec<Poly> {
    (0..BUNDLE)
        .map(|lane| {
            Poly(bundle[lane..].iter().step_by(BUNDLE).map(|&x| (x as i64).into()).collect())
        })
        .collect()
}

fn ring(bits: u64, m: u64) -> ThetaRing {
    let power = bits.div_ceil(128);
    let (q, theta) = modulus_with_root(bits / power, m.ilog2() + 1, power as u32);
    ThetaRing::new(&BigModulus(q), &theta, m as usize, ReductionRadix::PowerOfTwo)
}

/// The widest ring of degree `m` that `fits`, from `too_wide` bits down.
fn widest(m: u64, too_wide: u64, fits: impl Fn(&ThetaRing) -> bool) -> ThetaRing {
    let mut rings = (0..).map(|less| ring(too_wide - less * m / 2, m));
    assert!(!fits(&rings.next().unwrap()), "the search must start too wide");
    rings.find(fits).unwrap()
}

/// Checks that a bundle's norms are at most `most`, and that each lane represents its `value` over `r^power`.
#[track_caller]
fn assert_represents(
    ring: &ThetaRing,
    bundle: &[u64],
    most: u64,
    power: usize,
    value: impl Fn(usize) -> BigUint,
) {
    let context = (ring.degree(), &ring.q.0);
    for (lane, element) in elements(bundle).iter().enumerate() {
        assert!(element.norm() <= most.into(), "{context:?}");
        let found = ring.q.mul(&ring.evaluate(element), &ring.r_to(power));
        assert_eq!(found, value(lane) % &ring.q.0, "{context:?}");
    }
}

/// Has `multiply` take each corner of size `x_size` times each of size `y_size`, over `r`.
#[track_caller]
fn check_products(
    ring: &ThetaRing,
    [x_size, y_size, most]: [u64; 3],
    multiply: impl Fn(&mut [u64], &[u64]),
) {
    let xs = corners(ring.degree(), x_size.into());
    let mut ys = corners(ring.degree(), y_size.into());
    for _ in 0..BUNDLE {
        ys.rotate_left(1);
        let mut product = bundle(&xs);
        multiply(&mut product, &bundle(&ys));
        assert_represents(ring, &product, most, 1, |i| {
            ring.evaluate(&xs[i]) * ring.evaluate(&ys[i])
        });
    }
}

#[test]
fn lane_kernels_keep_their_bounds_at_the_corners() {
    // For each degree: a small modulus, a middling one, and the widest that fits the lanes.
    let rings = [2u64, 4, 8, 16, 32].into_iter().flat_map(|m| {
        let too_wide = m * (46 - 5 * u64::from(m.ilog2()) / 2);
        [ring(14, m), ring(16 * m, m), widest(m, too_wide, |ring| reduced_bound(ring).is_some())]
    });
    for ring in rings {
        let m = ring.degree();
        let q = &ring.q;
        for lanes in Backend::available().map(|backend| LaneRing::new(&ring, backend).unwrap()) {
            let bound = lanes.bound;
            let loose = lanes.loose_bound();
            for sizes in [[4 * m as u64 * bound, bound, bound], [loose, 2 * bound, 2 * bound]] {
                check_products(&ring, sizes, |x, y| lanes.mul_over_r(x, y));
            }
            for size in [1u64 << 48, (1 << 48) - 1, (1 << 46) + 1] {
                let words = corners(m, size.into());
                let mut x = bundle(&words);
                lanes.reduce(&mut x);
                assert_represents(&ring, &x, bound, 1, |i| ring.evaluate(&words[i]));
            }

            let all_ones = (BigUint::from(1u8) << (q.0.bits() - 1)) - 1u8;
            let mut values = vec![BigUint::ZERO, 1u8.into(), &q.0 - 1u8, &q.0 >> 1, all_ones];
            values.extend((0..3).map(|seed| big(&random(q.limbs(), seed)) % &q.0));
            let mut x = vec![0; m * BUNDLE];
            let mut residues = vec![0; q.limbs() * BUNDLE];
            lanes.represent(&mut x, &q.flatten(&values));
            assert_represents(&ring, &x, 2 * bound, 0, |i| values[i].clone());
            lanes.evaluate(&mut residues, &x);
            assert_eq!(residues, q.flatten(&values));
            let largest = corners(m, loose.into());
            lanes.evaluate_rows(OutputRows::Adjacent(&mut residues), &bundle(&largest), loose);
            assert_eq!(
                residues,
                q.flatten(&largest.iter().map(|x| ring.evaluate(x)).collect::<Vec<_>>())
            );
        }
    }
}

#[test]
fn narrow_kernels_keep_their_bounds_at_the_corners() {
    for (m, too_wide) in [(2, 46), (4, 84), (8, 172), (16, 320), (32, 576)] {
        let ring = widest(m, too_wide, is_narrow);
        let m = ring.degree();
        for narrow in Backend::available().map(|backend| NarrowRing::new(&ring, backend).unwrap()) {
            let bound = u64::try_from(narrow.bound()).unwrap();
            check_products(&ring, [2 * bound, bound, bound], |x, y| {
                let mut multipliers = y.to_vec();
                narrow.precompute(&mut multipliers);
                narrow.scale(x, &multipliers, Pattern::Each);
            });
            // The last two sizes have every digit at its largest, for two digits and for three.
            for size in [1 << 47, (1 << 47) - (1 << 23) - 1, (1 << 47) - (1 << 31) - (1 << 15) - 1]
            {
                check_products(&ring, [size, bound, bound], |x, y| {
                    x.iter_mut().for_each(|x| *x = (*x as i64 as f64).to_bits());
                    let mut elements = narrow.buffer(BUNDLE).unwrap();
                    elements.copy_from_slice(y);
                    narrow.reduce_long(
                        x,
                        &narrow.lift_multipliers(elements).unwrap(),
                        Pattern::Each,
                    );
                });
            }
            if m != PRODUCT_DEGREE {
                continue;
            }
            let ones =
                narrow.lift_multipliers(narrow.constants(&[1u8.into()], 0).unwrap()).unwrap();
            check_products(&ring, [bound; 3], |x, y| {
                narrow.mul_long(x, y);
                narrow.reduce_long(x, &ones, Pattern::Rows { bundles_log: 0 });
            });
            let weights = narrow.word_weights(2, &[3u8.into()]).unwrap();
            let mut x = vec![0; m * BUNDLE];
            narrow.represent_words(&mut x, &[(1 << WORD_BITS) - 1; 2 * BUNDLE], &weights);
            assert_represents(&ring, &x, bound, 0, |_| {
                (3 * ((1u128 << (2 * WORD_BITS)) - 1)).into()
            });
        }
    }
}
