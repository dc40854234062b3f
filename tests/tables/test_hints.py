"""What the user states about a table, and the account that comes back."""

import json

import numpy as np
import pytest

from spdshift import (
    InputError,
    SpdshiftWarning,
    as_study,
    colorimetry,
    read_chromaticity,
    read_lives,
    read_lumens,
    read_study,
)
from spdshift.cli.dry_run import understanding_lines
from spdshift.jobs.reading import Hints, column_roles, understanding
from studies.planted import HOURS, NM, READINGS, TRUTH, export, write, write_workbook

pytestmark = pytest.mark.filterwarnings("error::spdshift.SpdshiftWarning")
FLUX = np.outer(range(100, 106), [1, 0.99, 0.97])
READERS = pytest.mark.parametrize("read", [read_lumens, read_chromaticity])


@pytest.fixture
def table(tmp_path):
    def table(header="Unit,Hours,Flux,Δu'v'", names="ABCDEF", **extra):
        rows = [
            [
                name,
                hours,
                FLUX[n, p],
                hours / 1e6 * (1 + n**2),
                *(cells[n] for cells in extra.values()),
            ]
            for n, name in enumerate(names)
            for p, hours in enumerate(HOURS)
        ]
        return write(tmp_path / "table.csv", [[*header.split(","), *extra], *rows])

    return table


def test_roles_can_be_stated(table):
    path = table("Ding,Alter (days),Helligkeit,Abstand", Ofen=[85] * 6)
    with pytest.raises(InputError, match="--column"):
        read_lumens(path)
    columns = column_roles(
        ["alter (days)=hours", "Helligkeit=flux", "column 4=delta_uv", "Ofen=temperature"]
    )
    color = read_chromaticity(path, columns=columns)
    np.testing.assert_allclose(color["flux"], FLUX)
    assert color["hours"].values.tolist() == [24 * hours for hours in HOURS]
    assert (color["delta_uv"].values[0, 1], set(color["temperature"].values)) == (0.001, {85})


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"columns": {"Hour": "hours"}}, "called 'hour'. The columns are: Unit, Hours"),
        ({"columns": {"Hours": "age"}}, "cannot be 'age'. Choose from unit"),
        ({"group_by": ["Lot"]}, "called 'lot'. The columns are: Unit"),
        ({"control": "REF*"}, "No unit is named like"),
        ({"humidity": 120}, "cannot be 120"),
    ],
)
def test_a_hint_that_fits_nothing_is_refused(table, hints, message):
    with pytest.raises(InputError, match=message):
        read_lumens(table(), **hints)


@READERS
@pytest.mark.parametrize("header", ["Phosphor", "Lot"])
def test_a_column_that_splits_the_units(table, read, header):
    path = table(**{header: ["red"] * 3 + ["green"] * 3})
    with pytest.warns(SpdshiftWarning, match="green, red.*--group-by.*may change the result"):
        assert "group" not in read(path).coords
    assert read(path, group_by=[header])["group"].values.tolist() == ["red"] * 3 + ["green"] * 3
    assert "group" not in read(path, columns={header: "ignore"}).coords


def test_sheets_can_be_groups_or_be_ignored(tmp_path):
    rows = [
        ["Unit", "0 h", "1000 h", "2000 h"],
        *([n, *row] for n, row in enumerate(FLUX.tolist())),
    ]
    path = write_workbook(tmp_path / "a.xlsx", {"old": rows[:3], "new": rows})
    assert (
        read_lumens(path, group_by=["sheet"])["group"].values.tolist() == ["old"] * 2 + ["new"] * 6
    )
    assert read_lumens(path, columns={"new": "ignore"}).sizes["unit"] == 2


@READERS
@pytest.mark.parametrize(
    "extra",
    [
        {"Control": ["no"] * 4 + ["yes"] * 2},
        {"Type": ["aged"] * 4 + ["control"] * 2},
        {"Temperature": [85] * 4 + ["unaged"] * 2},
    ],
)
def test_a_column_may_mark_the_controls(table, read, extra):
    assert read(table(**extra))["control"].values.tolist() == [False] * 4 + [True] * 2


