//! From the FFT's coefficients to the limbs of their polynomial's value at `2^b`.
//!
//! A *unit* is 64 coefficients, which make `b` limbs. The units are dealt out in as many *streams* as there are lanes,
//! and a transposition gives each lane the coefficients of one stream. A carry then goes from one vector to the next,
//! and never crosses lanes. What a stream carries out is added to the next at the end.
//!
//! ```text
//!  output  │ unit 0 │ unit 1 │ unit 2 │ unit 3 │ unit 4 │ unit 5 │ unit 6 │
//!          │ lane 0          │ lane 1          │ lane 2          │ lane 3 │
//! ```

use crate::fft::{RUN_UNIT, Run, Writer, bound::MAX_DIGIT_BITS};
use crate::limbs::add_signed_limb;
use crate::simd::{MAX_LANES, Reals, inlined, lanes};
use bytemuck::{cast_slice, cast_slice_mut};

const UNIT_LEN: usize = 64;

/// The limbs that writing a unit may touch. Its last store of 16 bytes reaches past its end.
type Span = [u64; MAX_DIGIT_BITS + 1];

/// Writes the value of the FFT's coefficients at `2^bits`, in limbs. They are below 2^50 in size.
pub struct LimbWriter {
    pub bits: u32,
    /// Whether to write minus that value.
    pub is_negated: bool,
}

impl<R: Reals> Writer<R> for LimbWriter {
    type Digit = u64;

    fn digits_per_unit(&self) -> usize {
        RUN_UNIT * R::LANES / UNIT_LEN * self.bits as usize
    }

    #[inline(never)]
    fn write(&self, out: &mut [u64], run: Run<R>) -> i64 {
        let Run { isa, vectors, parts, scale } = run;
        let bits = self.bits as usize;
        let unit_vectors = UNIT_LEN / R::LANES;
        let units_in_a_part = vectors.len() / unit_vectors;
        debug_assert!(units_in_a_part.is_power_of_two());
        let units = out.len().div_ceil(bits);
        let steps = units.div_ceil(R::LANES);
        let scale = if self.is_negated { -scale } else { scale };
        let carries = isa.vectorize(inlined!(|| {
            let mut carrier = Carrier::new(isa, bits, scale);
            let mut copies = [[0; MAX_DIGIT_BITS + 1]; MAX_LANES];
            for step in 0..steps {
                let mut inputs = [&[][..]; MAX_LANES];
                let mut spans = copies.each_mut();
                let mut streams = out.chunks_mut(steps * bits);
                let mut short_ends: [&mut [u64]; MAX_LANES] = Default::default();
                for lane in 0..R::LANES {
                    // A lane that has no unit left repeats the last, and writes only to its copy. That spoils its
                    // carry, which is unused: no stream follows, and in a whole run no stream is short.
                    let unit = (lane * steps + step).min(units - 1);
                    let part = parts.start + usize::from(unit >= units_in_a_part);
                    let first = (unit & (units_in_a_part - 1)) * unit_vectors;
                    inputs[lane] = &cast_slice(vectors)[2 * first + part..][..2 * unit_vectors - 1];
                    let rest = streams.next().and_then(|stream| stream.get_mut(step * bits..));
                    match rest.unwrap_or_default() {
                        rest if rest.len() <= MAX_DIGIT_BITS => short_ends[lane] = rest,
                        rest => spans[lane] = rest.first_chunk_mut().expect("it is long enough"),
                    }
                }
                carrier.write_units(&mut spans, &inputs);
                for lane in 0..R::LANES {
                    let len = short_ends[lane].len().min(bits);
                    if len > 0 {
                        short_ends[lane][..len].copy_from_slice(&spans[lane][..len]);
                    }
                }
            }
            isa.sub(carrier.carries, carrier.bias)
        }));
        let is_whole = out.len() == parts.len() * units_in_a_part * bits;
        let streams = out.chunks_mut(steps * bits).zip(lanes(&carries));
        let carry = streams.fold(0, |carry, (out, &own)| add_signed_limb(out, carry) + own as i64);
        if is_whole { carry } else { 0 }
    }

    fn add_carry(&self, out: &mut [u64], carry: i64) -> i64 {
        add_signed_limb(out, carry)
    }
}

