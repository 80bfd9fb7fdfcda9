//! Conversions between residues in limbs and theta-representations, for one vector of elements.
//!
//! Both go through *digits* in radix 2^44, and both are products by a constant matrix:
//!
//! ```text
//! represent   limbs ──> digits u_d ──> sum of u_d W_d ──> reduce ──> coefficients
//! evaluate    coefficients x_i ──> sum of x_i theta^i, less n q ──> digits ──> carry ──> limbs
//! ```
//!
//! The *weight* `W_d` is a polynomial that represents `2^(44 d) r`, whose `r` the reduction divides out.
//! On the way back, each `theta^i` is a residue in `[0, q)`, cut into digits. `n` is the sum's quotient
//! by `q`, estimated in doubles. It never errs high, and a value that it leaves at `q` or more is mended
//! afterwards. That happens only to residues near 0.
//!
//! Each function gives its [ranges](crate::theta#ranges).

use super::product::{PrecomputedPoly, is_large, one_over_r, reals, remainder, rolled_if};
use super::words;
use crate::base::modular::tables::Encoding;
use crate::kronecker::bit_field;
use crate::kronecker::elements::{self, Limbs, MAX_LIMBS};
use crate::simd::{Isa, LOW_BITS, inlined};
use crate::theta::ThetaRing;
use alloc::vec::Vec;
use num_bigint::BigUint;

pub const DIGIT_BITS: u32 = 44;
const MAX_DIGITS: usize = (64 * MAX_LIMBS).div_ceil(DIGIT_BITS as usize);

/// The digits of a residue that one round of `evaluate` sums, at degree `m`.
#[cfg_attr(optimised, inline(always))]
const fn digits_at_once(m: usize) -> usize {
    if m <= 4 { 2 } else { 3 }
}

/// The limbs and the digits that `q` most often has at degree `m`. That case gets its own copy of each conversion, in
/// which the loops unroll.
#[cfg_attr(optimised, inline(always))]
const fn usual_width(m: usize) -> Option<Width> {
    match m {
        2 => Some(Width { limbs: 1, digits: 2 }),
        4 => Some(Width { limbs: 2, digits: 2 }),
        8 => Some(Width { limbs: 4, digits: 6 }),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Width {
    limbs: usize,
    digits: usize,
}

/// One entry of a constant matrix, in the two forms that a reduction needs.
///
/// The result `(X W - Q P) / r` is summed in doubles, and the quotient `Q = X W J` modulo `r` in *low
/// products*, which are exact in their low 47 bits. So a coefficient of `W` is kept over `r`, beside the
/// same coefficient of `W J`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    /// The bits of a double: the entry, divided by `r`.
    pub over_r: u64,
    /// The entry's multiplier for the sum modulo `r`, encoded as the back end's low products take it.
    pub low: u64,
}

impl Term {
    /// The term that has `value / r` for the sum in doubles, and `low` for the sum modulo `r`.
    pub fn new(encoding: Encoding, value: i64, low: i64) -> Self {
        Self {
            over_r: (value as f64 / (1u64 << LOW_BITS) as f64).to_bits(),
            low: encoding.integer(low),
        }
    }
}

/// The constants of both conversions, for one ring and one back end.
#[derive(Clone, Debug)]
pub struct Conversions {
    /// The limbs of the modulus.
    q: Vec<u64>,
    width: Width,
    /// For each digit `d`, the `m` terms of `W_d`, which represents `2^(44 d) r`.
    weights: Vec<Term>,
    /// For each round of `evaluate`, `m` rows: its digits of each `theta^i` from `i = 1` on, and then the negated
    /// digits of `q`.
    powers: Vec<Term>,
    /// Each `theta^i / q`, as a double.
    fractions: Vec<u64>,
    /// A bound on the error in the estimate of the quotient by `q`, over the sum of the coefficients' sizes.
    error: f64,
}

/// Scratch for one conversion's limbs and digits.
pub struct ConversionBuffer<V> {
    limbs: Limbs<V>,
    digits: [V; MAX_DIGITS + 3],
}

impl<V: bytemuck::Pod> ConversionBuffer<V> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new() -> Self {
        Self { limbs: [V::zeroed(); _], digits: [V::zeroed(); _] }
    }

    /// Cuts the first `LANES` residues into digits.
    #[cfg_attr(optimised, inline(always))]
    fn read(&mut self, isa: impl Isa<Vector = V>, residues: &[u64], width: Width) {
        elements::load_limbs(isa, &mut self.limbs, residues, width.limbs);
        for (index, digit) in self.digits[..width.digits].iter_mut().enumerate() {
            *digit = elements::digit(isa, &self.limbs, index, DIGIT_BITS);
        }
    }

    /// Writes the residues of the numbers that have so many `digits`, and one more for a carry.
    #[cfg_attr(optimised, inline(always))]
    fn write(&mut self, isa: impl Isa<Vector = V>, residues: &mut [u64], digits: usize, q: &[u64]) {
        elements::join_digits(isa, &mut self.limbs, &self.digits[..=digits], DIGIT_BITS);
        elements::store_residues(isa, residues, &self.limbs, q);
    }

    /// As [`Self::read`], for a width that is no constant. The degrees from 8 share it, as a call adds little.
    #[inline(never)]
    fn read_any(&mut self, isa: impl Isa<Vector = V>, residues: &[u64], width: Width) {
        isa.vectorize(inlined!(move || self.read(isa, residues, width)))
    }

    /// As [`Self::write`], likewise.
    #[inline(never)]
    fn write_any(
        &mut self,
        isa: impl Isa<Vector = V>,
        residues: &mut [u64],
        digits: usize,
        q: &[u64],
    ) {
        isa.vectorize(inlined!(move || self.write(isa, residues, digits, q)))
    }
}

