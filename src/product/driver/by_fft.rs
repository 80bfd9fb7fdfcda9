//! A product by the FFT: its residues modulo a few numbers `β^k + 1`, joined by the CRT. `β` is 2^64.
//!
//! The output holds the product modulo all the moduli so far, and each further one adds a multiple of their
//! product. That is cheap, because each `k` divides half of every earlier one. So an earlier modulus is 2
//! modulo a later one, and the CRT needs only sums and a shift.
//!
//! ```text
//!  operands ─► residues ─► digits ─► FFT ─► round, carry ─► less the output, over 2^j ─► add to the output
//! ```
//!
//! The scratch starts with the short operand's spectrum, if slices share it, and ends with their overlap. In
//! between, each modulus has its polynomial, room for the second operand, and residues.

use crate::fft::{self, Complex, Second};
use crate::kronecker::{DigitReader, Digits, pack_rounded};
use crate::limbs::{Operands, add_assign, fermat, sub_assign};
use crate::ntt::Terms;
use crate::product::plan::{FftPlan, Lengths, Modulus};
use crate::runtime::meter;
use crate::simd::{Isa, Job};
use bytemuck::{cast_slice, cast_slice_mut};

use super::Task;

/// A task with all that it needs but the instruction set.
pub struct FftJob<'a> {
    pub plan: &'a FftPlan,
    pub task: Task<'a>,
    /// [`FftPlan::scratch_words`] words, aligned for any vector.
    pub scratch: &'a mut [u64],
}

impl Job for FftJob<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let reader = isa.vectorize(
            #[cfg_attr(optimised, inline(always))]
            || DigitReader::new(isa, self.plan.digit_bits),
        );
        let driver = Driver { isa, plan: self.plan, reader: &reader };
        match self.task {
            Task::Prepare { operand, spectra } => driver.prepare(spectra, operand, self.scratch),
            Task::Multiply { out, operands, spectra } => {
                driver.multiply_slices(out, operands, spectra, self.scratch)
            }
            Task::Sum { out, spectra } => driver.sum(out, spectra, self.scratch),
        }
    }
}

/// A plan, ready to run on one instruction set.
struct Driver<'a, I: Isa> {
    isa: I,
    plan: &'a FftPlan,
    reader: &'a DigitReader<I>,
}

