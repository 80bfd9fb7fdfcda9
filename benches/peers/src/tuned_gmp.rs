//! Refusing a GMP that was not built for this CPU, since any lead over that would be overstated.

/// Ends the process unless the GMP that is linked in, which FLINT calls too, has its `mulx` kernels.
///
/// In a fat build, `mpn_mul_basecase` is a jump through a table. In a generic one it uses `mul`.
#[cfg(target_arch = "x86_64")]
pub fn require() {
    const PROBED_BYTES: usize = 256;
    unsafe extern "C" {
        fn __gmpn_mul_basecase();
    }
    // SAFETY: code can be read on x86-64, and GMP has far more than this after that function's start.
    let code = unsafe { (__gmpn_mul_basecase as *const [u8; PROBED_BYTES]).read() };
    // A three-byte VEX prefix for map 0F38, with W = 1, L = 0 and prefix F2; then the opcode.
    let is_mulx = |bytes: &[u8]| {
        bytes[0] == 0xC4 && bytes[1] & 0x1F == 2 && bytes[2] & 0x87 == 0x83 && bytes[3] == 0xF6
    };
    if !code.windows(4).any(is_mulx) {
        eprintln!(
            "This GMP is a fat or generic build. Run `cargo clean`, then build from benches/peers, \
             so that its config.site applies."
        );
        std::process::exit(2);
    }
}

/// GMP has no fat build for other CPUs, and its own configure script chooses their kernels.
#[cfg(not(target_arch = "x86_64"))]
pub fn require() {}
