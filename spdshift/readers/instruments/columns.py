"""Spectra in columns, beside one or more columns of wavelengths."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.readers.cells.delimited import SPACES
from spdshift.readers.cells.numbers import is_number, parse_number
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.instruments.block import Block
from spdshift.readers.instruments.headings import Headings, as_text, cell_at, find_headings
from spdshift.readers.instruments.words import PAGE, RESULT, heads_names, heads_no_spectrum, is_gap
from spdshift.readers.limits import MAX_TEXT_CELLS
from spdshift.readers.tables.units import quantity_in
from spdshift.readers.tables.wavelengths import (
    MIN_POINTS,
    Axis,
    Run,
    find_axis,
    heading_before,
    loose_numbers,
)

_MAX_RESULTS = 60


def column_axes(sheet: Sheet) -> dict[int, Axis]:
    """The columns that hold wavelengths, from left to right."""
    width = min(sorted(map(len, sheet.rows))[-MIN_POINTS:])
    if width * len(sheet.rows) > MAX_TEXT_CELLS:
        raise InputError(f"{sheet.source} is over the limit of {MAX_TEXT_CELLS:,} cells. Split it.")
    axes = {}
    for column in range(width if len(sheet.rows) >= MIN_POINTS else 0):
        cells = [row[column] if column < len(row) else "" for row in sheet.rows]
        axis = find_axis(sheet, cells)
        if axis.runs:
            heading = heading_before(cells, int(axis.runs[0].positions[0]))
            if axis.merit[0] or not (heading and heads_no_spectrum(heading[0])):
                axes[column] = axis
    if not axes:
        return {}
    best = max(axes.values(), key=lambda axis: axis.merit)
    return {column: axis for column, axis in axes.items() if _is_peer(axis, best)}


def _is_peer(axis: Axis, best: Axis) -> bool:
    """Whether `axis` is wavelengths too, as where each spectrum has its own, or merely rises."""
    if axis is best or axis.merit[0]:
        return True
    ours, theirs = axis.runs[0].nm, best.runs[0].nm
    same_range = abs(ours[0] - theirs[0]) < 20 and abs(ours[-1] - theirs[-1]) < 20
    return bool(same_range or np.allclose(np.diff(ours), theirs[1] - theirs[0]))


def column_blocks(sheet: Sheet, axes: dict[int, Axis]) -> list[Block]:
    """A block for each run of wavelengths."""
    starts = list(axes)
    spans = zip([0, *starts[1:]], [*starts[1:], max(map(len, sheet.rows))], strict=True)
    return [
        block
        for column, span in zip(starts, spans, strict=True)
        for block in _axis_blocks(sheet, column, axes[column], range(*span))
    ]


def _axis_blocks(sheet: Sheet, column: int, axis: Axis, span: range) -> list[Block]:
    _refuse_strays(sheet, column, axis)
    # In a long table, one reading follows another without a heading between them.
    long = any(
        not any(sheet.rows[a.positions[-1] + 1 : b.positions[0]]) for a, b in pairwise(axis.runs)
    )
    blocks = []
    headings, end = Headings([], []), 0
    for run in axis.runs:
        above = sheet.rows[end : run.positions[0]]
        rows = [sheet.rows[at] for at in run.positions.tolist()]
        if any(above):
            own = find_headings(above, column, max(map(len, rows)), labelled=axis.labelled)
            headings = Headings(own.rows or headings.rows, own.above)
        end = int(run.positions[-1]) + 1
        _refuse_misaligned(sheet, run, rows, headings)
        stop = min(span.stop, max(map(len, [*rows, *headings.rows])))
        cells = {
            at: [row[at] if at < len(row) else "" for row in rows] for at in range(span.start, stop)
        }
        del cells[column]
        keys = _key_columns(cells, column, headings, long=long)
        labels = [cells.pop(at)[0] for at in keys]
        if series := _series(sheet, run, column, cells, headings):
            _refuse_lost_wavelengths(sheet, run, column, list(series), headings)
            block = column_block(sheet.place(int(run.positions[0])), run.nm, series, headings)
            blocks.append(_with_labels(block, labels if long else [], rows[0][column]))
    return _without_coarse_copy(blocks) if axis.labelled else blocks


def _without_coarse_copy(blocks: list[Block]) -> list[Block]:
    """Sekonic meters print each spectrum in 5 nm steps and again in 1 nm steps."""
    if [len(block.wavelength) for block in blocks] != [81, 401] or any(blocks[1].headings):
        return blocks
    return [replace(blocks[1], names=blocks[0].names, preamble=blocks[0].preamble)]


def _with_labels(block: Block, labels: list[str], wavelength_cell: str) -> Block:
    """Add a long table's labels to the names, and the unit in "380(mW/m2/nm)" to the headings."""
    if labels:
        alone = len(block.names) == 1
        names = [" ".join(labels if alone else [*labels, name]) for name in block.names]
        block = replace(block, names=names)
    if quantity_in(wavelength_cell).units:
        block = replace(block, headings=[f"{text} {wavelength_cell}" for text in block.headings])
    return block


