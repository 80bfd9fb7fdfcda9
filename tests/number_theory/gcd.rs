//! Gcds, cofactors and inverses.

use super::common::{big, edge_limbs, operand, random};
use super::{multipliers, power_of_two, runner};
use latticemul::{Error, Multiplier, arith};
use num_bigint::{BigInt, BigUint};

/// A common divisor that the cofactors make is the greatest, so this needs no other gcd to compare with.
#[track_caller]
fn check(multiplier: &mut Multiplier, a: &BigUint, b: &BigUint) -> BigUint {
    let what = format!("{} and {} bits on {multiplier:?}", a.bits(), b.bits());
    let [x, y] = [a, b].map(BigUint::to_u64_digits);
    let found = multiplier.extended_gcd(&x, &y).unwrap();
    assert!(multiplier.gcd(&x, &y).unwrap() == found.gcd, "{what}");
    let signed = |size: &[u64], is_negative: bool| -> BigInt {
        assert!(size.last() != Some(&0) && !(is_negative && size.is_empty()), "{what}");
        BigInt::from(big(size)) * if is_negative { -1 } else { 1 }
    };
    let gcd = signed(&found.gcd, false);
    let s = signed(&found.a_cofactor, found.a_cofactor_is_negative);
    let t = signed(&found.b_cofactor, found.b_cofactor_is_negative);
    let [a, b] = [a, b].map(|number| BigInt::from(number.clone()));
    assert!(&a * &s + &b * &t == gcd, "{what}");
    let [zero, one] = [0, 1].map(BigInt::from);
    if a == b {
        assert!(gcd == a && s == zero && t == one.min(a), "{what}");
        return big(&found.gcd);
    }
    assert!(&a % &gcd == zero && &b % &gcd == zero, "{what}");
    let twice = &gcd + &gcd;
    for (cofactor, other) in [(&s, &b), (&t, &a)] {
        if *other == zero || *other == twice {
            assert!(*cofactor == one, "{what}");
        } else {
            assert!((cofactor * &twice).magnitude() < other.magnitude(), "{what}");
        }
    }
    if b != zero {
        let inverse = (gcd == one).then(|| ((s + &b) % &b).magnitude().to_u64_digits());
        assert!(multiplier.inverse_mod(&x, &y) == Ok(inverse), "{what}");
    }
    big(&found.gcd)
}

/// The two numbers whose quotients in Euclid's algorithm are these, last first.
fn with_quotients(quotients: impl Iterator<Item = BigUint>) -> [BigUint; 2] {
    quotients.fold([1u8.into(), BigUint::ZERO], |[a, b], quotient| [quotient * &a + b, a])
}

#[test]
fn every_small_pair() {
    let mut multiplier = Multiplier::new();
    for (a, b) in (0..70u8).flat_map(|a| (0..70u8).map(move |b| (a, b))) {
        check(&mut multiplier, &a.into(), &b.into());
        for scale in [u128::from(u64::MAX / 69), u128::MAX] {
            check(&mut multiplier, &(BigUint::from(a) * scale), &(BigUint::from(b) * scale));
        }
    }
}

#[test]
fn every_short_shape() {
    for mut multiplier in [Multiplier::new(), multipliers().last().unwrap()] {
        for (long, seed) in (1..=36).flat_map(|long| (0..48).map(move |seed| (long, seed))) {
            let short = if seed % 3 == 0 { 1 + seed as usize / 3 % long } else { long };
            let a = big(&edge_limbs(long, seed)) >> (seed / 8 * 12);
            check(&mut multiplier, &a, &big(&edge_limbs(short, seed * 5 + 3)));
            check(&mut multiplier, &big(&random(short, seed)), &a);
        }
    }
}

#[test]
fn long_numbers_and_one_limb() {
    for (len, seed) in [2, 7, 8, 9, 63, 64, 71, 500]
        .into_iter()
        .flat_map(|len| (0..64).map(move |seed| (len, seed)))
    {
        let limb = (edge_limbs(1, seed / 2 + 4)[0] >> (seed % 5 * 15)).max(1);
        check(&mut Multiplier::new(), &big(&edge_limbs(len, seed)), &limb.into());
    }
}

#[test]
fn euclids_extremes() {
    let small = |count: usize, seed| {
        random(count, seed).into_iter().map(|limb| BigUint::from(limb % 3 + 1))
    };
    let mut pairs = Vec::new();
    for count in [90, 93, 1000, 4000, 30_000] {
        pairs.push(with_quotients(core::iter::repeat_n(1u8.into(), count)));
        // One huge quotient at the start, midway or at the end, and then many that just miss or fill a limb.
        for (before, bits) in [0, 1, 2, 3, 4].into_iter().zip([5 * count, 65, count, 200, count]) {
            let middle = [power_of_two(bits) - 1u8];
            let quotients = small(count * before / 4, 1)
                .chain(middle)
                .chain(small(count - count * before / 4, 2));
            pairs.push(with_quotients(quotients));
        }
        pairs.push(with_quotients((0..count / 30).map(|k| power_of_two(29 + k * 7 % 40) - k % 2)));
    }
    for mut multiplier in multipliers() {
        for [a, b] in &pairs {
            assert!(check(&mut multiplier, a, b) == 1u8.into());
        }
        for (j, k, common) in
            [(64, 128, 64), (6400, 6399, 1), (30_030, 19_019, 1001), (40_000, 25_000, 5000)]
        {
            let [a, b, gcd] = [j, k, common].map(|bits| power_of_two(bits) - 1u8);
            assert!(check(&mut multiplier, &a, &b) == gcd);
        }
        let long = big(&random(400, 3));
        for (a, b) in [(1u64, 1u64), (1, 2), (2, 3), (u64::MAX, u64::MAX - 1)] {
            assert!(check(&mut multiplier, &(&long * a), &(&long * b)) == long);
        }
        check(&mut multiplier, &(&long + 1u8), &long);
        check(&mut multiplier, &(&long << 700), &power_of_two(20_000));
    }
}

