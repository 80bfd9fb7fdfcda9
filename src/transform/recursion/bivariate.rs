//! Steps 4 to 6: products of polynomials `G` by a fixed `H` modulo `x^S - 1`, through recursive DFTs.
//!
//! Each coefficient of `G` and `H` is a reduced theta-representation: a polynomial modulo `y^m + 1` within `B`.
//!
//! - Step 4. So `G` and `H` already are polynomials in `Z[x, y] / (x^S - 1, y^m + 1)`. Their product
//!   there, once it is reduced, represents `G H`.
//! - Step 5. That product's coefficients are at most `S m B^2` in size. This is below `q' / 2`, so the
//!   product is known from its image modulo `q'`.
//! - Step 6. That image takes a DFT in `x` of each coefficient of `y`, products modulo `y^m + 1`, and
//!   inverse DFTs. `H` is transformed only once.
//!
//! A batch is `S` bundles, with a different `G` in each of the 8 lanes. As it lies in memory, it is
//! already a matrix whose `8m` columns are the inputs of the recursive DFTs:
//!
//! ```text
//!               y^0            y^1        ...     y^(m-1)
//!   x^0     [ 8 lanes ]    [ 8 lanes ]    ...   [ 8 lanes ]    <- one bundle
//!   x^1     [ 8 lanes ]    [ 8 lanes ]    ...   [ 8 lanes ]
//!   ...
//!   x^(S-1) [ 8 lanes ]    [ 8 lanes ]    ...   [ 8 lanes ]
//! ```

use super::dft::Dft;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::{tables::Precomputed, word::WordModulus};
use crate::ntt::columns::precompute_table;
use crate::runtime::scratch::Aligned;
use crate::simd::{Isa, Job, Ring, inlined, load, store};
use crate::theta::{Arithmetic, BUNDLE, BigModulus, Pattern, Poly, from_limbs, write_limbs};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec::Vec};
use num_bigint::BigUint;

/// Multiplies each lane of a batch of `S` bundles by `H`, and then each element by the multiplier that the pattern
/// picks, as [`Arithmetic::lift`] does. Input range: reduced. Output range: reduced.
pub type BatchProduct<'a, A> = Box<
    dyn FnMut(&mut [<A as Arithmetic>::Coefficient], &[<A as Arithmetic>::Coefficient], Pattern)
        + 'a,
>;

/// The precomputed data for products by one `H`.
pub trait TimesH<A: Arithmetic>: Send + Sync {
    /// Allocates the memory that any number of products need.
    fn runner<'a>(&'a self, arithmetic: &'a A) -> Result<BatchProduct<'a, A>, Error>;
}

/// Checks step 5's condition on `q'`, the modulus of `short`.
pub fn assert_lifts(arithmetic: &impl Arithmetic, short: &Problem) {
    let terms = short.len * arithmetic.ring().degree();
    assert!(arithmetic.bound().pow(2) * (2 * terms) < short.q.0, "q' is too small to lift from");
}

/// A principal root of unity modulo `q`, a power of `prime`, lifted from one modulo that prime.
///
/// Newton's step is `x - x (x^order - 1) / order`. Each one doubles the power of the prime that divides
/// `x^order - 1`, so the loop ends.
pub fn hensel_lift(prime: u64, order: usize, q: &BigModulus) -> BigUint {
    let mut x = BigUint::from(WordModulus(prime).root_of_unity(order.ilog2()));
    let reciprocal = q.reciprocal(order);
    loop {
        let excess = q.pow(&x, order) - 1u8;
        if excess == BigUint::ZERO {
            return x;
        }
        x = q.mul(&x, &(&q.0 + 1u8 - q.mul(&excess, &reciprocal)));
    }
}

/// Multiplies batches by one `H`, through any DFT in natural order: the next level, or the base case on limbs.
pub struct Bivariate {
    /// The recursive DFTs: `8m` columns of length `S`, modulo `q'`.
    short: Problem,
    /// What solves `short`.
    recursive: Box<dyn Dft>,
    h: TransformedH,
}

/// The polynomial `H(zeta'^j, y) / S` modulo `q'` for each `j < S`, where `zeta'` is the root of the
/// recursive DFTs. The division by `S` is the one that the inverse DFT needs.
enum TransformedH {
    /// For a `q'` below 2^48. A product by a polynomial modulo `y^m + 1` is a matrix that is constant
    /// along each diagonal. Each `j` has `2m` multipliers for those: the negated coefficients, and then the
    /// coefficients themselves. Entry `m + k - i` takes coefficient `i` of `G` to coefficient `k`.
    Word { q: u64, backend: Backend, diagonals: Precomputed<Aligned> },
    /// For a wider `q'`.
    Multiword(Vec<Poly>),
}