@READERS
def test_controls_by_name(table, read):
    path = table(names=["A1", "A2", "A3", "A4", "REF1", "CAL9"])
    with pytest.warns(SpdshiftWarning, match="REF1 count as aged"):
        assert "control" not in read(path).coords
    assert read(path, control="ref*, CAL9")["control"].values.tolist() == [False] * 4 + [True] * 2


def test_a_folder_of_spectra_with_controls_gives_flux(tmp_path):
    for unit, name, time, hours in READINGS:
        export(
            tmp_path / ("controls" if unit == 2 else "85C 60%RH") / f"{name}_{hours}h.csv",
            TRUTH[unit, time],
        )
    study, flux = read_study(tmp_path), read_lumens(tmp_path)
    np.testing.assert_array_equal(flux["humidity"], [60, 60, np.nan])
    assert flux["control"].values.tolist() == [False, False, True]
    np.testing.assert_allclose(flux, colorimetry(study)["flux"])
    np.testing.assert_allclose(read_lumens(tmp_path, quantity="radiant"), np.trapezoid(TRUTH, NM))


@READERS
def test_humidity_is_a_stress(table, read):
    assert read(table(RH=[30] * 3 + [85] * 3))["humidity"].values.tolist() == [30] * 3 + [85] * 3
    assert set(read(table(), humidity=60)["humidity"].values) == {60}


def test_lives_take_the_same_hints(tmp_path):
    rows = [["Ding", "Stopp", "Wert"], *([n, h, 9000 + h] for n in "AB" for h in (500, 900))]
    lives = read_lives(write(tmp_path / "a.csv", rows), columns={"Stopp": "hours"}, control="B")
    assert (lives.values.tolist(), lives["control"].values.tolist()) == ([[9500, 9900]] * 2, [0, 1])


@pytest.mark.parametrize("control", ["A3", [False, False, True]])
def test_as_study_takes_humidity_and_controls(control):
    study = as_study(TRUTH, NM, hours=HOURS, unit=["A1", "A2", "A3"], humidity=85, control=control)
    assert study["control"].values.tolist() == [False, False, True]
    assert study["humidity"].values.tolist() == [85] * 3


def test_a_status_marks_a_unit_as_failed(tmp_path):
    rows = [
        ["unit", "hours", "flux", "Δu'v'", "status"],
        ["A", 0, 100, 0, "ok"],
        ["A", 500, "", "", "failed"],
        ["B", 0, 90, 0, "ok"],
        ["B", 500, 89, 0.001, "ok"],
    ]
    assert read_lumens(write(tmp_path / "a.csv", rows)).values.tolist() == [[100, 0], [90, 89]]


def test_most_units_failed_and_no_flux_to_show_it(tmp_path):
    rows = [["Δu'v'", "0 h", "500 h"], ["A", 0, "failed"], ["B", 0, "failed"], ["C", 0, 0.001]]
    with pytest.warns(SpdshiftWarning, match="2 of 3 units are marked as failed"):
        read_chromaticity(write(tmp_path / "a.csv", rows))


def test_nothing_with_numbers_is_dropped_in_silence(tmp_path):
    rows = [
        ["Aging test 7"],
        ["Oven 12"],
        ["85 °C"],
        ["Unit", "CCT", "0 h", "500 h", "Final"],
        ["A", 3000, 100, 99, 98],
        ["B", 3010, 90, 88, 87],
        ["Max", 3010, 100, 99, 98],
    ]
    with pytest.warns(SpdshiftWarning, match="'Final' is no time.*may change the result"):
        flux = read_lumens(
            write_workbook(tmp_path / "a.xlsx", {"Data": rows, "Log": [["Door", 2]]})
        )
    unused = " ".join(flux.attrs["unused"])
    assert all(name in unused for name in ("'Oven 12'", "'CCT'", "'Final'", "'Max'", "'Log'"))
    assert "Aging test" not in unused
    assert "85" not in unused.replace(str(tmp_path), "")
    roles = {each["column"]: each["role"] for each in flux.attrs["roles"]}
    assert roles == {
        "Unit": "unit",
        "CCT": "ignore",
        "0 h": "reading",
        "500 h": "reading",
        "Final": "ignore",
    }


