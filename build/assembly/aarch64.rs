//! AArch64. It has one carry flag, so a row is two passes over registers: the first joins the halves of
//! the products, and the second adds the addend. In a subtraction, the flag is set if nothing is owed.

use super::BAND_LIMBS;
use super::machine::{Code, Machine, Place, Register, Row, Sign, emit};
use super::unwind::{Frame, Save};

pub struct Arm;

const MULTIPLIER: Register = "x15";
/// For limbs on their way from or to memory.
const PASSING: [Register; 2] = ["x16", "x17"];

/// The register that holds the limb at `place`, which is `spare` if it has to be loaded.
fn loaded(code: &mut Code, place: Place, spare: Register) -> Register {
    match place {
        Place::Register(register) => register,
        Place::Memory(pointer, index) => {
            emit!(code, "ldr {spare}, [{pointer}, 8 * {index}]");
            spare
        }
    }
}

/// Has `compute` put a limb in a register, from which it reaches `result`. Keeps the flag.
fn write(code: &mut Code, result: Place, compute: impl FnOnce(&mut Code, Register)) {
    match result {
        Place::Register(register) => compute(code, register),
        Place::Memory(..) => {
            compute(code, PASSING[0]);
            Arm::store(code, result, Place::Register(PASSING[0]));
        }
    }
}

impl Machine for Arm {
    const ABI: &str = "C";
    /// This is `bti c`.
    const ENTRY: &str = "hint 34";
    const AFTER_RETURN: &str = "";
    const JUMP_IF_SQUARE: &str = "cmp x1, x2\nb.eq 4f";
    const FREE: &[Register] = &[
        "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13",
        "x14",
    ];
    /// `x18` belongs to the operating system.
    const PRESERVED: &[Register] = &["x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26"];

    fn frame(code: Code) -> Frame {
        // The stack moves by 16 bytes at a time, so registers are saved in pairs.
        let save = |pair: &[Register]| Save {
            push: format!("stp {}, [sp, -16]!", pair.join(", ")),
            pop: format!("ldp {}, [sp], 16", pair.join(", ")),
            registers: pair.to_vec(),
            for_windows: format!(".seh_save_regp_x {}, 16", pair[0]),
        };
        let used = code.used_among(Self::PRESERVED).len();
        let saves = Self::PRESERVED.chunks(2).take(used.div_ceil(2)).map(save).collect();
        Frame { saves, body: code.lines, describes_epilogue: true }
    }
    fn set_result(code: &mut Code, register: Register) {
        emit!(code, "mov x0, {register}");
    }
    fn clear(code: &mut Code, register: Register) {
        emit!(code, "mov {register}, 0");
    }
    fn set(code: &mut Code, register: Register, value: usize) {
        emit!(code, "mov {register}, {value}");
    }
    fn store(code: &mut Code, to: Place, from: Place) {
        let (Place::Memory(pointer, index), Place::Register(from)) = (to, from) else {
            panic!("a store goes from a register to memory");
        };
        emit!(code, "str {from}, [{pointer}, 8 * {index}]");
    }
    fn load(code: &mut Code, to: Register, from: Place) {
        let from = loaded(code, from, to);
        if from != to {
            emit!(code, "mov {to}, {from}");
        }
    }
    fn advance(code: &mut Code, pointer: Register, limbs: usize) {
        emit!(code, "add {pointer}, {pointer}, 8 * {limbs}");
    }

    fn if_bit(code: &mut Code, count: Register, bit: u32, body: impl FnOnce(&mut Code)) {
        emit!(code, "tbz {count}, {bit}, 2f");
        body(code);
        emit!(code, "2:");
    }
    fn if_any_above(code: &mut Code, count: Register, bits: u32, body: impl FnOnce(&mut Code)) {
        emit!(code, "lsr {count}, {count}, {bits}", "cbz {count}, 2f");
        body(code);
        emit!(code, "2:");
    }
    fn if_more_than_one(code: &mut Code, count: Register, body: impl FnOnce(&mut Code)) {
        emit!(code, "sub {count}, {count}, 1", "cbz {count}, 2f");
        body(code);
        emit!(code, "2:");
    }
    fn repeat(code: &mut Code, count: Register, body: impl FnOnce(&mut Code)) {
        emit!(code, "3:");
        body(code);
        emit!(code, "sub {count}, {count}, 1", "cbnz {count}, 3b");
    }

    fn carry_to_flag(code: &mut Code, carry: Register, sign: Sign) {
        match sign {
            Sign::Plus => emit!(code, "cmp {carry}, 1"),
            Sign::Minus => emit!(code, "cmp xzr, {carry}"),
        }
    }
    fn carry_from_flag(code: &mut Code, carry: Register, sign: Sign) {
        let condition = if sign == Sign::Plus { "cs" } else { "cc" };
        emit!(code, "cset {carry}, {condition}");
    }
    fn sum_limb(code: &mut Code, result: Place, a: Place, b: Place, sign: Sign) {
        let a = loaded(code, a, PASSING[0]);
        let b = loaded(code, b, PASSING[1]);
        let instruction = if sign == Sign::Plus { "adcs" } else { "sbcs" };
        write(code, result, |code, to| emit!(code, "{instruction} {to}, {a}, {b}"));
    }

