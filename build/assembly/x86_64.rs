//! x86-64 with BMI2 and ADX, in Intel's syntax.
//!
//! `mulx` multiplies by `rdx` and sets no flag. `adcx` carries through CF alone, and `adox` through OF
//! alone. So a row adds both halves of each product in one pass, on two chains that run side by side.
//! Even a single chain uses `adcx`: beside `mulx`, Zen 3 runs it half as fast again as `adc`.

use super::machine::{Code, Machine, Place, Register, Row, Sign, emit};
use super::unwind::{Frame, Save};

pub struct X86;

fn operand(place: Place) -> String {
    match place {
        Place::Register(register) => register.into(),
        Place::Memory(pointer, index) => format!("qword ptr [{pointer} + {}]", 8 * index),
    }
}

/// Copies a limb, unless it is already there. Keeps the flags.
fn copy(code: &mut Code, to: Place, from: Place) {
    if to != from {
        code.lines.push(format!("mov {}, {}", operand(to), operand(from)));
    }
}

impl Machine for X86 {
    /// The same convention on every system, Windows too.
    const ABI: &str = "sysv64";
    const ENTRY: &str = "endbr64";
    /// This aligns what follows to a cache line. Where a function has its own section, that aligns too.
    const AFTER_RETURN: &str = ".p2align 6";
    const JUMP_IF_SQUARE: &str = "cmp rsi, rdx\nje 4f";
    /// The third argument arrives in `rdx`, which is the multiplier, so the entry moves it to `r8`.
    const FREE: &[Register] = &["rdi", "rsi", "r8", "rcx", "rax", "r9", "r10", "r11"];
    const PRESERVED: &[Register] = &["rbx", "rbp", "r12", "r13", "r14", "r15"];

    fn frame(code: Code) -> Frame {
        let save = |register| Save {
            push: format!("push {register}"),
            pop: format!("pop {register}"),
            registers: vec![register],
            for_windows: format!(".seh_pushreg {register}"),
        };
        let saves = code.used_among(Self::PRESERVED).into_iter().map(save).collect();
        let body = [vec!["mov r8, rdx".into()], code.lines].concat();
        Frame { saves, body, describes_epilogue: false }
    }
    fn set_result(code: &mut Code, register: Register) {
        copy(code, Place::Register("rax"), Place::Register(register));
    }
    fn clear(code: &mut Code, register: Register) {
        emit!(code, "xor {register}, {register}");
    }
    fn set(code: &mut Code, register: Register, value: usize) {
        emit!(code, "mov {register}, {value}");
    }
    fn store(code: &mut Code, to: Place, from: Place) {
        copy(code, to, from);
    }
    fn load(code: &mut Code, to: Register, from: Place) {
        copy(code, Place::Register(to), from);
    }
    fn advance(code: &mut Code, pointer: Register, limbs: usize) {
        emit!(code, "lea {pointer}, [{pointer} + 8 * {limbs}]");
    }

    fn if_bit(code: &mut Code, count: Register, bit: u32, body: impl FnOnce(&mut Code)) {
        emit!(code, "test {count}, 1 << {bit}", "jz 2f");
        body(code);
        emit!(code, "2:");
    }
    fn if_any_above(code: &mut Code, count: Register, bits: u32, body: impl FnOnce(&mut Code)) {
        assert!(bits > 0, "a shift by zero sets no flag");
        emit!(code, "shr {count}, {bits}", "jz 2f");
        body(code);
        emit!(code, "2:");
    }
    fn if_more_than_one(code: &mut Code, count: Register, body: impl FnOnce(&mut Code)) {
        emit!(code, "dec {count}", "jz 2f");
        body(code);
        emit!(code, "2:");
    }
    fn repeat(code: &mut Code, count: Register, body: impl FnOnce(&mut Code)) {
        emit!(code, ".p2align 4", "3:");
        body(code);
        emit!(code, "dec {count}", "jnz 3b");
    }

    fn carry_to_flag(code: &mut Code, carry: Register, _: Sign) {
        emit!(code, "neg {carry}");
    }
    fn carry_from_flag(code: &mut Code, carry: Register, _: Sign) {
        emit!(code, "mov {carry}, 0", "adc {carry}, 0");
    }
    fn sum_limb(code: &mut Code, result: Place, a: Place, b: Place, sign: Sign) {
        let [result, a, b] = [result, a, b].map(operand);
        let instruction = if sign == Sign::Plus { "adc" } else { "sbb" };
        emit!(code, "mov rdx, {a}", "{instruction} rdx, {b}", "mov {result}, rdx");
    }

    fn set_multiplier(code: &mut Code, from: Place) {
        copy(code, Place::Register("rdx"), from);
    }
    fn set_multiplier_to_product(code: &mut Code, a: Place, b: Place) {
        Self::set_multiplier(code, b);
        let a = operand(a);
        emit!(code, "imul rdx, {a}");
    }

