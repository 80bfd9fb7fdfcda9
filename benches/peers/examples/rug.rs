//! latticemul under rug's `Integer`.

use rug::{Integer, integer::Order};

fn mul(a: &Integer, b: &Integer) -> Integer {
    let sign = if a.is_negative() == b.is_negative() { 1 } else { -1 };
    let (a, b) = (a.as_limbs(), b.as_limbs());
    let mut out = vec![0; a.len() + b.len()];
    latticemul::mul(&mut out, a, b);
    Integer::from_digits(&out, Order::Lsf) * sign
}

fn main() {
    let [a, b] = [1, 2].map(|seed| {
        Integer::from_digits(&latticemul_peers::random(5000, seed), Order::Lsf)
            * (3 - 2 * seed as i32)
    });
    assert!(mul(&a, &b) == Integer::from(&a * &b));
    println!("rug: identical products");
}
