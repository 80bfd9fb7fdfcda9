//! Values that others have published.

use super::Subject;
use super::common::{big, boringssl_vectors, vector_records};
use latticemul::{Algorithm, Backend};
use num_bigint::BigUint;

/// Checks the low 64 bits after 100 Lucas-Lehmer steps modulo `2^p - 1`, from Mlucas's self-tests.
fn check_lucas_lehmer(backend: Backend, table: &[(u32, u64)]) {
    let mut subject = Subject::new(backend, Algorithm::Auto);
    for &(p, residue) in table {
        let mersenne = (BigUint::from(1u8) << p) - 1u8;
        let mut s = BigUint::from(4u8);
        for _ in 0..100 {
            let limbs = s.to_u64_digits();
            s = big(&subject.mul(&limbs, &limbs)) - 2u8;
            while s > mersenne {
                s = (&s & &mersenne) + (s >> p);
            }
        }
        assert_eq!(s.iter_u64_digits().next(), Some(residue), "p = {p}");
    }
}

pub fn lucas_lehmer(backend: Backend) {
    check_lucas_lehmer(
        backend,
        &[
            (22679, 0x27F7_9B32_2B31_FDA9),
            (88019, 0x7AFD_2F95_BF1D_2361),
            (341749, 0x8223_DF93_9E46_A0FF),
        ],
    );
}

pub fn huge_lucas_lehmer(backend: Backend) {
    check_lucas_lehmer(
        backend,
        &[(1001467, 0x6B1C_76AB_5431_FDA4), (4837331, 0xB0D0_E72B_7C87_C174)],
    );
}

/// BoringSSL's `product_tests.txt`, with the transform forced.
pub fn boringssl(backend: Backend) {
    let text = boringssl_vectors("product_tests.txt").expect("LATTICEMUL_VECTORS names the folder");
    let records = vector_records(&text);
    assert!(records.len() >= 277, "only {} vectors", records.len());
    let mut subject = Subject::new(backend, Algorithm::Ntt);
    for record in records {
        let a = record["A"].magnitude().to_u64_digits();
        let (product, expected) = match record.get("B") {
            Some(b) => (subject.mul(&a, &b.magnitude().to_u64_digits()), &record["Product"]),
            None => (subject.mul(&a, &a), &record["Square"]),
        };
        assert_eq!(&big(&product), expected.magnitude());
    }
}
