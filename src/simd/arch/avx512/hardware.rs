//! The tokens that prove that the CPU has AVX-512, and that give access to its instructions.

#![cfg_attr(latticemul_avx512_model, allow(unused_imports, reason = "the model takes their place"))]

pub use pulp::core_arch::x86::{Avx512bw, Avx512f};
pub use pulp::x86::V4;

// `Backend::is_compiled_in` must ask for every one of these features.
pulp::simd_type! {
    pub struct IfmaToken {
        avx2: "avx2",
        bmi1: "bmi1",
        bmi2: "bmi2",
        lzcnt: "lzcnt",
        pub avx512f: "avx512f",
        pub avx512bw: "avx512bw",
        avx512dq: "avx512dq",
        avx512vl: "avx512vl",
        pub avx512ifma: "avx512ifma",
    }
}
