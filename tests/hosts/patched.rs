//! A program that depends on num-rational alone, and whose manifest has the README's patch.

use num_rational::BigRational;

fn main() {
    let sum: BigRational = (1..=1000).map(|n| BigRational::new(1.into(), n.into())).sum();
    assert!(std::any::type_name_of_val(sum.numer()).starts_with("latticemul_bigint"));
    // The thousandth harmonic number is 7.485470860...
    let scaled = sum * BigRational::from_integer(1_000_000_000.into());
    assert_eq!(scaled.to_integer().to_string(), "7485470860");
}
