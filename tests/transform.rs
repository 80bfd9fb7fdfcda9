//! `Transform` against the definition of the DFT, on every back end that this CPU has.

mod common;

use common::{big, modulus_with_root, padded, random};
use latticemul::transform::{Schedule, Transform};
use latticemul::{Backend, Error};
use num_bigint::BigUint;

/// Checks both directions, on random elements among the extreme ones. Past length 64, the naive DFT
/// is taken at the ends and at a sample of the other outputs.
fn check(q: &BigUint, root: &BigUint, len: usize, schedules: &[Schedule]) {
    let limbs = q.to_u64_digits().len();
    let element = |i: usize| match i % 5 {
        0 => q - 1u8,
        1 => BigUint::ZERO,
        _ => big(&random(limbs + 1, i as u64)) % q,
    };
    let input: Vec<_> = (0..len).map(element).collect();
    let sample = (0..len).filter(|&k| len <= 64 || k < 2 || k == len - 1 || k % (len / 8 + 1) == 3);
    let value_at = |k: usize| {
        let point = root.modpow(&k.into(), q);
        (k, input.iter().rfold(BigUint::ZERO, |sum, x| (sum * &point + x) % q))
    };
    let expected: Vec<_> = sample.map(value_at).collect();
    let flat: Vec<_> = input.iter().flat_map(|x| padded(x, limbs)).collect();

    let mut first_output = None;
    for (&schedule, backend) in
        schedules.iter().flat_map(|s| Backend::available().map(move |b| (s, b)))
    {
        let transform = Transform::with_schedule(
            &q.to_u64_digits(),
            len,
            &root.to_u64_digits(),
            schedule.with_backend(backend),
        )
        .unwrap();
        let mut data = flat.clone();
        transform.forward(&mut data).unwrap();
        for (k, value) in &expected {
            assert_eq!(
                &big(&data[k * limbs..][..limbs]),
                value,
                "output {k} on {backend} of {transform}"
            );
        }
        assert!(
            *first_output.get_or_insert_with(|| data.clone()) == data,
            "{backend}: {transform}"
        );
        transform.inverse(&mut data).unwrap();
        assert!(data == flat, "inverse on {backend} of {transform}");
    }
}

const EACH_ARITHMETIC: [fn() -> Schedule; 2] = [Schedule::theta, Schedule::montgomery];

fn up_to(levels: u32) -> Vec<Schedule> {
    (0..=levels)
        .map(Schedule::recursive)
        .chain(EACH_ARITHMETIC.map(|schedule| schedule()))
        .collect()
}

/// Primes and prime powers of 1 to 8 limbs, as the bits of the prime and its power.
const MODULI: [(u64, u32); 13] = [
    (20, 1),
    (48, 1),
    (16, 3),
    (64, 1),
    (127, 1),
    (31, 4),
    (190, 1),
    (256, 1),
    (100, 3),
    (381, 1),
    (220, 2),
    (512, 1),
    (64, 8),
];

#[test]
fn short_lengths_match_the_naive_dft() {
    for log in 1..=7u32 {
        for (bits, power) in [(12, 1), (14, 3), (61, 1), (130, 2)] {
            let (q, root) = modulus_with_root(bits, log, power);
            check(&q, &root, 1 << log, &up_to(log.ilog2()));
        }
    }
    check(&7u8.into(), &1u8.into(), 1, &up_to(0));
    check(&5u8.into(), &2u8.into(), 4, &up_to(1));
    // 65 is no prime power, and 8^2 = -1.
    check(&65u8.into(), &8u8.into(), 4, &up_to(1));
}

#[test]
fn each_width_of_modulus_matches_the_naive_dft() {
    for (bits, power) in MODULI {
        let (q, root) = modulus_with_root(bits, 6, power);
        check(&q, &root, 64, &up_to(1));
    }
}

#[test]
fn huge_two_levels_at_length_4096() {
    for (bits, power) in MODULI {
        let (q, root) = modulus_with_root(bits, 12, power);
        check(&q, &root, 4096, &up_to(2));
    }
}

#[test]
fn huge_modulus_takes_the_multiword_path() {
    let (q, root) = modulus_with_root(300, 6, 5);
    let transform = Transform::with_schedule(
        &q.to_u64_digits(),
        64,
        &root.to_u64_digits(),
        Schedule::recursive(1),
    );
    assert!(transform.unwrap().to_string().contains("(multiword)"));
    check(&q, &root, 64, &up_to(1));
}

