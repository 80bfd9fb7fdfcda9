"""Proofs by machine of latticemul's kernels. `ci/proofs` runs them, and docs/exactness.md says what they cover.

Nothing here describes a kernel. `tracer/` compiles the library's own files and prints what they do. `lanes/` proves the
contracts of the vector kernels from those traces, and `assembly/` those of the scalar ones from their emitted text.
"""
