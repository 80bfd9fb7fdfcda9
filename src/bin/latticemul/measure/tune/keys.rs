//! The step that finds each key of a back end's section. Each uses the settings that were found before it.

use super::{Setting, Tuner, contender, ladder, works};
use crate::measure::track::{Contender, MAX_LEN, Work};
use latticemul::{Algorithm, Backend, Error};

const NO_FFT: Setting = ("fft_max", 0);
/// With the largest value of each crossover to the NTT, these keep all shorter operands from a transform.
const NO_TRANSFORM: [Setting; 4] =
    [NO_FFT, ("ntt_from", 4096), ("square_ntt_from", 4096), ("sliced_ntt_from", 4096)];
const FFT_EVERYWHERE: [Setting; 4] =
    [("fft_from", 32), ("square_fft_from", 32), ("sliced_fft_from", 8), ("fft_max", 65535)];
const NO_TOOM: Setting = ("toom_from", 4096);
const NO_BARRETT: Setting = ("barrett_from", 4096);

/// Two contenders that differ in one key. At the ends of its range, a crossover forces either method.
fn rivals(
    backend: Backend,
    others: &[Setting],
    key: &'static str,
    values: [usize; 2],
) -> [Contender; 2] {
    values.map(|value| contender(backend, Algorithm::Auto, &[others, &[(key, value)]].concat()))
}

fn products_and_squares(lengths: &[usize]) -> Vec<Work> {
    [works(lengths, Work::balanced), works(lengths, Work::Square)].concat()
}

impl Tuner {
    /// Finds the value of every key for `backend`.
    pub(super) fn tune(&mut self, backend: Backend) -> Result<Vec<Setting>, Error> {
        let mut found = self.tune_below_transforms(backend)?;
        self.tune_ntt(backend, &mut found)?;
        self.tune_fft(backend, &mut found)?;
        self.tune_arith(backend, &mut found)?;
        self.tune_number_theory(backend, &mut found)?;
        Ok(found)
    }

    fn tune_below_transforms(&mut self, backend: Backend) -> Result<Vec<Setting>, Error> {
        let mut found = Vec::new();
        if backend == Backend::Scalar {
            // It has no vectors to choose.
            self.bar.inc(2);
        } else {
            let only_schoolbook = [("schoolbook_max", 85)];
            let lengths: Vec<_> = (12..24).chain(ladder(24, 85, 6)).collect();
            let square: fn(usize) -> Work = Work::Square;
            for (key, work) in [("square_vector_from", square), ("vector_from", Work::balanced)] {
                let rivals = rivals(backend, &only_schoolbook, key, [256, 12]);
                found.push(self.find_crossover(key, &rivals, &lengths, work)?);
            }
        }

        let others = [&found[..], &NO_TRANSFORM, &[NO_TOOM]].concat();
        let candidates = if backend == Backend::Scalar {
            [24, 17, 20, 32, 48, 85]
        } else {
            [85, 72, 60, 48, 32, 24]
        };
        let short = products_and_squares(&ladder(18, 200, 6));
        found.push(self.best_of(backend, &others, "schoolbook_max", &candidates, &short)?);

        let others = [&found[..], &NO_TRANSFORM].concat();
        let candidates = [4096, 400, 280, 200, 140, 100];
        let medium = products_and_squares(&ladder(100, 700, 4));
        found.push(self.best_of(backend, &others, "toom_from", &candidates, &medium)?);
        Ok(found)
    }

    fn tune_ntt(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Error> {
        // The best product without a transform, against the NTT.
        let rivals = [
            contender(backend, Algorithm::Auto, &[&found[..], &NO_TRANSFORM].concat()),
            contender(backend, Algorithm::Ntt, &[]),
        ];
        let balanced = ladder(64, 4000, 8);
        let sliced = ladder(16, 1500, 6);
        found.push(self.find_crossover("ntt_from", &rivals, &balanced, Work::balanced)?);
        found.push(self.find_crossover("square_ntt_from", &rivals, &balanced, Work::Square)?);
        found.push(self.find_crossover("sliced_ntt_from", &rivals, &sliced, Work::sliced)?);

        let in_cache = works(&[12_000, 40_000], Work::balanced);
        found.push(self.best_of(
            backend,
            &[&found[..], &[NO_FFT]].concat(),
            "block_vectors",
            &[256, 128, 64, 32],
            &in_cache,
        )?);
        let candidates = [16384, 8192, 4096, 2048, 32768];
        found.push(self.best_of(
            backend,
            found,
            "tile_vectors",
            &candidates,
            &[Work::balanced(MAX_LEN)],
        )?);
        Ok(())
    }

    fn tune_fft(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Error> {
        // The best product without the FFT, against the FFT.
        let rivals = [&[NO_FFT][..], &FFT_EVERYWHERE]
            .map(|fft| contender(backend, Algorithm::Auto, &[&found[..], fft].concat()));
        let balanced = ladder(64, 2000, 8);
        let sliced = ladder(16, 1000, 6);
        found.push(self.find_crossover("fft_from", &rivals, &balanced, Work::balanced)?);
        found.push(self.find_crossover("square_fft_from", &rivals, &balanced, Work::Square)?);
        found.push(self.find_crossover("sliced_fft_from", &rivals, &sliced, Work::sliced)?);

        let candidates = [65535, 16384, 8192, 4096, 2048, 0];
        let medium = works(&ladder(700, 30_000, 1), Work::balanced);
        found.push(self.best_of(backend, found, "fft_max", &candidates, &medium)?);
        Ok(())
    }

    fn tune_arith(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Error> {
        let others = [&found[..], &[NO_BARRETT]].concat();
        let candidates = [32, 16, 24, 48, 64, 96];
        let divisions = works(&ladder(16, 300, 4), Work::Division);
        found.push(self.best_of(
            backend,
            &others,
            "recursive_division_from",
            &candidates,
            &divisions,
        )?);
        let rivals = rivals(backend, found, "barrett_from", [NO_BARRETT.1, 8]);
        found.push(self.find_crossover(
            "barrett_from",
            &rivals,
            &ladder(64, 4000, 4),
            Work::Division,
        )?);

        let lengths = ladder(16, 500, 4);
        let writing = works(&lengths, Work::Write);
        found.push(self.best_of(
            backend,
            found,
            "write_leaf_max",
            &[32, 16, 24, 48, 64, 96],
            &writing,
        )?);
        let reading = works(&lengths, Work::Read);
        found.push(self.best_of(
            backend,
            found,
            "read_leaf_max",
            &[64, 32, 48, 96, 128, 192],
            &reading,
        )?);
        Ok(())
    }

    fn tune_number_theory(
        &mut self,
        backend: Backend,
        found: &mut Vec<Setting>,
    ) -> Result<(), Error> {
        let gcds = works(&ladder(100, 800, 1), Work::Gcd);
        found.push(self.best_of(
            backend,
            found,
            "half_gcd_from",
            &[40, 24, 32, 56, 80, 120],
            &gcds,
        )?);

        if backend == Backend::Scalar {
            self.bar.inc(1);
        } else {
            let others = [&found[..], &[("barrett_power_from", 400)]].concat();
            let rivals = rivals(backend, &others, "vector_power_from", [400, 5]);
            found.push(self.find_crossover(
                "vector_power_from",
                &rivals,
                &ladder(5, 64, 4),
                Work::ModularPower,
            )?);
        }
        let rivals = rivals(backend, found, "barrett_power_from", [400, 5]);
        found.push(self.find_crossover(
            "barrett_power_from",
            &rivals,
            &ladder(48, 380, 4),
            Work::ModularPower,
        )?);
        Ok(())
    }
}
