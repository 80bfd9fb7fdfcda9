//! Times latticemul in turn with its peers, checks that they agree, and prints Markdown tables.

#[cfg(feature = "gmp")]
pub mod contenders;
pub mod fields;
pub mod report;
#[path = "../../timing/mod.rs"]
pub mod timing;
#[cfg(feature = "gmp")]
pub mod tuned_gmp;

use latticemul::{Backend, Error, Multiplier};

/// What every benchmark takes.
#[derive(Clone, Copy, clap::Parser)]
pub struct Options {
    /// Use this back end, and for products a `Multiplier` in place of the free functions
    #[arg(long)]
    pub backend: Option<Backend>,
    /// Threads for latticemul and for FLINT
    #[arg(long, default_value_t = 1)]
    pub threads: u16,
    /// Skip sizes below this
    #[arg(long, default_value_t = 1)]
    pub from: usize,
    /// Skip sizes above this
    #[arg(long, default_value_t = 1 << 22)]
    pub to: usize,
    /// The turns that each contender gets; its best counts
    #[arg(long, default_value_t = 5)]
    pub rounds: u32,
}

impl Options {
    pub fn includes(&self, size: usize) -> bool {
        (self.from..=self.to).contains(&size)
    }

    /// `None` where the free functions serve.
    pub fn multiplier(&self) -> Result<Option<Multiplier>, Error> {
        let multiplier = Multiplier::new().with_threads(self.threads.into());
        match self.backend {
            Some(backend) => multiplier.with_backend(backend).map(Some),
            None => Ok((self.threads > 1).then_some(multiplier)),
        }
    }

    /// Ends the program if a back end or threads were asked for. It is for work that cannot take a `Multiplier`, whose
    /// figures would otherwise get a false label.
    pub fn require_built_in_choices(&self) {
        if self.backend.is_some() || self.threads != 1 {
            eprintln!(
                "This times the free functions, on one thread. To choose their back end, build with LATTICEMUL_TUNING."
            );
            std::process::exit(2);
        }
    }

    pub fn machine(&self) -> String {
        let backend = self.backend.unwrap_or(Multiplier::new().backend());
        let threads = if self.threads == 1 {
            "one thread".to_owned()
        } else {
            format!("{} threads", self.threads)
        };
        format!("{backend}, {threads}, {}", cpu_name())
    }
}

fn cpu_name() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name| info.lines().find(|line| line.starts_with(name))?.split(": ").nth(1);
    format!(
        "{}, family {}",
        field("model name").unwrap_or("unknown CPU"),
        field("cpu family").unwrap_or("unknown")
    )
}

/// Three sizes to each doubling: the power of two, and two between that are no round numbers.
pub fn ladder(from_log: u32, to_log: u32) -> impl Iterator<Item = usize> {
    let mut sizes: Vec<_> =
        (3 * from_log..=3 * to_log).map(|k| (f64::from(k) / 3.0).exp2().round() as usize).collect();
    sizes.dedup();
    sizes.into_iter()
}

pub fn random(len: usize, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.u64(..)).collect()
}
