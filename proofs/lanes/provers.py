"""Checks that the provers can refuse, and that their warnings are failures."""

from collections.abc import Callable, Iterator
from functools import partial

from proofs.interval import Interval
from proofs.lanes import gappa, z3
from proofs.proof import Proof, ToolError, require


def fails_as_a_tool(ask: Callable[[str], object], text: str) -> None:
    try:
        ask(text)
    except ToolError:
        return
    require(False, "a warning is a failure")


def proofs() -> Iterator[Proof]:
    lemma = gappa.Rounding.guess(Interval(0, 2**54), 0)
    too_sharp = {
        "no error": lemma._replace(error=0),
        "a last place of 2": lemma._replace(new_place=1),
        "a lower end of 1": lemma._replace(rounded=Interval(1, 2**54)),
    }
    mutants = {name: partial(gappa.prove, [false]) for name, false in too_sharp.items()}
    yield Proof("provers: Gappa refuses a false lemma", partial(gappa.prove, [lemma]), mutants)

    # Gappa exits with 0 on the first of each pair, since it only warns of the false hint.
    claim = "{ x in [1, 2] -> x * x in [1, %d] }"
    texts = [
        ("Gappa", gappa.run, claim % 2 + " x * x -> x;", claim % 4),
        ("z3", z3.is_satisfiable, "(reset) (assert undeclared) (check-sat)", "(reset) (check-sat)"),
    ]
    for name, ask, faulty, sound in texts:
        check = partial(fails_as_a_tool, ask)
        yield Proof(f"provers: {name} may not warn", partial(check, faulty), {"no warning": partial(check, sound)})
