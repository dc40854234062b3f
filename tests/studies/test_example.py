import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from spdshift import (
    as_spectra,
    colorimetry,
    example_study,
    read_chromaticity,
    read_spectra,
    read_study,
)
from spdshift._example import WAVELENGTH, aged, new_led

FOLDER = Path(__file__).parents[2] / "reference_spectra"
pytestmark = pytest.mark.filterwarnings("error::spdshift.SpdshiftWarning")


def test_the_committed_tables_are_what_the_script_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["generate.py", str(tmp_path)])
    runpy.run_path(str(FOLDER / "generate.py"), run_name="__main__")
    for name, read in {
        "cie_led_illuminants.csv": read_spectra,
        "example_study.csv": read_study,
        "example_chromaticity.csv": read_chromaticity,
    }.items():
        xr.testing.assert_allclose(read(FOLDER / name), read(tmp_path / name), atol=2e-7)


def test_the_tables_hold_the_example_and_say_that_it_is_simulated():
    study = read_study(FOLDER / "example_study.csv")
    table = read_chromaticity(FOLDER / "example_chromaticity.csv")
    xr.testing.assert_allclose(study, example_study(), atol=2e-7)
    xr.testing.assert_allclose(table, colorimetry(study)[["u", "v", "flux"]], rtol=1e-4)
    assert study.units == "W/nm"
    assert all(data.title.startswith("Simulated") for data in (study, table, example_study()))


def test_the_color_passes_its_limit_at_one_life_ever_more_slowly_and_before_the_light_fails():
    color = colorimetry(as_spectra(aged(new_led(), np.array([0, 0.5, 1])), WAVELENGTH))
    shift = np.hypot(color.u - color.u[0], color.v - color.v[0]).values
    assert shift[2] == pytest.approx(0.007, rel=1e-3)
    assert shift[1] > 0.55 * shift[2]
    assert color.flux[2] / color.flux[0] > 0.8
