import numpy as np
import pytest
import xarray as xr

from spdshift import InputError, SpdshiftWarning, read_chromaticity
from spdshift.core.errors import collected_warnings
from spdshift.readers.chromaticity import read_aging
from studies.planted import HOURS, READINGS, SAMPLES, UNITS, write, write_workbook

pytestmark = pytest.mark.filterwarnings("error")
DU = np.outer([1, 2, 3], [0, 3e-4, 6e-4])
DV, DUV = -DU * 4 / 3, DU * 5 / 3
U, V = 0.25 + DU + [[0], [0.001], [0.002]], 0.52 + DV
X, Y = 9 * U / (6 * U - 16 * V + 12), 4 * V / (6 * U - 16 * V + 12)
FLUX = np.outer([90, 110, 120], [1, 0.99, 0.97])
POINTS, SHIFTS, SIZE = {"u": U, "v": V}, {"delta_u": DU, "delta_v": DV}, {"delta_uv": DUV}
TIMES = [f"{hours}hrs" for hours in HOURS]


def long(names, *tables):
    rows = ([u, h, *(table[i, j] for table in tables)] for i, u, j, h in READINGS)
    return [["Sample", "Hours", *names], *rows]


def by_unit(table):
    return [[unit, *row] for unit, row in zip(UNITS, table, strict=True)]


def by_time(table):
    return [[hours, *row] for hours, row in zip(HOURS, table.T, strict=True)]


def foot(table):
    return [
        ["Ave.", *table.mean(axis=0)],
        *([name, *table[0]] for name in ("Med.", "st dev", "Max.")),
    ]


PAIRED = np.stack([U, V], axis=-1)
LAYOUTS = {
    "long u'v'": (long(["u'", "v'"], U, V), POINTS),
    "long, plain u and v": (long(["u", "v", "flux"], U, V, FLUX), POINTS | {"flux": FLUX}),
    "long, typographic primes": (long(["CIE u′", "CIE v′", "Duv", "Vf"], U, V, DU, X), POINTS),
    "long, spelled primes": (long(["u_prime", "v_prime", "CCT (K)"], U, V, FLUX), POINTS),
    "long xy": (long(["x", "y", "Y"], X, Y, FLUX), POINTS),
    "long Cx Cy": (long(["Cx", "Cy", "Φv (lm)"], X, Y, FLUX), POINTS | {"flux": FLUX}),
    "CIE 1960 by name": (long(["u (1960)", "v (1960)"], U, V / 1.5), POINTS),
    "CIE 1960 beside 1976": (long(["u", "v", "u'", "v'"], U, V / 1.5, U, V), POINTS),
    "long shifts": (long(["Δu'", "Δv'", "Δu'v'"], DU, DV, DUV), SHIFTS),
    "long delta_uv": (long(["delta_uv"], DUV), SIZE),
    "long duv from zero": (long(["duv"], DUV), SIZE),
    "scaled": (long(["du'v' (×10^-3)"], DUV * 1000), SIZE),
    "tidy": (
        [["unit", "hours", "quantity", "value"],
         *([u, h, q, t[i, j]] for i, u, j, h in READINGS for q, t in (("u'", U), ("v'", V)))],
        POINTS,
    ),
    "wide, no 0 h, summaries": (
        [["Chromaticity shift"], ["No.", *TIMES[1:]], *by_unit(DUV[:, 1:]), *foot(DUV[:, 1:])],
        SIZE,
    ),
    "wide, quantity in the corner": ([["Δu'v'", *HOURS], *by_unit(DUV)], SIZE),
    "wide, hours in the corner": ([["Δu'v'"], ["Hours", *HOURS], *by_unit(DUV)], SIZE),
    "wide, times down": (
        [["Color shift Δu'v'"], ["Hours", *UNITS, "Average"], *([*r, r[2]] for r in by_time(DUV))],
        SIZE,
    ),
    "report with initial color": (
        [["No.", "u'", "v'", "CCT(K)", "Chromaticity Shift (Δu'v')"],
         ["", "0hr(Initial)", "", "", *TIMES[1:]],
         *by_unit(np.column_stack([U[:, 0], V[:, 0], FLUX[:, 0], DUV[:, 1:]]))],
        SIZE,
    ),
    "times over pairs": (
        [["Unit", "0 h", "", "1000 h", "", "2000 h"], ["", *["u'", "v'"] * 3],
         *by_unit(PAIRED.reshape(3, 6))],
        POINTS,
    ),
    "units over pairs": (
        [["", "A1", "", "A2", "", "A3"], ["Time (h)", *["u'", "v'"] * 3],
         *by_time(PAIRED.transpose(0, 2, 1).reshape(6, 3))],
        POINTS,
    ),
    "quantity and time in each header": (
        [["LED", *(f"{q}_{h}h" for q in "xy" for h in HOURS)], *by_unit(np.hstack([X, Y]))],
        POINTS,
    ),
    "quantity and unit in each header": (
        [["hours", *(f"{u} {q}'" for q in "uv" for u in UNITS)], *by_time(np.vstack([U, V]))],
        POINTS,
    ),
    "a row for each coordinate": (
        [["Unit", "", *HOURS],
         *(r for i, u in enumerate(UNITS) for r in ([u, "u'", *U[i]], ["", "v'", *V[i]]))],
        POINTS,
    ),
    "stacked quantities": (
        [row for title, t in (("u'", U), ("Forward voltage", X), ("v'", V), ("Flux (lm)", FLUX))
         for row in ([title], ["Unit", *TIMES], *by_unit(t), *foot(t), [])],
        POINTS | {"flux": FLUX},
    ),
    "side by side": (
        [["Δu'", "", "", "", "", "Δv'"], ["Unit", *HOURS, "", "Unit", *HOURS],
         *([*a, "", *b] for a, b in zip(by_unit(DU), by_unit(DV), strict=True))],
        SHIFTS,
    ),
    "lumens, then percent": (
        [["No.", "Φ(lm)", "Lumen Maintenance (%)"], ["", *TIMES],
         *by_unit(np.column_stack([FLUX[:, 0], [99] * 3, [97] * 3])), [],
         ["Δu'v'"], ["No.", *TIMES[1:]], *by_unit(DUV[:, 1:])],
        SIZE | {"flux": FLUX},
    ),
}  # fmt: skip


