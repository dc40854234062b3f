"""Rounds of readings: units that were read some hours apart, for one nominal time."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints

# TM-21-11 Addendum B: a reading this close to its nominal time counts as made at that time.
TOLERANCE_HOURS = 48.0


def reading_rounds(hours: Floats, read: Bools) -> list[Ints]:
    """Group the columns in which different units were read for the same nominal time."""
    rounds: list[list[int]] = []
    seen = np.zeros(len(read), bool)
    for column in np.flatnonzero(read.any(axis=0)).tolist():
        near = bool(rounds) and hours[column] - hours[rounds[-1][0]] <= 2 * TOLERANCE_HOURS
        if not near or np.any(seen & read[:, column]):
            rounds.append([])
            seen[:] = False
        rounds[-1].append(column)
        seen |= read[:, column]
    return [np.array(columns) for columns in rounds]


def by_round(values: Floats, rounds: list[Ints]) -> Floats:
    """(unit, hours) to (unit, point)."""
    merged = np.full((len(values), len(rounds)), np.nan)
    for point, columns in enumerate(rounds):
        merged[:, point] = np.fmax.reduce(values[:, columns], axis=1)
    return merged