    fn set_multiplier(code: &mut Code, from: Place) {
        Self::load(code, MULTIPLIER, from);
    }
    fn set_multiplier_to_product(code: &mut Code, a: Place, b: Place) {
        let a = loaded(code, a, PASSING[0]);
        let b = loaded(code, b, PASSING[1]);
        emit!(code, "mul {MULTIPLIER}, {a}, {b}");
    }

    fn add_and_reduce(
        code: &mut Code,
        results: &[Place],
        sum: &[Register],
        addend: &[Place],
        modulus: &[Place],
    ) {
        let (differences, carry) = (code.take_many(sum.len()), PASSING[1]);
        for (index, (limb, &addend)) in sum.iter().zip(addend).enumerate() {
            let addend = loaded(code, addend, PASSING[0]);
            let instruction = if index == 0 { "adds" } else { "adcs" };
            emit!(code, "{instruction} {limb}, {limb}, {addend}");
        }
        emit!(code, "cset {carry}, cs");
        for (index, (limb, difference)) in sum.iter().zip(&differences).enumerate() {
            let modulus = loaded(code, modulus[index], PASSING[0]);
            let instruction = if index == 0 { "subs" } else { "sbcs" };
            emit!(code, "{instruction} {difference}, {limb}, {modulus}");
        }
        emit!(code, "sbcs xzr, {carry}, xzr");
        for ((limb, difference), &result) in sum.iter().zip(differences).zip(results) {
            write(code, result, |code, to| emit!(code, "csel {to}, {difference}, {limb}, cs"));
        }
    }

    fn row(code: &mut Code, row: Row) {
        code.with_temporaries(|code| {
            let len = row.factor.len();
            // A row too wide for the registers is two rows, with a carry between them.
            if len > BAND_LIMBS {
                let carry = Place::Register(code.take());
                let (factor, upper_factor) = row.factor.split_at(BAND_LIMBS);
                let (addend, upper_addend) = row.addend.split_at(row.addend.len().min(BAND_LIMBS));
                let (lower, results) = row.results.split_at(BAND_LIMBS);
                Self::row(
                    code,
                    Row { results: &[lower, &[carry]].concat(), factor, addend, ..row },
                );
                let carry = Some(carry);
                return Self::row(
                    code,
                    Row { results, factor: upper_factor, addend: upper_addend, carry, ..row },
                );
            }
            let product: Vec<_> = (0..=len).map(|_| code.take()).collect();
            let mut pending = row.carry.map_or("xzr", |carry| loaded(code, carry, product[0]));
            for (index, &factor) in row.factor.iter().enumerate() {
                let [sum, high, low] = [product[index], product[index + 1], PASSING[1]];
                let factor = loaded(code, factor, PASSING[0]);
                let instruction = if index == 0 { "adds" } else { "adcs" };
                emit!(
                    code,
                    "mul {low}, {factor}, {MULTIPLIER}",
                    "umulh {high}, {factor}, {MULTIPLIER}"
                );
                emit!(code, "{instruction} {sum}, {pending}, {low}");
                pending = high;
            }
            emit!(code, "adc {pending}, {pending}, xzr");

            let (first, later, owed) = if row.sign == Sign::Plus {
                ("adds", "adcs", "cs")
            } else {
                ("subs", "sbcs", "cc")
            };
            for (index, (&result, limb)) in row.results.iter().zip(product).enumerate() {
                match (row.addend.get(index), result) {
                    (Some(&addend), _) => {
                        let addend = loaded(code, addend, PASSING[1]);
                        let instruction = if index == 0 { first } else { later };
                        write(code, result, |code, to| {
                            emit!(code, "{instruction} {to}, {addend}, {limb}")
                        });
                    }
                    _ if !row.addend.is_empty() => {
                        write(code, result, |code, to| emit!(code, "cinc {to}, {limb}, {owed}"));
                    }
                    (None, Place::Register(to)) => emit!(code, "mov {to}, {limb}"),
                    (None, Place::Memory(..)) => Self::store(code, result, Place::Register(limb)),
                }
            }
        });
    }

    fn double_and_add_squares(
        code: &mut Code,
        results: &[Place],
        sum: &[Option<Place>],
        a: &[Place],
    ) {
        let spares = [code.take(), code.take()];
        let [doubled, half] = PASSING;
        let mut below = "xzr";
        for (index, (&result, &limb)) in results.iter().zip(sum).enumerate() {
            if index % 2 == 0 {
                Self::set_multiplier(code, a[index / 2]);
            }
            let limb = limb.map_or("xzr", |limb| loaded(code, limb, spares[index % 2]));
            let multiply = if index % 2 == 0 { "mul" } else { "umulh" };
            let add = if index == 0 { "adds" } else { "adcs" };
            emit!(
                code,
                "{multiply} {half}, {MULTIPLIER}, {MULTIPLIER}",
                "extr {doubled}, {limb}, {below}, 63"
            );
            write(code, result, |code, to| emit!(code, "{add} {to}, {doubled}, {half}"));
            below = limb;
        }
    }
}
