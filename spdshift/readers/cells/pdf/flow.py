"""Lines to rows: text as it stands, tables by their columns, and one table across pages."""

from __future__ import annotations

import math
import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from spdshift.readers.cells.pdf.body import Body, find_bodies, overlapping
from spdshift.readers.cells.pdf.header import header_rows
from spdshift.readers.cells.pdf.header_lines import header_lines
from spdshift.readers.cells.pdf.page import CONDITION, Column, Line
from spdshift.readers.cells.pdf.text import text_rows

_CAPTION = re.compile(r"(?:table|tabelle|tableau|tab\.|表) ?\d", re.IGNORECASE)
_CONTINUED = re.compile(
    r"\W*(?:\bcont(?:inued|'d|’d|d|\b)(?: (?:on|from) \w+ page)?"
    r"|fortsetzung|suite|[续續]表?|続き)\W*",
    re.IGNORECASE,
)


@dataclass
class _Table:
    header: list[list[str]]
    columns: list[Column]
    titles: set[str]  # the text above it, and at the top of its pages
    page: int
    start: int  # its first row
    label: str = ""  # beside the rows that were added last
    printed: list[tuple[str, int]] = field(default_factory=list)  # its headings, and their places
    names: set[str] = field(default_factory=set)


@dataclass
class Flow:
    """The rows of a document, built page by page."""

    rows: list[list[str]] = field(default_factory=list)
    pages: list[int] = field(default_factory=list)
    table_rows: dict[int, int] = field(default_factory=dict)  # of the longest table on each page
    unplaced: list[Line] = field(default_factory=list)  # rows that fit under no header or label
    adrift: set[int] = field(default_factory=set)  # pages with labels whose rows cannot be told
    _starts: dict[int, int] = field(default_factory=dict)  # of each table, by the row after it
    _table: _Table | None = None
    _text: list[Line] = field(default_factory=list)  # since the last table
    _heads: list[Line] = field(default_factory=list)  # held back while a table runs on
    _top: set[str] = field(default_factory=set)  # the running heads of this page

    def add_page(self, lines: list[Line]) -> None:
        self._top = {_title(line) for line in lines if line.running}
        self._add_lines(lines)

    def finish(self) -> None:
        self._end_table()
        self._add_text(self._text)
        self._raise_captions()

    def _raise_captions(self) -> None:
        """If every "Table 3: 85 °C" is printed under its table, move each above it."""
        captions = [at for at, row in enumerate(self.rows) if row and _CAPTION.match(row[0])]
        if max(self._starts, default=0) in captions and self._starts.keys() >= set(captions):
            for at in captions:
                self.rows.insert(self._starts[at], self.rows.pop(at))

    def _add_lines(self, lines: list[Line]) -> None:
        done = 0
        for body in find_bodies(lines):
            self._text += lines[done : body.start]
            done = body.end
            heading = header_lines(self._text, body) or _over_a_band(self._text, body)
            self._text = [line for line in self._text if line not in heading]
            if cuts := _cuts(heading, body):
                self._add_side_by_side([*heading, *lines[body.start : body.end]], cuts)
            else:
                self._add_body(heading, body)
        self._text += lines[done:]

    def _add_side_by_side(self, lines: list[Line], cuts: list[float]) -> None:
        """Stack tables that stand beside each other, each under its own titles."""
        while self._text and self._text[-1].page == lines[0].page:
            sides = {bisect(cuts, phrase.middle) for phrase in self._text[-1].phrases}
            if len(sides) <= len(cuts) or lines[0].y - self._text[-1].y > 3 * lines[0].size:
                break
            lines.insert(0, self._text.pop())
        for left, right in pairwise([-math.inf, *cuts, math.inf]):
            parts = [
                replace(line, phrases=phrases)
                for line in lines
                if (phrases := [each for each in line.phrases if left <= each.middle < right])
            ]
            self._add_lines(parts)

    def _add_body(self, heading: list[Line], body: Body) -> None:
        page, text, self._text = body.rows[0].page, self._text, []
        table = self._table if self._table and page - self._table.page <= 1 else None
        printed = [(each.text, round(each.left)) for line in heading for each in line.phrases]
        # A repeated header is not placed anew: the few rows under it may not show its columns.
        known = table and not table.label and printed == table.printed
        repeated = known and table and _matched(body.columns, table.columns)
        header = [] if repeated else header_rows(heading, body)
        labels = [""] * len(body.rows) if repeated else _take_labels(header, body)
        if any(column.adrift for column in body.columns) and None not in labels:
            self.adrift.add(page)
        columns: Sequence[Column | None] = body.columns
        news = [line for line in text if not table or _is_news(line, table)]
        if table and not header:
            if matched := _matched(body.columns, table.columns):
                columns, header = matched, table.header
            elif not news and table.header and len(body.columns) > 2:
                self.unplaced += body.rows
                return
        rows = [[each.text(at) if each else "" for each in columns] for at in range(len(body.rows))]
        if not table or header != table.header:
            table = self._start_table(text, header, body.columns, page)
        elif not news and (not heading or (page != table.page and rows[0][0] not in table.names)):
            if page != table.page:
                self._run_on(rows, columns, table)
                self._heads = [line for line in text if line.page == page and line.running]
        elif heading or any(CONDITION.search(line.text) for line in news):
            own = body.columns if heading and not repeated else table.columns
            table = self._start_table(text, header, own, page)
        else:
            self._add_text(news)
        table.page, table.printed = page, table.printed or printed
        for row, label, line in zip(rows, labels, body.rows, strict=True):
            if label and label != table.label:
                self._label(table, label, page)
            if label is None:
                self.unplaced.append(line)
            else:
                table.names.add(row[0])
                self._add(row, page)
        self.table_rows[page] = max(self.table_rows.get(page, 0), len(rows))

    def _run_on(
        self, rows: list[list[str]], columns: Sequence[Column | None], table: _Table
    ) -> None:
        """Repeat each label whose cell runs over the foot of a page, on either side of the foot."""
        above = self.rows[table.start + len(table.header) :][::-1]
        for at, pair in enumerate(zip(table.columns, columns, strict=False)):
            both = [column for column in pair if column and not table.label]
            if any(each.merged for each in both) and not any(each.adrift for each in both):
                label = max("".join(row[at : at + 1]) for row in (*above[:1], rows[0]))
                for side in (above, rows):
                    for row in side:
                        if row[at : at + 1] != [""]:
                            break
                        row[at] = label

    def _start_table(
        self, text: list[Line], header: list[list[str]], columns: list[Column], page: int
    ) -> _Table:
        self._end_table()
        self._add_text([line for line in self._heads if line.page == page] + text)
        self._heads = []
        start = len(self.rows)
        for row in header:
            self._add(row, page)
        own = {_title(line) for line in text if line.page == page or line in text[-3:]}
        self._table = _Table(header, columns, own | self._top, page, start)
        return self._table

    def _label(self, table: _Table, label: str, page: int) -> None:
        """Make a title of the label beside a group of rows."""
        if table.names:
            self._end_table()
        else:
            start = len(self.rows) - len(table.header)
            del self.rows[start:], self.pages[start:]
        for row in ([label], *table.header):
            self._add(row, page)
        table.label, table.names = label, set()

    def _end_table(self) -> None:
        if self._table:
            self._add([], self.pages[-1] if self.pages else self._table.page)
            self._starts[len(self.rows)] = self._table.start

    def _add_text(self, lines: list[Line]) -> None:
        for row, page in text_rows(lines):
            self._add(row, page)

    def _add(self, row: list[str], page: int) -> None:
        filled = max((at + 1 for at, cell in enumerate(row) if cell), default=0)
        self.rows.append(row[:filled])
        self.pages.append(page)


