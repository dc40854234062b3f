"""Simulated files of kinds that were once misread. Most hold the study of inputs/clean_long.csv."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from spdshift import InputError, SpdshiftWarning, read_chromaticity, read_lumens, read_study
from studies import planted

pytestmark = pytest.mark.filterwarnings("error::spdshift.SpdshiftWarning")
INPUTS = Path(__file__).parent / "inputs"
HOURS = [0, 1000, 2000, 3000, 4000, 5000, 6000]
FLUX, U, V = (
    pd.read_csv(INPUTS / "clean_long.csv")[["flux", "u'", "v'"]].T.to_numpy().reshape(3, 10, 7)
)
SHIFT = np.hypot(U - U[:, :1], V - V[:, :1])
SPECTRA = np.loadtxt(INPUTS / "clean_spectra.csv", delimiter=",", skiprows=1)[:, 1:].T

OF_FLUX = [
    "table_of_title.csv", "hours_1.000_header.csv", "zero_Start.csv", "pdf_sample_no.txt",
    "pdf_st_dev.txt", "pdf_lab_layout.txt", "side_by_side.csv", "cover_sheet.xlsx",
]  # fmt: skip
OF_SHIFTS = [
    "page_of_shift.csv", "title_of_85C.csv", "unit_R9.csv", "units_A_to_J_shift.csv",
    "bare_hours_under_group.csv", "shift_after_cjk.csv", "side_by_side.csv", "cover_sheet.xlsx",
]  # fmt: skip
OF_BOTH = [
    "units_A_to_J_lumen.csv", "total_flux.csv", "flux_ja.csv", "temperature_de.csv", "days_zh.csv",
    "hours_1K.csv", "row_number_column.csv", "sheet_per_time.xlsx",
    "block_per_time.csv", "phi_v.csv", "sheets_flux_u_v.xlsx", "hours_merged.csv",
    "hours_x1000.csv", "item_column_merged_units.csv", "headers_ja.csv", "XYZ_beside_uv.csv",
    "flux_with_lm.csv", "headers_ko.csv", "excel_duration.xlsx", "title_in_situ.csv",
    "time_x1000.csv", "file_per_readout",
]  # fmt: skip


def assert_is(data, expected, name, **tolerance):
    np.testing.assert_allclose(data, expected, **tolerance)
    assert data["hours"].values.tolist() == HOURS
    if name != "file_per_readout":
        assert set(data["temperature"].values) == {85}


@pytest.mark.parametrize("name", OF_FLUX + OF_BOTH)
def test_flux(name):
    assert_is(read_lumens(INPUTS / name), FLUX, name, rtol=1e-4)


@pytest.mark.parametrize("name", OF_SHIFTS)
def test_shifts(name):
    assert_is(read_chromaticity(INPUTS / name)["delta_uv"], SHIFT, name, atol=6e-5)


@pytest.mark.parametrize("name", OF_BOTH)
def test_color_with_flux(name):
    color = read_chromaticity(INPUTS / name)
    for variable, expected in {"u": U, "v": V, "flux": FLUX}.items():
        assert_is(color[variable], expected, name)


@pytest.mark.parametrize(
    ("name", "names"),
    [("unit_H.csv", "ABCDEFGH"), ("units_A_to_Y.csv", "ABCDEFGHIJKLMNOPQRSTUVWXY")],
)
def test_letters_are_units(name, names):
    color = read_chromaticity(INPUTS / name)
    assert "".join(color["unit"].values) == names
    np.testing.assert_allclose(color["delta_uv"][:8], SHIFT[:8], atol=6e-5)


@pytest.mark.parametrize("name", ["date_in_header.csv", "date_row_spectra.csv"])
def test_dates_beside_the_hours_make_no_units(name):
    np.testing.assert_allclose(read_study(INPUTS / name), [SPECTRA])


def test_photon_units_in_a_footer():
    light = read_study(INPUTS / "study_photons_in_footer.csv").values[0]
    np.testing.assert_allclose(light / light.max(), SPECTRA / SPECTRA.max(), rtol=1e-4)


def test_keys_after_the_spectra():
    path = INPUTS / "study_with_unit_and_hours_last.csv"
    frame, study = pd.read_csv(path), read_study(path)
    for *light, unit, hours in frame.itertuples(index=False):
        np.testing.assert_allclose(study.sel(unit=str(unit), hours=hours), light)


def test_hours_with_a_blank_in_file_names(tmp_path):
    for unit, name, time, hours in planted.READINGS:
        planted.export(
            tmp_path / f"{name}_{hours:,} h.csv".replace(",", " "), planted.TRUTH[unit, time]
        )
    study = read_study(tmp_path)
    assert study["hours"].values.tolist() == planted.HOURS
    np.testing.assert_allclose(study, planted.TRUTH)


def test_what_the_titles_and_the_cover_state():
    assert set(read_lumens(INPUTS / "cover_sheet.xlsx")["current"].values) == {350}
    numbered = read_lumens(INPUTS / "numbered_temperatures.csv")
    assert numbered["temperature"].values.tolist() == [55] * 10 + [85] * 10 + [105] * 10
    humid = read_lumens(INPUTS / "humidity_column.csv")
    assert humid["humidity"].values.tolist() == [30] * 10 + [85] * 10


def test_percent_after_initial_lumens():
    pasted = read_lumens(INPUTS / "pasted_short_header.txt")
    np.testing.assert_allclose(pasted / pasted[:, 0], FLUX / FLUX[:, :1], rtol=1e-4)
    reversed_ = read_lumens(INPUTS / "summary_rows_unit_column_last.csv")
    assert reversed_["unit"].values.tolist() == [str(unit) for unit in range(1, 21)]
    np.testing.assert_allclose(
        reversed_[0], 0.9113 * np.array([100, 99.4, 98.3, 98.8, 96.2, 94.7, 94.3])
    )


def test_failed_units_are_dark():
    color, flux = (read(INPUTS / "failed_units.csv") for read in (read_chromaticity, read_lumens))
    assert flux.sel(unit="LED1").values.tolist() == [*FLUX[0, :5], 0, 0]
    np.testing.assert_array_equal(color["flux"], flux)


@pytest.mark.parametrize(
    ("name", "message", "shape", "last"),
    [
        ("hidden_sheet.xlsx", "hidden", (10, 7), 6000),
        ("last_column_errors.xlsx", "#REF", (10, 7), 6000),
        ("error_cell_csv.csv", "#DIV/0", (10, 7), 6000),
        ("unit_named_spare.csv", "'Spare', named unlike", (10, 7), 6000),
        ("months.csv", "month", (10, 7), 6 * 730.5),
    ],
)
def test_what_may_change_the_result_is_warned_of(name, message, shape, last):
    with pytest.warns(SpdshiftWarning, match=f"{message}.*may change the result"):
        flux = read_lumens(INPUTS / name)
    assert (flux.shape, flux["hours"].values[-1]) == (shape, last)


def test_a_formatted_cell_far_away_is_no_data():
    assert read_lumens(INPUTS / "far_empty_formatted_cell.xlsx").shape == (10, 7)


@pytest.mark.parametrize(
    ("read", "name", "message"),
    [
        (read_chromaticity, "dates_compact.csv", "like a date"),
        (read_lumens, "dates_only.csv", "dates do not tell"),
        (read_study, "study_of_reflectance.csv", "reflectance"),
    ],
)
def test_refusals(read, name, message):
    with pytest.raises(InputError, match=message):
        read(INPUTS / name)


@pytest.mark.parametrize("name", ["report_ruled", "report_unruled"])
def test_pdf_reports(shared, name):
    twin = pd.read_csv(shared / f"inputs/{name}.twin.csv")
    color = read_chromaticity(shared / f"inputs/{name}.pdf")
    flux = read_lumens(shared / f"inputs/{name}.pdf")
    np.testing.assert_allclose(flux.values.ravel(), twin["flux"], rtol=1e-5)
    np.testing.assert_array_equal(color["flux"], flux)
    for variable in color.data_vars.keys() - {"flux"}:
        column = {"u": "u'", "v": "v'", "delta_uv": "Δu'v'"}[variable]
        np.testing.assert_allclose(color[variable].values.ravel(), twin[column], rtol=1e-5)
    assert flux["temperature"].values.tolist() == twin["temperature"][:: flux.shape[1]].tolist()
