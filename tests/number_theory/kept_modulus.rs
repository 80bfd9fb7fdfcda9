//! Residues and division under a kept modulus, in every form.

use super::common::{big, edge_limbs, random};
use super::power_of_two;
use super::powers::multipliers;
use latticemul::modular::{Modulus, Residue};
use latticemul::{Error, Multiplier};
use num_bigint::BigUint;
use num_integer::Integer;

/// Each operation on each pair of a few extreme and random numbers.
#[track_caller]
fn check(multiplier: &mut Multiplier, m: &BigUint) {
    let modulus = multiplier.modulus(&m.to_u64_digits()).unwrap();
    assert_eq!(modulus.limbs(), m.to_u64_digits());
    let len = modulus.limbs().len();
    let values = [
        m.clone(),
        m + 1u8,
        m - 1u8,
        m >> 1,
        big(&random(len, 1)),
        big(&edge_limbs(2 * len + 1, 5)),
    ];
    let residues =
        values.each_ref().map(|a| multiplier.residue(&a.to_u64_digits(), &modulus).unwrap());
    let expect = |x: &Residue, value: BigUint, what: &str| {
        let value = value % m;
        assert!(x.to_limbs() == Ok(value.to_u64_digits()), "{what} modulo {m:x}");
        assert!(x.is_zero() == (value.bits() == 0), "{what} modulo {m:x}");
        assert!(*x == modulus.residue(&value.to_u64_digits()).unwrap(), "{what} modulo {m:x}");
    };
    for (a, x) in values.iter().map(|a| a % m).zip(&residues) {
        let changed = |change: &mut dyn FnMut(&mut Residue)| {
            let mut copy = x.clone();
            change(&mut copy);
            copy
        };
        expect(&changed(&mut |x| x.negate()), m - &a, "a negative");
        expect(&changed(&mut |x| multiplier.square_residue(x).unwrap()), &a * &a, "a square");
        for exponent in [0, 1, 0b1011_0111u64] {
            let power = changed(&mut |x| multiplier.raise_residue(x, &[exponent, 0]).unwrap());
            expect(&power, a.modpow(&exponent.into(), m), "a power");
        }
        let mut inverse = x.clone();
        if multiplier.invert_residue(&mut inverse).unwrap() {
            expect(&(&inverse * x), 1u8.into(), "an inverse");
        } else {
            assert!(a.gcd(m).bits() > 1 && inverse == *x);
        }
        for (b, y) in values.iter().map(|b| b % m).zip(&residues) {
            assert_eq!(x == y, a == b);
            let mut product = x.clone();
            multiplier.multiply_residue(&mut product, y).unwrap();
            // Each step starts from the last one's result, which need not be in the least form.
            let sum = &product + y;
            expect(&(&(&sum - x) - &product), &b + m - &a, "a difference");
            expect(&(&sum + &sum), (&a * &b + &b) * 2u8, "a sum of products");
        }
    }
    let long = [
        m * m - 1u8,
        m * (m - 1u8),
        power_of_two(64 * 5 * len) - 1u8,
        big(&random(3 * len + 2, 7)),
    ];
    for a in values.iter().chain(&long) {
        let (quotient, remainder) = a.div_rem(m);
        let found = multiplier.div_rem_by(&a.to_u64_digits(), &modulus);
        assert!(
            found == Ok((quotient.to_u64_digits(), remainder.to_u64_digits())),
            "{a:x} by {m:x}"
        );
    }
}

#[test]
fn moduli_of_every_short_length() {
    let multiplier = &mut Multiplier::new();
    (1..40u8).for_each(|m| check(multiplier, &m.into()));
    for len in 1..=18 {
        for seed in [0, 4, 7] {
            check(
                multiplier,
                &(big(&edge_limbs(len, seed)) | power_of_two(64 * len - 1) | power_of_two(0)),
            );
        }
        check(multiplier, &(big(&random(len, 1)) >> 61 | power_of_two(0)));
    }
}

