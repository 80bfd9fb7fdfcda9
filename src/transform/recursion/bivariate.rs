//! Steps 4 to 6: cyclic products by a fixed `H`, through recursive transforms.
//!
//! - Step 4. In theta-representation, `G` and `H` already are polynomials in
//!   `Z[x, y] / (x^S - 1, y^m + 1)`. Their product there, reduced, represents `G H`.
//! - Step 5. Its coefficients are below `q' / 2` in size, so it is known from its image modulo `q'`.
//! - Step 6. That image takes a DFT in `x` of each coefficient of `y`, products modulo `y^m + 1`, and
//!   inverse DFTs. `H` is transformed once.

use super::dft::Dft;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::tables::Factor;
use crate::ntt::dft::encode_factors;
use crate::runtime::scratch::Aligned;
use crate::simd::{Isa, Job, Ring, load, store};
use crate::theta::{Arithmetic, BUNDLE, BigModulus, Poly, from_limbs, write_limbs};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec::Vec};

pub struct Bivariate {
    short: Problem,
    recursive: Box<dyn Dft>,
    h: TransformedH,
}

/// `H(zeta'^j, y) / S` for each `j`.
enum TransformedH {
    /// Each as the `2m` diagonals of its matrix: the coefficients' negatives, then themselves.
    Word {
        q: u64,
        backend: Backend,
        diagonals: Factor<Aligned>,
    },
    Multiword(Vec<Poly>),
}

impl Bivariate {
    /// `h` has `S` blocks, with the same reduced element in every lane of each.
    pub fn new<A: Arithmetic>(
        arithmetic: &A,
        h: &[A::Coefficient],
        short: &Problem,
        recursive: Box<dyn Dft>,
        backend: Backend,
    ) -> Result<Self, Error> {
        let (q, m) = (&short.q, arithmetic.ring().degree());
        assert!(
            arithmetic.bound().pow(2) * (2 * short.len * m) < q.0,
            "q' is too small to lift from"
        );
        let mut residues = Aligned::new((short.elements() * q.limbs()) as u64)?;
        arithmetic.embed(&mut residues, q, h);
        recursive.runner()?(&mut residues);

        let reciprocal = q.reciprocal(short.len);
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
                let diagonals = encode_factors(
                    word,
                    backend.encoding(),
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

    /// Multiplies each column of `S` blocks of reduced elements by `H / r^lift_power`.
    pub fn runner<'a, A: Arithmetic>(
        &'a self,
        arithmetic: &'a A,
    ) -> Result<impl FnMut(&mut [A::Coefficient]), Error> {
        let (q, words) = (&self.short.q, (self.short.elements() * self.short.q.limbs()) as u64);
        let (mut g, mut product, mut transform) =
            (Aligned::new(words)?, Aligned::new(words)?, self.recursive.runner()?);
        Ok(move |batch: &mut [A::Coefficient]| {
            arithmetic.embed(&mut g, q, batch);
            transform(&mut g);
            // The products go in reverse order, which makes the next transform the inverse.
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
            arithmetic.lift(batch, q, &product);
        })
    }
}

/// For each row, a block of polynomials modulo `q'` times one of `H`'s.
struct WordProducts<'a, R> {
    q: u64,
    diagonals: &'a Factor<Aligned>,
    rows: R,
}

impl<'a, R: Iterator<Item = (&'a mut [u64], &'a [u64])>> Job for WordProducts<'a, R> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { q, diagonals, rows } = self;
        isa.vectorize(
            #[inline(always)]
            move || {
                let (f, values, quotients) = (isa.ring(q), &*diagonals.value, &*diagonals.quotient);
                for (j, (out, g)) in rows.enumerate() {
                    let h = Factor {
                        value: &values[2 * j * g.len() / BUNDLE..],
                        quotient: &quotients[2 * j * g.len() / BUNDLE..],
                    };
                    // The usual degrees get loops that unroll.
                    match g.len() / BUNDLE {
                        2 => block_product(&f, out, g, h, 2),
                        4 => block_product(&f, out, g, h, 4),
                        m => block_product(&f, out, g, h, m),
                    }
                }
            },
        )
    }
}

/// Folded after every fourth term, a sum stays centred 5.
#[inline(always)]
fn block_product<F: Ring>(f: &F, out: &mut [u64], g: &[u64], h: Factor<&[u64]>, m: usize) {
    let (out, g) = (&mut out[..m * BUNDLE], &g[..m * BUNDLE]);
    let (values, quotients) = (&h.value[..2 * m], &h.quotient[..2 * m]);
    for lane in (0..BUNDLE / F::LANES).map(|part| part * F::LANES) {
        for k in 0..m {
            let mut sum = f.splat(0);
            for i in 0..m {
                if i % 4 == 0 && i > 0 {
                    sum = f.fold(sum);
                }
                let h = f.splat_factor(Factor {
                    value: values[m + k - i],
                    quotient: quotients[m + k - i],
                });
                sum = f.add(sum, f.mul(f.encode(load(&g[i * BUNDLE + lane..])), h));
            }
            store(&mut out[k * BUNDLE + lane..], f.decode(f.canonical(sum)));
        }
    }
}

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