def column_block(place: str, nm: Floats, series: dict[int, Floats], headings: Headings) -> Block:
    """The block of `series`, which are keyed by their column."""
    texts = [headings.text(column) for column in series]
    values = np.array(list(series.values()))
    return Block(place, nm, values, headings.names(list(series)), texts, as_text(headings.above))


def _key_columns(
    cells: dict[int, list[str]], axis: int, headings: Headings, *, long: bool
) -> list[int]:
    """The columns that say which reading the rows belong to, such as its unit and hours."""
    constant = [
        at for at, column in cells.items() if len(set(column)) == 1 and not is_gap(column[0])
    ]
    if not any(any(column) for at, column in cells.items() if at not in constant):
        constant = constant[:-1]  # a flat spectrum
    return [
        at
        for at in constant
        if long
        or at < axis
        or any(key(headings.text(at)) for key in (heads_names, heads_no_spectrum))
    ]


def _series(
    sheet: Sheet, run: Run, axis: int, cells: dict[int, list[str]], headings: Headings
) -> dict[int, Floats]:
    """The columns that are spectra, and not an index, remarks, or results printed alongside."""
    series: dict[int, Floats] = {}
    for at, column in cells.items():
        heading, numbers = headings.text(at), loose_numbers(sheet, column)
        if heads_no_spectrum(heading) or (at < axis and _only_counts_rows(numbers)):
            continue
        if (series or at < axis) and _are_results(column, cells.get(at - 1, ()), heading):
            continue
        count, text = np.count_nonzero(np.isfinite(numbers)), _text_at(column, numbers)
        adjoins = at - 1 == axis or at - 1 in series
        stands_apart = count >= MIN_POINTS and not any(cells.get(at - 1, ()))
        incomplete = text is None and (stands_apart or (adjoins and (count or heading)))
        if 2 * count >= len(column) or incomplete:
            if text is not None:
                raise not_a_number(sheet, int(run.positions[text]), at)
            series[at] = numbers if sheet.decimal else sheet.numbers(column)
    return series


def _are_results(column: list[str], left: Sequence[str], heading: str) -> bool:
    """Whether `column` is one result under its name, or a list of them beside their names."""
    if heading and column[0] and not any(column[1:]):
        return True
    if column[0] == column[-1] and RESULT.fullmatch(heading) and len(set(column)) == 1:
        return True
    if not left or not any(cell[:1].isalpha() for cell in left[:3]) or all(column):
        return False
    names = {cell for cell in left if cell[:1].isalpha()}
    return len(names) > 0.7 * sum(map(bool, column)) > 0


def results_beside(sheet: Sheet, run: Run) -> str:
    """What stands beside the first values, as lines of a name, a tab and its value."""
    top = int(run.positions[0])
    rows = sheet.rows[max(top - 1, 0) : top + _MAX_RESULTS]
    # Headings stand over numbers, and names of results do not.
    headings = [at for at, cell in enumerate(rows[1][:_MAX_RESULTS]) if top and is_number(cell)]
    pairs = [
        pair
        for row in rows
        for at, pair in enumerate(pairwise(row[:_MAX_RESULTS]))
        if pair[0][:1].isalpha() and pair[1] and not (row is rows[0] and at in headings)
    ]
    if top:  # a name over a cell that the rows below leave empty, or repeat
        columns = zip(rows[0], rows[1][:_MAX_RESULTS], strict=False)
        pairs += [pair for at, pair in enumerate(columns) if cell_at(rows[2], at) in ("", pair[1])]
    return as_text(list(dict.fromkeys(pairs)))


