//! Every long operation of a `Multiplier`, on operands that are cut from one number.

use latticemul::{Error, Multiplier, poly::Part};

/// It is given a number of at least 8,000 limbs, and as many decimal digits as that would have.
type Run = fn(&mut Multiplier, &[u64], &[u8]) -> Result<Vec<u64>, Error>;

pub struct Operation {
    pub name: &'static str,
    /// The most that its results and temporaries take, as a multiple of the number's size.
    pub uncounted: f64,
    pub run: Run,
}

/// The lower and the upper half.
fn halves(a: &[u64]) -> (&[u64], &[u64]) {
    a.split_at(a.len() / 2)
}

fn product(
    len: usize,
    write: impl FnOnce(&mut [u64]) -> Result<(), Error>,
) -> Result<Vec<u64>, Error> {
    let mut out = vec![0; len];
    write(&mut out).map(|()| out)
}

pub const OPERATIONS: &[Operation] = &[
    Operation {
        name: "mul",
        uncounted: 1.0,
        run: |m, a, _| product(a.len(), |out| m.mul(out, halves(a).0, halves(a).1)),
    },
    Operation {
        name: "square",
        uncounted: 1.0,
        run: |m, a, _| product(a.len(), |out| m.square(out, halves(a).0)),
    },
    Operation {
        name: "mul in slices",
        uncounted: 1.0,
        run: |m, a, _| product(a.len(), |out| m.mul(out, &a[400..], &a[..400])),
    },
    Operation {
        name: "mul by 20 limbs",
        uncounted: 1.0,
        run: |m, a, _| product(a.len(), |out| m.mul(out, &a[20..], &a[..20])),
    },
    Operation {
        name: "mul_u32",
        uncounted: 3.0,
        run: |m, a, _| {
            use bytemuck::{cast_slice, cast_slice_mut};
            product(a.len(), |out| {
                m.mul_u32(cast_slice_mut(out), cast_slice(halves(a).0), cast_slice(halves(a).1))
            })
        },
    },
    Operation {
        name: "mul_prepared",
        uncounted: 6.0,
        run: |m, a, _| {
            let prepared = m.prepare(halves(a).0, a.len() / 2)?;
            product(a.len(), |out| m.mul_prepared(out, &prepared, halves(a).1))
        },
    },
    Operation {
        name: "polynomials modulo 2^64",
        uncounted: 1.0,
        run: |m, a, _| {
            product(a.len() - 1, |out| {
                m.mul_part(out, halves(a).0, halves(a).1, 1 << 64, Part::Whole)
            })
        },
    },
    Operation { name: "div_rem", uncounted: 4.6, run: |m, a, _| Ok(m.div_rem(a, halves(a).1)?.0) },
    Operation {
        name: "div_rem by 100 limbs",
        uncounted: 2.1,
        run: |m, a, _| Ok(m.div_rem(a, &a[..100])?.0),
    },
    Operation {
        name: "div_rem by 20 limbs",
        uncounted: 2.1,
        run: |m, a, _| Ok(m.div_rem(a, &a[..20])?.0),
    },
    Operation { name: "sqrt_rem", uncounted: 3.3, run: |m, a, _| Ok(m.sqrt_rem(a)?.0) },
    Operation { name: "root_rem", uncounted: 5.6, run: |m, a, _| Ok(m.root_rem(a, 3)?.0) },
    Operation { name: "pow", uncounted: 2.1, run: |m, a, _| m.pow(&a[..a.len() / 21], 21) },
    Operation {
        name: "product",
        uncounted: 2.1,
        run: |m, a, _| m.product(&[&a[..9], &a[9..a.len() / 3], &a[a.len() / 3..]]),
    },
    Operation { name: "factorial", uncounted: 2.1, run: |m, a, _| m.factorial(3 * a.len() as u64) },
    Operation { name: "gcd", uncounted: 3.4, run: |m, a, _| m.gcd(halves(a).0, halves(a).1) },
    Operation {
        name: "extended_gcd",
        uncounted: 6.2,
        run: |m, a, _| Ok(m.extended_gcd(halves(a).0, halves(a).1)?.a_cofactor),
    },
    Operation {
        name: "inverse_mod",
        uncounted: 4.5,
        run: |m, a, _| {
            Ok(m.inverse_mod(halves(a).0, &[&[1], halves(a).1].concat())?.unwrap_or_default())
        },
    },
    Operation {
        name: "pow_mod",
        uncounted: 2.1,
        run: |m, a, _| m.pow_mod(&a[..a.len() / 8], &[0xFFFF_FFFF], &a[a.len() / 8 * 7..]),
    },
    Operation {
        name: "pow_mod of 8 limbs",
        uncounted: 0.1,
        run: |m, a, _| m.pow_mod(&a[..8], &a[..a.len() / 64], &a[8..16]),
    },
    Operation {
        name: "a kept modulus",
        uncounted: 6.0,
        run: |m, a, _| {
            let modulus = m.modulus(&a[a.len() / 8 * 7..])?;
            let mut x = m.residue(a, &modulus)?;
            m.raise_residue(&mut x, &[0xFFFF])?;
            m.residue_to_limbs(&x)
        },
    },
    Operation {
        name: "kronecker",
        uncounted: 3.9,
        run: |m, a, _| {
            Ok(vec![m.kronecker(&[&[1], halves(a).0].concat(), false, halves(a).1, false)? as u64])
        },
    },
    Operation {
        name: "fibonacci",
        uncounted: 2.6,
        run: |m, a, _| m.fibonacci(92 * a.len() as u64),
    },
    Operation {
        name: "binomial",
        uncounted: 3.7,
        run: |m, a, _| m.binomial(&[64 * a.len() as u64], 32 * a.len() as u64),
    },
    Operation {
        name: "primorial",
        uncounted: 3.0,
        run: |m, a, _| m.primorial(44 * a.len() as u64),
    },
    Operation { name: "next_prime", uncounted: 1.0, run: |m, a, _| m.next_prime(&a[..12]) },
    Operation {
        name: "to_radix",
        uncounted: 7.5,
        run: |m, a, _| Ok(m.to_radix(a, 10)?.bytes().step_by(1000).map(u64::from).collect()),
    },
    Operation { name: "from_radix", uncounted: 3.1, run: |m, _, text| m.from_radix(text, 10) },
];

/// A number of `len` limbs, and text for [`Operation::run`].
pub fn operands(len: usize) -> (Vec<u64>, Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(1);
    ((0..len).map(|_| rng.u64(..)).collect(), (0..19 * len).map(|_| rng.u8(b'0'..=b'9')).collect())
}