@pytest.mark.parametrize(
    ("subject", "holds"), [("study", "chromaticity"), ("flux", "luminous flux")]
)
def test_the_dry_run(table, subject, holds):
    path = table(Temp=[55] * 3 + [85] * 3, CCT=range(3000, 3006))
    hints = Hints(control="F", stresses={"85 °C": {"temperature": 105, "humidity": 85}})
    entry = json.loads(json.dumps(understanding([path], hints, subject)))
    assert entry["holds"].startswith(holds)
    assert {each["condition"]: each["units"] for each in entry["conditions"]} == {
        "55 °C": ["A", "B", "C"],
        "105 °C, 85 % RH": ["D", "E"],
    }
    screen = " ".join(" ".join(understanding_lines(entry)).split())
    assert all(text in screen for text in ("Controls: F", "temperature Temp", "not used:", "'CCT'"))


def test_the_dry_run_shows_the_roles_of_a_table_that_it_refuses(table):
    entry = understanding([table("Unit,Hours,Foo,Bar")], Hints(), "flux")
    assert "any of 'Foo', 'Bar'" in entry["error"]
    assert [each["role"] for each in entry["roles"]] == ["unit", "hours", "ignore", "ignore"]


@READERS
def test_3000_units_each_at_its_own_hour_are_refused(tmp_path, read):
    rows = ([f"U{n}", p * (1000 + n / 100), 100 - p, p / 1e3] for n in range(3000) for p in (0, 1))
    with pytest.raises(InputError, match="over the limit of 2,000,000 units × times"):
        read(write(tmp_path / "a.csv", [["unit", "hours", "flux", "Δu'v'"], *rows]))


WIDE = "Unit,0 h,1000 h\n{}A1,100,99\nA2,101,98\n"


