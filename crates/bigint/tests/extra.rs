//! The operations that num-bigint does not have. latticemul tests their sizes, so these are about signs and types.

use latticemul_bigint::extra::{ExtraOps, Primality};
use latticemul_bigint::{BigInt, BigUint, modular::Modulus};
use num_integer::Integer;
use std::panic::catch_unwind;

fn int(value: i64) -> BigInt {
    value.into()
}

#[test]
fn limbs_are_borrowed_and_taken_over() {
    let limbs = vec![1, 2, 3, 0];
    let address = limbs.as_ptr();
    let number = -BigInt::from_limbs(limbs);
    assert!(number.as_limbs() == [1, 2, 3] && number.as_limbs().as_ptr() == address);
    assert!(BigUint::from_limbs(&[0, 0][..]).as_limbs().is_empty());
    assert_eq!(BigUint::from_limbs([5, 0, 0]), 5u8.into());
}

#[test]
fn roots_cofactors_and_products_have_their_signs() {
    assert_eq!((int(-30).root_rem(3), int(30).sqrt_rem()), ((int(-3), int(-3)), (int(5), int(5))));
    assert_eq!(int(-240).gcd_and_cofactors(&int(46)), (int(2), int(9), int(47)));
    assert_eq!(
        BigUint::from(240u8).gcd_and_cofactors(&46u8.into()),
        (2u8.into(), int(-9), int(47))
    );
    assert_eq!(BigInt::product_of(&[-2, 3, -5, -7].map(int)), int(-210));
    assert_eq!(BigInt::product_of(&[-2, 0].map(int)), int(0));
    assert!(
        catch_unwind(|| int(-4).sqrt_rem()).is_err()
            && catch_unwind(|| int(4).root_rem(0)).is_err()
    );
}

#[test]
fn number_theory_takes_negative_numbers() {
    assert_eq!(
        [int(-1).jacobi(&int(7)), int(-1).kronecker(&int(-7)), int(3).kronecker(&int(8))],
        [-1, 1, -1]
    );
    assert!([8, 0, -7].into_iter().all(|n| catch_unwind(|| int(3).jacobi(&int(n))).is_err()));
    assert_eq!([int(7).primality(), int(-7).primality()], [Primality::Prime, Primality::NotPrime]);
    assert_eq!([int(7).next_prime(), int(-7).next_prime()], [11, 2].map(int));
    assert_eq!(
        [4, -4, -8].map(|a| (int(a).is_square(), int(a).is_perfect_power())),
        [(true, true), (false, false), (false, true)]
    );
    assert_eq!(
        [(5, 2), (2, 5), (-3, 3), (-3, 2), (-1, 0)].map(|(n, k)| int(n).binomial(k)),
        [10, 0, -10, 6, 1].map(int)
    );
    let sequences = [BigInt::factorial, BigInt::primorial, BigInt::fibonacci, BigInt::lucas];
    assert_eq!(sequences.map(|term| term(10)), [3_628_800, 210, 55, 123].map(int));
}

#[test]
fn residues_follow_the_integers() {
    // The last is long enough for threads.
    for m in [int(1000), int(3).pow(200), (int(1) << 140_000) - 1] {
        let modulus = Modulus::new(m.magnitude());
        let (a, b) = (-(&m * 5u8 / 7u8), &m * &m / 11u8);
        let [x, y] = [&a, &b].map(|value| modulus.residue(value));
        let mut square = &x * &y - &x + &y;
        square.square();
        assert!(BigInt::from((-square).value()) == (-(&a * &b - &a + &b).pow(2)).mod_floor(&m));
        assert!(x.pow(&int(3)) == Some(modulus.residue(&a.pow(3))) && (&x - &x).is_zero());
        assert!(modulus.div_rem(b.magnitude()) == b.magnitude().div_rem(&modulus.value()));
    }
    let modulus = Modulus::new(&1000u16.into());
    assert_eq!(
        [7, 6].map(|a| modulus.residue(&int(a)).pow(&int(-2)).map(|x| x.value())),
        [Some(449u16.into()), None]
    );
    assert!(catch_unwind(|| Modulus::new(&BigUint::ZERO)).is_err());
}
