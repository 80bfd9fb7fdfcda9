//! Serialised data, seeded generators and test values are the same as num-bigint's.

use latticemul_bigint as ours;
use num_bigint as real_05;
use num_bigint_04 as real;
use std::panic::catch_unwind;

/// Evaluates `$body` with `$big` as the stand-in and as the crate `$real`, and compares the two.
macro_rules! assert_same {
    ($real:ident as $big:ident, $body:block) => {
        assert_eq!(
            {
                use ours as $big;
                $body
            },
            {
                use $real as $big;
                $body
            }
        )
    };
}

/// Lengths in bits on both sides of each byte, digit and limb, and of the heap.
fn bit_lengths() -> impl Iterator<Item = u64> {
    (0..200).chain([1000, 4096])
}

#[test]
fn serialised_data_is_the_same_both_ways() {
    for bits in bit_lengths() {
        for factor in [-3, -1, 0, 1, 5] {
            assert_same!(real as big, {
                let signed = big::BigInt::from(factor) << bits;
                let value = (signed.sign(), signed.magnitude().clone(), signed);
                let (json, packed) = (
                    serde_json::to_string(&value).unwrap(),
                    postcard::to_allocvec(&value).unwrap(),
                );
                // Each crate reads back what it wrote, and both wrote the same.
                assert_eq!(value, serde_json::from_str(&json).unwrap());
                assert_eq!(value, postcard::from_bytes(&packed).unwrap());
                (json, packed)
            });
        }
    }
}

#[test]
fn unusual_data_is_read_or_refused_alike() {
    let texts = [
        "[0,[7]]",
        "[1,[]]",
        "[-1,[0,0,0,0,0,0,0]]",
        "[1,[1,0,0,0,0,0]]",
        "[1,[0,0,0,0,1]]",
        "[2,[1]]",
        "[1,5]",
        "[1]",
        "[1,[4294967296]]",
        "[1,[1,2,3,4,5,-6]]",
        "[1,[1],1]",
        "\"12\"",
    ];
    for text in texts {
        assert_same!(real as big, { format!("{:?}", serde_json::from_str::<big::BigInt>(text)) });
    }
    // This claims 2^56 digits, and has six.
    let packed = [0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 1, 1, 2, 3, 4, 5, 6];
    assert_same!(real as big, { postcard::from_bytes::<big::BigUint>(&packed).unwrap_err() });
}

/// A generator that notes each request, since a real one may serve different requests from different bits.
struct Noting {
    rng: fastrand::Rng,
    requests: Vec<Option<usize>>,
}

impl Noting {
    fn new(seed: u64) -> Self {
        Self { rng: fastrand::Rng::with_seed(seed), requests: Vec::new() }
    }

    fn word(&mut self) -> u32 {
        self.requests.push(None);
        self.rng.u32(..)
    }

    fn bytes(&mut self, bytes: &mut [u8]) {
        self.requests.push(Some(bytes.len()));
        self.rng.fill(bytes);
    }
}

macro_rules! generator {
    ($rng:path $(, $more:item)?) => {
        impl $rng for Noting {
            fn next_u32(&mut self) -> u32 {
                self.word()
            }

            fn next_u64(&mut self) -> u64 {
                unreachable!("neither crate asks for one")
            }

            fn fill_bytes(&mut self, bytes: &mut [u8]) {
                self.bytes(bytes);
            }

            $($more)?
        }
    };
}
generator!(rand_0_9::RngCore);
generator!(
    rand::RngCore,
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), rand::Error> {
        self.bytes(bytes);
        Ok(())
    }
);

impl rand_0_10::TryRng for Noting {
    type Error = std::convert::Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        Ok(self.word())
    }

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        unreachable!("neither crate asks for one")
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.bytes(bytes);
        Ok(())
    }
}

