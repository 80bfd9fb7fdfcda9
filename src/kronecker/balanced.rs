//! From limbs to the FFT's signed digits.
//!
//! A number is cut into fields of `b` bits. A *balanced digit* is a field read in two's complement, plus the
//! top bit of the field below, which makes up for that field's sign. So it lies from `-2^(b-1)` to
//! `2^(b-1)`, and depends on no carry. An *octet* is eight digits, which are `b` whole bytes.

use crate::fft::{self, STRETCH_LEN, bound::MAX_DIGIT_BITS};
use crate::simd::{ByteRanges, MAX_LANES, Reals, inlined, load};

/// The bytes that are touched in reading an octet, from the one before it on.
const OCTET_SPAN: usize = 32;
/// With four lanes, the second vector of an octet is read from this far into the span. Digits of under 13 bits would
/// start before that.
const SECOND_VECTOR_SKIP: usize = 7;
/// The bytes that are touched in reading a [stretch](fft::Source::stretch), rounded up to whole vectors.
const STRETCH_SPAN: usize =
    ((STRETCH_LEN / 8 - 1) * MAX_DIGIT_BITS + OCTET_SPAN).next_multiple_of(32);

/// The bytes that are copied from each end of an operand.
const COPIED: usize = STRETCH_SPAN - 1;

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
    isa: R,
    bits: usize,
    /// One for each vector of an octet.
    patterns: [Pattern<R>; 2],
    bytes: &'a [u8],
    octets: usize,
    addend: f64,
    /// The span of the first stretch, which starts with a zero before the operand.
    head: [u8; STRETCH_SPAN],
    /// The last [`COPIED`] bytes, or all that there are, and then zeros.
    tail: [u8; 2 * STRETCH_SPAN],
}

impl<'a, R: Reals> Digits<'a, R> {
    /// The digits of `limbs`, with `addend` added to the lowest. `bits` is from 13 to 19.
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: R, bits: u32, limbs: &'a [u64], addend: i64) -> Self {
        let (bits, bytes) = (bits as usize, bytemuck::cast_slice(limbs));
        let patterns = [Pattern::new(isa, bits, 0), Pattern::new(isa, bits, 8 - R::LANES)];
        let (octets, addend) = (bytes.len() / bits + 1, addend as f64);
        let (head, tail) = ([0; STRETCH_SPAN], [0; 2 * STRETCH_SPAN]);
        let mut digits = Self { isa, bits, patterns, bytes, octets, addend, head, tail };
        let mut copy_ends = inlined!(|len: usize| {
            digits.head[1..][..len].copy_from_slice(&bytes[..len]);
            digits.tail[..len].copy_from_slice(&bytes[bytes.len() - len..]);
        });
        // Copies of a constant length need no call.
        if bytes.len() >= COPIED {
            copy_ends(COPIED)
        } else {
            copy_ends(bytes.len())
        }
        digits
    }

    /// The bytes from the one before that octet on.
    #[cfg_attr(optimised, inline(always))]
    fn span(&self, octet: usize) -> &[u8; STRETCH_SPAN] {
        let Some(start) = (octet * self.bits).checked_sub(1) else { return &self.head };
        self.bytes.get(start..).and_then(<[u8]>::first_chunk).unwrap_or_else(|| {
            let start = start - self.bytes.len().saturating_sub(COPIED);
            self.tail[start.min(STRETCH_SPAN)..].first_chunk().expect("the tail has two spans")
        })
    }
}

impl<R: Reals> fft::Source<R> for Digits<'_, R> {
    #[cfg_attr(optimised, inline(always))]
    fn vectors(&self) -> usize {
        self.octets * (8 / R::LANES)
    }

    #[cfg_attr(optimised, inline(always))]
    fn stretch(&self, first: usize, _: usize) -> impl Copy + Fn(usize) -> R::Vector {
        let (isa, octet_len) = (self.isa, 8 / R::LANES);
        let (span, bits) = (self.span(first / octet_len), self.bits.min(MAX_DIGIT_BITS));
        inlined!(move |index: usize| {
            let pattern = &self.patterns[index % octet_len];
            // The remainder and the minimum change nothing, but show the compiler that the bytes lie within the span.
            let octet = index / octet_len % (STRETCH_LEN / 8);
            let start = octet * bits + index % octet_len * SECOND_VECTOR_SKIP;
            let words = isa.spread(&span[start..][..4 * R::LANES], pattern.shuffle);
            let real = isa.xor(isa.and(words, pattern.kept), pattern.flipped);
            isa.fsub(isa.fadd(real, isa.rounder(0)), pattern.excess)
        })
    }

    #[cfg_attr(optimised, inline(always))]
    fn addend(&self) -> f64 {
        self.addend
    }
}
