"""Simulations and their run files."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Path, optional, thread_count, whole
from ._code import Code, as_code, wrap


@dataclass(frozen=True, kw_only=True)
class Point:
    """What one decoder did at one SNR; the fields are those of a run file."""

    decoder: str
    snr_db: float
    ebn0_db: float
    esn0_db: float
    frames: int
    block_errors: int
    bit_errors: int
    bler: float
    """Without block errors this is the upper bound, never 0."""
    bler_low: float
    bler_high: float
    """With ``bler_low``, the 95% interval."""
    upper_bound: bool
    ber: float
    ml_errors: int
    list_losses: int
    detected_errors: int
    work: float
    """The mean for a frame."""
    seconds: float


class Run:
    """The result of :func:`simulate` or of ``polar-sim simulate``. It prints as a table."""

    __slots__ = ("_native", "_points")

    def __init__(self, native: _native.Run) -> None:
        """Not for users: see :func:`simulate` and :meth:`load`."""
        self._native = native
        names = [field.name for field in fields(Point)]
        rows = json.loads(native.to_json())["points"]
        self._points = tuple(Point(**{name: row[name] for name in names}) for row in rows)

    @staticmethod
    def load(path: Path) -> Run:
        """Read a run file."""
        return Run(_native.Run.load(os.fspath(path)))

    @staticmethod
    def from_json(text: str) -> Run:
        """Read the text of a run file."""
        return Run(_native.Run.from_json(text))

    @property
    def points(self) -> tuple[Point, ...]:
        """Every decoder at every SNR. ``pandas.DataFrame(run.points)`` makes a table of them."""
        return self._points

    @property
    def code(self) -> Code:
        """The code that was simulated."""
        return wrap(self._native.code())

    def save(self, path: Path) -> None:
        """Write the run file, atomically. A file of another run is never overwritten."""
        self._native.save(os.fspath(path))

    def to_json(self) -> str:
        """The text of the run file."""
        return self._native.to_json()

    def to_csv(self) -> str:
        """The points as CSV."""
        return self._native.to_csv()

    def __repr__(self) -> str:
        return self._native.to_table().rstrip()

    def __reduce__(self) -> tuple[Callable[[str], Run], tuple[str]]:
        return Run.from_json, (self.to_json(),)


def simulate(
    code: Code | Path,
    decoders: str | Iterable[str] = "sc",
    *,
    snr: ArrayLike | None = None,
    ebn0: ArrayLike | None = None,
    esn0: ArrayLike | None = None,
    errors: int = 100,
    max_frames: int | None = None,
    max_time: float | None = None,
    min_bler: float | None = None,
    channel: str = "bpsk",
    seed: int = 1,
    threads: int | None = None,
    output: Path | None = None,
) -> Run:
    """Measure error rates as ``polar-sim simulate`` does, with the same counts for the same seed.

    Give one of ``snr`` (1/σ²), ``ebn0`` and ``esn0`` in decibels: a number, several, or ``"start:step:stop"``.
    A point ends at ``errors`` block errors, at ``max_frames`` or after ``max_time`` seconds. With ``output``,
    the run is saved as it goes and on Ctrl-C, and the same call resumes it.
    """
    given = [(unit, values) for unit, values in [("snr", snr), ("ebn0", ebn0), ("esn0", esn0)] if values is not None]
    if len(given) != 1:
        raise TypeError("give exactly one of snr, ebn0 and esn0")
    unit, decibels = given[0]
    options: dict[str, object] = {
        "decoders": [decoders] if isinstance(decoders, str) else list(decoders),
        "unit": unit,
        "decibels": decibels if isinstance(decibels, str) else np.asarray(decibels, np.float64).ravel().tolist(),
        "errors": whole("errors", errors, 1, 2**64 - 1),
        "max_frames": optional("max_frames", max_frames, 1, 2**64 - 1),
        "max_time": max_time,
        "min_bler": min_bler,
        "channel": channel,
        "seed": whole("seed", seed, most=2**64 - 1),
        "threads": thread_count(threads),
        "output": None if output is None else os.fspath(output),
    }
    return Run(_native.simulate(as_code(code)._native, options))
