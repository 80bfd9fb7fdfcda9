//! The stages of a back end's tuning, and the step that finds each key. Each uses the settings that were found before it.

use super::{Setting, Tuner, contender, ladder, works};
use crate::measure::track::{Contender, Halt, MAX_LEN, Work};
use latticemul::{Algorithm, Backend};

/// Some keys that bear on one kind of work, and so are taken or left together.
pub struct Stage {
    pub name: &'static str,
    /// The most races that `search` runs.
    pub steps: usize,
    /// Appends a value for each of the keys.
    pub search: fn(&mut Tuner, Backend, &mut Vec<Setting>) -> Result<(), Halt>,
    /// What the values are then judged on, in parts of which none may get slower. The lengths differ from the search's,
    /// so that this does not just repeat the samples that chose the values.
    pub trial: fn() -> Vec<Vec<Work>>,
}

pub const STAGES: [Stage; 7] = [
    Stage {
        name: "short products",
        steps: 4,
        search: Tuner::tune_below_transforms,
        trial: || each_shape(&ladder(13, 300, 3), &ladder(5, 60, 2)),
    },
    Stage {
        name: "medium products",
        steps: 7,
        search: |tuner, backend, found| {
            tuner.tune_ntt(backend, found)?;
            tuner.tune_fft(backend, found)
        },
        trial: || {
            let mut parts = each_shape(&ladder(107, 1500, 3), &ladder(35, 300, 2));
            parts.push(works(&ladder(2100, 20_000, 1), Work::balanced));
            parts
        },
    },
    Stage {
        name: "long products",
        steps: 2,
        search: Tuner::tune_blocks,
        trial: || vec![works(&[20_000, 60_000, 110_000], Work::balanced)],
    },
    Stage {
        name: "division",
        steps: 2,
        search: Tuner::tune_division,
        trial: || vec![works(&ladder(19, 1500, 2), Work::Division)],
    },
    Stage {
        name: "decimal",
        steps: 2,
        search: Tuner::tune_decimal,
        trial: || [Work::Write, Work::Read].map(|work| works(&ladder(19, 700, 2), work)).into(),
    },
    Stage {
        name: "gcds",
        steps: 1,
        search: Tuner::tune_gcds,
        trial: || vec![works(&ladder(90, 1000, 1), Work::Gcd)],
    },
    Stage {
        name: "modular powers",
        steps: 2,
        search: Tuner::tune_powers,
        trial: || vec![works(&ladder(6, 300, 2), Work::ModularPower)],
    },
];

fn each_shape(balanced: &[usize], sliced: &[usize]) -> Vec<Vec<Work>> {
    vec![
        works(balanced, Work::balanced),
        works(balanced, Work::Square),
        works(sliced, Work::sliced),
    ]
}

const NO_FFT: Setting = ("fft_max", 0);
/// These keep every operand below 4,096 limbs from a transform.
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
    fn tune_below_transforms(
        &mut self,
        backend: Backend,
        found: &mut Vec<Setting>,
    ) -> Result<(), Halt> {
        // The scalar back end has no vectors to choose.
        if backend != Backend::Scalar {
            let only_schoolbook = [("schoolbook_max", 85)];
            let square: fn(usize) -> Work = Work::Square;
            for (key, least, work) in
                [("square_vector_from", 12, square), ("vector_from", 11, Work::balanced)]
            {
                let lengths: Vec<_> = (least..24).chain(ladder(24, 85, 6)).collect();
                let rivals = rivals(backend, &only_schoolbook, key, [256, least]);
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
        Ok(())
    }

    fn tune_ntt(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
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
        Ok(())
    }

    fn tune_blocks(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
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

    fn tune_fft(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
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

    fn tune_division(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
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
        Ok(())
    }

    fn tune_decimal(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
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

    fn tune_gcds(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
        let gcds = works(&ladder(100, 800, 1), Work::Gcd);
        found.push(self.best_of(
            backend,
            found,
            "half_gcd_from",
            &[40, 24, 32, 56, 80, 120],
            &gcds,
        )?);
        Ok(())
    }

    fn tune_powers(&mut self, backend: Backend, found: &mut Vec<Setting>) -> Result<(), Halt> {
        if backend != Backend::Scalar {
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
