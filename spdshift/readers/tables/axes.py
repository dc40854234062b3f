"""Telling wavelengths from hours from serial numbers, where no word says which they are."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.wavelengths import like_wavelengths, wavelength_digits

_MOST_LABELS = 5000
_LABEL = re.compile(r"\d+(?:[.,]0)?|[1-9]\d?[,. ]\d{3}|.*[^\W\d_eE].*")
_ENDS_IN_NUMBER = re.compile(r"(.*?)(?:(?<![a-z])[th])?_?(?<![\d.,])(\d{1,6})", re.IGNORECASE)


def axis_kind(cells: Sequence[str]) -> Literal["wavelength", "hours", "unit"]:
    """What a run of labels most likely stands for."""
    labels = [cell for cell in dict.fromkeys(cells) if cell][:_MOST_LABELS]
    numbers = _rough_numbers([wavelength_digits(label) for label in labels])
    if len(numbers) > 0.8 * len(labels) and like_wavelengths(numbers):
        return "wavelength"
    timed = [hours for label in labels[:200] if (hours := hours_in(label)) is not None]
    if 2 * len(timed) > len(labels[:200]):
        return "hours"
    numbers = _rough_numbers([re.sub(r"(?<=\d)[,. ](?=\d{3}$)", "", label) for label in labels])
    times = np.append(timed, numbers)
    return "hours" if 2 * len(times) > len(labels) and like_hours(times) else "unit"


def is_axis(cells: Sequence[str], *, bare: bool = False) -> bool:
    """Whether a row's numbers are labels, not readings. With `bare`, no word says that they are."""
    labels = [cell for cell in cells if cell[:1].isdigit() or hours_in(cell) is not None]
    if len(labels) < 2:
        return False
    if labels == [str(number + 1) for number in range(len(labels))]:
        return True
    kind = axis_kind(labels)
    if kind != "wavelength" and not all(map(_LABEL.fullmatch, labels)):
        return False
    numbers = _rough_numbers([re.sub(r"[,. ](?=\d{3}$)", "", x) for x in dict.fromkeys(labels)])
    rising = bool((np.diff(numbers) > 0).all()) and len(set(labels)) > 1
    return (kind != "unit" and (rising or "0" in labels or kind == "wavelength")) or (
        rising and not bare
    )


def is_level(*series: Sequence[str]) -> bool:
    """Whether each series varies as the readings of units do, and far less than a spectrum."""
    numbers = (_rough_numbers(cells[:_MOST_LABELS]) for cells in series)
    return all(own.size and 0.6 * own.max() < own.min() < own.max() for own in numbers)


def like_hours(numbers: Floats) -> bool:
    """Whether bare numbers start early and lie as far apart as the readings of an aging test."""
    times = np.unique(numbers)
    if times.size < 2 or not 0 <= times[0] <= 1100:
        return False
    round_numbers = times[0] == 0 or ((times % 50 == 0) | (times % 24 == 0)).all()
    return bool(round_numbers and np.median(np.diff(times)) >= 24)


def with_hours_spelled_out(cells: list[str]) -> list[str]:
    """Headers that end in numbers which run like hours ("t0", "t500"), with "h" behind those.

    So too "1K", "2K", "3K", where no "1A" shows them to be names.
    """
    lettered = [cell for cell in cells if re.fullmatch(r"\d{1,2}(?:\.\d)?[A-Z]", cell)]
    if len(set(lettered)) > 2 and all(cell.endswith("K") for cell in lettered):
        return [f"{cell}h" if cell in lettered else cell for cell in cells]
    ends = [_ENDS_IN_NUMBER.fullmatch(cell) for cell in cells]
    times = np.array([float(end[2]) for end in ends if end])
    if 2 * times.size <= len(cells) or times.min() > 0 or not like_hours(times):
        return cells
    pairs = zip(cells, ends, strict=True)
    return [
        f"{end[1]} {end[2]} h" if end and hours_in(cell) is None else cell for cell, end in pairs
    ]


def _rough_numbers(cells: Sequence[str]) -> Floats:
    plain = (cell for cell in cells if re.fullmatch(r"\d{1,20}([.,]\d*)?([eE][-+]?\d\d?)?", cell))
    return np.array([float(cell.replace(",", ".")) for cell in plain])
