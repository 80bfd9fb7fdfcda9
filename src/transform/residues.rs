//! Arithmetic on arrays of canonical residues as they lie in the caller's data, each in as many limbs as `q`.
//!
//! It needs no vectors and no conversion, and takes a modulus of any width. Products are Montgomery's, and so divide
//! by `R = 2^(64 limbs)`. A *precomputed multiplier* is a residue times `R`, by which a product multiplies exactly.

use crate::base::modular::word::WordModulus;
use crate::limbs::kernels::{ADD, SUBTRACT, chain};
use crate::limbs::word_montgomery::{canonical, mul_in_registers, reduce};
use crate::limbs::{add_assign, is_less, schoolbook, sub, sub_assign};
use crate::theta::BigModulus;
use alloc::{borrow::Cow, vec, vec::Vec};
use core::hint::select_unpredictable;
use num_bigint::BigUint;

/// An odd modulus, with the constant of its products.
pub struct LimbModulus {
    big: BigModulus,
    q: Vec<u64>,
    /// `-1 / q` modulo 2^64.
    inverse: u64,
}

/// What [`LimbModulus::run`] does. All its inputs and outputs are canonical.
pub enum LimbOperation<'a> {
    /// Multiplies each element by the next of these multipliers, which start again when they run out.
    Mul(&'a mut [u64], &'a [u64]),
    /// Multiplies element `i` by `first ratio^i`. Both are multipliers.
    MulByPowers { data: &'a mut [u64], first: &'a [u64], ratio: &'a [u64] },
    /// Replaces each pair `(x, y)` of `low` and `high` by `(x + w y, x - w y)`. `w` is multiplier `node` of `twiddles`,
    /// which for node 0 must stand for 1.
    Butterflies { low: &'a mut [u64], high: &'a mut [u64], twiddles: &'a [u64], node: usize },
    /// The same for every layer under `node`, until its parts have `row_limbs` limbs. The children of node `j` are
    /// nodes `2j` and `2j + 1`.
    Subtree { data: &'a mut [u64], row_limbs: usize, twiddles: &'a [u64], node: usize },
}

impl LimbModulus {
    pub fn new(q: &BigModulus) -> Self {
        let limbs = q.0.to_u64_digits();
        let inverse = WordModulus(limbs[0]).two_adic_inverse().wrapping_neg();
        Self { big: q.clone(), q: limbs, inverse }
    }

    pub fn limbs(&self) -> usize {
        self.q.len()
    }

    /// The limbs of `value R^power`. With a `power` of 1, that is the multiplier for `value`.
    pub fn times_r(&self, value: &BigUint, power: usize) -> Vec<u64> {
        self.big.flatten(&[(value << (64 * self.limbs() * power)) % &self.big.0])
    }

    /// The multiplier for `first ratio^exponent`, from those for `first` and `ratio`.
    pub fn times_power(&self, first: &[u64], ratio: &[u64], exponent: usize) -> Vec<u64> {
        let mut result = first.to_vec();
        let mut square = Cow::from(ratio);
        for bit in 0..usize::BITS - exponent.leading_zeros() {
            if exponent >> bit & 1 == 1 {
                self.run(LimbOperation::Mul(&mut result, &square));
            }
            let copy = square.to_vec();
            self.run(LimbOperation::Mul(square.to_mut(), &copy));
        }
        result
    }

    pub fn run(&self, operation: LimbOperation) {
        match self.limbs() {
            1 => operation.run(InRegisters::<1>::new(self)),
            2 => operation.run(InRegisters::<2>::new(self)),
            3 => operation.run(InRegisters::<3>::new(self)),
            4 => operation.run(InRegisters::<4>::new(self)),
            limbs => operation.run(InMemory { modulus: self, product: vec![0; 2 * limbs] }),
        }
    }
}

impl LimbOperation<'_> {
    #[inline(never)]
    fn run(self, mut ring: impl Residues) {
        let limbs = ring.limbs();
        match self {
            Self::Mul(data, multipliers) => {
                let multipliers = multipliers.chunks_exact(limbs).cycle();
                data.chunks_exact_mut(limbs).zip(multipliers).for_each(|(x, w)| ring.mul(x, w));
            }
            Self::MulByPowers { data, first, ratio } => {
                let mut power = first.to_vec();
                for x in data.chunks_exact_mut(limbs) {
                    ring.mul(x, &power);
                    ring.mul(&mut power, ratio);
                }
            }
            Self::Butterflies { low, high, twiddles, node } => {
                ring.butterflies(low, high, twiddles, node)
            }
            Self::Subtree { data, row_limbs, twiddles, mut node } => {
                let mut half = data.len();
                while half > row_limbs {
                    half /= 2;
                    let mut rest = &mut *data;
                    let mut child = node;
                    while let Some((low, others)) = rest.split_at_mut_checked(half) {
                        let (high, others) = others.split_at_mut(half);
                        ring.butterflies(low, high, twiddles, child);
                        rest = others;
                        child += 1;
                    }
                    node *= 2;
                }
            }
        }
    }
}

