//! Each operation as a pair of contenders: ours, and then GMP's. With no multiplier, ours is the free
//! function.

use latticemul::{Multiplier, arith};
use latticemul_peers::timing::{Entry, entry};
use rug::{Complete, Integer, integer::Order, ops::Pow};

type Ours<'a> = Option<&'a mut Multiplier>;

/// A contender that drops each result of `work` when it has the next.
pub fn contender<'a, T: Default + 'a>(
    mut work: impl FnMut() -> T + 'a,
    read: fn(&T) -> Vec<u64>,
) -> Entry<'a> {
    entry(T::default(), move |result| *result = work(), read)
}

/// Calls `$name` on the multiplier if there is one, and otherwise in `arith`.
macro_rules! call {
    ($ours:ident.$name:ident $arguments:tt) => {
        match &mut $ours {
            Some(multiplier) => multiplier.$name $arguments.unwrap(),
            None => arith::$name $arguments.unwrap(),
        }
    };
}

fn integer(limbs: &[u64]) -> Integer {
    Integer::from_digits(limbs, Order::Lsf)
}

fn limbs(integer: &Integer) -> Vec<u64> {
    integer.as_limbs().to_vec()
}

fn both_vectors((x, y): &(Vec<u64>, Vec<u64>)) -> Vec<u64> {
    [&x[..], y].concat()
}

fn both_integers((x, y): &(Integer, Integer)) -> Vec<u64> {
    [x.as_limbs(), y.as_limbs()].concat()
}

pub fn div_rem<'a>(mut ours: Ours<'a>, a: &[u64], b: &[u64]) -> [Entry<'a>; 2] {
    let [x, y] = [a, b].map(integer);
    let [a, b] = [a, b].map(<[u64]>::to_vec);
    [
        contender(move || call!(ours.div_rem(&a, &b)), both_vectors),
        contender(move || x.div_rem_ref(&y).complete(), both_integers),
    ]
}

pub fn sqrt_rem<'a>(mut ours: Ours<'a>, a: &[u64]) -> [Entry<'a>; 2] {
    let x = integer(a);
    let a = a.to_vec();
    [
        contender(move || call!(ours.sqrt_rem(&a)), both_vectors),
        contender(move || x.sqrt_rem_ref().complete(), both_integers),
    ]
}

pub fn pow<'a>(mut ours: Ours<'a>, base: &[u64], exponent: u32) -> [Entry<'a>; 2] {
    let x = integer(base);
    let base = base.to_vec();
    [
        contender(move || call!(ours.pow(&base, exponent.into())), Vec::clone),
        contender(move || (&x).pow(exponent).complete(), limbs),
    ]
}

pub fn to_radix<'a>(mut ours: Ours<'a>, a: &[u64], radix: u32) -> [Entry<'a>; 2] {
    let x = integer(a);
    let a = a.to_vec();
    let bytes: fn(&String) -> Vec<u64> = |text| text.bytes().map(u64::from).collect();
    [
        contender(move || call!(ours.to_radix(&a, radix)), bytes),
        contender(move || x.to_string_radix(radix as i32), bytes),
    ]
}

pub fn from_radix<'a>(mut ours: Ours<'a>, text: &str, radix: u32) -> [Entry<'a>; 2] {
    // rug has a parser of its own in front of GMP's, so GMP is called directly.
    let c_text = std::ffi::CString::new(text).unwrap();
    let gmp = move || {
        let mut x = Integer::new();
        // SAFETY: `x` is initialised, and the string ends in NUL.
        let status = unsafe {
            gmp_mpfr_sys::gmp::mpz_set_str(x.as_raw_mut(), c_text.as_ptr(), radix as i32)
        };
        assert_eq!(status, 0);
        x
    };
    let text = text.to_owned();
    [contender(move || call!(ours.from_radix(&text, radix)), Vec::clone), contender(gmp, limbs)]
}

pub fn gcd<'a>(mut ours: Ours<'a>, a: &[u64], b: &[u64]) -> [Entry<'a>; 2] {
    let [x, y] = [a, b].map(integer);
    let [a, b] = [a, b].map(<[u64]>::to_vec);
    [
        contender(move || call!(ours.gcd(&a, &b)), Vec::clone),
        contender(move || x.gcd_ref(&y).complete(), limbs),
    ]
}

pub fn extended_gcd<'a>(mut ours: Ours<'a>, a: &[u64], b: &[u64]) -> [Entry<'a>; 2] {
    let [x, y] = [a, b].map(integer);
    let [a, b] = [a, b].map(<[u64]>::to_vec);
    [
        contender(
            move || call!(ours.extended_gcd(&a, &b)),
            |found| [&found.gcd[..], &found.a_cofactor, &found.b_cofactor].concat(),
        ),
        contender(
            move || <(Integer, Integer, Integer)>::from(x.extended_gcd_ref(&y)),
            |(gcd, s, t)| [gcd.as_limbs(), s.as_limbs(), t.as_limbs()].concat(),
        ),
    ]
}

pub fn pow_mod<'a>(mut ours: Ours<'a>, operands: [&[u64]; 3]) -> [Entry<'a>; 2] {
    let [x, e, m] = operands.map(integer);
    let [base, exponent, modulus] = operands.map(<[u64]>::to_vec);
    [
        contender(move || call!(ours.pow_mod(&base, &exponent, &modulus)), Vec::clone),
        contender(move || x.pow_mod_ref(&e, &m).unwrap().complete(), limbs),
    ]
}

pub fn root_rem<'a>(mut ours: Ours<'a>, a: &[u64], degree: u32) -> [Entry<'a>; 2] {
    let x = integer(a);
    let a = a.to_vec();
    [
        contender(move || call!(ours.root_rem(&a, degree)), both_vectors),
        contender(move || x.root_rem_ref(degree).complete(), both_integers),
    ]
}

pub fn factorial(mut ours: Ours<'_>, n: u32) -> [Entry<'_>; 2] {
    [
        contender(move || call!(ours.factorial(n.into())), Vec::clone),
        contender(move || Integer::factorial(n).complete(), limbs),
    ]
}
