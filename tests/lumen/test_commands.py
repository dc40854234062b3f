import json
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from typer.testing import CliRunner

from spdshift import cutoff_time, lumen_life, read_lumens
from spdshift.cli.commands import app

EXAMPLES = Path(__file__).parents[2] / "reference_spectra"
LUMENS, LAMPS = EXAMPLES / "example_lumens.csv", EXAMPLES / "example_lamps.csv"
FIXED_KEYS = {"temperature", "alpha", "B", "calculated_hours", "reported_hours", "capped"}


def run(*arguments, code=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), env={"COLUMNS": "80"})
    assert result.exit_code == code, result.output
    return result


def document(*arguments):
    return json.loads(run(*arguments, "--json").stdout, parse_constant=pytest.fail)


def test_lumen_json():
    found = document("lumen", LUMENS, "--in-situ", 95, "--at", 20_000, "--use-temperature", 40)
    assert all(entry.keys() >= FIXED_KEYS for entry in [*found["conditions"], found["in_situ"]])
    # The example was simulated with these rates, and so about 0.28 eV; its noise is 3e-7/h.
    assert [c["alpha"] for c in found["conditions"]] == pytest.approx([4e-6, 9e-6, 15e-6], abs=8e-7)
    assert [c["capped"] for c in found["conditions"]] == [True, False, False]
    assert found["accelerated"]["activation_energy"] == pytest.approx(0.28, abs=0.04)
    assert found["in_situ"]["maintenance"][0]["maintenance"] == pytest.approx(0.785, abs=0.015)


def test_lumen_summary_fits_one_screen():
    lines = run("lumen", LUMENS, "--in-situ", 95).stdout.splitlines()
    assert len(lines) < 24
    assert lines[0].startswith("At 95 °C, 350 mA, the average unit keeps 70 % of its light for 30,")
    assert any(line.endswith("L70(8k) > 48,000 h") for line in lines)


def test_every_table_prints():
    options = ["--tables", "--lm80", "--models", "--at", 9000, "--activation-energy", 0.3]
    options += ["--use-temperature", 40, "--thermal-resistance", 10, "--voltage", 3]
    text = run("lumen", LUMENS, "--in-situ", 70, "--standard", "TM-21-21", *options).stdout
    for expected in ("3,000 to 8,000", "343.15", "Std. dev.", "not the TM-21 result", "95.5"):
        assert expected in text
    assert "outside TM-21" in text
    assert "no conformance is claimed" in text


def test_a_short_test_is_refused_unless_asked_for():
    refused = run("lumen", LAMPS, "--json", code=2)
    assert refused.stdout == ""
    assert "at least 10 units" in refused.stderr
    assert "at least 6000 h" in refused.stderr
    assert document("lumen", LAMPS, "--outside-standard")["conditions"][0]["outside_standard"]
    assert "! 80 °C: outside the standard" in run("lumen", LAMPS, "--outside-standard").stdout
    table_only = document("lumen", LAMPS, "--lm80")["conditions"][0]
    assert (table_only["alpha"], len(table_only["lm80"])) == (None, 26)


def test_cutoff_json_and_table():
    found = document("cutoff", LAMPS)
    assert found["start_hours"] < found["min_cutoff_hours"] <= 1200
    # Simulated from a Weibull distribution of shape 7 and scale 6000 h.
    assert found["final_median_life_low"] < 5694 < found["final_median_life_high"]
    assert f"{found['error_percent']:.2f}" in run("cutoff", LAMPS).stdout


def test_cutoff_not_reached_yet():
    found = document("cutoff", LUMENS)
    assert (found["min_cutoff_hours"], found["reached"], len(found["conditions"])) == (
        None,
        False,
        3,
    )
    assert "not reached yet" in run("cutoff", LUMENS).stdout


def test_failures_are_said_beside_the_life(tmp_path):
    path = tmp_path / "test.csv"
    path.write_text(
        LUMENS.read_text(encoding="utf-8") + "85,350,21,130,129,failed\n", encoding="utf-8"
    )
    assert "85 °C, 350 mA: 1 failed" in run("lumen", path).stdout


def test_users_text_stays_text(tmp_path):
    path = tmp_path / "test.csv"
    path.write_text("[red]\x1b[2J " + LUMENS.read_text(encoding="utf-8"), encoding="utf-8")
    assert r"[red]\x1b[2J" in run("lumen", path, "--tables").stdout


@pytest.mark.parametrize("command", ["lumen", "cutoff"])
def test_bad_input_exits_with_2(command, tmp_path):
    assert "absent.csv" in run(command, tmp_path / "absent.csv", code=2).stderr
    assert "--use-temperature" in run(command, LUMENS, "--activation-energy", 1, code=2).stderr


def test_lumen_loads_no_heavy_library():
    script = (
        "import sys; from spdshift.cli.commands import app;"
        f"app(['lumen', {str(LUMENS)!r}], standalone_mode=False);"
        "assert not {'numba', 'colour', 'lmfit', 'matplotlib', 'scipy.stats'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.parametrize("analysis", [lambda flux: lumen_life(flux, in_situ=70), cutoff_time])
def test_results_can_be_saved(analysis, tmp_path):
    result = analysis(read_lumens(LUMENS))
    assert json.loads(json.dumps(result.attrs, allow_nan=False)) == result.attrs
    result.drop_attrs(deep=False).to_netcdf(tmp_path / "result.nc", engine="h5netcdf")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "result.nc", decode_timedelta=False), result)
