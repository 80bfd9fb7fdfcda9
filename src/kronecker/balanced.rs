//! From limbs to the FFT's signed digits, and from its coefficients back to limbs.
//!
//! A number is cut into fields of `b` bits. A *balanced digit* is a field read in two's complement, plus the
//! top bit of the field below, which makes up for that field's sign. So it lies from `-2^(b-1)` to
//! `2^(b-1)`, and depends on no carry. An *octet* is eight digits, which are `b` whole bytes.

use super::{BATCH_LEN, Packer};
use crate::simd::{ByteRanges, MAX_LANES, Reals, inlined, load};

/// The bytes that are touched in reading an octet, from the one before it on.
const OCTET_SPAN: usize = 32;
/// With four lanes, the second vector of an octet is read from this far into the span.
const SECOND_VECTOR_SKIP: usize = 7;
/// The limbs in the copies from which the ends of an operand are read.
const COPY_LIMBS: usize = 2 * OCTET_SPAN / 8 + 1;

/// What it takes to read the digits of one size.
#[derive(Clone, Copy)]
struct DigitReader<R: Reals> {
    isa: R,
    bits: usize,
    /// One for each vector of an octet.
    patterns: [Pattern<R>; 2],
}

/// Where the digits of one vector lie in the bytes that its lanes read, which start a byte before the octet.
///
/// A lane keeps its field and the bit below. It flips the field's sign, and sets a lower bit and an exponent.
/// That makes the double `2^e + 2^(b-1) + field + bit / 2 + 1/4`, which rounds without a tie.
#[derive(Clone, Copy)]
struct Pattern<R: Reals> {
    shuffle: R::Vector,
    kept: R::Vector,
    flipped: R::Vector,
    /// `2^e + 2^(b-1)`, and the rounder.
    excess: R::Vector,
}

impl<R: Reals> DigitReader<R> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: R, bits: u32) -> Self {
        let bits = bits as usize;
        let patterns = [Pattern::new(isa, bits, 0), Pattern::new(isa, bits, 8 - R::LANES)];
        Self { isa, bits, patterns }
    }

    /// Fills `out` with whole octets, whose spans start at byte `start` of `limbs`.
    #[cfg_attr(optimised, inline(always))]
    fn read(&self, out: &mut [R::Vector], limbs: &[u64], start: usize) {
        let Self { isa, bits, patterns } = *self;
        let octets = out.chunks_exact_mut(8 / R::LANES);
        let bytes = &bytemuck::cast_slice(limbs)[start..];
        assert!(bits < OCTET_SPAN && bytes.len() >= (octets.len() - 1) * bits + OCTET_SPAN);
        for (index, octet) in octets.enumerate() {
            // SAFETY: the assertion has checked the last span, and so every one.
            let span = unsafe { bytes.get_unchecked(index * bits..index * bits + OCTET_SPAN) };
            for k in 0..8 / R::LANES {
                let words = isa.spread(&span[k * SECOND_VECTOR_SKIP..], patterns[k].shuffle);
                let real = isa.xor(isa.and(words, patterns[k].kept), patterns[k].flipped);
                octet[k] = isa.fsub(isa.fadd(real, isa.rounder(0)), patterns[k].excess);
            }
        }
    }
}

impl<R: Reals> Pattern<R> {
    /// The pattern for the digits of an octet from `first` on.
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: R, bits: usize, first: usize) -> Self {
        let mut starts = [0; MAX_LANES];
        let mut places = [0; MAX_LANES];
        for lane in 0..R::LANES {
            let place = 8 + (first + lane) * bits;
            // The two bits below the field must be in the lane too.
            let start = (place - 2) / (8 * R::RANGE_ALIGN) * R::RANGE_ALIGN;
            starts[lane] = (start - first / 4 * SECOND_VECTOR_SKIP) as u8;
            places[lane] = (place - 8 * start) as u64;
        }
        let places: R::Vector = load(&places);
        let quarters = isa.sub(places, isa.splat(2));
        let exponents = isa.shl(isa.sub(isa.splat(1023 + 52), places), isa.splat(52));
        let bias = isa.splat(((1u32 << (bits - 1)) as f64).to_bits());
        Self {
            shuffle: isa.spread_shuffle(&ByteRanges(starts)),
            kept: isa.shl(isa.splat((4 << bits) - 2), quarters),
            flipped: isa.or(isa.shl(isa.splat(2 << bits | 1), quarters), exponents),
            excess: isa.fadd(isa.fadd(exponents, bias), isa.rounder(0)),
        }
    }
}

/// An operand, seen as the polynomial whose coefficients are its balanced digits.
pub struct Digits<'a, R: Reals> {
    reader: DigitReader<R>,
    limbs: &'a [u64],
    octets: usize,
    /// The first octet's digits. Its span starts before the limbs.
    head: [R::Vector; 2],
    /// The first octet whose span reaches the end of the limbs, or 1 if that is more.
    tail_from: usize,
    /// The limbs from the one in which that span starts, and then zeros.
    tail: [u64; COPY_LIMBS],
}

