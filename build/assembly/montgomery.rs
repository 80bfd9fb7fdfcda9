//! Montgomery's products, from the rows of `routines`. `src/limbs/word_montgomery.rs` has the method and its bounds.
//!
//! `inverse` is `-1 / modulus` modulo 2^64. Each row adds the multiple of the modulus that clears the lowest open limb.

use super::machine::{Code, Machine, Place, Row, Sign, memory};
use super::routines::{write_product, write_square};

#[derive(Clone, Copy, PartialEq)]
pub enum Factors {
    Two,
    /// The second operand is not read.
    Square,
}

/// `(x, y, modulus, scratch)`: replaces `x` by `x y / β^len` modulo `modulus`, with no loop. All three have `len` limbs, and
/// the operands and the result are below the modulus. `scratch` has `2 len` limbs, and after them the inverse.
pub fn fused_product<M: Machine>(len: usize, factors: Factors) -> Code {
    let (mut code, [x, y, modulus, scratch]) = Code::new::<M, 4>();
    code.with_temporaries(|code| match factors {
        Factors::Two => write_product::<M>(code, [scratch, x, y], len, len),
        Factors::Square => write_square::<M>(code, [scratch, x], len),
    });
    let open = code.take_many(len);
    open.iter().zip(memory(scratch, 0..len)).for_each(|(to, from)| M::load(&mut code, to, from));
    code.with_temporaries(|code| {
        let open: Vec<_> = open.iter().copied().map(Place::Register).collect();
        let (results, factor) =
            (&[code.take_places(1), open.clone()].concat(), &memory(modulus, 0..len));
        for _ in 0..len {
            M::set_multiplier_to_product(code, open[0], Place::Memory(scratch, 2 * len));
            M::row(code, Row { results, factor, addend: &open, carry: None, sign: Sign::Plus });
        }
    });
    let high = memory(scratch, len..2 * len);
    M::add_and_reduce(&mut code, &memory(x, 0..len), &open, &high, &memory(modulus, 0..len));
    code
}

/// `(out, product, modulus, inverse)`: adds the multiple of `modulus` that clears the low half of `product`, and writes the
/// high half of that sum to `out`. Returns its carry. The modulus has `len` limbs, which are too many for the registers.
pub fn reduction<M: Machine>(len: usize) -> Code {
    let (mut code, [out, product, modulus, inverse]) = Code::new::<M, 4>();
    let [count, carries] = [code.take(), code.take()];
    M::load(&mut code, carries, Place::Register(product));
    // The next row waits for the lowest limbs, so they stay out of memory.
    let lowest = code.take_many(4);
    lowest.iter().zip(memory(product, 0..len)).for_each(|(to, from)| M::load(&mut code, to, from));
    let lowest: Vec<_> = lowest.into_iter().map(Place::Register).collect();
    M::set(&mut code, count, len);
    M::repeat(&mut code, count, |code| {
        M::set_multiplier_to_product(code, lowest[0], Place::Register(inverse));
        let (cleared, others) = (&[Place::Memory(product, 0)], memory(product, lowest.len()..len));
        // Each row's carry waits in the limb that it has cleared.
        let results = &[cleared, &lowest[..], &others[1..], cleared].concat();
        let (factor, addend) = (&memory(modulus, 0..len), &[&lowest[..], &others].concat());
        M::row(code, Row { results, factor, addend, carry: None, sign: Sign::Plus });
        M::advance(code, product, 1);
    });
    memory(product, 0..len)
        .into_iter()
        .zip(lowest)
        .for_each(|(to, from)| M::store(&mut code, to, from));
    // The count has run down to zero, and now serves as the carry.
    M::carry_to_flag(&mut code, count, Sign::Plus);
    for index in 0..len {
        let [out, high, carry] =
            [out, product, carries].map(|pointer| Place::Memory(pointer, index));
        M::sum_limb(&mut code, out, high, carry, Sign::Plus);
    }
    M::carry_from_flag(&mut code, count, Sign::Plus);
    M::set_result(&mut code, count);
    code
}
