//! From residues to coefficients, by Garner's algorithm, and on to the packer.
//!
//! The convolutions leave each coefficient `c` of the product modulo `K` primes. Let `P_j` be
//! `p_0 ... p_(j-1)`. As `c < P_K`, it is the sum of `v_j P_j` for *Garner's digits* `v_j`,
//! which may be taken in `[0, p_j)`, and `v_j = (c - v_0 P_0 - ... - v_(j-1) P_(j-1)) / P_j` modulo `p_j`.
//!
//! ```text
//!  c mod p_0 ──> v_0 ─┐
//!  c mod p_1 ──> v_1 ─┤   sum of v_j P_j, in five       the packer adds the overlaps
//!  c mod p_2 ──> v_2 ─┼─> digits of half a chunk    ──> of neighbours, and carries   ──> limbs
//!  c mod p_3 ──> v_3 ─┘
//! ```
//!
//! Doubles have a sign, and leave all but the top digit unreduced. Those then add up to less than `4 P_(K-1)`
//! in size, so the top digit moves by at most 4. The planner leaves that much room at both ends of its range.
//!
//! Each `v_j` waits for those before it. So a *stretch* of several vectors takes each step together, which
//! gives the CPU independent work to overlap. A *segment* is the coefficients that one thread takes at a
//! time. The ranges are those of [`ResidueRange`].

use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::Encoding;
use crate::kronecker::{COEFFICIENT_DIGITS, Packer, STRETCH_LEN};
use crate::limbs::add_assign;
use crate::ntt::{INVERSE_RANGE, Shape};
use crate::runtime::tables::CRT;
use crate::runtime::workers::Workers;
use crate::simd::{Field, Isa, ResidueRange, Ring};
use bytemuck::Zeroable;
use core::ops::Range;

/// This bounds the array of spills, which is on the stack.
const MAX_SEGMENTS: usize = 128;
/// The limbs by which the value of a segment can reach past the segment's end: its *spill*. Three are
/// enough, as the last coefficient is below 2^192 and starts one chunk's width before that end.
pub const SPILL_LIMBS: usize = 3;

/// The residues of a product's coefficients, as the convolutions leave them.
pub struct Residues<'a, I: Isa> {
    pub isa: I,
    pub fields: &'a [I::Field; PRIME_COUNT],
    pub shape: Shape,
    /// One polynomial of that shape for each prime, end to end. Each is the product times
    /// `2^layers / R`, where `R` is the constant that a leaf product divides by. Range: centred 2.
    pub data: &'a [I::Vector],
}

impl<I: Isa> Residues<'_, I> {
    /// Whether a sample of each of the first `primes` polynomials is centred 2, for debug assertions.
    fn sample_is_in_range(&self, primes: usize) -> bool {
        (0..primes).all(|j| {
            let polynomial = &self.data[j * self.shape.storage()..];
            self.shape.sample_is_within(&self.fields[j], polynomial, INVERSE_RANGE)
        })
    }
}

/// Writes to `out` the value at `2^chunk_bits` of the polynomial that is known modulo `K` primes. What
/// passes the end of `out` is dropped.
pub fn reconstruct<I: Isa, const K: usize>(
    residues: &Residues<I>,
    chunk_bits: u32,
    workers: Workers,
    out: &mut [u64],
) {
    debug_assert!(residues.sample_is_in_range(K));
    let shape = residues.shape;
    let group_bytes = I::LANES * chunk_bits as usize / 8;
    let vectors = size_of_val(out).div_ceil(group_bytes).min(shape.vectors());
    if workers.count() == 1 {
        reconstruct_segment::<I, K>(residues, chunk_bits, 0..vectors, out, &mut []);
    } else {
        reconstruct_in_segments::<I, K>(residues, chunk_bits, vectors, workers, out);
    }
}

