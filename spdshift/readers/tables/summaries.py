"""Means that a table prints beside its units: they check the reading, and are no units."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.conditions import conditions_of
from spdshift.core.errors import Gravity, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import Stresses
from spdshift.readers.tables.readings import Value
from spdshift.readers.tables.stresses import agree

_FEWEST_UNITS = 4
_OF_THE_SPREAD = 0.05  # A real unit is hardly ever this near the mean at every reading.
_MOST_DECIMALS = 7
_MEAN_OF_RATIOS = 3e-4  # A mean of percentages differs this much from the percentage of the means.


def without_printed_means(values: list[Value], account: Account) -> list[Value]:
    """One file's values, less the means of units that it lists too. Those that differ are named."""
    has_names = any(value.facts.unit for value in values)

    def is_mean(value: Value) -> bool:
        facts = value.facts
        return facts.statistic == "mean" or (has_names and not facts.unit and not facts.control)

    means = list(filter(is_mean, values))
    if not means:
        return values
    units: dict[Stresses, dict[tuple[str, float | None], list[Value]]] = {}
    for value in values:
        if not is_mean(value):
            facts = value.facts
            units.setdefault(facts.stresses, defaultdict(list))[facts.quantity, facts.hours].append(
                value
            )
    homes = {
        own: [at for other, at in units.items() if agree(own, other)]
        for own in {mean.facts.stresses for mean in means}
    }
    wrong, checked = [], set()
    for mean in means:
        slot = mean.facts.quantity, mean.facts.hours
        tests = [home[slot] for home in homes[mean.facts.stresses] if slot in home]
        if (read := _disagreement(mean, tests)) is not None:
            wrong.append(f"{mean.place} has {mean.cell}, but the units give {read:.5g}")
        if homes[mean.facts.stresses] and mean.block not in checked:
            checked.add(mean.block)
            account.leave(f"{mean.place}: means such as this one serve only to check the readings.")
    if wrong:
        warn(
            f"Printed averages differ from those of the readings: {listed(wrong, 2)}. Check that "
            "every unit was read, and read right.",
            Gravity.UNDERMINES,
        )
    return [value for value in values if not (is_mean(value) and homes[value.facts.stresses])]


def _disagreement(mean: Value, tests: list[list[Value]]) -> float | None:
    """The mean that the readings give, if no fair choice of them gives the printed one."""
    every = [value for test in tests for value in test]
    own = [value for value in every if value.block is mean.block]
    choices = [own, *tests, every]
    choices += [
        [v for v in every if v.facts.tags == mean.facts.tags],
        [v for v in every if v.facts.group == mean.facts.group],
    ]
    found = []
    for choice in choices if math.isfinite(mean.value) else ():
        for scale in {value.facts.scale for value in choice}:
            alike = [v for v in choice if v.facts.scale == scale and not v.facts.control]
            numbers = np.array([v.value for v in alike if math.isfinite(v.value)])
            if not numbers.size:
                continue
            rounding = _last_digit(mean.cell) + min(_last_digit(v.cell) for v in alike[:5])
            tolerance = 0.51 * rounding + _MEAN_OF_RATIOS * abs(mean.value) * (
                mean.facts.quantity in ("flux", "")
            )
            # Labs leave failed units out, or count them as dark.
            counts = {numbers.size, len(alike), np.count_nonzero(numbers) or 1}
            reads = [numbers.sum() / count for count in counts]
            if any(
                abs(read * f - mean.value) <= tolerance * max(f, 1)
                for read in reads
                for f in ((1,) if own else (1, 100, 0.01))
            ):
                return None
            if own or (scale == mean.facts.scale and 0.5 < abs(reads[0] / (mean.value or 1)) < 2):
                found.append(float(numbers.mean()))
    return found[0] if found else None


def _last_digit(cell: str) -> float:
    """The step of a printed number."""
    digits = re.search(r"(?:[.,](\d+))?(?:[eE]([-+]?\d{1,2}))?\D*$", cell)
    return 10.0 ** (int(digits[2] or 0) - len(digits[1] or "")) if digits else 1.0


def real_units(table: xr.DataArray, source: str, account: Account) -> list[int]:
    """The positions of the units in a (unit, hours) table, less rows like "Set 1" or "Overall".

    Such a row is named unlike all the others, and equals their mean or is one figure throughout.
    """
    names = [str(name) for name in table["unit"].values]
    reasons: dict[int, str] = {}
    for condition in conditions_of(table):
        shapes = {at: _shape(names[at]) for at in condition.units.tolist()}
        usual = Counter(shapes.values()).most_common(1)[0][0]
        odd = [at for at, shape in shapes.items() if usual not in (shape, shape[:-1])]  # "7b", "7*"
        alike = sorted(set(shapes).difference(odd))
        for at in odd if len(alike) >= _FEWEST_UNITS * len(odd) else ():
            row = table.values[at]
            later = row[1:][~np.isnan(row[1:])]
            if _is_mean(row, table.values[alike]):
                reasons[at] = "is the mean of the other units"
            elif (
                later.size > 2
                and later[0]
                and (later == later[0]).all()
                and "#" not in shapes[at].rpartition("/")[2]
            ):
                reasons[at] = "is one figure throughout, like a limit"
    if "control" in table.coords:
        reasons = {at: reason for at, reason in reasons.items() if not table["control"].values[at]}
    for at, reason in sorted(reasons.items()):
        account.leave(f"{source}: {names[at]!r} {reason}, and is not used.", Gravity.NOTE)
    return [at for at in range(len(names)) if at not in reasons]


def _shape(name: str) -> str:
    """The same for "LED 9" and "LED 10", and for "A" and "B"."""
    return re.sub(r"\d+|(?<![^\W\d_])[a-z](?![^\W\d_])", "#", name.casefold())


def _is_mean(row: Floats, others: Floats) -> bool:
    read = np.isfinite(row) & ~np.isnan(others).all(axis=0) & ~np.isinf(others).any(axis=0)
    if read.sum() < 3:
        return False
    row, others = row[read], others[:, read].clip(-1e100, 1e100)
    decimals = next(
        (n for n in range(_MOST_DECIMALS) if np.allclose(others, others.round(n), 0, 1e-9, True)),
        _MOST_DECIMALS,
    )
    tolerance = 0.75 * 10.0**-decimals + _OF_THE_SPREAD * np.nanstd(others, axis=0)
    return bool((np.abs(row - np.nanmean(others, axis=0)) <= tolerance).all())
