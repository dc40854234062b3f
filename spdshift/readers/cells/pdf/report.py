"""A PDF report as one sheet of stacked tables, with an account of what is not in it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import decimal_mark
from spdshift.readers.cells.pasted import realigned
from spdshift.readers.cells.pdf.body import is_data
from spdshift.readers.cells.pdf.charts import without_charts
from spdshift.readers.cells.pdf.flow import Flow
from spdshift.readers.cells.pdf.lines import page_lines
from spdshift.readers.cells.pdf.margins import without_margins
from spdshift.readers.cells.pdf.page import (
    CONDITION,
    UNREADABLE,
    Drawing,
    Line,
    is_value,
    too_large,
)
from spdshift.readers.cells.pdf.turned import with_turned
from spdshift.readers.cells.sheet import Sheet, listed
from spdshift.readers.limits import MAX_PDF_COLUMNS

_CURE = "Ask the lab for the original PDF or a workbook, or type the readings into a CSV file."
_PICTURE_SHARE = 0.12  # of a page; a logo or a stamp is smaller
_INSET_SHARE = 0.02  # of a page; room for a few rows of a table
_OUTLINED_CURVES = 2000  # on a page whose letters are drawn as shapes
_ROWS_OF_READINGS = 5  # most summaries have fewer
_FEWEST_UNITS = 10  # that TM-21 projects from


@dataclass
class _Findings:
    """The pages on which each thing was met."""

    pictures: dict[int, dict[int, float]] = field(default_factory=dict)  # with each one's share
    unmapped: list[int] = field(default_factory=list)
    recognized: list[int] = field(default_factory=list)
    charts: list[int] = field(default_factory=list)
    marks: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    entries: dict[int, list[str]] = field(default_factory=dict)  # in form fields and comments

    @property
    def own_pictures(self) -> dict[int, float]:
        """The share of each page that its largest picture covers, but for those that recur."""
        uses = Counter(number for pictures in self.pictures.values() for number in pictures)
        return {
            page: max((x for at, x in pictures.items() if uses[at] == 1 or not at), default=0)
            for page, pictures in self.pictures.items()
        }


def is_pdf(data: bytes) -> bool:
    """Whether `data` is a PDF. Some servers put a few bytes before its mark."""
    return data.startswith(b"%PDF-") or (b"%PDF-" in data[:1024] and b"%%EOF" in data[-1024:])


def pdf_sheet(data: bytes, source: str) -> Sheet:
    """The text of a PDF as rows. InputError if it is scanned, locked, damaged or too large."""
    from spdshift.readers.cells.pdf.glyphs import drawings

    found = _Findings()
    pages = [_lines(each, at + 1, found, source) for at, each in enumerate(drawings(data, source))]
    pages, margins = without_margins(pages)
    flow = Flow()
    for lines in pages:
        flow.add_page(lines)
    flow.finish()
    pictures = _picture_pages(found, flow)
    # A photograph or a chart has text around it; a scanned table has at most its title.
    scans = [
        page
        for page, share in pictures.items()
        if page > 1 and (share > 0.5 or _may_be_table(pages[page - 1]))
    ]
    _refuse_unreadable(source, flow, found, list(pictures), scans)
    insets = {page for page, share in found.own_pictures.items() if share > _INSET_SHARE}
    lines = [line for page in pages for line in page]
    if _is_typed(lines):
        rows, numbers = [[line.text] for line in lines], tuple(line.page for line in lines)
        sheet = realigned(Sheet(source, rows, pages=numbers), "\n".join(row[0] for row in rows))
        flow.rows, flow.pages, flow.unplaced = sheet.rows, list(numbers), []
    return Sheet(
        source,
        flow.rows,
        decimal_mark(flow.rows, "\t"),
        pages=tuple(flow.pages),
        set_aside=tuple(_set_aside(source, found, margins, {*pictures, *insets} - {*scans})),
        doubts=tuple(_doubts(source, flow, found, scans)),
    )


def _is_typed(lines: list[Line]) -> bool:
    """Whether the tables are words at single blanks, as in text that was pasted and printed."""
    rows = [line for line in lines if len(line.phrases) > 3 and is_data(line)]
    gaps = [
        (after.left - before.right) / after.size if after.spaced else 1
        for line in rows
        for before, after in pairwise(line.phrases)
    ]
    return bool(gaps) and max(gaps) < 0.68 and max(gaps) - min(gaps) < 0.15


def _picture_pages(found: _Findings, flow: Flow) -> dict[int, float]:
    """The pages with a picture in place of a table, and the share that it covers."""
    tabled = [page for page, rows in flow.table_rows.items() if rows >= _ROWS_OF_READINGS]
    letterhead = {number for page in tabled for number in found.pictures[page] if number > 0}
    shares = {
        page: sum(share for number, share in pictures.items() if number not in letterhead)
        for page, pictures in found.pictures.items()
        if page not in tabled
    }
    return {page: share for page, share in shares.items() if share > _PICTURE_SHARE}


def _lines(drawing: Drawing, page: int, found: _Findings, source: str) -> list[Line]:
    area = drawing.width * drawing.height or 1
    found.pictures[page] = {number: size / area for number, size in drawing.pictures.items()}
    found.entries[page] = drawing.entries
    if drawing.curves > _OUTLINED_CURVES and len(drawing.glyphs) < 200:
        found.pictures[page][0] = 1
    if 2 * drawing.invisible > len(drawing.glyphs):
        found.recognized.append(page)
        return []
    if sum(glyph.text == UNREADABLE for glyph in drawing.glyphs) > 0.2 * len(drawing.glyphs):
        found.unmapped.append(page)
        return []
    lines, turned, marks = page_lines(drawing, page)
    if any(len(line.phrases) > MAX_PDF_COLUMNS for line in lines):
        raise too_large(source, f"{MAX_PDF_COLUMNS} columns")
    lines, charted = without_charts(lines)
    if charted:
        found.charts.append(page)
    lines, unused = with_turned(lines, turned, charted=charted)
    for mark in dict.fromkeys(marks + unused):
        found.marks[mark].append(page)
    return lines


def _may_be_table(lines: list[Line]) -> bool:
    own = [line.text for line in lines if not line.running]
    return not own or (len(own) <= 3 and any(map(CONDITION.search, own)))


def _pages(numbers: Iterable[int]) -> str:
    return listed("page", sorted(numbers))


def _refuse_unreadable(
    source: str, flow: Flow, found: _Findings, pictures: list[int], scans: list[int]
) -> None:
    """Refuse a report that shows no readings, or only a summary before unreadable pages."""
    longest = max(flow.table_rows.values(), default=0)
    first_unread = min((*scans, *found.unmapped, *found.recognized), default=0)
    summary_only = longest < _FEWEST_UNITS and max(flow.table_rows, default=0) < first_unread
    if longest >= _ROWS_OF_READINGS and not summary_only:
        return
    if found.unmapped:
        raise InputError(
            f"{source}, {_pages(found.unmapped)}: the fonts of this PDF have no Unicode map, so "
            f"its text can be seen but not read. {_CURE}"
        )
    if found.recognized:
        raise InputError(
            f"{source}, {_pages(found.recognized)}: this PDF is scanned, and its text comes from "
            f"character recognition (OCR), which can get digits wrong. {_CURE}"
        )
    if scans or (pictures and not flow.table_rows):
        raise InputError(
            f"{source}, {_pages(pictures)}: this PDF is scanned, or has pictures in place of its "
            f"tables, so the readings have no text layer. {_CURE}"
        )
    if not flow.rows:
        raise InputError(f"{source} is a PDF without any text. {_CURE}")


def _set_aside(
    source: str, found: _Findings, margins: list[str], pictures: set[int]
) -> Iterable[str]:
    if margins:
        quoted = ", ".join(repr(text[:80]) for text in margins[:6])
        yield f"{source}: running heads and feet were set aside: {quoted}."
    if found.marks:
        pages = {page for each in found.marks.values() for page in each}
        quoted = ", ".join(repr(text[:40]) for text in list(found.marks)[:3])
        yield f"{source}, {_pages(pages)}: watermarks and turned text were set aside: {quoted}."
    if found.charts:
        yield f"{source}, {_pages(found.charts)}: the labels of charts were set aside."
    if pictures:
        yield f"{source}, {_pages(pictures)}: pictures were not read."
    yield from _unread_entries(source, found, telling=False)


def _unread_entries(source: str, found: _Findings, *, telling: bool) -> Iterable[str]:
    """Name the form fields and comments that hold a reading or a stress, or else the others."""
    entries = [
        (page, text)
        for page, texts in found.entries.items()
        for text in texts
        if bool(is_value(text) or CONDITION.search(text)) == telling
    ]
    if entries:
        quoted = ", ".join(repr(text[:40]) for _, text in entries[:3])
        yield (
            f"{source}, {_pages({page for page, _ in entries})}: form fields and comments such as "
            f"{quoted} were not read. If they count, print the report to a new PDF first."
        )


def _doubts(source: str, flow: Flow, found: _Findings, scans: list[int]) -> Iterable[str]:
    if scanned := {*scans, *found.recognized}:
        yield (
            f"{source}, {_pages(scanned)}: scanned pages and pictures cannot be read, so any "
            f"readings in them are left out. {_CURE}"
        )
    yield from _unread_entries(source, found, telling=True)
    shares = found.own_pictures
    if covered := [page for page in flow.table_rows if len(shares) > 1 and shares[page] > 0.9]:
        yield (
            f"{source}, {_pages(covered)}: a picture covers the page, so its text may come from "
            "character recognition (OCR). Compare the readings with the printed ones."
        )
    garbled = {
        page
        for row, page in zip(flow.rows, flow.pages, strict=True)
        for cell in row
        if UNREADABLE in cell and (len(row) > 2 or any(map(str.isdigit, cell)))
    }
    if unmapped := garbled.union(found.unmapped):
        yield (
            f"{source}, {_pages(unmapped)}: some text is in a font with no Unicode map and could "
            f"not be read. {_CURE}"
        )
    if flow.adrift:
        yield (
            f"{source}, {_pages(flow.adrift)}: no rule shows which rows each label at the left "
            "stands for. Compare the units and their conditions with the report."
        )
    if flow.unplaced:
        yield (
            f"{source}, {_pages({line.page for line in flow.unplaced})}: the rows from "
            f"{flow.unplaced[0].text[:40]!r} on do not line up with a header or with the label "
            f"of a condition, so they are left out. {_CURE}"
        )