/// [`reconstruct`] for the first `vectors` vectors, on several threads. Each segment writes its own
/// limbs of the output. What it spills into the next is kept aside, and added afterwards.
#[inline(never)]
fn reconstruct_in_segments<I: Isa, const K: usize>(
    residues: &Residues<I>,
    chunk_bits: u32,
    vectors: usize,
    workers: Workers,
    out: &mut [u64],
) {
    let segment_len =
        vectors.div_ceil(MAX_SEGMENTS.min(4 * workers.count())).next_multiple_of(STRETCH_LEN);
    let count = vectors.div_ceil(segment_len);
    // A segment has a multiple of 32 chunks, each of an even number of bits, so it is whole limbs.
    let limbs = segment_len * I::LANES / 32 * (chunk_bits as usize / 2);
    let mut spills = [[0; SPILL_LIMBS]; MAX_SEGMENTS];
    // The last segment runs to the end of the output, wherever the vectors stop.
    let (body, last) = out.split_at_mut((count - 1) * limbs);
    let segments = body.chunks_mut(limbs).chain([last]).zip(&mut spills).enumerate();
    workers.for_each(core::iter::repeat(()), segments, |(), (k, (out, spill))| {
        let range = k * segment_len..vectors.min((k + 1) * segment_len);
        reconstruct_segment::<I, K>(
            residues,
            chunk_bits,
            range,
            out,
            if k + 1 < count { spill } else { &mut [] },
        );
    });
    for (k, spill) in spills[..count - 1].iter().enumerate() {
        let rest = &mut out[(k + 1) * limbs..];
        add_assign(rest, &spill[..SPILL_LIMBS.min(rest.len())]);
    }
}

/// Writes the value of the coefficients in `vectors` to `out`, and on into `spill` if that is not empty.
#[inline(never)]
fn reconstruct_segment<I: Isa, const K: usize>(
    residues: &Residues<I>,
    chunk_bits: u32,
    vectors: Range<usize>,
    out: &mut [u64],
    spill: &mut [u64],
) {
    let &Residues { isa, fields, shape, data } = residues;
    isa.vectorize(
        #[cfg_attr(optimised, inline(always))]
        move || {
            let digit_bits = chunk_bits / 2;
            let weights = weight_digits::<I, K>(isa, digit_bits);
            let mut packer = Packer::new(isa, chunk_bits, out);
            let mut stretch = [[I::Vector::zeroed(); K]; STRETCH_LEN];
            let mut coefficients = [[I::Vector::zeroed(); COEFFICIENT_DIGITS]; STRETCH_LEN];
            for first in vectors.clone().step_by(STRETCH_LEN) {
                let stretch = &mut stretch[..STRETCH_LEN.min(vectors.end - first)];
                // A row with a gap after it is a multiple of a stretch, so that is always contiguous.
                let data = &data[shape.position(first)..];
                // The steps are written out, so that each is compiled with its own constant index.
                garner_step::<I::Field, K, 0>(fields, shape, data, stretch);
                garner_step::<I::Field, K, 1>(fields, shape, data, stretch);
                garner_step::<I::Field, K, 2>(fields, shape, data, stretch);
                garner_step::<I::Field, K, 3>(fields, shape, data, stretch);
                debug_assert!(first != vectors.start || are_digits::<I>(fields, &stretch[0]));
                for (v, coefficient) in stretch.iter().zip(&mut coefficients) {
                    let mut digits = [isa.splat(0); COEFFICIENT_DIGITS];
                    // `P_0` is 1, so `v_0` needs no product.
                    digits[0] = fields[0].decode(v[0]);
                    add_place::<I, K, 0>(isa, &mut digits, v, &weights, digit_bits);
                    add_place::<I, K, 1>(isa, &mut digits, v, &weights, digit_bits);
                    add_place::<I, K, 2>(isa, &mut digits, v, &weights, digit_bits);
                    add_place::<I, K, 3>(isa, &mut digits, v, &weights, digit_bits);
                    *coefficient = digits;
                }
                packer.push(&mut coefficients[..stretch.len()]);
            }
            packer.finish(spill);
        },
    )
}

