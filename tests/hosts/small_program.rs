//! A small program on num-bigint, which `ci/wasm` builds with the patch and runs under Node.

use num_bigint::BigUint;

fn main() {
    assert!(std::any::type_name::<BigUint>().starts_with("latticemul_bigint"));
    let one = BigUint::from(1u8);
    // The exponents give products by each method, from schoolbook to the NTT.
    for exponent in [20, 300, 2_000, 9_000, 200_000] {
        let nines = BigUint::from(10u8).pow(exponent) - &one;
        let product = &nines * (&nines - &one);
        let run = exponent as usize - 1;
        let digits = format!("{}7{}2", "9".repeat(run), "0".repeat(run));
        assert_eq!(product.to_string(), digits);
        assert_eq!(digits.parse::<BigUint>().expect("they are digits") / &nines + &one, nines);
    }
    println!("The products are right.");
}
