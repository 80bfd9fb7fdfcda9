//! The tuning file: what opens, what is refused, and what it changes.

use latticemul::{Backend, Error, Multiplier, Tuning};

/// As `latticemul tune` wrote it. Users keep such files, so this one never changes.
const VERSION_1: &str = include_str!("tunings/version-1.txt");

fn parse(lines: &str) -> Tuning {
    format!("version = 1\n{lines}\nend").parse().unwrap()
}

#[test]
fn a_version_1_file_opens_whole() {
    let (_comment, content) = VERSION_1.split_once('\n').unwrap();
    assert_eq!(VERSION_1.parse::<Tuning>().unwrap().to_string(), content);
    let avoiding = "version = 1\navoid = avx512ifma, neon\n\n[avx2]\nntt_from = 99\n\nend\n";
    assert_eq!(avoiding.parse::<Tuning>().unwrap().to_string(), avoiding);
}

#[test]
fn editors_change_nothing() {
    let expected = VERSION_1.parse::<Tuning>();
    let windows = VERSION_1.replace('\n', "\r\n");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{windows}");
    let saved: [Vec<u8>; 9] = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        [b"# Core\xAE in a code page\r\n", windows.as_bytes(), b"\x1a"].concat(),
        marked.into(),
        VERSION_1.replace('\n', "\r").into(),
        VERSION_1.replace('\n', " # why\n\n\t").into(),
        VERSION_1.replace(" = ", "=").to_uppercase().into(),
        VERSION_1.trim_end().replace(' ', "\u{a0}").into(),
    ];
    for bytes in saved {
        assert_eq!(Tuning::from_bytes(&bytes), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn damage_is_refused_with_its_line() {
    for (text, complaint) in [
        ("", "line 1: a tuning file begins"),
        ("# note\n[avx2]", "line 2: a tuning file begins"),
        ("version = 2\nend", "line 1: this version of the format needs a later"),
        ("version = 1\r\n\r\n[sse]", "line 3: a section is"),
        ("version = 1\r[avx2", "line 2: a section is"),
        ("version = 1\nntt_from = 99", "line 2: expected `avoid"),
        ("version = 1\navoid = scalar", "line 2: avoid takes"),
        ("version = 1\n[neon]\nntt_from 99", "line 3: expected `key = value`"),
        ("version = 1\n[neon]\nntt_form = 99", "line 3: unknown key"),
        (
            "version = 1\n[neon]\nntt_from = 1,000",
            "line 3: ntt_from must be a whole number from 32",
        ),
        ("version = 1\n[neon]\nschoolbook_max = 86", "line 3: schoolbook_max must be"),
        ("version = 1\n[neon]\nblock_vectors = 96", "line 3: block_vectors must be a power of two"),
        (
            "version = 1\n[neon]\nntt_from = 99\n[neon]\nntt_from = 99",
            "line 5: this key has already",
        ),
        ("version = 1\nend\n[neon]", "line 3: only comments"),
    ] {
        let message = text.parse::<Tuning>().unwrap_err().to_string();
        assert!(message.starts_with(complaint), "{text:?}: {message}");
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_at_its_last_line() {
    for len in 0..VERSION_1.trim_end().len() {
        let (text, error) = (&VERSION_1[..len], VERSION_1[..len].parse::<Tuning>().unwrap_err());
        let last = text.trim_end().lines().count().max(1);
        assert!(matches!(error, Error::BadTuning { line, .. } if line == last), "{len}: {error}");
    }
}

#[test]
fn each_crossover_moves_the_plan() {
    let plan = |settings: &str, long, short| {
        let multiplier = Multiplier::new().with_tuning(&parse(&format!("[scalar]\n{settings}")));
        multiplier.with_backend(Backend::Scalar).unwrap().plan(long, short).unwrap().to_string()
    };
    for (setting, below, from, methods) in [
        ("schoolbook_max = 50", (50, 50), (51, 51), ["schoolbook", "Karatsuba"]),
        ("toom_from = 60", (59, 59), (60, 60), ["Karatsuba", "Toom"]),
        #[cfg(any(x86_vectors, neon_vectors))]
        ("fft_from = 120", (119, 119), (120, 120), ["Karatsuba", "FFT"]),
        #[cfg(any(x86_vectors, neon_vectors))]
        ("fft_from = 120\nsliced_fft_from = 40", (60_000, 39), (60_000, 40), ["Karatsuba", "FFT"]),
        #[cfg(any(x86_vectors, neon_vectors))]
        ("fft_max = 2000", (2000, 2000), (2001, 2001), ["FFT", "NTT"]),
        #[cfg(any(x86_vectors, neon_vectors))]
        ("long_fft_max = 90000", (90_000, 90_000), (90_001, 90_001), ["FFT", "NTT"]),
        ("ntt_from = 100", (99, 99), (100, 100), ["Karatsuba", "NTT"]),
        ("sliced_ntt_from = 40", (1 << 20, 39), (1 << 20, 40), ["Karatsuba", "NTT"]),
    ] {
        assert!(plan(setting, below.0, below.1).contains(methods[0]), "{setting}");
        assert!(plan(setting, from.0, from.1).contains(methods[1]), "{setting}");
    }
    assert_ne!(
        plan("tile_vectors = 1024", 1 << 20, 1 << 20),
        plan("tile_vectors = 8192", 1 << 20, 1 << 20)
    );
}

/// Release 0.2.0's `tune` wrote that value where the FFT won at every length.
#[test]
#[cfg(any(x86_vectors, neon_vectors))]
fn the_greatest_fft_max_sets_no_limit_of_its_own() {
    for backend in Backend::available() {
        let tuning = parse(&format!("[{backend}]\nfft_max = 65535"));
        let multiplier = Multiplier::new().with_backend(backend).unwrap().with_tuning(&tuning);
        let plan = multiplier.plan(200_000, 200_000).unwrap().to_string();
        assert!(plan.contains("FFT"), "{plan}");
    }
}

#[test]
fn a_named_back_end_outranks_the_tuning_in_either_order() {
    let (best, tuning) =
        (Multiplier::new().backend(), parse("avoid = avx512ifma, avx512, avx2, neon"));
    let tuned = || Multiplier::new().with_tuning(&tuning);
    assert_eq!(tuned().backend(), Backend::Scalar);
    assert_eq!(tuned().with_backend(best).unwrap().backend(), best);
    assert_eq!(Multiplier::new().with_backend(best).unwrap().with_tuning(&tuning).backend(), best);
    assert_eq!(tuned().with_tuning(&Tuning::default()).backend(), best);
}

#[test]
fn a_file_from_another_cpu_leaves_this_one_its_defaults() {
    let foreign = if cfg!(target_arch = "x86_64") { "neon" } else { "avx2" };
    let tuning = parse(&format!("avoid = {foreign}\n[{foreign}]\nntt_from = 4096"));
    assert_eq!(
        Multiplier::new().with_tuning(&tuning).plan(2000, 2000),
        Multiplier::new().plan(2000, 2000)
    );
}

#[test]
#[ignore = "`ci/built-in` builds it with a tuning"]
fn a_built_in_tuning_is_the_default() {
    let multiplier = Multiplier::new();
    let plan = multiplier.plan(100, 100).unwrap().to_string();
    assert!(plan.contains("on scalar") && plan.contains("NTT"), "{plan}");
    let mut square = [0; 200];
    latticemul::square(&mut square, &[u64::MAX; 100]);
    assert_eq!((square[0], square[100]), (1, u64::MAX - 1));
    // One given at run time lies over it.
    let plan = multiplier
        .with_tuning(&parse("[scalar]\nntt_from = 101"))
        .plan(100, 100)
        .unwrap()
        .to_string();
    assert!(plan.contains("on scalar") && plan.contains("Karatsuba"), "{plan}");
}
