//! The DFT in natural order, modulo any odd number below 2^48, on the NTT's butterflies.
//!
//! It transforms every column of a matrix at once. A row is a whole number of vectors, and a butterfly
//! combines rows, so lanes never meet. The tree of remainders goes all the way down to single rows, and
//! leaves them in bit-reversed order. The last pass puts them back as it reduces them to `[0, q)`.

use super::butterfly::Forward;
use super::pass::{passes, top_pass_layers};
use super::subtree::BLOCK_LEN;
use super::twiddles::Twiddles;
use crate::base::error::Error;
use crate::base::modular::tables::{Encoding, Factor};
use crate::base::modular::word::WordModulus;
use crate::runtime::scratch::Aligned;
use crate::simd::{Ring, load, store};

/// The DFT of one length and root, for the columns of a matrix with that many rows.
pub struct ColumnDft {
    layers: u32,
    /// The first half of the powers of the root, in bit-reversed order, so that node `j` uses entry `j`.
    twiddles: Factor<Aligned>,
}

/// The low `bits` bits of `index`, in reverse order.
pub fn reverse_bits(index: usize, bits: u32) -> usize {
    index.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0)
}

/// A table of `len` factors modulo `q`, from pairs of an index and the canonical residue that goes
/// there.
pub fn encode_factors(
    q: u64,
    encoding: Encoding,
    len: usize,
    residues: impl Iterator<Item = (usize, u64)>,
) -> Result<Factor<Aligned>, Error> {
    let mut table =
        Factor { value: Aligned::new(len as u64)?, quotient: Aligned::new(len as u64)? };
    for (at, residue) in residues {
        let factor = encoding.factor(residue, q);
        table.value[at] = factor.value;
        table.quotient[at] = factor.quotient;
    }
    Ok(table)
}

impl ColumnDft {
    /// `len` is a power of two, and `root` is a root of unity of that order modulo `q`.
    pub fn new(q: u64, len: usize, root: u64, encoding: Encoding) -> Result<Self, Error> {
        let layers = len.ilog2();
        let powers =
            core::iter::successors(Some(1), |&power| Some(WordModulus(q).mul(power, root)));
        let placed =
            powers.take(len / 2).enumerate().map(|(i, power)| (reverse_bits(i, layers - 1), power));
        Ok(Self { layers, twiddles: encode_factors(q, encoding, len / 2, placed)? })
    }

    /// Transforms the columns of `data` in place. Its rows are whole vectors of plain words, and `work`
    /// has as many words. Input range: canonical. Output range: canonical.
    pub fn run<F: Ring>(&self, f: &F, data: &mut [u64], work: &mut [F::Vector]) {
        let row_len = work.len() >> self.layers;
        f.vectorize(
            #[inline(always)]
            || {
                let f = *f;
                for (vector, words) in work.iter_mut().zip(data.chunks_exact(F::LANES)) {
                    *vector = f.bias(f.encode(load(words)));
                }
            },
        );
        self.descend(f, work, self.layers, 0);
        f.vectorize(
            #[inline(always)]
            || {
                let f = *f;
                let bias = f.bias(f.splat(0));
                for (k, row) in work.chunks_exact(row_len).enumerate() {
                    let out = &mut data[reverse_bits(k, self.layers) * row_len * F::LANES..];
                    for (words, &vector) in out.chunks_exact_mut(F::LANES).zip(row) {
                        store(words, f.decode(f.canonical(f.sub(vector, bias))));
                    }
                }
            },
        );
    }

    /// Takes `data`, the remainder at `node`, down `layers` layers. The walk is depth first until a node
    /// fits the first level of cache. Input range: biased 4. Output range: biased 4.
    /// See [`ResidueRange`](crate::simd::ResidueRange).
    fn descend<F: Ring>(&self, f: &F, data: &mut [F::Vector], layers: u32, node: usize) {
        if layers == 0 {
            return;
        }
        let step = if data.len() <= BLOCK_LEN { layers } else { top_pass_layers::<F>(layers) };
        let twiddles = Twiddles::from_table(
            Factor { value: &self.twiddles.value, quotient: &self.twiddles.quotient },
            node,
        );
        passes::<F, Forward>(f, data, data.len().ilog2(), step, &twiddles);
        if step < layers {
            for (k, child) in data.chunks_exact_mut(data.len() >> step).enumerate() {
                self.descend(f, child, layers - step, (node << step) + k);
            }
        }
    }
}
