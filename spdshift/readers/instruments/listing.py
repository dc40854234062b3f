"""Spectra that are listed and not tabulated, rewritten line for line as two columns."""

from __future__ import annotations

import re

from spdshift.readers.instruments.axis import MIN_POINTS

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
    return "\n".join(rows.get(at, line) for at, line in enumerate(lines)) if rows else ""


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
