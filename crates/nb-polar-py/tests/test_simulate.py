import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nb_polar import Code, Decoder, Point, Run, simulate


def counts(run: Run) -> set[Point]:
    return {replace(point, seconds=0.0) for point in run.points}


def test_a_simulation_agrees_with_a_numpy_channel(code: Code) -> None:
    rng, frames = np.random.default_rng(4), 5000
    messages = rng.integers(0, 2, (frames, code.k))
    received = 1.0 - 2.0 * code.encode(messages) + rng.normal(size=(frames, code.length))
    bler = (Decoder(code).decode(2 * received).messages != messages).any(axis=1).mean()
    (point,) = simulate(code, snr=0, errors=frames, max_frames=5e3).points
    assert point.frames == frames
    assert point.bler == pytest.approx(bler, abs=4 * np.sqrt(2 * bler * (1 - bler) / frames))


def test_only_the_seed_changes_the_counts(code: Code) -> None:
    run = simulate(code, ["sc", "scl:list=4"], snr="-1:1:1", threads=1)
    assert len(run.points) == 6
    assert counts(simulate(code, ["sc", "scl:list=4"], snr=np.arange(-1, 2), threads=3)) == counts(run)
    assert counts(simulate(code, ["sc", "scl:list=4"], snr="-1:1:1", seed=2)) != counts(run)


def test_the_snr_can_be_given_in_each_unit(code: Code) -> None:
    assert simulate(code, ebn0=1, channel="qam:order=16", errors=1).points[0].ebn0_db == pytest.approx(1)
    assert simulate(code, esn0=-3, errors=1).points[0].snr_db == pytest.approx(0.0103, abs=1e-4)
    with pytest.raises(TypeError, match="exactly one"):
        simulate(code, snr=1, ebn0=1)
    with pytest.raises(ValueError, match="NaN"):
        simulate(code, snr=np.nan)


def test_no_errors_give_an_upper_bound(code: Code) -> None:
    (point,) = simulate(code, snr=20, max_frames=100).points
    assert point.upper_bound
    assert point.block_errors == 0 < point.bler


def test_a_run_file_is_resumed_and_never_mixed(code: Code, tmp_path: Path) -> None:
    path = tmp_path / "run.json"
    simulate(code, snr=0, errors=10, output=path)
    run = simulate(code, snr=0, errors=30, output=path)
    assert counts(run) == counts(simulate(code, snr=0, errors=30))
    with pytest.raises(ValueError, match="seed"):
        simulate(code, snr=0, seed=2, output=path)
    assert Run.load(path).points == run.points == pickle.loads(pickle.dumps(run)).points
    assert Code.load(path) == run.code == code
    with pytest.raises(FileNotFoundError):
        simulate(code, snr=0, output=tmp_path / "absent" / "run.json")
