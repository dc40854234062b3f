"""Wavelengths: their headings, labels and units, and the stretches of cells that hold them."""

from __future__ import annotations

import bisect
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.arrays import Floats, Ints
from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.words import is_role_word, role_of

MIN_POINTS = 8
MAX_STEP_NM = 25.0
RANGE_NM = (100.0, 3000.0)
_FAR_INFRARED_NM = 1e6
_MIN_SPAN_NM = 20.0
_MAX_DISORDER = 0.03  # share of steps that may stand still or go back, as where detectors meet
_CELLS_AT_ONCE = 128
_HEADING_CELLS = 4

_A_SETTING = re.compile(r"(?i)range|step|interval|start|end\b|accura|resol|calib|bereich|范围|间隔")
# Instruments cut the word short, garble it, or give only its unit.
_HEADING = re.compile(
    r"(?i)[\W_]*(?:wave?[\s_]?l|wav[ae](?![\s_]?n(?:um|r|o))(?![a-z])|w[vl]l?(?![a-z])|lambda(?![a-z])"
    r"|λ(?![a-z])|(?:nm|[µμu]m|nanomet\w+|micro(?:ns?|met\w+)|å|angstroms?)\W*$|x\W+nm\b"
    r"|wellenl|longueur|comprimento|golflengte|våglängd|波[长長])"
)
_ANGSTROM = re.compile(r"(?i)å\W*$|[aå]ngstr|[(\[]a[)\]]")
_SHORT_LABEL = re.compile(
    r"(?:(?:wavelength|wl|nm|[wxλ])[ _]?)?(\d[\d.,]*(?:e[-+]?\d+)?) ?[(\[_]?(?:[nµμu]m)?[)\]]?",
    re.IGNORECASE,
)
# These count only by the row or column: a single "Peak 450 nm" is a result.
_NUMBER = r"(\d{1,9}(?:[.,]\d*)?)"
_LABEL = re.compile(
    rf"\D{{0,40}}{_NUMBER}[\s_]*[(\[]?(?:nm|[µμu]m)(?![a-z])(?:\D*|\s*[(\[].*)"  # "Data 380[nm]"
    rf"|{_NUMBER}\s*[(\[][^)\]]*nm.*"  # "380(mW/m2/nm)"
    rf"|(?:spec|spectral|spd|nm|wl?|wavelength|lambda|λ|x|[el]e)[\s_=(\[]*{_NUMBER}[)\]]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Run:
    """The wavelengths of one spectrum, and the positions of their cells."""

    positions: Ints
    nm: Floats
    named: bool  # a heading or the cells themselves say that these are wavelengths


@dataclass(frozen=True)
class Axis:
    """The runs of a column or row."""

    runs: list[Run]
    strays: Ints  # of numbers that would fit among the wavelengths, but not where they are
    labelled: bool = False  # written like "380nm"

    def at(self, cells: Ints) -> Axis:
        """What lies among these ascending positions, counted from the first of them."""
        start, stop = (
            bisect.bisect_left(self.runs, end, key=lambda run: run.positions[0])
            for end in (cells[0], cells[-1] + 1)
        )
        runs = self.runs[start:stop]
        moved = [Run(cells.searchsorted(run.positions), run.nm, run.named) for run in runs]
        return Axis(moved, np.flatnonzero(np.isin(cells, self.strays)), self.labelled)

    @functools.cached_property
    def merit(self) -> tuple[bool, int, int]:
        """Orders the candidates for a table's wavelengths."""
        if not self.runs:
            return False, -1, 0
        visible = np.clip(self.runs[0].nm, *VISIBLE_NM)
        points = sum(len(run.nm) for run in self.runs)
        return any(run.named for run in self.runs), round(float(np.ptp(visible)) / 100), points


NO_AXIS = Axis([], np.array([], dtype=np.intp))


@functools.lru_cache(maxsize=1024)
def heads_wavelengths(cell: str) -> bool:
    worded = not cell[:1].isdigit() and is_role_word(cell) and role_of(cell) == "wavelength"
    return bool(worded or _HEADING.match(cell)) and not _A_SETTING.search(cell)


def wavelength_digits(cell: str) -> str:
    """The number in "380", "380 nm" or "wl_380"; "" for any other text."""
    match = _SHORT_LABEL.fullmatch(cell)
    return match[1] if match else ""


def loose_numbers(sheet: Sheet, cells: Sequence[str]) -> Floats:
    """`Sheet.numbers` for searching: an ambiguous "1,234" counts as a decimal, for now."""
    if not sheet.decimal:
        sheet, cells = replace(sheet, decimal=","), [cell.replace(".", ",") for cell in cells]
    # A heading among the cells sends them all down the slow path, so they go in parts.
    starts = range(0, max(len(cells), 1), _CELLS_AT_ONCE)
    return np.concatenate([sheet.numbers(cells[at : at + _CELLS_AT_ONCE]) for at in starts])


def find_axis(sheet: Sheet, cells: Sequence[str]) -> Axis:
    """The runs of wavelengths among `cells`."""
    numbers = loose_numbers(sheet, cells)
    is_text = np.isnan(numbers) & np.fromiter(map(bool, cells), bool, len(cells))
    texts = np.flatnonzero(is_text).tolist()
    labels = {cell: _label(cell) for cell in {cells[at] for at in texts}}
    found = {at: value for at in texts if (value := labels[cells[at]]) is not None}
    labelled = len(found) >= MIN_POINTS
    if labelled:
        numbers[: min(found)] = numbers[max(found) :] = np.nan
        numbers[list(found)] = list(found.values())
        is_text[list(found)] = False
    positions = np.flatnonzero(np.isfinite(numbers) & (np.abs(numbers) < 1e9))
    if len(positions) < MIN_POINTS:
        return NO_AXIS
    values, passage = numbers[positions], np.cumsum(is_text)[positions]
    if not (labelled or _reach_the_light(values) or any(map(heads_wavelengths, labels))):
        return NO_AXIS
    runs: list[Run] = []
    taken = np.zeros(len(positions), dtype=bool)
    for piece in _pieces(values, passage):
        heading = heading_before(cells, int(positions[piece[0]]))
        if (nm := as_nanometers(values[piece], heading)) is not None:
            named = labelled or any(map(heads_wavelengths, heading))
            runs.append(Run(positions[piece], nm, named))
            taken[piece] = True
    if not runs:
        return NO_AXIS
    within = (values >= values[taken].min()) & (values <= values[taken].max())
    neighbors = np.isin(passage, passage[taken])
    if not runs[0].named and taken.sum() < 0.8 * neighbors.sum():
        return NO_AXIS  # a stretch of a spectrum's flank
    return Axis(runs, positions[~taken & within & neighbors], labelled)


def _reach_the_light(values: Floats) -> bool:
    """Whether numbers may be wavelengths without a heading: in nm or Å, or a grid in µm or m."""
    ordered = np.sort(values)

    def count(low_nm: float, high_nm: float, scale: float) -> int:
        return int(ordered.searchsorted(high_nm / scale) - ordered.searchsorted(low_nm / scale))

    small = any(count(100, 500, scale) and count(600, 3000, scale) for scale in (1e3, 1e9))
    return small or count(RANGE_NM[0], 10 * RANGE_NM[1], 1) >= MIN_POINTS


def heading_before(cells: Sequence[str], position: int) -> list[str]:
    """The few filled cells before `position`, nearest first."""
    above = cells[max(0, position - 3 * _HEADING_CELLS) : position]
    return [cell[:200] for cell in reversed(above) if cell][:_HEADING_CELLS]


def as_nanometers(values: Floats, heading: Sequence[str]) -> Floats | None:
    """`values` in nm, if they can be the wavelengths of a spectrum in nm, µm, m or stated Å."""
    ordered = np.sort(values)
    low, high = float(ordered[0]), float(ordered[-1])
    scales = (0.1,) if any(map(_ANGSTROM.search, heading[:2])) else (1.0, 1e3, 1e9)
    # Tables of sunlight run on into the far infrared.
    runs_on = RANGE_NM[1] < high and any(map(heads_wavelengths, heading)) and low < VISIBLE_NM[1]
    longest = _FAR_INFRARED_NM if runs_on else RANGE_NM[1]
    scale = next((s for s in scales if low * s >= RANGE_NM[0] and high * s <= longest), None)
    if scale is None or len(values) < MIN_POINTS or (high - low) * scale < _MIN_SPAN_NM:
        return None
    steps = np.sort(ordered[1:] - ordered[:-1])
    if steps[len(steps) // 2] * scale > MAX_STEP_NM * 1.001:
        return None
    if np.count_nonzero(steps == 0) > 1 + _MAX_DISORDER * len(steps):
        return None
    if scale == 1:
        return values
    # Small numbers are far more often values, so they need a heading or the look of a grid.
    even = steps[-1] <= 3 * steps[0] and low * scale < 500 and high * scale > 600
    return np.round(values * scale, 8) if even or any(map(heads_wavelengths, heading)) else None


def in_nanometers(wavelength: Floats) -> Floats:
    """Wavelengths of light in nm, µm, m or Å, brought to nm. Their size tells which they are."""
    known = wavelength[~np.isnan(wavelength)]
    middle = float(np.median(known)) if known.size else 0.0
    for factor in (1e3, 1e9, 0.1):
        if 300 <= middle * factor <= 1000:
            return np.asarray(np.round(wavelength.clip(-1e9, 1e9) * factor, 6))
    return wavelength


def like_wavelengths(numbers: Floats) -> bool:
    """Whether a table's labels span visible light, unlike its hours or serial numbers."""
    nm = in_nanometers(numbers)
    grid = np.unique(nm)
    in_order = np.array_equal(nm, grid) or np.array_equal(nm[::-1], grid)
    # A few numbers like 0.45 are more likely chromaticities than micrometers.
    if not in_order or grid.size < (5 if nm is numbers else 20):
        return False
    if grid[0] < RANGE_NM[0] or grid[-1] > RANGE_NM[1]:
        return False
    visible = grid[0] < VISIBLE_NM[1] and grid[-1] > VISIBLE_NM[0]
    return bool(visible and grid[-1] - grid[0] >= 100 and np.median(np.diff(grid)) <= 50)


def wavelength_in(key: str) -> float | None:
    """The number in a key such as "380" or "380nm"."""
    return float(key) if re.fullmatch(r"\d{1,9}(?:\.\d*)?", key) else _label(key)


def _label(cell: str) -> float | None:
    match = _LABEL.fullmatch(cell) if len(cell) < 80 else None
    return float(match[match.lastindex or 0].replace(",", ".")) if match else None


def _pieces(values: Floats, passage: Ints) -> list[Ints]:
    """Indexes of each stretch that runs one way. `passage` changes wherever text intervenes."""
    steps = np.diff(values)
    passages = np.split(np.arange(len(values)), np.flatnonzero(np.diff(passage)) + 1)
    long = [own for own in passages if len(own) >= MIN_POINTS]
    if len({values[own[0]] < values[own[-1]] for own in long}) > 1:  # Some rise, and some fall.
        return [own[piece] for own in long for piece in _pieces(values[own], passage[own])]
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        steps = -steps
    typical = float(np.median(np.abs(steps)))
    interrupted = np.diff(passage) > 0
    if np.count_nonzero(steps < 0) > 0.25 * len(steps):
        return _shuffled_grid(values, passage)
    restarts = (steps < -5 * typical) | (interrupted & (steps <= 0))
    restarts |= (values[:-1] > 0) & (steps > np.maximum(1.5 * values[:-1], 20 * typical))
    seams = interrupted | (np.abs(steps) > max(10 * typical, 0.15 * abs(np.median(values))))
    pieces = []
    for piece in np.split(np.arange(len(values)), np.flatnonzero(restarts) + 1):
        if len(piece) < MIN_POINTS:
            continue
        # A header's or footer's number can happen to continue the wavelengths.
        parts = np.split(piece, np.flatnonzero(seams[piece[:-1]]) + 1)
        solid = [part for part in parts if _is_solid(steps[part[:-1]], typical)]
        if solid:
            start = solid[0][0] + (steps[solid[0][0]] == 0)  # a line such as "380, 780, 5"
            kept = np.arange(start, solid[-1][-1] + 1)
            if np.count_nonzero(steps[kept[:-1]] < 0) <= 1 + _MAX_DISORDER * len(kept):
                pieces.append(kept)
    return pieces


def _is_solid(steps: Floats, typical: float) -> bool:
    """Whether numbers are a stretch of the grid, and not a few results that happen to rise."""
    like_the_rest = (steps > typical / 5) & (steps < 5 * typical)
    return len(steps) >= 2 and bool(like_the_rest.mean() > 0.6 or len(steps) > 3 * MIN_POINTS)


def _shuffled_grid(values: Floats, passage: Ints) -> list[Ints]:
    """The longest passage, if sorting makes an even grid of it."""
    piece = np.flatnonzero(passage == np.bincount(passage).argmax())
    steps = np.diff(np.sort(values[piece]))
    return [piece] if len(piece) >= MIN_POINTS and steps.max() < 1.5 * steps.min() else []
