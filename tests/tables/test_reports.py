"""Simulated tests, laid out as makers' LM-80 reports and as the input of TM-21 calculators."""

import numpy as np
import pytest

from cells.pdf_writer import Table, write_pdf
from spdshift import InputError, SpdshiftWarning, read_chromaticity, read_lumens
from spdshift.core.errors import collected_warnings
from studies.planted import write

pytestmark = pytest.mark.filterwarnings("error::spdshift.SpdshiftWarning")
HOURS = [1000, 2000, 3000, 4000, 5000, 6000]
TIMES = [f"{hours} h" for hours in HOURS]
TESTS = (55, 85, 105)
_random = np.random.default_rng(1)
LUMENS = _random.normal(120, 3, 10).round(1)
PERCENT = {
    t: (100 * np.exp(-np.outer(_random.normal(t, t / 10, 10), HOURS) / 1e7)).round(2) for t in TESTS
}
SHIFT = {t: ((100 - PERCENT[t]) / 2000).round(4) for t in TESTS}
MEANS = {t: [1, *(PERCENT[t].mean(axis=0) / 100).round(4)] for t in TESTS}


def body(*columns):
    """Ten units, over their statistics. A column may be one figure for all."""
    table = np.column_stack([x if np.ndim(x) else np.full(10, x) for x in columns])
    foot = {
        "n": [10] * table.shape[1],
        "Mean": table.mean(0).round(4),
        "σ": table.std(0),
        "Min.": table.min(0),
    }
    return [
        *([n + 1, *row] for n, row in enumerate(table)),
        *([k, *x] for k, x in foot.items()),
        [],
    ]


def summary_then_data_sets():
    yield ["Ambient temperature during luminous flux testing set to 25°C ±2°C."]
    yield [
        "Data Set",
        "Case Temp. [TS]",
        "Ambient Temp. [TA]",
        "Drive Current [IF]",
        "Average Lumen Maintenance at 6,000 hours",
        "Reported TM-21 L70 Lifetime",
    ]
    for k, t in enumerate(TESTS):
        yield [
            k + 1,
            f"{t}°C",
            f">{t - 5}°C",
            "350 mA",
            f"{100 * MEANS[t][-1]:.1f}%",
            "> 36,000 hrs",
        ]
    for k, t in enumerate(TESTS):
        yield from [[], [f"DATA SET {k + 1}"], ["Testing Initiation Date", "March 3, 2016"]]
        yield ["Lamp #", *["Initial (0 hrs)"] * 3, *["Lumen Maintenance (%)"] * 6]
        yield ["Lamp #", "LF (lm)", "VF (V)", "Calc. CCT", *HOURS]
        yield from body(LUMENS, 3.01, 3012, PERCENT[t])
        yield ["Lamp #", *["Initial (0 hrs)"] * 2, *["Chromaticity Shift (Δu'v')"] * 6]
        yield ["Lamp #", "CCx", "CCy", *HOURS]
        yield from body(0.43, 0.4, SHIFT[t])


def initial_table_and_projection():
    for k, t in enumerate(TESTS):
        yield from [[f"Data Set {k + 1}"], ["Actual Case Temperature [TS]", f"{t} °C"]]
        yield ["Actual Ambient Temperature [TA]", f"{t - 4.1} °C"]
        yield from [["Drive Current [IF]", "350 mA"], ["Measurement Current", "65 mA"], []]
        yield from [["Initial Characteristics"], ["LED No.", "Luminous flux", "Input power", "CCT"]]
        yield from [["LED No.", "ΦV [lm]", "P [W]", "TCP [K]"], *body(LUMENS, 0.19, 2700)]
        for title, values in {
            "Lumen Maintenance % ( Normalized to 100 % at 0 hours )": (100, PERCENT[t]),
            "Relative Forward Voltage % ( Normalized to 100 % at 0 hours )": (100, PERCENT[55]),
            "Chromaticity Shift Δu'v'": (0, SHIFT[t]),
        }.items():
            yield from [["LED No.", *[title] * 7], ["LED No.", "0 h", *TIMES], *body(*values)]
        yield from [["TM-21 Projection"], ["Test duration used", "1000 h", "to", "6000 h"]]
        yield from [["B", 1.001], ["R2", 0.98], ["Reported L70(6K)", "> 36000", "hours"], []]


