import json
import shlex
from contextlib import chdir, closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

from spdshift.app.runs import Runs
from spdshift.cli.commands import app


@pytest.fixture(scope="session")
def report_pdf():
    return Path(__file__).parents[2] / "docs/simulated_lm80.pdf"


@pytest.fixture(scope="session")
def runs():
    with closing(Runs()) as shared:
        yield shared


@pytest.fixture
def by_command():
    """Run a command that the page shows in a folder, and return its results.json."""

    def run(line, folder):
        program, *arguments = shlex.split(line)
        assert program == "spdshift"
        with chdir(folder):
            done = CliRunner().invoke(app, arguments)
        assert done.exit_code in (0, 3), done.output
        return json.loads((folder / "report/results.json").read_text("utf-8"))

    return run
