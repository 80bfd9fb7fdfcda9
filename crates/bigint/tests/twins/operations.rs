// The operations of the crate that is named `big` where this file is included.

use super::{Case, Cost::*, Visitor};
use big::{BigInt, BigUint, Sign, ToBigInt, ToBigUint};
use num_integer::{ExtendedGcd, Integer, Roots};
use num_traits::{
    CheckedAdd, CheckedDiv, CheckedEuclid, CheckedMul, CheckedSub, Euclid, FromBytes, FromPrimitive, Num, One, Pow,
    Signed, ToBytes, ToPrimitive, Zero,
};

/// Three numbers of one type, and the first as text.
pub struct Three<T> {
    pub a: T,
    pub b: T,
    pub c: T,
    /// `a b + c`, whose quotient by `b` is as long as `a`.
    pub wide: T,
    pub a_again: T,
    pub decimal: String,
    pub text: String,
}

pub struct Operands {
    pub unsigned: Three<BigUint>,
    pub signed: Three<BigInt>,
    pub sign: Sign,
    pub words: Vec<u32>,
    pub bytes: Vec<u8>,
    pub digits: Vec<u8>,
    pub primitive: u128,
    pub count: u32,
    pub radix: u32,
    pub text_radix: u32,
}

impl Operands {
    pub fn new(case: &Case) -> Self {
        let words = case.limbs.each_ref().map(|limbs| {
            limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect::<Vec<_>>()
        });
        let signs = case.is_negative.map(|is_negative| if is_negative { Sign::Minus } else { Sign::Plus });
        let text_radix = 2 + (case.radix - 2) % 35;
        macro_rules! three {
            ($numbers:expr) => {{
                let [a, b, c] = $numbers;
                let (decimal, text) = (a.to_string(), a.to_str_radix(text_radix));
                Three { wide: &a * &b + &c, a_again: a.clone(), decimal, text, a, b, c }
            }};
        }
        let unsigned = three!(words.each_ref().map(|words| BigUint::from_slice(words)));
        Self {
            signed: three!([0, 1, 2].map(|index| BigInt::from_slice(signs[index], &words[index]))),
            sign: if case.count % 16 == 1 { Sign::NoSign } else { signs[0] },
            words: words[0][..words[0].len().saturating_sub(case.count as usize % 2)].to_vec(),
            bytes: words[0].iter().flat_map(|word| word.to_le_bytes()).skip(case.count as usize % 8).collect(),
            digits: unsigned.a.to_radix_le(case.radix),
            unsigned,
            primitive: case.primitive,
            count: case.count,
            radix: case.radix,
            text_radix,
        }
    }
}

