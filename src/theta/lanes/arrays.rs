//! The vector kernels, run over arrays of blocks.

use super::LaneRing;
use super::convert::Workspace;
use super::product::{self, Diagonals};
use crate::error::Error;
use crate::scratch::Aligned;
use crate::simd::{Isa, Job, LOW_BITS, load, store};
use crate::theta::{Arithmetic, BLOCK, Modulus, ThetaRing};
use alloc::vec;
use num_bigint::BigUint;

enum Operation<'a> {
    Represent { out: &'a mut [u64], residues: &'a [u64] },
    Reduce(&'a mut [u64]),
    Mul(&'a mut [u64], &'a [u64]),
}

/// An operation that is compiled for each degree.
struct ByDegree<'a>(&'a LaneRing, Operation<'a>);

impl Job for ByDegree<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        match self.0.ring.degree() {
            2 => self.run_degree::<I, 2>(isa),
            4 => self.run_degree::<I, 4>(isa),
            8 => self.run_degree::<I, 8>(isa),
            16 => self.run_degree::<I, 16>(isa),
            _ => self.run_degree::<I, 32>(isa),
        }
    }
}

impl ByDegree<'_> {
    fn run_degree<I: Isa, const M: usize>(self, isa: I) {
        let Self(ring, operation) = self;
        let reducer = Diagonals::<I, M>::new(isa, &ring.reducer);
        match operation {
            Operation::Represent { out, residues } => {
                let (mut room, limbs) = (Workspace::new(), ring.conversions.limbs());
                update(
                    isa,
                    out,
                    #[inline(always)]
                    |_, block, lane| {
                        ring.conversions.represent(
                            isa,
                            &residues[(block * BLOCK + lane) * limbs..],
                            &reducer,
                            &mut room,
                        )
                    },
                )
            }
            Operation::Reduce(x) => update(
                isa,
                x,
                #[inline(always)]
                move |x, _, _| product::reduce(x, &reducer),
            ),
            Operation::Mul(x, y) => update(
                isa,
                x,
                #[inline(always)]
                move |x, block, lane| {
                    product::mul_over_r(
                        x,
                        &load_element(isa, &y[block * BLOCK * M..][..BLOCK * M], lane),
                        &reducer,
                    )
                },
            ),
        }
    }
}

#[inline(always)]
fn load_element<I: Isa, const M: usize>(isa: I, block: &[u64], lane: usize) -> [I::Vector; M] {
    let mut element = [isa.splat(0); M];
    for k in 0..M {
        element[k] = load(&block[k * BLOCK + lane..]);
    }
    element
}

/// Replaces each vector of elements by `op` of it, its block's index and its first lane.
fn update<I: Isa, const M: usize>(
    isa: I,
    array: &mut [u64],
    mut op: impl FnMut(&[I::Vector; M], usize, usize) -> [I::Vector; M],
) {
    isa.vectorize(
        #[inline(always)]
        move || {
            for (index, block) in array.chunks_exact_mut(BLOCK * M).enumerate() {
                for lane in (0..BLOCK / I::LANES).map(|part| part * I::LANES) {
                    let element = op(&load_element(isa, block, lane), index, lane);
                    for k in 0..M {
                        store(&mut block[k * BLOCK + lane..], element[k]);
                    }
                }
            }
        },
    )
}

/// The operations that need no code for each degree.
enum AnyDegree<'a> {
    Evaluate {
        ring: &'a LaneRing,
        residues: &'a mut [u64],
        x: &'a [u64],
    },
    AddSub(&'a mut [u64], &'a mut [u64]),
    /// `out = x + steps[0]` where `x < pivot`, and `x + steps[1]` elsewhere.
    Wrap {
        out: &'a mut [u64],
        x: &'a [u64],
        pivot: u64,
        steps: [u64; 2],
    },
}

