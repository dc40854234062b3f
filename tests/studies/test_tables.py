import numpy as np
import pytest

from spdshift import InputError, SpdshiftWarning, read_study
from studies.planted import (
    HOURS,
    NM,
    READINGS,
    SAMPLES,
    TRUTH,
    UNITS,
    down,
    write,
    write_workbook,
)  # fmt: skip

pytestmark = pytest.mark.filterwarnings("error")
FLAT = TRUTH.reshape(9, -1)
TIMES = [f"{hours} h" for hours in HOURS]
LONG = [["unit", "hours", "wavelength", "value"], *SAMPLES]
ACROSS = [[u, h, *TRUTH[i, j]] for i, u, j, h in READINGS]


def stacked(block):
    return [row for i, unit in enumerate(UNITS) for row in block(unit, TRUTH[i])]


LAYOUTS = {
    "long": LONG,
    "long, synonyms in another order": [
        ["Intensity", "λ [nm]", "Aging time (h)", "Sample ID", "Operator"],
        *([x, nm, h, u, "kim"] for u, h, nm, x in SAMPLES),
    ],
    "long, snake case and days": [
        ["", "dut", "time_days", "wavelength_um", "spd"],
        *([n, u, h / 24, nm / 1000, x] for n, (u, h, nm, x) in enumerate(SAMPLES)),
    ],
    "long, row of measures": [
        ["LED", "Time", "Wavelength", "Power"], ["", "kh", "nm", "W/nm"],
        *([u, h / 1000, nm, x] for u, h, nm, x in SAMPLES),
    ],
    "long, merged cells": [
        LONG[0],
        *([u if (h, nm) == (0, 380) else "", h if nm == 380 else "", nm, x]
          for u, h, nm, x in SAMPLES),
    ],
    "long, counts beside the calibrated column": [
        ["No.", "Sample", "Hours", "nm", "Counts", "Irradiance", "Dark"],
        *([n, u, h, nm, 7, x, 1] for n, (u, h, nm, x) in enumerate(SAMPLES)),
    ],
    "long, a column of measures": [
        ["sample", "hours", "wavelength", "value", "unit"], *([*s, "W/nm"] for s in SAMPLES)
    ],
    "long, titles and a footer": [
        ["Aging test", "second floor"], ["Lot", 1234], ["Samples", 3], [], *LONG, [],
        ["Printed", 2024],
    ],
    "unit and time in each header": [
        ["Wavelength", *(f"{u}_{h}h" for _, u, _, h in READINGS)], *down(*FLAT)
    ],
    "two header rows": [
        ["unit", *(u for _, u, _, _ in READINGS)], ["hours", *HOURS * 3], ["wavelength"],
        *down(*FLAT),
    ],
    "two header rows, merged": [
        ["", "A1", "", "", "A2", "", "", "A3"], ["Wavelength (nm)", *TIMES * 3], *down(*FLAT)
    ],
    "two header rows, no wavelength heading": [
        ["Sample", *(u for _, u, _, _ in READINGS)], ["Hours", *HOURS * 3], *down(*FLAT)
    ],
    "results within the header": [
        ["Sample", *(u for _, u, _, _ in READINGS)], ["Hours", *HOURS * 3], ["CCT", *[3000] * 9],
        ["Flux (lm)", *[99.5] * 9], ["Wavelength", *["W/nm"] * 9], *down(*FLAT),
    ],
    "unit column, times across": [
        ["unit", "wavelength", *HOURS], *stacked(lambda u, s: [[u, *r] for r in down(*s)])
    ],
    "time column, units across": [
        ["hours", "wavelength", *UNITS],
        *([h, *row] for j, h in enumerate(HOURS) for row in down(*TRUTH[:, j])),
    ],
    "wavelengths across": [["unit", "hours", *NM], *ACROSS],
    "wavelengths across, with results": [
        ["Lamp", "Elapsed time", "CCT", "x", *(f"{nm:g}nm" for nm in NM)],
        *([*row[:2], 4000, 0.38, *row[2:]] for row in ACROSS),
    ],
    "wavelengths across, one label": [["", *NM], *([f"{u} {h} h", *x] for u, h, *x in ACROSS)],
    "wavelengths across, file names": [
        ["File", *NM], *([f"{u}_{h}h.txt", *x] for u, h, *x in ACROSS)
    ],
    "stacked blocks": stacked(lambda u, s: [[f"Unit: {u}"], ["nm", *TIMES], *down(*s), []]),
    "stacked blocks, plain titles": stacked(lambda u, s: [[u], ["", *HOURS], *down(*s)]),
    "a block for each time": [
        row for j, t in enumerate(TIMES)
        for row in ([f"After {t}"], ["nm", *UNITS], *down(*TRUTH[:, j]))
    ],
    "side by side": [
        ["A1", "", "", "", "", "A2", "", "", "", "", "A3"], ["Wavelength", *TIMES, ""] * 3,
        *([c for i in range(3) for c in (nm, *TRUTH[i, :, k], "")] for k, nm in enumerate(NM)),
    ],
    "a pair of columns for each reading": [
        [c for _, u, _, h in READINGS for c in ("nm", f"{u} {h}h")],
        *([c for x in FLAT[:, k] for c in (nm, x)] for k, nm in enumerate(NM)),
    ],
}  # fmt: skip


