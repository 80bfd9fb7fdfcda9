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
//! by `q`, estimated in doubles. It never errs high, and the rare value that it leaves at `q` or more is
//! mended afterwards.
//!
//! The [ranges](crate::theta#ranges) limit the size of each coefficient: to the ring's bound `B` if
//! *reduced*, and to `4mB` if *lazy*.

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

/// The digits of a residue that one round of `evaluate` sums.
const DIGITS_AT_ONCE: usize = 3;

/// The limbs that `q` most often has at this degree. That case gets its own copy of each conversion, in
/// which the count is a constant and the loops unroll.
#[inline(always)]
const fn usual_limbs(degree: usize) -> Option<usize> {
    match degree {
        2 | 4 => Some(1),
        8 => Some(4),
        _ => None,
    }
}

/// The constants of both conversions, for one ring and one back end.
#[derive(Clone, Debug)]
pub struct Conversions {
    /// The limbs of the modulus.
    q: Vec<u64>,
    /// For each digit `d`, the `m` terms of `W_d`, which represents `2^(44 d) r`.
    weights: Vec<Term>,
    /// For each round of `DIGITS_AT_ONCE` digits, `m + 1` rows: those digits of each `theta^i`, and then
    /// the negated digits of `q`.
    powers: Vec<Term>,
    /// Each `theta^i / q`, as a double.
    fractions: Vec<u64>,
    /// What comes off the estimate of the quotient by `q`, so that it never rounds to too much: a half,
    /// plus a bound on the estimate's error.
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
struct TermTable<'a, I, const COLUMNS: usize>(I, &'a [[Term; COLUMNS]]);

impl<I: Isa, const COLUMNS: usize> Matrix<I::Vector> for TermTable<'_, I, COLUMNS> {
    #[inline(always)]
    fn over_r(&self, i: usize, k: usize) -> I::Vector {
        self.0.splat(self.1[i][k].over_r)
    }
    #[inline(always)]
    fn low(&self, i: usize, k: usize) -> I::Vector {
        self.0.splat(self.1[i][k].low)
    }
}

/// The table [`Conversions::powers`], from the residues `thetas[i] = theta^i`, each cut into `digits`.
fn digit_table(thetas: &[BigUint], q: &BigUint, digits: usize, encoding: Encoding) -> Vec<Term> {
    let rows: Vec<_> = thetas
        .iter()
        .map(|power| (1, power.to_u64_digits()))
        .chain([(-1, q.to_u64_digits())])
        .collect();
    let mut powers = Vec::new();
    for first in (0..digits).step_by(DIGITS_AT_ONCE) {
        for (sign, limbs) in &rows {
            let entries =
                (first..first + DIGITS_AT_ONCE).map(|d| sign * chunk(limbs, DIGIT_BITS, d) as i64);
            powers.extend(entries.map(|digit| Term::new(encoding, digit, digit)));
        }
    }
    powers
}

impl Conversions {
    /// `bound` is the ring's `B` on the lanes.
    pub fn new(ring: &ThetaRing, encoding: Encoding, bound: u64) -> Self {
        let q = &ring.q;
        let m = ring.degree();
        let digits = digit_count(q.limbs());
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
        // The sizes of a lazy element's coefficients sum to at most `4 m^2 B`. The truncated fractions
        // together, and each of the `2m` roundings, are off by at most `unit` times that.
        let undershoot = 0.5 + (2 * m + 4) as f64 * (4 * m * m) as f64 * bound as f64 * unit;
        Self { q: q.0.to_u64_digits(), weights: weights.collect(), powers, fractions, undershoot }
    }

    /// The limbs in each residue.
    pub fn limbs(&self) -> usize {
        self.q.len()
    }

    /// Converts the first `LANES` residues of `residues`, each in `[0, q)`, to a vector of elements.
    /// Output range: within `2B`.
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

