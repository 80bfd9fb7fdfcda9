//! Arrays of theta-representations whose coefficients do not fit a lane.
//!
//! Each operation gathers one element at a time out of its bundle, applies [`ThetaRing`]'s own method to
//! it, and stores it back. Every element that it computes is reduced.

use super::{Arithmetic, BUNDLE, BigModulus, Pattern, Poly, ThetaRing, from_limbs, write_limbs};
use crate::base::error::Error;
use alloc::vec::Vec;
use num_bigint::{BigInt, BigUint};

impl ThetaRing {
    /// Where an array keeps the coefficients of this element, lowest first.
    fn positions(&self, element: usize) -> impl Iterator<Item = usize> + use<> {
        let start = element / BUNDLE * BUNDLE * self.degree() + element % BUNDLE;
        (0..self.degree()).map(move |i| start + i * BUNDLE)
    }

    fn get(&self, array: &[BigInt], element: usize) -> Poly {
        Poly(self.positions(element).map(|at| array[at].clone()).collect())
    }

    fn set(&self, array: &mut [BigInt], element: usize, value: Poly) {
        self.positions(element).zip(value.0).for_each(|(at, x)| array[at] = x);
    }

    /// Replaces each element by `op` of its index and its value.
    fn update(&self, array: &mut [BigInt], op: impl Fn(usize, Poly) -> Poly) {
        for element in 0..array.len() / self.degree() {
            self.set(array, element, op(element, self.get(array, element)));
        }
    }
}

impl Arithmetic for ThetaRing {
    type Coefficient = BigInt;
    type Buffer = Vec<BigInt>;

    fn ring(&self) -> &ThetaRing {
        self
    }

    fn bound(&self) -> BigUint {
        self.bound.clone()
    }

    fn buffer(&self, elements: usize) -> Result<Vec<BigInt>, Error> {
        let mut buffer = Vec::new();
        let len = elements.saturating_mul(self.degree());
        let bytes = (len as u64).saturating_mul(size_of::<BigInt>() as u64);
        buffer.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes })?;
        buffer.resize(len, BigInt::ZERO);
        Ok(buffer)
    }

    fn represent(&self, out: &mut [BigInt], residues: &[u64]) {
        for (element, limbs) in residues.chunks(self.q.limbs()).enumerate() {
            self.set(out, element, self.represent(from_limbs(limbs)));
        }
    }

    fn evaluate(&self, residues: &mut [u64], x: &[BigInt]) {
        for (element, limbs) in residues.chunks_mut(self.q.limbs()).enumerate() {
            write_limbs(limbs, &self.evaluate(&self.get(x, element)));
        }
    }

    fn reduce(&self, x: &mut [BigInt]) {
        self.update(x, |_, u| self.reduce(&u));
    }

    fn mul_over_r(&self, x: &mut [BigInt], y: &[BigInt]) {
        self.update(x, |element, u| self.mul_over_r(&u, &self.get(y, element)));
    }

    fn add_sub(&self, x: &mut [BigInt], y: &mut [BigInt]) {
        for element in 0..x.len() / self.degree() {
            let u = self.get(x, element);
            let v = self.get(y, element);
            self.set(x, element, self.add(&u, &v));
            self.set(y, element, self.sub(&u, &v));
        }
    }

    fn transpose_into(&self, out: &mut [BigInt], places: [usize; BUNDLE], square: &[BigInt]) {
        for element in 0..BUNDLE * BUNDLE {
            let place = places[element % BUNDLE] * BUNDLE + element / BUNDLE;
            self.set(out, place, self.get(square, element));
        }
    }

    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[BigInt]) {
        residues
            .chunks_mut(small.limbs())
            .zip(x)
            .for_each(|(limbs, x)| write_limbs(limbs, &small.residue(x)));
    }

    fn lift(
        &self,
        out: &mut [BigInt],
        small: &BigModulus,
        residues: &[u64],
        multipliers: &[BigInt],
        pattern: Pattern,
    ) {
        out.iter_mut()
            .zip(residues.chunks(small.limbs()))
            .for_each(|(x, limbs)| *x = small.centred(from_limbs(limbs)));
        self.update(out, |_, f| self.reduce_any(&f));
        self.scale(out, multipliers, pattern);
    }

    /// `reduce_any` keeps the value, so it divides by nothing.
    fn lift_power(&self, _: &BigModulus) -> usize {
        0
    }
}