/// Shows `$visitor` each expression, under its own text as its name. An expression sees the operands as `$all`, and the
/// numbers of the field `$field` by the names in brackets.
macro_rules! show {
    ($visitor:ident, $field:ident, $all:ident [$($name:ident)*]; $($cost:ident: $($result:expr),+;)+) => {
        show!(@each $visitor, $field, $all, {$($name),*}; $($($cost $result),+),+);
    };
    (@each $visitor:ident, $field:ident, $all:ident, $names:tt; $($cost:ident $result:expr),+) => {$(
        $visitor.visit(concat!(stringify!($field), ": ", stringify!($result)), $cost, |$all: &Operands| {
            show!(@bind $names $all.$field);
            $result
        });
    )+};
    (@bind {$($name:ident),*} $three:expr) => {
        $(#[allow(unused_variables)] let $name = &$three.$name;)*
    };
}

/// A copy that the compiler must really make, whatever becomes of it.
#[inline(always)]
fn owned<T: Clone>(value: &T) -> T {
    let mut copy = value.clone();
    std::hint::black_box(&mut copy);
    copy
}

/// A copy of `value` after `change`.
fn after<T: Clone>(value: &T, change: impl FnOnce(&mut T)) -> T {
    let mut copy = owned(value);
    change(&mut copy);
    copy
}

fn parts(found: ExtendedGcd<BigInt>) -> [BigInt; 3] {
    [found.gcd, found.x, found.y]
}

/// Takes digits from both ends and from the middle, as the bits of `steps` say.
fn walk<I: ExactSizeIterator + DoubleEndedIterator>(mut digits: I, steps: u128) -> Vec<(usize, Option<I::Item>)> {
    let mut step = |place: u32| match steps >> (2 * place) & 3 {
        0 => (digits.len(), digits.next()),
        1 => (digits.size_hint().0, digits.next_back()),
        2 => (digits.len(), digits.nth(1)),
        _ => (digits.len(), digits.nth_back(1)),
    };
    let mut seen: Vec<_> = (0..(steps >> 8) as u32 % 5).map(&mut step).collect();
    // num-bigint's `last` can return a digit after all are taken. Ours does not.
    seen.push((digits.len(), if digits.len() > 0 { digits.last() } else { digits.next() }));
    seen
}

/// Each form of an operator between two big integers.
macro_rules! big_forms {
    ($v:ident, $field:ident, $cost:ident, $left:ident $op:tt $assign:tt) => {
        show!($v, $field, o [$left b]; $cost:
            $left $op b, owned($left) $op b, $left $op owned(b), owned($left) $op owned(b),
            after($left, |x| *x $assign b), after($left, |x| *x $assign owned(b));
        );
    };
}

/// The operators and conversions between a big integer and each of these primitive types.
macro_rules! primitive_forms {
    ($v:ident, $field:ident, $($p:ident)*) => {$(
        primitive_forms!(@operator $v, $field, $p, + +=, - -=, * *=, / /=, % %=);
    )*};
    (@operator $v:ident, $field:ident, $p:ident, $($op:tt $assign:tt),*) => {$(
        show!($v, $field, o [a]; Linear:
            a $op o.primitive as $p, owned(a) $op &(o.primitive as $p), after(a, |x| *x $assign o.primitive as $p),
            (o.primitive as $p) $op a, &(o.primitive as $p) $op owned(a);
        );
    )*};
}

macro_rules! for_every_primitive {
    ($v:ident, $field:ident, $big:ident, $($p:ident $to:ident $from:ident)*) => {$(
        show!($v, $field, o [a]; Linear:
            a << o.count as $p, owned(a) << &(o.count as $p), a >> o.count as $p, owned(a) >> &(o.count as $p),
            a >> o.primitive as $p,
            a.$to(), $p::try_from(a).ok(), $p::try_from(owned(a)).map_err(|error| error.into_original()),
            $big::$from(o.primitive as $p), $big::try_from(o.primitive as $p).ok();
        );
    )*};
}

/// What both types have.
macro_rules! shared {
    ($v:ident, $field:ident, $big:ident) => {
        big_forms!($v, $field, Linear, a + +=);
        big_forms!($v, $field, Linear, a - -=);
        big_forms!($v, $field, Linear, a & &=);
        big_forms!($v, $field, Linear, a | |=);
        big_forms!($v, $field, Linear, a ^ ^=);
        big_forms!($v, $field, Product, a * *=);
        big_forms!($v, $field, Product, a / /=);
        big_forms!($v, $field, Product, a % %=);
        primitive_forms!($v, $field, u8 u16 u32 u64 u128 usize);
        for_every_primitive!($v, $field, $big,
            u8 to_u8 from_u8 u16 to_u16 from_u16 u32 to_u32 from_u32 u64 to_u64 from_u64 u128 to_u128 from_u128
            i8 to_i8 from_i8 i16 to_i16 from_i16 i32 to_i32 from_i32 i64 to_i64 from_i64 i128 to_i128 from_i128
            usize to_usize from_usize isize to_isize from_isize
        );
        show!($v, $field, o [a b c wide a_again decimal text];
            Linear:
                owned(a), after(a, |x| x.clone_from(b)), a == b, a == a_again, a.cmp(b), a.cmp(a_again), a < b,
                a - a_again, a.is_zero(), a.is_one(), after(a, Zero::set_zero), after(a, One::set_one),
                $big::default(), [&$big::ZERO, &$big::ONE] as [&'static $big; 2], [$big::ZERO, $big::ONE, $big::new_const(o.primitive as _)],
                $big::from(o.count % 2 == 0), after(a, Integer::inc), after(a, Integer::dec), a.is_even(), a.is_odd(),
                CheckedAdd::checked_add(a, b), CheckedSub::checked_sub(a, b), [a, b, c].into_iter().sum::<$big>(),
                a.bits(), a.trailing_zeros(), a.bit(o.count.into()), a.bit(o.primitive as u64),
                after(a, |x| x.set_bit(o.count.into(), true)), after(a, |x| x.set_bit(o.count.into(), false)),
                after(a, |x| *x <<= o.count), after(a, |x| *x >>= &o.count),
                after(a, |x| { *x >>= o.count; *x <<= o.count }),
                a.to_f32().map(f32::to_bits), a.to_f64().map(f64::to_bits),
                $big::from_f64(f64::from_bits(o.primitive as u64)), $big::from_f32(f32::from_bits(o.primitive as u32)),
                $big::from_f64(o.primitive as i64 as f64 / 4.0), ToBigInt::to_bigint(a), ToBigUint::to_biguint(a),
                a.to_u32_digits(), a.to_u64_digits(), a.iter_u32_digits().fold(0, u32::wrapping_add),
                a.iter_u64_digits().fold(0, u64::wrapping_add), a.iter_u32_digits().count(),
                walk(a.iter_u32_digits(), o.primitive), walk(a.iter_u64_digits(), o.primitive),
                a.to_bytes_le(), a.to_bytes_be(), a.to_le_bytes(), a.to_be_bytes(),
                $big::from_le_bytes(&o.bytes), $big::from_be_bytes(&o.bytes),
                format!("{a:x}"), format!("{a:#X}"), format!("{a:+#o}"), format!("{a:#070b}"), format!("{a:*^+#50x}");
            Product:
                a * a, a * a_again, CheckedMul::checked_mul(a, b), [a, b, c].into_iter().product::<$big>(),
                after(a, |x| for _ in 0..3 { *x *= b; *x %= c }),
                wide / b, wide % b, after(wide, |x| *x /= b), after(wide, |x| *x %= b), wide.div_rem(b),
                CheckedDiv::checked_div(a, b), a.div_rem(b), a.div_floor(b), a.mod_floor(b), a.div_mod_floor(b),
                Integer::div_ceil(a, b), a.is_multiple_of(b), (wide - c).is_multiple_of(b), a.next_multiple_of(b),
                a.prev_multiple_of(b), a.div_euclid(b), a.rem_euclid(b), a.div_rem_euclid(b),
                a.checked_div_euclid(b), a.checked_rem_euclid(b), a.checked_div_rem_euclid(b),
                a.to_string(), a.to_str_radix(o.text_radix), a.to_radix_le(o.radix), a.to_radix_be(o.radix),
                decimal.parse::<$big>().ok(), $big::from_str_radix(text, o.text_radix).ok();
            Quadratic:
                $big::parse_bytes(text.as_bytes(), o.text_radix), $big::parse_bytes(text.as_bytes(), o.radix),
                a.to_str_radix(o.radix), format!("{a:?} {a:+} {a:<45}|{a:045} {a:#x?} {a:.2} {a:>+9}"),
                a.gcd(b), (a * c).gcd(&(b * c)), a.lcm(b), a.gcd_lcm(b), a.modinv(b),
                a.sqrt(), a.cbrt(), a.nth_root(o.count % 8), Roots::sqrt(wide), Roots::cbrt(wide),
                $big::pow(a, 0), $big::pow(a, 1), $big::pow(a, 2), $big::pow(a, 3), $big::pow(a, o.count % 12),
                Pow::pow(owned(a), o.count as u8 % 4), Pow::pow(a, &(o.count as u128 % 4)),
                Pow::pow(a, BigUint::from(o.count % 4)), Pow::pow(a % 2u8, &o.unsigned.b),
                Pow::pow($big::from(o.radix), o.count as usize), Pow::pow($big::from(10u8), o.count as u16 % 40),
                a.modpow(&$big::from(o.count), c);
            Cubic:
                a.modpow(b, c), a.modpow(b, &(c | $big::ONE)), Roots::nth_root(a, o.count);
        );
    };
}

#[allow(clippy::op_ref, clippy::unnecessary_cast, clippy::unnecessary_fallible_conversions, reason = "every form is tried")]
pub fn each_operation(v: &mut impl Visitor<Operands>) {
    shared!(v, unsigned, BigUint);
    shared!(v, signed, BigInt);
    primitive_forms!(v, signed, i8 i16 i32 i64 i128 isize);
    macro_rules! of_primitives {
        ($($p:ident)*) => {$(
            show!(v, unsigned, o [a]; Linear:
                after(&(o.primitive as $p), |x| *x %= a), after(&(o.primitive as $p), |x| *x %= owned(a)),
                (o.primitive as $p).to_biguint(), (o.primitive as $p).to_bigint();
            );
        )*};
    }
    of_primitives!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
    show!(v, unsigned, o [a];
        Linear:
            a.count_ones(), a.trailing_ones(), BigUint::new(o.words.clone()), BigUint::from_slice(&o.words),
            after(a, |x| x.assign_from_slice(&o.words)), BigUint::from_bytes_le(&o.bytes),
            BigUint::from_bytes_be(&o.bytes), BigInt::from(owned(a)), BigInt::from_biguint(o.sign, owned(a)),
            (o.primitive as f64).to_biguint(), (-(o.primitive as f32)).to_bigint();
        Product:
            BigUint::from_radix_le(&o.digits, o.radix), BigUint::from_radix_be(&o.digits, o.radix);
        Quadratic:
            BigUint::from_radix_le(&o.bytes, o.radix), BigUint::from_radix_be(&o.digits, o.count);
    );
    show!(v, signed, o [a b c];
        Linear:
            -a, -owned(a), !a, !owned(a), a.abs(), a.abs_sub(b), a.signum(), a.is_positive(), a.is_negative(),
            a.sign(), a.magnitude().bits(), owned(a).into_parts(), a.to_biguint(), owned(a).into_biguint(),
            BigUint::try_from(a).ok(), BigUint::try_from(owned(a)).map_err(|error| error.into_original()),
            a.checked_add(b), a.checked_sub(b), (-o.sign, o.sign * b.sign(), o.sign.cmp(&b.sign()), o.sign as u8),
            &BigInt::NEG_ONE as &'static BigInt, BigInt::new(o.sign, o.words.clone()), BigInt::from_slice(o.sign, &o.words),
            after(a, |x| x.assign_from_slice(o.sign, &o.words)), BigInt::from_bytes_le(o.sign, &o.bytes),
            BigInt::from_bytes_be(o.sign, &o.bytes), BigInt::from_signed_bytes_le(&o.bytes),
            BigInt::from_signed_bytes_be(&o.bytes), a.to_signed_bytes_le(), a.to_signed_bytes_be();
        Product:
            a.checked_mul(b), a.checked_div(b);
        Quadratic:
            BigInt::from_radix_le(o.sign, &o.digits, o.radix), BigInt::from_radix_be(o.sign, &o.digits, o.radix),
            parts(a.extended_gcd(b)), parts((a * c).extended_gcd(&(b * c))),
            { let (found, lcm) = a.extended_gcd_lcm(b); (parts(found), lcm) };
    );
}
