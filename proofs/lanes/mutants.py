"""Faults to put into a trace, each of which a proof must notice."""

from collections.abc import Callable
from typing import NamedTuple

from proofs.lanes.trace import Node, constant_of, node


class Mutant(NamedTuple):
    name: str
    change: Callable[[Node], Node]


def unfuse(lane: Node) -> Node:
    """A fused multiply-add as the two operations that the `scalar` back end takes for it."""
    if lane.operation not in ("fma", "fnma"):
        return lane
    a, b, c = lane.operands
    return node("fadd" if lane.operation == "fma" else "fsub", c, node("fmul", a, b))


UNFUSED = Mutant("no fused multiply-add", unfuse)


def operation(old: str, new: str) -> Mutant:
    return Mutant(f"{new} for {old}", lambda lane: node(new, *lane.operands) if lane.operation == old else lane)


def skipped(name: str) -> Mutant:
    """That operation gives its first operand."""
    return Mutant(f"no {name}", lambda lane: lane.operands[0] if lane.operation == name else lane)


def constant(name: str, old: int, new: int) -> Mutant:
    return Mutant(name, lambda lane: node("constant", label=new) if constant_of(lane) == old else lane)


def rounder(old: int, new: int) -> Mutant:
    """Rounds to a multiple of `2^new` in place of `2^old`."""
    bits = [(1023 + 52 + k) << 52 | 1 << 51 for k in (old, new)]
    return constant(f"rounding at 2^{new} for 2^{old}", *bits)
