//! The direct NTT modulo several small primes, whose results the CRT joins on vectors.
//!
//! Let `P` be the product of the primes `p_j`, and `M_j = P / p_j`. If a coefficient `c` is `y_j M_j` modulo each `p_j`, and
//! `|c| < P / 2`, then
//!
//! ```text
//! c = sum of y_j M_j - k P,    where k is the integer nearest to the sum of y_j / p_j.
//! ```
//!
//! So modulo `m` it is a sum `S` of the *digits* `y_j` and `k`, times their *weights* `M_j` and `-P` modulo `m`. The digits
//! add up to less than 2^32, so a sum of their products by numbers of 32 bits fits a lane. Four such sums give `k`, the two
//! halves of `S`, and its quotient by `m`.

use super::{DirectPlan, Moduli, Step};
use crate::base::error::Error;
use crate::base::modular::direct::{LaneFormat, SMALL_LOG_ORDER, SMALL_PRIMES};
use crate::base::modular::{tables::Precomputed, word};
use crate::convolution::{Coefficients, Request};
use crate::limbs::short_division::{divide_pair, halves};
use crate::ntt::{self, Shape};
use crate::runtime::{observer::Watch, tables::well_known};
use crate::simd::direct::{self, HalfField};
use crate::simd::{Field, Isa, Job, Ring, inlined, store};
use crate::word_poly::destination::{Placement, Results};
use crate::word_poly::operand::Operand;
use crate::word_poly::ring::{CoefficientRing, Reducer, WordModulus};

const MOST: usize = SMALL_PRIMES.len();
/// `y_j / p_j` is found to this many bits. With `p_j > 2^29`, its multiplier then fits 32.
const FRACTION_BITS: u32 = 61;

/// `1 / M_j` modulo `p_j`, for each number of primes from 1.
const INVERSES: [[u64; MOST]; MOST] = {
    let mut inverses = [[1; MOST]; MOST];
    let mut index = 0;
    while index < MOST * MOST * MOST {
        let (last, j, i) = (index / MOST / MOST, index / MOST % MOST, index % MOST);
        if i != j && i <= last {
            let p = word::WordModulus(SMALL_PRIMES[j]);
            inverses[last][j] = p.mul(inverses[last][j], p.invert(SMALL_PRIMES[i]));
        }
        index += 1;
    }
    inverses
};

/// The fewest small primes that hold the result of a request on words, if any do.
///
/// Each fraction is short by less than 2^-31, so `k` is right if `|c| < (1/2 - 2^-28) P`. The margin covers that, and the
/// roundings here.
pub fn moduli(request: &Request, ring: CoefficientRing) -> Option<Moduli> {
    const MARGIN: f64 = 1.0 + 1.0 / (1 << 20) as f64;
    let Coefficients::Words { largest, .. } = request.coefficients else { return None };
    let products = request.lengths.short as f64 * f64::from(request.terms);
    let span = MARGIN * 2.0 * products * largest as f64 * largest as f64;
    // An integer is found only modulo 2^64, which holds what two primes do.
    let most = if let CoefficientRing::Modulo(_) = ring { MOST } else { 2 };
    let mut capacity = 1.0;
    let last = SMALL_PRIMES[..most].iter().position(|&prime| {
        capacity *= prime as f64;
        span < capacity
    })?;
    Some(Moduli { count: last + 1, largest: SMALL_PRIMES[0], log_order: SMALL_LOG_ORDER })
}

/// Does `step` modulo each prime, and then places the product, if there is one.
pub fn run(
    plan: &DirectPlan,
    ring: CoefficientRing,
    (step, placement): (Step, Option<Placement>),
    scratch: &mut [u64],
    watch: &Watch,
) -> Result<(), Error> {
    let run = Run { plan, ring, step, placement, scratch, watch };
    plan.shape.workers().enter(|| plan.backend.dispatch_without_ifma(run))
}

struct Run<'r, 'a, 'd, 'out> {
    plan: &'r DirectPlan,
    ring: CoefficientRing,
    step: Step<'a>,
    placement: Option<Placement<'d, 'out>>,
    scratch: &'r mut [u64],
    watch: &'r Watch<'r>,
}

type SmallField<I> = HalfField<'static, I, true>;