#[test]
fn a_modulus_with_leading_zero_limbs_sets_the_elements_width() {
    let transform = Transform::new(&[17, 0], 4, &[4, 0, 0]).unwrap();
    let mut data = [1, 0, 2, 0, 3, 0, 4, 0];
    transform.forward(&mut data).unwrap();
    assert_eq!(data, [10, 0, 7, 0, 15, 0, 6, 0]);
    transform.inverse(&mut data).unwrap();
    assert_eq!(data, [1, 0, 2, 0, 3, 0, 4, 0]);
}

#[test]
fn each_bad_argument_is_named() {
    let complaint =
        |q: &[u64], len, root: u64| Transform::new(q, len, &[root]).unwrap_err().to_string();
    assert!(complaint(&[16], 2, 15).contains("even"));
    assert!(complaint(&[], 2, 15).contains("even"));
    assert!(complaint(&[1], 1, 0).contains("is 1"));
    assert!(complaint(&[13], 3, 3).contains("power of two"));
    assert!(complaint(&[13], 0, 3).contains("power of two"));
    assert!(complaint(&[17], 4, 21).contains("not below"));
    assert!(complaint(&[17], 4, 16).contains("not principal"));
    assert!(complaint(&[17], 1, 16).contains("not principal"));
    // 4 has order 2 modulo 15, but is 1 modulo 3.
    assert!(complaint(&[15], 2, 4).contains("not principal"));
    for levels in [2, 40, u32::MAX] {
        let error =
            Transform::with_schedule(&[17], 8, &[2], Schedule::recursive(levels)).unwrap_err();
        assert!(error.to_string().contains("length 8 is too short"));
    }

    let transform = Transform::new(&[17], 4, &[4]).unwrap();
    assert!(matches!(
        transform.forward(&mut [0; 5]),
        Err(Error::DataLength { expected: 4, found: 5, .. })
    ));
    let mut data = [1, 2, 17, 4];
    assert!(matches!(transform.inverse(&mut data), Err(Error::ElementNotReduced { index: 2, .. })));
    assert_eq!(data, [1, 2, 17, 4]);
}

fn explain(q: &BigUint, len: usize, root: &BigUint, schedule: Schedule) -> String {
    Transform::with_schedule(&q.to_u64_digits(), len, &root.to_u64_digits(), schedule)
        .unwrap()
        .to_string()
}

#[test]
fn each_schedule_takes_the_arithmetic_that_it_names() {
    let default = Schedule::default();
    for (bits, power, log, schedule, expected) in [
        (48, 1, 6, Schedule::theta(), "word-size NTT"),
        (49, 1, 6, Schedule::theta(), "theta-representation, m = 2"),
        (49, 1, 6, default, "word-size NTT"),
        (62, 1, 6, default, "word-size NTT"),
        (63, 1, 6, default, "theta-representation, m = 2"),
        (49, 1, 6, Schedule::montgomery(), "2 digits"),
        (100, 3, 6, default, "Montgomery"),
        (100, 3, 6, Schedule::theta(), "theta-representation, m = 16"),
        (100, 3, 5, default, "on limbs"),
        (64, 16, 6, Schedule::theta(), "Montgomery"),
        (64, 17, 6, Schedule::montgomery(), "on limbs"),
    ] {
        let (q, root) = modulus_with_root(bits, log, power);
        let text = explain(&q, 1 << log, &root, schedule);
        assert!(text.contains(expected), "{text}");
        check(&q, &root, 1 << log, &[schedule]);
    }
}

