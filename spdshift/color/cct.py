"""Correlated color temperature and Duv for many chromaticities at once."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

from spdshift.color.tables import LOCUS_MIREDS, tables
from spdshift.core.arrays import Floats, Ints

Complexes = NDArray[np.complex128]

MAX_DUV = 0.05  # CIE 15: further from the Planckian locus, CCT should not be used.


def cct_duv(uv: Floats) -> tuple[Floats, Floats]:
    """CCT in K and Duv, from CIE 1976 u', v' on the last axis; both NaN where CCT has no meaning.

    Robertson's (1968) interpolation between isotemperature lines, on a dense table of
    colour-science's Planckian locus. Its own solvers loop over the points in Python.
    """
    locus, tangent = _locus()
    point = uv[..., 0] + 1j * uv[..., 1] * (2 / 3)  # CIE 1960 u + iv

    def offset(index: Ints) -> Floats:
        return np.asarray(((point - locus[index]) / tangent[index]).real)

    with np.errstate(invalid="ignore", divide="ignore"):
        low = np.zeros(point.shape, dtype=np.intp)
        high = np.full(point.shape, locus.size - 1)
        for _ in range(locus.size.bit_length()):
            middle = (low + high) // 2
            beyond = offset(middle) >= 0
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        share = offset(low) / (offset(low) - offset(high))
        nearest = locus[low] + share * (locus[high] - locus[low])
        cct = 1e6 / (LOCUS_MIREDS[low] + share)
        duv = np.copysign(np.abs(point - nearest), (point - nearest).imag)
    defined = (share >= 0) & (share <= 1) & (np.abs(duv) <= MAX_DUV)
    return np.where(defined, cct, np.nan), np.where(defined, duv, np.nan)


@functools.cache
def _locus() -> tuple[Complexes, Complexes]:
    """The Planckian locus as CIE 1960 u + iv, and its unit tangent toward lower temperatures."""
    locus = tables().planckian_locus @ np.array([1, 1j])
    tangent = np.gradient(locus, edge_order=2)
    return locus, tangent / np.abs(tangent)
