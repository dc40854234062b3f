"""The flux forecast beside TM-21 and alone, and the voltage against time."""

import json
import re

import numpy as np
import pytest

import spdshift
from lumen.simulated import decaying
from spdshift.jobs.lumen import LumenJob
from spdshift.jobs.terms import Terms
from spdshift.report.document import document_of

ALPHA = 2e-5  # L70 is 17,800 h.


def noisy():
    flux = decaying(ALPHA, b=1, temperature=85)
    return flux * np.random.default_rng(0).normal(1, 5e-4, flux.shape)


def test_a_flux_forecast_is_saved_and_reported(tmp_path):
    result = spdshift.judge_warranty(spdshift.forecast_flux(noisy()), ["L70B50>=7000", "L70>=1"])
    page = spdshift.write_report(result, tmp_path).read_text("utf-8")
    assert spdshift.load_result(tmp_path / "results.nc").identical(result)
    assert re.findall(r'data-plot="(\w+)"', page) == ["lumen"]
    found = json.loads((tmp_path / "results.json").read_text())
    hours = re.search(r"70 % of their light for at least ([\d,]+) h.*no TM-21", found["statement"])
    assert 6000 < int(hours.group(1).replace(",", "")) < 17_800
    assert [each["verdict"] for each in found["requirements"]] == ["pass", "cannot tell"]


def test_the_forecast_stands_beside_tm21_and_changes_none_of_it():
    job = LumenJob([], settings={"at": [12_000]}, terms=Terms(warranty=[30_000]), study=noisy())
    found, alone = document_of(job.forecast().result), spdshift.lumen_life(noisy(), at=12_000)
    assert found["conditions"] == document_of(alone)["conditions"]
    assert found["statement"] == document_of(alone)["statement"]
    [point] = found["flux_forecast"]
    assert point["low"] < np.exp(-ALPHA * 12_000) < point["high"]
    assert found["warranty"][0]["cause"] == "light"
    assert found["warranty"][0]["share"] > 0.5


def test_voltage_humidity_and_unused_input_reach_the_page(tmp_path):
    flux = noisy().assign_coords(humidity=("unit", np.full(20, 60.0)))
    flux.coords["voltage"] = flux * 0 + 3 + flux.hours * 1e-5
    flux.attrs["unused"] = ["The column Remarks was not used."]
    result = spdshift.lumen_life(flux)
    assert result.measured_voltage[0, -1] == pytest.approx(3.06)
    page = spdshift.write_report(result, tmp_path).read_text("utf-8")
    assert re.findall(r'data-plot="(\w+)"', page) == ["lumen", "voltage"]
    assert all(x in page for x in ("Voltage (V) at 85 °C, 60 % RH", "3.060", "column Remarks"))
