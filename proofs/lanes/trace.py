"""Reads the tracer's calls to intrinsics as a graph of operations on single 64-bit lanes.

Shuffles of whole lanes vanish here. What remains has the operations of `LANEWISE`, and these:

| operation | `label` | meaning |
| --- | --- | --- |
| `input` | a name and a lane | an unknown |
| `constant` | the word | |
| `of modulus` | a name from `words_of_modulus` | a constant that depends on the modulus |
| `halves` | two of 0 and 1 | that half of the first operand, and above it that half of the second |
| `lookup` | | the one of sixteen further operands that the low four bits of the first select |
| `fless` | | all ones if one double is less than the other, and otherwise zero |
| `where` | | the second operand where the first is all ones, and otherwise the third |
"""

import struct
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol, Self, TypedDict, TypeVar

from proofs.proof import ToolError

WORD = 2**64
BOTH_HALVES = 2**32 + 1
HANDLE_TAG = 0x7FF5_A55A
# The comparison `_CMP_LT_OQ`, and the truth table of `(a & b) ^ c`.
LESS_THAN, AND_THEN_XOR = 17, 0x6A

# The intrinsics that work on each lane alone, without their prefixes. A fused one is `c + a b` or `c - a b`.
LANEWISE = {
    "add_epi64": "add",
    "sub_epi64": "sub",
    "min_epu64": "min",
    "and_si256": "and",
    "and_si512": "and",
    "or_si256": "or",
    "or_si512": "or",
    "xor_si256": "xor",
    "xor_si512": "xor",
    "srlv_epi64": "shr",
    "add_epi32": "add halves",
    "sub_epi32": "sub halves",
    "min_epu32": "min halves",
    "mullo_epi32": "mul halves",
    "mul_epu32": "mul low halves",
    "madd52lo_epu64": "plus low",
    "madd52hi_epu64": "plus high",
    "add_pd": "fadd",
    "sub_pd": "fsub",
    "mul_pd": "fmul",
    "fmadd_pd": "fma",
    "fnmadd_pd": "fnma",
}


@dataclass(frozen=True, eq=False)
class Node:
    """Equal nodes are the same object, so `node` must make them all."""

    operation: str
    operands: tuple["Node", ...]
    label: Hashable


@cache
def _interned(operation: str, operands: tuple[Node, ...], label: Hashable) -> Node:
    return Node(operation, operands, label)


def node(operation: str, *operands: Node, label: Hashable = None) -> Node:
    return _interned(operation, operands, label)


def input_node(name: str, lane: int) -> Node:
    return node("input", label=(name, lane))


