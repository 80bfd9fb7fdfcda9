//! Racing settings of the library against each other.
//!
//! A [`Contender`] is one choice of settings, and a [`Work`] is one operation to time. A [`Track`]
//! times each contender on each work, in short alternating turns.

use super::race::race;
use super::{random_limbs, timed};
use latticemul::{Algorithm, Backend, Error, Multiplier, Tuning};
use std::hint::black_box;
use std::mem;
use std::time::{Duration, Instant};

/// The most limbs in an operand.
pub const MAX_LEN: usize = 720_000;
/// The most digits that are read.
const MAX_DIGITS: usize = 20_000;

/// An operation, with its operands' lengths in limbs.
#[derive(Clone, Copy)]
pub enum Work {
    Product {
        long: usize,
        short: usize,
    },
    Square(usize),
    /// A division by this many limbs, of a dividend that is twice as long.
    Division(usize),
    /// The gcd of two numbers of this many limbs.
    Gcd(usize),
    /// A power modulo an odd number of this many limbs, with an exponent of two limbs.
    ModularPower(usize),
    /// Writing this many limbs in decimal.
    Write(usize),
    /// Reading about this many limbs from decimal.
    Read(usize),
}

impl Work {
    /// A product of two operands of `len` limbs.
    pub fn balanced(len: usize) -> Self {
        Self::Product { long: len, short: len }
    }

    /// A product of `short` limbs by an operand that is so much longer that it is cut into slices.
    pub fn sliced(short: usize) -> Self {
        Self::Product { long: 16_384, short }
    }
}

pub struct Contender {
    pub backend: Backend,
    pub algorithm: Algorithm,
    pub tuning: Tuning,
}

/// Why a race has no result.
pub enum Halt {
    OutOfTime,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The operands, output and scratch. All contenders share them, so that none is luckier than another in
/// where its memory lies.
pub struct Track {
    multiplier: Multiplier,
    operands: Vec<u64>,
    digits: Vec<u8>,
    out: Vec<u64>,
    /// No turn starts after this.
    deadline: Instant,
}

impl Track {
    pub fn new(deadline: Instant) -> Self {
        Self {
            multiplier: Multiplier::new(),
            operands: random_limbs(2 * MAX_LEN),
            digits: random_limbs(MAX_DIGITS).iter().map(|limb| b'0' + (limb % 10) as u8).collect(),
            out: vec![0; 2 * MAX_LEN],
            deadline,
        }
    }

    /// Measures for about `budget`, and returns the seconds that each work takes, at
    /// `[work][contender]`.
    pub fn race(
        &mut self,
        works: &[Work],
        contenders: &[Contender],
        budget: Duration,
    ) -> Result<Vec<Vec<f64>>, Halt> {
        race(works.len(), contenders.len(), budget, |turn| {
            if Instant::now() > self.deadline {
                return Err(Halt::OutOfTime);
            }
            let Contender { backend, algorithm, tuning } = &contenders[turn.contender];
            let multiplier = mem::take(&mut self.multiplier).with_backend(*backend)?;
            self.multiplier = multiplier.with_algorithm(*algorithm).with_tuning(tuning);
            // Work that is short enough to be repeated runs once untimed, to warm the caches and the
            // branch predictor.
            if turn.repeats > 1 {
                self.run(works[turn.heat])?;
            }
            Ok(timed(turn.repeats, || self.run(works[turn.heat]))?)
        })
    }

    fn run(&mut self, work: Work) -> Result<(), Error> {
        let (a, b) = self.operands.split_at(MAX_LEN);
        let out = black_box(&mut self.out);
        match work {
            Work::Product { long, short } => {
                self.multiplier.mul(&mut out[..long + short], &a[..long], &b[..short])
            }
            Work::Square(len) => self.multiplier.square(&mut out[..2 * len], &a[..len]),
            Work::Division(len) => self
                .multiplier
                .div_rem(&a[..2 * len], &b[..len])
                .map(|parts| drop(black_box(parts))),
            Work::Gcd(len) => {
                self.multiplier.gcd(&a[..len], &b[..len]).map(|gcd| drop(black_box(gcd)))
            }
            Work::ModularPower(len) => {
                let modulus = &mut out[..len];
                modulus.copy_from_slice(&b[..len]);
                modulus[0] |= 1;
                self.multiplier
                    .pow_mod(&a[..len], &a[..2], modulus)
                    .map(|power| drop(black_box(power)))
            }
            Work::Write(len) => {
                self.multiplier.to_radix(&a[..len], 10).map(|text| drop(black_box(text)))
            }
            Work::Read(len) => self
                .multiplier
                .from_radix(&self.digits[..19 * len], 10)
                .map(|limbs| drop(black_box(limbs))),
        }
    }
}
