"""The cell reader that every table goes through."""

import datetime

import numpy as np
import pytest

from exports.planted import ods, xls, xlsx, zipped
from spdshift import InputError
from spdshift.readers.cells.sheets import Sheet, read_sheets

ROWS = [["unit", "hours", "flux"], ["LED 1", "0", "1.0"], ["LED 1", "1000", "0.985"]]
CSV = "".join(",".join(row) + "\n" for row in ROWS)


def only(path):
    (sheet,) = read_sheets(path)
    return sheet


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n", "\0\0\0\0\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_ends(save, encoding, ending):
    assert only(save(CSV.replace("\n", ending), encoding=encoding)).rows == ROWS


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("85°C µW/cm²", "cp1252"),
        ("Größe – été", "cp1252"),
        ("85°C", "mac_roman"),
        ("85°C", "cp850"),
        ("85°C Δu'v'", "cp1253"),
        ("Äußere Größe", "cp1252"),
        ("85℃", "gbk"),
        ("老化试验 温度", "gbk"),
        ("灯具甲", "gbk"),
        ("測定 温度 85℃", "cp932"),
        ("樣品 溫度", "cp950"),
        ("온도 시간", "cp949"),
        ("Время работы", "cp1251"),
    ],
)
def test_code_pages(save, title, encoding):
    assert only(save(f"{title}\n{CSV}", encoding=encoding)).rows == [[title], *ROWS]


@pytest.mark.parametrize("delimiter", [",", ", ", ";", " ; ", "\t", "|", "    "])
def test_delimiters_under_a_title_and_over_a_footer(save, delimiter):
    text = "Aging test 7 of 2024\n\n" + CSV.replace(",", delimiter) + "Page one of the report\n"
    rows = only(save(text)).rows
    assert rows == [["Aging test 7 of 2024"], [], *ROWS, ["Page one of the report"]]


@pytest.mark.parametrize("delimiter", [";", "\t", " ", "|"])
def test_decimal_commas_are_no_delimiter(save, delimiter):
    sheet = only(save("A_0_1,000\nA_1000_0,985\n".replace("_", delimiter)))
    assert [[sheet.number(cell) for cell in row] for row in sheet.rows] == [
        [None, 0, 1],
        [None, 1000, 0.985],
    ]


def test_declared_delimiter_keeps_line_numbers(save):
    assert only(save("sep=;\na,b;c\n")).rows == [[], ["a,b", "c"]]


def test_a_long_title_does_not_outweigh_a_short_table(save):
    (sheet,) = read_sheets(save("85°C/85%RH, 350 mA\nUnit,0 h,1000 h\nA1,100,99\nA2,101,98\n"))
    assert sheet.rows[1:] == [["Unit", "0 h", "1000 h"], ["A1", "100", "99"], ["A2", "101", "98"]]


def test_prose_with_a_few_numbers_keeps_its_words(save):
    (sheet,) = read_sheets(save("Aged at 85\nDriven at 350\n"))
    assert [" ".join(row) for row in sheet.rows] == ["Aged at 85", "Driven at 350"]


def test_quoted_cells(save):
    text = '"a, ""b""","flux\n(lm)"\n6" tube,"0,5"\n1,2\n'
    assert only(save(text)).rows == [
        ['a, "b"', "flux (lm)"],
        [],
        ['6" tube', '"0', '5"'],
        ["1", "2"],
    ]


def test_headings_with_blanks_stay_over_their_columns(save):
    for heading in ("Time (h) 0 h 1000 h", "# Time (h)  0 h  1000 h"):
        assert only(save(f"{heading}\n1 0.5 0.4\n2 0.6 0.5\n")).rows[0] == [
            "Time (h)",
            "0 h",
            "1000 h",
        ]


