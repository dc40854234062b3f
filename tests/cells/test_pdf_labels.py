"""Cells that are merged over many rows or columns, and titles that sit close on their table."""

import pytest
from reportlab import platypus

import spdshift
from cells.pdf_writer import NEW_PAGE, Table, write_pdf
from spdshift.readers.cells.sheets import read_sheets

HEADER = ["Load board", "Device", "0 h", "1000 h", "2000 h", "3000 h"]
BOARDS = ["0A04031C", "0A14031C"]
UNITS = [
    [board, f"D{n}", *(f"{100 - at * (1 + n * n % 7 / 10 + shift):.1f}" for at in range(4))]
    for shift, board in enumerate(BOARDS)
    for n in range(1, 7)
]
GRID = ("GRID", (0, 0), (-1, -1), 0.5, "black")
CENTERED = [("ALIGN", (0, 0), (-1, -1), "CENTER"), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]


class OnEnd(platypus.Flowable):
    def __init__(self, *lines):
        super().__init__()
        self.lines, self.width, self.height = lines, 10 * len(lines), 50

    def draw(self):
        self.canv.rotate(90)
        self.canv.setFont("Helvetica", 9)
        for at, line in enumerate(self.lines):
            self.canv.drawCentredString(25, -8 - 10 * at, line)


def boards(label=str, header=HEADER, summary=(), ruled=True):
    rows = [[label(row[0]) if row[1] == "D1" else "", *row[1:]] for row in UNITS]
    spans = [((0, 1), (0, 6)), ((0, 7), (0, 12))]
    spans += [((0, 13 + at), (1, 13 + at)) for at in range(len(summary))]
    style = [*CENTERED, *[GRID] * ruled, *(("SPAN", *span) for span in spans)]
    widths = [60, 50, 50, 50, 50, 50]
    return platypus.Table([header, *rows, *summary], widths, style=style)


def rows_of(folder, *blocks):
    return read_sheets(write_pdf(folder / "report.pdf", blocks))[0].rows


@pytest.mark.parametrize("ruled", [True, False])
@pytest.mark.parametrize("label", [str, OnEnd])
def test_boards_beside_their_units_over_a_summary(tmp_path, label, ruled):
    summary = [["n", "", *["12"] * 4], ["Std. dev.", "", "0.0", "0.5", "1.0", "1.6"]]
    table = boards(label, summary=summary, ruled=ruled)
    named = [[row[0], row[0], *row[2:]] for row in summary]
    assert rows_of(tmp_path, "85 °C", table) == [["85 °C"], HEADER, *UNITS, *named, []]
    flux = spdshift.read_lumens(tmp_path / "report.pdf")
    assert flux.values.tolist() == [[*map(float, row[2:])] for row in UNITS]


def part(rows, *spans, ruled=True):
    """A table under HEADER, where each span is a column and its first and last row."""
    merges = [("SPAN", (column, top), (column, end)) for column, top, end in spans]
    return platypus.Table([HEADER, *rows], 60, style=[*CENTERED, *[GRID] * ruled, *merges])


@pytest.mark.parametrize("printed_first", [True, False])
def test_a_merged_cell_that_runs_over_the_foot_of_a_page(tmp_path, printed_first):
    unlabeled = [["", *row[1:]] for row in UNITS]
    above, below = (UNITS, unlabeled) if printed_first else (unlabeled, UNITS)
    first = part(UNITS[:6] + above[6:9], (0, 1, 6), (0, 7, 9))
    assert rows_of(tmp_path, first, NEW_PAGE, part(below[9:], (0, 1, 3))) == [HEADER, *UNITS, []]


@pytest.mark.parametrize("ruled", [True, False])
def test_merged_stresses_in_columns_of_their_own(tmp_path, ruled):
    rows = [["85.0", ("0.35", "0.70")[at // 6], *row[1:5]] for at, row in enumerate(UNITS)]
    table = part(rows, (0, 1, 12), (1, 1, 6), (1, 7, 12), ruled=ruled)
    assert rows_of(tmp_path, table) == [HEADER, *rows, []]


def test_labels_whose_rows_cannot_be_told_raise_a_doubt(tmp_path):
    table = part([["", *UNITS[0][1:]], *UNITS], (0, 2, 7), (0, 8, 13), ruled=False)
    (doubt,) = read_sheets(write_pdf(tmp_path / "report.pdf", [table]))[0].doubts
    assert "page 1: no rule shows which rows" in doubt


@pytest.mark.parametrize("rules", ["grid", "none"])
def test_conditions_in_a_band_under_the_header(tmp_path, rules):
    header, rows = HEADER[1:], [row[1:] for row in UNITS]
    spans = [("SPAN", (0, at), (-1, at)) for at in (1, 8)]
    table = platypus.Table(
        [header, ["Ts = 55 °C"], *rows[:6], ["Ts = 85 °C"], *rows[6:]],
        style=[*CENTERED, *spans, *[GRID] * (rules == "grid")],
    )
    expected = [["Ts = 55 °C"], header, *rows[:6], [], ["Ts = 85 °C"], header, *rows[6:], []]
    assert rows_of(tmp_path, table) == expected


def test_wrapped_headings_on_end_in_ruled_cells(tmp_path):
    header = [OnEnd("Load", "board"), OnEnd("Device"), *HEADER[2:]]
    assert rows_of(tmp_path, boards(header=header)) == [HEADER, *UNITS, []]


def test_text_on_end_outside_a_table_is_named(tmp_path):
    path = write_pdf(tmp_path / "report.pdf", [OnEnd("Lot 7"), platypus.Spacer(1, 50), boards()])
    assert "turned text were set aside: 'Lot 7'" in read_sheets(path)[0].set_aside[-1]


@pytest.mark.parametrize("rules", ["grid", "none"])
def test_a_spaced_title_is_no_header(tmp_path, rules):
    title = ["Set 1", "55 °C", "Drive 350 mA", "Measured at 65 mA"]
    table = Table([HEADER[1:]], [row[1:] for row in UNITS])
    blocks = [
        platypus.Table([title], hAlign="LEFT", style=[("FONTSIZE", (0, 0), (-1, -1), 7)]),
        table,
    ]
    rows = read_sheets(write_pdf(tmp_path / "report.pdf", blocks, rules=rules))[0].rows
    assert rows == [title[:2], title[2:], *table.header, *table.rows, []]