/// Two sums of each of `inputs` signed words times a row of terms, for the first `columns` columns: that modulo
/// `r`, and that over `r`. Both come as doubles.
#[cfg_attr(optimised, inline(always))]
fn column_sums<'a, I: Isa, const COLUMNS: usize>(
    isa: I,
    inputs: &[I::Vector],
    row: impl Fn(usize) -> &'a [Term],
    columns: usize,
) -> [[I::Vector; COLUMNS]; 2] {
    let mut low = [isa.no_low_products(); COLUMNS];
    let mut over_r = [isa.no_real(); COLUMNS];
    for (i, &input) in inputs.iter().enumerate() {
        let terms = &row(i)[..columns];
        for k in 0..columns {
            low[k] = isa.plus_low_product(low[k], isa.low_operand(input), isa.splat(terms[k].low));
            over_r[k] = isa.plus_product(over_r[k], isa.real_of(input), isa.splat(terms[k].over_r));
        }
    }
    let mut residues = over_r;
    for k in 0..columns {
        residues[k] = isa.low_residue(low[k]);
    }
    [residues, over_r]
}

/// The table [`Conversions::powers`], from the residues `thetas[i] = theta^i`, each cut into `digits`.
fn digit_table(thetas: &[BigUint], q: &BigUint, digits: usize, encoding: Encoding) -> Vec<Term> {
    let at_once = digits_at_once(thetas.len());
    let rows: Vec<_> = thetas[1..]
        .iter()
        .map(|power| (1, power.to_u64_digits()))
        .chain([(-1, q.to_u64_digits())])
        .collect();
    let mut powers = Vec::new();
    for first in (0..digits).step_by(at_once) {
        for (sign, limbs) in &rows {
            let entries = (first..first + at_once).map(|d| {
                sign * bit_field(limbs, d as u64 * u64::from(DIGIT_BITS), DIGIT_BITS) as i64
            });
            powers.extend(entries.map(|digit| Term::new(encoding, digit, digit)));
        }
    }
    powers
}

impl Conversions {
    pub fn new(ring: &ThetaRing, encoding: Encoding) -> Self {
        let q = &ring.q;
        let m = ring.degree();
        let digits = q.0.bits().div_ceil(DIGIT_BITS.into()) as usize;
        // The powers start from `r^2`, since the reduction that shortens each weight takes one `r`.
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
        let powers = digit_table(&thetas, &q.0, digits, encoding);
        let unit = 1.0 / (1u64 << 53) as f64;
        let fraction = |power: &BigUint| {
            u64::try_from((power << 53u8) / &q.0).expect("it is below 2^53") as f64 * unit
        };
        let fractions = thetas.iter().map(|power| fraction(power).to_bits()).collect();
        // The sizes of a loose element's coefficients sum to at most 2^46. The truncated fractions together, and each
        // of the `2m` roundings, are off by at most `unit` times that sum. This is the error for a sum of 1.
        let error = (2 * m + 4) as f64 * unit;
        let width = Width { limbs: q.limbs(), digits };
        Self { q: q.0.to_u64_digits(), width, weights: weights.collect(), powers, fractions, error }
    }

    /// The limbs in each residue.
    pub fn limbs(&self) -> usize {
        self.q.len()
    }

