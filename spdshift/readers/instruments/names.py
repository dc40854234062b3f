"""The names that a table gives its spectra, as they are written."""

from __future__ import annotations

import re
from collections.abc import Sequence

from spdshift.readers.tables.runs import Row, as_text, cell_at
from spdshift.readers.tables.series import heads_names, heads_no_spectrum
from spdshift.readers.tables.units import quantity_in
from spdshift.readers.tables.wavelengths import heads_wavelengths
from spdshift.readers.tables.words import is_role_word

_ONLY_A_UNIT = re.compile(r"[(\[].*[)\]]|\S*/nm|counts|a\.?u\.?|%|-+|", re.IGNORECASE)
_MAX_NAME_CELLS = 4


def column_labels(
    titles: list[Row], head: list[Row], axis: int, columns: Sequence[int]
) -> tuple[list[str], list[str], str]:
    """Each column's name and heading, and the text above. A row of names tells like ones apart."""
    header: list[Row] = []
    for row in reversed(head):  # One such as "Hours, 0, 500" heads nothing, but says more of each.
        corner = cell_at(row, axis)
        lowest = all(_ONLY_A_UNIT.fullmatch(cell) for own in header for cell in own[axis + 1 :])
        unknown = any(row[:axis] + row[axis + 1 :]) and not is_role_word(corner)
        again = any(row[axis + 1 :] == own[axis + 1 :] for own in header)
        measures = all(quantity_in(cell_at(row, at)).units for at in columns)
        if not again and (
            measures or not corner or heads_wavelengths(corner) or (lowest and unknown)
        ):
            header.insert(0, row)
    above = titles + [row for row in head if row not in header]
    cells = [[cell_at(row, column) for column in columns] for row in header]
    headings = _joined(cells, len(columns))
    cells = [row for row in cells if not all(map(_ONLY_A_UNIT.fullmatch, row))]
    for row in cells[:-1]:  # A merged cell covers the columns after it.
        for at in (at for at in range(1, len(row)) if cells[-1][at]):
            row[at] = row[at] or row[at - 1]
    names = _joined(cells, len(columns))
    keys = (heads_names, heads_no_spectrum)[: len(columns)] if not _are_distinct(names) else ()
    rows = sorted(filter(None, above), key=lambda row: row[-1].isdigit()) if keys else []
    stated = ([cell_at(r, at) for at in columns] for key in keys for r in rows if key(r[0]))
    return next(filter(_are_distinct, stated), names), headings, as_text(above)


def row_names(header: Row, columns: Sequence[Sequence[str]], start: int, stop: int) -> list[str]:
    """Each row's name, from its cells before column `start` and, if need be, those from `stop`."""
    names = _names(header, columns, range(start))
    if _are_distinct(names):
        return names
    after = _names(header, columns, [at for at in range(stop, len(header)) if header[at]])
    return _joined([names, after], len(names))


def _names(header: Row, columns: Sequence[Sequence[str]], among: Sequence[int]) -> list[str]:
    """All of the cells if they are few, else those that are headed like a name."""
    named = [at for at in among if heads_names(header[at])]
    choices = [named, [at for at in among if at in named or heads_no_spectrum(header[at])]]
    if len(among) <= _MAX_NAME_CELLS:
        choices = [[at for at in among if header[at] not in ("x", "y")]]
    names = [_joined([columns[at] for at in choice], len(columns[0])) for choice in choices]
    return next(filter(_are_distinct, names), names[-1])


def _joined(parts: Sequence[Sequence[str]], count: int) -> list[str]:
    return [" ".join(filter(None, (part[at] for part in parts))) for at in range(count)]


def _are_distinct(names: list[str]) -> bool:
    return all(names) and len(set(names)) == len(names)
