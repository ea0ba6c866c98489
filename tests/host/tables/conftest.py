import pytest

from loadstage import evaluate
from tests.host.tables.clean import CLEAN, PLAN


@pytest.fixture
def read(tmp_path):
    """Evaluates text, bytes or a file, with `settings` under the plan's [readings]."""

    def read(content, settings="", plan=PLAN):
        if isinstance(content, str | bytes):
            path = tmp_path / "sheet.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            path = content
        (tmp_path / "plan.toml").write_text(f"{plan}\n[readings]\n{settings}", "utf-8")
        return evaluate(path, tmp_path / "plan.toml")

    return read


@pytest.fixture
def clean(read):
    return read(CLEAN)
