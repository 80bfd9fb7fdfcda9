//! Conversions between the standard representation and the lanes, for one vector of elements.
//!
//! Both are matrix products. One way, each digit of `u` multiplies a representation of its weight.
//! The other way, each coefficient multiplies the digits of its power of `theta`, and a multiple of
//! `q` that is estimated in doubles comes off.

use super::product::{Diagonals, Matrix, add_real_sums, combine, low_sums, one_over_r};
use super::{Term, words};
use crate::base::modular::tables::Encoding;
use crate::kronecker::chunk;
use crate::kronecker::elements::{self, DIGIT_BITS, Limbs, MAX_DIGITS, digit_count};
use crate::limbs::sub_assign;
use crate::simd::{Isa, LOW_BITS, lanes};
use crate::theta::ThetaRing;
use alloc::vec::Vec;
use num_bigint::BigUint;

/// The digits that are summed together on the way out.
const DIGIT_GROUP: usize = 3;

/// The width that most often goes with a degree. It gets code whose loops unroll.
#[inline(always)]
const fn usual_limbs(degree: usize) -> Option<usize> {
    match degree {
        2 | 4 => Some(1),
        8 => Some(4),
        _ => None,
    }
}

#[derive(Clone, Debug)]
pub struct Conversions {
    q: Vec<u64>,
    /// For each digit, the `m` terms of its weight times `r`.
    weights: Vec<Term>,
    /// For each group of digits, `m + 1` rows: those digits of each `theta^i`, and then of `-q`.
    powers: Vec<Term>,
    /// Each `theta^i / q`, as a double.
    fractions: Vec<u64>,
    /// A half, plus a bound on the error of the estimate from `fractions`.
    undershoot: f64,
}

/// Room for one conversion's limbs and digits.
pub struct Workspace<V> {
    limbs: Limbs<V>,
    digits: [V; MAX_DIGITS + 1],
}

impl<V: bytemuck::Pod> Workspace<V> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { limbs: [V::zeroed(); _], digits: [V::zeroed(); _] }
    }
}

/// A matrix of constants, with `COLUMNS` terms to a row.
struct Rows<'a, I, const COLUMNS: usize>(I, &'a [[Term; COLUMNS]]);

impl<I: Isa, const COLUMNS: usize> Matrix<I::Vector> for Rows<'_, I, COLUMNS> {
    #[inline(always)]
    fn over_r(&self, i: usize, k: usize) -> I::Vector {
        self.0.splat(self.1[i][k].over_r)
    }
    #[inline(always)]
    fn low(&self, i: usize, k: usize) -> I::Vector {
        self.0.splat(self.1[i][k].low)
    }
}

impl Conversions {
    pub fn new(ring: &ThetaRing, encoding: Encoding, bound: u64) -> Self {
        let (q, m) = (&ring.q, ring.degree());
        let digits = digit_count(q.limbs());
        let weights = q
            .powers(ring.r_to(2), BigUint::from(1u8) << DIGIT_BITS)
            .take(digits)
            .flat_map(|weight| {
                let poly = ring.reduce(&ring.represent(weight));
                words(&poly)
                    .zip(words(&ring.quotient(&poly)))
                    .map(|(value, low)| Term::new(encoding, value, low))
            });

        let thetas: Vec<_> = q.powers(1u8.into(), ring.theta.clone()).take(m).collect();
        let rows: Vec<_> = thetas
            .iter()
            .map(|power| (1, power.to_u64_digits()))
            .chain([(-1, q.0.to_u64_digits())])
            .collect();
        let mut powers = Vec::new();
        for first in (0..digits).step_by(DIGIT_GROUP) {
            for (sign, limbs) in &rows {
                let group =
                    (first..first + DIGIT_GROUP).map(|d| sign * chunk(limbs, DIGIT_BITS, d) as i64);
                powers.extend(group.map(|digit| Term::new(encoding, digit, digit)));
            }
        }
        let unit = 1.0 / (1u64 << 53) as f64;
        let fraction = |power: &BigUint| {
            u64::try_from((power << 53u8) / &q.0).expect("it is below 2^53") as f64 * unit
        };
        let fractions = thetas.iter().map(|power| fraction(power).to_bits()).collect();
        // The coefficients of a lazy element sum to `4 m^2 B`. Each fraction and each of the `2m`
        // roundings is off by at most a unit of that.
        let undershoot = 0.5 + (2 * m + 4) as f64 * (4 * m * m) as f64 * bound as f64 * unit;
        Self { q: q.0.to_u64_digits(), weights: weights.collect(), powers, fractions, undershoot }
    }

    pub fn limbs(&self) -> usize {
        self.q.len()
    }

