"""Which columns of a table hold its readings, and which say whose readings they are."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

from spdshift.core.errors import InputError, warn
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.tables.lumen_blocks import Block, Column
from spdshift.readers.tables.lumen_titles import temperature_rank
from spdshift.readers.tables.lumen_words import (
    MEASURED,
    cell_at,
    hours_per_step,
    plain,
    reading_in,
    time_in,
)

_ONE_EACH = ("temperature", "current", "count", "failures", "parameter", "group")


@dataclass(frozen=True)
class Layout:
    """`clock` is the column of hours, if they run down. `settings` are columns by their role."""

    values: list[Column]
    names: list[Column]
    settings: dict[str, Column]
    clock: Column | None

    @functools.cached_property
    def initial(self) -> list[Column]:
        """Columns like "Initial flux (lm)" that stand beside those read at each time."""
        flux = [column for column in self.values if column.label.role == "flux"]
        found = [c for c in flux if c.label.hours == 0 and c.label.scale in ("", "absolute")]
        return found if len(found) < len(flux) else []


def layout_of(sheet: Sheet, block: Block, columns: list[Column], subject: str) -> Layout:
    """`subject` is what is being read: "flux" or "life"."""
    rows = [sheet.rows[row] for row in block.body if len(sheet.rows[row]) > 1]
    columns = [c for c in columns if any(cell_at(cells, c.index) for cells in rows)]
    columns = [c for c in columns if c.label.role not in _ONE_EACH or _is_stated(rows, c)]
    settings = _settings(sheet, block, columns)
    names = [column for column in columns if column.label.role == "unit"]
    if len(names) > 1:
        names = [c for c in names if len({cell_at(cells, c.index) for cells in rows}) > 1] or names
    if block.across:
        layout = _across(sheet, rows, columns, Layout([], names, settings, None))
        _mind_untimed_columns(sheet, block, rows, columns, layout)
        return layout
    return _down(sheet, block, rows, columns, Layout([], names, settings, None), subject)


def _is_stated(rows: list[list[str]], column: Column) -> bool:
    cells = {cell_at(cells, column.index).lower() for cells in rows}
    return bool(cells - {"", "-", "nan", "n/a", "na"})


def _settings(sheet: Sheet, block: Block, columns: list[Column]) -> dict[str, Column]:
    settings = {}
    for role in _ONE_EACH:
        found = [c for c in columns if c.label.role == role and c.label.hours is None]
        found = [column for column in found if column.label.statistic != "other"]
        if role == "temperature" and found:
            best = min(temperature_rank(column.label.text) for column in found)
            found = [column for column in found if temperature_rank(column.label.text) == best]
        if role in ("temperature", "current") and len(found) > 1:
            found = _actual(found)
            if len(found) > 1:
                raise InputError(
                    f"{sheet.place(block.core)}: both {found[0].label.text!r} and "
                    f"{found[1].label.text!r} could be the test's {role}. Remove one."
                )
        if found:
            settings[role] = found[0]
    return settings


def _actual(columns: list[Column]) -> list[Column]:
    """Of a nominal and an actual figure, the actual one."""
    words = ("actual", "measured")
    return [c for c in columns if any(word in plain(c.label.text) for word in words)] or columns


def _across(sheet: Sheet, rows: list[list[str]], columns: list[Column], known: Layout) -> Layout:
    names, settings = known.names, known.settings
    values = [c for c in columns if c.label.hours is not None and c.label.role in ("", *MEASURED)]
    values = [column for column in values if column.label.statistic != "other"]
    leading = [c for c in columns if values and c.index < values[0].index]
    # "Φ (lm)" or "Vf" ahead of the hours is the initial value.
    started = {c.label.role or "flux" for c in values if c.label.hours == 0}
    for column in leading:
        label = column.label
        if label.role in MEASURED and label.role not in started and column.index:
            values.append(replace(column, label=replace(label, hours=0.0)))
    if not names:
        unclaimed = [c for c in leading if c.label.role in ("", "hours", *MEASURED)]
        unclaimed = [c for c in unclaimed if all(c.index != value.index for value in values)]
        names = ([c for c in unclaimed if not _holds_readings(sheet, rows, c)] or unclaimed)[:1]
        if not names and leading and settings.get("count") is leading[0]:
            names = [settings.pop("count")]
    return Layout(values, names, settings, None)


def _mind_untimed_columns(
    sheet: Sheet, block: Block, rows: list[list[str]], columns: list[Column], layout: Layout
) -> None:
    """Readings under a header that is no time must not vanish unnoticed."""
    used = [column.index for column in layout.values]
    for column in columns:
        label = column.label
        if not used or column.index in used or column in layout.names or label.statistic:
            continue
        if label.role in ("", "flux") and _holds_readings(sheet, rows, column):
            place = sheet.place(block.core, column.index)
            header = repr(label.text[:40]) if label.text else "the empty header"
            if not label.role and min(used) < column.index < max(used):
                raise InputError(
                    f"{place}: {header} is not a time, yet stands among them. Head the column "
                    "like '1000 h', or say what else it holds."
                )
            if column.index > min(used) or not label.role:
                warn(f"{place}: {header} is not a time, so its column is not used.")


def _down(
    sheet: Sheet,
    block: Block,
    rows: list[list[str]],
    columns: list[Column],
    known: Layout,
    subject: str,
) -> Layout:
    if not columns:
        return known
    clock = _clock(sheet, block, rows, columns)
    others = [column for column in columns if column is not clock]
    unknown = [c for c in others if not c.label.role and c.label.statistic != "other"]
    names, settings = [column for column in known.names if column is not clock], known.settings
    if not names and _times_repeat(rows, clock, settings):
        wordy = [c for c in unknown if c.label.text and not _holds_readings(sheet, rows, c)]
        ahead = [c for c in unknown if c.label.text and c.index < clock.index]
        names = (wordy or ahead)[:1] or ([settings.pop("count")] if "count" in settings else [])
    unknown = [c for c in unknown if c not in names and _holds_readings(sheet, rows, c)]
    unknown = [c for c in unknown if c.label.text or c.index > clock.index]
    values = [c for c in others if c.label.role in MEASURED and c.label.statistic != "other"]
    is_named = any(c.label.role == subject and not c.label.statistic for c in values)
    spare = unknown if is_named else [column for column in unknown if not column.label.text]
    if len(unknown) > 1 and is_named and all(c.label.name[-1:].isdigit() for c in unknown):
        spare = []
    for column in spare:
        if not column.label.statistic:
            warn(f"{sheet.place(block.core, column.index)}: this column is not used.")
    unknown = [column for column in unknown if column not in spare]
    if names and len(plain_columns := [c for c in unknown if not c.label.states_condition]) > 1:
        headers = ", ".join(repr(column.label.text) for column in plain_columns[:5])
        raise InputError(
            f"{sheet.place(block.core)}: any of {headers} could be the {subject}. Head the right "
            f"one {subject!r}."
        )
    return Layout(values + unknown, names, settings, clock)


def _clock(sheet: Sheet, block: Block, rows: list[list[str]], columns: list[Column]) -> Column:
    """The column of hours. Of several that agree, the actual hours count (Addendum B)."""

    def times(column: Column) -> list[float | None]:
        step = hours_per_step(column.label.text)
        return [time_in(sheet, cell_at(cells, column.index), step) for cells in rows]

    clocks = [c for c in columns if c.label.role == "hours" and any(times(c))] or columns[:1]
    clocks = _actual(clocks)
    chosen = min(clocks, key=lambda column: hours_per_step(column.label.text) != 1)
    for other in clocks:
        pairs = zip(times(chosen), times(other), strict=True) if other is not chosen else ()
        if any(a and b and abs(a - b) > 100 + a / 10 for a, b in pairs):
            raise InputError(
                f"{sheet.place(block.core)}: both {chosen.label.text!r} and {other.label.text!r} "
                "could be the hours of aging. Remove one."
            )
    return chosen


def _times_repeat(rows: list[list[str]], clock: Column, settings: dict[str, Column]) -> bool:
    """Whether one condition has a time twice, so that some column must tell its units apart."""
    keys = [clock, *(settings[r] for r in ("temperature", "current", "group") if r in settings)]
    timed = [cells for cells in rows if cell_at(cells, clock.index)[:1].isdigit()]
    stated = [tuple(cell_at(cells, key.index) for key in keys) for cells in timed]
    stated = [key for key in stated if all(key)]
    return len(set(stated)) <= len(stated) / 2


def _holds_readings(sheet: Sheet, rows: list[list[str]], column: Column) -> bool:
    cells = [cell for cells in rows if (cell := cell_at(cells, column.index))]
    readable = sum(
        reading_in(sheet, cell.lstrip(">")) is not None or cell == "inf" for cell in cells
    )
    return 2 * readable >= len(cells)
