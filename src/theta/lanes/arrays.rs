//! The vector kernels, run over arrays of blocks.

use super::convert::Workspace;
use super::product::{self, Diagonals};
use super::stages::store_transposed;
use super::{DegreeJob, LaneRing, Term};
use crate::base::error::Error;
use crate::runtime::scratch::Aligned;
use crate::simd::{Isa, Job, LOW_BITS, load, store};
use crate::theta::{Arithmetic, BUNDLE, BigModulus, ThetaRing};
use alloc::{vec, vec::Vec};
use num_bigint::BigUint;

enum Operation<'a> {
    Represent {
        out: &'a mut [u64],
        residues: &'a [u64],
    },
    Evaluate {
        residues: &'a mut [u64],
        x: &'a [u64],
    },
    Reduce(&'a mut [u64]),
    /// Reduces the integers of least size with these residues modulo a word.
    Lift {
        out: &'a mut [u64],
        residues: &'a [u64],
        modulus: u64,
    },
    Mul(&'a mut [u64], &'a [u64]),
    Scale(&'a mut [u64], &'a [Term]),
}

/// An operation that is compiled for each degree.
struct ByDegree<'a>(&'a LaneRing, Operation<'a>);

impl DegreeJob for ByDegree<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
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
                            &residues[(block * BUNDLE + lane) * limbs..],
                            &reducer,
                            &mut room,
                        )
                    },
                )
            }
            Operation::Evaluate { residues, x } => isa.vectorize(
                #[inline(always)]
                move || {
                    let (mut room, limbs) = (Workspace::new(), ring.conversions.limbs());
                    for (index, residues) in residues.chunks_exact_mut(I::LANES * limbs).enumerate()
                    {
                        let (block, lane) = (index * I::LANES / BUNDLE, index * I::LANES % BUNDLE);
                        let element =
                            load_element::<I, M>(isa, &x[block * BUNDLE * M..][..BUNDLE * M], lane);
                        ring.conversions.evaluate(isa, residues, &element, &mut room);
                    }
                },
            ),
            Operation::Lift { out, residues, modulus } => update(
                isa,
                out,
                #[inline(always)]
                move |_, block, lane| {
                    let mut f =
                        load_element(isa, &residues[block * BUNDLE * M..][..BUNDLE * M], lane);
                    for k in 0..M {
                        let above_half = isa.sub(isa.splat(modulus / 2), f[k]);
                        f[k] = isa.sub(f[k], where_negative(isa, above_half, modulus));
                    }
                    product::reduce(&f, &reducer)
                },
            ),
            Operation::Scale(x, scalars) => {
                let row_log = (x.len() / BUNDLE * 2 / scalars.len()).ilog2();
                update(
                    isa,
                    x,
                    #[inline(always)]
                    move |x, block, _| {
                        product::combine(
                            x,
                            &Diagonals::<I, M>::new(isa, &scalars[2 * M * (block >> row_log)..]),
                            &reducer,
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
                        &load_element(isa, &y[block * BUNDLE * M..][..BUNDLE * M], lane),
                        &reducer,
                    )
                },
            ),
        }
    }
}

/// `word` in the lanes where `x` is negative, and zero elsewhere.
#[inline(always)]
fn where_negative<I: Isa>(isa: I, x: I::Vector, word: u64) -> I::Vector {
    isa.and(isa.sub(isa.splat(0), isa.shr(x, isa.splat(63))), isa.splat(word))
}

#[inline(always)]
pub fn load_element<I: Isa, const M: usize>(isa: I, block: &[u64], lane: usize) -> [I::Vector; M] {
    let mut element = [isa.splat(0); M];
    for k in 0..M {
        element[k] = load(&block[k * BUNDLE + lane..]);
    }
    element
}

#[inline(always)]
pub fn store_element<V: bytemuck::Pod, const M: usize>(
    block: &mut [u64],
    lane: usize,
    element: &[V; M],
) {
    for k in 0..M {
        store(&mut block[k * BUNDLE + lane..], element[k]);
    }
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
            for (index, block) in array.chunks_exact_mut(BUNDLE * M).enumerate() {
                for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                    let element = op(&load_element(isa, block, lane), index, lane);
                    store_element(block, lane, &element);
                }
            }
        },
    )
}