    /// Converts the first `LANES` residues of `residues`, each in `[0, q)`, to a vector of elements.
    /// Output range: within `2B`.
    #[cfg_attr(optimised, inline(always))]
    pub fn represent<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &[u64],
        reducer: &PrecomputedPoly<I::Vector, M>,
        buffer: &mut ConversionBuffer<I::Vector>,
    ) -> [I::Vector; M] {
        let [quotient, over_r] = match usual_width(M) {
            Some(width) if const { usual_width(M).is_some() } && width == self.width => {
                buffer.read(isa, residues, width);
                self.weighted_sums(isa, buffer, width)
            }
            _ => {
                if const { M <= 4 } {
                    buffer.read(isa, residues, self.width)
                } else {
                    buffer.read_any(isa, residues, self.width)
                }
                self.weighted_sums(isa, buffer, self.width)
            }
        };
        remainder(isa, &over_r, &quotient, reducer)
    }

    /// `Q` and `F / r`, where `F` is the sum of the digits in `buffer` times their weights. `width` is an argument so
    /// that it can be a constant.
    #[cfg_attr(optimised, inline(always))]
    fn weighted_sums<I: Isa, const M: usize>(
        &self,
        isa: I,
        buffer: &ConversionBuffer<I::Vector>,
        width: Width,
    ) -> [[I::Vector; M]; 2] {
        let digits = &buffer.digits[..width.digits];
        let weights = &self.weights.as_chunks::<M>().0[..width.digits];
        // The outputs are summed a few at a time, so that their sums stay in registers.
        let at_once = M.min(I::LOW_SUMS);
        let mut sums = [[isa.splat(0); M]; 2];
        for first in (0..rolled_if(is_large::<I>(M), M / at_once)).map(|part| part * at_once) {
            let part =
                column_sums::<I, 8>(isa, digits, inlined!(|d| &weights[d][first..]), at_once);
            for kind in 0..2 {
                sums[kind][first..first + at_once].copy_from_slice(&part[kind][..at_once]);
            }
        }
        sums
    }

    /// Converts a vector of elements to `LANES` residues in `[0, q)`, at the start of `residues`. No coefficient is
    /// larger than `size`. Input range: loose.
    #[cfg_attr(optimised, inline(always))]
    pub fn evaluate<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &mut [u64],
        x: &[I::Vector; M],
        size: u64,
        buffer: &mut ConversionBuffer<I::Vector>,
    ) {
        // The quotient by `q` is the sum of `x_i theta^i / q`. A half and the bound on its error come off, so that it
        // never rounds to too much. All the rest waits for it, so it is summed in two independent chains.
        let undershoot = 0.5 + self.error * (M as u64 * size) as i64 as f64;
        let mut estimates = [isa.splat((-undershoot).to_bits()), isa.no_real()];
        let real = reals(isa, x);
        for (i, &fraction) in self.fractions[..M].iter().enumerate() {
            estimates[i % 2] = isa.plus_product(estimates[i % 2], real[i], isa.splat(fraction));
        }
        // `x_0` needs no product, so the quotient takes a place among the matrix's inputs.
        let mut inputs = [isa.nearest_word(isa.fadd(estimates[0], estimates[1])); M];
        inputs[..M - 1].copy_from_slice(&x[1..]);
        match usual_width(M) {
            Some(width) if const { usual_width(M).is_some() } && width == self.width => {
                self.sum_digits(isa, x[0], &inputs, buffer, width);
                buffer.write(isa, residues, width.digits, &self.q[..width.limbs]);
            }
            _ => {
                self.sum_digits(isa, x[0], &inputs, buffer, self.width);
                if const { M <= 4 } {
                    buffer.write(isa, residues, self.width.digits, &self.q)
                } else {
                    buffer.write_any(isa, residues, self.width.digits, &self.q)
                }
            }
        }
    }

    /// Gives `buffer` the digits of `constant` plus the sum of `inputs` times [`Self::powers`], which is from 0 to
    /// below `3q`. `width` is an argument so that it can be a constant.
    ///
    /// The sum for one digit overflows a word, so it is taken twice: modulo `r` in low products, and
    /// over `r` in doubles. The second is close enough to fix the part above `r` exactly. The sizes of
    /// the coefficients sum to at most 2^46, which also bounds the quotient by `q`. A digit's sum over
    /// `r` is then below 2^44, so its at most 66 roundings leave it within 1/4.
    #[cfg_attr(optimised, inline(always))]
    fn sum_digits<I: Isa, const M: usize>(
        &self,
        isa: I,
        constant: I::Vector,
        inputs: &[I::Vector; M],
        buffer: &mut ConversionBuffer<I::Vector>,
        width: Width,
    ) {
        let at_once = digits_at_once(M);
        let rounds = width.digits.div_ceil(at_once);
        let powers = &self.powers[..rounds * M * at_once];
        // What the lower digits carry into this one. A bias keeps each sum positive, so that it can be shifted as an
        // unsigned word.
        const BIAS: u64 = 1 << 56;
        let mut carry = constant;
        for round in 0..rounds {
            let [lows, sums] = column_sums::<I, 3>(
                isa,
                inputs,
                inlined!(|i| &powers[(round * M + i) * at_once..]),
                at_once,
            );
            for d in 0..at_once {
                let sum = isa.add(isa.add(isa.nearest_word(lows[d]), isa.splat(BIAS)), carry);
                buffer.digits[round * at_once + d] = isa.and(sum, isa.splat((1 << DIGIT_BITS) - 1));
                // The digit's sum is `lows[d] + over_r r`, and `r` is worth 2^3 in the next digit.
                let over_r = isa.nearest_word(isa.minus_product(sums[d], lows[d], one_over_r(isa)));
                let high = isa.shl(over_r, isa.splat((LOW_BITS - DIGIT_BITS).into()));
                let high = isa.sub(high, isa.splat(BIAS >> DIGIT_BITS));
                carry = isa.add(high, isa.shr(sum, isa.splat(DIGIT_BITS.into())));
            }
        }
        buffer.digits[rounds * at_once] = carry;
    }
}
