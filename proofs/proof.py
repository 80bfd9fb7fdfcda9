"""What a proof is, and the two ways in which one can fail."""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class UnprovedError(Exception):
    """A goal does not follow. This is how a mutant must fail."""


class ToolError(Exception):
    """A prover warned or broke, or the code holds something that has no meaning here. This is never a refutation."""


def require(holds: bool, goal: str) -> None:
    if not holds:
        raise UnprovedError(goal)


class Proof(NamedTuple):
    """`check` raises `UnprovedError` unless the code keeps its contract. Each mutant is that check on faulty code."""

    name: str
    check: Callable[[], None]
    mutants: Mapping[str, Callable[[], None]]