/// Whether Garner's digits are as [`Isa::split_dot`] needs them, for debug assertions.
fn are_digits<I: Isa>(fields: &[I::Field], v: &[I::Vector]) -> bool {
    (1..).zip(fields).zip(v).all(|((count, f), digit)| match I::ENCODING {
        Encoding::Shoup => f.is_within(digit, ResidueRange::Canonical),
        Encoding::Double if usize::from(count) == v.len() => {
            f.is_within(digit, ResidueRange::Centred(1))
        }
        Encoding::Double => f.is_within(digit, ResidueRange::Centred(count)),
    })
}

/// Finds Garner's digit `v_J` for each vector of the stretch, from its residue and its earlier digits. It
/// does nothing unless `J < K`. `data` starts at the stretch's residues modulo the first prime.
///
/// The digit is a sum of `J + 1` products, and so centred `J + 1` before any reduction. Input range: centred 2.
#[cfg_attr(optimised, inline(always))]
fn garner_step<F: Field, const K: usize, const J: usize>(
    fields: &[F; PRIME_COUNT],
    shape: Shape,
    data: &[F::Vector],
    stretch: &mut [[F::Vector; K]],
) {
    if J >= K {
        return;
    }
    let f = fields[J];
    // `unscale` divides by `P_J`, and takes out the convolution's `2^layers / R` in the same product.
    // `ratios[i]` is `P_i / P_J`.
    let unscale = f.splat_factor(f.tables().unscale[shape.layers() as usize]);
    let mut ratios = [unscale; J];
    for i in 0..J {
        ratios[i] = f.splat_factor(f.tables().garner[i]);
    }
    for (v, &residue) in stretch.iter_mut().zip(&data[J * shape.storage()..]) {
        let mut digit = f.mul(f.bias(residue), unscale);
        for i in 0..J {
            digit = f.sub(digit, f.mul(v[i], ratios[i]));
        }
        v[J] = if J + 1 < K { f.inner_digit(digit) } else { f.top_digit(digit) };
    }
}

/// The weights `P_j` in radix `2^digit_bits`: entry `[place][j]` is that digit of `P_j`, encoded for
/// [`Isa::split_dot`]. The planner takes only chunks so large that `P_j` has at most `j + 1` digits.
#[cfg_attr(optimised, inline(always))]
fn weight_digits<I: Isa, const K: usize>(isa: I, digit_bits: u32) -> [[u64; K]; K] {
    let mut digits = [[0; K]; K];
    for j in 1..K {
        let mut rest = CRT.prefix_products[j];
        for place in 0..=j {
            digits[place][j] = isa.encode_digit(rest[0] & ((1 << digit_bits) - 1), digit_bits);
            rest = [
                rest[0] >> digit_bits | rest[1] << (64 - digit_bits),
                rest[1] >> digit_bits | rest[2] << (64 - digit_bits),
                rest[2] >> digit_bits,
            ];
        }
        debug_assert_eq!(rest, [0; 3]);
    }
    digits
}

/// Adds `v_j` times digit `PLACE` of `P_j` to a coefficient's `digits`, for each `j >= 1` that has such
/// a digit. The low part of that sum joins digit `PLACE`, and the high part starts the next, so the
/// places must be taken in rising order. No digit passes 2^53 in size.
#[cfg_attr(optimised, inline(always))]
fn add_place<I: Isa, const K: usize, const PLACE: usize>(
    isa: I,
    digits: &mut [I::Vector; COEFFICIENT_DIGITS],
    v: &[I::Vector; K],
    weights: &[[u64; K]; K],
    digit_bits: u32,
) {
    if PLACE < K {
        let first = PLACE.max(1);
        let [low, high] = isa.split_dot(&v[first..], &weights[PLACE][first..], digit_bits);
        digits[PLACE] = isa.add(digits[PLACE], low);
        digits[PLACE + 1] = high;
    }
}
