"""What the claims about every multiplier share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from proofs.lanes.mutants import Mutant
from proofs.lanes.trace import Trace, Traces, distinct_lanes, rewritten
from proofs.proof import Proof, require

RING_MODULI = range(2, 2**48)
# `build.rs` refuses any prime outside this range, in which `256 (2^48 - p) <= p`.
ENGINE_PRIMES = range(-(-256 * 2**48 // 257), 2**48)

# An input's name, and the index of a coefficient in it.
Place = tuple[str, int]


def leaf_terms(sibling: int, index: int, length: int) -> list[tuple[Place, Place]]:
    """The factors of each term in one coefficient of a leaf's product. Those past the top come back wrapped."""
    forms = [f"plain.{sibling}", f"wrapped.{sibling}"]
    return [((f"a.{sibling}", power), (forms[power > index], (index - power) % length)) for power in range(length)]


class Prover(Protocol):
    trace: Trace

    def finish(self) -> None: ...


def precomputes_its_product(prover: Prover, _: int) -> None:
    """The goal that `precompute_product` is just `mul` and then `precompute`, each of which has its own proof."""
    is_composed = all(prover.trace[f"precompute_product.{i}"] == prover.trace[f"precompute of mul.{i}"] for i in (0, 1))
    require(is_composed, "precompute_product has no code of its own")


P = TypeVar("P", bound=Prover)
H = TypeVar("H")


@dataclass(frozen=True)
class Claim(Generic[P, H]):
    """Under the hypotheses on its `inputs`, each goal holds in every lane."""

    name: str
    inputs: Mapping[str, H]
    goals: Sequence[Callable[[P, int], None]]
    mutant: Mutant
    # Whether the goals depend on which lane it is. If not, one lane stands for all that do the same.
    mixes_lanes: bool = False

    def proof(self, traces: Traces, name: str, prover: Callable[[Trace, Mapping[str, H]], P]) -> Proof:
        def check(trace: Trace) -> None:
            # A field's leaf products mix the lanes, and none of its other outputs do.
            alike = {output: lanes for output, lanes in trace.items() if not output.startswith("leaf_products")}
            for lane in range(len(trace["leaf_products.0"])) if self.mixes_lanes else distinct_lanes(alike):
                for goal in self.goals:
                    state = prover(trace, self.inputs)
                    goal(state, lane)
                    state.finish()

        return Proof(
            f"{name}: {self.name}",
            lambda: check(traces[name]),
            {self.mutant.name: lambda: check(rewritten(traces[name], self.mutant.change))},
        )
