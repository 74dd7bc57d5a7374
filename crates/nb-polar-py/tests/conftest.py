import numpy as np
import pytest
from numpy.typing import NDArray

from nb_polar import Code

INFO_BITS = [0, 0, 0, 1, 0, 1, 1, 4, 0, 1, 2, 4, 4, 4, 4, 4]


@pytest.fixture
def code() -> Code:
    return Code(q=16, info_bits=INFO_BITS, alpha=9, beta=13, crc=6, crc_polynomial=0x21)


@pytest.fixture
def messages(code: Code) -> NDArray[np.int64]:
    return np.random.default_rng(1).integers(0, 2, (300, code.k))


@pytest.fixture
def llrs(code: Code, messages: NDArray[np.int64]) -> NDArray[np.float32]:
    """So noisy that many frames fail, in eighths so that every float type holds them exactly."""
    received = 1.0 - 2.0 * code.encode(messages) + np.random.default_rng(2).normal(size=(300, code.length))
    return (np.round(16 * received) / 8).astype(np.float32)
