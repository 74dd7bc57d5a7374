"""Checks of arguments, so that each error names the one at fault."""

import operator
import os
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, SupportsIndex, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import MAX_THREADS

Path: TypeAlias = str | os.PathLike[str]
Elements: TypeAlias = SupportsIndex | Iterable[SupportsIndex]
Kind: TypeAlias = Literal["llrs", "log-likelihoods", "likelihoods"]


def whole(name: str, value: SupportsIndex | float, least: int = 0, most: int = 2**32 - 1) -> int:
    """``value`` as an integer in range. A float such as ``1e6`` passes if it is whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, SupportsIndex):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def optional(name: str, value: SupportsIndex | float | None, least: int = 0, most: int = 2**32 - 1) -> int | None:
    return None if value is None else whole(name, value, least, most)


def thread_count(threads: int | None) -> int | None:
    return optional("threads", threads, 1, MAX_THREADS)


def elements(name: str, values: Elements, most: int = 2**16 - 1) -> list[int]:
    """One small integer, or several."""
    listed = values if isinstance(values, Iterable) else [values]
    return [whole(name, value, most=most) for value in listed]


def bit_frames(name: str, bits: ArrayLike, width: int) -> NDArray[np.uint8]:
    """``bits`` as contiguous bytes, after checking that the last axis holds ``width`` zeros and ones."""
    array = _real(name, bits)
    if array.shape[-1:] != (width,):
        raise ValueError(
            f"wrong length: {name} must have {width} bits along the last axis, not the shape {array.shape}"
        )
    # A cast alone would turn 256 and 0.5 into zeros.
    wrong = array > 1 if array.dtype.kind in "bu" else (array != 0) & (array != 1)
    if wrong.any():
        index = tuple(int(i) for i in np.unravel_index(wrong.argmax(), array.shape))
        raise ValueError(f"{name}{list(index)} is {array[index]}, not a bit (0 or 1)")
    return np.ascontiguousarray(array, dtype=np.uint8)


class SoftFrames(NamedTuple):
    native: tuple[NDArray[Any], bool, str]
    """The array with the axes (frame, row, value), whether the bytes are swapped, and the kind."""
    batch: tuple[int, ...]


def soft_frames(values: ArrayLike, kind: Kind, length: int, q: int) -> SoftFrames:
    """A view of ``values`` for the workers, who convert each frame as they come to it."""
    if kind not in get_args(Kind):
        raise ValueError(f"kind must be one of {', '.join(get_args(Kind))}, not {kind!r}")
    array = _real(kind, values)
    if kind == "llrs" and array.dtype.kind in "bu":
        raise TypeError(f"LLRs have a sign, so they cannot be {array.dtype}; for hard bits, give 1.0 - 2.0 * bits")

    frame = (length,) if kind == "llrs" else (-(-length // (q.bit_length() - 1)), q)
    batch = array.shape[: max(array.ndim - len(frame), 0)]
    if array.shape[len(batch) :] != frame:
        raise ValueError(f"wrong length: the shape of {kind} must end in {frame}, but is {array.shape}")

    if array.dtype.kind != "f" or array.itemsize > 8:
        with np.errstate(over="ignore", under="ignore"):
            array = array.astype(np.float32 if array.itemsize <= 2 else np.float64)
    array = array.reshape(-1, *(1, *frame)[-2:])
    if not array.flags.aligned or any(stride % array.itemsize for stride in array.strides):
        array = array.copy()
    # Rust has no half-precision type, so it gets the bits.
    native = {2: np.uint16, 4: np.float32, 8: np.float64}[array.itemsize]
    return SoftFrames((array.view(native), not array.dtype.isnative, kind), batch)


def _real(name: str, values: ArrayLike) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    return array
