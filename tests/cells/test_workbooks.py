"""What a workbook holds beside plain values."""

import datetime
import io
import zipfile
from struct import pack

import openpyxl
import pytest
import xlsxwriter
import xlwt

from exports.planted import xls, zipped
from spdshift import InputError
from spdshift.readers.cells.sheets import read_sheets

ROWS = [["unit", "0 h", "1000 h"], ["A", 100, 99.5], ["B", 101, 98.5]]


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(book):
        path = tmp_path / "book.xlsx"
        path.write_bytes(book) if isinstance(book, bytes) else book.save(path)
        return read_sheets(path)

    return read


def with_cells(book, sheet_data, prefix=""):
    """The bytes of `book`, with other XML for its first sheet."""
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    xml = f"<worksheet><sheetData>{sheet_data}</sheetData></worksheet>"
    xml = xml.replace("<", f"<{prefix}").replace(f"<{prefix}/", f"</{prefix}")
    return zipped(parts | {"xl/worksheets/sheet1.xml": xml})


def test_a_plain_workbook_raises_no_doubt(book, read):
    (sheet,) = read(book)
    assert (sheet.doubts, sheet.hidden, sheet.errors, sheet.uncomputed) == ((), False, (), ())


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_hidden_sheets_are_marked(book, read, state):
    book.copy_worksheet(book.active).sheet_state = state
    assert [sheet.hidden for sheet in read(book)] == [False, True]


def test_hidden_rows_and_columns_count_only_where_filled(book, read):
    for row in (3, 9):
        book.active.row_dimensions[row].hidden = True
    for column in "BH":
        book.active.column_dimensions[column].hidden = True
    (sheet,) = read(book)
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({2}, {1})
    assert "row 3, and column B: hidden" in sheet.doubts[0]
    assert sheet.rows[2] == ["B", "101", "98.5"]


def test_errors_and_formulas_without_values(book, read):
    book.active["C2"], book.active["D3"], book.active["B3"] = "#DIV/0!", "#REF!", "=B2+1"
    (sheet,) = read(book)
    assert sheet.rows[1:] == [["A", "100", "#DIV/0!"], ["B", "", "98.5", "#REF!"]]
    assert (sheet.errors, sheet.uncomputed) == (((1, 2), (2, 3)), ((2, 1),))
    assert "cells C2 and D3: an error value (#DIV/0!, #REF!)" in sheet.doubts[0]
    assert "cell B3: a formula" in sheet.doubts[1]


@pytest.mark.parametrize(("value", "row"), [(0, ["100"]), (99, ["100", "99"])])
def test_a_zero_in_place_of_a_formulas_value_is_no_reading(read, value, row):
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 100)
        sheet.write_formula(0, 1, "=A1-1", None, value)
    (sheet,) = read(saved.getvalue())
    assert (sheet.rows, bool(sheet.doubts)) == ([row], not value)


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_marks_of_cells_without_addresses(book, read, prefix):
    cells = (
        '<row><c><v>1</v></c><c t="str"><f>""</f><v></v></c><c><f t="shared" si="0"/><v>2</v></c>'
        '</row><row hidden="1"><c/><c t="e"><v>#N/A</v></c><c><f>A1</f></c></row>'
    )
    (sheet,) = read(with_cells(book, cells, prefix))
    assert sheet.rows == [["1", "", "2"], ["", "#N/A"]]
    assert (sheet.uncomputed, sheet.hidden_rows) == (((1, 2),), {1})


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (0.985, "0.0%", "98.5%"),
        (0.07, "0%", "7%"),
        (98.5, '0.0"%"', "98.5"),
        (98.5, "0.0\\%", "98.5"),
        (datetime.timedelta(hours=1008.5), "[h]:mm", "1008.5 h"),
        (datetime.datetime(2026, 3, 2), "yyyy-mm-dd", "2026-03-02"),
        (datetime.datetime(2026, 3, 2, 14, 30), "d/m/yy h:mm", "2026-03-02 14:30:00"),
    ],
)
def test_formats_that_change_what_a_number_means(book, read, value, code, text):
    book.active["C2"] = value
    book.active["C2"].number_format = code
    assert read(book)[0].rows[1] == ["A", "100", text]


def test_merged_cells_are_repeated_but_titles_and_readings_are_not(read):
    book = openpyxl.Workbook()
    for row in (["Report"], ["T", "Flux"], [85, 100, 99.5], [None, 98.5]):
        book.active.append(row)
    for cells in ("A1:C1", "B2:C2", "A3:A4", "B4:C4"):
        book.active.merge_cells(cells)
    rows = [["Report"], ["T", "Flux", "Flux"], ["85", "100", "99.5"], ["85", "98.5"]]
    assert read(book)[0].rows == rows


def test_a_row_span_in_html_shifts_no_cell(read):
    page = b"<table><tr><td rowspan=2>85<td>A<td>99<tr><td>B<td>98</table>"
    assert read(page)[0].rows == [["85", "A", "99"], ["85", "B", "98"]]


def test_a_far_formatted_cell_is_no_part_of_the_table(book, read):
    book.active["XFD1048576"].number_format = "0%"
    assert len(read(book)[0].rows) == 3


@pytest.mark.parametrize("first", ["<row>", '<row r="1">'])
def test_cells_without_addresses_are_counted_before_they_are_read(book, read, first):
    cell = "<c><v>1</v></c>"
    ragged = f"{first}{cell * 16_000}</row>" + f"<row>{cell}</row>" * 5000
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read(with_cells(book, ragged))


