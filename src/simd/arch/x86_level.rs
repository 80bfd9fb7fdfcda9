//! Which vector instructions an x86-64 CPU and its operating system can run.
//!
//! The standard library can tell too, but not without `std`, nor in one load.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Baseline = 1,
    /// AVX2, FMA, BMI1, BMI2, LZCNT and POPCNT.
    V3,
    /// AVX-512 F, BW, CD, DQ and VL.
    V4,
    Ifma,
}

/// The CPU's level, or 0 until it has been asked. CPUID traps in a virtual machine, so its answer is kept.
static FOUND: AtomicU8 = AtomicU8::new(0);

impl Level {
    /// Whether the whole program already needs this level.
    pub const fn is_compiled_in(self) -> bool {
        macro_rules! has {
            ($($feature:literal)*) => { cfg!(all($(target_feature = $feature),*)) };
        }
        let v3 = has!("avx2" "fma" "bmi1" "bmi2" "lzcnt" "popcnt");
        let v4 = v3 && has!("avx512f" "avx512bw" "avx512cd" "avx512dq" "avx512vl");
        match self {
            Self::Baseline => true,
            Self::V3 => v3,
            Self::V4 => v4,
            Self::Ifma => v4 && has!("avx512ifma"),
        }
    }

    #[inline(always)]
    pub fn is_present(self) -> bool {
        self.is_compiled_in() || self as u8 <= FOUND.load(Relaxed) || self as u8 <= found()
    }
}

#[cold]
fn found() -> u8 {
    if FOUND.load(Relaxed) == 0 {
        FOUND.store(ask_cpu() as u8, Relaxed);
    }
    FOUND.load(Relaxed)
}

/// Miri and SGX enclaves have no CPUID, and so get only what is compiled in.
#[cfg(any(miri, target_env = "sgx"))]
fn ask_cpu() -> Level {
    Level::Baseline
}

#[cfg(not(any(miri, target_env = "sgx")))]
fn ask_cpu() -> Level {
    use crate::runtime::cpu::cpuid;
    const EXTENDED: u32 = 0x8000_0000;
    // Leaf 1 has these in ECX: SSE3, SSSE3, FMA, SSE4.1, SSE4.2, POPCNT, OSXSAVE, AVX and F16C.
    const BASIC: &[u32] = &[0, 9, 12, 19, 20, 23, 27, 28, 29];
    // The first extended leaf has this in ECX.
    const LZCNT: &[u32] = &[5];
    // Leaf 7 has these in EBX.
    const BMI_AND_AVX2: &[u32] = &[3, 5, 8];
    const AVX512: &[u32] = &[16, 17, 28, 30, 31];
    const IFMA: &[u32] = &[21];
    // XCR0 has these for the registers that the operating system saves.
    const YMM: &[u32] = &[1, 2];
    const ZMM: &[u32] = &[5, 6, 7];
    let has = |register: u32, bits: &[u32]| bits.iter().all(|bit| register >> bit & 1 == 1);

    if cpuid(0).eax < 7 || cpuid(EXTENDED).eax == EXTENDED || !has(cpuid(1).ecx, BASIC) {
        return Level::Baseline;
    }
    // SAFETY: OSXSAVE says that XGETBV can run.
    let saved = unsafe { core::arch::x86_64::_xgetbv(0) } as u32;
    let features = cpuid(7).ebx;
    if !(has(saved, YMM) && has(features, BMI_AND_AVX2) && has(cpuid(EXTENDED + 1).ecx, LZCNT)) {
        Level::Baseline
    } else if !(has(saved, ZMM) && has(features, AVX512)) {
        Level::V3
    } else if !has(features, IFMA) {
        Level::V4
    } else {
        Level::Ifma
    }
}

#[test]
fn each_level_is_found_wherever_the_standard_library_finds_it() {
    macro_rules! has {
        ($($feature:tt)*) => { $(std::is_x86_feature_detected!($feature))&&* };
    }
    let v3 = has!("avx2" "fma" "bmi1" "bmi2" "lzcnt" "popcnt");
    let v4 = v3 && has!("avx512f" "avx512bw" "avx512cd" "avx512dq" "avx512vl");
    let levels = [Level::Baseline, Level::V3, Level::V4, Level::Ifma];
    assert_eq!(levels.map(Level::is_present), [true, v3, v4, v4 && has!("avx512ifma")]);
}