impl Job for AnyDegree<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        isa.vectorize(
            #[inline(always)]
            move || match self {
                Self::Evaluate { ring, residues, x } => {
                    let (m, limbs) = (ring.ring.degree(), ring.conversions.limbs());
                    let (mut room, mut element) = (Workspace::new(), [isa.splat(0); 33]);
                    for (index, residues) in residues.chunks_exact_mut(I::LANES * limbs).enumerate()
                    {
                        let first = index * I::LANES;
                        for k in 0..m {
                            element[k] =
                                load(&x[(first / BLOCK * m + k) * BLOCK + first % BLOCK..]);
                        }
                        ring.conversions.evaluate(isa, residues, &mut element[..=m], &mut room);
                    }
                }
                Self::AddSub(x, y) => {
                    for (x, y) in x.chunks_exact_mut(I::LANES).zip(y.chunks_exact_mut(I::LANES)) {
                        let (u, v) = (load(x), load(y));
                        store(x, isa.add(u, v));
                        store(y, isa.sub(u, v));
                    }
                }
                Self::Wrap { out, x, pivot, steps } => {
                    for (out, x) in out.chunks_exact_mut(I::LANES).zip(x.chunks_exact(I::LANES)) {
                        let is_below =
                            isa.shr_signed(isa.sub(load(x), isa.splat(pivot)), isa.splat(63));
                        let step = isa.add(
                            isa.splat(steps[1]),
                            isa.and(is_below, isa.splat(steps[0].wrapping_sub(steps[1]))),
                        );
                        store(out, isa.add(load(x), step));
                    }
                }
            },
        )
    }
}

/// Coefficients are words in two's complement.
impl Arithmetic for LaneRing {
    type Coefficient = u64;
    type Buffer = Aligned;

    fn ring(&self) -> &ThetaRing {
        &self.ring
    }

    fn bound(&self) -> BigUint {
        self.bound.into()
    }

    fn buffer(&self, elements: usize) -> Result<Aligned, Error> {
        Aligned::new((elements as u64).saturating_mul(self.ring.degree() as u64))
    }

    fn represent(&self, out: &mut [u64], residues: &[u64]) {
        self.backend.dispatch(ByDegree(self, Operation::Represent { out, residues }));
    }

    fn evaluate(&self, residues: &mut [u64], x: &[u64]) {
        self.backend.dispatch(AnyDegree::Evaluate { ring: self, residues, x });
    }

    fn reduce(&self, x: &mut [u64]) {
        self.backend.dispatch(ByDegree(self, Operation::Reduce(x)));
    }

    fn mul_over_r(&self, x: &mut [u64], y: &[u64]) {
        self.backend.dispatch(ByDegree(self, Operation::Mul(x, y)));
    }

    fn add_sub(&self, x: &mut [u64], y: &mut [u64]) {
        self.backend.dispatch(AnyDegree::AddSub(x, y));
    }

    fn embed(&self, residues: &mut [u64], small: &Modulus, x: &[u64]) {
        if let Some(q) = small.word() {
            return self.backend.dispatch(AnyDegree::Wrap {
                out: residues,
                x,
                pivot: 0,
                steps: [q, 0],
            });
        }
        for (limbs, &x) in residues.chunks_mut(small.limbs()).zip(x) {
            crate::theta::write_limbs(limbs, &small.residue(&(x as i64).into()));
        }
    }

    /// Where `small` is more than a word, takes in a digit in radix `r` before each reduction.
    fn lift(&self, out: &mut [u64], small: &Modulus, residues: &[u64]) {
        if let Some(q) = small.word() {
            self.backend.dispatch(AnyDegree::Wrap {
                out,
                x: residues,
                pivot: q.div_ceil(2),
                steps: [0, q.wrapping_neg()],
            });
            return self.reduce(out);
        }
        let mut digits = vec![];
        let rounds = self.lift_power(small);
        for limbs in residues.chunks(small.limbs()) {
            let value = small.centred(crate::theta::from_limbs(limbs));
            let unpacked = crate::kronecker::any_width::unpack(value, LOW_BITS.into(), rounds);
            digits
                .extend(unpacked.iter().map(|digit| i64::try_from(digit).expect("it is below r")));
        }
        out.fill(0);
        for round in 0..rounds {
            out.iter_mut()
                .zip(digits[round..].iter().step_by(rounds))
                .for_each(|(x, &d)| *x = x.wrapping_add_signed(d));
            self.reduce(out);
        }
    }

    fn lift_power(&self, small: &Modulus) -> usize {
        if small.word().is_some() {
            1
        } else {
            (small.0.bits() + 1).div_ceil(LOW_BITS.into()) as usize
        }
    }
}
