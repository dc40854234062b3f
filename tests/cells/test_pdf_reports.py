"""What surrounds the tables of a report, and reports that cannot be read."""

import io
import zlib

import pytest
from matplotlib.figure import Figure
from PIL import Image
from reportlab import platypus
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from cells.pdf_writer import NEW_PAGE, RULES, Table, write_pdf
from spdshift import InputError
from spdshift.readers import limits
from spdshift.readers.cells.sheets import read_sheets

HEADER = ["No.", "0 h", "1000 h", "2000 h", "3000 h"]
BODY = [
    [str(n), *(f"{100 - at * (1 + n * n % 7 / 10):.1f}" for at in range(4))] for n in range(1, 13)
]
TABLE = Table([HEADER], BODY)
ROWS = [HEADER, *BODY, []]


@pytest.fixture
def printed(tmp_path):
    def printed(blocks, **options):
        (sheet,) = read_sheets(write_pdf(tmp_path / "report.pdf", blocks, **options))
        return sheet

    return printed


@pytest.fixture
def drawn(tmp_path):
    def drawn(*pages):
        canvas = Canvas(str(tmp_path / "report.pdf"), pagesize=(600, 600))
        for draw in pages:
            canvas.setFont("Helvetica", 9)
            draw(canvas)
            canvas.showPage()
        canvas.save()
        (sheet,) = read_sheets(tmp_path / "report.pdf")
        return sheet

    return drawn


def grid(canvas, rows=(HEADER, *BODY), left=100, pitch=50, **options):
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            canvas.drawCentredString(left + pitch * x, 500 - 14 * y, cell, **options)


def scan(canvas):
    canvas.drawImage(ImageReader(Image.new("L", (8, 8), 200)), 0, 0, 600, 600)


def test_a_place_names_its_page(printed):
    sheet = printed(["Cover", NEW_PAGE, "Flux", TABLE])
    assert sheet.place(3, 1).endswith("report.pdf, page 2, row 3, column 2")


def test_running_heads_and_feet_are_set_aside_and_named(printed):
    sheet = printed([TABLE], head="Laboratory 7", foot="Page {page} of 15", height=220)
    assert sheet.rows == ROWS
    assert sheet.pages[-1] > 1
    assert "'Page 1 of 15', 'Laboratory 7'" in sheet.set_aside[0]


@pytest.mark.parametrize("repeat_header", [True, False])
def test_a_condition_in_the_running_head_is_a_title(printed, repeat_header):
    sheet = printed(
        [TABLE, NEW_PAGE, TABLE],
        head=lambda page: f"Test at {55 if page < 3 else 85} °C, page {page}",
        height=240,
        repeat_header=repeat_header,
    )
    assert sheet.rows == [["Test at 55 °C"], *ROWS, ["Test at 85 °C"], *ROWS]


def test_a_condition_in_the_foot_goes_above_its_table(printed):
    sheet = printed([TABLE, NEW_PAGE, TABLE], foot="{page}5 °C, 350 mA")
    assert sheet.rows == [["15 °C, 350 mA"], *ROWS, ["25 °C, 350 mA"], *ROWS]


def test_a_rating_in_the_running_head_is_no_condition(printed):
    blocks = ["At 350 mA", TABLE, NEW_PAGE, "At 700 mA", TABLE]
    sheet = printed(blocks, head="Type X, 1000 mA")
    assert sheet.rows == [["At 350 mA"], *ROWS, ["At 700 mA"], *ROWS]


def test_titles_and_conditions_that_recur_on_each_page_stay(printed):
    first, second = ([f"Data set {n}", "Maintien", "If 350", TABLE, NEW_PAGE] for n in (1, 2))
    assert printed(first + second).rows.count(["If 350"]) == 2


def test_a_table_that_says_it_is_continued(printed):
    halves = Table([HEADER], BODY[:6]), Table([HEADER], BODY[6:])
    blocks = ["Table 3: 85 °C", halves[0], NEW_PAGE, "Table 3 (continued)", halves[1]]
    assert printed(blocks).rows == [["Table 3: 85 °C"], *ROWS]


