"""Checks every proof and its mutants, on all cores: python3 -m proofs TRACER_OUTPUT [PART_OF_NAME]"""

import json
import multiprocessing
import sys
from collections import Counter
from pathlib import Path

from proofs.assembly import routines
from proofs.lanes import doubles, fft, halves, ifma, provers, theta
from proofs.lanes.trace import Traces
from proofs.proof import Proof, ToolError, UnprovedError

# The workers inherit this list, since its closures cannot be sent to them.
PROOFS: list[Proof] = []


def fault_in(proof: Proof) -> str | None:
    try:
        proof.check()
    except (UnprovedError, ToolError) as error:
        return f"not proved: {error}"
    for name, mutant in proof.mutants.items():
        try:
            mutant()
        except UnprovedError:
            continue
        except ToolError as error:
            return f"the mutant with {name} was not refuted: {error}"
        return f"the mutant with {name} was proved too"
    return None if proof.mutants else "it has no mutant"


def fault_at(index: int) -> str | None:
    return fault_in(PROOFS[index])


def main(path: str, wanted: str = "") -> int:
    code = json.loads(Path(path).read_text())
    traces = Traces(code["traces"])
    found = [proof for family in (doubles, ifma, halves, theta, fft) for proof in family.proofs(traces)]
    found += [*routines.proofs(code["assembly"]), *provers.proofs()]
    PROOFS.extend(proof for proof in found if wanted in proof.name)
    if not PROOFS:
        sys.exit(f"No proof has {wanted!r} in its name.")

    failures, proved, refuted = 0, Counter[str](), Counter[str]()
    with multiprocessing.get_context("fork").Pool() as pool:
        for proof, fault in zip(PROOFS, pool.imap(fault_at, range(len(PROOFS))), strict=True):
            if fault:
                failures += 1
                print(f"FAILED {proof.name}: {fault}", flush=True)
            else:
                target = proof.name.split(":")[0]
                proved[target] += 1
                refuted[target] += len(proof.mutants)
    for target, count in proved.items():
        print(f"{target}: {count} proved, and {refuted[target]} mutants refused")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
