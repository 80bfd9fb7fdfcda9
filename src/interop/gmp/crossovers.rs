//! The sizes from which each kind of call is ours. Shorter ones go back to GMP.

use super::search::Original;
use crate::arith::gcd::Relation;
use crate::base::backend::Backend;
use crate::runtime::cpu::{self, SplitVectors};
use core::ffi::{CStr, c_long};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The versions whose `mpn_mulmod_bnm1`, which is internal, `tests/c/preload.c` has been run against.
const CHECKED_VERSIONS: [&CStr; 2] = [c"6.2.1", c"6.3.0"];
/// A crossover that no size reaches.
pub const NEVER: c_long = c_long::MAX;

/// Whether every size is ours, so that short tests reach our code.
static TAKES_ALL: AtomicBool = AtomicBool::new(false);

/// The limbs from which we are faster than a GMP that is built for the CPU. None is below 1, so a zero operand
/// always goes back.
pub struct Crossovers {
    /// In the shorter operand.
    pub product: c_long,
    pub square: c_long,
    /// For products modulo `2^(64 n) - 1`. GMP's wrap-around halves its work, while we compute the whole product
    /// and then reduce it, so this crossover is later.
    pub wrapped: c_long,
    /// In the shorter of the divisor and the quotient.
    pub division: c_long,
    /// The same where no remainder is wanted, and GMP does not compute one.
    pub quotient: c_long,
    pub square_root: c_long,
    /// For conversion to strings, and from them.
    pub writing: c_long,
    pub reading: c_long,
    /// In the shorter operand, with cofactors or without.
    pub gcd: c_long,
    /// In the modulus.
    pub power: c_long,
}

impl Crossovers {
    const fn all(size: c_long) -> Self {
        Self {
            product: size,
            square: size,
            wrapped: size,
            division: size,
            quotient: size,
            square_root: size,
            writing: size,
            reading: size,
            gcd: size,
            power: size,
        }
    }
}

pub fn read_environment() {
    TAKES_ALL.store(std::env::var_os("LATTICEMUL_PRELOAD_ALL").is_some(), Relaxed);
}

/// The crossovers for this CPU's back end. `benches/peers` measures those of products with `hand_back`, and
/// `benches/preload` the others.
///
/// Those of `avx2` are from Zen 3, and those of `avx512ifma` from Zen 5. On Zen 4 only the products were measured. Its
/// others, and those of `avx512`, are estimated from `avx2`, and NEON's are cautious estimates. Zen was
/// measured for products up to 4096 limbs, where a wrapped one still runs at 0.7 times GMP's speed, so that crossover
/// may be too early.
pub fn crossovers() -> Crossovers {
    const AVX2: Crossovers = Crossovers {
        product: 16,
        square: 30,
        wrapped: 1000,
        division: 64,
        quotient: 400,
        square_root: 250,
        writing: 8,
        reading: 6,
        gcd: 4,
        power: 28,
    };
    match Backend::best() {
        _ if TAKES_ALL.load(Relaxed) => Crossovers::all(1),
        Backend::Avx512Ifma if cpu::split_vectors() == SplitVectors::Avx512 => {
            Crossovers { square: 32, wrapped: 420, power: 16, ..AVX2 }
        }
        Backend::Avx512Ifma => Crossovers {
            product: 12,
            square: 16,
            wrapped: 16,
            division: 40,
            quotient: 100,
            square_root: 128,
            gcd: 6,
            power: 12,
            ..AVX2
        },
        Backend::Avx512 => Crossovers { product: 28, square: 40, wrapped: 700, ..AVX2 },
        Backend::Avx2 if cpu::split_vectors() == SplitVectors::Avx2 => {
            Crossovers { product: 1250, square: 1700, ..Crossovers::all(6000) }
        }
        Backend::Avx2 => AVX2,
        Backend::Neon => Crossovers { product: 1000, square: 1000, ..Crossovers::all(4000) },
        Backend::Scalar => Crossovers::all(NEVER),
    }
}

/// Whether to hand back a gcd that is past its crossover, because GMP would finish before we have set up. That is so
/// for short operands that seem to have a small ratio or many factors of two, or that one short division may end.
#[inline]
pub fn has_few_steps(a: &[u64], b: &[u64]) -> bool {
    const SET_UP_COUNTS_BELOW: usize = 64;
    const DIVISION_IS_SHORT_BELOW: usize = 16;
    let (long, short) = (a.len().max(b.len()), a.len().min(b.len()));
    let has_many_twos = a.first() == Some(&0) || b.first() == Some(&0);
    let starts_by_short_division = short < DIVISION_IS_SHORT_BELOW && long > short + 1;
    long < SET_UP_COUNTS_BELOW
        && (has_many_twos || starts_by_short_division || Relation::is_likely(a, b))
        && !TAKES_ALL.load(Relaxed)
}

/// The versions of GMP in which we know a function's contract.
pub enum Versions {
    Any,
    /// For a function whose contract, or whose integers' layout, we know from GMP 6.
    Six,
    /// For a function that is internal to GMP, whose contract any version may change.
    Checked,
}

impl Versions {
    /// `size` if `gmp` is one of these, and otherwise [`NEVER`].
    pub fn restrict(self, gmp: &Original, size: c_long) -> c_long {
        let is_known = match self {
            Self::Any => true,
            Self::Six => gmp.version.is_some_and(|version| version.to_bytes().starts_with(b"6.")),
            Self::Checked => gmp.version.is_some_and(|version| CHECKED_VERSIONS.contains(&version)),
        };
        if is_known { size } else { NEVER }
    }
}
