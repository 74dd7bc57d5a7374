import re
from pathlib import Path

import pytest

CRATE = Path(__file__).parents[1]


@pytest.mark.parametrize("page", [CRATE / "README.md", CRATE.parents[1] / "docs" / "python.md"])
def test_the_examples_run(page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    examples = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})
