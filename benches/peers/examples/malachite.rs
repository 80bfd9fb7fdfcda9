//! latticemul under malachite's `Natural`.

use malachite_nz::natural::Natural;

fn mul(a: &Natural, b: &Natural) -> Natural {
    let (a, b) = (a.as_limbs_asc(), b.as_limbs_asc());
    let mut out = vec![0; a.len() + b.len()];
    latticemul::mul(&mut out, a, b);
    Natural::from_owned_limbs_asc(out)
}

fn main() {
    let [a, b] = [1, 2].map(|seed| Natural::from_limbs_asc(&latticemul_peers::random(5000, seed)));
    assert!(mul(&a, &b) == &a * &b);
    println!("malachite: identical products");
}