/// A test of every way to draw a number with one version of rand.
macro_rules! draws {
    ($test:ident, $real:ident, $extension:ident, $rand:ident::$distributions:ident, $extra:path, $range:ident, $sampler:expr) => {
        #[test]
        #[allow(
            deprecated,
            reason = "the older names are in every version, and forward to the newer"
        )]
        fn $test() {
            use $extra as _;
            use $rand::$distributions::{Distribution, Uniform};
            for (bits, seed) in bit_lengths().chain([0, 1, 2].repeat(20)).zip(0..) {
                assert_same!($real as big, {
                    use big::{BigInt, BigUint, RandomBits, $extension};
                    let rng = &mut Noting::new(seed);
                    let size = rng.gen_biguint(bits) + 1u8;
                    let (low, high) = (-BigInt::from(size.clone()), BigInt::from(&size * 3u8));
                    let uniform = $sampler(Uniform::new(&low, &high));
                    let unsigned: [BigUint; 7] = [
                        rng.gen_biguint_below(&size),
                        rng.gen_biguint_range(&BigUint::ZERO, &size),
                        rng.gen_biguint_range(&size, high.magnitude()),
                        RandomBits::new(bits).sample(rng),
                        $sampler(Uniform::new_inclusive(&size, &size)).sample(rng),
                        rng.$range(BigUint::ZERO..size.clone()),
                        rng.$range(BigUint::ONE..=size.clone()),
                    ];
                    let signed: [BigInt; 8] = [
                        rng.gen_bigint(bits),
                        rng.gen_bigint_range(&low, &high),
                        rng.gen_bigint_range(&low, &BigInt::ZERO),
                        rng.gen_bigint_range(&BigInt::ZERO, &high),
                        RandomBits::new(bits).sample(rng),
                        uniform.sample(rng),
                        rng.$range(low.clone()..high.clone()),
                        rng.$range(low.clone()..=high.clone()),
                    ];
                    let refusals = [
                        catch_unwind(|| Noting::new(0).gen_biguint_below(&BigUint::ZERO)).is_err(),
                        catch_unwind(|| Noting::new(0).gen_biguint_range(&size, &size)).is_err(),
                        catch_unwind(|| Noting::new(0).gen_bigint_range(&high, &low)).is_err(),
                        catch_unwind(|| $sampler(Uniform::new(&size, &size))).is_err(),
                        catch_unwind(|| $sampler(Uniform::new_inclusive(&high, &low))).is_err(),
                    ];
                    format!("{unsigned:?} {signed:?} {uniform:?} {refusals:?} {:?}", rng.requests)
                });
            }
        }
    };
}
draws!(
    rand_0_8_draws_the_same,
    real,
    RandBigInt,
    rand::distributions,
    rand::Rng,
    gen_range,
    std::convert::identity
);
draws!(
    rand_0_9_draws_the_same,
    real_05,
    BigRng09,
    rand_0_9::distr,
    rand_0_9::Rng,
    random_range,
    Result::unwrap
);
draws!(
    rand_0_10_draws_the_same,
    real_05,
    BigRng010,
    rand_0_10::distr,
    rand_0_10::RngExt,
    random_range,
    Result::unwrap
);

#[test]
fn quickcheck_makes_and_shrinks_the_same() {
    use quickcheck::{Arbitrary, Gen};
    for seed in 0..50 {
        assert_same!(real as big, {
            let (unsigned, signed) =
                <(big::BigUint, big::BigInt)>::arbitrary(&mut Gen::from_size_and_seed(5, seed));
            format!(
                "{unsigned} {signed} {:?}",
                (unsigned.shrink().collect::<Vec<_>>(), signed.shrink().collect::<Vec<_>>())
            )
        });
    }
}

#[test]
fn arbitrary_reads_the_same() {
    use arbitrary::{Arbitrary, Unstructured};
    for len in 0..100 {
        let mut bytes = vec![0; len];
        fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
        assert_same!(real as big, {
            let source = || Unstructured::new(&bytes);
            let first = source().arbitrary::<(big::BigInt, big::BigUint, u8)>();
            let rest = (
                big::BigUint::arbitrary_take_rest(source()),
                big::BigInt::arbitrary_take_rest(source()),
            );
            format!(
                "{first:?} {rest:?} {:?}",
                [big::BigUint::size_hint(0), big::BigInt::size_hint(0)]
            )
        });
    }
}
