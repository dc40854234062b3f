"""Whole reports, through the public readers."""

import csv
from pathlib import Path

import numpy as np
import pytest
from reportlab import platypus

import spdshift
from cells.pdf_writer import NEW_PAGE, RULES, Table, write_pdf

SHARED = Path(__file__).parents[3] / "shared" / "inputs"
HOURS = [500, 1000, 2000, 3000, 4000, 5000, 6000]


def planted(temperature, unit, hours):
    """Percent of the initial flux, and Δu'v'."""
    dose = hours * temperature * (1 + unit / 50)
    return round(100 - dose / 2e5, 2), round(dose / 3e8, 4)


@pytest.mark.parametrize("rules", RULES)
def test_a_report_with_a_cover_and_voltages(tmp_path, rules):
    blocks = ["LM-80 test report", "Rated current: 1000 mA. Measured at 25 °C ambient."]
    times = ["0 h", *(f"{hours:,} h" for hours in HOURS)]
    for number, temperature in enumerate((55, 85), 1):
        stated = [["Case temperature", f"{temperature} °C"], ["Drive current", "350 mA"]]
        blocks += [NEW_PAGE, f"Data Set {number}", platypus.Table(stated, hAlign="LEFT")]
        for first, initial, heading, value in (
            ("Φ (lm)", "110.0", "Lumen Maintenance (%)", lambda pair: f"{pair[0]:.2f}"),
            ("VF (V)", "2.95", "Forward Voltage (V)", lambda pair: "2.96"),
            ("CCT (K)", "3001", "Chromaticity Shift (Δu'v')", lambda pair: f"{pair[1]:.4f}"),
        ):
            rows = [
                [unit, initial, *(value(planted(temperature, unit, hours)) for hours in HOURS)]
                for unit in range(1, 11)
            ]
            blocks.append(Table([["", first, *[heading] * len(HOURS)], ["No.", *times]], rows))
    path = write_pdf(tmp_path / "report.pdf", blocks, rules=rules, head="Lab 7", height=400)
    truth = np.array([[planted(t, u, h) for h in HOURS] for t in (55, 85) for u in range(1, 11)])
    flux, color = spdshift.read_lumens(path), spdshift.read_chromaticity(path)
    assert flux.temperature.values.tolist() == [55] * 10 + [85] * 10
    assert set(flux.current.values) == {350}
    np.testing.assert_allclose(flux.sel(hours=HOURS), 1.1 * truth[..., 0])
    np.testing.assert_allclose(color.delta_uv.sel(hours=HOURS), truth[..., 1])


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the shared inputs")
@pytest.mark.parametrize("name", ["report_ruled", "report_unruled"])
def test_reports_printed_by_chromium(name):
    with (SHARED / f"{name}.twin.csv").open(encoding="utf-8") as file:
        expected = [float(row["flux"]) for row in csv.DictReader(file)]
    flux = spdshift.read_lumens(SHARED / f"{name}.pdf")
    np.testing.assert_allclose(flux.values.ravel(), expected, atol=1e-3)