@pytest.mark.parametrize(
    ("decimal", "cell", "expected"),
    [
        (".", "1,234", 1234),
        (",", "1,234", 1.234),
        (",", "1.234", 1234),
        (".", "1,234,567.5", 1234567.5),
        (",", "1.234,5", 1234.5),
        (",", "1\u202f234,5", 1234.5),
        (".", "1'234.5", 1234.5),
        (".", "\u22121.5e\u22123", -0.0015),
        (",", "1,5E-003", 0.0015),
        (",", "0.25", 0.25),
        ("", "1,2345", 1.2345),
        *[
            (".", cell, None)
            for cell in ("", "nan", "inf", "1e999", "1_000", "1,2,3", "1 2", "5 h")
        ],
        (",", "12.03.2024", None),
    ],
)
def test_numbers(decimal, cell, expected):
    sheet = Sheet("a.csv", [], decimal)
    assert sheet.number(cell) == expected
    np.testing.assert_equal(
        sheet.numbers([cell, "7"]), [np.nan if expected is None else expected, 7]
    )


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("hours\tlumens\n0\t1,234\n500\t1,210\n", "line 2, column 2"),
        ("hours;lumens\n500;950\n1.000;940\n", "line 3, column 1"),
    ],
)
def test_ambiguous_separator_gets_a_message(save, text, place):
    sheet = only(save(text))
    with pytest.raises(InputError, match=f"{place}.*thousands separator"):
        sheet.numbers([cell for row in sheet.rows for cell in row])


def test_other_numbers_settle_the_separator(save):
    assert only(save("1.000;0,98\n2.000;0,97\n")).number("1.000") == 1000
    assert only(save('"1,000",0.98\n"2,000",0.97\n')).number("1,000") == 1000
    assert only(save("0;1.000\n1000;1.002\n")).number("1.002") == 1.002


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_workbooks_are_told_by_content(save, workbook):
    path = save(workbook(empty=[], hot=[[], ["", "hours", "flux"], ["", 1000, 1.234]]), "a.csv")
    sheet = only(path)
    assert sheet.rows == [[], ["", "hours", "flux"], ["", "1000", "1.234"]]
    assert sheet.place(2, 1) == f"{path}, sheet 'hot', row 3, column 2"


def test_workbook_with_numbers_stored_as_text(save):
    sheet = only(save(xlsx(a=[["0,98", 1.234, datetime.date(2024, 1, 2)]])))
    assert [sheet.number(cell) for cell in sheet.rows[0]] == [0.98, 1.234, None]


def test_workbooks_in_markup(save):
    page = "<html><table><tr><th colspan=2>a &amp; b<th>c<tr><td>1</td><td><b>2</b></td></table>"
    assert only(save(page)).rows == [["a & b", "a & b", "c"], ["1", "2"]]
    excel = (
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="85C"><Table><Row ss:Index="2">'
        '<Cell ss:Index="2"><Data ss:Type="Number">0.5</Data></Cell></Row></Table></Worksheet>'
    )
    sheet = only(save(excel))
    assert (sheet.name, sheet.rows) == ("85C", [[], ["", "0.5"]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\0" * 100, "empty"),
        (b"%PDF-1.7\n", "damaged PDF"),
        (np.linspace(0, 1, 500, dtype="<f4").tobytes(), "binary"),
        (zipped({"ps_1.xml": "<a/>"}), "ZIP archive"),
        (xlsx(a=[[1]])[:300], "cannot be opened as a workbook"),
        (ods(a=[[1]], repeated=9000), "limit of .* cells"),
        (zipped({"xl/a.xml": '<sheetData><c r="XFD1048576"><v>1</v></c>'}), "limit of .* cells"),
        (b'<Workbook><Table><Row ss:Index="999999999"><Cell>', "limit of .* cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(save, content, cause):
    with pytest.raises(InputError, match=rf"export\.txt.*{cause}"):
        read_sheets(save(content))


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_sheets(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_sheets(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("module", "limit"),
    [("decode", "MAX_FILE_BYTES"), ("delimited", "MAX_LINES"), ("delimited", "MAX_TEXT_CELLS")],
)
def test_text_limits(save, monkeypatch, module, limit):
    monkeypatch.setattr(f"spdshift.readers.cells.{module}.{limit}", 2)
    with pytest.raises(InputError, match="over the limit"):
        read_sheets(save(CSV))


def test_workbook_expansion_counts_each_use_of_a_text(save, monkeypatch):
    monkeypatch.setattr("spdshift.readers.cells.workbook.MAX_WORKBOOK_BYTES", 100_000)
    assert len(only(save(xlsx(a=[["x" * 5000]] * 2))).rows) == 2
    with pytest.raises(InputError, match="unpacks to more than"):
        read_sheets(save(xlsx(a=[["x" * 5000]] * 30)))
