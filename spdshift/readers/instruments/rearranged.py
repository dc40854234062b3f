"""Spectra that an instrument has folded, wrapped or packed into lines, as plain tables again."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import is_number
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.instruments.content import Curves
from spdshift.readers.tables.cell_values import numbers_of
from spdshift.readers.tables.wavelengths import MIN_POINTS

_WRAPPED_STEPS_NM = (0.5, 1, 2, 5)
_RANGE = re.compile(r"\D*(\d{3})\s*(?:nm)?\s*(?:[-–~]|\.\.|to)\s*(\d{3,4})\s*nm\W*", re.IGNORECASE)
_RANGE_STEPS_NM = (1, 5)


def unfolded(blocks: list[Curves]) -> list[Curves]:
    """One block, if `blocks` are the parts of a spectrum that was folded to fit a page."""
    first = blocks[0]
    if len(blocks) == 1 or any(block.names != first.names for block in blocks):
        return blocks
    wavelength = np.concatenate([block.wavelength for block in blocks])
    order = np.argsort(wavelength)
    steps = np.diff(wavelength[order])
    if steps.max() >= 1.5 * steps.min():
        return blocks
    values = np.hstack([block.values for block in blocks])
    return [replace(first, wavelength=wavelength[order], values=values[:, order])]


def unwrapped(block: Curves) -> Curves:
    """One spectrum, if each line of `block` runs on from its wavelength to that of the next."""
    count, steps = len(block.values), np.diff(block.wavelength)
    step = float(steps[0]) / count
    if count < 5 or step not in _WRAPPED_STEPS_NM or np.ptp(steps) > 0:
        return block
    if any(name.strip("+0123456789.,nm ") for name in block.names):  # at most offsets, like "+1"
        return block
    first, last = block.values[0], block.values[-1]
    # Between separate spectra, the last column is no nearer to the next line than the first is.
    if not np.nansum(np.abs(first[1:] - last[:-1])) < 0.5 * np.nansum(np.abs(np.diff(first))):
        return block
    values = block.values.T.ravel()
    size = np.flatnonzero(~np.isnan(values))[-1] + 1
    wavelength = block.wavelength[0] + step * np.arange(size)
    return Curves(block.place, wavelength, values[None, :size], [""], [""], block.preamble)


def without_coarse_copy(blocks: list[Curves]) -> list[Curves]:
    """Sekonic meters print each spectrum in 5 nm steps and again in 1 nm steps."""
    if [len(block.wavelength) for block in blocks] != [81, 401] or any(blocks[1].headings):
        return blocks
    return [replace(blocks[1], names=blocks[0].names, preamble=blocks[0].preamble)]


def logged(sheet: Sheet, line: int) -> list[Curves]:
    """The spectrum in a line such as JETI's "..., Spectral Values (380 nm - 780 nm), value..."."""
    row = sheet.rows[line]
    labels = (found for cell in row[:-MIN_POINTS] if (found := _RANGE.fullmatch(cell)))
    if (label := next(labels, None)) is None:
        if (
            line
            and row[:1] == sheet.rows[line - 1][:1]
            and any(map(_RANGE.fullmatch, sheet.rows[line - 1][:-MIN_POINTS]))
        ):
            raise InputError(f"{sheet.place(line)} is cut short. Remove it, or export again.")
        return []
    start, end, first = int(label[1]), int(label[2]), row.index(label[0]) + 1
    values = numbers_of(sheet, row[first:], lambda at: sheet.place(line, first + at))
    if not any(end - start == step * (len(values) - 1) for step in _RANGE_STEPS_NM):
        raise InputError(
            f"{sheet.place(line)} has {len(values)} values, which do not fill {start}-{end} nm in "
            "steps of 1 or 5 nm. Remove the line if it is cut short, or add the wavelengths."
        )
    stamp = " ".join(cell for cell in row[:first] if cell[:1].isdigit() and not is_number(cell))
    nm, preamble = np.linspace(start, end, len(values)), "\t".join(row[:first])
    return [Curves(sheet.place(line), nm, values[None], [stamp], [label[0]], preamble)]