@pytest.mark.parametrize("rules", RULES)
def test_a_block_of_conditions_is_no_header(printed, rules):
    block = [["Case temperature", "85 °C"], ["Sample size", "12"]]
    sheet = printed([platypus.Table(block, [130, 60], hAlign="LEFT"), TABLE], rules=rules)
    assert sheet.rows == [*block, *ROWS]


@pytest.mark.parametrize("ruled", [True, False])
def test_a_label_beside_many_rows_becomes_their_title(printed, ruled):
    rows = [["", *row] for row in (HEADER, *BODY)]
    rows[1][0], rows[6][0] = "Ts = 55 °C\nIf = 350 mA", "Ts = 85 °C\nIf = 350 mA"
    style = [
        ("SPAN", (0, 1), (0, 5)),
        ("SPAN", (0, 6), (0, 12)),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
    ]
    style += [("GRID", (0, 0), (-1, -1), 0.5, "black")] * ruled
    assert printed([platypus.Table(rows, style=style)]).rows == [
        *(["Ts = 55 °C If = 350 mA"], HEADER, *BODY[:5], []),
        *(["Ts = 85 °C If = 350 mA"], HEADER, *BODY[5:], []),
    ]


def test_tables_side_by_side_are_stacked(drawn):
    def draw(canvas):
        for left, title in ((50, "55 °C"), (350, "85 °C")):
            canvas.drawString(left, 520, title)
            grid(canvas, left=left)

    assert drawn(draw).rows == [["55 °C"], *ROWS, ["85 °C"], *ROWS]


@pytest.mark.parametrize("angle", [90, 180, 270])
@pytest.mark.parametrize("whole_page", [True, False])
def test_turned_pages(drawn, angle, whole_page):
    def draw(canvas):
        if whole_page:
            canvas.setPageRotation(angle)
        else:
            canvas.drawString(200, 590, "Test at 85 °C")
            canvas.translate(300, 300)
            canvas.rotate(angle)
            canvas.translate(-300, -300)
        grid(canvas)

    assert drawn(draw).rows == [["Test at 85 °C"]] * (not whole_page) + ROWS


def test_bold_by_overprinting_and_a_level_watermark(drawn):
    def draw(canvas):
        for left in (100, 100.3):
            grid(canvas, left=left)
        canvas.setFontSize(40)
        canvas.drawString(90, 430, "COPY 2026")

    sheet = drawn(draw)
    assert sheet.rows == ROWS
    assert "'COPY 2026'" in sheet.set_aside[0]


def test_raised_and_lowered_type(printed):
    def cell(markup):
        return platypus.Paragraph(markup)

    title = cell("T<sub>s</sub> = 85<super>o</super>C, time in 10<super>3</super> h")
    rows = [HEADER, ["1", cell("100.0<super>2</super>"), *BODY[0][2:]], *BODY[1:]]
    sheet = printed([title, platypus.Table(rows, 50, hAlign="LEFT")])
    assert sheet.rows == [["Ts = 85°C, time in 10³ h"], *ROWS]


@pytest.mark.parametrize("beside", [True, False])
def test_a_matplotlib_table_and_its_chart(tmp_path, beside):
    figure = Figure(figsize=(10, 7))
    table, chart = figure.subplots(*((1, 2) if beside else (2, 1)))
    table.axis("off")
    table.table(BODY, colLabels=HEADER, loc="center")
    chart.plot([0, 6000], [100, 93], label="105 °C")
    chart.set(xlabel="Hours", ylabel="Flux (%)", title="Trend")
    chart.legend()
    figure.savefig(tmp_path / "report.pdf")
    (sheet,) = read_sheets(tmp_path / "report.pdf")
    assert sheet.rows == ROWS
    assert "charts" in sheet.set_aside[0]


def test_readings_that_fall_by_even_steps_are_no_chart(printed):
    rows = [[str(13 - n), *(f"{100 - n - at:.1f}" for at in range(4))] for n in range(1, 13)]
    assert printed([Table([HEADER], rows), TABLE]).rows == [HEADER, *rows, [], *ROWS]


