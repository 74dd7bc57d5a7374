"""Decoding of batches."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Kind, Path, SoftFrames, bit_frames, soft_frames, thread_count
from ._code import Code, as_code


@dataclass(frozen=True, eq=False, kw_only=True)
class Decoded:
    """The answers to a batch of shape ``(...)``."""

    messages: NDArray[np.uint8]
    """``(..., k)``: the best guess of each message, even where it fails the CRC."""
    crc_ok: NDArray[np.bool_] | None
    """``(...)``: whether each message passes its CRC; ``None`` if the code has none."""
    work: NDArray[np.int64]
    """``(...)``: passes, nodes or iterations, as the decoder defines its work."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DecodedSoft(Decoded):
    """BP's answers, with LLRs. An extrinsic LLR is the posterior less what the channel said of that bit."""

    message_posterior: NDArray[np.float32]
    """``(..., k)``"""
    message_extrinsic: NDArray[np.float32]
    """``(..., k)``"""
    code_posterior: NDArray[np.float32]
    """``(..., length)``"""
    code_extrinsic: NDArray[np.float32]
    """``(..., length)``"""


@dataclass(frozen=True, eq=False, kw_only=True)
class DecodedList:
    """Each frame's surviving paths, the likeliest first, padded to the list size L."""

    messages: NDArray[np.uint8]
    """``(..., L, k)``; zeros in the padding."""
    log_metrics: NDArray[np.float64]
    """``(..., L)``: ln P(u | y); minus infinity in the padding."""
    crc_ok: NDArray[np.bool_] | None
    """``(..., L)``; false in the padding, and ``None`` if the code has no CRC."""
    sizes: NDArray[np.int64]
    """``(...)``: how many paths have survived."""
    work: NDArray[np.int64]
    """``(...)``: the nodes visited."""


class Decoder:
    """A decoder for one code. It keeps its scratch between calls, and several Python threads may share it.

    Each method takes ``values`` of this ``kind``, in any real type and layout:

    - ``"llrs"``: shape ``(..., length)``, ln P(0)/P(1) for each sent bit;
    - ``"log-likelihoods"`` or ``"likelihoods"``: shape ``(..., sent symbols, q)``, ln p(y | symbol) or p(y | symbol).
    """

    __slots__ = ("_code", "_native", "_threads")

    def __init__(self, code: Code | Path, spec: str = "sc", *, threads: int | None = None) -> None:
        """``spec`` is as for ``polar-sim``, such as ``"scl:list=8"``. By default a batch runs on all cores."""
        self._code = as_code(code)
        self._threads = thread_count(threads)
        self._native = _native.Decoder(self._code._native, spec)

    @property
    def code(self) -> Code:
        """The code that it decodes."""
        return self._code

    @property
    def spec(self) -> str:
        """The decoder's name and parameters, as run files spell them."""
        return self._native.spec()

    def decode(self, values: ArrayLike, *, kind: Kind = "llrs", sent: ArrayLike | None = None) -> Decoded:
        """Decode a frame or a batch. Only the genie of ``"sco"`` needs the ``sent`` messages."""
        frames = self._frames(values, kind)
        messages, outcomes = self._room(frames)
        truth = None if sent is None else bit_frames("sent", sent, self._code.k)
        if truth is not None and truth.shape != messages.shape:
            raise ValueError(f"sent must have the shape {messages.shape}, not {truth.shape}")
        flat_truth = None if truth is None else truth.ravel()
        self._native.decode(frames.native, flat_truth, messages.ravel(), outcomes.ravel(), self._threads)
        return Decoded(messages=messages, crc_ok=self._verdicts(outcomes[..., 0]), work=outcomes[..., 1])

    def decode_soft(self, values: ArrayLike, *, kind: Kind = "llrs") -> DecodedSoft:
        """Decode with ``"bp"``, and return the LLRs of all message and code bits too."""
        frames = self._frames(values, kind)
        messages, outcomes = self._room(frames)
        k, length = self._code.k, self._code.length
        llrs = np.empty((*frames.batch, 2 * (k + length)), np.float32)
        self._native.decode_soft(frames.native, messages.ravel(), llrs.ravel(), outcomes.ravel(), self._threads)
        return DecodedSoft(
            messages=messages,
            crc_ok=self._verdicts(outcomes[..., 0]),
            work=outcomes[..., 1],
            message_posterior=llrs[..., :k],
            message_extrinsic=llrs[..., k : 2 * k],
            code_posterior=llrs[..., 2 * k : -length],
            code_extrinsic=llrs[..., -length:],
        )

    def decode_list(self, values: ArrayLike, *, kind: Kind = "llrs") -> DecodedList:
        """Decode with ``"scl"`` at its full list size, and return every surviving path."""
        frames = self._frames(values, kind)
        size = self._native.list_size()
        messages = np.zeros((*frames.batch, size, self._code.k), np.uint8)
        metrics = np.full((*frames.batch, size), -np.inf)
        counts = np.zeros((*frames.batch, 2 + size), np.int64)
        self._native.decode_list(frames.native, messages.ravel(), metrics.ravel(), counts.ravel(), self._threads)
        return DecodedList(
            messages=messages,
            log_metrics=metrics,
            crc_ok=self._verdicts(counts[..., 2:]),
            sizes=counts[..., 0],
            work=counts[..., 1],
        )

    def __repr__(self) -> str:
        return f"<Decoder {self.spec!r} of {self._code.name!r}>"

    def __getstate__(self) -> tuple[Code, str, int | None]:
        return self._code, self.spec, self._threads

    def __setstate__(self, state: tuple[Code, str, int | None]) -> None:
        Decoder.__init__(self, state[0], state[1], threads=state[2])

    def _frames(self, values: ArrayLike, kind: Kind) -> SoftFrames:
        return soft_frames(values, kind, self._code.length, self._code.q)

    def _room(self, frames: SoftFrames) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
        """Empty messages, and for each the CRC verdict and the work."""
        return np.empty((*frames.batch, self._code.k), np.uint8), np.empty((*frames.batch, 2), np.int64)

    def _verdicts(self, flags: NDArray[np.int64]) -> NDArray[np.bool_] | None:
        return flags.astype(np.bool_) if self._code.crc else None
