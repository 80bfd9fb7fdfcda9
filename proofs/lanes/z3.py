"""Asks z3, over a pipe, whether formulas in SMT-LIB can all hold."""

import os
import subprocess
from collections.abc import Callable
from functools import cache

from proofs.polynomial import Monomial, Number, Polynomial
from proofs.proof import ToolError

# After this long on one question, z3 answers `unknown`.
PATIENCE_MS = 60_000


@cache
def _process(_owner: int) -> "subprocess.Popen[str]":
    """Each worker has its own, which ends with its pipe."""
    return subprocess.Popen(
        ["z3", "-in", f"-t:{PATIENCE_MS}"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def is_satisfiable(commands: str) -> bool:
    """`commands` must ask `check-sat` once. Anything but `sat` or `unsat` alone, even a warning, is a failure."""
    process = _process(os.getpid())
    assert process.stdin and process.stdout
    process.stdin.write(f'{commands}\n(echo "end")\n')
    process.stdin.flush()
    said = []
    for line in process.stdout:
        if line == "end\n":
            break
        said.append(line.strip())
    if said not in (["sat"], ["unsat"]):
        raise ToolError(f"z3: {said}")
    return said == ["sat"]


def number(value: Number) -> str:
    size = (
        f"{abs(value.numerator)}.0" if value.denominator == 1 else f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    )
    return f"(- {size})" if value < 0 else size


def text(polynomial: Polynomial, monomial_text: Callable[[Monomial], str]) -> str:
    def term(monomial: Monomial, coefficient: Number) -> str:
        return f"(* {number(coefficient)} {monomial_text(monomial)})" if monomial else number(coefficient)

    return f"(+ 0.0 0.0 {' '.join(term(*entry) for entry in sorted(polynomial.terms.items()))})"
