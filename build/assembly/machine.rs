//! The steps that kernels are made of, which each architecture spells in its own instructions.

use super::unwind::Frame;

pub type Register = &'static str;

/// Where one limb is.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Register(Register),
    /// This many limbs past the address in the register.
    Memory(Register, usize),
}

/// The places of these `limbs` of the array at `pointer`.
pub fn memory(pointer: Register, limbs: std::ops::Range<usize>) -> Vec<Place> {
    limbs.map(|index| Place::Memory(pointer, index)).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Plus,
    Minus,
}

/// One row of a schoolbook product, on numbers whose limbs are listed from the lowest:
///
/// ```text
/// results = addend + (multiplier * factor + carry)
/// ```
///
/// With `n` limbs in `factor`, that is at most `(β^n - 1) + (β - 1)(β^n - 1) + (β - 1) = β^(n+1) - 1`,
/// so `n + 1` results hold it. With [`Sign::Minus`] the bracket is subtracted, and the last result is
/// what was borrowed.
///
/// Limb `j` of `addend` may share its memory with result `j`, or with [`Sign::Plus`] its register with
/// result `j + 1`. `carry` may share its memory with the first result, or its register with the last.
pub struct Row<'a> {
    pub results: &'a [Place],
    pub factor: &'a [Place],
    /// As many limbs as `factor`, or none for zero.
    pub addend: &'a [Place],
    pub carry: Option<Place>,
    pub sign: Sign,
}

/// A routine's instructions so far, and the registers that it has used.
pub struct Code {
    pub lines: Vec<String>,
    /// The next to be taken is the last.
    free: Vec<Register>,
    used: Vec<Register>,
}

/// Appends formatted instructions to a [`Code`].
macro_rules! emit {
    ($code:expr, $($line:literal),+) => {{ $($code.lines.push(format!($line));)+ }};
}
pub(super) use emit;

impl Code {
    /// Starts a routine, and returns the registers of its `N` arguments.
    pub fn new<M: Machine, const N: usize>() -> (Self, [Register; N]) {
        let free = M::FREE.iter().chain(M::PRESERVED).rev().copied().collect();
        let mut code = Self { lines: Vec::new(), free, used: Vec::new() };
        let arguments = std::array::from_fn(|_| code.take());
        (code, arguments)
    }

    pub fn take(&mut self) -> Register {
        let register = self.free.pop().expect("no routine needs more registers than there are");
        self.used.push(register);
        register
    }

    /// A free register that the routine has used before, and so costs no more saving.
    pub fn take_if_cheap(&mut self) -> Option<Register> {
        self.free.pop_if(|register| self.used.contains(register))
    }

    pub fn take_many(&mut self, count: usize) -> Vec<Register> {
        (0..count).map(|_| self.take()).collect()
    }

    pub fn take_places(&mut self, count: usize) -> Vec<Place> {
        self.take_many(count).into_iter().map(Place::Register).collect()
    }

    /// Runs `step`, and then frees the registers that it took.
    pub fn with_temporaries(&mut self, step: impl FnOnce(&mut Self)) {
        let free = self.free.clone();
        step(self);
        self.free = free;
    }

    /// Those of `registers` that the routine has used.
    pub fn used_among(&self, registers: &[Register]) -> Vec<Register> {
        registers.iter().copied().filter(|register| self.used.contains(register)).collect()
    }
}

/// An architecture. Only the steps that say so keep the carry flag.
pub trait Machine {
    const ABI: &str;
    /// What a function starts with, which marks it as the target of an indirect call.
    const ENTRY: &str;
    /// What follows each return.
    const AFTER_RETURN: &str;
    /// Jumps ahead to the label `4` if the second and third arguments are equal.
    const JUMP_IF_SQUARE: &str;
    /// The registers that a routine may overwrite, beginning with those of its arguments.
    const FREE: &[Register];
    /// The registers that it must save first.
    const PRESERVED: &[Register];

    /// The routine, with the saving and the restoring of the registers that it uses.
    fn frame(code: Code) -> Frame;
    /// Makes `register` the routine's result.
    fn set_result(code: &mut Code, register: Register);
    fn clear(code: &mut Code, register: Register);
    fn set(code: &mut Code, register: Register, value: usize);
    /// Stores a register in memory.
    fn store(code: &mut Code, to: Place, from: Place);
    /// Copies a register, or a limb in memory, to a register.
    fn load(code: &mut Code, to: Register, from: Place);
    /// Moves a pointer up. Keeps the carry flag.
    fn advance(code: &mut Code, pointer: Register, limbs: usize);

    /// Runs `body` if bit `bit` of `count` is set.
    fn if_bit(code: &mut Code, count: Register, bit: u32, body: impl FnOnce(&mut Code));
    /// Shifts `count` right by `bits`, and runs `body` unless that leaves zero.
    fn if_any_above(code: &mut Code, count: Register, bits: u32, body: impl FnOnce(&mut Code));
    /// Lowers `count` by 1, and runs `body` unless that leaves zero.
    fn if_more_than_one(code: &mut Code, count: Register, body: impl FnOnce(&mut Code));
    /// Runs `body` `count` times, which is at least once. Keeps the carry flag.
    fn repeat(code: &mut Code, count: Register, body: impl FnOnce(&mut Code));

    /// Sets the carry flag from a carry or a borrow of 0 or 1.
    fn carry_to_flag(code: &mut Code, carry: Register, sign: Sign);
    fn carry_from_flag(code: &mut Code, carry: Register, sign: Sign);
    /// `result = a + b` or `a - b`, through the carry flag. All three are in memory.
    fn sum_limb(code: &mut Code, result: Place, a: Place, b: Place, sign: Sign);

    /// Sets the multiplier of the rows that follow.
    fn set_multiplier(code: &mut Code, from: Place);
    /// Sets it to the low limb of `a b`.
    fn set_multiplier_to_product(code: &mut Code, a: Place, b: Place);
    fn row(code: &mut Code, row: Row);
    /// Writes `sum + addend` to `results`, less `modulus` if it is as large. It is below twice that. `sum` is spoilt, and the
    /// others are in memory.
    fn add_and_reduce(
        code: &mut Code,
        results: &[Place],
        sum: &[Register],
        addend: &[Place],
        modulus: &[Place],
    );
    /// Doubles `sum`, and adds the square of each limb of `a` at twice that limb's index. `None` is a
    /// limb that is zero. The outcome goes to `results`, in memory, and must fit there.
    fn double_and_add_squares(
        code: &mut Code,
        results: &[Place],
        sum: &[Option<Place>],
        a: &[Place],
    );
}
