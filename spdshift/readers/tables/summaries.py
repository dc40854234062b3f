"""Which of a file's numbers are readings of units. Its printed means serve to check them."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.conditions import conditions_of, is_control
from spdshift.core.errors import Gravity, warn
from spdshift.core.text import listed
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.facts import Facts, Stresses
from spdshift.readers.tables.readings import Source, Value
from spdshift.readers.tables.stresses import agree

_COLORS = "u'", "u", "x", "delta_u", "delta_uv"
_LARGEST_SHIFT = 0.05
_FEWEST_UNITS = 4
_OF_THE_SPREAD = 0.05  # A real unit is hardly ever this near the mean at every reading.
_MOST_DECIMALS = 7
_MEAN_OF_RATIOS = 3e-4  # A mean of percentages differs this much from the percentage of the means.


def settled_values(source: Source, wanted: Collection[str], subject: str) -> list[Value]:
    """A file's values of "flux", "life" or "chromaticity", each with a quantity."""
    values = _with_quantities(source.values(wanted, subject), subject, source.account)
    has_names = any(value.facts.unit for value in values)

    def is_mean(facts: Facts) -> bool:
        return bool(facts.statistic or (has_names and not facts.unit and not facts.control))

    means = [value for value in values if is_mean(value.facts)]
    if not means:
        return values
    units: dict[Stresses, dict[tuple[str, float | None], list[Value]]] = {}
    for value in (value for value in values if not is_mean(value.facts)):
        test = units.setdefault(value.facts.stresses, defaultdict(list))
        test[value.facts.quantity, value.facts.hours].append(value)
    stated = {mean.facts.stresses for mean in means}
    homes = {own: [test for other, test in units.items() if agree(own, other)] for own in stated}
    wrong = []
    for mean in (mean for mean in means if homes[mean.facts.stresses]):
        tests = [home[mean.facts.quantity, mean.facts.hours] for home in homes[mean.facts.stresses]]
        if (read := _disagreement(mean, tests)) is not None:
            wrong.append(f"{mean.place} has {mean.cell}, but the units give {read:.5g}")
        source.account.leave(f"{mean.block.sheet.source}: its means serve only to check the units.")
    if wrong:
        cure = "Check that every unit was read, and read right."
        warn(f"Printed averages differ: {listed(wrong, 2)}. {cure}", Gravity.UNDERMINES)
    return [v for v in values if not (is_mean(v.facts) and homes[v.facts.stresses])]


def _with_quantities(values: list[Value], subject: str, account: Account) -> list[Value]:
    """A table that names no quantity holds color shifts if it is that small, and else the subject.

    It is left out where another table is called so for the same condition.
    """
    unnamed: dict[Block, list[Value]] = defaultdict(list)
    for value in (value for value in values if value.facts.quantity in ("", "color")):
        unnamed[value.block].append(value)
    if not unnamed:
        return values
    named = {(v.facts.quantity, v.facts.stresses) for v in values if v.facts.hours}
    taken: dict[int, Value] = {}
    for block, own in unnamed.items():
        small = not any(abs(value.value) > _LARGEST_SHIFT for value in own)
        quantity = "delta_uv" if small else "life" if subject == "life" else "flux"
        rivals = _COLORS if small else () if own[-1].facts.scale else (quantity,)
        twice = any(x in rivals and agree(own[0].facts.stresses, other) for x, other in named)
        if twice or (subject != "chromaticity" if small else own[0].facts.quantity == "color"):
            sentence = f"{block.place(0)}: this table names no quantity, and is not used."
            account.leave(sentence, Gravity.UNDERMINES if twice else Gravity.NOTE)
            continue
        named_so = Facts(quantity=quantity)
        taken |= {id(v): Value(named_so.over(v.facts), *v[1:]) for v in own}
        if small:
            sentence = f"{block.sheet.source} does not say what its numbers are."
            warn(f"{sentence} By their size they were taken as Δu'v'.", Gravity.UNDERMINES)
    values = [taken.get(id(value), value) for value in values]
    return [value for value in values if value.facts.quantity not in ("", "color")]


def _disagreement(mean: Value, tests: list[list[Value]]) -> float | None:
    """The mean that the readings give, if no fair choice of them gives the printed one."""
    if kind := mean.facts.kind:  # Lumen maintenance says nothing of photon flux.
        tests = [[value for value in test if value.facts.kind in ("", kind)] for test in tests]
    every = [value for test in tests for value in test if not value.facts.control]
    own = [value for value in every if value.block is mean.block]
    alike = [v for v in every if v.facts.tags == mean.facts.tags]
    slack = _MEAN_OF_RATIOS * abs(mean.value) * (mean.facts.quantity == "flux")
    found = []
    named = [value for value in every if value.facts.group == mean.facts.group]
    factors = (1,) if own else (1, 100)
    for choice in (own, *tests, every, alike, named) if math.isfinite(mean.value) else ():
        for scale in {value.facts.scale for value in choice}:
            chosen = [value for value in choice if value.facts.scale == scale]
            numbers = [v.value for v in chosen if math.isfinite(v.value) and v.value] or [0.0]
            step = min(_last_digit(value.cell) for value in chosen[:5])
            # Labs leave failed units out or count them as dark, and sum up fractions in percent.
            for count, factor in itertools.product({len(numbers), len(chosen)}, factors):
                rounding = 0.51 * (_last_digit(mean.cell) + step * factor)
                if abs(factor * sum(numbers) / count - mean.value) <= rounding + slack:
                    return None
            read = sum(numbers) / len(chosen)
            if own or (scale == mean.facts.scale and 0.5 < abs(read / (mean.value or 1)) < 2):
                found.append(read)
    return found[0] if found else None


def _last_digit(cell: str) -> float:
    """The step of a printed number."""
    digits = re.search(r"(?:[.,](\d+))?(?:[eE]([-+]?\d{1,2}))?\D*$", cell)
    return 10.0 ** (int(digits[2] or 0) - len(digits[1] or "")) if digits else 1.0


def real_units(table: xr.DataArray, source: str, account: Account) -> list[int]:
    """The positions of the units in a (unit, hours) table, less rows like "Set 1" or "Overall".

    Such a row is named unlike all the others, and equals their mean within its rounding.
    """
    names, control = [str(name) for name in table["unit"].values], is_control(table)
    means = []
    for condition in conditions_of(table):
        shapes = {at: _shape(names[at]) for at in condition.units.tolist()}
        counts = Counter(shapes.values())
        usual = counts.most_common(1)[0][0]
        odd = [at for at, shape in shapes.items() if usual not in (shape, shape[:-1])]  # "7b", "7*"
        alike = table.values[sorted(set(shapes).difference(odd))]
        if len(alike) >= _FEWEST_UNITS * len(odd):
            means += [at for at in odd if not control[at] and _is_mean(table.values[at], alike)]
            odd = [at for at in odd if counts[shapes[at]] == 1]
            if others := listed(
                [repr(names[at]) for at in odd if not control[at] and at not in means]
            ):
                sentence = f"{source}: {others}, named unlike the rest, counted among the units."
                warn(sentence, Gravity.UNDERMINES)
    for at in means:
        sentence = f"{source}: {names[at]!r} is the mean of the other units, and is not used."
        account.leave(sentence, Gravity.NOTE)
    return [at for at in range(len(names)) if at not in means]


def _shape(name: str) -> str:
    """The same for "LED 9" and "LED 10", and for "A" and "B"."""
    return re.sub(r"\d+|(?<![^\W\d_])[a-z](?![^\W_])", "#", name.casefold())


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
