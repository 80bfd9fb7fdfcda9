"""Exact convolution. NumPy is never imported here: if an operand is an array, it already has been."""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterable, Mapping, Set
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from . import _native

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray


@overload
def convolve(  # type: ignore[overload-overlap]
    a: Sequence[SupportsIndex], b: Sequence[SupportsIndex], modulus: SupportsIndex | None = None
) -> list[int]: ...
@overload
def convolve(
    a: NDArray[Any] | Sequence[SupportsIndex],
    b: NDArray[Any] | Sequence[SupportsIndex],
    modulus: SupportsIndex | None = None,
) -> NDArray[Any]: ...
def convolve(a: Iterable[SupportsIndex], b: Iterable[SupportsIndex], modulus: SupportsIndex | None = None) -> object:
    """The `len(a) + len(b) - 1` exact sums of `a[i] * b[k - i]`, or none if either is empty.

    With a positive `modulus`, each is reduced to below that. Sequences give a list of `int`s. If either operand is a
    NumPy array, so is the result. Its type is `int64` if that holds every sum, or every residue of the modulus. It is
    `uint64` for other moduli up to `2**64`, and otherwise `object`.
    """
    bound = None if modulus is None else operator.index(modulus)
    first = _operand(a)
    second = first if b is a else _operand(b)
    if not (_is_array(a) or _is_array(b)):
        return _native.convolve(first, second, bound, None)
    numpy = sys.modules["numpy"]
    words = numpy.empty(len(first) + len(second) - 1 if len(first) and len(second) else 0, numpy.uint64)
    too_wide = _native.convolve(first, second, bound, words)
    if too_wide is not None:
        return numpy.array(too_wide, dtype=object)
    return words if bound is not None and bound > 2**63 else words.view(numpy.int64)


def _is_array(operand: object) -> bool:
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(operand, numpy.ndarray)


def _operand(operand: Iterable[SupportsIndex]) -> tuple[object, ...] | NDArray[Any]:
    """A tuple, or an array of 64-bit words in this machine's own order."""
    if isinstance(operand, Set | Mapping):
        raise TypeError(f"convolve takes sequences, and a {type(operand).__name__} has no order of its values")
    if not _is_array(operand):
        return tuple(operand)
    numpy = sys.modules["numpy"]
    array = numpy.asarray(operand)
    if array.ndim != 1:
        raise ValueError(f"convolve takes arrays of one dimension, and this has {array.ndim}")
    if "numpy.ma" in sys.modules and numpy.ma.is_masked(operand):
        raise ValueError("convolve takes every item, and this array has masked ones")
    if array.dtype.kind == "O":
        return tuple(array)
    if array.dtype.kind not in "iub":
        raise TypeError(f"convolve is exact, and takes only integers, but this array has {array.dtype}")
    is_unsigned = array.dtype.kind == "u" and array.dtype.itemsize == 8
    word = numpy.uint64 if is_unsigned else numpy.int64
    # A type that names its byte order keeps that name, even where the order is the machine's own.
    words: NDArray[Any] = numpy.require(array, word, ["CONTIGUOUS", "ALIGNED"]).view(word)
    return words
