"""Small inputs with a planted truth, and ways to run the command."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from planted import color_table, steady
from spdshift import example_study
from spdshift.cli.commands import app


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run():
    """Run a command in this process, on a terminal of 80 columns."""

    def run(*arguments, code=0):
        words = list(map(str, arguments))
        result = CliRunner().invoke(app, words, env={"COLUMNS": "80"}, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def document(run):
    """The strict JSON that a command prints."""

    def document(*arguments, code=0):
        return json.loads(run(*arguments, "--json", code=code).stdout, parse_constant=pytest.fail)

    return document


@pytest.fixture
def start():
    """Start `python -m spdshift` as a process of its own."""
    started = []

    def start(*arguments, env=None, python=(), **streams):
        command = [sys.executable, *python, "-m", "spdshift", *map(str, arguments)]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        environment = os.environ | {"COLUMNS": "80"} | (env or {})
        started.append(subprocess.Popen(command, env=environment, encoding="utf-8", **streams))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def color_csv(tmp_path):
    """Write u', v' that pass 0.007 at `lives`: one number, or one for each temperature."""

    def write(name, lives=12_000, units=10):
        conditions = lives if isinstance(lives, dict) else {None: lives}
        lines = [f"unit,hours,u',v',flux{',temperature,current' * (conditions is lives)}"]
        for seed, (celsius, life) in enumerate(conditions.items()):
            table, _ = color_table(steady(life), units=units, seed=seed, spread=0.03)
            stated = "" if celsius is None else f",{celsius},1000"
            for (unit, hours), u, v in table.to_dataframe(["unit", "hours"]).itertuples():
                flux = 100 * 0.7 ** (hours / life / 2)  # L70 is twice the color life.
                lines.append(f"{unit},{hours:g},{u:.6f},{v:.6f},{flux:.3f}{stated}")
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    return write


@pytest.fixture
def export(tmp_path):
    """Write one spectrum as two columns."""

    def write(name, wavelength, values, unit="W/nm"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        table, header = np.column_stack([wavelength, values]), f"Wavelength (nm),Power ({unit})"
        np.savetxt(path, table, "%.8g", ",", header=header, comments="")
        return path

    return write


@pytest.fixture
def folder(tmp_path, export):
    """Write the exports of four units of the example at 85 °C, whose life is about 12,000 h."""

    def write(name, naming="{unit}_{hours:.0f}h.csv"):
        for unit in example_study()[10:14]:
            for reading in unit:
                file = naming.format(unit=unit.unit.item(), hours=reading.hours.item())
                export(f"{name}/{file}", reading.wavelength, reading)
        return tmp_path / name

    return write
