"""Each folder of `cases` holds small invented files of one kind that is easy to misread."""

import io
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from lengthwise.cli import main

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def run_case(tmp_path, monkeypatch):
    """Runs a command in a copy of a case's folder. With `--format csv`, the result has `table`."""

    def run(case, command):
        if not (tmp_path / case).exists():
            shutil.copytree(CASES / case, tmp_path / case)
        monkeypatch.chdir(tmp_path / case)
        result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
        if "--format csv" in command and result.stdout:
            result.table = pd.read_csv(io.StringIO(result.stdout), dtype={"notes": str}).fillna(
                {"notes": ""}
            )
        return result

    return run
