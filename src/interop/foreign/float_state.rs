//! The floating-point state, which a caller in another language may have changed.
//!
//! The back ends with doubles are exact only when they round to nearest, and a trap on inexact results
//! would stop them. Rust code may assume the default state, so a product for such a caller sets it
//! first.

/// Runs `work` rounding to nearest and with no traps, and then restores the mode and the flags.
pub fn in_default_float_state<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(state::Saved);
    impl Drop for Restore {
        fn drop(&mut self) {
            // Reading the state is far quicker than writing it, and most work leaves it as it was.
            if state::get() != self.0 {
                state::set(self.0);
            }
        }
    }
    /// The compiler assumes that the floating-point state never changes, and so might move arithmetic
    /// across the instructions that set it. It cannot move any out of a call that is not inlined.
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    let restore = Restore(state::get());
    if !state::has_default_mode(restore.0) {
        state::set(state::DEFAULT);
    }
    apart(work)
}

#[cfg(target_arch = "x86_64")]
mod state {
    use core::arch::asm;

    /// The register MXCSR, which holds both the mode and the flags.
    pub type Saved = u32;
    /// Every trap masked, rounding to nearest, and no flag set.
    pub const DEFAULT: Saved = 0x1F80;

    /// The lowest six bits are the flags, which change no result.
    pub fn has_default_mode(state: Saved) -> bool {
        state & !0x3F == DEFAULT
    }

    pub fn get() -> Saved {
        let mut state = 0;
        // SAFETY: this writes four bytes to `state`, and nothing else.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack, preserves_flags)) };
        state
    }

    pub fn set(state: Saved) {
        // SAFETY: `state` is the default, or the caller's own state, which is restored only after our
        // arithmetic is done.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const state, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod state {
    use core::arch::asm;

    /// The registers FPCR, which holds the mode, and FPSR, which holds the flags.
    pub type Saved = (u64, u64);
    pub const DEFAULT: Saved = (0, 0);

    pub fn has_default_mode((control, _): Saved) -> bool {
        control == DEFAULT.0
    }

    pub fn get() -> Saved {
        let (control, status);
        // SAFETY: this only reads two registers.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack, preserves_flags))
        };
        (control, status)
    }

    pub fn set((control, status): Saved) {
        // SAFETY: the state is the default, or the caller's own, which is restored only after our
        // arithmetic is done.
        unsafe {
            asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack))
        };
    }
}

/// Other targets have only the scalar back end, whose products use no doubles.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod state {
    #[derive(Clone, Copy, PartialEq)]
    pub struct Saved;
    pub const DEFAULT: Saved = Saved;

    pub fn has_default_mode(_: Saved) -> bool {
        true
    }

    pub fn get() -> Saved {
        Saved
    }

    pub fn set(_: Saved) {}
}