@pytest.mark.parametrize(
    ("text", "stresses"),
    [
        (
            "85°C/85%RH,350 mA\n" + WIDE.format(""),
            {"temperature": 85, "current": 350, "humidity": 85},
        ),
        ("Case temperature (K),358.15\nRH < 65%\n" + WIDE.format(""), {"temperature": 85}),
        ("L70 test at 85°C (max. current 1000 mA)\n" + WIDE.format(""), {"temperature": 85}),
        ("Flux (lm) 85 °C, 1 500 mA,,\n" + WIDE.format(""), {"temperature": 85, "current": 1500}),
        ("Aged at –40 °C,,\n" + WIDE.format(""), {"temperature": -40}),
        ("85°C/30%,,\n" + WIDE.format(""), {"temperature": 85, "humidity": 30}),
        ("Tj = 120 °C (Ts = 85 °C),,\n" + WIDE.format(""), {"temperature": 85}),
        ("Measured at 25 °C after aging at 85 °C,,\n" + WIDE.format(""), {"temperature": 85}),
        ("Stress: 85 °C; readout: 25 °C,,\n" + WIDE.format(""), {"temperature": 85}),
        ("If (mA),350\nIn-Situ Inputs\nIf (mA),300\n" + WIDE.format(""), {"current": 350}),
        ("Date,2024-01-01,2024-02-12\nHours,0,1000\nA1,100,99\nA2,101,98", {}),
        (WIDE.format("") + "Chamber temp (°C),85.1,84.9\nMean - 2σ,99,97\nTM-21 fit,100,98", {}),
        ("Ts = 85 °C,,\nMeasured in a sphere at 25 °C,,\n" + WIDE.format(""), {"temperature": 85}),
        ("Test condition,85 °C,350 mA\n" + WIDE.format(""), {"temperature": 85, "current": 350}),
        ("Drive current,350 mA,Max. rated current,1000 mA\n" + WIDE.format(""), {"current": 350}),
        (WIDE.format("Temperature,85,85\n"), {"temperature": 85}),
        (WIDE.format("Date,2024-01-01,2024-02-12\n"), {}),
    ],
)
def test_stresses_around_the_header(tmp_path, text, stresses):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    flux = read_lumens(tmp_path / "a.csv")
    assert flux.values.tolist() == [[100, 99], [101, 98]]
    assert {name: flux[name].values[0] for name in set(flux.coords) - set(flux.dims)} == stresses


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Unit,CCT,0 h,500 h\nA,2700,9,8\nB,2700,9,8\nC,6500,9,8\nD,6500,9,8", "'cct' splits"),
        (
            "Unit,0 h,500 h\nS1,99,98\nS2,99,97\nS3,99,96\nS4,99,95\nL70,70,70",
            "'L70', named unlike",
        ),
        ("Unit,Cycles,Flux\nA,0,100\nA,500,99\nA,1000,98", "'Cycles' was taken as hours"),
        ("Unit,Read point,Flux\nA,0,100\nA,1,99\nA,2,98", "were taken as hours"),
        (
            "Hours,L1,L2,L3,L4,Pressure\n0,9,9,9,9,1013\n500,8,8,8,8,1009",
            "'Pressure', named unlike",
        ),
    ],
)
def test_guesses_are_warned_of(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.warns(SpdshiftWarning, match=message):
        read_lumens(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("header", "cells", "stresses"),
    [
        ("Oven (°C),Temperature (°C)", "85,25", {"temperature": 85}),
        ("Condition,Temp (°C),If (mA)", "85C 350mA,25,100", {"temperature": 85, "current": 350}),
        ("RH,Tc(K)", "0.85,3069", {"humidity": 85}),
    ],
)
def test_columns_of_the_photometry_are_not_the_stresses(tmp_path, header, cells, stresses):
    text = f"Unit,Hours,Flux,{header}\nA,0,100,{cells}\nA,1000,99,{cells}"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    flux = read_lumens(tmp_path / "a.csv")
    assert {name: flux[name].values[0] for name in set(flux.coords) - set(flux.dims)} == stresses


@pytest.mark.parametrize(
    "title",
    ["Vf maintenance (%)", "Relative power (%)", "Junction temperature (°C)", "Color shift Δxy"],
)
@READERS
def test_another_quantity_is_not_read(tmp_path, read, title):
    scale = 1e-4 if "xy" in title else 1
    rows = [[title], ["Unit", "0 h", "1000 h"], *([n, 100 * scale, 99 * scale] for n in "ABC")]
    with pytest.raises(InputError, match=r"no (table of flux|chromaticity)"):
        read(write(tmp_path / "a.csv", rows))


def data(*names):
    return [["Unit", "0 h", "1000 h"], *([name, 100, 99] for name in names)]


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Setup": [["Group", "Ts (°C)"], ["A", 55], ["B", 85]],
            "Group A": data("A1"),
            "Group B": data("B1"),
        },
        {"Samples": [["Sample", "Ts (°C)"], ["A1", 55], ["B1", 85]], "Data": data("A1", "B1")},
        {
            "Report": [
                ["Data set 1, 55 °C ...... 2"],
                ["Data set 2, 85 °C ...... 3"],
                ["Data set 1"],
                *data("A1"),
                ["Data set 2"],
                *data("B1"),
            ]
        },
    ],
)
def test_stresses_that_are_listed_elsewhere(tmp_path, sheets):
    flux = read_lumens(write_workbook(tmp_path / "a.xlsx", sheets))
    assert flux["temperature"].values.tolist() == [55, 85]


def test_a_count_in_the_header_of_a_mean(tmp_path):
    rows = [["Hours", "55°C (n=20)", "85°C (n=25)"], [0, 100, 100], [1000, 99, 98]]
    assert read_lumens(write(tmp_path / "a.csv", rows))["sample_size"].values.tolist() == [20, 25]