impl Job for Run<'_, '_, '_, '_> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        if const { !(I::IS_SIMD && direct::IS_SUPPORTED) } {
            unreachable!("no plan takes the small primes");
        }
        let Self { plan, ring, mut step, placement, scratch, watch } = self;
        let field = inlined!(|j: usize| SmallField::new(
            isa,
            well_known(SMALL_PRIMES[j]).expect("it is built in")
        ));
        let fields =
            &isa.vectorize(inlined!(|| [field(0), field(1), field(2), field(3), field(4)]));
        let centring = ring.centring();
        let is_signed = !matches!(ring, CoefficientRing::Integers { signed_bits: None, .. });
        for prime in fields[..plan.primes].iter().enumerate() {
            let source = |words| Residues { isa, operand: Operand { words, centring }, is_signed };
            plan.step(prime, &mut step, source, scratch, watch)?;
        }
        let Some(mut placement) = placement else { return Ok(()) };
        let weights = Weights::new(plan, ring, fields);
        let joined = Joined {
            isa,
            shape: plan.shape,
            fields: &fields[..plan.primes],
            data: plan.products(scratch),
            weights,
        };
        placement.take(&joined, plan.shape.workers(), watch)
    }
}

struct Residues<'a, I> {
    isa: I,
    operand: Operand<'a>,
    /// Whether its integers are read as signed words. If not, none is negative. Modulo 2^64, two of them do not fit, and
    /// become residues of the other sign that are no larger.
    is_signed: bool,
}

impl<I: Isa> ntt::Source<SmallField<I>> for Residues<'_, I> {
    fn vectors(&self) -> usize {
        self.operand.words.len().div_ceil(2 * I::LANES).max(1)
    }

    /// An integer below `2p` in size only needs that added. Any other is raised by 2^63 if it may be negative, and each of
    /// its halves takes a product.
    fn fill(&self, f: &SmallField<I>, rows: &mut [&mut [I::Vector]], first: usize, step: usize) {
        let Self { isa, operand: Operand { words, centring }, is_signed } = *self;
        let p = f.tables().prime;
        f.vectorize(inlined!(move || {
            let f = *f;
            let rows = rows.iter_mut().enumerate().map(|(k, row)| (row, first + k * step));
            let both_halves = inlined!(|half: u64| isa.splat(half << 32 | half));
            let split =
                inlined!(|[a, b]: [_; 2]| isa
                    .unzip_halves(centring.signed(isa, a), centring.signed(isa, b)));
            if centring.largest < 2 * p {
                for (row, first) in rows {
                    words.fill(
                        row,
                        first,
                        inlined!(|x| isa.add_halves(split(x)[0], both_halves(2 * p))),
                    );
                }
                return;
            }
            let raise = u64::from(is_signed) << 31;
            let [one, weight] = [1, (1 << 32) % p].map(|w| LaneFormat::Halves.precompute(w, p));
            let lowering = both_halves((raise << 32) % p);
            for (row, first) in rows {
                let residue = inlined!(|x| {
                    let [low, high] = split(x);
                    let high = f.mul(isa.xor(high, both_halves(raise)), f.splat_multiplier(weight));
                    isa.add_halves(f.sub(high, lowering), f.mul(low, f.splat_multiplier(one)))
                });
                words.fill(row, first, residue);
            }
        }))
    }
}

/// The constants of one digit.
#[derive(Clone, Copy)]
struct Weight {
    /// What takes a product's residue to `y_j`.
    unscale: Precomputed<u64>,
    /// `2^FRACTION_BITS / p_j`.
    fraction: u64,
    /// The weight's halves.
    low: u64,
    high: u64,
    /// `2^32` times the weight, over `m`.
    quotient: u64,
}

/// How `S` is reduced.
#[derive(Clone, Copy)]
enum Reduction {
    /// By the estimate of its quotient. That is short by less than 2, so the modulus must be at most 2^63, or else 2^64.
    Estimate(u64),
    /// For the other moduli, which are normalised as they are.
    Scalar(Reducer),
}

struct Weights {
    /// Those of each `y_j`, and at the end that of `k`.
    digits: [Weight; MOST + 1],
    reduction: Reduction,
    width: usize,
}

impl Weights {
    fn new<I: Isa>(plan: &DirectPlan, ring: CoefficientRing, fields: &[SmallField<I>]) -> Self {
        let modulus = if let CoefficientRing::Modulo(modulus) = ring {
            modulus
        } else {
            WordModulus { max: u64::MAX }
        };
        let reducer = modulus.reducer();
        let product_without = |j: usize| {
            let others = (0..plan.primes).filter(|&i| i != j).map(|i| SMALL_PRIMES[i]);
            others.fold(1, |product: u64, p| {
                reducer.map_or(product.wrapping_mul(p), |reducer| reducer.mul(product, p))
            })
        };
        let weight = |value: u64| Weight {
            unscale: Precomputed { value: 0, quotient: 0 },
            fraction: 0,
            low: value & u64::from(u32::MAX),
            high: value >> 32,
            quotient: reducer
                .map_or(0, |_| divide_pair(value >> 32, value << 32, modulus.word()).0),
        };
        let mut digits = [weight(modulus.sub(0, product_without(MOST))); MOST + 1];
        for j in 0..plan.primes {
            let p = SMALL_PRIMES[j];
            let unscale =
                u64::from(fields[j].tables().unscale[plan.shape.layers() as usize].value as u32);
            let unscale =
                LaneFormat::Halves.precompute(unscale * INVERSES[plan.primes - 1][j] % p, p);
            digits[j] = Weight {
                unscale,
                fraction: (1 << FRACTION_BITS) / p,
                ..weight(product_without(j))
            };
        }
        let wide = reducer.filter(|_| modulus.max >> 63 == 1);
        Self {
            digits,
            reduction: wide.map_or(Reduction::Estimate(modulus.word()), Reduction::Scalar),
            width: ring.width(),
        }
    }
}

