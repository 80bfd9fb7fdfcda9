//! What CPUID says about an x86-64 CPU, beyond the back ends that it can run.

#[cfg(all(assembly_kernels, target_arch = "x86_64"))]
pub use x86_64::*;

/// Other architectures have no such CPU, and Miri and SGX enclaves cannot ask.
#[cfg(not(all(assembly_kernels, target_arch = "x86_64")))]
pub const fn splits_vectors() -> bool {
    false
}

#[cfg(all(assembly_kernels, target_arch = "x86_64"))]
mod x86_64 {
    use core::arch::x86_64::{__cpuid, __cpuid_count};
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

    const ASKED: u8 = 1;
    const ADX: u8 = 2;
    const SPLIT_VECTORS: u8 = 4;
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

    /// Whether the CPU runs each AVX2 instruction as two halves, which moves every crossover to vectors.
    #[inline(always)]
    pub fn splits_vectors() -> bool {
        facts() & SPLIT_VECTORS != 0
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
        let vendor = __cpuid(0);
        let mut facts = ASKED;
        if vendor.eax >= FEATURES_LEAF
            && __cpuid_count(FEATURES_LEAF, 0).ebx & BMI2_AND_ADX == BMI2_AND_ADX
            // SAFETY: CPUID has just reported ADX.
            && unsafe { adox_carries() }
        {
            facts |= ADX;
        }
        // Bits 27 to 16 of the signature are the family less 15, and the model's upper digit. Zen and
        // Zen+ are the models below 0x30 of "AuthenticAMD"'s family 0x17.
        if vendor.ebx.to_le_bytes() == *b"Auth"
            && matches!(__cpuid(1).eax >> 16 & 0xFFF, 0x080..=0x082)
        {
            facts |= SPLIT_VECTORS;
        }
        FACTS.store(facts, Relaxed);
        facts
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
    fn adx_is_found_wherever_the_standard_library_finds_it() {
        use std::is_x86_feature_detected as has;
        assert_eq!(has_adx(), has!("bmi2") && has!("adx"));
    }
}
