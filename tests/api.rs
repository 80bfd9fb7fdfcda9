//! The public functions' contracts: errors, names and dispatch.

mod common;

use common::{assert_product_modulo_primes, random};
use latticemul::{Algorithm, Backend, Error, Multiplier};

#[test]
fn free_functions_multiply_and_square() {
    // The last has scratch enough to ask for huge pages.
    for len in [0, 1, 7, 100, 3000, 90_000] {
        let (a, b) = (random(len, 1), random(len, 2));
        let mut out = vec![1; 2 * len];
        latticemul::mul(&mut out, &a, &b);
        assert_product_modulo_primes(&out, &a, &b);
        latticemul::release_scratch();
        latticemul::square(&mut out, &a);
        assert_product_modulo_primes(&out, &a, &a);
    }
}

#[test]
#[should_panic(expected = "the output has 2 limbs, but the product takes 3")]
fn free_mul_panics_on_a_wrong_output_length() {
    latticemul::mul(&mut [0; 2], &[1, 2], &[3]);
}

#[test]
fn a_wrong_output_length_is_an_error_that_leaves_the_output() {
    for len in [0, 2, 4] {
        let mut out = vec![7; len];
        let error = Multiplier::new().mul(&mut out, &[1, 2], &[3]).unwrap_err();
        assert!(matches!(error, Error::OutputLength { expected: 3, found, .. } if found == len));
        assert_eq!(out, vec![7; len]);
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn plans_reach_the_size_limit_and_stop_there() {
    for backend in Backend::available() {
        let multiplier = Multiplier::new().with_backend(backend).unwrap();
        assert!(multiplier.plan(1 << 32, 1 << 32).unwrap().scratch_bytes() > 1 << 36);
        assert!(multiplier.plan((1 << 33) - 1, 1).is_ok());
        for (a, b) in [((1 << 32) + 1, 1 << 32), (usize::MAX, usize::MAX), (usize::MAX, 0)] {
            assert!(
                multiplier
                    .plan(a, b)
                    .unwrap_err()
                    .to_string()
                    .contains("limit of 8589934592 limbs")
            );
        }
    }
}

#[test]
fn names_round_trip_and_a_missing_back_end_is_named() {
    let mut missing = 0;
    for name in ["avx512ifma", "avx512", "avx2", "neon", "scalar"] {
        let backend: Backend = name.parse().unwrap();
        assert_eq!(backend.to_string(), name);
        match Multiplier::new().with_backend(backend) {
            Ok(_) => assert!(Backend::available().any(|b| b == backend)),
            Err(error) => {
                assert_eq!(error.to_string(), format!("this CPU cannot run the {name} back end"));
                missing += 1;
            }
        }
    }
    assert_eq!(missing, 5 - Backend::available().count());
    assert!("sse".parse::<Backend>().unwrap_err().to_string().contains("avx2"));
    assert_eq!("ntt".parse(), Ok(Algorithm::Ntt));
}

/// Under an emulator, `LATTICEMUL_EXPECT_BACKEND` says what the emulated CPU should get.
#[test]
fn the_default_back_end_is_the_best_available() {
    let chosen = Multiplier::new().backend();
    assert_eq!(Some(chosen), Backend::available().next());
    if let Ok(expected) = std::env::var("LATTICEMUL_EXPECT_BACKEND") {
        assert_eq!(chosen.to_string(), expected);
    }
}

#[test]
#[ignore = "`ci/dispatch` runs it on emulated CPUs, and sets what each should get"]
fn the_default_crossovers_fit_the_cpu() {
    let expected = std::env::var("LATTICEMUL_EXPECT_METHOD").unwrap();
    let untuned = "version = 1\nend".parse().unwrap();
    for multiplier in [Multiplier::new(), Multiplier::new().with_tuning(&untuned)] {
        let plan = multiplier.plan(50, 50).unwrap().to_string();
        assert!(plan.contains("on avx2") && plan.contains(&expected), "{plan}");
    }
}

#[test]
#[ignore = "takes 13 GB and a minute"]
#[cfg(target_pointer_width = "64")]
fn two_operands_of_2_to_the_33_bits() {
    let (a, b) = (random(1 << 27, 1), random(1 << 27, 2));
    let mut out = vec![0; 1 << 28];
    latticemul::mul(&mut out, &a, &b);
    assert_product_modulo_primes(&out, &a, &b);
}

#[test]
fn other_forms_of_limbs_and_output() {
    let value = |limbs: &[u32]| num_bigint::BigUint::from_slice(limbs);
    for (a_len, b_len) in [(0, 0), (1, 1), (3, 0), (5, 2), (7, 7), (2001, 1500)] {
        let (a, b) = (random(a_len, 3), random(b_len, 4));
        let mut room = vec![std::mem::MaybeUninit::uninit(); a_len + b_len];
        assert_product_modulo_primes(latticemul::mul_uninit(&mut room, &a, &b), &a, &b);
        assert_product_modulo_primes(
            Multiplier::new().mul_uninit(&mut room, &a, &b).unwrap(),
            &a,
            &b,
        );

        let [a, b] = [a, b].map(|limbs| limbs.iter().map(|&limb| limb as u32).collect::<Vec<_>>());
        for b in [&b, &a] {
            let mut out = vec![7; a.len() + b.len()];
            latticemul::mul_u32(&mut out, &a, b);
            assert_eq!(value(&out), value(&a) * value(b));
        }
    }
}

fn check_a_long_product() {
    let (a, mut out) = (random(30_000, 5), vec![0; 60_000]);
    latticemul::square(&mut out, &a);
    assert_product_modulo_primes(&out, &a, &a);
}

#[test]
fn a_thread_can_multiply_while_it_ends() {
    struct Late(std::sync::mpsc::Sender<()>);
    impl Drop for Late {
        fn drop(&mut self) {
            check_a_long_product();
            self.0.send(()).unwrap();
        }
    }
    thread_local!(static LATE: std::cell::RefCell<Option<Late>> = Default::default());
    // In one of the two orders, the library's own thread-local is already gone.
    for is_ours_first in [true, false] {
        let (sender, done) = std::sync::mpsc::channel();
        let mut multiplier = Multiplier::new();
        let thread = std::thread::spawn(move || {
            multiplier.square(&mut [0; 2], &[1]).unwrap();
            if is_ours_first {
                check_a_long_product();
            }
            LATE.set(Some(Late(sender)));
            check_a_long_product();
        });
        thread.join().unwrap();
        done.recv().unwrap();
    }
}

#[test]
fn a_call_from_inside_another_gets_its_own_scratch() {
    struct Factor;
    impl AsRef<[u64]> for Factor {
        fn as_ref(&self) -> &[u64] {
            check_a_long_product();
            &[3]
        }
    }
    assert_eq!(latticemul::arith::product(&[Factor, Factor]), Ok(vec![9]));
}

/// A worker that waits inside one product may be handed another.
#[test]
#[cfg(feature = "rayon")]
fn rayon_workers_can_nest_products() {
    use rayon::prelude::*;
    (0..8).into_par_iter().for_each(|seed| {
        let (a, mut out) = (random(40_000, seed), vec![0; 80_000]);
        Multiplier::new().with_threads(0).square(&mut out, &a).unwrap();
        assert_product_modulo_primes(&out, &a, &a);
        check_a_long_product();
    });
}