class Exact(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


E = TypeVar("E", bound=Exact)


def before_rounding(operation: str, operands: list[E]) -> E:
    """The exact result of an operation on doubles."""
    match operation, operands:
        case "fadd", [a, b]:
            return a + b
        case "fsub", [a, b]:
            return a - b
        case "fmul", [a, b]:
            return a * b
        case "fma", [a, b, c]:
            return c + a * b
        case "fnma", [a, b, c]:
            return c - a * b
    raise ToolError(f"{operation} is no arithmetic on doubles")


Vector = Sequence[Node]
# Each named result of a back end's kernels.
Trace = Mapping[str, Vector]


class Recording(TypedDict):
    name: str
    modulus: int
    calls: list[tuple[str, int, list[list[int]]]]
    outputs: dict[str, list[int]]


def bits_of(real: float) -> int:
    return int.from_bytes(struct.pack("<d", real), "little")


def words_of_modulus(p: int) -> dict[int, Hashable]:
    """The names of the constants that a ring may make from `p`. The provers give each name its meaning."""
    names: dict[int, Hashable] = {k * p % WORD: ("multiple", k) for k in range(-8, 9) if k}
    names |= {bits_of(p): "as a double", bits_of(1 / p): "reciprocal", 2**52 // p: "Shoup's quotient of 1"}
    if p % 2:
        names |= {sign * pow(p, -1, WORD) % WORD: ("inverse", sign) for sign in (1, -1)}
    if p % 2 and p < 2**32:
        names |= {p * BOTH_HALVES: "in both halves", pow(p, -1, 2**32) * BOTH_HALVES: "inverse in both halves"}
    return names


def constant_of(lane: Node) -> int | None:
    """The word in a lane that depends on no unknown. Shuffles compute their indices by a difference."""
    if lane.operation == "sub":
        a, b = map(constant_of, lane.operands)
        return None if a is None or b is None else (a - b) % WORD
    return lane.label if lane.operation == "constant" and isinstance(lane.label, int) else None


def required_constant(lane: Node) -> int:
    word = constant_of(lane)
    if word is None:
        raise ToolError(f"expected a constant, and found {lane.operation}")
    return word


def from_halves(table: Vector, sources: Iterable[int]) -> Vector:
    """Reads `table` as 32-bit halves, and takes those at `sources`."""
    places = list(sources)
    pairs = zip(places[::2], places[1::2], strict=True)
    return [node("halves", table[low // 2], table[high // 2], label=(low % 2, high % 2)) for low, high in pairs]


def result_of(intrinsic: str, lanes: int, arguments: list[Vector]) -> Vector:
    """The meaning of each intrinsic, as Intel's manual gives it."""
    if intrinsic in LANEWISE:
        return [node(LANEWISE[intrinsic], *operands) for operands in zip(*arguments, strict=True)]
    immediate = constant_of(arguments[-1][0]) or 0
    match intrinsic, arguments:
        case "set1_epi64" | "set1_epi64x", [[word]]:
            return [word] * lanes
        case "ternarylogic_epi64", [a, b, c, _] if immediate == AND_THEN_XOR:
            return [node("xor", node("and", a[i], b[i]), c[i]) for i in range(lanes)]
        case "cmp_pd" | "cmp_pd_mask", [a, b, _] if immediate == LESS_THAN:
            return [node("fless", a[i], b[i]) for i in range(lanes)]
        case "mask_add_pd", [clear, mask, a, b]:
            return [node("where", mask[i], node("fadd", a[i], b[i]), clear[i]) for i in range(lanes)]
        case "permutex2var_epi64", [a, sources, b]:
            table = [*a, *b]
            indices = zip(sources, map(constant_of, sources), strict=True)
            return [node("lookup", lane, *table) if index is None else table[index % 16] for lane, index in indices]
        case "permutex2var_epi32", [a, sources, b]:
            words = map(required_constant, sources)
            return from_halves([*a, *b], ((word >> shift) % 32 for word in words for shift in (0, 32)))
        case "permute2x128_si256", [a, b, _] if not immediate & 0x88:
            return [[*a, *b][(immediate >> shift) % 4 * 2 + i] for shift in (0, 4) for i in (0, 1)]
        case "alignr_epi8", [high, low, _] if immediate == 8:
            return [low[1], high[0], low[3], high[2]]
        case "shuffle_epi32", [a, _]:
            return from_halves(a, (i // 4 * 4 + (immediate >> i % 4 * 2) % 4 for i in range(8)))
        case "blend_epi32", [clear, chosen, _]:
            return from_halves([*clear, *chosen], (i + 8 * (immediate >> i & 1) for i in range(8)))
    raise ToolError(f"the intrinsic {intrinsic} has no meaning here")


def read(recording: Recording) -> Trace:
    names = words_of_modulus(recording["modulus"]) if recording["modulus"] else {}
    results: list[Vector] = []

    def vector(words: list[int]) -> Vector:
        return [results[word % 2**32 >> 8][word % 256] if word >> 32 == HANDLE_TAG else leaf(word) for word in words]

    def leaf(word: int) -> Node:
        return node("constant", label=word)

    def named(lane: Node) -> Node:
        is_named = lane.operation == "constant" and lane.label in names
        return node("of modulus", label=names[required_constant(lane)]) if is_named else lane

    for name, lanes, arguments in recording["calls"]:
        if name.startswith("input "):
            results.append([input_node(name.removeprefix("input "), lane) for lane in range(lanes)])
        else:
            results.append(result_of(name.split("_", 2)[2], lanes, [vector(words) for words in arguments]))
    trace = {name: vector(words) for name, words in recording["outputs"].items()}
    return rewritten(trace, named) if names else trace


def rewritten(trace: Trace, change: Callable[[Node], Node]) -> Trace:
    """`trace` with `change` applied to each node, from the inputs on."""

    @cache
    def visit(lane: Node) -> Node:
        return change(node(lane.operation, *map(visit, lane.operands), label=lane.label))

    return {name: [visit(lane) for lane in vector] for name, vector in trace.items()}


def distinct_lanes(trace: Trace) -> list[int]:
    """One lane for each way in which the outputs depend on the inputs of that lane and its neighbours."""

    @cache
    def relative(value: Node, origin: int) -> Node:
        match value.operation, value.label:
            case "input", (str(name), int(lane)):
                return input_node(name, lane - origin)
        return node(value.operation, *(relative(operand, origin) for operand in value.operands), label=value.label)

    lanes = enumerate(zip(*trace.values(), strict=True))
    return list({tuple(relative(value, lane) for value in outputs): lane for lane, outputs in lanes}.values())


class Traces:
    """The traces by name. Each holds for any modulus, since its recordings differ only in the named constants."""

    def __init__(self, recordings: list[Recording]) -> None:
        self.recordings = recordings
        self.known: dict[str, Trace] = {}

    def __getitem__(self, name: str) -> Trace:
        if name not in self.known:
            first, *others = (read(recording) for recording in self.recordings if recording["name"] == name)
            if any(other != first for other in others):
                raise ToolError(f"{name} depends on the modulus through a constant that has no name")
            self.known[name] = first
        return self.known[name]
