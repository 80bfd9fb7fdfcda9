//! The stages of a back end's tuning, and the step that finds each key. Each uses the settings that were found before it.

use super::decide::{crossover, means, winner};
use super::{Setting, Tuner, contender, ladder, works};
use crate::measure::track::{Contender, Halt, MAX_LEN, Work};
use latticemul::{Algorithm, Backend};

/// Some keys that bear on one kind of work, and so are taken or left together.
pub struct Stage {
    pub name: &'static str,
    /// The most races that `search` runs.
    pub steps: usize,
    /// Appends a value for each of the keys.
    pub search: fn(&mut Search) -> Result<(), Halt>,
    /// What the values are then judged on, in parts of which none may get slower. The lengths differ from the search's,
    /// so that this does not just repeat the samples that chose the values.
    pub trial: fn() -> Vec<Vec<Work>>,
}

pub const STAGES: [Stage; 7] = [
    Stage {
        name: "short products",
        steps: 4,
        search: below_transforms,
        trial: || each_shape(&ladder(13, 300, 3), &ladder(5, 60, 2)),
    },
    Stage {
        name: "medium products",
        steps: 7,
        search: transforms,
        trial: || {
            let mut parts = each_shape(&ladder(107, 1500, 3), &ladder(35, 300, 2));
            parts.push(works(&ladder(2100, 20_000, 1), Work::balanced));
            parts
        },
    },
    Stage {
        name: "long products",
        steps: 3,
        search: long_products,
        trial: || vec![works(&[20_000, 60_000, 150_000, 400_000], Work::balanced)],
    },
    Stage {
        name: "division",
        steps: 2,
        search: division,
        trial: || vec![works(&ladder(19, 1500, 2), Work::Division)],
    },
    Stage {
        name: "decimal",
        steps: 3,
        search: decimal,
        trial: || {
            vec![works(&ladder(19, 3000, 2), Work::Write), works(&ladder(19, 700, 2), Work::Read)]
        },
    },
    Stage {
        name: "gcds",
        steps: 1,
        search: gcds,
        trial: || vec![works(&ladder(90, 1000, 1), Work::Gcd)],
    },
    Stage {
        name: "modular powers",
        steps: 2,
        search: powers,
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
const BY_DIVISIONS: Setting = ("write_products_from", 100_000_000);
const NO_TOOM: Setting = ("toom_from", 4096);
const NO_BARRETT: Setting = ("barrett_from", 4096);

fn products_and_squares(lengths: &[usize]) -> Vec<Work> {
    [works(lengths, Work::balanced), works(lengths, Work::Square)].concat()
}

/// The search for one stage's keys on one back end.
pub struct Search<'a> {
    pub tuner: &'a mut Tuner,
    pub backend: Backend,
    /// The settings so far, to which each step appends one.
    pub found: Vec<Setting>,
}

impl Search<'_> {
    /// The settings so far, with `others` over them.
    fn contender(&self, others: &[Setting]) -> Contender {
        contender(self.backend, Algorithm::Auto, &[&self.found, others].concat())
    }

    /// Contenders that differ in one key. At the ends of its range, a crossover forces either method.
    fn rivals(&self, others: &[Setting], key: &'static str, values: &[usize]) -> Vec<Contender> {
        values.iter().map(|&value| self.contender(&[others, &[(key, value)]].concat())).collect()
    }

    /// Sets `key` to the candidate that is fastest on `works`, beside the settings `others`. The first
    /// candidate should be the one that suits most CPUs, since it stays unless another clearly wins.
    fn best_of(
        &mut self,
        others: &[Setting],
        key: &'static str,
        candidates: &[usize],
        works: &[Work],
    ) -> Result<(), Halt> {
        let rivals = self.rivals(others, key, candidates);
        let times = self.tuner.race(format!("{}: {key}", self.backend), works, &rivals)?;
        self.found.push((key, candidates[winner(&means(&times))]));
        Ok(())
    }

    /// Sets `key` to the one of `lengths` from which the second of two rivals should take over from the first.
    fn crossover(
        &mut self,
        key: &'static str,
        rivals: &[Contender],
        lengths: &[usize],
        work: fn(usize) -> Work,
    ) -> Result<(), Halt> {
        let label = format!("{}: {key}", self.backend);
        let times = self.tuner.race(label, &works(lengths, work), rivals)?;
        self.found.push((key, lengths[crossover(&times)]));
        Ok(())
    }
}

