import pickle
from pathlib import Path

import numpy as np
import pytest

from nb_polar import Code, Decoder, construct


def test_the_encoder_is_the_kronecker_power() -> None:
    kernel = np.array([[1, 0], [1, 1]])
    code = Code(q=2, info_bits=[1] * 4, alpha=1)
    assert (code.encode(np.eye(4)) == np.kron(kernel, kernel)).all()


def test_a_code_tells_its_parameters(code: Code) -> None:
    assert (code.q, code.n, code.k, code.length, code.rate) == (16, 16, 24, 64, 0.375)
    assert (code.alpha, code.beta, code.polynomial, code.crc, code.systematic) == ((9,) * 4, (13,) * 4, 19, 6, False)
    assert sum(code.info_bits) == 30


def test_a_saved_code_loads_again_even_under_a_preset_name(
    code: Code, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    code.save("paper")
    assert Code.load(Path("paper")) == code == Code.from_toml(code.to_toml())
    assert Code.load("paper") != code
    Path("windows.toml").write_text(code.to_toml(), encoding="utf-16", newline="\r\n")
    assert {Code.load("windows.toml")} == {code}


@pytest.mark.parametrize("name", ["paper-crc16", "5g:n=100,k=40,crc=11", "ldpc"])
def test_codes_and_decoders_survive_pickling(name: str) -> None:
    decoder = Decoder(name, "bp:iterations=5")
    copy = pickle.loads(pickle.dumps(decoder))
    assert (copy.code, copy.code.name, copy.spec) == (decoder.code, name, decoder.spec)
    message = np.arange(copy.code.k) % 3 == 0
    assert (copy.decode(8.0 - 16.0 * decoder.code.encode(message)).messages == message).all()


def test_file_errors_are_the_usual_exceptions(code: Code, tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError):
        Code.load(tmp_path / "absent.toml")
    with pytest.raises(FileNotFoundError):
        code.save(tmp_path / "absent" / "code.toml")
    with pytest.raises(ValueError, match="preset"):
        Code.load("papr")
    (tmp_path / "odd.toml").write_text("colour = 1\n" + code.to_toml())
    with pytest.raises(ValueError, match="colour"):
        Code.load(tmp_path / "odd.toml")


@pytest.mark.parametrize("wrong", [2, -1, 256, 0.5, np.nan])
def test_only_bits_are_encoded(code: Code, wrong: float) -> None:
    with pytest.raises(ValueError, match=r"messages\[1, 23\] is .*not a bit"):
        code.encode([[0] * 24, [0] * 23 + [wrong]])


def test_messages_of_any_type_and_layout_give_the_same_codewords(code: Code, messages: np.ndarray) -> None:
    codewords = code.encode(messages, threads=1)
    for variant in [messages.astype(bool), np.asfortranarray(messages, ">f4"), messages.tolist()]:
        assert (code.encode(variant, threads=3) == codewords).all()
    with pytest.raises(ValueError, match="wrong length"):
        code.encode(messages.T)


def test_construction_follows_its_options_on_any_number_of_threads() -> None:
    options = {"q": 16, "k": 20, "length": 57, "crc": 6, "alpha": 6, "design_snr": 2, "frames": 300}
    code = construct(**options, threads=1)
    assert (code.q, code.k, code.length, code.crc, code.alpha) == (16, 20, 57, 6, (6,) * 4)
    assert construct(**options, threads=2) == code
    assert construct(q=4, n=16, k=16, method="analytic", systematic=True).systematic


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"q": 6}, "6"),
        ({"k": 65}, "fit"),
        ({"k": -1}, "k must be"),
        ({"alpha": 0}, "alpha"),
        ({"method": "guess"}, "method"),
        ({"channel": "wire"}, "wire"),
        ({"threads": 0}, "threads"),
    ],
)
def test_a_bad_construction_names_the_cause(change: dict[str, object], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        construct(**{"q": 16, "n": 16, "k": 32, **change})
