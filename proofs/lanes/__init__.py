"""The contracts of the vector kernels.

| layer | files |
| --- | --- |
| hypotheses, goals and hints | `doubles`, `ifma`, `halves`, `theta`, `fft`, on `claims`; `provers` tests the provers |
| what each operation means to a prover | `on_reals` for Gappa, `on_integers` and `theory` for z3 |
| the kernels, as operations on single lanes | `trace`, `mutants` |
| the provers' processes | `gappa`, `z3` |
"""