fn below_transforms(search: &mut Search) -> Result<(), Halt> {
    // The scalar back end has no vectors to choose.
    let has_vectors = search.backend != Backend::Scalar;
    if has_vectors {
        let square: fn(usize) -> Work = Work::Square;
        for (key, least, work) in
            [("square_vector_from", 12, square), ("vector_from", 11, Work::balanced)]
        {
            let lengths: Vec<_> = (least..24).chain(ladder(24, 85, 6)).collect();
            let rivals = [256, least].map(|from| {
                contender(search.backend, Algorithm::Auto, &[("schoolbook_max", 85), (key, from)])
            });
            search.crossover(key, &rivals, &lengths, work)?;
        }
    }

    let others = [&NO_TRANSFORM[..], &[NO_TOOM]].concat();
    let candidates = if has_vectors { [85, 72, 60, 48, 32, 24] } else { [24, 17, 20, 32, 48, 85] };
    let short = products_and_squares(&ladder(18, 200, 6));
    search.best_of(&others, "schoolbook_max", &candidates, &short)?;

    let medium = products_and_squares(&ladder(100, 700, 4));
    search.best_of(&NO_TRANSFORM, "toom_from", &[4096, 400, 280, 200, 140, 100], &medium)
}

fn transforms(search: &mut Search) -> Result<(), Halt> {
    // The best product without a transform, against the NTT.
    let rivals = [search.contender(&NO_TRANSFORM), contender(search.backend, Algorithm::Ntt, &[])];
    let balanced = ladder(64, 4000, 8);
    search.crossover("ntt_from", &rivals, &balanced, Work::balanced)?;
    search.crossover("square_ntt_from", &rivals, &balanced, Work::Square)?;
    search.crossover("sliced_ntt_from", &rivals, &ladder(16, 1500, 6), Work::sliced)?;

    // The best product without the FFT, against the FFT.
    let rivals = [search.contender(&[NO_FFT]), search.contender(&FFT_EVERYWHERE)];
    let balanced = ladder(64, 2000, 8);
    search.crossover("fft_from", &rivals, &balanced, Work::balanced)?;
    search.crossover("square_fft_from", &rivals, &balanced, Work::Square)?;
    search.crossover("sliced_fft_from", &rivals, &ladder(16, 1000, 6), Work::sliced)?;

    let medium = works(&ladder(700, 30_000, 1), Work::balanced);
    search.best_of(&[], "fft_max", &[65535, 16384, 8192, 4096, 2048, 0], &medium)
}

fn long_products(search: &mut Search) -> Result<(), Halt> {
    let in_cache = works(&[12_000, 40_000], Work::balanced);
    search.best_of(&[NO_FFT], "block_vectors", &[256, 128, 64, 32], &in_cache)?;
    let tiled = [Work::balanced(200_000)];
    search.best_of(&[NO_FFT], "tile_vectors", &[16384, 8192, 4096, 2048, 32768], &tiled)?;

    // A race at these lengths is slow, so they are few, and the limit falls between two of them.
    const LIMITS: [usize; 5] = [65535, 125_000, 250_000, 500_000, 1_200_000];
    let lengths = works(&[MAX_LEN / 8, MAX_LEN / 4, MAX_LEN / 2, MAX_LEN], Work::balanced);
    let rivals = search.rivals(&FFT_EVERYWHERE, "long_fft_max", &[LIMITS[4], LIMITS[0]]);
    let label = format!("{}: long_fft_max", search.backend);
    let mut times = search.tuner.race(label, &lengths, &rivals)?;
    // Past the last limit the FFT has no plan, so the two are the same.
    times.push(vec![1.0; 2]);
    search.found.push(("long_fft_max", LIMITS[crossover(&times)]));
    Ok(())
}

fn division(search: &mut Search) -> Result<(), Halt> {
    let short = works(&ladder(16, 300, 4), Work::Division);
    search.best_of(&[NO_BARRETT], "recursive_division_from", &[32, 16, 24, 48, 64, 96], &short)?;
    let rivals = search.rivals(&[], "barrett_from", &[NO_BARRETT.1, 8]);
    search.crossover("barrett_from", &rivals, &ladder(64, 4000, 4), Work::Division)
}

fn decimal(search: &mut Search) -> Result<(), Halt> {
    let [writing, reading] = [Work::Write, Work::Read].map(|work| works(&ladder(16, 500, 4), work));
    search.best_of(&[BY_DIVISIONS], "write_leaf_max", &[32, 16, 24, 48, 64, 96], &writing)?;
    let rivals = search.rivals(&[], "write_products_from", &[BY_DIVISIONS.1, 64]);
    search.crossover("write_products_from", &rivals, &ladder(100, 8000, 3), Work::Write)?;
    search.best_of(&[], "read_leaf_max", &[64, 32, 48, 96, 128, 192], &reading)
}

fn gcds(search: &mut Search) -> Result<(), Halt> {
    let gcds = works(&ladder(100, 800, 1), Work::Gcd);
    search.best_of(&[], "half_gcd_from", &[40, 24, 32, 56, 80, 120], &gcds)
}

fn powers(search: &mut Search) -> Result<(), Halt> {
    if search.backend != Backend::Scalar {
        let rivals = search.rivals(&[("barrett_power_from", 400)], "vector_power_from", &[400, 5]);
        search.crossover("vector_power_from", &rivals, &ladder(5, 64, 4), Work::ModularPower)?;
    }
    let rivals = search.rivals(&[], "barrett_power_from", &[400, 5]);
    search.crossover("barrett_power_from", &rivals, &ladder(48, 380, 4), Work::ModularPower)
}
