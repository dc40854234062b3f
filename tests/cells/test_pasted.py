"""Text pasted from a PDF is split into the right cells, or refused."""

import pytest

from spdshift import InputError
from spdshift.readers.cells.sheets import read_sheets

BODY = "1 100.4 99.5 98.1\n2 101.2 99.7 98.4\n3 100.9 99.2 98.0\n"
FIRST = ["1", "100.4", "99.5", "98.1"]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "pasted.txt").write_text(text, "utf-8")
        (sheet,) = read_sheets(tmp_path / "pasted.txt")
        return sheet

    return read


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Sample No. 0hrs 1000hrs 2000hrs", ["Sample No.", "0hrs", "1000hrs", "2000hrs"]),
        ("LED # 0 h 1,000 h 2,000 h", ["LED #", "0 h", "1,000 h", "2,000 h"]),
        ("No. 0 h 1 000 h 1 500 h", ["No.", "0 h", "1 000 h", "1 500 h"]),
        ("Sample\xa0No. 0\xa0h 500\xa0h 1\xa0000\xa0h", ["Sample No.", "0 h", "500 h", "1 000 h"]),
        ("Sample # 0 500 1000", ["Sample #", "0", "500", "1000"]),
        ("0 h 1000 h 2000 h", ["", "0 h", "1000 h", "2000 h"]),
        ("No.\n0 h 1000 h 2000 h", ["No.", "0 h", "1000 h", "2000 h"]),
        ("0 h 1000 h 2000 h\nNo.", ["No.", "0 h", "1000 h", "2000 h"]),
        ("编号 0小时 1000小时 2000小时", ["编号", "0小时", "1000小时", "2000小时"]),
    ],
)
def test_headings_stand_over_their_columns(read, header, cells):
    rows = [row for row in read(f"Flux at 85 °C\n{header}\n{BODY}").rows if row]
    assert rows[:3] == [["Flux at 85 °C"], cells, FIRST]


@pytest.mark.parametrize("upper", ["No. {}", "No.\n{}", "{}\nNo."])
def test_a_merged_heading_of_initial_values(read, upper):
    text = upper.format("u' v' CCT(K) Shift (Δu'v')") + "\n0hr(Initial) 1000hrs 2000hrs\n"
    rows = read(text + "1 0.2513 0.5214 3001 0.0001 0.0002\n").rows
    assert rows[-3:] == [
        ["", "u'", "v'", "CCT(K)", "Shift (Δu'v')", "Shift (Δu'v')"],
        ["No.", *["0hr(Initial)"] * 3, "1000hrs", "2000hrs"],
        ["1", "0.2513", "0.5214", "3001", "0.0001", "0.0002"],
    ]


def test_hours_over_pairs_of_columns(read):
    rows = read("0 h 1000 h 2000 h\nNo. u' v' u' v' u' v'\n1" + " 0.25 0.52" * 3).rows
    assert rows[:2] == [
        ["", "0 h", "0 h", "1000 h", "1000 h", "2000 h", "2000 h"],
        ["No.", *["u'", "v'"] * 3],
    ]


def test_names_with_blanks_dashes_and_a_page_break(read):
    text = (
        "No. 0 h 1000 h 2000 h\nLED 1 100.4 99.5 98.1\nLED 2 101.2 - 98.4\nPage 7 of 15\n"
        "LED 3 100.9 failed\nst dev 0.4 0.2 0.1\nAvg. 99.5 98.2\n"
    )
    sheet = read(text)
    assert sheet.rows[1:] == [
        ["LED 1", "100.4", "99.5", "98.1"],
        ["LED 2", "101.2", "-", "98.4"],
        ["Page 7 of 15"],
        ["LED 3", "100.9", "failed"],
        ["st dev", "0.4", "0.2", "0.1"],
        [],
    ]
    assert "line 7: summary rows" in sheet.set_aside[0]


def test_tables_of_different_widths(read):
    second = "No. CCT (K) 0 h 1000 h 2000 h\n1 3001 0.0 0.0002 0.0004\n"
    rows = read(f"No. 0 h 1000 h 2000 h\n{BODY}Shift\n{second}").rows
    assert rows[1] == FIRST
    assert rows[-2] == ["No.", "CCT (K)", "0 h", "1000 h", "2000 h"]


@pytest.mark.parametrize("header", ["No.    0 h   1000 h   2000 h", "No.  flux   u   v"])
def test_an_empty_cell_in_columns_of_fixed_width(read, header):
    body = (
        "1    100.4     99.5     98.1\n2    101.2              98.4\n3    100.9     99.2     98.0"
    )
    assert read(f"{header}\n{body}").rows[2] == ["2", "101.2", "", "98.4"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"No. 0 h 1000 h 2000 h\n{BODY}4 100.1 98.3\n", "line 5 has 2 values"),
        (f"No. 0 h 1000 h 2000 h\n{BODY}Page 2\n4 100.1 98.3\n", "line 6 has 2 values"),
        ("\n".join(["0 h", "1,000 h", "2,000 h", *BODY.split()]), "one cell on each line"),
        (f"unit flux u v\n{BODY}4 100.1 98.3\n", "line 5 has 2 values"),
        (f"No. 0 h 500 h 1000 h 2000 h\n{BODY}", "line 1: the header does not match the 3"),
        ("No. 1000 h 2000 h 3000 h\n1 100.4 99.5 98.1 97.7\n", "line 1: the header does not"),
    ],
)
def test_what_could_shift_a_column_is_refused(read, text, cause):
    with pytest.raises(InputError, match=f"{cause}.*Give the PDF itself"):
        read(text)


@pytest.mark.parametrize("wrapped", ["st\n{}\ndev", "st\ndev\n{}"])
def test_a_wrapped_name_of_a_summary_row(read, wrapped):
    rows = read(f"No. 0 h 1000 h 2000 h\n{BODY}" + wrapped.format("0.4 0.2 0.1")).rows
    assert [row for row in rows[4:] if row] == [["st dev", "0.4", "0.2", "0.1"]]


def test_a_running_head_that_ends_under_a_column_is_no_row(read):
    body = "1    100.4     99.5     98.1\n2    101.2     99.0     98.4\n"
    assert read(f"No. 0 h 1000 h 2000 h\n{body}Report number  0042").rows[-1] == [
        "Report number 0042"
    ]
