//! What CPUID says about an x86-64 CPU, beyond the back ends that it can run.

#[cfg(all(assembly_kernels, target_arch = "x86_64"))]
pub use x86_64::*;

/// Which vector instructions a CPU runs as two halves. That moves its crossovers, so each kind has defaults of its own.
/// `build/built_in.rs` lists them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "only some x86-64 CPUs split any")]
pub enum SplitVectors {
    None,
    /// Zen and Zen+.
    Avx2,
    /// Zen 4.
    Avx512,
}

/// Other architectures have no such CPU, and Miri and SGX enclaves cannot ask.
#[cfg(not(all(assembly_kernels, target_arch = "x86_64")))]
pub const fn split_vectors() -> SplitVectors {
    SplitVectors::None
}

#[cfg(all(
    target_arch = "x86_64",
    any(assembly_kernels, x86_vectors),
    not(any(miri, target_env = "sgx"))
))]
#[allow(unused_unsafe, reason = "only older versions of Rust ask for it")]
pub fn cpuid(leaf: u32) -> core::arch::x86_64::CpuidResult {
    // SAFETY: every x86-64 CPU has the instruction, and this is not built for enclaves.
    unsafe { core::arch::x86_64::__cpuid_count(leaf, 0) }
}

#[cfg(all(assembly_kernels, target_arch = "x86_64"))]
mod x86_64 {
    use super::{SplitVectors, cpuid};
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

    const ASKED: u8 = 1;
    const ADX: u8 = 2;
    /// The two bits from here on hold a [`SplitVectors`].
    const SPLIT_SHIFT: u32 = 2;
    /// CPUID traps in a virtual machine, so its answers are kept, as the bits above.
    static FACTS: AtomicU8 = AtomicU8::new(0);

    /// Whether the CPU has BMI2 and ADX.
    #[inline(always)]
    pub fn has_adx() -> bool {
        is_known_to_have_adx() || facts() & ADX != 0
    }

    /// As [`has_adx`], but it makes no call, and may be false until the CPU has been asked.
    #[inline(always)]
    pub fn is_known_to_have_adx() -> bool {
        cfg!(all(target_feature = "bmi2", target_feature = "adx")) || FACTS.load(Relaxed) & ADX != 0
    }

    #[inline(always)]
    pub fn split_vectors() -> SplitVectors {
        match facts() >> SPLIT_SHIFT {
            0 => SplitVectors::None,
            1 => SplitVectors::Avx2,
            _ => SplitVectors::Avx512,
        }
    }

    /// Uses the kernels in assembly whatever CPUID says. Valgrind runs ADX, but hides it.
    ///
    /// # Safety
    ///
    /// The CPU, or the emulator, runs BMI2 and ADX.
    #[cfg(feature = "unstable-internals")]
    pub unsafe fn assume_adx() {
        FACTS.store(facts() | ADX, Relaxed);
    }

    #[inline(always)]
    fn facts() -> u8 {
        match FACTS.load(Relaxed) {
            0 => ask_cpu(),
            facts => facts,
        }
    }

    #[cold]
    fn ask_cpu() -> u8 {
        const FEATURES_LEAF: u32 = 7;
        const BMI2_AND_ADX: u32 = 1 << 8 | 1 << 19;
        let vendor = cpuid(0);
        let mut facts = ASKED;
        if vendor.eax >= FEATURES_LEAF
            && cpuid(FEATURES_LEAF).ebx & BMI2_AND_ADX == BMI2_AND_ADX
            // SAFETY: CPUID has just reported ADX.
            && unsafe { adox_carries() }
        {
            facts |= ADX;
        }
        if vendor.ebx.to_le_bytes() == *b"Auth" {
            facts |= (amd_split_vectors(cpuid(1).eax) as u8) << SPLIT_SHIFT;
        }
        FACTS.store(facts, Relaxed);
        facts
    }

    /// Bits 27 to 16 of an "AuthenticAMD" signature are the family less 15, and the model's upper digit.
    fn amd_split_vectors(signature: u32) -> SplitVectors {
        match signature >> 16 & 0xFFF {
            // The models below 0x30 of family 0x17.
            0x080..=0x082 => SplitVectors::Avx2,
            // Family 0x19. It has Zen 3 too, which never reads the defaults for AVX-512.
            0x0A0..=0x0AF => SplitVectors::Avx512,
            _ => SplitVectors::None,
        }
    }

    /// Whether `adox` carries out of `1 + (2^64 - 1)`. The emulator Bochs 2.7 reports ADX, but sets the
    /// flag on a signed overflow, which would make products wrong.
    ///
    /// # Safety
    ///
    /// The CPU has ADX.
    unsafe fn adox_carries() -> bool {
        let carry: u64;
        // SAFETY: the caller vouches for the instruction, and only these registers and the flags change.
        unsafe {
            core::arch::asm!(
                "xor {carry:e}, {carry:e}",
                "adox {sum}, {ones}",
                "adox {carry}, {carry}",
                carry = out(reg) carry,
                sum = inout(reg) 1u64 => _,
                ones = in(reg) u64::MAX,
                options(nomem, nostack),
            );
        }
        carry == 1
    }

    #[test]
    fn each_zen_is_known_by_its_signature() {
        let zen_1_2_4_and_5 = [0x80_0F12, 0x83_0F10, 0xA1_0F11, 0xB0_0F21].map(amd_split_vectors);
        use SplitVectors::*;
        assert_eq!(zen_1_2_4_and_5, [Avx2, None, Avx512, None]);
    }

    #[test]
    fn adx_is_found_wherever_the_standard_library_finds_it() {
        use std::is_x86_feature_detected as has;
        assert_eq!(has_adx(), has!("bmi2") && has!("adx"));
    }
}