def assert_holds(data, expected, units=UNITS):
    assert set(data.data_vars) == set(expected)
    assert (data.unit.values.tolist(), data.hours.values.tolist()) == (units, HOURS)
    for name, table in expected.items():
        np.testing.assert_allclose(data[name].transpose("unit", "hours"), table, atol=1e-9)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    rows, expected = LAYOUTS[layout]
    assert_holds(read_aging(write(tmp_path / "table.csv", rows)), expected)


def test_conditions_from_titles_sheets_and_files(tmp_path):
    def block(celsius):
        return [[f"Data Set, {celsius}°C, 350mA (Δu'v')"], ["No.", *TIMES], *by_unit(DUV), []]

    table = long(["Δu'v'"], DUV)
    for celsius in (55, 85):
        write(tmp_path / f"folder/{celsius}C.csv", table)
    for path in (
        write(tmp_path / "stacked.csv", block(55) + block(85)),
        write(
            tmp_path / "one header.csv", [table[0], ["55 °C"], *table[1:], ["85 °C"], *table[1:]]
        ),
        write_workbook(tmp_path / "book.xlsx", {"55C": table, "85C": table}),
        tmp_path / "folder",
    ):
        data = read_aging(path)
        labels = [f"{celsius}C/{unit}" for celsius in (55, 85) for unit in UNITS]
        assert_holds(data, {"delta_uv": [*DUV, *DUV]}, labels)
        assert data.temperature.values.tolist() == [55] * 3 + [85] * 3


def test_a_unit_that_failed_has_missing_readings(tmp_path):
    rows = [["Δu'v'"], ["Unit", *TIMES], *by_unit(DUV)]
    rows[3][-1] = "failed"
    expected = DUV.copy()
    expected[1, 2] = np.nan
    assert_holds(read_chromaticity(write(tmp_path / "a.csv", rows)), {"delta_uv": expected})


def test_a_later_baseline_gets_no_zero_before_it(tmp_path):
    rows = [["Δu'v'", 1000, 2000, 3000], *by_unit(DUV)]
    assert read_chromaticity(write(tmp_path / "a.csv", rows)).hours[0] == 1000


def test_unnamed_shifts_are_taken_with_a_warning(tmp_path):
    with pytest.warns(SpdshiftWarning, match="taken as Δu'v'"):
        assert_holds(read_aging(write(tmp_path / "a.csv", [["Unit", *TIMES], *by_unit(DUV)])), SIZE)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (long(["u", "v"], U, V / 1.5), "CIE 1960"),
        (long(["CCT", "Duv"], FLUX, DV + 0.001), "Planckian"),
        (long(["u'"], U), "only u'"),
        (long(["Δu'v'"], DUV * 1000), "line 3, column 3: 0.5 cannot be"),
        (long(["Δu'v'"], -DUV), "cannot be"),
        ([*long(["u'", "v'"], U, V), ["A2", 1000, 0.2, 0.5]], "unit 'A2' at 1000 h is repeated"),
        (long(["Flux"], FLUX), "neither spectra nor chromaticity"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_aging(write(tmp_path / "a.csv", rows))


def test_spectra_are_told_from_chromaticity(tmp_path):
    rows = [
        ["unit", "hours", "wavelength", "value", "u'", "v'"],
        *([*s, 0.2, 0.5] for s in SAMPLES),
    ]
    assert isinstance(read_aging(write(tmp_path / "a.csv", rows)), xr.DataArray)


@pytest.mark.parametrize("broken", ["25C.csv", "99C.csv"])
def test_a_folder_of_tables_is_finished_without_its_unreadable_file(tmp_path, broken):
    (tmp_path / "85C.csv").write_text("unit,hours,u',v'\nA,0,0.22,0.5\nA,1000,0.221,0.501\n")
    (tmp_path / broken).write_bytes(bytes(range(256)) * 4)
    with pytest.raises(InputError, match=broken):
        read_aging(tmp_path)
    with pytest.warns(UserWarning, match=broken):
        table = read_aging(tmp_path, skip_bad=True)
    assert table.u.values.tolist() == [[0.22, 0.221]]
    assert list(table.failed) == [str(tmp_path / broken)]


@pytest.mark.parametrize(("name", "step"), [("Set 1", 3), ("평균", 3), ("ENERGY STAR", 7)])
def test_a_summary_under_any_name_is_no_unit(tmp_path, name, step):
    rows = [[unit, *(f"{unit * k}e-4" for k in (1, 2, 3))] for unit in range(1, 6)]
    foot = [name, *(f"{step * k}e-4" for k in (1, 2, 3))]
    table = [["Δu'v'"], ["No.", "1K", "2K", "3K"], *rows, foot]
    with collected_warnings(quiet=True):
        color = read_chromaticity(write(tmp_path / "a.csv", table))
    assert color.unit.values.tolist() == list("12345")
    assert color.hours.values.tolist() == [0, 1000, 2000, 3000]