/// Each lane format at both ends of its range, with prime powers too, and then the moduli that no format holds.
#[test]
fn one_word_products_match_schoolbook() {
    for (bits, power) in
        [(14, 2), (30, 1), (31, 1), (32, 1), (25, 2), (50, 1), (51, 1), (62, 1), (63, 1), (64, 1)]
    {
        let (q, psi) = modulus_with_root(bits, 10, power);
        let word = |x: BigUint| u64::try_from(x).unwrap();
        for (len, shift_power) in [(64, 0u32), (64, 8), (512, 1), (512, 2), (256, 1)] {
            let [root, shift] =
                [1024 / len as u32, shift_power].map(|power| psi.modpow(&power.into(), &q));
            let (wrap, q) = (word(shift.modpow(&len.into(), &q)), word(q.clone()));
            let times = |x: u64, y: u64| u128::from(x) * u128::from(y) % u128::from(q);
            let (a, b) =
                (Vec::from_iter(common::random(len, 1).iter().map(|x| x % q)), vec![q - 1; len]);
            let term = |k: usize, i: usize| {
                times(times(a[i], b[(len + k - i) % len]) as u64, if i > k { wrap } else { 1 })
            };
            let expected = Vec::from_iter(
                (0..len)
                    .map(|k| ((0..len).map(|i| term(k, i)).sum::<u128>() % u128::from(q)) as u64),
            );
            for backend in Backend::available() {
                let schedule = Schedule::default().with_backend(backend);
                let transform =
                    Transform::with_schedule(&[q], len, &root.to_u64_digits(), schedule).unwrap();
                let (transform, mut product) =
                    (transform.on_coset(&shift.to_u64_digits()).unwrap(), a.clone());
                transform.convolve(&mut product, &b).unwrap();
                assert!(product == expected, "{backend}: {transform}");
                assert_eq!(transform.to_string().contains("products"), wrap == 1 || wrap == q - 1);
            }
        }
    }
}

/// On limbs, a sum or a product can carry out of a modulus that fills its top limb.
#[test]
fn moduli_that_fill_their_limbs() {
    for limbs in 1..=6u32 {
        let root = (BigUint::from(1u8) << (4 * limbs)) - 2u8;
        check(&(root.pow(16) + 1u8), &root, 32, &[Schedule::default()]);
    }
}

/// These are too long to keep every twiddle. The first has strips of three stages, and the last needs a fold in
/// each layer.
#[test]
fn huge_lengths_take_their_twiddles_in_two_products() {
    for (bits, log) in [(64, 19), (30, 20), (284, 17)] {
        let (q, root) = modulus_with_root(bits, log, 1);
        check(&q, &root, 1 << log, &EACH_ARITHMETIC.map(|schedule| schedule()));
    }
}

#[test]
fn huge_every_edge_of_the_choice_of_degree() {
    let degree_at = |bits: u64| {
        let (q, root) =
            modulus_with_root(bits.div_ceil(bits.div_ceil(130)), 7, bits.div_ceil(130) as u32);
        let text = explain(&q, 128, &root, Schedule::theta());
        (text.split("m = ").nth(1).map(|rest| rest.split(',').next().unwrap().to_owned()), q, root)
    };
    let mut degrees = vec![];
    let mut previous = degree_at(47);
    for bits in (48..160).chain((160..620).step_by(4)).chain((900..1060).step_by(16)) {
        let next = degree_at(bits);
        if next.0 != previous.0 {
            for (_, q, root) in [&previous, &next] {
                check(q, root, 128, &up_to(0));
            }
            degrees.extend(next.0.clone());
        }
        assert!(next.0.is_some() || !(49..=512).contains(&bits));
        previous = next;
    }
    assert!(["2", "4", "8", "16", "32"].iter().all(|m| degrees.iter().any(|degree| degree == m)));
}

#[test]
fn every_length_of_the_wide_schedule() {
    for (bits, longest) in [(48, 11), (64, 10), (120, 11), (255, 13), (400, 11)] {
        let (q, root) = modulus_with_root(bits, longest, 1);
        for log in 0..=longest {
            check(
                &q,
                &root.modpow(&(1u32 << (longest - log)).into(), &q),
                1 << log,
                &EACH_ARITHMETIC.map(|schedule| schedule()),
            );
        }
    }
}

/// Checks a product modulo `x^len - wrap` against one integer product.
fn check_convolution(transform: &Transform, q: &BigUint, len: usize, wrap: &BigUint) {
    let limbs = q.to_u64_digits().len();
    let random_poly = |seed: usize| {
        (0..len).map(|i| big(&random(limbs, (seed + i) as u64)) % q).collect::<Vec<_>>()
    };
    for (a, b) in [(random_poly(0), random_poly(len)), (vec![q - 1u8; len], vec![q - 1u8; len])] {
        let flat = |poly: &[BigUint], width| {
            poly.iter().flat_map(|x| padded(x, width)).collect::<Vec<_>>()
        };
        let width = 2 * limbs + 1;
        let full = padded(&(big(&flat(&a, width)) * big(&flat(&b, width))), 2 * len * width);
        let term = |i: usize| big(&full[i * width..][..width]);
        let expected: Vec<_> = (0..len).map(|i| (term(i) + term(len + i) * wrap) % q).collect();
        let mut product = flat(&a, limbs);
        transform.convolve(&mut product, &flat(&b, limbs)).unwrap();
        assert!(product == flat(&expected, limbs), "{transform}");
    }
}