#[test]
fn structured_operands() {
    let outcome = runner(40).run(&(operand(), operand(), operand()), |(a, b, common)| {
        let common = big(&common[..common.len().min(a.len() / 2)]).max(1u8.into());
        for mut multiplier in multipliers() {
            check(&mut multiplier, &(big(&a) * &common), &(big(&b) * &common));
        }
        let [short_a, short_b] = [&a, &b].map(|limbs| &limbs[..limbs.len().min(40)]);
        if big(short_b) > 1u8.into() {
            let expected =
                big(short_a).modinv(&big(short_b)).map(|inverse| inverse.to_u64_digits());
            assert_eq!(arith::inverse_mod(short_a, short_b), Ok(expected));
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn huge_operands_on_threads_and_under_a_memory_limit() {
    let common = random(3000, 3);
    let [a, b] = [1, 2].map(|seed| arith::product(&[&random(70_000, seed), &common]).unwrap());
    let expected = arith::extended_gcd(&a, &b).unwrap();
    let [a_s, b_t] = [[&a, &expected.a_cofactor], [&b, &expected.b_cofactor]]
        .map(|factors| BigInt::from(big(&arith::product(&factors).unwrap())));
    assert!(*(a_s - b_t).magnitude() == big(&expected.gcd));
    assert!([&a, &b].iter().all(|x| arith::div_rem(x, &expected.gcd).unwrap().1.is_empty()));

    let limit = 3 * size_of_val(&a[..]);
    let mut limited = Multiplier::new().with_memory_limit(limit);
    assert!(limited.extended_gcd(&a, &b).as_ref() == Ok(&expected));
    let refused = Multiplier::new().with_memory_limit(100).gcd(&a, &b);
    assert!(matches!(refused, Err(Error::MemoryLimit { .. })));
    #[cfg(feature = "rayon")]
    assert!(Multiplier::new().with_threads(2).extended_gcd(&a, &b) == Ok(expected));
}

#[test]
fn a_long_gcd_fits_a_small_stack() {
    let [a, b] = [1, 2].map(|seed| big(&random(2500, seed)));
    let work = move || check(&mut Multiplier::new(), &a, &b);
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn leading_zeros_and_a_zero_modulus() {
    assert_eq!(arith::gcd(&[12, 0, 0], &[18, 0]), Ok(vec![6]));
    assert_eq!(arith::gcd(&[0], &[]), Ok(vec![]));
    assert_eq!(arith::inverse_mod(&[3, 0], &[7, 0, 0]), Ok(Some(vec![5])));
    assert_eq!(arith::inverse_mod(&[0], &[1]), Ok(Some(vec![])));
    assert_eq!(arith::inverse_mod(&[1], &[0]).unwrap_err().to_string(), "the modulus is zero");
}

/// `p x + i` and `q x + j`, on both sides of each limit of the shortcut for them.
#[test]
fn pairs_that_are_nearly_in_a_small_ratio() {
    let mut multiplier = Multiplier::new();
    let ratios = [
        (1u32, 1u32),
        (2, 1),
        (3, 1),
        (3, 2),
        (7, 5),
        (233, 144),
        (255, 254),
        (256, 1),
        (257, 2),
        (6, 4),
    ];
    let offsets =
        [0, 1, 2, 3, 10, 1 << 56, (1 << 63) + 1, u64::MAX.into(), 1u128 << 64].map(BigUint::from);
    let offsets = [&offsets[..], &[power_of_two(192)]].concat();
    for (bits, seed) in [64, 90, 96, 97, 98, 121, 128, 129, 190, 192, 640].into_iter().zip(0..) {
        let random = big(&random(10, seed)) >> (640 - bits) | power_of_two(bits - 1);
        for x in [random, power_of_two(bits), power_of_two(bits) - 1u8] {
            for ((p, q), offset) in
                ratios.iter().flat_map(|ratio| offsets.iter().map(move |i| (ratio, i)))
            {
                let (a, b) = (&x * p, &x * q);
                for (a, b) in
                    [(&a + offset, b.clone()), (a.clone(), &b + offset), (a + offset, b + offset)]
                {
                    let gcd = check(&mut multiplier, &a, &b);
                    assert!(check(&mut multiplier, &b, &a) == gcd);
                }
            }
        }
    }
}
