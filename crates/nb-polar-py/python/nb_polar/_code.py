"""Codes and their encoders."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Elements, Path, bit_frames, elements, optional, thread_count, whole


class Code:
    """An immutable code: a polar code over GF(q), or one of the LDPC and 5G reference codes.

    Get one from :func:`construct`, from :meth:`load`, or by stating it in full.
    """

    __slots__ = ("_native",)
    _native: _native.Code

    def __init__(
        self,
        *,
        q: int,
        info_bits: Elements,
        alpha: Elements,
        beta: Elements = 1,
        polynomial: int | None = None,
        crc: int = 0,
        crc_polynomial: int | None = None,
        systematic: bool = False,
    ) -> None:
        """The polar code whose symbol i carries ``info_bits[i]`` bits.

        ``alpha`` and ``beta`` are one field element, or one for each stage from the channel side.
        ``crc`` is a width in bits. :meth:`from_toml` takes every other key of a code file.
        """
        self._native = _native.Code.build(
            (whole("q", q), optional("polynomial", polynomial)),
            bytes(elements("info_bits", info_bits, most=255)),
            elements("alpha", alpha),
            elements("beta", beta),
            (whole("crc", crc), optional("crc_polynomial", crc_polynomial, most=2**64 - 1)),
            bool(systematic),
        )

    @staticmethod
    def load(source: Path) -> Code:
        """Open a code file, a run file, a preset such as ``"paper"``, or a reference code such as ``"5g"``."""
        name = os.fspath(source)
        if not isinstance(source, str):
            # A path is never a preset's name.
            name = os.path.join(os.curdir, name)
        try:
            return wrap(_native.Code.open(name))
        except ValueError as error:
            refusal = error
        if any(mark in name for mark in "./\\") and "=" not in name:
            # If the file is out of reach, say so with the matching OSError.
            os.close(os.open(name, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0)))
        raise refusal

    @staticmethod
    def from_toml(text: str) -> Code:
        """The code that the text of a code file describes."""
        return wrap(_native.Code.from_toml(text))

    def to_toml(self) -> str:
        """The text of the code file."""
        return self._native.to_toml()

    def save(self, path: Path) -> None:
        """Write the code file, atomically."""
        self._native.save(os.fspath(path))

    def encode(self, messages: ArrayLike, *, threads: int | None = None) -> NDArray[np.uint8]:
        """Turn messages of shape ``(..., k)`` into codewords of shape ``(..., length)``."""
        bits = bit_frames("messages", messages, self.k)
        codewords = np.empty((*bits.shape[:-1], self.length), np.uint8)
        self._native.encode(bits.ravel(), codewords.ravel(), thread_count(threads))
        return codewords

    @property
    def name(self) -> str:
        """What tables and run files call the code."""
        return self._native.name()

    @property
    def k(self) -> int:
        """Message bits, without the CRC."""
        return self._native.k()

    @property
    def length(self) -> int:
        """Sent bits."""
        return self._native.length()

    @property
    def rate(self) -> float:
        """``k / length``."""
        return self.k / self.length

    @property
    def q(self) -> int:
        """The size of the field."""
        return 1 << self._native.bits_per_symbol()

    @property
    def crc(self) -> int:
        """The CRC's width in bits; 0 for none."""
        return self._native.crc_bits()

    @property
    def n(self) -> int:
        """Symbols, before shortening or puncturing. The reference codes lack this and the properties below."""
        return len(self._native.info_bits())

    @property
    def info_bits(self) -> tuple[int, ...]:
        """The message and CRC bits that each symbol carries."""
        return tuple(self._native.info_bits())

    @property
    def alpha(self) -> tuple[int, ...]:
        """α of each stage, from the channel side."""
        return tuple(self._native.alpha())

    @property
    def beta(self) -> tuple[int, ...]:
        """β of each stage, from the channel side."""
        return tuple(self._native.beta())

    @property
    def polynomial(self) -> int:
        """The field's primitive polynomial."""
        return self._native.polynomial()

    @property
    def systematic(self) -> bool:
        """Whether the message appears in the codeword."""
        return self._native.is_systematic()

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<Code {self.name!r}: ({self.length}, {self.k}) over GF({self.q})>"

    def __reduce__(self) -> tuple[Callable[[str, str, str], Code], tuple[str, str, str]]:
        return _restore, (*self._identity(), self.name)

    def _identity(self) -> tuple[str, str]:
        return self._native.family(), self._native.definition()


def wrap(native: _native.Code) -> Code:
    code = Code.__new__(Code)
    code._native = native
    return code


def as_code(code: Code | Path) -> Code:
    return code if isinstance(code, Code) else Code.load(code)


def _restore(family: str, definition: str, name: str) -> Code:
    return wrap(_native.Code.from_definition(family, definition, name))
