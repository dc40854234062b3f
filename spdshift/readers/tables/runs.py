"""Which rows of a sheet are data, and which are headers, titles or settings."""

from __future__ import annotations

from collections.abc import Iterator

from spdshift.readers.tables.axes import axis_kind, is_axis
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.wavelengths import wavelength_digits
from spdshift.readers.tables.words import is_missing, is_numeric, role_of

Row = list[str]
_KEY_COLUMNS = 8  # A header's role words are sought this far from either end.
AXES = ("wavelength", "unit", "hours")
SETTINGS = ("temperature", "current", "humidity", "sample_size", "failures")


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def trimmed(row: Row) -> Row:
    """`row` without the empty cells at its end."""
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def as_text(rows: list[Row]) -> str:
    """The filled rows as lines, with tabs between cells."""
    return "\n".join("\t".join(row).rstrip("\t") for row in rows if row)


def data_runs(rows: list[Row], span: range) -> Iterator[tuple[list[Row], list[int]]]:
    """Each run of data rows in a `span`, as row numbers, with the other rows that come before it.

    The last run has no data.
    """
    head: list[Row] = []
    lines: list[int] = []
    keyed_width = 0  # of the last header that gives each row its time: its rows are never an axis
    for at, row in zip(span, rows[span.start : span.stop], strict=True):
        if not row or (not lines and all(cell.strip("-=–") == "" for cell in row)):
            head += [[]] * (not lines)  # a blank line, or a rule under the header
            continue
        if not any(map(is_numeric, reversed(row))):
            data = len(row) > 1 and all(map(is_missing, row[1:])) and row[-1].lower() != "x"
            data = data and (bool(lines) or (len(row) > 2 and bool(row[0]) and any(head)))
        elif lines and lines[-1] == at - 1:
            data = not _starts_anew(rows, at)
        else:
            last = [] if lines else next((row for row in reversed(head) if row), [])
            keyed = len(row) <= keyed_width or 0 < len(last) == keyed_width
            data = not _is_header(rows, at, last, keyed=keyed)
        if data:
            lines.append(at)
            continue
        if lines:
            yield head, lines
            head, lines = [[]] * (lines[-1] < at - 1), []
        if len(row) > 1:
            timed = "hours" in map(role_of, row[:_KEY_COLUMNS]) and not any(map(is_numeric, row))
            keyed_width = len(row) * (timed and row[-1] != row[-2] and len(row) > 2)
        head.append(row)
    if lines:
        yield head, lines
    yield [[]] * (lines[-1] < span[-1]) if lines else head, []


def _role_word_in(row: Row) -> tuple[int, str] | None:
    """The first role word before a row's numbers, and its column."""
    for column, cell in enumerate(row[:_KEY_COLUMNS]):
        if cell[:1].isdigit():
            break
        if role := role_of(cell):
            return column, role
    return None


def _starts_anew(rows: list[Row], at: int) -> bool:
    """Whether a row with numbers, right under data, is yet a header or a setting."""
    row, before = rows[at], rows[at - 1]
    if len(row) == len(before) and row[0] and (row[0] == before[0] or row[0].isdecimal()):
        return False
    found = _role_word_in(row)
    if found is None:
        return len(before) <= 2 < len(row) and _is_header(rows, at, [], keyed=False)
    column, role = found
    if before[column : column + 1] == [row[column]]:
        return False
    if role in AXES:
        return is_axis(row[column + 1 :]) or (len(row) != len(before) and len(row[column]) > 1)
    return len(row[column]) > 1 and (
        len(row) != len(before) or (len(row) <= 3 and role in SETTINGS)
    )


def _is_header(rows: list[Row], at: int, last: Row, *, keyed: bool) -> bool:
    """Whether a row with numbers, under the text row `last`, is a header or a setting."""
    row = rows[at]
    announced = len(last) >= len(row) > 1 and announces_data(last)
    below = [other for other in rows[at + 1 : at + 4] if other]
    if found := _role_word_in(row):
        column, role = found
        if role in AXES and is_axis(row[column + 1 :]):
            return True
        # A unit may be called "lamp" or "H", and a table of quantities may have a row "Current".
        repeated = bool(below) and below[0][column : column + 1] == [row[column]]
        measured = len(row[column]) < 2 or any(is_numeric(x) and not x.isdecimal() for x in row)
        is_name = role in ("group", "control") or (role == "unit" and measured)
        return not (repeated or (announced and is_name))
    if is_numeric(row[0]) or wavelength_digits(row[0]) or hours_in(row[0]) is not None:
        named = any(map(role_of, row[-_KEY_COLUMNS:])) or not (last or keyed or at)
        return named and len(row) > 4 and is_axis(row) and bool(below)
    # Under times, whole numbers may name units, but fractions are readings that lack their key.
    timed = announced and all(hours_in(cell) is not None for cell in last[1:])
    keyless = timed and any(is_numeric(cell) and not cell.isdecimal() for cell in row)
    over_keys = not (row[0] or keyless) and any(other[0] for other in below[:2])
    if over_keys and (last or not at or is_axis(row[1:])):
        return True  # Only a header has a blank over a key column.
    headed = keyed or announced or (len(last) == len(row) < 5 and all(last))
    return not (headed and row[0]) and is_axis(row[1:], bare=True)


def announces_data(row: Row) -> bool:
    """Whether `row` can hardly be anything but a table's header."""
    roles = set(map(role_of, row[:_KEY_COLUMNS]))
    if len(row) > 1 and ("wavelength" in roles or {"unit", "hours"} <= roles):
        return True
    facts = [facts_in(cell, measured=True) for cell in row[1:_KEY_COLUMNS] if len(cell) < 40]
    told = sum(f.hours is not None or f.quantity not in ("", "other") for f in facts)
    return told >= (1 if roles & {"unit", "hours"} else 2) or axis_kind(row[1:]) != "unit"
