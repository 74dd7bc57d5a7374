"""Code construction."""

from typing import Literal

from . import _native
from ._arguments import Elements, elements, optional, thread_count, whole
from ._code import Code, wrap


def construct(
    *,
    q: int,
    k: int,
    n: int | None = None,
    length: int | None = None,
    pattern: str | None = None,
    crc: int | None = None,
    crc_polynomial: int | None = None,
    alpha: Elements | Literal["search"] = "search",
    beta: Elements = 1,
    polynomial: int | None = None,
    systematic: bool = False,
    design_snr: float | None = None,
    target_bler: float = 1e-3,
    method: Literal["monte-carlo", "analytic"] = "monte-carlo",
    decoder: str | None = None,
    frames: int | None = None,
    rounds: int = 0,
    channel: str = "bpsk",
    seed: int = 1,
    threads: int | None = None,
) -> Code:
    """Design a polar code over GF(``q``) for ``k`` message bits, in ``n`` symbols or ``length`` sent bits.

    The arguments are the options of ``polar-sim construct``, with ``decoder`` for its ``--for``.
    The designer chooses whatever is left at ``None``. The result does not depend on ``threads``.
    """
    if crc is None and crc_polynomial is not None:
        raise ValueError("crc_polynomial needs crc, the width in bits")
    if isinstance(alpha, str) and alpha != "search":
        raise ValueError(f'alpha must be "search", a field element, or one for each stage, not {alpha!r}')
    options: dict[str, object] = {
        "q": whole("q", q),
        "k": whole("k", k),
        "n": optional("n", n),
        "length": optional("length", length),
        "pattern": pattern,
        "crc": optional("crc", crc),
        "crc_polynomial": optional("crc_polynomial", crc_polynomial, most=2**64 - 1),
        "alpha": None if isinstance(alpha, str) else elements("alpha", alpha),
        "beta": elements("beta", beta),
        "polynomial": optional("polynomial", polynomial),
        "systematic": bool(systematic),
        "design_snr": design_snr,
        "target_bler": target_bler,
        "method": method,
        "decoder": decoder,
        "frames": optional("frames", frames, most=2**64 - 1),
        "rounds": whole("rounds", rounds),
        "channel": channel,
        "seed": whole("seed", seed, most=2**64 - 1),
        "threads": thread_count(threads),
    }
    return wrap(_native.construct(options))