    /// Representations of the first `LANES` elements of `residues`, of norm at most `2B`.
    #[inline(always)]
    pub fn represent<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &[u64],
        reducer: &Diagonals<I, M>,
        room: &mut Workspace<I::Vector>,
    ) -> [I::Vector; M] {
        if let Some(limbs) = usual_limbs(M)
            && limbs == self.q.len()
        {
            return self.represent_limbs(isa, residues, reducer, room, limbs);
        }
        self.represent_limbs(isa, residues, reducer, room, self.q.len())
    }

    #[inline(always)]
    fn represent_limbs<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &[u64],
        reducer: &Diagonals<I, M>,
        room: &mut Workspace<I::Vector>,
        limbs: usize,
    ) -> [I::Vector; M] {
        let digits = &mut room.digits[..digit_count(limbs)];
        elements::load_limbs(isa, &mut room.limbs, residues, limbs);
        elements::split_digits(isa, digits, &room.limbs);
        combine(digits, &Rows(isa, &self.weights.as_chunks::<M>().0[..digits.len()]), reducer)
    }

    /// Writes the values of lazy elements to the start of `residues`.
    #[inline(always)]
    pub fn evaluate<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &mut [u64],
        x: &[I::Vector; M],
        room: &mut Workspace<I::Vector>,
    ) {
        if let Some(limbs) = usual_limbs(M)
            && limbs == self.q.len()
        {
            return self.evaluate_limbs(isa, residues, x, room, limbs);
        }
        self.evaluate_limbs(isa, residues, x, room, self.q.len())
    }

    /// The coefficients sum to at most 2^46 in size, and so does the multiple of `q`. A digit's sum
    /// over `r` is then below 2^44, so 68 roundings leave it within 1/4.
    #[inline(always)]
    fn evaluate_limbs<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &mut [u64],
        x: &[I::Vector; M],
        room: &mut Workspace<I::Vector>,
        limbs: usize,
    ) {
        // Two chains, since this sum holds up all the rest.
        let mut estimates = [isa.splat((-self.undershoot).to_bits()), isa.splat(0)];
        for (i, &fraction) in self.fractions[..M].iter().enumerate() {
            estimates[i % 2] =
                isa.plus_product(estimates[i % 2], isa.real_of(x[i]), isa.splat(fraction));
        }
        let terms = [*x, [isa.nearest_word(isa.fadd(estimates[0], estimates[1])); M]];
        let terms = &terms.as_flattened()[..=M];

        let (groups, mut high) = (digit_count(limbs).div_ceil(DIGIT_GROUP), isa.splat(0));
        let powers = &self.powers.as_chunks::<DIGIT_GROUP>().0[..groups * (M + 1)];
        for group in 0..groups {
            let rows = Rows(isa, &powers[group * (M + 1)..][..M + 1]);
            let lows: [_; DIGIT_GROUP] = low_sums(isa, terms, &rows);
            let mut sums = [isa.splat(0); DIGIT_GROUP];
            add_real_sums(
                isa,
                &mut sums,
                M + 1,
                #[inline(always)]
                |i| isa.real_of(terms[i]),
                &rows,
            );
            for d in 0..DIGIT_GROUP {
                room.digits[group * DIGIT_GROUP + d] = isa.add(isa.nearest_word(lows[d]), high);
                let over_r = isa.nearest_word(isa.plus_product(
                    sums[d],
                    lows[d],
                    isa.fsub(isa.splat(0), one_over_r(isa)),
                ));
                high = isa.shl(over_r, isa.splat((LOW_BITS - DIGIT_BITS).into()));
            }
        }
        room.digits[groups * DIGIT_GROUP] = high;
        elements::join_digits(isa, &mut room.limbs[..=limbs], &room.digits[..=digit_count(limbs)]);
        elements::store_limbs(isa, residues, &room.limbs, limbs);

        // The estimate errs low, so a value can be a little over `q`. Half a limb rules most out.
        let halved_top = isa.shr(room.limbs[limbs - 1], isa.splat(1));
        let is_over = isa.shr(
            isa.sub(isa.splat((self.q[limbs - 1] / 2).wrapping_sub(1)), halved_top),
            isa.splat(63),
        );
        if !isa.is_zero(isa.or(is_over, room.limbs[limbs])) {
            self.take_off_excess(residues, lanes(&room.limbs[limbs]));
        }
    }

    #[cold]
    fn take_off_excess(&self, residues: &mut [u64], overflows: &[u64]) {
        for (element, &(mut overflow)) in residues.chunks_mut(self.q.len()).zip(overflows) {
            while overflow != 0 || element.iter().rev().ge(self.q.iter().rev()) {
                overflow -= u64::from(sub_assign(element, &self.q));
            }
        }
    }
}
