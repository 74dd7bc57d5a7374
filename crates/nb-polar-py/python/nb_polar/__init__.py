"""Polar codes over GF(2^r): construction, encoding, decoding and simulation.

Bits are ``uint8`` zeros and ones. An LLR is ln P(0)/P(1). The last axis of an array is the frame;
any axes before it are the batch.
"""

from ._code import Code
from ._construct import construct
from ._decoder import Decoded, DecodedList, DecodedSoft, Decoder
from ._native import __version__
from ._simulate import Point, Run, simulate

__all__ = [
    "Code",
    "Decoded",
    "DecodedList",
    "DecodedSoft",
    "Decoder",
    "Point",
    "Run",
    "__version__",
    "construct",
    "simulate",
]
