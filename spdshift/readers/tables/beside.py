"""What the columns beside a column of wavelengths hold, by their cells before their words."""

from __future__ import annotations

import numpy as np

from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.headers import with_measures_joined
from spdshift.readers.tables.runs import Row
from spdshift.readers.tables.series import RESULT, heads_names, heads_no_spectrum
from spdshift.readers.tables.wavelengths import MIN_POINTS, Axis, loose_numbers
from spdshift.readers.tables.words import is_missing, is_numeric

_SAMPLE_ROWS = 24


def roles_beside(
    sheet: Sheet, header: list[Row], columns: list[Row], axis: Axis, own: int
) -> tuple[list[int], list[int], list[int]]:
    """A block's `labels`, `series` and `apart` columns. `own` is the column of the `axis`.

    The rest are an index, remarks, or results alongside.
    """
    spans = [slice(run.positions[0], run.positions[-1] + 1) for run in axis.runs]
    headings = [[""] * len(columns), *with_measures_joined(header)][-1]
    others = [at for at, cells in enumerate(columns) if at != own and (any(cells) or headings[at])]
    same = [at for at in others if np.mean([_is_label(columns[at][x]) for x in spans]) > 0.75]
    if not any(any(columns[at]) for at in others if at not in same):
        same = same[:-1]  # a flat spectrum
    named = [at for at in same if heads_names(headings[at]) or heads_no_spectrum(headings[at])]
    joined = [at for at in same if all(x in others for x in range(*sorted([at, own]))[1:])]
    keys = [at for at in same if at in joined or all(columns[at][spans[0]])]
    labels = [at for at in keys if len(spans) > 1 or at < own or at in named]
    series: list[int] = []
    apart: list[int] = []
    foreign, before = False, list[str]()
    for at in (at for at in others if at not in labels):
        cells, heading = columns[at][spans[0].start : spans[-1].stop], headings[at]
        counts = heads_no_spectrum(heading) or (
            at < own and _counts_rows(sheet, cells[: spans[0].stop])
        )
        adjoins = at - 1 == own or at - 1 in series
        if first := at - 1 not in others:  # An empty column may set another table apart.
            before, parted = [], not adjoins and (at > own or not set(others) >= {*range(at, own)})
            foreign = parted and (counts or _is_list(cells))
        results = (series or at < own) and _are_results(cells, before, heading)
        if not (foreign or counts or results) and _holds_numbers(cells, adjoins, first):
            series.append(at)
        before, apart = cells, apart + [at] * foreign
    return labels, series, apart


def _holds_numbers(cells: Row, adjoins: bool, first: bool) -> bool:
    """Whether most cells are numbers; or all that are filled, in a spectrum's usual place."""
    sample = cells[:: len(cells) // _SAMPLE_ROWS + 1]
    if 2 * sum(map(is_numeric, sample)) >= len(sample):
        return True
    filled = [cell for cell in cells if not is_missing(cell)]
    return all(map(is_numeric, filled)) and (adjoins or (first and len(filled) >= MIN_POINTS))


def _is_list(cells: Row) -> bool:
    """Whether a column starts like the first of a table: with names, or with 1, 2, 3."""
    first = next(filter(None, cells), "")
    return cells[:3] == ["1", "2", "3"] or not (
        first[:1].isdigit() or is_missing(first) or is_numeric(first)
    )


def _is_label(cells: Row) -> bool:
    """Whether all cells are the same, or merged into the first."""
    same = cells[-1] in ("", cells[0]) and set(cells) <= {"", cells[0]}
    return same and not is_missing(cells[0])


def _counts_rows(sheet: Sheet, cells: Row) -> bool:
    """Whether a column runs one way, as an index, a photon energy or a wavenumber does."""
    steps = np.diff(loose_numbers(sheet, list(filter(None, cells))).clip(-1e100, 1e100))
    return bool((steps > 0).all() or (steps < 0).all())


def _are_results(cells: Row, left: Row, heading: str) -> bool:
    """Whether a column is one result under its name, or a list of them beside their names."""
    if heading and cells[0] and not any(cells[1:]):
        return True
    if _is_label(cells) and RESULT.fullmatch(heading):
        return True
    if not any(cell[:1].isalpha() for cell in left[:3]) or all(cells):
        return False
    names = {cell for cell in left if cell[:1].isalpha()}
    return len(names) > 0.7 * sum(map(bool, cells)) > 0
