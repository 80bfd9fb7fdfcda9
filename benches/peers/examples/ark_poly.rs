//! Replaces ark-poly's `fft_in_place`, and gets identical output, over both common scalar fields.

use ark_ff::{MontConfig, PrimeField};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use latticemul_peers::fields::{self, Element};

fn compare<C: MontConfig<4>>(name: &str) {
    let domain = Radix2EvaluationDomain::<Element<C>>::new(1 << 14).unwrap();
    let random = |_| Element::<C>::from_le_bytes_mod_order(&[(); 40].map(|()| fastrand::u8(..)));
    let mut theirs: Vec<_> = (0..domain.size()).map(random).collect();
    let mut ours = theirs.clone();

    domain.fft_in_place(&mut theirs);
    fields::fft_in_place(&fields::transform_for(&domain, Default::default()), &mut ours);
    assert!(ours == theirs);
    println!("{name}: {} identical outputs", ours.len());
}

fn main() {
    compare::<ark_bls12_381::FrConfig>("BLS12-381");
    compare::<ark_bn254::FrConfig>("BN254");
}
