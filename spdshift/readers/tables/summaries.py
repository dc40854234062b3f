"""Rows that are no units, under names that no word list knows: "Overall", "Set 1", "Goal"."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.errors import warn

_CONDITION = re.compile(r"^(?:-?[\d.]+(?:C|mA)[/_ ])+")
_FEWEST_UNITS = 4
_OF_THE_SPREAD = 0.05  # A real unit is hardly ever this near the mean at every reading.
_MOST_DECIMALS = 7


def real_units(table: xr.DataArray, source: str) -> list[int]:
    """The positions of the units in a (unit, hours) table, less the means of each condition.

    A mean is named unlike all the others, and equals their mean within its rounding. The few
    names without a number among many with one are left out as well.
    """
    names = [str(name) for name in table["unit"].values]
    stated = [table[c].values.tolist() for c in ("temperature", "current") if c in table.coords]
    conditions: dict[str, list[int]] = {}
    for at, *condition in zip(range(len(names)), *stated, strict=True):
        conditions.setdefault(repr(condition), []).append(at)
    reasons: dict[int, str] = {}
    for members in conditions.values():
        shapes = {at: _shape(names[at]) for at in members}
        usual = Counter(shapes.values()).most_common(1)[0][0]
        odd = [at for at in members if usual not in (shapes[at], shapes[at][:-1])]  # "7b", "7*"
        alike = sorted(set(members).difference(odd))
        if len(alike) >= _FEWEST_UNITS * max(len(odd), 1):
            means = [at for at in odd if _is_mean(table.values[at], table.values[alike])]
            reasons |= dict.fromkeys(means, "is the mean of the other units")
        for name in unnumbered([names[at] for at in members]):
            reasons.setdefault(names.index(name), "is not named like the units")
    for at, reason in sorted(reasons.items()):
        warn(f"{source}: {names[at]!r} {reason}, and is not used.")
    return [at for at in range(len(names)) if at not in reasons]


def unnumbered(names: Collection[str]) -> list[str]:
    """The names without a digit, if they are few. A leading condition ("85C/") does not count."""
    odd = [name for name in names if not re.search(r"\d", _CONDITION.sub("", name))]
    return odd if len(names) >= 5 * len(odd) else []


def _shape(name: str) -> str:
    """The same for "LED 9" and "LED 10", and for "A" and "B"."""
    return re.sub(r"\d+|(?<![^\W\d_])[a-z](?![^\W\d_])", "#", name.casefold())


def _is_mean(row: Floats, others: Floats) -> bool:
    read = ~np.isnan(row) & ~np.isnan(others).all(axis=0)
    if read.sum() < 3:
        return False
    row, others = row[read], others[:, read]
    decimals = next(
        (n for n in range(_MOST_DECIMALS) if np.allclose(others, others.round(n), 0, 1e-9, True)),
        _MOST_DECIMALS,
    )
    tolerance = 0.75 * 10.0**-decimals + _OF_THE_SPREAD * np.nanstd(others, axis=0)
    return bool((np.abs(row - np.nanmean(others, axis=0)) <= tolerance).all())