def not_a_number(sheet: Sheet, row: int, column: int) -> InputError:
    return InputError(
        f"{sheet.place(row, column)}: {sheet.rows[row][column][:40]!r} is not a number. "
        "Correct it, or empty the cell to have it interpolated."
    )


def _text_at(cells: Sequence[str], numbers: Floats) -> int | None:
    """Where the first cell is that is neither a number nor a mark for a missing one."""
    gaps: list[int] = np.flatnonzero(np.isnan(numbers)).tolist()
    return next((at for at in gaps if not is_gap(cells[at])), None)


def _only_counts_rows(numbers: Floats) -> bool:
    """Whether a column runs one way, as an index, a photon energy or a wavenumber does."""
    return bool((numbers[1:] > numbers[:-1]).all() or (numbers[1:] < numbers[:-1]).all())


def _refuse_strays(sheet: Sheet, column: int, axis: Axis) -> None:
    strays = [at for at in axis.strays.tolist() if len(sheet.rows[at]) > column + 1]
    # One line of numbers above the first block is a header, such as "380 780".
    if len(strays) > 1 or (strays and strays[0] > axis.runs[0].positions[0]):
        raise InputError(
            f"{sheet.place(strays[0], column)}: wavelength {sheet.rows[strays[0]][column]} is out "
            "of order, or begins a spectrum that is cut short. Correct or remove these lines."
        )


def _refuse_lost_wavelengths(
    sheet: Sheet, run: Run, axis: int, series: list[int], headings: Headings
) -> None:
    """Refuse a line of values whose wavelength is missing or mistyped."""
    first, last = int(run.positions[0]), int(run.positions[-1])
    between = sorted(set(range(first, last)).difference(run.positions.tolist()))
    suspects = [at for at in between if sheet.rows[at] not in headings.rows]
    suspects = [at for at in suspects if not PAGE.match(cell_at(sheet.rows[at], 0))]
    if (
        first
        and headings.end_in_values(axis, series)
        and sheet.rows[first - 1] is headings.rows[-1]
    ):
        suspects.insert(0, first - 1)
    for at in suspects:
        row = sheet.rows[at]
        if sheet.number(cell_at(row, series[0])) is not None:
            raise InputError(
                f"{sheet.place(at, axis)}: {cell_at(row, axis)[:40]!r} is not a wavelength. "
                "Correct or remove the line."
            )


def _ends_a_fold(row: list[str], rows: list[list[str]], headings: Headings) -> bool:
    """Whether a short row only lacks the last part of a spectrum folded into columns."""
    names = headings.rows[-1] if headings.rows else []
    if len(row) >= len(names) or names[len(row)] != names[0]:
        return False
    left, right = (parse_number(cell, ".") for cell in (rows[-1][0], cell_at(rows[0], len(row))))
    return left is not None and right is not None and left < right


def _refuse_misaligned(sheet: Sheet, run: Run, rows: list[list[str]], headings: Headings) -> None:
    """Refuse rows whose cells cannot be matched to columns."""
    widths = Counter(map(len, rows))
    usual = widths.most_common(1)[0][0]
    if sheet.delimiter == SPACES and usual > 2:
        for at, row in zip(run.positions.tolist(), rows, strict=True):
            wraps = row is rows[-1] and len(row) == 2 and usual > 5  # ten values a line, then one
            if 1 < len(row) != usual and not (wraps or _ends_a_fold(row, rows, headings)):
                raise InputError(
                    f"{sheet.place(at)} has {len(row)} cells where the others have {usual}, and "
                    "spaces do not show which is missing. Save the table with commas or tabs."
                )
    if sheet.delimiter != "," or max(widths) < 3 or any("." in c for row in rows for c in row):
        return
    named = max(map(len, headings.rows), default=0)
    padded = any(len(c) > 1 and c[0] == "0" and c.isdigit() for row in rows for c in row[2:])
    if 1 < named < max(widths) or (padded and not named):
        raise InputError(
            f"{sheet.place(int(run.positions[0]))}: commas seem to be both the delimiter and the "
            "decimal mark or thousands separator. Export again with semicolons, tabs or points."
        )