/// The operations that need no code for each degree.
enum AnyDegree<'a> {
    Transpose { x: &'a mut [u64], degree: usize },
    AddSub(&'a mut [u64], &'a mut [u64]),
    Embed { residues: &'a mut [u64], x: &'a [u64], modulus: u64 },
}

impl Job for AnyDegree<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        isa.vectorize(
            #[inline(always)]
            move || match self {
                Self::Transpose { x, degree } => {
                    for group in x.as_chunks_mut::<BUNDLE>().0.chunks_exact_mut(BUNDLE * degree) {
                        for k in 0..degree {
                            let mut square = [[0; BUNDLE]; BUNDLE];
                            for i in 0..BUNDLE {
                                square[i] = group[i * degree + k];
                            }
                            store_transposed(isa, &mut group[k..], degree, &square);
                        }
                    }
                }
                Self::AddSub(x, y) => {
                    for (x, y) in x.chunks_exact_mut(I::LANES).zip(y.chunks_exact_mut(I::LANES)) {
                        let (u, v) = (load(x), load(y));
                        store(x, isa.add(u, v));
                        store(y, isa.sub(u, v));
                    }
                }
                Self::Embed { residues, x, modulus } => {
                    for (out, x) in
                        residues.chunks_exact_mut(I::LANES).zip(x.chunks_exact(I::LANES))
                    {
                        store(out, isa.add(load(x), where_negative(isa, load(x), modulus)));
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
    /// The [`Diagonals`] of each.
    type Scalars = Vec<Term>;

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
        self.dispatch(ByDegree(self, Operation::Represent { out, residues }));
    }

    fn evaluate(&self, residues: &mut [u64], x: &[u64]) {
        self.dispatch(ByDegree(self, Operation::Evaluate { residues, x }));
    }

    fn reduce(&self, x: &mut [u64]) {
        self.dispatch(ByDegree(self, Operation::Reduce(x)));
    }

    fn mul_over_r(&self, x: &mut [u64], y: &[u64]) {
        self.dispatch(ByDegree(self, Operation::Mul(x, y)));
    }

    fn scalars_of(&self, elements: &[u64], count: usize) -> Vec<Term> {
        let m = self.ring.degree();
        let j: Vec<_> = super::words(&self.ring.j).collect();
        let mut terms = Vec::with_capacity(2 * m * count);
        for element in 0..count {
            let w =
                |i: usize| elements[(element / BUNDLE * m + i) * BUNDLE + element % BUNDLE] as i64;
            let times_j = |k: usize| {
                let term =
                    |i: usize| w(i).wrapping_mul(if i <= k { j[k - i] } else { -j[m + k - i] });
                (0..m).map(term).fold(0, i64::wrapping_add) << (64 - LOW_BITS) >> (64 - LOW_BITS)
            };
            terms.extend(Term::diagonals(
                self.backend.encoding(),
                (0..m).map(|k| (w(k), times_j(k))),
            ));
        }
        terms
    }

    fn scale_rows(&self, x: &mut [u64], scalars: &Vec<Term>) {
        self.dispatch(ByDegree(self, Operation::Scale(x, scalars)));
    }

    fn add_sub(&self, x: &mut [u64], y: &mut [u64]) {
        self.backend.dispatch(AnyDegree::AddSub(x, y));
    }

    fn transpose(&self, x: &mut [u64]) {
        self.backend.dispatch(AnyDegree::Transpose { x, degree: self.ring.degree() });
    }

    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[u64]) {
        if let Some(modulus) = small.word() {
            return self.backend.dispatch(AnyDegree::Embed { residues, x, modulus });
        }
        for (limbs, &x) in residues.chunks_mut(small.limbs()).zip(x) {
            crate::theta::write_limbs(limbs, &small.residue(&(x as i64).into()));
        }
    }

    /// Where `small` is more than a word, takes in a digit in radix `r` before each reduction.
    fn lift(&self, out: &mut [u64], small: &BigModulus, residues: &[u64]) {
        if let Some(modulus) = small.word() {
            return self.dispatch(ByDegree(self, Operation::Lift { out, residues, modulus }));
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

    fn lift_power(&self, small: &BigModulus) -> usize {
        if small.word().is_some() {
            1
        } else {
            (small.0.bits() + 1).div_ceil(LOW_BITS.into()) as usize
        }
    }
}
