"""Code construction."""

import os
from typing import Literal

from . import _native
from ._analysis import Design
from ._arguments import (
    Elements,
    Path,
    elements,
    flag,
    given,
    number,
    optional,
    optional_number,
    optional_text,
    text,
    thread_count,
    warn,
    whole,
    wrong_type,
)
from ._code import Code, as_code, wrap
from ._custom_channel import AnyChannel, split
from ._progress import Progress, watching


def construct(
    *,
    q: int | None = None,
    k: int | None = None,
    n: int | None = None,
    length: int | None = None,
    pattern: str | None = None,
    crc: int | None = None,
    crc_polynomial: int | None = None,
    alpha: Elements | Literal["search"] = "search",
    beta: Elements = 1,
    polynomial: int | None = None,
    systematic: bool = False,
    precoder: str | None = None,
    extend: Code | Path | None = None,
    last: bool = False,
    shape: bool = False,
    design_snr: float | None = None,
    design_ebn0: float | None = None,
    design_p: float | None = None,
    target_bler: float = 1e-3,
    method: Literal["monte-carlo", "analytic"] = "monte-carlo",
    decoder: str | None = None,
    frames: int | None = None,
    rounds: int = 0,
    check_frames: int | None = None,
    channel: AnyChannel = "bpsk",
    seed: int = 1,
    threads: int | None = None,
    progress: Progress = None,
) -> Code:
    """Design a polar code over GF(``q``) for ``k`` message bits, in ``n`` symbols or ``length`` sent bits.

    The arguments are the options of ``polar-sim construct``, with ``decoder`` for its ``--for``.
    With ``extend`` in place of ``q`` and ``k``, the ``length`` sent bits begin with those of that code, for HARQ.
    ``last`` says that no stage will follow.
    The designer chooses whatever is left at ``None``. The result does not depend on ``threads``.
    :attr:`Code.design` tells how it went, and a code that is not shown to keep its promise draws a warning.
    """
    if isinstance(alpha, str) and alpha != "search":
        raise ValueError(f'alpha must be "search", a field element, or one for each stage, not {alpha!r}')
    if extend is None and (q is None or k is None):
        raise TypeError("construct() needs q and k, or a code to extend")
    if not isinstance(extend, Code | str | os.PathLike | None):
        raise wrong_type("extend", "a Code or the path of a code file", extend)
    first = None if extend is None else as_code(extend)._native
    spec, custom = split(channel, discrete=design_p is not None)
    options = given(
        q=optional("q", q),
        k=optional("k", k),
        n=optional("n", n),
        length=optional("length", length),
        pattern=optional_text("pattern", pattern, "shorten-tail"),
        crc=optional("crc", crc),
        crc_polynomial=optional("crc_polynomial", crc_polynomial, most=2**64 - 1),
        alpha=None if isinstance(alpha, str) else elements("alpha", alpha),
        beta=elements("beta", beta),
        polynomial=optional("polynomial", polynomial),
        systematic=flag("systematic", systematic),
        precoder=optional_text("precoder", precoder, "1011011"),
        last=flag("last", last),
        shape=flag("shape", shape),
        design_snr=optional_number("design_snr", design_snr),
        design_ebn0=optional_number("design_ebn0", design_ebn0),
        design_p=optional_number("design_p", design_p),
        target_bler=number("target_bler", target_bler),
        method=text("method", method, "analytic"),
        decoder=optional_text("decoder", decoder, "scl:list=8"),
        frames=optional("frames", frames, most=2**64 - 1),
        rounds=whole("rounds", rounds),
        check_frames=optional("check_frames", check_frames, most=2**64 - 1),
        channel=spec,
        seed=whole("seed", seed, most=2**64 - 1),
        threads=thread_count(threads),
    )
    with watching(progress) as watch:
        native, report = _native.construct(options, first, custom, watch)
    design = Design(**report)
    if (design.verdict != "met" and check_frames != 0) or (shape and native.family() == "nb-polar"):
        warn(design.warnings)
    return wrap(native, design)
