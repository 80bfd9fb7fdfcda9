//! Trial division by the odd primes below [`LIMIT`], from tables.

use super::sieve::is_small_prime;
use crate::base::modular::word::WordModulus;
use crate::limbs::rem_limb;

pub const LIMIT: u64 = 1 << 10;

/// A product by the inverse modulo 2^64 takes the prime's multiples to their quotients, and so takes no other limb that low.
#[derive(Clone, Copy)]
struct Divisor {
    prime: u64,
    inverse: u64,
    largest_quotient: u64,
}

const DIVISORS: [Divisor; 171] = {
    let mut divisors = [Divisor { prime: 0, inverse: 0, largest_quotient: 0 }; _];
    let (mut count, mut prime) = (0, 3);
    while prime < LIMIT {
        if is_small_prime(prime as usize) {
            let inverse = WordModulus(prime).two_adic_inverse();
            divisors[count] = Divisor { prime, inverse, largest_quotient: u64::MAX / prime };
            count += 1;
        }
        prime += 2;
    }
    assert!(count == divisors.len());
    divisors
};

/// Products of consecutive divisors that fit a limb, each with the index after its last.
const PACKS: [(u64, usize); 24] = {
    let mut packs = [(1u64, 0); _];
    let (mut count, mut index) = (0, 0);
    while index < DIVISORS.len() {
        match packs[count].0.checked_mul(DIVISORS[index].prime) {
            Some(product) => {
                index += 1;
                packs[count] = (product, index);
            }
            None => count += 1,
        }
    }
    assert!(count + 1 == packs.len());
    packs
};

/// Calls `visit` with each of those primes that divides `a`, from the least up, until it returns something. It tries at least
/// those below `bound`.
#[inline]
pub fn find_map<R>(a: &[u64], bound: u64, mut visit: impl FnMut(u64) -> Option<R>) -> Option<R> {
    let mut among = |divisors: &[Divisor], limb: u64| {
        let divides =
            |divisor: &&Divisor| limb.wrapping_mul(divisor.inverse) <= divisor.largest_quotient;
        divisors.iter().filter(divides).find_map(|divisor| visit(divisor.prime))
    };
    let (divisors, packs) = (&DIVISORS, &PACKS);
    if let [limb] = *a {
        return among(divisors, limb);
    }
    let mut start = 0;
    packs.iter().find_map(|&(product, end)| {
        let pack = &divisors[core::mem::replace(&mut start, end)..end];
        if pack[0].prime < bound { among(pack, rem_limb(a, product)).map(Some) } else { Some(None) }
    })?
}

/// Limbs whose product is that of the first odd primes, none of which passes `n`, and a number from which the other primes follow.
#[inline]
pub fn packed_up_to(n: u64) -> (impl Iterator<Item = u64>, u64) {
    let (divisors, packs) = (&DIVISORS, &PACKS);
    let packs =
        &packs[..packs.iter().take_while(|&&(_, end)| divisors[end - 1].prime <= n).count()];
    (
        packs.iter().map(|&(product, _)| product),
        packs.last().map_or(3, |&(_, end)| divisors[end - 1].prime + 2),
    )
}
