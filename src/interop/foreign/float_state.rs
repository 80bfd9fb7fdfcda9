//! The floating-point state, which a caller in another language may have changed.

/// Runs `work` rounding to nearest and with no traps, and then restores the mode and the flags.
pub fn in_default_float_state<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(state::Saved);
    impl Drop for Restore {
        fn drop(&mut self) {
            state::set(self.0);
        }
    }
    /// The compiler takes the state for a constant. A call keeps arithmetic from moving across it.
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    let _restore = Restore(state::get());
    state::set(state::DEFAULT);
    apart(work)
}

#[cfg(target_arch = "x86_64")]
mod state {
    use core::arch::asm;

    /// MXCSR.
    pub type Saved = u32;
    pub const DEFAULT: Saved = 0x1F80;

    pub fn get() -> Saved {
        let mut state = 0;
        // SAFETY: this writes four bytes to `state`, and nothing else.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack, preserves_flags)) };
        state
    }

    pub fn set(state: Saved) {
        // SAFETY: `state` is the default or came from `get`, and no arithmetic runs under the latter.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const state, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod state {
    use core::arch::asm;

    /// FPCR and FPSR.
    pub type Saved = (u64, u64);
    pub const DEFAULT: Saved = (0, 0);

    pub fn get() -> Saved {
        let (control, status);
        // SAFETY: this only reads two registers.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack, preserves_flags))
        };
        (control, status)
    }

    pub fn set((control, status): Saved) {
        // SAFETY: the state is the default or came from `get`, and no arithmetic runs under the latter.
        unsafe {
            asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack))
        };
    }
}

/// Other targets have only the scalar back end, whose products use no doubles.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod state {
    pub type Saved = ();
    pub const DEFAULT: Saved = ();

    pub fn get() -> Saved {}
    pub fn set((): Saved) {}
}