impl<I: Isa> Driver<'_, I> {
    fn prepare(&self, spectra: &mut [u64], operand: &[u64], scratch: &mut [u64]) {
        let mut spectra: &mut [Complex<I>] = cast_slice_mut(spectra);
        for modulus in self.plan.moduli() {
            let spectrum = spectra.split_off_mut(..modulus.vectors).expect("the plan counts them");
            fft::prepare(self.isa, spectrum, &self.digits(operand, modulus, &mut &mut *scratch));
            meter::count_transforms(1, modulus.limbs, 1);
        }
    }

    fn multiply_slices(
        &self,
        out: &mut [u64],
        operands: Operands,
        spectra: Option<&[u64]>,
        scratch: &mut [u64],
    ) {
        let plan = self.plan;
        let (long, short) = operands.long_and_short();
        if !plan.is_sliced() {
            return self.multiply(out, operands, spectra, scratch);
        }
        let (mut scratch, overlap) = scratch.split_at_mut(scratch.len() - short.len());
        let spectra = spectra.unwrap_or_else(|| {
            let words = plan.spectra_words() as usize;
            let spectra = scratch.split_off_mut(..words).expect("the plan counts them");
            self.prepare(spectra, short, scratch);
            spectra
        });
        for (index, slice) in long.chunks(plan.slice_limbs).enumerate() {
            let out = &mut out[index * plan.slice_limbs..][..slice.len() + short.len()];
            // Each slice's product overwrites the top of the one before, which is saved and added back.
            let overlap = &mut overlap[..if index == 0 { 0 } else { short.len() }];
            overlap.copy_from_slice(&out[..overlap.len()]);
            self.multiply(out, Operands::Pair { long: slice, short }, Some(spectra), scratch);
            let carry = add_assign(out, overlap);
            debug_assert!(!carry);
        }
    }

    /// Writes the product to `out`. If the plan wraps, `out` has `k + 1` limbs, and gets the least residue.
    fn multiply(
        &self,
        out: &mut [u64],
        operands: Operands,
        spectra: Option<&[u64]>,
        scratch: &mut [u64],
    ) {
        let spectra: Option<&[Complex<I>]> = spectra.map(cast_slice);
        let known = self.join_residues(out, scratch, |out, modulus, start, scratch| {
            let spectrum = spectra.map(|spectra| &spectra[start..][..modulus.vectors]);
            self.convolve(out, operands, spectrum, modulus, scratch)
        });
        if known < out.len() && !self.plan.wraps {
            self.finish_by_low_product(out, operands, known, scratch);
        }
    }

    fn sum(&self, out: &mut [u64], spectra: &[[&[u64]; 2]], scratch: &mut [u64]) {
        let known = self.join_residues(out, scratch, |out, modulus, start, scratch| {
            let data = cast_slice_mut(&mut scratch[..modulus.vectors * 2 * I::LANES]);
            fft::sum(self.isa, data, Terms { spectra, start });
            meter::count_transforms(1, modulus.limbs, 1);
            self.pack(out, data, modulus)
        });
        debug_assert!(known >= out.len());
    }

    /// Leaves in `out` the number whose residues `write_residue` gives, as [`Self::convolve`] does. Its
    /// other arguments are the modulus, where that starts in an operand's spectra, and scratch. Returns the
    /// limbs that the moduli cover.
    fn join_residues(
        &self,
        out: &mut [u64],
        scratch: &mut [u64],
        write_residue: impl Fn(&mut [u64], Modulus, usize, &mut [u64]) -> i64,
    ) -> usize {
        // The output has the number modulo the moduli so far, whose lengths add up to this.
        let mut known = 0;
        let mut start = 0;
        for (index, modulus) in self.plan.moduli().enumerate() {
            if known >= out.len() {
                break;
            }
            let k = modulus.limbs;
            if index == 0 {
                let addend = write_residue(out, modulus, start, scratch);
                if let Some((residue, rest)) = out.split_at_mut_checked(k) {
                    let top = fermat::normalise(residue, addend);
                    rest.fill(0);
                    add_assign(rest, &[top][..rest.len().min(1)]);
                }
            } else {
                let (scratch, step) = scratch.split_at_mut(scratch.len() - k - 1);
                let residue = &mut step[..k];
                let addend = write_residue(residue, modulus, start, scratch)
                    + fermat::subtract(residue, &out[..=known]);
                step[k] = fermat::normalise(residue, addend);
                fermat::divide_by_power_of_two(step, index as u32);
                self.add_multiple(out, step, index);
            }
            known += k;
            start += modulus.vectors;
        }
        known
    }

    /// Writes the product's residue to the first limbs of `out`, and returns its addend. If `out` is shorter
    /// than the modulus, it is long enough for the whole product. All of `out` may serve as scratch.
    fn convolve(
        &self,
        out: &mut [u64],
        operands: Operands,
        spectrum: Option<&[Complex<I>]>,
        modulus: Modulus,
        scratch: &mut [u64],
    ) -> i64 {
        let isa = self.isa;
        let (long, short) = operands.long_and_short();
        let (data, mut rest) = scratch.split_at_mut(modulus.vectors * 2 * I::LANES);
        let data = cast_slice_mut(data);
        let first = self.digits(long, modulus, &mut rest);
        match (operands, spectrum) {
            (_, Some(spectrum)) => fft::convolve(isa, data, &first, Second::Prepared(spectrum)),
            (Operands::Square(_), _) => fft::convolve(isa, data, &first, Second::Same),
            _ => {
                let second = self.digits(short, modulus, &mut rest);
                let rooms = [rest, &mut *out].map(|room| bytemuck::pod_align_to_mut(room).1);
                fft::convolve(isa, data, &first, in_rooms(&second, rooms, modulus));
                meter::count_transforms(1, modulus.limbs, 1);
            }
        }
        meter::count_transforms(2, modulus.limbs, 1);
        self.pack(out, data, modulus)
    }

    /// Writes the residue whose coefficients the FFT left in `data`, and returns its addend.
    fn pack(&self, out: &mut [u64], data: &[Complex<I>], modulus: Modulus) -> i64 {
        let len = modulus.limbs.min(out.len());
        -pack_rounded(self.isa, &mut out[..len], data, self.plan.digit_bits)
    }

    /// The digits of the operand's residue. If that must be computed, it takes the end of `room`.
    fn digits<'a>(
        &'a self,
        operand: &'a [u64],
        modulus: Modulus,
        room: &mut &'a mut [u64],
    ) -> Digits<'a, I> {
        let k = modulus.limbs;
        let (limbs, addend) = if operand.len() > k {
            let residue = room.split_off_mut(room.len() - k..).expect("the plan counts it");
            let addend = fermat::reduce(residue, operand);
            (&*residue, addend)
        } else {
            (operand, 0)
        };
        // If the top digit is negative, the digits are short by `β^k`, which is -1.
        let sign = limbs.get(k - 1).map_or(0, |top| (top >> 63) as i64);
        self.isa.vectorize(
            #[cfg_attr(optimised, inline(always))]
            || Digits::new(self.reader, limbs, addend - sign),
        )
    }

    /// Adds `step` times the product of the first `count` moduli to `out`. That product is a sum of powers
    /// of `β`, one for each subset of those moduli. What passes the end of `out` is zero.
    fn add_multiple(&self, out: &mut [u64], step: &[u64], count: usize) {
        for subset in 0..1usize << count {
            let chosen = self.plan.moduli().enumerate().filter(|(j, _)| subset >> j & 1 == 1);
            let rest = &mut out[chosen.map(|(_, modulus)| modulus.limbs).sum()..];
            add_assign(rest, &step[..step.len().min(rest.len())]);
        }
    }

    /// The last step of the CRT, whose modulus is `β^e` for the `e` limbs of `out` after the first `known`.
    fn finish_by_low_product(
        &self,
        out: &mut [u64],
        operands: Operands,
        known: usize,
        scratch: &mut [u64],
    ) {
        let e = out.len() - known;
        let (long, short) = operands.long_and_short();
        let (a, b) = (&long[..e.min(long.len())], &short[..e.min(short.len())]);
        let low = Operands::new(a, b);
        let (scratch, step) = scratch.split_at_mut(scratch.len() - a.len() - b.len());
        match self.plan.for_low_product(Lengths::of(low)) {
            Some(plan) => {
                let task = Task::Multiply { out: step, operands: low, spectra: None };
                FftJob { plan: &plan, task, scratch }.run(self.isa)
            }
            None => self.plan.request.recursive.mul(step, low, scratch),
        }
        let step = &mut step[..e];
        sub_assign(step, &out[..e]);
        for Modulus { limbs: k, .. } in self.plan.moduli() {
            // Divide by `β^k + 1` from the lowest limbs up: each `k` of the quotient come off all above.
            for start in (k..e).step_by(k) {
                let (quotient, rest) = step[start - k..].split_at_mut(k);
                sub_assign(rest, &quotient[..k.min(rest.len())]);
            }
        }
        self.add_multiple(out, step, self.plan.vectors.count_ones() as usize);
    }
}

/// Finds room for at least a quarter of the second operand's polynomial, in scratch or in the output.
fn in_rooms<'a, I: Isa>(
    digits: &'a Digits<I>,
    [scratch, output]: [&'a mut [Complex<I>]; 2],
    modulus: Modulus,
) -> Second<'a, I> {
    if scratch.len().max(output.len()) >= modulus.vectors / 4 {
        return Second::Fresh(digits, if scratch.len() < output.len() { output } else { scratch });
    }
    let rows =
        [output, scratch].into_iter().flat_map(|room| room.chunks_exact_mut(modulus.vectors / 16));
    Second::InRows(digits, crate::ntt::sweep::next_parts(rows))
}