def statistics_then_a_table_for_each_quantity():
    yield from [
        ["Normalized Flux Statistics for If = 350mA"],
        ["", "", "0 h", *TIMES, "alpha", "L70"],
    ]
    for t in TESTS:
        yield [f"Ts=Tair={t}°C", "median =", 1, *np.median(PERCENT[t] / 100, axis=0)]
        yield [f"Ts=Tair={t}°C", "average =", *MEANS[t], 5e-6, 70000]
    for t in TESTS:
        for title, values in {
            "Luminous Flux [lm]": (LUMENS, LUMENS[:, None] * PERCENT[t] / 100),
            "Normalized Luminous Flux": (1, PERCENT[t] / 100),
            "Delta u'v'": (0, SHIFT[t]),
            "Forward Voltage [V]": (3, 3 + SHIFT[t]),
        }.items():
            yield from [[], [f"{title} data for tested units"]]
            yield [f"Ts = Tair = {t}°C, If = 350mA; Ts ≥ {t - 2}°C in compliance with LM-80-15"]
            yield from [["", "CCT (t=0)", "0 h", *TIMES], *body(3012, *values)[:10]]


def names_that_recur_on_each_board():
    for t in TESTS:
        for title, values in {"Lumen Maintenance (%)": PERCENT, "Color Shift": SHIFT}.items():
            yield ["Test Condition 1" * (t > 55), f"{t} °C", "0.350 A"]
            yield ["", "", "Zero hour measurements", "", *[title] * 6]
            yield ["Load board ID", "Device number", "Flux (lm)", "VF (V)", *HOURS]
            for n in range(10):
                yield [f"B{t}{n}" * (n % 5 == 0), f"D{n % 5}", LUMENS[n], 3, *values[t][n]]


@pytest.mark.parametrize(
    "report",
    [
        summary_then_data_sets,
        initial_table_and_projection,
        statistics_then_a_table_for_each_quantity,
        names_that_recur_on_each_board,
    ],
)
def test_reports(tmp_path, report):
    path = write(tmp_path / "report.csv", list(report()))
    flux, color = read_lumens(path), read_chromaticity(path)
    np.testing.assert_allclose(100 * flux[:, 1:] / flux[:, 0], np.vstack(list(PERCENT.values())))
    np.testing.assert_allclose(color["delta_uv"][:, 1:], np.vstack(list(SHIFT.values())))
    np.testing.assert_array_equal(color["flux"], flux)
    assert flux["temperature"].values.tolist() == np.repeat(TESTS, 10).tolist()
    assert set(flux["current"].values) == {350}


@pytest.mark.parametrize("kind", ["csv", "pdf"])
def test_a_lost_unit_shows_in_the_printed_average(tmp_path, kind):
    rows = [
        [f"{x:.2f}" if isinstance(x, float) else str(x) for x in r] for r in body(PERCENT[105])[:12]
    ]
    header, path = ["No.", *TIMES], tmp_path / f"report.{kind}"

    def read(rows):
        if kind == "pdf":
            write_pdf(path, ["Lumen maintenance (%)", Table([header], rows)], height=220)
        else:
            write(
                path, [["Lumen maintenance (%)"], header, *rows[:4], ["Page 2"], header, *rows[4:]]
            )
        return read_lumens(path)

    assert read(rows).sizes["unit"] == 10
    del rows[PERCENT[105][:, -1].argmin()]
    with pytest.warns(SpdshiftWarning, match="averages differ.*may change"):
        read(rows)


def test_a_centered_heading_spans_the_earlier_times(tmp_path):
    upper = ["No.", "Flux (lm)", "Vf (V)", "", "", "Lumen Maintenance (%)"]
    rows = [upper, ["", "0 h", "0 h", *TIMES], *body(LUMENS, 3, PERCENT[55])]
    flux = read_lumens(write(tmp_path / "a.csv", rows))
    np.testing.assert_allclose(100 * flux[:, 1:] / flux[:, 0], PERCENT[55])