def test_rows_typed_with_single_blanks(drawn):
    def draw(rows):
        return lambda canvas: [
            canvas.drawString(50, 500 - 14 * y, " ".join(row)) for y, row in enumerate(rows)
        ]

    assert drawn(draw(ROWS)).rows == ROWS[:-1]
    with pytest.raises(InputError, match="page 1, row 14 has 3 values"):
        drawn(draw([HEADER, *BODY, ["13", "100.0", "", "98.0", "97.0"]]))


def test_a_continuation_with_another_margin_and_an_empty_column(drawn):
    rest = [[*row[:2], "", *row[3:]] for row in BODY[6:]]
    sheet = drawn(lambda c: grid(c, [HEADER, *BODY[:6]]), lambda c: grid(c, rest, left=150))
    assert sheet.rows == [HEADER, *BODY[:6], *rest, []]


def test_a_continuation_that_cannot_be_placed_is_left_out_with_a_doubt(drawn):
    rest = [row[:4] for row in BODY[6:]]
    sheet = drawn(lambda c: grid(c, [HEADER, *BODY[:6]]), lambda c: grid(c, rest, pitch=125))
    assert sheet.rows == [HEADER, *BODY[:6], []]
    assert "page 2: the rows from '7 100.0" in sheet.doubts[0]


def summary(canvas):
    grid(canvas, [HEADER, *BODY[:6]])


def recognized(canvas):
    scan(canvas)
    grid(canvas, mode=3)


@pytest.mark.parametrize(
    ("pages", "cause"),
    [
        ([scan], "page 1: this PDF is scanned"),
        ([summary, scan, scan], "pages 2 and 3: this PDF is scanned, or has pictures"),
        ([recognized], "scanned, and its text comes from character recognition"),
        ([lambda canvas: None], "without any text"),
    ],
)
def test_scans_are_refused(drawn, pages, cause):
    with pytest.raises(InputError, match=cause):
        drawn(*pages)


def test_one_scanned_page_among_others_raises_a_doubt(drawn):
    assert "page 2: scanned pages" in drawn(grid, scan, grid).doubts[0]


def test_a_letterhead_is_no_scan(drawn):
    assert not drawn(lambda canvas: (scan(canvas), grid(canvas)), scan).doubts


def test_a_picture_beside_a_table_is_named_but_a_recurring_logo_is_not(drawn):
    def with_logo(canvas):
        grid(canvas)
        canvas.drawImage(ImageReader(Image.new("L", (4, 4))), 400, 500, 150, 80)

    def with_picture(canvas):
        with_logo(canvas)
        canvas.drawImage(ImageReader(Image.new("L", (8, 8))), 80, 100, 250, 100)

    (sentence,) = drawn(with_logo, with_picture).set_aside
    assert sentence.endswith("page 2: pictures were not read.")


def test_form_fields_and_comments_are_named(drawn):
    def draw(canvas):
        grid(canvas)
        for at, value in enumerate(["85 C", "Approved", ""]):
            canvas.acroForm.textfield(value, name=f"field{at}", x=50 + 150 * at, y=550)
        canvas.textAnnotation("97.5", Rect=(400, 400, 420, 420))

    sheet = drawn(draw)
    assert sheet.rows == ROWS
    assert "page 1: form fields and comments such as '85 C', '97.5' were" in sheet.doubts[0]
    assert "such as 'Approved' were not read" in sheet.set_aside[0]


def test_passwords(printed):
    owned = StandardEncryption("", "owner", canCopy=0, strength=128)
    assert printed([TABLE], encrypt=owned).rows == ROWS
    with pytest.raises(InputError, match="locked with a password"):
        printed([TABLE], encrypt="secret")