def _title(line: Line) -> str:
    return _CONTINUED.sub("", line.text).replace(" ", "")


def _is_news(line: Line, table: _Table) -> bool:
    """Whether `line` says more than the titles of `table` do, or than that it goes on."""
    title = _title(line)
    shortened = title != line.text.replace(" ", "") and any(title in each for each in table.titles)
    return bool(title) and title not in table.titles and not shortened


def _over_a_band(above: list[Line], body: Body) -> list[Line]:
    """The header, where a row that states the conditions lies between it and the body."""
    if not above or len(above[-1].phrases) > 3 or not CONDITION.search(above[-1].text):
        return []
    heading = header_lines(above[:-1], body)
    return heading if any(len(line.phrases) >= len(body.columns) - 1 for line in heading) else []


def _cuts(heading: list[Line], body: Body) -> list[float]:
    """Where further tables start, going by a repeat of the first column's heading."""
    for line in reversed(heading):
        first = line.phrases[0]
        if len(body.columns) > 3 and first.right < body.columns[1].left:
            again = [each for each in line.phrases[1:] if each.text == first.text]
            spans = [overlapping(body.columns, each.left, each.right) for each in again]
            if again and all(len(span) == 1 and span.start > 1 for span in spans):
                return [
                    (
                        body.columns[span.start - 1].right
                        + min(each.left, body.columns[span.start].left)
                    )
                    / 2
                    for each, span in zip(again, spans, strict=True)
                ]
    return []


def _take_labels(header: list[list[str]], body: Body) -> Sequence[str | None]:
    """Remove a first column that has no heading and states conditions, and give its cells.

    None stands for a row that cannot be told to belong to any of its labels.
    """
    labels = [body.columns[0].text(at) for at in range(len(body.rows))]
    stated = any(map(CONDITION.search, labels)) and 2 * len(set(labels)) <= len(labels) + 2
    if not stated or len(body.columns) < 4 or len(labels) < 3 or any(row[0] for row in header):
        return [""] * len(labels)
    filled = [at for at, label in enumerate(labels) if label]
    if len(set(labels) - {""}) == len(filled):
        return [""] * len(labels) if len(filled) == len(labels) else [None] * len(labels)
    del body.columns[0]
    for row in header:
        del row[0]
    # Rows above the first label run on from the page before.
    return [
        label or ("" if at < filled[0] and not header else None) for at, label in enumerate(labels)
    ]


def _matched(columns: list[Column], earlier: list[Column]) -> list[Column | None]:
    """`columns` in the places of the `earlier` ones that they continue; none if they do not."""
    if len(columns) == len(earlier):
        return list(columns)
    for shift in (0, earlier[0].middle - columns[0].middle):  # facing pages have other margins
        spans = [overlapping(earlier, each.left + shift, each.right + shift) for each in columns]
        places = {span.start: each for span, each in zip(spans, columns, strict=True)}
        named = 0 in places or earlier[0].merged  # a merged cell is empty where it runs on
        if all(len(span) == 1 for span in spans) and len(places) == len(columns) and named:
            return [places.get(at) for at in range(len(earlier))]
    return []