/// Rounds and carries the coefficients of one stream in each lane.
///
/// Each carry is kept too large by the `bias`, so that no sum is negative. The rounder's bits are `bias (2^b - 1)`, which
/// is within `2^b` of the usual [rounder](Reals::rounder). So a rounded coefficient's bits, plus a carry, are too large
/// by `bias 2^b`. That is below 2^63, changes no digit, and leaves the next carry too large by the `bias` again.
struct Carrier<R: Reals> {
    isa: R,
    bits: usize,
    scale: R::Vector,
    rounder: R::Vector,
    bias: R::Vector,
    carries: R::Vector,
}

impl<R: Reals> Carrier<R> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: R, bits: usize, scale: f64) -> Self {
        let largest_digit = (1 << bits) - 1;
        let bias = lanes(&isa.rounder(0))[0] / largest_digit;
        let (rounder, bias) = (isa.splat(bias * largest_digit), isa.splat(bias));
        Self { isa, bits, scale: isa.splat(scale.to_bits()), rounder, bias, carries: bias }
    }

    /// Writes one unit for each lane. The coefficients of each are every other vector of its input.
    #[cfg_attr(optimised, inline(always))]
    fn write_units(
        &mut self,
        spans: &mut [&mut Span; MAX_LANES],
        inputs: &[&[R::Vector]; MAX_LANES],
    ) {
        let (isa, bits) = (self.isa, self.bits.min(MAX_DIGIT_BITS));
        let mut carries = self.carries;
        for lane in 0..R::LANES {
            assert!(inputs[lane].len() == 2 * UNIT_LEN / R::LANES - 1);
        }
        // Eight digits are `b` bytes. The second four start this many bits into a byte.
        let offset = 4 * (bits % 2);
        for octet in 0..UNIT_LEN / 8 {
            let mut c = [self.bias; 8];
            for k in 0..8 / R::LANES {
                let mut square = [self.bias; MAX_LANES];
                for lane in 0..R::LANES {
                    square[lane] = inputs[lane][2 * (8 / R::LANES * octet + k)];
                }
                isa.transpose(&mut square);
                c[k * R::LANES..][..R::LANES].copy_from_slice(&square[..R::LANES]);
            }
            let low = [self.pair(&mut carries, c[0], c[1]), self.pair(&mut carries, c[2], c[3])];
            self.store(spans, octet * bits, low, 2 * bits);
            let high = [self.pair(&mut carries, c[4], c[5]), self.pair(&mut carries, c[6], c[7])];
            let borrowed = isa.shr(low[1], isa.splat((2 * bits - offset) as u64));
            let start = isa.or(borrowed, isa.shl(high[0], isa.splat(offset as u64)));
            self.store(spans, octet * bits + bits / 2, [start, high[1]], 2 * bits + offset);
        }
        self.carries = carries;
    }

    /// The next two digits, in `2b` bits. The excess in the two terms of that sum comes to `bias 2^(2b)`.
    #[cfg_attr(optimised, inline(always))]
    fn pair(&self, carries: &mut R::Vector, low: R::Vector, high: R::Vector) -> R::Vector {
        let isa = self.isa;
        let width = isa.splat(self.bits as u64 % 64);
        let low = isa.add(isa.plus_product(self.rounder, low, self.scale), *carries);
        let high = isa.plus_product(self.rounder, high, self.scale);
        *carries = isa.shr(isa.add(high, isa.shr(low, width)), width);
        isa.and(isa.add(low, isa.shl(high, width)), isa.splat((1 << (2 * self.bits)) - 1))
    }

    /// Writes `low + 2^place high` to the 16 bytes from `start` on in each lane's span.
    #[cfg_attr(optimised, inline(always))]
    fn store(
        &self,
        spans: &mut [&mut Span; MAX_LANES],
        start: usize,
        [low, high]: [R::Vector; 2],
        place: usize,
    ) {
        let isa = self.isa;
        let [up, down] = [place, 64 - place].map(|count| count as u64 % 64);
        let words = [isa.or(low, isa.shl(high, isa.splat(up))), isa.shr(high, isa.splat(down))];
        let pieces = isa.pair_up(words[0], words[1]);
        for lane in 0..R::LANES {
            cast_slice_mut::<_, u8>(spans[lane])[start..][..16]
                .copy_from_slice(cast_slice(&pieces[lane]));
        }
    }
}
