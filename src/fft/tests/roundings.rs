//! The real transform, on lanes that count roundings in place of holding numbers. The greatest count must be the `E` of
//! `bound.rs`, so that neither can change without the other.
//!
//! A count is in quarters of `u`. A sum has the greater count of its terms, a product has that of its factors together, and
//! each operation then adds one rounding. A twiddle starts with its own error. The lanes fuse their multiply-adds.

use crate::base::backend::Backend;
use crate::fft::bound::{MAX_TERMS, quadrupled_error};
use crate::fft::subtree::quarters;
use crate::fft::{Complex, Convolver, LastPass, MAX_LAYERS, MIN_LAYERS, Second, Source};
use crate::ntt::Terms;
use crate::runtime::tables::FFT_TWIDDLES;
use crate::runtime::{observer::Watch, workers::Workers};
use crate::simd::{ByteRanges, Reals, SPAN_BYTES, Words};
use bytemuck::{Pod, cast_slice};
use core::array::from_fn;
use std::{collections::HashSet, sync::LazyLock, vec};

const ROUNDING: u64 = 4;
const SIGN: u64 = 1 << 63;
/// Below this, a lane without its sign is a count. A twiddle's bits are either zero or far greater.
const COUNTS: u64 = 1 << 16;

static STORED: LazyLock<HashSet<u64>> = LazyLock::new(|| {
    FFT_TWIDDLES.as_flattened().as_flattened().iter().map(|part| part.abs().to_bits()).collect()
});

#[derive(Clone, Copy)]
struct Counting<const LANES: usize>;

/// The methods that the transform does not call.
macro_rules! unused {
    ($($name:ident($($type:ty),*) $(-> $result:ty)?;)*) => {
        $(fn $name(self, $(_: $type),*) $(-> $result)? { unreachable!("a rounding would go uncounted") })*
    };
}

impl<const LANES: usize> Words for Counting<LANES>
where
    [u64; LANES]: Pod,
{
    type Vector = [u64; LANES];
    type Shuffle = ();

    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    fn splat(self, word: u64) -> Self::Vector {
        let twiddle_error = || if STORED.contains(&(word & !SIGN)) { 3 } else { 6 };
        [if word & !SIGN < COUNTS { word } else { twiddle_error() }; LANES]
    }

    fn xor(self, a: Self::Vector, signs: Self::Vector) -> Self::Vector {
        assert!(signs == [SIGN; LANES]);
        a
    }

    fn slide(self, below: Self::Vector, a: Self::Vector, count: usize) -> Self::Vector {
        from_fn(|k| if k < count { below[LANES - count + k] } else { a[k - count] })
    }

    unused! {
        add(Self::Vector, Self::Vector) -> Self::Vector;
        sub(Self::Vector, Self::Vector) -> Self::Vector;
        and(Self::Vector, Self::Vector) -> Self::Vector;
        or(Self::Vector, Self::Vector) -> Self::Vector;
        shl(Self::Vector, Self::Vector) -> Self::Vector;
        shr(Self::Vector, Self::Vector) -> Self::Vector;
        is_zero(Self::Vector) -> bool;
        unzip(Self::Vector, Self::Vector) -> [Self::Vector; 2];
        zip(Self::Vector, Self::Vector) -> [Self::Vector; 2];
        spread(&[u8], Self::Vector) -> Self::Vector;
        spread_shuffle(&ByteRanges) -> Self::Vector;
        gather(&[u8; SPAN_BYTES], &()) -> [Self::Vector; 2];
        gather_shuffle(&ByteRanges);
        scatter(&mut [u8; SPAN_BYTES], [Self::Vector; 2], &());
        scatter_shuffle(&ByteRanges);
    }
}

impl<const LANES: usize> Reals for Counting<LANES>
where
    [u64; LANES]: Pod,
{
    fn fadd(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        from_fn(|k| (a[k] & !SIGN).max(b[k] & !SIGN) + ROUNDING)
    }

    fn fsub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.fadd(a, b)
    }

    fn fmul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.plus_product([0; LANES], a, b)
    }

    fn plus_product(self, c: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.fadd(c, from_fn(|k| (a[k] & !SIGN) + (b[k] & !SIGN)))
    }

    fn minus_product(self, c: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.plus_product(c, a, b)
    }
}

/// Digits that fill any polynomial. They are exact, so each count is zero.
struct Exact;

impl<R: Reals> Source<R> for Exact {
    fn vectors(&self) -> usize {
        usize::MAX
    }

    fn stretch(&self, _: usize, _: usize) -> impl Copy + Fn(usize) -> R::Vector {
        |_| bytemuck::Zeroable::zeroed()
    }
}

/// `4E` as the lanes count it, with the 1 that covers products of errors.
fn counted<R: Reals>(last: LastPass<R>) -> u64 {
    last.convolver.pass::<true>(quarters(last.data), 0);
    cast_slice::<_, u64>(last.data).iter().max().unwrap() + 1
}

/// Counts a square, and with `every_way` also each other way to the leaves.
fn check<R: Reals>(isa: R, backend: Backend, layers: u32, every_way: bool) {
    let convolver = Convolver { isa, workers: Workers::ONE, watch: &Watch::default() };
    let polynomial = || vec![[isa.splat(0); 2]; 1 << layers];
    let check_product = |second: Second<R, Exact>| {
        let found = counted(convolver.convolve(&mut polynomial(), &Exact, second).unwrap());
        assert_eq!(found, quadrupled_error(layers, backend, 1), "{backend}, {layers} layers");
    };
    check_product(Second::Same);
    if !every_way {
        return;
    }
    let mut other: std::vec::Vec<Complex<R>> = polynomial();
    for quarters in [1, 2, 4] {
        check_product(Second::Fresh(&Exact, [&mut other[..quarters << (layers - 2)], &mut []]));
    }
    check_product(Second::Fresh(&Exact, other.split_at_mut(1 << (layers - 2)).into()));
    let (row, rest) = other.split_at_mut(1 << (layers - 4));
    check_product(Second::Fresh(&Exact, [row, &mut rest[..3 << (layers - 4)]]));
    convolver.prepare(&mut other, &Exact).unwrap();
    check_product(Second::Prepared(&other));
    for terms in [2, MAX_TERMS] {
        let spectra = &vec![[cast_slice(&other); 2]; terms as usize];
        let found = counted(convolver.sum(&mut polynomial(), Terms { spectra, start: 0 }).unwrap());
        assert_eq!(found, quadrupled_error(layers, backend, terms), "{backend}, {layers} layers");
    }
}

#[test]
fn the_bound_counts_every_rounding() {
    for layers in MIN_LAYERS..=16 {
        check(Counting::<4>, Backend::Avx2, layers, layers <= 12 || layers == 15);
        check(Counting::<8>, Backend::Avx512, layers, layers <= 12);
    }
}

#[test]
fn huge_transforms_meet_no_other_rounding() {
    for layers in 17..=MAX_LAYERS {
        check(Counting::<4>, Backend::Avx2, layers, false);
        check(Counting::<8>, Backend::Avx512, layers, false);
    }
}