def by_hand(content, pages=1, resources=b""):
    """A PDF whose pages all draw `content`."""
    packed = zlib.compress(content)
    kids = b" ".join(b"%d 0 R" % (4 + at) for at in range(pages))
    page = b"<</Type/Page/MediaBox[0 0 600 600]/Contents 3 0 R/Resources<<%b>>>>" % resources
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[%b]>>" % kids,
        b"<</Filter/FlateDecode/Length %d>>\nstream\n%b\nendstream" % (len(packed), packed),
        *[page] * pages,
    ]
    file = io.BytesIO()
    file.write(b"%PDF-1.4\n")
    for number, body in enumerate(objects, 1):
        file.write(b"%d 0 obj\n%b\nendobj\n" % (number, body))
    return file.getvalue() + b"trailer\n<</Root 1 0 R>>\n%%EOF\n"


UNMAPPED = (
    b"/Font<</F<</Subtype/Type0/Encoding/Identity-H/DescendantFonts[<</Subtype/CIDFontType2"
    b"/BaseFont/X/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)>>>>]>>>>"
)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((b"BT /F 9 Tf 50 50 Td <001400150016> Tj ET", 1, UNMAPPED), "no Unicode map"),
        ((b" ", limits.MAX_PDF_PAGES + 1), "limit of 500 pages"),
        ((b"q Q " * 2**18, 100), "limit of .* MB of text and lines"),
        ((b"BT 9 9 Td /F 1 Tf 0.001 Tz (" + b"11" * 70_000 + b") Tj", 1, UNMAPPED), "characters a"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_refusals(tmp_path, arguments, cause):
    (tmp_path / "report.pdf").write_bytes(by_hand(*arguments))
    with pytest.raises(InputError, match=f"report.pdf.*{cause}"):
        read_sheets(tmp_path / "report.pdf")


def test_too_many_characters_or_columns(drawn, monkeypatch):
    def draw(canvas):
        canvas.setFontSize(0.5)
        grid(canvas, [["1"] * 400], pitch=1)

    with pytest.raises(InputError, match="limit of 300 columns"):
        drawn(draw)
    monkeypatch.setattr(limits, "MAX_PDF_GLYPHS", 400)
    with pytest.raises(InputError, match="limit of 400 characters"):
        drawn(grid, grid)


@pytest.mark.parametrize("kind", ["content", "cross-reference", "objects"])
def test_a_stream_that_unpacks_past_the_limit(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(limits, "MAX_PDF_UNPACKED_BYTES", 2**20)
    data = by_hand(b" " * 2**21)
    if kind == "objects":
        data = data.replace(b"<</Filter", b"<</Type/ObjStm/N 0/Filter")
    elif kind == "cross-reference":
        data = data.replace(b"<</Filter", b"<</Type/XRef/Size 5/W[1 2 1]/Filter")
        data += b"startxref\n%d\n%%%%EOF\n" % data.index(b"3 0 obj")
    (tmp_path / "report.pdf").write_bytes(data)
    with pytest.raises(InputError, match="limit of 1 MB unpacked"):
        read_sheets(tmp_path / "report.pdf")


@pytest.mark.parametrize(
    "foot",
    [
        ["Page", "{}", "of", "15"],
        ["Form 0001-F {} / 21"],
        ["2026-03-02", "{}"],
        ["Lab", "Rev 3", "Copy", "{} / 9"],
    ],
)
def test_page_numbers_of_any_form_do_not_part_a_table(drawn, foot):
    def page(number, rows):
        def draw(canvas):
            grid(canvas, rows)
            for at, cell in enumerate(foot):
                canvas.drawString(100 + 60 * at, 20, cell.format(number))

        return draw

    assert drawn(page(1, [HEADER, *BODY[:6]]), page(2, BODY[6:])).rows == ROWS


@pytest.mark.parametrize("rules", RULES)
def test_unit_numbers_set_left_over_readings_set_right(printed, rules):
    header, rows = ["Hours", "1", "2", "3", "4"], [[f"{row[0]}000", *row[1:]] for row in BODY]
    table = platypus.Table([header, *rows], 70, hAlign="LEFT")
    table.setStyle([("ALIGN", (0, 1), (-1, -1), "RIGHT")])
    table.setStyle([("GRID", (0, 0), (-1, -1), 0.5, "black")] * (rules == "grid"))
    assert printed([table]).rows == [header, *rows, []]


def test_text_under_a_scan_raises_a_doubt(drawn):
    sheet = drawn(lambda canvas: None, lambda canvas: (grid(canvas), scan(canvas)))
    assert "page 2: a picture covers the page" in sheet.doubts[0]


def test_the_foot_of_a_single_page_is_one_cell(drawn):
    def draw(canvas):
        grid(canvas)
        for at, cell in enumerate(["Report 0042", "Rev 3", "2026"]):
            canvas.drawString(100 + 100 * at, 20, cell)

    assert drawn(draw).rows == [*ROWS, ["Report 0042 Rev 3 2026"]]


def test_conditions_in_two_columns_get_a_row_each(printed):
    block = platypus.Table([["Case temperature", "85 °C", "Sample size", "12"]], 100)
    rows = [["Case temperature", "85 °C"], ["Sample size", "12"], *ROWS]
    assert printed([block, TABLE]).rows == rows


def test_a_wrapped_label_keeps_its_value(printed):
    block = platypus.Table(
        [["Ambient\ntemperature", "25 °C"]], 100, style=[("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
    )
    assert printed([block, "Flux", TABLE]).rows == [
        ["Ambient temperature", "25 °C"],
        ["Flux"],
        *ROWS,
    ]


def test_a_ruled_row_stays_whole_over_a_cell_that_is_merged_downward(printed):
    top, middle = ["Test condition", "55 C", "350 mA"], ["No.", "Flux", "Maintenance"]
    table = platypus.Table([top, middle, ["", *HEADER[1:3]], *(row[:3] for row in BODY)])
    table.setStyle([("GRID", (0, 0), (-1, -1), 0.5, "black"), ("SPAN", (0, 1), (0, 2))])
    assert printed([table]).rows[:3] == [top, ["", *middle[1:]], HEADER[:3]]


def test_a_setting_beside_a_cell_that_is_merged_downward_is_a_heading(printed):
    top = [["", "Maintenance", "", "", ""], ["", "Photometric current: 20 mA", "", "", ""]]
    table = platypus.Table([["No.", *top[0][1:]], top[1], ["", *HEADER[1:]], *BODY])
    spans = [((0, 0), (0, 2)), ((1, 0), (4, 0)), ((1, 1), (4, 1))]
    table.setStyle([("GRID", (0, 0), (-1, -1), 0.5, "black"), *(("SPAN", *x) for x in spans)])
    assert printed([table]).rows == [*(["", *row[1:2] * 4] for row in top), *ROWS]


def test_an_unruled_heading_halfway_between_two_wide_lines(drawn):
    def draw(canvas):
        grid(canvas, [["", *HEADER[1:]], *BODY])
        canvas.setFontSize(7)
        canvas.drawCentredString(100, 507, "No.")
        canvas.drawCentredString(150, 514, "Flux")
        canvas.drawCentredString(250, 514, "Maintenance")

    assert drawn(draw).rows == [["", "Flux", *["Maintenance"] * 3], *ROWS]


def test_captions_under_their_tables(printed):
    blocks = [TABLE, "Table 1: 55 °C", TABLE, "Table 2: 85 °C"]
    assert printed(blocks).rows == [["Table 1: 55 °C"], *ROWS, ["Table 2: 85 °C"], *ROWS]


def test_titles_left_at_the_foot_of_a_page_head_the_next_table(drawn):
    def page(title):
        return lambda canvas: (grid(canvas), canvas.drawString(50, 60, title))

    sheet = drawn(page("At 85 °C"), page("At 105 °C"), page(""))
    assert sheet.rows == [*ROWS, ["At 85 °C"], *ROWS, ["At 105 °C"], *ROWS]


def test_headings_that_stand_on_end(drawn):
    def draw(canvas):
        grid(canvas, BODY)
        canvas.rotate(90)
        for at, heading in enumerate(HEADER):
            canvas.drawString(512, -103 - 50 * at, heading)

    assert drawn(draw).rows == ROWS
