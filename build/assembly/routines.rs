//! Each kernel, described once for every architecture. Lengths are in limbs.

use super::BAND_LIMBS;
use super::machine::{Code, Machine, Place, Register, Row, Sign, memory};

/// What a product does with the number that is already in its output.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Overwrite,
    Accumulate,
}

/// The limbs in one turn of a linear kernel's loop.
const UNROLLED_LIMBS: usize = 16;

/// Covers `len` limbs with runs whose lengths are powers of two: one for each low bit of `len` that is
/// set, and then a loop over runs of `longest`. `run` is told the length, and whether to repeat.
fn in_runs<M: Machine>(
    code: &mut Code,
    len: Register,
    longest: usize,
    run: impl Fn(&mut Code, usize, Option<Register>),
) {
    for bit in 0..longest.ilog2() {
        M::if_bit(code, len, bit, |code| run(code, 1 << bit, None));
    }
    M::if_any_above(code, len, longest.ilog2(), |code| run(code, longest, Some(len)));
}

/// Runs `body` once, or `times` times, and moves `pointers` up by `limbs` after each.
fn sweep<M: Machine>(
    code: &mut Code,
    pointers: &[Register],
    limbs: usize,
    times: Option<Register>,
    body: impl FnOnce(&mut Code),
) {
    let turn = |code: &mut Code| {
        body(code);
        pointers.iter().for_each(|pointer| M::advance(code, pointer, limbs));
    };
    match times {
        Some(count) => M::repeat(code, count, turn),
        None => turn(code),
    }
}

/// `(out, a, b, len)`: writes `a + b` or `a - b`, and returns the carry. `out` may be `a` or `b`.
pub fn linear<M: Machine>(sign: Sign) -> Code {
    let (mut code, [out, a, b, len]) = Code::new::<M, 4>();
    let carry = code.take();
    M::clear(&mut code, carry);
    in_runs::<M>(&mut code, len, UNROLLED_LIMBS, |code, limbs, times| {
        M::carry_to_flag(code, carry, sign);
        sweep::<M>(code, &[out, a, b], limbs, times, |code| {
            for index in 0..limbs {
                let [out, a, b] = [out, a, b].map(|pointer| Place::Memory(pointer, index));
                M::sum_limb(code, out, a, b, sign);
            }
        });
        M::carry_from_flag(code, carry, sign);
    });
    M::set_result(&mut code, carry);
    code
}

/// `(out, a, limb, len)`: writes `a * limb` to `len` limbs of `out`, or adds or subtracts it there, and
/// returns the limb that is carried out. `out` may be `a`.
pub fn by_limb<M: Machine>(output: Output, sign: Sign) -> Code {
    let (mut code, [out, a, limb, len]) = Code::new::<M, 4>();
    M::set_multiplier(&mut code, Place::Register(limb));
    let carry = code.take();
    M::clear(&mut code, carry);
    in_runs::<M>(&mut code, len, UNROLLED_LIMBS, |code, limbs, times| {
        sweep::<M>(code, &[out, a], limbs, times, |code| {
            let mut results = memory(out, 0..limbs);
            let addend = if output == Output::Accumulate { results.clone() } else { Vec::new() };
            let carry = Some(Place::Register(carry));
            results.extend(carry);
            let factor = &memory(a, 0..limbs);
            M::row(code, Row { results: &results, factor, addend: &addend, carry, sign });
        });
    });
    M::set_result(&mut code, carry);
    code
}

/// `(out, a, limb)`: adds `a * limb` to exactly `width` limbs of `out`, with no loop, and returns the limb that is carried
/// out.
pub fn add_row<M: Machine>(width: usize) -> Code {
    let (mut code, [out, a, limb]) = Code::new::<M, 3>();
    M::set_multiplier(&mut code, Place::Register(limb));
    let (carry, addend) = (code.take(), &memory(out, 0..width));
    let (results, factor) =
        (&[addend, &[Place::Register(carry)][..]].concat(), &memory(a, 0..width));
    M::row(&mut code, Row { results, factor, addend, carry: None, sign: Sign::Plus });
    M::set_result(&mut code, carry);
    code
}

