"""Gives each generated routine its contract, by its name."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from proofs.assembly import loops, straight
from proofs.assembly.aarch64 import Arm
from proofs.assembly.machine import Machine, Routine, routines_in
from proofs.assembly.x86_64 import X86
from proofs.proof import Proof, ToolError, require

MACHINES: dict[str, type[Machine]] = {"x86_64": X86, "aarch64": Arm}

# Each takes an architecture, the routine, and the lengths at the end of its name.
CONTRACTS: dict[str, Callable[..., None]] = {
    "add": partial(loops.linear, 1),
    "sub": partial(loops.linear, -1),
    "mul_limb": partial(loops.by_limb, 1, False),
    "add_mul_limb": partial(loops.by_limb, 1, True),
    "sub_mul_limb": partial(loops.by_limb, -1, True),
    "band": partial(loops.long_product, "registers", False),
    "add_band": partial(loops.long_product, "registers", True, width=8),
    "rows": partial(loops.long_product, "memory", False),
    "add_row": straight.add_row,
    "product": straight.product,
    "square": straight.square,
    "reduction": straight.reduction,
    "fused_product": partial(straight.fused, False),
    "fused_square": partial(straight.fused, True),
}


def check(kind: type[Machine], name: str, routine: Routine) -> None:
    CONTRACTS[re.sub(r"_\d+", "", name)](kind, routine, *map(int, re.findall(r"\d+", name)))
    require(len(routine.reached) == len(routine), "the proof has run every instruction")


def proofs(sources: Mapping[str, list[str]]) -> Iterator[Proof]:
    """`sources` has each architecture's generated Rust, for each kind of object file."""
    for architecture, kind in MACHINES.items():
        routines, *others = (routines_in(source, kind.CONVENTION) for source in sources[architecture])
        if not routines or any(other != routines for other in others):
            raise ToolError(f"{architecture} does not have the same routines on every system")
        for name, routine in routines.items():
            mutants = {fault: partial(check, kind, name, code) for fault, code in kind.mutants(routine).items()}
            yield Proof(f"{architecture}: {name}", partial(check, kind, name, routine), mutants)