def assert_planted(study, units=UNITS, truth=TRUTH):
    assert study.dims == ("unit", "hours", "wavelength")
    assert study.unit.values.tolist() == units
    np.testing.assert_allclose(study.hours, HOURS)
    np.testing.assert_allclose(study.wavelength, NM)
    np.testing.assert_allclose(study, truth)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert_planted(read_study(write(tmp_path / "study.csv", LAYOUTS[layout])))


@pytest.mark.parametrize(
    "header",
    [
        [["Wavelength", *TIMES]],
        [["wavelength", *HOURS]],
        [["", *HOURS]],
        [["High temperature test"], ["", *HOURS]],
        [["wl", "h0", "h1000", "h2000"]],
        [["wl", "t0", "t1000", "t2000"]],
        [["WavelengthNm", "spd_0", "spd_1000", "spd_2000"]],
        [["wavelength", "0.0", "1000.0", "2000.0"]],
        [["wavelength", "0", "1.000", "2.000"]],
        [["Wavelength", *TIMES], ["-", "-", "-", "-"]],
        [["Wavelength \\ Hours", *HOURS]],
        [["Hours", *HOURS]],
        [["WL", "Initial", "1,000 hrs", "2,000 hrs"]],
        [["波长(nm)", "0小时", "1000小时", "2000小时"]],
        [["nm", "SPD at 0h (W/nm)", "SPD at 1kh (W/nm)", "SPD at 2kh (W/nm)"]],
        [["Wavelength", "Time (kh)"], ["", 0, 1, 2]],
        [["Wavelength", *TIMES], ["nm", "W/nm", "W/nm", "W/nm"]],
        [["Wavelength", *TIMES], ["CCT", 4000, 4010, 4020]],
    ],
    ids=str,
)
def test_one_unit_is_named_after_its_file(tmp_path, header):
    study = read_study(write(tmp_path / "lamp7_85C.csv", [*header, *down(*TRUTH[0])[::-1]]))
    assert_planted(study, ["lamp7"], TRUTH[:1])
    assert study.temperature.values.tolist() == [85]


def test_one_sheet_for_each_unit_or_time(tmp_path):
    by_unit = {u: [["Wavelength", *TIMES], *down(*TRUTH[i])] for i, u in enumerate(UNITS)}
    by_time = {t: [["Wavelength", *UNITS], *down(*TRUTH[:, j])] for j, t in enumerate(TIMES)}
    for sheets in (by_unit, by_time):
        book = write_workbook(tmp_path / "study.xlsx", {"Notes": [["Oven", 2]], **sheets})
        assert_planted(read_study(book))


def test_a_name_under_two_conditions_is_two_units(tmp_path):
    rows = [[*s, celsius, 0.35] for celsius in (55, 85) for s in SAMPLES]
    study = read_study(write(tmp_path / "a.csv", [[*LONG[0], "Chamber (°C)", "If (A)"], *rows]))
    assert_planted(study, [f"{c}C/{u}" for c in (55, 85) for u in UNITS], [*TRUTH, *TRUTH])
    assert study.temperature.values.tolist() == [55] * 3 + [85] * 3
    assert study.current.values.tolist() == [350] * 6


def test_conditions_in_titles(tmp_path):
    titles = [["Oven test"], ["Temperature:", 85, "°C"], ["Current (mA)", 700], ["Room 25 °C"]]
    study = read_study(write(tmp_path / "a.csv", [*titles, *LONG]))
    assert (set(study.temperature.values), set(study.current.values)) == ({85}, {700})
    assert study.title == "Oven test"


def test_measured_temperatures_are_one_condition(tmp_path):
    rows = [[*s, {0: 25, 1000: 84.8, 2000: 85.3}[s[1]]] for s in SAMPLES]
    with pytest.warns(SpdshiftWarning):
        study = read_study(write(tmp_path / "a.csv", [[*LONG[0], "temp"], *rows]))
    assert_planted(study)
    assert set(study.temperature.values) == {85}
    assert "84.8 to 85.3 °C" in study.warnings[0]


