"""Gathers what each condition yields into the variables of one Dataset."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.forecast.lives import Banded


def _block(indices: list[Any]) -> tuple[Any, ...]:
    """Like `np.ix_`, with slices for the last dimensions where they do: those are far faster."""
    kept = len(indices)
    while kept > 1 and np.array_equal(indices[kept - 1], np.arange(indices[kept - 1].size)):
        kept -= 1
    return (*np.ix_(*indices[:kept]), *(slice(each.size) for each in indices[kept:]))


class ResultArrays:
    """Variables that are filled a piece at a time. What is never filled is NaN, False or ""."""

    def __init__(self, coords: dict[str, xr.Variable], **sizes: int) -> None:
        """`sizes` are those of the dimensions that `coords` lacks."""
        self._coords = coords
        # A text with no dimension would make `result.mean("unit")` raise.
        self._sizes = {"in_situ": 1} | sizes | {name: x.size for name, x in coords.items()}
        self._variables: dict[str, tuple[list[str], Any, str]] = {}

    def put(self, name: str, value: ArrayLike, units: str = "", **where: Any) -> None:
        """Store `value` at the positions `where`, whose keywords name the dimensions in order.

        A position is an integer, which `value` has no axis for; an array of them; or None for as
        many from the start as `value` has.
        """
        value = np.asarray(value)
        if name not in self._variables:
            blank = {"U": np.array("", object), "b": np.array(False)}.get(value.dtype.kind, np.nan)
            array = np.full([self._sizes[dim] for dim in where], blank)
            self._variables[name] = (list(where), array, units)
        lengths = iter(value.shape)
        indices = []
        for position in where.values():
            length = 1 if isinstance(position, int) else next(lengths)
            indices.append(np.arange(length) if position is None else np.atleast_1d(position))
        self._variables[name][1][_block(indices)] = value.reshape([i.size for i in indices])

    def __getitem__(self, name: str) -> Any:
        return self._variables[name][1]

    def put_banded(self, name: str, banded: Banded, units: str, **where: Any) -> None:
        for suffix, value in (("", banded.value), ("_low", banded.low), ("_high", banded.high)):
            self.put(name + suffix, value, units, **where)

    def variables(self) -> dict[str, xr.Variable]:
        return self._coords | {
            name: xr.Variable(
                dims,
                array.astype(str) if array.dtype == object else array,
                {"units": units} if units else {},
            )
            for name, (dims, array, units) in self._variables.items()
        }
