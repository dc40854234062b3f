"""One simulated test, kept in the many ways that labs keep theirs."""

import numpy as np
import openpyxl
import pytest

from spdshift import InputError, SpdshiftWarning, cutoff_time, lumen_life, read_lives, read_lumens
from spdshift.core.errors import collected_warnings
from spdshift.report.lumen_json import cutoff_document, lumen_document

HOURS = [0, 1000, 2000, 3000, 4000, 5000, 6000]
TIMES = [f"{hours} h" for hours in HOURS]
UNITS = range(1, 11)
_random = np.random.default_rng(7)
INITIAL = np.round(_random.normal(250, 6, 10), 1)
PERCENT = {
    celsius: np.round(100 * np.exp(-np.outer(_random.normal(alpha, alpha / 9, 10), HOURS)), 2)
    for celsius, alpha in ((55, 6e-6), (85, 1.4e-5))
}
LUMENS = {celsius: np.round(INITIAL[:, None] * p / 100, 5) for celsius, p in PERCENT.items()}
MEANS = {celsius: np.round(percent.mean(axis=0), 4) for celsius, percent in PERCENT.items()}
P, L = PERCENT[55], LUMENS[55]
FOOT = [
    ["Avg.", *MEANS[55]],
    ["Median", *P[0]],
    ["σ", *[0.1] * 7],
    ["Min", *P[1]],
    ["n", *[10] * 7],
]


def across(values, header=("Unit", *TIMES), names=UNITS):
    return [list(header), *([name, *row] for name, row in zip(names, values, strict=True))]


def down(values, corner="Hours", names=UNITS, hours=HOURS):
    return across(values.T, (corner, *names), hours)


def long(header, row, tests=(55,)):
    cells = ((t, u, p) for t in tests for u in range(10) for p in range(7))
    return [header.split(","), *(row(*cell) for cell in cells)]


def beside(*tables):
    return [[cell for row in rows for cell in [*row, ""]] for rows in zip(*tables, strict=True)]


def padded(*cells, width):
    return [*cells, *[""] * (width - len(cells))]


def text_of(rows, delimiter=","):
    cells = ([f'"{c}"' if delimiter in str(c) else str(c) for c in row] for row in rows)
    return "".join(delimiter.join(row) + "\n" for row in cells)


@pytest.fixture
def save(tmp_path):
    def save(rows, name="test.csv"):
        (tmp_path / name).write_text(text_of(rows), encoding="utf-8")
        return tmp_path / name

    return save


def assert_holds(flux, *expected):
    np.testing.assert_allclose(100 * flux / flux[:, 0], np.vstack(expected), rtol=1e-6)
    assert list(flux["hours"]) == HOURS