def test_units_of_measure_come_to_one_scale(tmp_path):
    photons = TRUTH[0, 2] * NM / 119.6266  # A µmol of 1 nm photons has 119.6266 J.
    header = ["nm", "0 h (W/m²/nm)", "1000 h (µW/cm²/nm)", "2000 h (µmol/m²/s/nm)"]
    rows = [header, *down(TRUTH[0, 0], TRUTH[0, 1] * 100, photons)]
    study = read_study(write(tmp_path / "a.csv", rows))
    np.testing.assert_allclose(study[0], TRUTH[0], rtol=1e-6)
    assert study.units == "W/m²/nm"


def test_relative_spectra_are_marked(tmp_path):
    rows = [[*LONG[0][:3], "Relative intensity"], *SAMPLES]
    assert read_study(write(tmp_path / "a.csv", rows)).relative


def test_a_missing_reading_is_nan_and_a_gap_is_interpolated(tmp_path):
    rows = [s for s in SAMPLES if s[:2] != ("A2", 2000) and s[:3] != ("A1", 0, 600)]
    with pytest.warns(SpdshiftWarning, match="gaps"):
        study = read_study(write(tmp_path / "a.csv", [LONG[0], *rows]))
    expected = TRUTH.copy()
    expected[1, 2] = np.nan
    expected[0, 0, 22] = (TRUTH[0, 0, 21] + TRUTH[0, 0, 23]) / 2
    assert_planted(study, truth=expected)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*LONG, *SAMPLES[41:82]], "unit 'A1' at 1000 h .* repeated"),
        ([["nm", "0 h", "500 h", "500 h"], *down(*TRUTH[0])], "column 4.* 500 h is repeated"),
        ([["nm", "0 h", "500 h", "final"], *down(*TRUTH[0])], "'final' states no time"),
        ([["nm", *UNITS], *down(*TRUTH[0])], "no aging time"),
        ([["nm", 1, 2, 3], *down(*TRUTH[0])], "no aging time"),
        ([["nm", "0 h (W/nm)", "9 h (W/m2/nm)"], *down(*TRUTH[0, :2])], "cannot mix"),
        ([[*LONG[0][:3], "Reflectance"], *SAMPLES], "reflectance"),
        ([*LONG[:9], ["A1", 0, 460, "0.5x"], *LONG[10:]], "line 10, column 4: '0.5x'"),
        ([*LONG[:9], ["A1", "soon", 460, 1], *LONG[10:]], "line 10, column 2.*'soon'"),
        (LONG[:-20], "covers only 380-580 nm"),
        ([[*LONG[0][:3], "left", "right"], *([*s, s[-1]] for s in SAMPLES)], "'left', 'right'"),
        ([["unit", *TIMES], ["A1", 100, 99, 98]], "no spectra"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message) as error:
        read_study(write(tmp_path / "study.csv", rows))
    assert "study.csv" in str(error.value)


def test_the_measured_series(shared):
    table = np.loadtxt(shared / "data/umea/series.csv", delimiter=",", skiprows=1)
    study = read_study(shared / "data/umea/series.csv")
    np.testing.assert_array_equal(study[0], table[:, 1:].T)
    assert study.hours[0] == 0.1314
    assert study.hours[-1] < 4


@pytest.mark.parametrize(("column", "name"), [(0, "unit"), (1, "hours")])
@pytest.mark.parametrize("cell", ["NaN", "n/a"])
def test_a_row_without_its_key_is_named(tmp_path, column, name, cell):
    rows = [list(row) for row in LONG]
    rows[9][column] = cell
    with pytest.raises(InputError, match=f"line 10, column {column + 1}: this row has no {name}"):
        read_study(write(tmp_path / "a.csv", rows))


@pytest.mark.parametrize("column", [2, 3])
def test_an_emptied_column_is_named(tmp_path, column):
    rows = [LONG[0], *([*row[:column], "", *row[column + 1 :]] for row in SAMPLES)]
    with pytest.raises(InputError, match=f"'{LONG[0][column]}' has no values"):
        read_study(write(tmp_path / "a.csv", rows))


@pytest.mark.parametrize(
    "rows",
    [
        [*LONG, [], ["Aged at 85 °C and 700 mA"], ["Measured at 25 °C"]],
        [["Ts (°C)", "If (A)", "Samples"], [85, 0.7, 3], [], *LONG],
    ],
    ids=["below", "in a table above"],
)
def test_conditions_beside_the_table(tmp_path, rows):
    study = read_study(write(tmp_path / "a.csv", rows))
    assert (set(study.temperature.values), set(study.current.values)) == ({85}, {700})
