"""Spectra that are listed and not tabulated, rewritten as two columns."""

from __future__ import annotations

import re
from itertools import groupby, permutations

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.readers.limits import MAX_POINTS
from spdshift.readers.tables.wavelengths import MIN_POINTS, RANGE_NM

_NUMBER = r"[-+]?\d{1,20}(?:[.,]\d{1,20})?(?:[eE][-+]?\d{1,3})?"
_PAIR = re.compile(
    rf"(\d{{3,4}}(?:[.,]\d{{1,20}})?) ?(?:nm)?[\s:=：，；;,]{{1,20}}({_NUMBER})"
    r"\s{0,4}(%|[^\s\d]{1,9}/\S{1,20}|)[\s,;]{0,20}",
    re.IGNORECASE,
)
_ODD_MARK = re.compile("[:=：，；]")
_VALUE = re.compile(rf"({_NUMBER})[\s,;]{{0,20}}")
_RANGE = re.compile(
    r"(?<![\d.])(\d{3})(?:[.,]0+)? ?(?:nm)? ?(?:[-–~]|\.\.|to) ?(\d{3,4})(?:[.,]0+)? ?nm"
    r"|(?:start|起始)\D{0,30}(\d{3})(?:[.,]0+)?\D{0,40}?(?:end|stop|终止|结束)\D{0,30}(\d{3,4})",
    re.IGNORECASE,
)
_STEPS_NM = (0.5, 1, 2, 5, 10)


def listing_as_table(text: str) -> str:
    """`text` with a tab between each wavelength and its value; "" if it lists no spectrum."""
    lines = [line.strip() for line in text.split("\n")]
    rows = _pairs(lines) or _values_in_a_range(lines)
    if not rows:
        return _stream(lines)
    return "\n".join(rows.get(at, line) for at, line in enumerate(lines))


def _pairs(lines: list[str]) -> dict[int, str]:
    """Lines like "380nm: 0.0012" and "380 = 1.2 mW/nm". A unit goes beside the wavelength."""
    pairs = {at: pair for at, line in enumerate(lines) if (pair := _PAIR.fullmatch(line))}
    units = {pair[3] for pair in pairs.values()}
    if len(pairs) < MIN_POINTS or len(units) > 1:
        return {}
    first = pairs[min(pairs)]
    if not first[3] and not _ODD_MARK.search(first[0]):
        return {}  # an ordinary table, which was already found to be of something else
    between = range(min(pairs), max(pairs))
    if any(lines[at][:1].isdigit() for at in between if at not in pairs):
        return {}  # a damaged line, which must not pass for a gap
    unit = units.pop()
    label = f"({unit})" if "nm" in unit else ""
    if "/" in unit and not label:
        return {}
    rows = {at: f"{pair[1]}{label}\t{pair[2]}" for at, pair in pairs.items()}
    above = [at for at in range(min(pairs)) if lines[at]][-1:]
    return rows | {at: re.sub("[,;，；]", "\t", lines[at], count=1) for at in above}


def _values_in_a_range(lines: list[str]) -> dict[int, str]:
    """One value a line, exactly as many as fill the one range that the header states."""
    values = {at: value[1] for at, line in enumerate(lines) if (value := _VALUE.fullmatch(line))}
    if len(values) < MIN_POINTS:
        return {}
    header = "\n".join(lines[: min(values)])
    stated = {tuple(int(end) for end in ends if end) for ends in _RANGE.findall(header)}
    grids = [
        (start, step)
        for start, end in stated
        for step in _STEPS_NM
        if end - start == step * (len(values) - 1)
    ]
    if len(grids) != 1 or any(
        lines[at] for at in range(min(values), max(values)) if at not in values
    ):
        return {}
    start, step = grids[0]
    return {at: f"{start + n * step:g}nm\t{value}" for n, (at, value) in enumerate(values.items())}


def _stream(lines: list[str]) -> str:
    """Numbers whose order alone tells: a grid and then its values, or each wavelength and value."""
    if len(lines) > 3 * MAX_POINTS:
        return ""
    cells = [re.split(r"[\s;]+|, |,(?=\d*\.)|,$", line.rstrip(",;")) for line in lines]
    numeric = [all(map(_VALUE.fullmatch, row)) for row in cells]
    runs = [
        list(run)
        for is_numeric, run in groupby(range(len(lines)), numeric.__getitem__)
        if is_numeric
    ]
    run = max(runs, key=lambda run: sum(len(cells[at]) for at in run), default=[])
    words = [cell for at in run for cell in cells[at]]
    if len(words) < MIN_POINTS + 3 or sum(len(other) >= MIN_POINTS for other in runs) > 1:
        return ""
    numbers = np.array([float(word.rstrip(",").replace(",", ".")) for word in words]).clip(
        -1e9, 1e9
    )
    points = _after_grid(numbers, words) or (
        _alternating(numbers, words) if len(words) == len(run) else []
    )
    table = [f"{nm:.10g}nm\t{value}" for nm, value in points]
    return "\n".join([*lines[: run[0]], *table, *lines[run[-1] + 1 :]]) if table else ""


def _after_grid(numbers: Floats, words: list[str]) -> list[tuple[float, str]]:
    """The first three numbers are the start, the end, and the step or count that fits the rest."""
    count = len(numbers) - 3
    for start, end, third in permutations(numbers[:3].tolist()):
        fits = third == count or abs(start + third * (count - 1) - end) < 1e-6
        if fits and RANGE_NM[0] <= start < end <= RANGE_NM[1]:
            return list(zip(np.linspace(start, end, count).tolist(), words[3:], strict=True))
    return []


def _alternating(numbers: Floats, words: list[str]) -> list[tuple[float, str]]:
    nm = numbers[::2]
    steps = np.diff(nm)
    even = len(numbers) % 2 == 0 and 0 < steps.max() < 1.5 * steps.min()
    # A lone column of wavelengths alternates too.
    if not even or ((numbers[1:-1:2] > nm[:-1]) & (numbers[1:-1:2] < nm[1:])).all():
        return []
    return list(zip(nm.tolist(), words[1::2], strict=True))