LAB_REPORT = [
    ["Data Set 1, 55°C, 350mA (Lumen Maintenance)"],
    ["No.", "Φ(lm)", "Vf (V)", "CCT (K)", "Lumen Maintenance (%)"],
    ["", "0hr(Initial)", "", "", *TIMES[1:]],
    *([u, INITIAL[u - 1], 2.9, 3012, *P[u - 1, 1:]] for u in UNITS),
    ["Avg.", INITIAL.mean().round(1), 2.9, 3012, *MEANS[55][1:]],
]
LONG = long("Unit,Hours,Flux", lambda t, u, p: [u + 1, HOURS[p], L[u, p]])
ONE_TEST = {
    "long": LONG,
    "long, shuffled": [LONG[0], *LONG[:0:-1]],
    "long with extras": long(
        "Date,Sample ID,Time (h),CCT (K),Luminous flux (lm),Maintenance (%),Vf (V),u',v',"
        "Efficacy (lm/W),Notes",
        lambda t, u, p: [
            "2024-01-02",
            f"S{u}",
            HOURS[p],
            3000,
            L[u, p],
            P[u, p],
            3,
            0.2,
            0.5,
            99,
            "ok",
        ],
    ),
    "long, merged units": long("LED,hrs,lm", lambda t, u, p: ["" if p else u, HOURS[p], L[u, p]]),
    "long, unknown words": long(
        "Prüfling,Zeit,Messwert", lambda t, u, p: [f"P{u}", HOURS[p], L[u, p]]
    ),
    "long in Chinese": long("样品编号,老化时间,光通量", lambda t, u, p: [u, HOURS[p], L[u, p]]),
    "long in kh": long("unit,time_kh,value", lambda t, u, p: [u, HOURS[p] // 1000, L[u, p]]),
    "long with an index": long(
        ",unit,hours,flux", lambda t, u, p: [7 * u + p, u, HOURS[p], L[u, p]]
    ),
    "long, units as ids": long("units,hours,flux", lambda t, u, p: [u, HOURS[p], L[u, p]]),
    "long with a parameter": [
        *long("unit,hours,parameter,value", lambda t, u, p: [u, HOURS[p], "flux", L[u, p]]),
        *long("", lambda t, u, p: [u, HOURS[p], "CCT", 3000])[1:],
    ],
    "across": across(L),
    "across, bare hours": across(L, ("Sample #", *HOURS)),
    "across, corner says hours": across(P / 100, ("Hours", *HOURS), [f"LED {u}" for u in UNITS]),
    "across, no corner": across(P, ("", *HOURS)),
    "across, unknown corner": across(P, ("Prüfling", *HOURS)),
    "across, no names": [TIMES, *L],
    "across, letters": across(P, names="ABCDHNPUVX"),
    "across, names like L70": across(P, names=[f"L{u + 45}" for u in UNITS]),
    "across, names like SD1": across(P, names=[f"SD{u}" for u in UNITS]),
    "across, names like 1A": across(P, names=[f"{n}{x}" for n in (1, 20) for x in "ABCDE"]),
    "across, lamp H": across(P, names=[f"Lamp {letter}" for letter in "ABCDEFGHIJ"]),
    "across, units row": [across(P)[0], ["", "-", *"hhhhhh"], *across(P)[1:]],
    "across, names last": [row[::-1] for row in [*across(P), *FOOT]],
    "long, initial lumens": [
        ["unit", "initial flux (lm)", "hours", "maintenance (%)"],
        *([u, INITIAL[u], HOURS[p], P[u, p]] for u in range(10) for p in range(1, 7)),
    ],
    "down, initial lumens": down(
        np.column_stack([INITIAL / 2.7, P[:, 1:]]),
        hours=["0 h (lm)", *(f"{time} (%)" for time in TIMES[1:])],
    ),
    "down, names like H1": down(L, names=[f"H{u}" for u in UNITS]),
    "across, serial numbers": across(L, ("S/N", *HOURS), range(1001, 9000, 800)),
    "across, newest first": across(L[:, ::-1], ("Unit", *HOURS[::-1])),
    "across, thousands": across(L, ("Unit", "Initial", *(f"{h:,}" for h in HOURS[1:]))),
    "across, spanning header": [["Unit", "Hours"], *across(L, ("", *HOURS))],
    "across, flux in headers": across(L, ("id", *(f"flux_{h}h" for h in HOURS))),
    "across, summary": [*across(P), *FOOT, ["ln(Average)", *[-0.1] * 7], ["L70 (h)", 36000]],
    "across, percent signs": across(
        [[f"{x}%" for x in row[1:]] for row in P], ("Unit", *TIMES[1:])
    ),
    "across, percent title": [["Lumen maintenance (%)"], *across(P[:, 1:], ("No.", *HOURS[1:]))],
    "across, initial lumens": across(
        np.column_stack([INITIAL, P]), ("No.", "Initial flux (lm)", *(f"{t} (%)" for t in TIMES))
    ),
    "across, sub-headers": [
        ["Unit", *(cell for time in TIMES for cell in (time, "", ""))],
        ["", *["Flux (lm)", "Vf (V)", "CCT"] * 7],
        *([u, *(cell for x in L[u - 1] for cell in (x, 3.0, 2700))] for u in UNITS),
    ],
    "across, color beside": [
        [*padded("", "Lumen maintenance (%)", width=8), "Chromaticity shift (Δu'v')"],
        *across(np.hstack([P, P / 1e5]), ("Unit", *HOURS, *HOURS)),
    ],
    "across, color below": [
        ["Lumen maintenance"],
        *across(P),
        [],
        ["Chromaticity shift"],
        *across(P / 1e5),
        ["Forward voltage (V)"],
        *across(P / 33),
    ],
    "across, lumens then percent": [["Flux (lm)"], *across(L), ["Maintenance (%)"], *across(P)],
    "across, parameter rows": [
        ["Unit", "Item", *TIMES],
        *(row for u in UNITS for row in ([u, "Flux", *L[u - 1]], ["", "Vf", *[3] * 7])),
    ],
    "across, notes around": [
        ["Cree High Power LED"],
        ["Report no.", 2024, "Pages", 12],
        ["Test duration (h)", 6000],
        ["Interval (h)", 1000],
        ["CCT", "3000 K"],
        [],
        *across(L),
        [],
        ["Tested by", "lab 3"],
    ],
    "across, indented": [["", "", *row] for row in across(L, ("Unit", *HOURS))],
    "lab report": LAB_REPORT,
    "lab report, initial group": [
        ["", "Initial (0 hrs)", "", "Lumen Maintenance (%)"],
        ["Lamp #", "LF (lm)", "VF (V)", *HOURS[1:]],
        *([u, INITIAL[u - 1], 2.9, *P[u - 1, 1:]] for u in UNITS),
    ],
    "down, numbered": down(L),
    "down, serial numbers": down(L, names=range(1001, 9000, 800)),
    "down, letters": down(L, "t", "ABCDHNPUVX"),
    "down, no corner": down(L, ""),
    "down, corner says unit": down(L, "Unit"),
    "down, spelled hours": down(L, "Reading", [f"#{u}" for u in UNITS], TIMES),
    "down, summary": down(
        np.vstack([P, MEANS[55], P[0] / 99]), names=[*UNITS, "Average", "Std dev"]
    ),
    "down, units row": [down(L)[0], ["(h)", *["(lm)"] * 10], *down(L)[1:]],
    "down, spanning header": [["Time (h)", "Luminous flux (lm)"], *down(L, "")],
    "down, with voltage": down(
        np.vstack([L, L / 80]), names=[f"LED{u} {what}" for what in ("flux", "Vf") for u in UNITS]
    ),
    "down, percent, no 0 h": [["Maintenance, %"], *down(P[:, 1:], hours=HOURS[1:])],
}
TWO_TESTS = {
    "long": long(
        "Ts (°C),Ta (°C),If (A),unit,hours,flux",
        lambda t, u, p: [t, t - 3, 0.35, u, HOURS[p], LUMENS[t][u, p]],
        (55, 85),
    ),
    "symbols": long(
        "T,I,DUT,t,Φ", lambda t, u, p: [t, 350, u, HOURS[p], LUMENS[t][u, p]], (55, 85)
    ),
    "bounds in titles": [
        row
        for t in (55, 85)
        for row in ([f"Ts = {t}°C, If = 350mA; Ts ≥ {t - 5}°C"], *across(PERCENT[t]))
    ],
    "condition column": long(
        "Condition,unit,hours,flux",
        lambda t, u, p: [f"{t}C 350mA", u, HOURS[p], LUMENS[t][u, p]],
        (55, 85),
    ),
    "merged column": [
        ["Temperature", "Current (mA)", "Unit", *HOURS],
        *(
            [*((t, 350) if u == 1 else ("", "")), u, *PERCENT[t][u - 1]]
            for t in (55, 85)
            for u in UNITS
        ),
    ],
    "stacked": [
        ["LM-80 report at 55, 85 and 105 °C"],
        ["Drive current:", "350 mA"],
        ["Case temperature (°C)", 55],
        ["Ambient temperature (°C)", 52],
        *across(P),
        *FOOT,
        [],
        ["Case temperature (°C)", 85],
        *across(PERCENT[85], ("Unit", *HOURS)),
    ],
    "stacked down": [["55 °C, 350 mA"], *down(L), [], ["85 °C, 350 mA"], *down(LUMENS[85])],
    "sections": [
        ["If = 350 mA"],
        across(P)[0],
        ["55 °C"],
        *across(P)[1:],
        ["85 °C"],
        *across(PERCENT[85])[1:],
    ],
    "in the corner": [
        *across(P, ("55 °C 350 mA", *HOURS)),
        [],
        *across(PERCENT[85], ("85 °C 350 mA", *HOURS)),
    ],
    "side by side": beside(
        *([padded(f"{t} °C, 350 mA", width=8), *across(PERCENT[t])] for t in (55, 85))
    ),
    "side by side down": beside(
        *([padded(f"{t} °C, 350 mA", width=11), *down(PERCENT[t])] for t in (55, 85))
    ),
    "rows of settings": [
        ["Temperature", *[55] * 10, *[85] * 10],
        ["Current (mA)", *[350] * 20],
        *down(np.vstack([P, PERCENT[85]]), names=[*UNITS, *UNITS]),
    ],
    "in the names": across(
        np.vstack([P, PERCENT[85]]), names=[f"{t}C_350mA_{u}" for t in (55, 85) for u in UNITS]
    ),
}
MEAN_TABLES = {
    "long": [
        ["temperature", "units", "hours", "flux"],
        *([t, 25, h, x] for t in MEANS for h, x in zip(HOURS, MEANS[t], strict=True)),
    ],
    "down": [
        ["Sample size: 25"],
        ["Hours", "55 °C", "85 °C"],
        *zip(HOURS, *MEANS.values(), strict=True),
    ],
    "down, named": [
        ["25 units"],
        ["Hours", "Mean 55C (%)", "Mean 85C (%)"],
        *zip(HOURS, *MEANS.values(), strict=True),
    ],
    "across": [["Case temp", "n", *TIMES], *([t, 25, *MEANS[t]] for t in MEANS)],
    "across, named": [
        ["Number of units", 25],
        ["Hours", *HOURS],
        *([f"{t} °C", *MEANS[t]] for t in MEANS),
    ],
    "pairs": [
        ["Case temperature", 55, "", 85],
        ["Number of units", 25, "", 25],
        ["Hours", "Flux"] * 2,
        *zip(HOURS, MEANS[55], HOURS, MEANS[85], strict=True),
    ],
}


@pytest.mark.parametrize("layout", ONE_TEST)
def test_one_test(save, layout):
    flux = read_lumens(save(ONE_TEST[layout]))
    assert_holds(flux[::-1] if "shuffled" in layout else flux, P)
    assert flux.attrs["warnings"] == []


@pytest.mark.parametrize("layout", TWO_TESTS)
def test_two_tests(save, layout):
    flux = read_lumens(save(TWO_TESTS[layout]))
    assert len(set(flux["unit"].values)) == 20
    assert list(flux["current"]) == [350] * 20
    for celsius, percent in PERCENT.items():
        assert_holds(flux[flux["temperature"] == celsius], percent)


@pytest.mark.parametrize("layout", MEAN_TABLES)
def test_means(save, layout):
    flux = read_lumens(save(MEAN_TABLES[layout]))
    assert_holds(flux, *MEANS.values())
    assert (list(flux["temperature"]), list(flux["sample_size"])) == ([55, 85], [25, 25])


def test_means_need_their_count(save):
    path = save([["hours", "flux"], *zip(HOURS, MEANS[55], strict=True)])
    with pytest.raises(InputError, match="--units"):
        lumen_life(read_lumens(path))
    assert lumen_life(read_lumens(path, units=12))["sample_size"].item() == 12
    with pytest.raises(InputError, match="lists 10 units"):
        read_lumens(save(across(P)), units=20)


def test_conditions_from_sheets_files_and_flags(save, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    for name, values in (("55C", P / 100), ("85C", PERCENT[85]), ("85C chromaticity", P / 1e5)):
        sheet = book.create_sheet(name)
        for row in across(values.tolist()):
            sheet.append(row)
    book.save(tmp_path / "700mA.xlsx")
    sheets = read_lumens(tmp_path / "700mA.xlsx")
    assert "'85C chromaticity'" in " ".join(sheets.attrs["unused"])
    files = read_lumens([save(across(PERCENT[t]), f"lm80_{t}C.csv") for t in PERCENT], current=700)
    for flux in (sheets, files):
        assert_holds(flux, *PERCENT.values())
        assert list(flux["unit"][[0, 10]]) == ["55C/1", "85C/1"]
        assert list(flux["current"]) == [700] * 20
    with pytest.raises(InputError, match="would pool them"):
        read_lumens(files.attrs["sources"], temperature=70)


def test_one_file_for_each_unit(save):
    paths = [
        save([["hours", "lm"], *zip(HOURS, L[u], strict=True)], f"led{u}.csv") for u in range(10)
    ]
    assert_holds(read_lumens(paths), P)


def test_measured_temperatures_are_one_condition(save):
    rows = long(
        "temp,unit,hours,flux", lambda t, u, p: [54.6 + (u + p) % 9 / 10, u, HOURS[p], L[u, p]]
    )
    with pytest.warns(SpdshiftWarning, match="54.6 to 55.4 °C"):
        assert list(read_lumens(save(rows))["temperature"]) == [55] * 10


def test_failed_and_missing_cells(save):
    rows = across(P)
    rows[1][5:], rows[2][3], rows[3][2:] = ["FAILED", "-", ""], "n/a", ["open"] * 6
    flux = read_lumens(save(rows))
    np.testing.assert_array_equal(flux[0, 4:], [0, np.nan, np.nan])
    assert np.isnan(flux[1, 2])
    assert list(flux[2, 1:]) == [0] * 6


@pytest.mark.parametrize(
    "layout", ["long with extras", "across, sub-headers", "across, parameter rows"]
)
def test_voltage_comes_along(save, layout):
    np.testing.assert_array_equal(
        read_lumens(save(ONE_TEST[layout]))["voltage"], np.full((10, 7), 3)
    )


def test_electrical_readings_come_in_volts_and_watts(save):
    rows = long(
        "unit,hours,lm,Vf (mV),Power (W)", lambda t, u, p: [u, HOURS[p], L[u, p], 2950, 1.5]
    )
    flux = read_lumens(save(rows))
    assert (flux["voltage"].mean(), flux["power"].mean()) == pytest.approx((2.95, 1.5))


def test_photon_flux_is_chosen_or_recognized(save):
    both = long(
        "unit,hours,Flux (lm),PPF (µmol/s)",
        lambda t, u, p: [u, HOURS[p], L[u, p], PERCENT[85][u, p] / 30],
    )
    assert_holds(read_lumens(save(both)), P)
    assert_holds(read_lumens(save(both), quantity="photon"), PERCENT[85])
    alone = read_lumens(save([[*row[:2], row[3]] for row in both]))
    assert lumen_life(alone)["life_name"].item() == "Q70(6k)"


def test_unlabeled_percent_beside_lumens(save):
    with pytest.warns(SpdshiftWarning, match="shares of the first"):
        assert_holds(read_lumens(save(across(np.column_stack([INITIAL, P[:, 1:]])))), P)
    for initial in (INITIAL / 2.5, INITIAL / 2.8):
        path = save(across(np.column_stack([initial, P[:, 1:]])))
        with pytest.raises(InputError, match="--values percent"):
            read_lumens(path)
        assert_holds(read_lumens(path, values="percent"), P)
    assert_holds(read_lumens(save([["Lumen maintenance test"], *across(L / 2.5)])), P)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (across(P[:, 1:], ("Unit", *TIMES[1:])), "start at 1000 h.*--values percent"),
        ([*across(P), *across(PERCENT[85])], "line 13, column 3.*line 2, column 3"),
        ([*across(P), [11, 100, "9o.1", *P[0, 2:]]], "line 12, column 3: '9o.1' is not a number"),
        ([*LONG, [1, "", 200]], "line 72, column 2: this row has no hours"),
        ([["55 °C"], ["85 °C"], *across(P)], "55 and 85 as the temperature"),
        (long("unit,hours,foo,bar", lambda t, u, p: [u, HOURS[p], 1, 2]), "any of 'foo', 'bar'"),
        (long("current,unit,hours,flux", lambda t, u, p: [1, u, HOURS[p], 1]), "A or mA"),
        (long("product,unit,hours,flux", lambda t, u, p: ["XY"[u % 2], u, HOURS[p], 1]), "pooled"),
        (across(P, ("Unit", *TIMES[:3], "3ooo", *TIMES[4:])), "column 5: '3ooo' is not a time"),
        ([["Lumen depreciation (%)"], *across(100 - P[:, 2:], ("Unit", *TIMES[2:]))], "light lost"),
        ([["angle", "value"], [380, 1], [390, 2], [400, 3]], "no table of flux"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(save, rows, message):
    with pytest.raises(InputError, match=message):
        read_lumens(save(rows))


LIVES = np.round(np.outer(INITIAL * 30, [1.3, 1.1, 1.2, 1.05, 1.02, 1]))
CUTOFFS = [336, 360, 384, 408, 432, 456]


@pytest.mark.parametrize(
    "rows",
    [
        down(LIVES, "Cut-off time (h)", hours=CUTOFFS),
        down(LIVES, "hours", [f"lamp {u}" for u in UNITS], CUTOFFS),
        across(LIVES, ("Lamp", *CUTOFFS)),
        [
            ["unit", "cutoff", "L70 (h)"],
            *([u, h, LIVES[u, p]] for u in range(10) for p, h in enumerate(CUTOFFS)),
        ],
        [
            [
                *padded("Cut-off time (h)", "Accelerated lifetime (h)", width=11),
                "τ0.5 (h)",
                "ρ(l) (%)",
            ],
            ["", *UNITS],
            *([*row, 7000, "—"] for row in down(LIVES, hours=CUTOFFS)[1:]),
        ],
    ],
)
def test_lives(save, rows):
    lives = read_lives(save(rows))
    np.testing.assert_array_equal(lives, LIVES)
    assert list(lives["hours"]) == CUTOFFS


def test_a_life_beyond_a_bound_is_censored_there(save):
    rows = down(LIVES, hours=CUTOFFS)
    rows[-1][1] = "> 20,000"
    result = cutoff_time(read_lives(save(rows)), lives=True)
    assert (result["life"][0], result["censored"][0]) == (20_000, True)


def test_flux_and_lives_are_not_taken_for_each_other(save):
    with pytest.raises(InputError, match="leave out --lives"):
        read_lives(save(down(L)))
    with pytest.raises(InputError, match="--lives"):
        read_lumens(save(down(LIVES, hours=CUTOFFS)))


def decimal_commas(rows):
    return text_of(
        [[str(c).replace(".", ",") if isinstance(c, float) else c for c in r] for r in rows], ";"
    )


SAVED = {
    "bom": lambda rows: text_of(rows).encode("utf-8-sig"),
    "utf-16 tabs": lambda rows: text_of(rows, "\t").encode("utf-16"),
    "windows": lambda rows: (
        text_of(rows).replace("Φ", "Flux").replace("\n", "\r\n").encode("cp1252")
    ),
    "chinese": lambda rows: ("光通维持率测试报告\n" + text_of(rows)).encode("gbk"),
    "old mac": lambda rows: text_of(rows).replace("\n", "\r").encode(),
    "nul padding": lambda rows: text_of(rows).encode() + bytes(64),
    "decimal commas": lambda rows: decimal_commas(rows).encode(),
    "upper case": lambda rows: text_of(rows).upper().encode(),
    "empty rows and cells": lambda rows: text_of(rows).replace("\n", ",,\n\n").encode(),
    "title and footer": lambda rows: f"Aging test\n\n{text_of(rows)}\nEnd of report\n".encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("layout", ["long", "across, bare hours", "down, numbered", "lab report"])
def test_ways_of_saving(tmp_path, layout, way):
    (tmp_path / "test.csv").write_bytes(SAVED[way](ONE_TEST[layout]))
    assert_holds(read_lumens(tmp_path / "test.csv"), P)


def damaged(rows, random):
    """The table with a few cells or rows swapped, dropped or spoiled, and perhaps cut short."""
    rows = [list(row) for row in rows]
    junk = ["", "0", "-5", "1e300", "1e-300", "failed", "85 °C", "hours", "n", "9 h", "Avg", "x"]
    for _ in range(random.integers(1, 6)):
        first, second = random.integers(min(len(rows), random.choice([3, 99])), size=2)
        kind = random.integers(4)
        if kind == 0:
            rows[first], rows[second] = rows[second], rows[first]
        elif kind == 1:
            random.shuffle(rows[first])
        elif rows[first]:
            at = random.integers(len(rows[first]))
            rows[first][at : at + 1] = [random.choice(junk)] * int(kind - 2)
    text = text_of(rows).encode()
    return text[: random.integers(len(text))] if random.random() < 0.3 else text


def analyze(path):
    flux = read_lumens(path)
    lumen_document(lumen_life(flux, on_breach="skip", in_situ=70))
    cutoff_document(cutoff_time(flux))
    lumen_document(lumen_life(flux, on_breach="project"))


@pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning", "error::RuntimeWarning")
def test_damaged_tables_end_in_a_result_or_an_input_error(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "damaged.csv"
    outcomes = set()
    for rows in [*ONE_TEST.values(), *TWO_TESTS.values(), *MEAN_TABLES.values()] * 2:
        path.write_bytes(damaged(rows, random))
        try:
            analyze(path)
            outcomes.add("result")
        except InputError:
            outcomes.add("message")
    assert outcomes == {"result", "message"}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([*across(P), [], ["Case temperature (°C)", 55], ["L70 at 45 °C: 60,000 h"]], [55] * 10),
        ([["Ts (°C)", "If (mA)"], [55, 350], [], *across(P)], [55] * 10),
        ([["Ts = 55 °C"], *across(P), ["See also the test at 85 °C"]], [55] * 10),
        (
            [*across(P), ["Table 1: 55 °C"], [], *across(PERCENT[85]), ["Table 2: 85 °C"]],
            [55] * 10 + [85] * 10,
        ),
    ],
    ids=["below", "in a table above", "the title wins", "captions below"],
)
def test_conditions_beside_the_table(save, rows, expected):
    with collected_warnings(quiet=True):
        flux = read_lumens(save(rows))
    assert flux.temperature.values.tolist() == expected
    assert bool(flux.attrs["warnings"]) == (85 in expected)
    np.testing.assert_allclose(flux[:10], P)


def test_a_mean_is_known_by_its_values(save):
    with pytest.warns(SpdshiftWarning, match="'Set 1' is the mean"):
        assert read_lumens(save([*across(P), ["Set 1", *MEANS[55]]])).sizes["unit"] == 10
    assert read_lumens(save([*across(P), ["Spare 1", *PERCENT[85][0]]])).sizes["unit"] == 11


@pytest.mark.parametrize("form", ["flux_{h}", "T{h}", "{k}K"])
def test_times_without_an_h_and_a_life_beside_them(save, form):
    header = ["Unit", *(form.format(h=h, k=h // 1000) for h in HOURS)]
    assert read_lumens(save(across(P, header))).hours.values.tolist() == HOURS
    rows = across(np.column_stack([P, [45000] * 10]), ["Unit", *TIMES, "L70 (h)"])
    np.testing.assert_allclose(read_lumens(save(rows)), P)