#[test]
fn odd_and_even_moduli_in_every_form() {
    for multiplier in &mut multipliers() {
        // The bits just fill the digits of the vectors, and a gap keeps the ones from being a special form.
        for bits in [382, 414, 830, 1150, 2500] {
            check(multiplier, &(power_of_two(bits) - power_of_two(70) - 1u8));
        }
        let odd = big(&random(11, 3)) | power_of_two(0);
        for twos in [1, 63, 64, 130, 900] {
            check(multiplier, &(&odd << twos));
        }
    }
    for twos in [1, 64, 65, 128, 129, 1000] {
        check(&mut Multiplier::new(), &power_of_two(twos));
        check(&mut Multiplier::new(), &(power_of_two(twos) * 3u8));
    }
}

#[test]
fn special_moduli_at_the_limits_of_their_form() {
    let multiplier = &mut Multiplier::new();
    for n in [1279, 1280, 1281] {
        for k in [1, 3, (1 << 63) + 1, u64::MAX] {
            for c in [1, 6, u64::MAX] {
                check(multiplier, &(power_of_two(n) * k + c));
                check(multiplier, &(power_of_two(n) * k - c));
            }
        }
    }
}

/// The low 64 bits after 100 steps of Lucas and Lehmer's test, from Mlucas's table of self-tests.
#[test]
fn huge_mersenne_residues_are_the_published_ones() {
    let table = [
        (22_679, 0x27F7_9B32_2B31_FDA9),
        (88_019, 0x7AFD_2F95_BF1D_2361),
        (341_749, 0x8223_DF93_9E46_A0FF),
        (1_001_467, 0x6B1C_76AB_5431_FDA4),
        (4_837_331, 0xB0D0_E72B_7C87_C174),
    ];
    for (p, low) in table {
        let modulus = Modulus::new(&(power_of_two(p) - 1u8).to_u64_digits()).unwrap();
        let [mut x, two] = [4, 2].map(|value| modulus.residue(&[value]).unwrap());
        for _ in 0..100 {
            x.square().unwrap();
            x -= &two;
        }
        assert_eq!(x.to_limbs().unwrap()[0], low, "{p}");
    }
}

#[test]
fn huge_moduli_are_shared_between_threads() {
    let m = big(&random(1500, 1)) << 3;
    let modulus = &Modulus::new(&BigUint::to_u64_digits(&m)).unwrap();
    std::thread::scope(|scope| {
        for seed in [2, 3] {
            let (a, m) = (random(4000, seed), &m);
            scope.spawn(move || {
                let mut x = modulus.residue(&a).unwrap();
                x.raise(&[5]).unwrap();
                assert!(big(&x.to_limbs().unwrap()) == big(&a).modpow(&5u8.into(), m));
                assert!(big(&modulus.reduce(&a).unwrap()) == big(&a) % m);
            });
        }
    });
}

#[test]
fn zero_is_no_modulus_and_two_moduli_do_not_mix() {
    assert_eq!(Modulus::new(&[0, 0]).unwrap_err().to_string(), "the modulus is zero");
    let [first, second] = [7, 11].map(|m| Modulus::new(&[m, 0]).unwrap());
    let (mut x, y) = (first.residue(&[3]).unwrap(), second.residue(&[3]).unwrap());
    for outcome in
        [x.add(&y), x.subtract(&y), x.multiply(&y), Multiplier::new().multiply_residue(&mut x, &y)]
    {
        assert!(
            matches!(outcome, Err(Error::InvalidArgument { cause, .. }) if cause.contains("different moduli"))
        );
    }
    assert_eq!(format!("{x:?} {:?}", x.modulus()), "Residue([3]) Modulus([7])");
    x.clone_from(&y);
    assert_eq!(x.modulus().limbs(), [11]);
}

#[test]
#[should_panic = "different moduli"]
fn residues_of_two_moduli_are_not_compared() {
    let [first, second] = [7, 7].map(|m| Modulus::new(&[m]).unwrap());
    let _ = first.residue(&[3]) == second.residue(&[3]);
}
