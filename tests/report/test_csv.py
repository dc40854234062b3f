import csv
import io
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

from spdshift.report.csv import csv_text, write_csv
from spdshift.report.tidy import tidy_tables


@pytest.mark.parametrize("separator", [",", ";"])
@pytest.mark.parametrize(
    "text",
    ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1", "a;=1", 'a;"=1"', "a\n=1"],
)
def test_no_cell_starts_a_formula(text, separator):
    written = csv_text([text, "b"], [["a", text]])
    cells = [cell for row in csv.reader(io.StringIO(written), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))]


def test_numbers_stay_numbers_and_text_stays_text(tmp_path):
    row = ['样品, "1"', -0.0025, np.int64(-3), np.True_, nan, None, inf, "LED-1"]
    write_csv(tmp_path / "a.csv", list("abcdefgh"), [row])
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbfa,b")
    read = pd.read_csv(tmp_path / "a.csv").iloc[0].fillna("").tolist()
    assert read == ['样品, "1"', -0.0025, -3, True, "", "", inf, "LED-1"]


def test_each_figure_stands_on_the_row_of_its_keys(demo, demo_folder):
    table = pd.read_csv(demo_folder / "results_peaks.csv").set_index(["unit", "hours", "peak"])
    expected = demo["center"].to_series().dropna()
    np.testing.assert_allclose(table["center"].loc[expected.index], expected, rtol=1e-9)
    assert table.loc[("LED11", 0, 0), "temperature"] == 85


def test_an_infinite_life_has_its_horizon_beside_it(asked):
    tables = {name: pd.DataFrame(table.columns) for name, table in tidy_tables(asked).items()}
    assert tables["lives"].iloc[2][["median_life", "horizon"]].tolist() == [inf, 36_000]
    assert tables["unit_lives"].iloc[2][["life", "horizon"]].tolist() == [inf, 36_000]
    assert len(tables["unit_lives"]) == 30 * 3
    assert len(tables["lumen_readings"]) == 20 * 7 + 10 * 2


def test_unit_names_are_guarded_in_the_report(hostile_folder):
    units = pd.read_csv(hostile_folder / "results_unit_lives.csv")["unit"].tolist()
    assert "'=cmd|' /C calc'!A0" in units
    assert "样品一" in units