impl<'a, R: Reals> Digits<'a, R> {
    /// The digits of `limbs`, with `addend` added to the lowest. `bits` is from 14 to 19.
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: R, bits: u32, limbs: &'a [u64], addend: i64) -> Self {
        let reader = DigitReader::new(isa, bits);
        let bits = reader.bits;
        let copied = |first: usize, skip: usize| {
            let mut copy = [0; COPY_LIMBS];
            let rest = limbs.get(first..).unwrap_or_default();
            copy[skip..].iter_mut().zip(rest).for_each(|(to, from)| *to = *from);
            copy
        };
        let mut head = [isa.splat(0); 2];
        reader.read(&mut head[..8 / R::LANES], &copied(0, 1), 7);
        let mut lowest = [0; MAX_LANES];
        lowest[0] = (addend as f64).to_bits();
        head[0] = isa.fadd(head[0], load(&lowest));
        let bytes = size_of_val(limbs);
        let tail_from = bytes.saturating_sub(OCTET_SPAN) / bits + 1;
        let tail = copied((tail_from * bits - 1) / 8, 0);
        Self { reader, limbs, octets: bytes / bits + 1, head, tail_from, tail }
    }

    /// How many vectors may have a digit that is not zero.
    #[cfg_attr(optimised, inline(always))]
    pub fn vectors(&self) -> usize {
        self.octets * (8 / R::LANES)
    }

    /// Fills `out` with the vectors from `first` on, and with zeros past the operand's end. Both `first` and
    /// the length are even, and the length is not zero.
    #[cfg_attr(optimised, inline(always))]
    pub fn fill(&self, mut out: &mut [R::Vector], first: usize) {
        let DigitReader { isa, bits, .. } = self.reader;
        let octet_len = 8 / R::LANES;
        let mut octet = first / octet_len;
        if octet == 0 {
            out[..octet_len].copy_from_slice(&self.head[..octet_len]);
            (out, octet) = (&mut out[octet_len..], 1);
        }
        let tail_start = (self.tail_from * bits - 1) / 8 * 8;
        for (end, limbs, skipped) in
            [(self.tail_from, self.limbs, 0), (self.octets, &self.tail[..], tail_start)]
        {
            let count = end.saturating_sub(octet).min(out.len() / octet_len);
            if count > 0 {
                let (now, rest) = out.split_at_mut(count * octet_len);
                self.reader.read(now, limbs, octet * bits - 1 - skipped);
                (out, octet) = (rest, octet + count);
            }
        }
        for vector in out {
            *vector = isa.splat(0);
        }
    }
}

/// Writes to `out` the value at `2^bits` of a polynomial, and returns the part past the end of `out`, which
/// may be negative. If `out` is shorter than the polynomial, that part is dropped.
///
/// The coefficients are the nearest integers to `data` divided by its length: first all the real parts, and
/// then the imaginary ones. They are below 2^50 in size.
pub fn pack_rounded<R: Reals>(isa: R, out: &mut [u64], data: &[[R::Vector; 2]], bits: u32) -> i64 {
    let mut carry_out = [0];
    let group_bytes = R::LANES * bits as usize / 2;
    let is_whole = size_of_val(out) == data.len() / 2 * group_bytes;
    let groups = size_of_val(out).div_ceil(group_bytes);
    isa.vectorize(inlined!(|| {
        let scale = isa.splat((1.0 / data.len() as f64).to_bits());
        let rounder = isa.rounder(0);
        let width = isa.splat(bits.into());
        let mask = isa.splat((1 << bits) - 1);
        let shifted_rounder = isa.shr(rounder, width);
        let both_rounders = isa.add(rounder, shifted_rounder);
        let mut packer = Packer::new(isa, 4 * bits, out);
        let mut batch = [[rounder; 3]; BATCH_LEN];
        let fours = data.as_chunks::<4>().0;
        for half in 0..2 {
            let count = groups.saturating_sub(half * fours.len()).min(fours.len());
            for fours in fours[..count].chunks(BATCH_LEN) {
                for (digits, x) in batch.iter_mut().zip(fours) {
                    // Each lane takes four neighbours, which make one of the packer's chunks.
                    let mut c = isa.unzip_four([x[0][half], x[1][half], x[2][half], x[3][half]]);
                    // Each word becomes a coefficient plus the rounder's bits, a multiple of 2^51.
                    for k in 0..4 {
                        c[k] = isa.plus_product(rounder, c[k], scale);
                    }
                    let low = isa.add(c[0], isa.shl(isa.and(c[1], mask), width));
                    let high = isa.add(c[2], isa.shl(isa.and(c[3], mask), width));
                    *digits = [
                        isa.sub(low, rounder),
                        isa.sub(isa.add(high, isa.shr(c[1], width)), both_rounders),
                        isa.sub(isa.shr(c[3], width), shifted_rounder),
                    ];
                }
                packer.push(&mut batch[..fours.len()]);
            }
        }
        packer.finish(if is_whole { &mut carry_out } else { &mut [] });
    }));
    carry_out[0] as i64
}