    /// [`Self::represent`], with the length of `q` as an argument so that it can be a constant.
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
        combine(digits, &TermTable(isa, &self.weights.as_chunks::<M>().0[..digits.len()]), reducer)
    }

    /// Converts a vector of elements to `LANES` residues in `[0, q)`, at the start of `residues`.
    /// Input range: lazy.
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

    /// [`Self::evaluate`], with the length of `q` as an argument so that it can be a constant.
    ///
    /// The sum for one digit overflows a word, so it is taken twice: modulo `r` in low products, and
    /// over `r` in doubles. The second is close enough to fix the part above `r` exactly. The sizes of
    /// the coefficients sum to at most 2^46, which also bounds the quotient by `q`. A digit's sum over
    /// `r` is then below 2^44, so its at most 68 roundings leave it within 1/4.
    #[inline(always)]
    fn evaluate_limbs<I: Isa, const M: usize>(
        &self,
        isa: I,
        residues: &mut [u64],
        x: &[I::Vector; M],
        room: &mut Workspace<I::Vector>,
        limbs: usize,
    ) {
        // The quotient by `q` is the sum of `x_i theta^i / q`. All the rest waits for it, so it is
        // summed in two independent chains.
        let mut estimates = [isa.splat((-self.undershoot).to_bits()), isa.splat(0)];
        for (i, &fraction) in self.fractions[..M].iter().enumerate() {
            estimates[i % 2] =
                isa.plus_product(estimates[i % 2], isa.real_of(x[i]), isa.splat(fraction));
        }
        // The matrix has `M + 1` inputs: the coefficients, and then the quotient.
        let terms = [*x, [isa.nearest_word(isa.fadd(estimates[0], estimates[1])); M]];
        let terms = &terms.as_flattened()[..=M];

        let rounds = digit_count(limbs).div_ceil(DIGITS_AT_ONCE);
        // What the previous digit's sum carries into this digit.
        let mut high = isa.splat(0);
        let powers = &self.powers.as_chunks::<DIGITS_AT_ONCE>().0[..rounds * (M + 1)];
        for round in 0..rounds {
            let rows = TermTable(isa, &powers[round * (M + 1)..][..M + 1]);
            let lows: [_; DIGITS_AT_ONCE] = low_sums(isa, terms, &rows);
            let mut sums = [isa.splat(0); DIGITS_AT_ONCE];
            add_real_sums(
                isa,
                &mut sums,
                M + 1,
                #[inline(always)]
                |i| isa.real_of(terms[i]),
                &rows,
            );
            for d in 0..DIGITS_AT_ONCE {
                room.digits[round * DIGITS_AT_ONCE + d] = isa.add(isa.nearest_word(lows[d]), high);
                // The sum is `lows[d] + over_r r`, and `r` is worth 2^3 in the next digit.
                let over_r = isa.nearest_word(isa.plus_product(
                    sums[d],
                    lows[d],
                    isa.fsub(isa.splat(0), one_over_r(isa)),
                ));
                high = isa.shl(over_r, isa.splat((LOW_BITS - DIGIT_BITS).into()));
            }
        }
        room.digits[rounds * DIGITS_AT_ONCE] = high;
        elements::join_digits(isa, &mut room.limbs[..=limbs], &room.digits[..=digit_count(limbs)]);
        elements::store_limbs(isa, residues, &room.limbs, limbs);

        // The quotient errs low, so a value can be `q` or more. That takes an overflow into an extra
        // limb, or a top limb at least that of `q`. Halving both top limbs lets the sign of a difference
        // compare them, at the price of a rare false alarm.
        let halved_top = isa.shr(room.limbs[limbs - 1], isa.splat(1));
        let may_be_over = isa.shr(
            isa.sub(isa.splat((self.q[limbs - 1] / 2).wrapping_sub(1)), halved_top),
            isa.splat(63),
        );
        if !isa.is_zero(isa.or(may_be_over, room.limbs[limbs])) {
            self.take_off_excess(residues, lanes(&room.limbs[limbs]));
        }
    }

    /// Subtracts `q` from each residue until it is below `q`. `overflows` has the limb above each one's
    /// top.
    #[cold]
    fn take_off_excess(&self, residues: &mut [u64], overflows: &[u64]) {
        for (element, &(mut overflow)) in residues.chunks_mut(self.q.len()).zip(overflows) {
            while overflow != 0 || element.iter().rev().ge(self.q.iter().rev()) {
                overflow -= u64::from(sub_assign(element, &self.q));
            }
        }
    }
}