@pytest.mark.parametrize("filler", [0, 3000])
def test_marks_of_excel_97(read, filler):
    book = xlwt.Workbook()
    sheet, percent = book.add_sheet("85C"), xlwt.easyxf(num_format_str="0.0%")
    for column, value in enumerate([1, 0.99, 0.98765]):
        sheet.write(0, column, value, percent)
    sheet.write_merge(1, 1, 1, 2, "Flux")
    sheet.row(1).set_cell_error(0, "#REF!")
    sheet.row(1).hidden = sheet.col(2).hidden = True
    old = book.add_sheet("old")
    old.visibility = 1
    for row in range(filler + 1):
        old.write(row, 0, row)
    sheet, old = read(book)
    assert sheet.rows == [["100%", "99%", "98.765%"], ["#REF!", "Flux", "Flux"]]
    assert (sheet.hidden_rows, sheet.hidden_columns, old.hidden) == ({1}, {2}, True)


def binary_book(*sheet_records):
    """An .xlsb workbook of one sheet. Its style 1 is a percent format."""

    def records(*pairs):
        return b"".join(
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
            for kind, body in pairs
        )

    def text(words):
        return pack("<I", len(words)) + words.encode("utf-16-le")

    styles = [(0x2F, pack("<2H12x", 0, number)) for number in (0, 164)]
    return zipped(
        {
            "xl/_rels/workbook.bin.rels": '<Relationship Id="a" Target="worksheets/sheet1.bin"/>',
            "xl/workbook.bin": records(
                (0x9C, bytes(8) + text("a") + text("85C")), (0x90, b""), (0x84, b"")
            ),
            "xl/styles.bin": records(
                (0x267, pack("<I", 1)),
                (0x2C, pack("<H", 164) + text("0.0%")),
                styles[1],
                (0x269, pack("<I", 2)),
                *styles,
            ),
            "xl/worksheets/sheet1.bin": records((0x81, b""), (0x94, bytes(16)), *sheet_records),
        }
    )


def binary_row(row, flags=0):
    return 0, pack("<I7xB5x", row, flags)


def binary_number(column, value, style=0):
    return 5, pack("<2Id", column, style, value)


def test_marks_of_a_binary_workbook(read):
    hidden_column, merged = (0x3C, pack("<4IH", 1, 1, 9, 0, 1)), (0xB0, pack("<4I", 0, 1, 0, 0))
    first = [binary_row(0), binary_number(0, 85), binary_number(1, 0.985, style=1)]
    second = [binary_row(1, flags=0x10), (3, pack("<2IB", 1, 0, 23)), (14, pack("<IB", 0, 7))]
    (sheet,) = read(binary_book(hidden_column, (0x91, b""), *first, *second, (0x92, b""), merged))
    assert sheet.rows == [["85", "98.5%"], ["85", "#REF!", "#DIV/0!"]]
    assert (sheet.hidden_rows, sheet.hidden_columns, len(sheet.doubts)) == ({1}, {1}, 2)


def test_a_far_cell_in_a_binary_workbook_is_refused(read):
    cells = [binary_number(0, 1), binary_row(1_000_000), binary_number(30, 1)]
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read(binary_book((0x91, b""), *cells, (0x92, b"")))


def test_a_workbook_from_before_excel_97_raises_a_doubt(read):
    def entry(stream):
        return pack("<64sH", stream.encode("utf-16-le"), 2 * len(stream) + 2)

    (sheet,) = read(xls(a=ROWS).replace(entry("Workbook"), entry("Book")))
    assert "cannot be seen in a workbook from before Excel 97" in sheet.doubts[0]


def test_damaged_texts_in_excel_97_are_refused_without_noise(read, capfd):
    rows = [[f"{'Φ' * (at % 2)}{at} h" * 40] for at in range(100)]  # over several records
    assert read(xls(a=rows))[0].rows == rows
    with pytest.raises(InputError, match="cannot be opened"):
        read(xls(a=[["1000 h", "2000 h"]]).replace(b"\x001000 h", b"\x011000 h"))
    assert capfd.readouterr().err == ""


def test_marks_of_opendocument(read):
    content = (
        "<office:document-content><office:body><office:spreadsheet>"
        '<table:table table:name="85C"><table:table-column/>'
        '<table:table-column table:visibility="collapse"/><table:table-row>'
        '<table:table-cell table:number-columns-repeated="2" office:value-type="percentage" '
        'office:value="0.985"/></table:table-row><table:table-row table:visibility="filter">'
        '<table:table-cell office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
        '<table:table-cell table:formula="of:=1"/></table:table-row></table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": content,
    }
    (sheet,) = read(zipped(parts))
    assert sheet.rows == [["98.5%", "98.5%"], ["#REF!"]]
    assert (sheet.hidden_rows, sheet.hidden_columns, sheet.uncomputed) == ({1}, {1}, ((1, 1),))


def test_a_damaged_address_in_excel_97_is_refused_before_memory_is_taken(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("85C")
    sheet.write(0, 0, 0.123456789)
    sheet.write(7, 7, 0.123456789)
    book.save(saved := io.BytesIO())
    number_at = b"\x03\x02\x0e\x00"
    data = saved.getvalue().replace(number_at + b"\x07\x00\x07\x00", number_at + b"\xff" * 4)
    with pytest.raises(InputError, match=r"limit of .* cells"):
        read(data)
