"""Times a NumPy batch in nb_polar against `polar-sim bench`, both on one thread.

Needs `cargo build --release` and `pip install ./crates/nb-polar-py`. Run it on a quiet machine.
"""

import argparse
import json
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import nb_polar


def rust_microseconds(options: argparse.Namespace) -> float:
    command = [options.program, "bench", "--format=json", "--time=0.2s"]
    command += [f"--{name}={getattr(options, name)}" for name in ["code", "decoder", "snr", "frames"]]
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return float(report["timings"][0]["decode_us"])


def python_microseconds(decoder: nb_polar.Decoder, llrs: NDArray[np.floating]) -> float:
    passes = []
    for _ in range(3):
        started = time.perf_counter()
        decoder.decode(llrs)
        passes.append(time.perf_counter() - started)
    return statistics.median(passes) * 1e6 / len(llrs)


def noisy_llrs(code: nb_polar.Code, snr_db: float, frames: int) -> NDArray[np.float64]:
    rng, sigma = np.random.default_rng(1), 10 ** (-snr_db / 20)
    codewords = code.encode(rng.integers(0, 2, (frames, code.k)))
    return np.asarray(2 * (1.0 - 2.0 * codewords + rng.normal(0, sigma, codewords.shape)) / sigma**2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=Path(__file__).parents[1] / "target" / "release" / "polar-sim")
    parser.add_argument("--code", default="paper")
    parser.add_argument("--decoder", default="sc")
    parser.add_argument("--snr", type=float, default=2.5)
    parser.add_argument("--frames", type=int, default=4000)
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()

    alone = nb_polar.Decoder(options.code, options.decoder, threads=1)
    llrs = noisy_llrs(alone.code, options.snr, options.frames)
    cases = {
        "float32": (alone, llrs.astype(np.float32)),
        "float64": (alone, llrs),
        "float16": (alone, llrs.astype(np.float16)),
        "float32, Fortran order": (alone, np.asfortranarray(llrs, np.float32)),
        "float32, all cores": (nb_polar.Decoder(options.code, options.decoder), llrs.astype(np.float32)),
    }
    # The two sides take turns, so that a busy moment weighs on both alike.
    rounds = [
        [rust_microseconds(options), *(python_microseconds(*case) for case in cases.values())]
        for _ in range(options.rounds)
    ]
    medians = np.median(rounds, axis=0)
    print(f"{options.code}, {options.decoder}, {options.snr} dB, {options.frames} frames, median of {options.rounds}")
    for name, microseconds in zip(["polar-sim bench", *cases], medians, strict=True):
        print(f"{name:24} {microseconds:8.2f} µs a frame {microseconds / medians[0]:6.3f} of Rust's time")


if __name__ == "__main__":
    main()