PAIRS = [[x for t in TESTS for x in (hours, MEANS[t][p])] for p, hours in enumerate([0, *HOURS])]
ABOVE = [[55, "", 85, "", 105], [350, "", 350, "", 350], [25, "", 25, "", 25], [0, "", 0, "", 1]]
LABELS = ["Case temperature", "Drive current (mA)", "Units", "Failures"]
PANEL = [
    ["Total number of units tested per case temperature:", 25],
    ["Tested drive current (mA):", 350],
    ["Tested case temperature 1 (Tc, ⁰C):", 55],
    *[["", ""]] * 4,
]
CALCULATORS = {
    "no labels": [*ABOVE, *PAIRS],
    "no labels, numbered": [range(6), *ABOVE, ["hours", "flux"] * 3, *PAIRS],
    "labels": [
        *([x, *row] for x, row in zip(LABELS, ABOVE, strict=True)),
        *(["", *p] for p in PAIRS),
    ],
    "a panel beside": [
        ["", "", "", *(x for t in TESTS for x in (f"Test Data for {t}⁰C Case Temperature", ""))],
        ["LM-80 Testing Details", "", "", *["Time (hours)", "Lumen Maintenance (%)"] * 3],
        *([*left, "", *pairs] for left, pairs in zip(PANEL, PAIRS, strict=True)),
    ],
}


@pytest.mark.parametrize("layout", CALCULATORS)
def test_calculators(tmp_path, layout):
    with collected_warnings(quiet=True):
        flux = read_lumens(write(tmp_path / "input.csv", CALCULATORS[layout]))
    np.testing.assert_allclose(flux, list(MEANS.values()))
    stated = [flux[name].values.tolist() for name in ("temperature", "current", "sample_size")]
    assert stated == [list(TESTS), [350] * 3, [25] * 3]
    assert flux["failures"].values.tolist() == [0, 0, int("panel" not in layout)]
    assert bool(flux.attrs["warnings"]) == layout.startswith("no labels")


def test_unlabeled_rows_in_another_order_are_refused(tmp_path):
    with pytest.raises(InputError, match="cannot tell what 350"):
        read_lumens(write(tmp_path / "input.csv", [ABOVE[1], ABOVE[0], *PAIRS]))


BOARDS = [[f"B{at // 5 + 1}", f"D{at % 5 + 1}"] for at in range(10)]
NUMBERS = [[at + 1] for at in range(10)]
HEADED = {
    "boards and places without headings": ([["Lumen maintenance (%)"], ["", "", *TIMES]], BOARDS),
    "a remark over the times": (
        [["", *["Failures seen: none"] * 6], ["", *["Maintenance (%)"] * 6], ["No.", *TIMES]],
        NUMBERS,
    ),
    "a rated CCT in a title": (
        [["Lumen maintenance (%)"], ["Data set 4: CCT = 3000K"], ["No.", *TIMES]],
        NUMBERS,
    ),
    "an orientation in every row": (
        [["Lumen maintenance (%)"], ["No.", "Orientation", *TIMES]],
        [[*number, "UP"] for number in NUMBERS],
    ),
    "lumens before a maintenance with no unit": (
        [["Lumen maintenance"], ["No.", "Flux (lm)", *TIMES]],
        [[*number, lumens - 8] for number, lumens in zip(NUMBERS, LUMENS, strict=True)],
    ),
}


@pytest.mark.parametrize("layout", HEADED)
def test_what_stands_around_the_percentages(tmp_path, layout):
    head, keys = HEADED[layout]
    rows = [[*key, *values] for key, values in zip(keys, PERCENT[85], strict=True)]
    flux = read_lumens(write(tmp_path / "report.csv", head + rows))
    np.testing.assert_allclose(100 * (flux / flux.sel(hours=0))[:, 1:], PERCENT[85])


def test_times_under_a_word_for_a_summary_get_a_warning(tmp_path):
    rows = [[at, 100, *values] for at, values in enumerate(PERCENT[85])]
    head = [["", "Flux (%)", *["Worst"] * 6], ["No.", "0 h", *TIMES]]
    with pytest.warns(SpdshiftWarning, match="taken for a summary"):
        read_lumens(write(tmp_path / "report.csv", head + rows))


def test_a_calculator_may_hold_many_conditions(tmp_path):
    currents = range(70)
    above = [
        [x for n in currents for x in (value(n), "")]
        for value in (lambda n: 85, lambda n: round(100 * 1.07**n))
    ]
    rows = [
        [x for _ in currents for x in pair] for pair in zip([0, *HOURS], MEANS[85], strict=True)
    ]
    with collected_warnings(quiet=True):
        flux = read_lumens(write(tmp_path / "input.csv", above + rows))
    np.testing.assert_allclose(flux, [MEANS[85]] * 70)
