//! Products of rows by a matrix of long entries, whose spectra are computed once for all of them.

use super::pair::Pair;
use crate::base::error::Error;
use crate::convolution::Spectrum;
use crate::limbs::{add_assign, sub_assign, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::product::sums::Sums;
use crate::runtime::scratch::Scratch;

/// A longer row is cut into slices of at most this many times the entries' length.
const SLICE_RATIO: usize = 3;

/// A matrix of steps, ready to multiply by.
pub struct Matrix<'a> {
    /// By rows, and all of one length.
    entries: [[&'a [u64]; 2]; 2],
    spectra: Option<Spectra<'a>>,
    /// Three numbers of the length of the longest row's products.
    products: &'a mut [u64],
}

struct Spectra<'a> {
    sums: Sums<2>,
    entries: [[Spectrum<&'a [u64]>; 2]; 2],
    /// The most limbs of a row that are transformed at once, and the memory for their spectra.
    slice_len: usize,
    scratch: &'a mut [u64],
}

impl<'a> Matrix<'a> {
    /// The matrix with these `rows`, for products by rows of at most `longest` limbs.
    pub fn new(
        multiplier: &mut Reservation,
        rows: &'a [Pair; 2],
        longest: usize,
        scratch: &'a mut Scratch,
    ) -> Result<Self, Error> {
        let len = rows[0].len.max(rows[1].len);
        let entries = rows.each_ref().map(|row| row.limbs.each_ref().map(|entry| &entry[..len]));
        let slice_len = longest.div_ceil(longest.div_ceil(SLICE_RATIO * len));
        let sums = Sums::plan(multiplier, entries.as_flattened(), slice_len, 6)?;
        let spectra_words = sums.map_or(0, |sums| 6 * sums.spectrum_words());
        let scratch = scratch.get(spectra_words + 3 * (longest + len + 1) as u64)?;
        let (mut scratch, products) = scratch.split_at_mut(spectra_words as usize);
        let Some(sums) = sums else {
            return Ok(Self { entries, spectra: None, products });
        };
        let mut transform = |row: [&[u64]; 2]| -> Result<_, Error> {
            Ok([
                sums.transform(multiplier, &mut scratch, row[0])?,
                sums.transform(multiplier, &mut scratch, row[1])?,
            ])
        };
        let transformed = [transform(entries[0])?, transform(entries[1])?];
        Ok(Self {
            entries,
            spectra: Some(Spectra { sums, entries: transformed, slice_len, scratch }),
            products,
        })
    }

    /// Takes the steps, which the limbs of `pair` from `cut` on have already taken.
    ///
    /// The low limbs add `m11 a - m01 b` and `m00 b - m10 a`. With `c = β^cut - 1 - b`, which is the complement,
    /// both follow from the product of the row `(c, a)`, in which no term is negative.
    pub fn take_steps(
        &mut self,
        multiplier: &mut Multiplier,
        pair: &mut Pair,
        cut: usize,
    ) -> Result<(), Error> {
        let len = pair.len;
        let [a, b] = pair.limbs.each_mut().map(|limbs| &mut limbs[..len]);
        b[..cut].iter_mut().for_each(|limb| *limb = !*limb);
        let [m00, m01] = self.entries[0];
        let [for_b, for_a] = self.multiply(multiplier, [&b[..cut], &a[..cut]])?;
        a[..cut].fill(0);
        add_assign(a, for_a);
        add_assign(a, m01);
        sub_assign(&mut a[cut..], m01);
        b[..cut].fill(0);
        add_assign(&mut b[cut..], m00);
        sub_assign(b, for_b);
        sub_assign(b, m00);
        pair.trim();
        Ok(())
    }

    /// Multiplies `row` by this matrix.
    pub fn record_steps(
        &mut self,
        multiplier: &mut Multiplier,
        row: &mut Pair,
    ) -> Result<(), Error> {
        let products =
            self.multiply(multiplier, row.limbs.each_ref().map(|limbs| &limbs[..row.len]))?;
        // The diagonal is at least 1, so no number shrinks.
        for (limbs, product) in row.limbs.iter_mut().zip(products) {
            let product = without_leading_zeros(product);
            limbs[..product.len()].copy_from_slice(product);
            row.len = row.len.max(product.len());
        }
        Ok(())
    }

    /// The two numbers of `row` times this matrix. Each has a limb more than one product.
    fn multiply(
        &mut self,
        multiplier: &mut Multiplier,
        row: [&[u64]; 2],
    ) -> Result<[&[u64]; 2], Error> {
        let row_len = row[0].len();
        let entry_len = self.entries[0][0].len();
        let len = row_len + entry_len + 1;
        let spectra = self.spectra.as_mut().filter(|spectra| 8 * row_len > spectra.slice_len);
        let slice_len = spectra.as_ref().map_or(row_len, |spectra| spectra.slice_len.min(row_len));
        let (outputs, part) = self.products.split_at_mut(2 * len);
        outputs.fill(0);
        if let Some(Spectra { sums, entries, scratch, .. }) = spectra {
            for start in (0..row_len).step_by(slice_len) {
                let end = row_len.min(start + slice_len);
                let scratch = &mut &mut **scratch;
                let u = sums.transform(multiplier, scratch, &row[0][start..end])?;
                let v = sums.transform(multiplier, scratch, &row[1][start..end])?;
                let part = &mut part[..end - start + entry_len + 1];
                for (column, out) in outputs.chunks_exact_mut(len).enumerate() {
                    sums.write(
                        multiplier,
                        part,
                        [[u, entries[0][column]], [v, entries[1][column]]],
                    )?;
                    add_assign(&mut out[start..], part);
                }
            }
        } else {
            let part = &mut part[..len - 1];
            for (column, out) in outputs.chunks_exact_mut(len).enumerate() {
                multiplier.mul(&mut out[..len - 1], row[0], self.entries[0][column])?;
                multiplier.mul(part, row[1], self.entries[1][column])?;
                add_assign(out, part);
            }
        }
        Ok(outputs.split_at(len).into())
    }
}
