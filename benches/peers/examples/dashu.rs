//! latticemul under dashu's `UBig`, on a 64-bit target.

use dashu_int::UBig;

fn mul(a: &UBig, b: &UBig) -> UBig {
    let (a, b) = (a.as_words(), b.as_words());
    let mut out = vec![0; a.len() + b.len()];
    latticemul::mul(&mut out, a, b);
    UBig::from_words(&out)
}

fn main() {
    let [a, b] = [1, 2].map(|seed| UBig::from_words(&latticemul_peers::random(5000, seed)));
    assert!(mul(&a, &b) == &a * &b);
    println!("dashu: identical products");
}
