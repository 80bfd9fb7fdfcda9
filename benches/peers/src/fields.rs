//! latticemul's `Transform` in place of ark-poly's FFT.
//!
//! ark-ff keeps each element in Montgomery form, as `x R`. The transform is linear, so it works on
//! those limbs as they are, and only the root is given in the standard representation.

use ark_ff::{BigInt, Fp256, MontBackend, MontConfig, PrimeField};
use ark_poly::Radix2EvaluationDomain;
use latticemul::transform::{Schedule, Transform};

pub type Element<C> = Fp256<MontBackend<C, 4>>;

/// The transform over `domain`.
pub fn transform_for<C: MontConfig<4>>(
    domain: &Radix2EvaluationDomain<Element<C>>,
    schedule: Schedule,
) -> Transform {
    let root = domain.group_gen.into_bigint();
    Transform::with_schedule(&C::MODULUS.0, domain.size as usize, &root.0, schedule)
        .expect("the root is principal")
}

pub fn limbs_of<C: MontConfig<4>>(elements: &[Element<C>]) -> Vec<u64> {
    elements.iter().flat_map(|element| element.0.0).collect()
}

/// Does what `domain.fft_in_place(elements)` does.
pub fn fft_in_place<C: MontConfig<4>>(transform: &Transform, elements: &mut [Element<C>]) {
    let mut limbs = limbs_of(elements);
    transform.forward(&mut limbs).expect("field elements are below the modulus");
    for (element, &limbs) in elements.iter_mut().zip(limbs.as_chunks().0) {
        *element = Element::new_unchecked(BigInt(limbs));
    }
}