struct Joined<'a, I: Isa> {
    isa: I,
    shape: Shape,
    fields: &'a [SmallField<I>],
    data: &'a [I::Vector],
    weights: Weights,
}

/// The sums of the digits' products by each constant, for every other coefficient of a vector.
#[derive(Clone, Copy)]
struct Sums<V> {
    fraction: V,
    low: V,
    high: V,
    quotient: V,
}

impl<V: Copy> Sums<V> {
    #[cfg_attr(optimised, inline(always))]
    fn plus<I: Isa<Vector = V>>(self, isa: I, digit: V, weight: &Weight) -> Self {
        let plus =
            inlined!(|sum, constant| isa.add(sum, isa.mul_low_halves(digit, isa.splat(constant))));
        Self {
            fraction: plus(self.fraction, weight.fraction),
            low: plus(self.low, weight.low),
            high: plus(self.high, weight.high),
            quotient: plus(self.quotient, weight.quotient),
        }
    }
}

impl<I: Isa> Results for Joined<'_, I> {
    fn read(&self, first: usize, out: &mut [u64]) {
        let Self { isa, shape, fields, data, weights: Weights { ref digits, reduction, width } } =
            *self;
        let count = out.len() / width;
        let (data, storage) = (&data[shape.position(first / (2 * I::LANES))..], shape.storage());
        isa.vectorize(inlined!(|| {
            let down = inlined!(|x| isa.shr(x, isa.splat(32)));
            let up = inlined!(|x| isa.shl(x, isa.splat(32)));
            let modulus = if let Reduction::Estimate(modulus) = reduction { modulus } else { 0 };
            let [modulus, modulus_high] = [isa.splat(modulus), isa.splat(modulus >> 32)];
            for (index, out) in out[..count].chunks_exact_mut(2 * I::LANES).enumerate() {
                let zero = isa.splat(0);
                let mut sums = [Sums {
                    fraction: isa.splat(1 << (FRACTION_BITS - 1)),
                    low: zero,
                    high: zero,
                    quotient: zero,
                }; 2];
                for (j, (f, weight)) in fields.iter().zip(digits).enumerate() {
                    let y = f.canonical(
                        f.mul(data[j * storage + index], f.splat_multiplier(weight.unscale)),
                    );
                    sums =
                        [sums[0].plus(isa, y, weight), sums[1].plus(isa, isa.high_half(y), weight)];
                }
                let finish = inlined!(|sums: Sums<_>| sums.plus(
                    isa,
                    isa.shr(sums.fraction, isa.splat(FRACTION_BITS.into())),
                    &digits[MOST]
                ));
                let [even, odd] = [finish(sums[0]), finish(sums[1])];
                match reduction {
                    Reduction::Estimate(_) => {
                        let residue = inlined!(|Sums { low, high, quotient, .. }: Sums<_>| {
                            let times = inlined!(|half| isa.mul_low_halves(down(quotient), half));
                            let rest = isa.add(
                                isa.sub(low, times(modulus)),
                                up(isa.sub(high, times(modulus_high))),
                            );
                            isa.reduce_words(rest, modulus)
                        });
                        store(out, isa.zip(residue(even), residue(odd)));
                    }
                    Reduction::Scalar(reducer) => {
                        let parts = [isa.zip(even.low, odd.low), isa.zip(even.high, odd.high)];
                        let (lows, highs) =
                            bytemuck::cast_slice::<_, u64>(core::hint::black_box(&parts))
                                .split_at(2 * I::LANES);
                        for l in 0..2 * I::LANES {
                            let (high, low) =
                                halves(u128::from(lows[l]) + (u128::from(highs[l]) << 32));
                            out[l] = reducer.remainder(high, low);
                        }
                    }
                }
            }
        }));
        if width > 1 {
            for index in (0..count).rev() {
                let word = out[index];
                out[index * width..][..width].fill((word as i64 >> 63) as u64);
                out[index * width] = word;
            }
        }
    }
}