impl Bivariate {
    /// `h` has `S` bundles. Bundle `j` has coefficient `j` of `H`, reduced, in every lane.
    pub fn new<A: Arithmetic>(
        arithmetic: &A,
        h: &[A::Coefficient],
        short: &Problem,
        recursive: Box<dyn Dft>,
        backend: Backend,
    ) -> Result<Self, Error> {
        let q = &short.q;
        let m = arithmetic.ring().degree();
        debug_assert_eq!(h.len(), short.elements());
        assert_lifts(arithmetic, short);
        let mut residues = Aligned::new((short.elements() * q.limbs()) as u64)?;
        arithmetic.embed(&mut residues, q, h);
        recursive.runner()?(&mut residues);

        let reciprocal = q.reciprocal(short.len);
        // All the lanes are equal, so only the first is kept.
        let scaled: Vec<_> = residues
            .chunks(BUNDLE * q.limbs())
            .map(|lanes| q.mul(&from_limbs(&lanes[..q.limbs()]), &reciprocal))
            .collect();
        let h = match q.word() {
            Some(word) => {
                let words = q.flatten(&scaled);
                let diagonals = words.chunks(m).flat_map(|row| {
                    row.iter().map(|x| (word - x) % word).chain(row.iter().copied())
                });
                let diagonals = precompute_table(
                    |residue| backend.encoding().precompute(residue, word),
                    2 * words.len(),
                    diagonals.enumerate(),
                )?;
                TransformedH::Word { q: word, backend, diagonals }
            }
            None => TransformedH::Multiword(
                scaled
                    .chunks(m)
                    .map(|row| Poly(row.iter().map(|x| x.clone().into()).collect()))
                    .collect(),
            ),
        };
        Ok(Self { short: short.clone(), recursive, h })
    }
}

impl<A: Arithmetic> TimesH<A> for Bivariate {
    fn runner<'a>(&'a self, arithmetic: &'a A) -> Result<BatchProduct<'a, A>, Error> {
        let q = &self.short.q;
        let words = (self.short.elements() * self.short.q.limbs()) as u64;
        let mut g = Aligned::new(words)?;
        let mut product = Aligned::new(words)?;
        let mut transform = self.recursive.runner()?;
        Ok(Box::new(move |batch, multipliers, pattern| {
            debug_assert_eq!(batch.len(), self.short.elements());
            arithmetic.embed(&mut g, q, batch);
            transform(&mut g);
            // Product `j` goes to row `-j` modulo `S`, so that the next forward DFT acts as the inverse.
            let (first, rest) = product.split_at_mut(g.len() / self.short.len);
            let row_len = first.len();
            let rows = core::iter::once(first)
                .chain(rest.rchunks_exact_mut(row_len))
                .zip(g.chunks_exact(row_len));
            match &self.h {
                TransformedH::Word { q, backend, diagonals } => {
                    backend.dispatch(WordProducts { q: *q, diagonals, rows })
                }
                TransformedH::Multiword(h) => {
                    rows.zip(h).for_each(|((out, g), h)| multiword_products(q, out, g, h))
                }
            }
            transform(&mut product);
            arithmetic.lift(batch, q, &product, multipliers, pattern);
        }))
    }
}

/// The pointwise products of step 6, for a `q'` below 2^48, which is `q` here. Item `j` of `rows` is an
/// output and an input: the input is a bundle of polynomials in `y`, to be multiplied by row `j` of `H`.
struct WordProducts<'a, R> {
    q: u64,
    diagonals: &'a Precomputed<Aligned>,
    rows: R,
}

impl<'a, R: Iterator<Item = (&'a mut [u64], &'a [u64])>> Job for WordProducts<'a, R> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { q, diagonals, rows } = self;
        isa.vectorize(inlined!(move || {
            let f = isa.ring(q);
            let values = &*diagonals.value;
            let quotients = &*diagonals.quotient;
            for (j, (out, g)) in rows.enumerate() {
                let h = Precomputed {
                    value: &values[2 * j * g.len() / BUNDLE..],
                    quotient: &quotients[2 * j * g.len() / BUNDLE..],
                };
                // Passing the usual degrees as constants lets their loops unroll.
                match g.len() / BUNDLE {
                    2 => bundle_product(&f, out, g, h, 2),
                    4 => bundle_product(&f, out, g, h, 4),
                    m => bundle_product(&f, out, g, h, m),
                }
            }
        }))
    }
}

/// Writes each polynomial of the bundle `g` times `h`, modulo `y^m + 1`, by the schoolbook method. `h`
/// starts with the `2m` diagonals that [`TransformedH::Word`] describes.
///
/// Input range: canonical. Output range: canonical. Each term is centred 1. The sum is folded after every fourth, so it
/// stays centred 5, which [`Ring::fold`] and [`Ring::canonical`] accept.
#[cfg_attr(optimised, inline(always))]
fn bundle_product<F: Ring>(f: &F, out: &mut [u64], g: &[u64], h: Precomputed<&[u64]>, m: usize) {
    let out = &mut out[..m * BUNDLE];
    let g = &g[..m * BUNDLE];
    let values = &h.value[..2 * m];
    let quotients = &h.quotient[..2 * m];
    for lane in (0..BUNDLE / F::LANES).map(|part| part * F::LANES) {
        for k in 0..m {
            let mut sum = f.splat(0);
            for i in 0..m {
                if i % 4 == 0 && i > 0 {
                    sum = f.fold(sum);
                }
                let h = f.splat_multiplier(Precomputed {
                    value: values[m + k - i],
                    quotient: quotients[m + k - i],
                });
                sum = f.add(sum, f.mul(f.encode(load(&g[i * BUNDLE + lane..])), h));
            }
            store(&mut out[k * BUNDLE + lane..], f.decode(f.canonical(sum)));
        }
    }
}

/// Writes each polynomial of the bundle `g` times `h`, modulo `y^m + 1` and a `q` of any size.
fn multiword_products(q: &BigModulus, out: &mut [u64], g: &[u64], h: &Poly) {
    let limbs = q.limbs();
    for lane in 0..BUNDLE {
        let g = Poly(
            g.chunks(limbs).skip(lane).step_by(BUNDLE).map(|x| from_limbs(x).into()).collect(),
        );
        for (out, x) in out.chunks_mut(limbs).skip(lane).step_by(BUNDLE).zip((&g * h).0) {
            write_limbs(out, &q.residue(&x));
        }
    }
}
