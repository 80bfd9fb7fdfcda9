"""The contracts of the routines in assembly.

| layer | files |
| --- | --- |
| what each routine computes | `routines`, `straight`, `loops` |
| what each instruction does, and how to spoil a routine | `x86_64`, `aarch64` |
| registers, memory and the calling convention | `machine` |
| identities among limbs and carries | `weights` |
"""
