"""Lines to rows: text as it stands, tables by their columns, and one table across pages."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from spdshift.readers.cells.pdf.body import Body, Column, find_bodies, overlapping
from spdshift.readers.cells.pdf.header import header_lines, header_rows
from spdshift.readers.cells.pdf.page import Line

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
    names: set[str] = field(default_factory=set)


@dataclass
class Flow:
    """The rows of a document, built page by page."""

    rows: list[list[str]] = field(default_factory=list)
    pages: list[int] = field(default_factory=list)
    table_rows: dict[int, int] = field(default_factory=dict)  # of the longest table on each page
    unplaced: list[Line] = field(default_factory=list)  # rows that fit under no header
    _table: _Table | None = None
    _text: list[Line] = field(default_factory=list)  # since the last table
    _heads: list[Line] = field(default_factory=list)  # held back while a table runs on
    _top: set[str] = field(default_factory=set)  # the running heads of this page

    def add_page(self, lines: list[Line]) -> None:
        self._top = {_title(line) for line in lines if line.running}
        done = 0
        for body in find_bodies(lines):
            self._text += lines[done : body.start]
            self._add_body(body)
            done = body.end
        self._text += lines[done:]

    def finish(self) -> None:
        self._end_table()
        self._add_text(self._text)

    def _add_body(self, body: Body) -> None:
        page, table = body.rows[0].page, self._table
        heading = header_lines(self._text, body)
        text = self._text[: len(self._text) - len(heading)]
        header = header_rows(heading, body)
        self._text = []
        columns: list[Column | None] = list(body.columns)
        news = [line for line in text if not table or _title(line) not in {"", *table.titles}]
        if table and not header and page - table.page <= 1:
            if matched := _matched(body.columns, table.columns):
                columns, header = matched, table.header
            elif not news and table.header and len(body.columns) > 2:
                self.unplaced += body.rows
                return
        rows = [[each.text(at) if each else "" for each in columns] for at in range(len(body.rows))]
        runs_on = table is not None and header == table.header and page - table.page <= 1
        fresh = table is not None and page != table.page and rows[0][0] not in table.names
        if table and runs_on and not news and (fresh or not heading):
            heads = [line for line in text if line.page == page and line.running]
            self._heads = heads if page != table.page else self._heads
        elif table and runs_on and not heading:
            self._add_text(text)
        else:
            self._end_table()
            self._add_text([line for line in self._heads if line.page == page] + text)
            self._heads = []
            for row in header:
                self._add(row, heading[-1].page)
            own = {_title(line) for line in text if line.page == page or line in text[-3:]}
            table = self._table = _Table(header, body.columns, own | self._top, page)
        table.page = page
        table.names.update(row[0] for row in rows)
        for row in rows:
            self._add(row, page)
        if len(body.columns) > 1:
            self.table_rows[page] = max(self.table_rows.get(page, 0), len(rows))

    def _end_table(self) -> None:
        if self._table:
            self._add([], self.pages[-1])

    def _add_text(self, lines: list[Line]) -> None:
        for line in lines:
            self._add(_text_cells(line), line.page)

    def _add(self, row: list[str], page: int) -> None:
        filled = max((at + 1 for at, cell in enumerate(row) if cell), default=0)
        self.rows.append(row[:filled])
        self.pages.append(page)


def _title(line: Line) -> str:
    return _CONTINUED.sub("", line.text).replace(" ", "")


def _matched(columns: list[Column], earlier: list[Column]) -> list[Column | None]:
    """`columns` in the places of the `earlier` ones that they continue; none if they do not."""
    if len(columns) == len(earlier):
        return list(columns)
    for shift in (0, earlier[0].middle - columns[0].middle):  # facing pages have other margins
        spans = [overlapping(earlier, each.left + shift, each.right + shift) for each in columns]
        places = {span.start: each for span, each in zip(spans, columns, strict=True)}
        if all(len(span) == 1 for span in spans) and len(places) == len(columns) and 0 in places:
            return [places.get(at) for at in range(len(earlier))]
    return []


def _text_cells(line: Line) -> list[str]:
    """A line outside the tables, cut only at rules and at gaps too wide for justified text."""
    cells = [line.phrases[0].text]
    for before, phrase in zip(line.phrases, line.phrases[1:], strict=False):
        if phrase.left - before.right > 1.2 * phrase.size or phrase.walls != before.walls:
            cells.append(phrase.text)
        else:
            cells[-1] += f" {phrase.text}"
    return cells
