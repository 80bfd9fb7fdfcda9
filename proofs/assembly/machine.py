"""Runs a routine on unknown limbs, and checks each access to memory and the calling convention.

Only limbs take part in arithmetic. An address can move by a constant, and a length can only be tested and counted down.
So a routine cannot depend on how many passes of a loop remain, nor on where its operands lie, unless at one address.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from proofs.assembly.weights import LIMB, Ledger
from proofs.polynomial import Polynomial
from proofs.proof import ToolError, UnprovedError, require

# No routine runs this many instructions at the lengths that the proofs give it.
MOST_INSTRUCTIONS = 50_000


@dataclass(eq=False)
class Array:
    """A routine may touch just the indices in `limbs`. One that holds `None` must be written before it is read."""

    limbs: dict[int, Value] = field(default_factory=dict)
    is_writable: bool = False


class Address(NamedTuple):
    array: Array
    limb: int = 0


class Length(NamedTuple):
    """Only its remainder by `period` may be tested bit by bit, so a few lengths take every path."""

    remaining: int
    period: int = 1


class Callers(NamedTuple):
    """What the caller left in a register."""

    register: str


class Choice(NamedTuple):
    """The outcome of a conditional move."""

    flag: Polynomial
    if_clear: Polynomial
    if_set: Polynomial


# `None` is a value that may not be used.
Value = Polynomial | Address | Length | Callers | Choice | None


class Instruction(NamedTuple):
    """A label is a `name` that ends in a colon."""

    name: str
    operands: tuple[str, ...] = ()


class Routine(list[Instruction]):
    def __init__(self, instructions: Iterable[Instruction]) -> None:
        super().__init__(instructions)
        # The places that some run has reached.
        self.reached: set[int] = set()


LOOP_HEAD = Instruction("3:")


def routines_in(source: str, convention: str) -> dict[str, Routine]:
    """Each naked function of the generated Rust, without the directives that align it and describe its frame."""
    routines = {}
    for name, text in re.findall(rf'extern "{convention}" fn (\w+)\([^"]*naked_asm!\("([^"]*)"\)', source):
        lines = (line for line in text.splitlines() if line and not re.match(r"\.(cfi_|seh_|p2align |L\w+:$)", line))
        parts = (line.partition(" ") for line in lines)
        routines[name] = Routine(
            Instruction(name, tuple(re.findall(r"\[.*?\]!?|[^, ][^,]*", rest))) for name, _, rest in parts
        )
    if len(routines) != source.count("naked_asm!"):
        raise ToolError("the generated source has a routine that could not be read")
    return routines


def immediate(text: str) -> int:
    """A constant, as the generator writes one."""
    if not (found := re.fullmatch(r"(-?\d+)(?: (\*|<<) (\d+))?", text)):
        raise ToolError(f"{text!r} is no operand")
    first, second = int(found[1]), int(found[3] or 1)
    return first << second if found[2] == "<<" else first * second


def limb(value: Value) -> Polynomial:
    if not isinstance(value, Polynomial):
        raise UnprovedError(f"arithmetic reads only limbs, and not {value}")
    return value


def count_of(value: Value) -> int:
    """A length, or a constant that serves as one."""
    if isinstance(value, Length):
        return value.remaining
    require(not limb(value).unknowns, "no branch depends on a limb")
    return int(limb(value).constant)


def has_bit(value: Value, mask: int) -> bool:
    require(isinstance(value, Length) and 0 < mask < value.period, "only a length's low bits are tested")
    return bool(count_of(value) & mask)


def whole_periods(value: Value, bits: int) -> Length:
    require(isinstance(value, Length) and 1 < 1 << bits == value.period, "a length is shifted only to count the passes")
    return Length(count_of(value) >> bits)


def moved(value: Value, bytes_up: int) -> Address:
    if not isinstance(value, Address) or bytes_up % 8:
        raise UnprovedError("each address is that of a whole limb of an operand")
    return Address(value.array, value.limb + bytes_up // 8)


def lowered(value: Value) -> Value:
    require(count_of(value) > 0, "a count does not pass zero")
    return Length(value.remaining - 1) if isinstance(value, Length) else limb(value) - 1


class Machine(ABC):
    """An architecture. It must refuse an instruction that it does not know."""

    CONVENTION: ClassVar[str]
    ARGUMENTS: ClassVar[list[str]]
    RESULT: ClassVar[str]
    STACK_POINTER: ClassVar[str]
    # The registers that a routine may overwrite, and those that it must restore.
    FREE: ClassVar[list[str]]
    PRESERVED: ClassVar[list[str]]
    # Where loops keep their pointers, and their carry or the limbs of their open sum.
    POINTERS: ClassVar[list[str]]
    CARRIED: ClassVar[list[str]]

    def __init__(self, ledger: Ledger, arguments: Sequence[Value]) -> None:
        self.ledger = ledger
        self.stack = Array(is_writable=True)
        self.registers: dict[str, Value] = dict.fromkeys(self.FREE)
        self.registers |= {register: Callers(register) for register in self.PRESERVED}
        self.registers |= dict(zip(self.ARGUMENTS, arguments, strict=False))
        self.registers[self.STACK_POINTER] = Address(self.stack)
        # A flag that is missing may not be read.
        self.flags: dict[str, Polynomial] = {}

    @abstractmethod
    def execute(self, instruction: Instruction) -> str | None:
        """Returns the label to jump to, if any."""

    @staticmethod
    @abstractmethod
    def mutants(routine: Routine) -> dict[str, Routine]:
        """The routine with each of a few faults."""

    @staticmethod
    @abstractmethod
    def flag_for(carry: Polynomial, sign: int) -> Polynomial:
        """The carry flag that stands for a carry, or with a `sign` of -1 for a borrow. It is its own inverse."""

    def flag(self, name: str) -> Polynomial:
        return limb(self.flags.get(name))

    def compare_addresses(self, a: Value, b: Value) -> None:
        self.flags = {"Z": Polynomial.of(int(moved(a, 0) == moved(b, 0)))}

    def load(self, address: Address) -> Value:
        require(address.limb in address.array.limbs, "each load is within an operand")
        require(address.array.limbs[address.limb] is not None, "each limb of an output is written before it is read")
        return address.array.limbs[address.limb]

    def store(self, address: Address, value: Value) -> None:
        require(address.array.is_writable and address.limb in address.array.limbs, "each store is within an output")
        address.array.limbs[address.limb] = value

    def push(self, value: Value) -> None:
        self.registers[self.STACK_POINTER] = top = moved(self.registers[self.STACK_POINTER], -8)
        require(top.array is self.stack and top.limb < 0, "a routine keeps to its own frame")
        self.stack.limbs[top.limb] = value

    def pop(self) -> Value:
        top = moved(self.registers[self.STACK_POINTER], 0)
        require(top.array is self.stack and top.limb in self.stack.limbs, "a routine keeps to its own frame")
        self.registers[self.STACK_POINTER] = moved(top, 8)
        return self.stack.limbs.pop(top.limb)

    def add(self, a: Value, b: Value, carry: Polynomial | int, radix: int = LIMB) -> tuple[Polynomial, Polynomial]:
        """The sum and its carry."""
        return self.ledger.split(limb(a) + limb(b) + carry, radix)

    def run(self, routine: Routine, at_loop_head: Callable[[], None] = lambda: None) -> None:
        place = 0
        for _ in range(MOST_INSTRUCTIONS):
            require(place < len(routine), "the routine returns")
            instruction = routine[place]
            routine.reached.add(place)
            if instruction == Instruction("ret"):
                require(self.registers[self.STACK_POINTER] == Address(self.stack), "the stack is restored")
                kept = all(self.registers[register] == Callers(register) for register in self.PRESERVED)
                return require(kept, "the saved registers are restored")
            if instruction == LOOP_HEAD:
                at_loop_head()
            elif not instruction.name.endswith(":") and (target := self.execute(instruction)):
                # A local label is the nearest of that number, ahead or behind.
                places = range(place, len(routine)) if target.endswith("f") else range(place, -1, -1)
                place = next(other for other in places if routine[other].name == f"{target[:-1]}:")
                continue
            place += 1
        raise UnprovedError("the routine ends")


def replaced(
    routine: Routine, is_wanted: Callable[[Instruction], bool], change: Callable[[Instruction], list[Instruction]]
) -> Routine:
    """`routine`, with `change` made to the last instruction that is wanted."""
    place = max(place for place, instruction in enumerate(routine) if is_wanted(instruction))
    return Routine([*routine[:place], *change(routine[place]), *routine[place + 1 :]])
