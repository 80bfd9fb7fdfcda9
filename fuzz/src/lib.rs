//! Operands and settings, drawn from a fuzzer's bytes.

#[path = "../../tests/common/mod.rs"]
pub mod common;

use latticemul::{Algorithm, Backend, Multiplier};
pub use libfuzzer_sys::arbitrary::{Result, Unstructured};

/// Up to `max_len` limbs, in the runs that provoke long carries.
pub fn operand(input: &mut Unstructured, max_len: usize) -> Result<Vec<u64>> {
    let mut limbs = Vec::new();
    for _ in 0..input.int_in_range(0..=5)? {
        let most = (max_len - limbs.len()) >> input.int_in_range(0..=10)?;
        let len = input.int_in_range(0..=most)?;
        limbs.extend(match input.int_in_range(0..=4)? {
            0 => vec![u64::MAX; len],
            1 => vec![0; len],
            2 => vec![input.arbitrary()?; len],
            3 => vec![1 << input.int_in_range(0..=63)?; len.min(1)],
            _ => common::random(len, input.arbitrary::<u8>()?.into()),
        });
    }
    Ok(limbs)
}

pub fn backend(input: &mut Unstructured) -> Result<Backend> {
    input.choose(&Backend::available().collect::<Vec<_>>()).copied()
}

/// Any back end and tuning, with or without the transform forced.
pub fn multiplier(input: &mut Unstructured) -> Result<Multiplier> {
    let backend = backend(input)?;
    let mut text = format!("version = 1\n[{backend}]\n");
    let crossovers = [
        ("schoolbook_max", 8..=85),
        ("vector_from", 12..=256),
        ("square_vector_from", 12..=256),
        ("toom_from", 32..=4096),
        ("fft_from", 32..=4096),
        ("square_fft_from", 32..=4096),
        ("sliced_fft_from", 8..=4096),
        ("fft_max", 0..=65535),
        ("ntt_from", 32..=4096),
        ("square_ntt_from", 32..=4096),
        ("sliced_ntt_from", 8..=4096),
        ("recursive_division_from", 8..=1024),
        ("barrett_from", 8..=4096),
        ("half_gcd_from", 8..=1024),
        ("vector_power_from", 5..=400),
        ("barrett_power_from", 5..=400),
        ("write_leaf_max", 8..=256),
        ("write_products_from", 64..=400),
        ("read_leaf_max", 8..=256),
    ];
    for (key, range) in crossovers {
        let most = (range.end() >> input.int_in_range(0..=5)?).max(*range.start());
        text += &format!("{key} = {}\n", input.int_in_range(*range.start()..=most)?);
    }
    text += &format!("block_vectors = {}\n", 1 << input.int_in_range(5..=8)?);
    text += &format!("tile_vectors = {}\nend", 1 << input.int_in_range(10..=15)?);
    Ok(Multiplier::new()
        .with_backend(backend)
        .unwrap()
        .with_tuning(&text.parse().unwrap())
        .with_algorithm(*input.choose(&[Algorithm::Auto, Algorithm::Ntt])?))
}
