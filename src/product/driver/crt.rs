//! From residues to coefficients, by Garner's algorithm, and on to the packer.
//!
//! With `P_j = p_0 ... p_(j-1)`, a coefficient `c < P_K` is the sum of `v_j P_j` for digits `v_j` in
//! `[0, p_j)`, and `v_j = (c - v_0 P_0 - ... - v_(j-1) P_(j-1)) / P_j` modulo `p_j`. Each digit waits
//! for those before it, so a batch of vectors takes one step at a time.

use crate::base::modular::primes::PRIME_COUNT;
use crate::kronecker::Packer;
use crate::limbs::add_assign;
use crate::ntt::Shape;
use crate::runtime::tables::CRT;
use crate::runtime::workers::Workers;
use crate::simd::{Field, Isa, Ring};
use bytemuck::Zeroable;
use core::ops::Range;

/// Divides the length of any row that is followed by a gap.
const BATCH_LEN: usize = 16;
const MAX_SEGMENTS: usize = 128;
/// A segment's last coefficient is below 2^192, and starts a chunk before the segment's end.
pub const SPILL_LIMBS: usize = 3;

/// The residues of a product's coefficients, as the convolutions leave them.
pub struct Residues<'a, I: Isa> {
    pub isa: I,
    pub fields: &'a [I::Field; PRIME_COUNT],
    pub shape: Shape,
    /// One polynomial of that shape for each prime.
    pub data: &'a [I::Vector],
}

/// Writes to `out` the value at `2^chunk_bits` of the polynomial, known modulo `K` primes.
pub fn reconstruct<I: Isa, const K: usize>(
    residues: &Residues<I>,
    chunk_bits: u32,
    workers: Workers,
    out: &mut [u64],
) {
    let (shape, group_bytes) = (residues.shape, I::LANES * chunk_bits as usize / 8);
    let vectors = size_of_val(out).div_ceil(group_bytes).min(shape.vectors());
    if workers.count() == 1 {
        reconstruct_segment::<I, K>(residues, chunk_bits, 0..vectors, out, &mut []);
    } else {
        reconstruct_in_segments::<I, K>(residues, chunk_bits, vectors, workers, out);
    }
}

/// Threads take segments of the output. What each spills into the next is added afterwards.
#[inline(never)]
fn reconstruct_in_segments<I: Isa, const K: usize>(
    residues: &Residues<I>,
    chunk_bits: u32,
    vectors: usize,
    workers: Workers,
    out: &mut [u64],
) {
    let segment_len =
        vectors.div_ceil(MAX_SEGMENTS.min(4 * workers.count())).next_multiple_of(BATCH_LEN);
    let (count, limbs) =
        (vectors.div_ceil(segment_len), segment_len * I::LANES / 32 * (chunk_bits as usize / 2));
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
        #[inline(always)]
        move || {
            let cut = chunk_bits / 2;
            let weights = weight_digits::<I, K>(isa, cut);
            let mut packer = Packer::new(isa, chunk_bits, out);
            let mut batch = [[I::Vector::zeroed(); K]; BATCH_LEN];
            for first in vectors.clone().step_by(BATCH_LEN) {
                let batch = &mut batch[..BATCH_LEN.min(vectors.end - first)];
                let data = &data[shape.position(first)..];
                garner_step::<I::Field, K, 0>(fields, shape, data, batch);
                garner_step::<I::Field, K, 1>(fields, shape, data, batch);
                garner_step::<I::Field, K, 2>(fields, shape, data, batch);
                garner_step::<I::Field, K, 3>(fields, shape, data, batch);
                for v in batch.iter() {
                    let mut digits = [isa.splat(0); 5];
                    digits[0] = fields[0].decode(v[0]);
                    add_place::<I, K, 0>(isa, &mut digits, v, &weights, cut);
                    add_place::<I, K, 1>(isa, &mut digits, v, &weights, cut);
                    add_place::<I, K, 2>(isa, &mut digits, v, &weights, cut);
                    add_place::<I, K, 3>(isa, &mut digits, v, &weights, cut);
                    packer.push(digits);
                }
            }
            packer.finish(spill);
        },
    )
}

/// Finds digit `J`, if there is one, as a sum of at most four products: centred 4.
#[inline(always)]
fn garner_step<F: Field, const K: usize, const J: usize>(
    fields: &[F; PRIME_COUNT],
    shape: Shape,
    data: &[F::Vector],
    batch: &mut [[F::Vector; K]],
) {
    if J >= K {
        return;
    }
    let f = fields[J];
    let unscale = f.splat_factor(f.tables().unscale[shape.layers() as usize]);
    let mut ratios = [unscale; J];
    for i in 0..J {
        ratios[i] = f.splat_factor(f.tables().garner[i]);
    }
    for (v, &residue) in batch.iter_mut().zip(&data[J * shape.storage()..]) {
        let mut digit = f.mul(f.bias(residue), unscale);
        for i in 0..J {
            digit = f.sub(digit, f.mul(v[i], ratios[i]));
        }
        v[J] = f.canonical(digit);
    }
}

/// At `[place][j]`, that digit of `P_j` in radix `2^cut`. The planner keeps `P_j` to `j + 1` digits.
#[inline(always)]
fn weight_digits<I: Isa, const K: usize>(isa: I, cut: u32) -> [[u64; K]; K] {
    let mut digits = [[0; K]; K];
    for j in 1..K {
        let mut rest = CRT.prefix_products[j];
        for place in 0..=j {
            digits[place][j] = isa.encode_digit(rest[0] & ((1 << cut) - 1), cut);
            rest = [
                rest[0] >> cut | rest[1] << (64 - cut),
                rest[1] >> cut | rest[2] << (64 - cut),
                rest[2] >> cut,
            ];
        }
        debug_assert_eq!(rest, [0; 3]);
    }
    digits
}

/// Adds `v_j` times digit `PLACE` of `P_j`, for each `j >= 1` that has one. No sum passes 2^53.
#[inline(always)]
fn add_place<I: Isa, const K: usize, const PLACE: usize>(
    isa: I,
    digits: &mut [I::Vector; 5],
    v: &[I::Vector; K],
    weights: &[[u64; K]; K],
    cut: u32,
) {
    if PLACE < K {
        let first = PLACE.max(1);
        let [low, high] = isa.split_dot(&v[first..], &weights[PLACE][first..], cut);
        digits[PLACE] = isa.add(digits[PLACE], low);
        digits[PLACE + 1] = high;
    }
}