/// The arithmetic on single residues.
trait Residues {
    fn limbs(&self) -> usize;
    /// Replaces `x` by `x w / R`.
    fn mul(&mut self, x: &mut [u64], w: &[u64]);
    /// Replaces `x` and `y` by their sum and difference.
    fn add_sub(&mut self, x: &mut [u64], y: &mut [u64]);

    #[cfg_attr(optimised, inline(always))]
    fn butterflies(&mut self, low: &mut [u64], high: &mut [u64], twiddles: &[u64], node: usize) {
        let limbs = self.limbs();
        for (x, y) in low.chunks_exact_mut(limbs).zip(high.chunks_exact_mut(limbs)) {
            if node > 0 {
                self.mul(y, &twiddles[node * limbs..][..limbs]);
            }
            self.add_sub(x, y);
        }
    }
}

struct InRegisters<const N: usize> {
    q: [u64; N],
    inverse: u64,
}

impl<const N: usize> InRegisters<N> {
    fn new(modulus: &LimbModulus) -> Self {
        Self { q: *Self::fixed(&modulus.q), inverse: modulus.inverse }
    }

    #[cfg_attr(optimised, inline(always))]
    fn fixed(limbs: &[u64]) -> &[u64; N] {
        limbs.first_chunk().expect("a residue has N limbs")
    }
}

impl<const N: usize> Residues for InRegisters<N> {
    #[cfg_attr(optimised, inline(always))]
    fn limbs(&self) -> usize {
        N
    }

    #[cfg_attr(optimised, inline(always))]
    fn mul(&mut self, x: &mut [u64], w: &[u64]) {
        let product = mul_in_registers(Self::fixed(x), Self::fixed(w), self.q, self.inverse);
        x.copy_from_slice(&product);
    }

    #[cfg_attr(optimised, inline(always))]
    fn add_sub(&mut self, x: &mut [u64], y: &mut [u64]) {
        let mut sum = *Self::fixed(x);
        let mut difference = sum;
        let carry = chain::<ADD, N>(&mut sum, Self::fixed(y), 0);
        let is_negative = chain::<SUBTRACT, N>(&mut difference, Self::fixed(y), 0) != 0;
        let lacking = self.q.map(|limb| select_unpredictable(is_negative, limb, 0));
        chain::<ADD, N>(&mut difference, &lacking, 0);
        x.copy_from_slice(&canonical(sum, carry, &self.q));
        y.copy_from_slice(&difference);
    }
}

struct InMemory<'a> {
    modulus: &'a LimbModulus,
    product: Vec<u64>,
}

impl Residues for InMemory<'_> {
    fn limbs(&self) -> usize {
        self.modulus.limbs()
    }

    fn mul(&mut self, x: &mut [u64], w: &[u64]) {
        let LimbModulus { q, inverse, .. } = self.modulus;
        schoolbook::mul(&mut self.product, x, w);
        reduce(x, &mut self.product, q, *inverse);
    }

    fn add_sub(&mut self, x: &mut [u64], y: &mut [u64]) {
        let q = &self.modulus.q;
        let difference = &mut self.product[..q.len()];
        if sub(difference, x, y) {
            add_assign(difference, q);
        }
        if add_assign(x, y) || !is_less(x, q) {
            sub_assign(x, q);
        }
        y.copy_from_slice(difference);
    }
}