#[test]
fn convolutions_and_cosets() {
    for (bits, log) in [(40, 0), (40, 7), (64, 3), (64, 7), (255, 2), (255, 6), (255, 9), (381, 7)]
    {
        let ((q, psi), len) = (modulus_with_root(bits, log + 1, 1), 1usize << log);
        let (q_limbs, root) = (q.to_u64_digits(), &psi * &psi % &q);
        check_convolution(
            &Transform::negacyclic(&q_limbs, len, &psi.to_u64_digits()).unwrap(),
            &q,
            len,
            &(&q - 1u8),
        );
        for schedule in
            Backend::available().flat_map(|b| EACH_ARITHMETIC.map(|s| s().with_backend(b)))
        {
            let cyclic =
                Transform::with_schedule(&q_limbs, len, &root.to_u64_digits(), schedule).unwrap();
            check_convolution(&cyclic, &q, len, &1u8.into());
            let coset = cyclic.on_coset(&[7]).unwrap();
            check_convolution(&coset, &q, len, &BigUint::from(7u8).modpow(&len.into(), &q));

            // The values of x^(len-1) are powers of the points themselves.
            let mut monomial = vec![0; len * q_limbs.len()];
            monomial[(len - 1) * q_limbs.len()] = 1;
            let mut data = monomial.clone();
            coset.forward(&mut data).unwrap();
            for (k, value) in data.chunks(q_limbs.len()).enumerate().step_by(len / 16 + 1) {
                assert_eq!(
                    big(value),
                    (root.modpow(&k.into(), &q) * 7u8).modpow(&(len - 1).into(), &q)
                );
            }
            coset.inverse(&mut data).unwrap();
            assert_eq!(data, monomial);
        }
    }
    let error = Transform::new(&[65], 4, &[8]).unwrap().on_coset(&[5]).unwrap_err();
    assert!(error.to_string().contains("invertible"));
}

#[test]
#[cfg(feature = "rayon")]
fn threads_share_a_transform_and_its_work() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    for (bits, power, log, schedule) in [
        (255, 1, 14, Schedule::theta()),
        (255, 1, 14, Schedule::montgomery()),
        (48, 1, 17, Schedule::default()),
        (127, 9, 9, Schedule::default()),
    ] {
        let (q, root) = modulus_with_root(bits, log, power);
        let q = q.to_u64_digits();
        let build = |threads| {
            Transform::with_schedule(
                &q,
                1 << log,
                &root.to_u64_digits(),
                schedule.with_threads(threads),
            )
            .unwrap()
            .on_coset(&[3])
            .unwrap()
        };
        let (alone, shared) = pool.install(|| (build(1), build(5)));
        assert!(shared.to_string().contains("5 threads"), "{shared}");
        let run = |transform: &Transform, seed| {
            let input: Vec<_> =
                random(q.len() << log, seed).iter().map(|limb| limb % q[q.len() - 1]).collect();
            let mut data = input.clone();
            transform.forward(&mut data).unwrap();
            transform.convolve(&mut data, &input).unwrap();
            transform.inverse(&mut data).unwrap();
            data
        };
        std::thread::scope(|scope| {
            for seed in 0..2 {
                let (alone, shared, pool) = (&alone, &shared, &pool);
                scope
                    .spawn(move || assert!(run(alone, seed) == pool.install(|| run(shared, seed))));
            }
        });
    }
}

#[test]
fn a_negacyclic_transforms_faults_are_in_its_own_terms() {
    let cause = |len, psi| Transform::negacyclic(&[17], len, &[psi]).unwrap_err().to_string();
    assert!(cause(4, 4).contains("psi^len must be -1"));
    assert!(cause(4, 19).contains("psi is not below"));
    assert!(cause(1 << (usize::BITS - 1), 2).contains("more than memory can hold"));
}