    fn add_and_reduce(
        code: &mut Code,
        results: &[Place],
        sum: &[Register],
        addend: &[Place],
        modulus: &[Place],
    ) {
        emit!(code, "xor edx, edx");
        // The sum waits in a register of its own while there are any, and otherwise in its result.
        let mut saved = Vec::new();
        for ((&limb, &addend), &result) in sum.iter().zip(addend).zip(results) {
            let (addend, place) =
                (operand(addend), code.take_if_cheap().map_or(result, Place::Register));
            emit!(code, "adc {limb}, {addend}");
            copy(code, place, Place::Register(limb));
            saved.push(place);
        }
        emit!(code, "adc edx, edx");
        for (limb, modulus) in sum.iter().zip(modulus.iter().copied().map(operand)) {
            // The carry flag is clear at first, since `adc edx, edx` cannot carry.
            emit!(code, "sbb {limb}, {modulus}");
        }
        emit!(code, "sbb edx, 0");
        for ((&limb, saved), &result) in sum.iter().zip(saved.into_iter().map(operand)).zip(results)
        {
            emit!(code, "cmovc {limb}, {saved}");
            copy(code, result, Place::Register(limb));
        }
    }

    fn row(code: &mut Code, row: Row) {
        code.with_temporaries(|code| {
            let sums = sum_registers(code, row.results);
            let low = code.take();
            if row.addend.is_empty() {
                row_on_one_chain(code, &row, &sums, low);
            } else {
                row_on_two_chains(code, &row, &sums, low);
            }
            copy(code, row.results[row.factor.len()], Place::Register(sums[row.factor.len()]));
        });
    }

    fn double_and_add_squares(
        code: &mut Code,
        results: &[Place],
        sum: &[Option<Place>],
        a: &[Place],
    ) {
        let halves = [code.take(), code.take()];
        // `rdx` is free between products, and serves to double a limb that is not in a register.
        emit!(code, "xor edx, edx");
        for (index, (&result, &limb)) in results.iter().zip(sum).enumerate() {
            if index % 2 == 0 {
                let [low, high] = halves;
                Self::set_multiplier(code, a[index / 2]);
                emit!(code, "mulx {high}, {low}, rdx");
            }
            let half = halves[index % 2];
            if index > 0 {
                let doubled =
                    if let Some(Place::Register(register)) = limb { register } else { "rdx" };
                match limb {
                    Some(limb) => copy(code, Place::Register(doubled), limb),
                    None => emit!(code, "mov edx, 0"),
                }
                emit!(code, "adcx {doubled}, {doubled}", "adox {half}, {doubled}");
            }
            copy(code, result, Place::Register(half));
        }
    }
}

/// The register in which each result is summed: its own, or else one of two that take turns.
fn sum_registers(code: &mut Code, results: &[Place]) -> Vec<Register> {
    let mut turns = [None; 2];
    let register = |(index, &result): (usize, &Place)| match result {
        Place::Register(register) => register,
        Place::Memory(..) => *turns[index % 2].get_or_insert_with(|| code.take()),
    };
    results.iter().enumerate().map(register).collect()
}

/// A row with no addend. Each high half lands in the next result's register, and gains a low half.
fn row_on_one_chain(code: &mut Code, row: &Row, sums: &[Register], low: Register) {
    let mut instruction = "add";
    row.carry.into_iter().for_each(|carry| copy(code, Place::Register(sums[0]), carry));
    for (index, factor) in row.factor.iter().copied().map(operand).enumerate() {
        let [sum, high] = [sums[index], sums[index + 1]];
        if index == 0 && row.carry.is_none() {
            emit!(code, "mulx {high}, {sum}, {factor}");
        } else {
            emit!(code, "mulx {high}, {low}, {factor}", "{instruction} {sum}, {low}");
            instruction = "adcx";
        }
        copy(code, row.results[index], Place::Register(sum));
    }
    if instruction == "adcx" {
        let top = sums[row.factor.len()];
        emit!(code, "mov {low}, 0", "adcx {top}, {low}");
    }
}

/// A row with an addend, whose limbs come in through CF while the low halves come in through OF.
/// A difference is the addend, plus the complement of the product, plus 1.
fn row_on_two_chains(code: &mut Code, row: &Row, sums: &[Register], low: Register) {
    // Where the addend is in memory, there is a register to spare for the zero that closes the chains.
    let is_in_memory = row.carry.is_none() && matches!(row.addend[0], Place::Memory(..));
    let zero = if is_in_memory { code.take() } else { low };
    emit!(code, "xor {zero}, {zero}");
    if row.sign == Sign::Minus {
        assert!(row.carry.is_some(), "the first sum must start without the addend");
        emit!(code, "stc");
    }
    for (index, factor) in row.factor.iter().copied().map(operand).enumerate() {
        let [sum, high] = [sums[index], sums[index + 1]];
        let addend = operand(row.addend[index]);
        if index == 0 && is_in_memory {
            emit!(code, "mulx {high}, {sum}, {factor}", "adcx {sum}, {addend}");
        } else {
            if index == 0 {
                copy(code, Place::Register(sum), row.carry.unwrap_or(row.addend[0]));
            }
            // A sum takes its addend before `mulx` overwrites that register.
            if row.sign == Sign::Plus && (index > 0 || row.carry.is_some()) {
                emit!(code, "adcx {sum}, {addend}");
            }
            emit!(code, "mulx {high}, {low}, {factor}", "adox {sum}, {low}");
        }
        if row.sign == Sign::Minus {
            emit!(code, "not {sum}", "adcx {sum}, {addend}");
        }
        copy(code, row.results[index], Place::Register(sum));
    }
    let top = sums[row.factor.len()];
    if !is_in_memory {
        emit!(code, "mov {zero}, 0");
    }
    match row.sign {
        Sign::Plus => emit!(code, "adcx {top}, {zero}", "adox {top}, {zero}"),
        Sign::Minus => emit!(code, "adox {top}, {zero}", "sbb {top}, -1"),
    }
}