/// `(out, long, short, len)`: writes the product of `len` limbs of `long` and `width` of `short`. With
/// [`Output::Accumulate`], it adds the number that was in the first `len` limbs of `out`.
///
/// The `width` limbs of the sum that are still open stay in registers. Each limb of `long` adds a row
/// to them, which completes the lowest and moves the others down.
pub fn band<M: Machine>(width: usize, output: Output) -> Code {
    let (mut code, [out, long, short, len]) = Code::new::<M, 4>();
    let open: Vec<_> = (0..width).map(|_| code.take()).collect();
    open.iter().for_each(|register| M::clear(&mut code, register));
    let open: Vec<_> = open.into_iter().map(Place::Register).collect();
    // Narrow rows are unrolled, so that the loop's own instructions count for little.
    let rows_in_a_turn = if width <= 4 { 4 } else { 2 };
    in_runs::<M>(&mut code, len, rows_in_a_turn, |code, rows, times| {
        sweep::<M>(code, &[out, long], rows, times, |code| {
            for index in 0..rows {
                let lowest = Place::Memory(out, index);
                M::set_multiplier(code, Place::Memory(long, index));
                let row = Row {
                    results: &[&[lowest], &open[..]].concat(),
                    factor: &memory(short, 0..width),
                    addend: &open,
                    carry: (output == Output::Accumulate).then_some(lowest),
                    sign: Sign::Plus,
                };
                M::row(code, row);
            }
        });
    });
    memory(out, 0..width)
        .into_iter()
        .zip(open)
        .for_each(|(to, from)| M::store(&mut code, to, from));
    code
}

/// `(out, a, b, len)`: writes the product of `len` limbs of `a`, at least one, and `width` of `b`.
///
/// The open sum is too wide for the registers, and stays in `out`. Each row is unrolled whole.
pub fn rows<M: Machine>(width: usize) -> Code {
    let (mut code, [out, a, b, len]) = Code::new::<M, 4>();
    let row = |code: &mut Code, addend: &[Place]| {
        M::set_multiplier(code, Place::Memory(a, 0));
        let (results, factor) = (&memory(out, 0..width + 1), &memory(b, 0..width));
        M::row(code, Row { results, factor, addend, carry: None, sign: Sign::Plus });
    };
    sweep::<M>(&mut code, &[out, a], 1, None, |code| row(code, &[]));
    M::if_more_than_one(&mut code, len, |code| {
        sweep::<M>(code, &[out, a], 1, Some(len), |code| row(code, &memory(out, 0..width)));
    });
    code
}

/// `(out, a, b)`: writes the product of operands of exactly these lengths, with no loop.
pub fn product<M: Machine>(a_len: usize, b_len: usize) -> Code {
    let (mut code, pointers) = Code::new::<M, 3>();
    write_product::<M>(&mut code, pointers, a_len, b_len);
    code
}

pub fn write_product<M: Machine>(
    code: &mut Code,
    [out, a, b]: [Register; 3],
    a_len: usize,
    b_len: usize,
) {
    let [long, short] = if a_len >= b_len { [a, b] } else { [b, a] };
    let long_len = a_len.max(b_len);
    let short_len = a_len.min(b_len);
    // Two long rows pass the open sum in `out`, since saving registers for it would cost more.
    let registers =
        (short_len > 2 || short_len == 2 && long_len == 3).then(|| code.take_places(long_len));
    let mut open = Vec::new();
    for index in 0..short_len {
        let mut results = memory(out, index..index + long_len + 1);
        if let Some(registers) = &registers {
            results[1..].copy_from_slice(registers);
        }
        M::set_multiplier(code, Place::Memory(short, index));
        let factor = &memory(long, 0..long_len);
        M::row(
            code,
            Row { results: &results, factor, addend: &open, carry: None, sign: Sign::Plus },
        );
        open = results[1..].to_vec();
    }
    let top = memory(out, short_len..short_len + long_len);
    top.into_iter()
        .zip(registers.unwrap_or_default())
        .for_each(|(to, from)| M::store(code, to, from));
}

/// `(out, a)`: writes the square of exactly `len` limbs, with no loop.
///
/// Row `i` multiplies limb `i` by those above it, and completes limbs `2i + 1` and `2i + 2` of the sum
/// of such products. The square is twice that sum, plus the square of each limb.
pub fn square<M: Machine>(len: usize) -> Code {
    let (mut code, pointers) = Code::new::<M, 2>();
    write_square::<M>(&mut code, pointers, len);
    code
}

pub fn write_square<M: Machine>(code: &mut Code, [out, a]: [Register; 2], len: usize) {
    // The open sum of a long square starts in `out`, and moves to registers once it fits them.
    let registers = code.take_places((len - 1).min(BAND_LIMBS));
    let mut sum = vec![None];
    let mut open = Vec::new();
    for index in 0..len - 1 {
        let width = len - 1 - index;
        let mut results = memory(out, 2 * index + 1..index + len + 1);
        if let Some(first) = registers.len().checked_sub(width) {
            results[1..].copy_from_slice(&registers[first..]);
        }
        // The shortest squares have registers for the whole sum.
        if len <= 3 {
            results[0] = Place::Register(code.take());
        }
        M::set_multiplier(code, Place::Memory(a, index));
        let factor = &memory(a, index + 1..len);
        M::row(
            code,
            Row { results: &results, factor, addend: &open, carry: None, sign: Sign::Plus },
        );
        sum.extend([Some(results[0]), Some(results[1])]);
        // The next row starts two limbs higher.
        open = results[2..].to_vec();
    }
    sum.push(None);
    M::double_and_add_squares(code, &memory(out, 0..2 * len), &sum, &memory(a, 0..len));
}
