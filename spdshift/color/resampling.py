"""Spectra moved to another wavelength grid by integrating over its bins."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats

_SAME_NM = 1e-6
_FINE_NM = 0.6  # Between samples this close, straight lines do as well as a cubic, and are faster.


def resample(
    values: Floats, wavelength: Floats, target: Floats, *, outside: float = np.nan
) -> Floats:
    """Mean of each spectrum (last axis) over each bin of `target`. Both grids ascend, in nm.

    Picking single points from a fine, noisy grid would keep their noise, and miss narrow lines.
    The curve between coarse samples is a monotone cubic (Fritsch and Butland 1984), which neither
    goes negative nor widens peaks as straight lines do. Targets beyond the measured range
    get `outside`. A spectrum with a NaN in the range that is used comes back all NaN.
    """
    inside = (target >= wavelength[0] - _SAME_NM) & (target <= wavelength[-1] + _SAME_NM)
    result = np.full((*values.shape[:-1], target.size), outside)
    if not inside.any():
        return result
    edges = np.concatenate([target[:1], (target[:-1] + target[1:]) / 2, target[-1:]])
    first, last = np.flatnonzero(inside)[[0, -1]]
    edges = edges[first : last + 2].clip(wavelength[0], wavelength[-1])
    used = _covering(wavelength, target[first], target[last])
    if _same_grid(wavelength[used], target[inside]):
        result[..., inside] = values[..., used]
        complete = np.isfinite(values[..., used]).all(axis=-1)
    else:
        used = _covering(wavelength, edges[0], edges[-1])
        complete = np.isfinite(values[..., used]).all(axis=-1)
        known = np.where(np.expand_dims(complete, -1), values[..., used], 0.0)
        result[..., inside] = _bin_means(known, wavelength[used], edges)
    return np.where(np.expand_dims(complete, -1), result, np.nan)


def _covering(wavelength: Floats, low: float, high: float) -> slice:
    """The shortest run of samples that spans `low` to `high`."""
    start = int(np.searchsorted(wavelength, low + _SAME_NM, side="right")) - 1
    return slice(max(start, 0), int(np.searchsorted(wavelength, high - _SAME_NM)) + 1)


def _same_grid(one: Floats, other: Floats) -> bool:
    return one.size == other.size and bool(np.abs(one - other).max() <= _SAME_NM)


def _bin_means(values: Floats, wavelength: Floats, edges: Floats) -> Floats:
    fine = np.diff(wavelength).max() <= _FINE_NM
    area = (_area_under_lines if fine else _area_under_cubic)(values, wavelength, edges)
    return np.asarray(np.diff(area, axis=-1) / np.diff(edges))


def _area_under_lines(values: Floats, wavelength: Floats, ends: Floats) -> Floats:
    step = np.diff(wavelength)
    strips = (values[..., 1:] + values[..., :-1]) * (step / 2)
    strip = (np.searchsorted(wavelength, ends, side="right") - 1).clip(0, step.size - 1)
    into = ends - wavelength[strip]
    left, right = values[..., strip], values[..., strip + 1]
    before = strips.cumsum(axis=-1)[..., strip] - strips[..., strip]
    return np.asarray(before + into * (left + (right - left) * (into / step[strip] / 2)))


def _area_under_cubic(values: Floats, wavelength: Floats, ends: Floats) -> Floats:
    step = np.diff(wavelength)
    secants = np.diff(values) / step
    slopes = _monotone_slopes(secants, step)
    bulge = (slopes[..., :-1] - slopes[..., 1:]) * (step**2 / 12)
    strips = (values[..., 1:] + values[..., :-1]) * (step / 2) + bulge
    strip = (np.searchsorted(wavelength, ends, side="right") - 1).clip(0, step.size - 1)
    into = ends - wavelength[strip]
    t, secant = into / step[strip], secants[..., strip]
    left, right = slopes[..., strip], slopes[..., strip + 1]
    curved = t * ((3 * secant - 2 * left - right) / 3 + t * (left + right - 2 * secant) / 4)
    before = strips.cumsum(axis=-1)[..., strip] - strips[..., strip]
    return np.asarray(before + into * (values[..., strip] + into * (left / 2 + curved)))


def _monotone_slopes(secants: Floats, step: Floats) -> Floats:
    """The slopes of SciPy's PchipInterpolator, whose import would take a quarter of a second."""
    if step.size == 1:
        return secants.repeat(2, axis=-1)
    before, after = secants[..., :-1], secants[..., 1:]
    first, second = 2 * step[1:] + step[:-1], step[1:] + 2 * step[:-1]
    with np.errstate(all="ignore"):
        harmonic = (first + second) / (first / before + second / after)
    inner = np.where(np.sign(before) * np.sign(after) > 0, harmonic, 0.0)

    def end(outer: int, next_in: int) -> Floats:
        near, far = secants[..., [outer]], secants[..., [next_in]]
        slope = near + (near - far) * step[outer] / (step[outer] + step[next_in])
        return np.asarray(slope.clip(np.minimum(3 * near, 0), np.maximum(3 * near, 0)))

    return np.concatenate([end(0, 1), inner, end(-1, -2)], axis=-1)
