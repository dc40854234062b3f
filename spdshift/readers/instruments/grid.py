"""Bring a file's spectra onto one ascending grid, without gaps."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.readers.artifacts import grid_gaps
from spdshift.readers.limits import MAX_POINTS
from spdshift.readers.tables.spectrum import MAX_LOST_SHARE, SEEN_NM, Spectrum
from spdshift.readers.tables.wavelengths import MAX_STEP_NM, MIN_POINTS

_WIDEST_GAP_NM = 50.0
_SPIKE = 100.0
_CUT_OFF_NM = (420.0, 680.0)
_CUT_OFF_LEVEL = 0.1  # of the peak


def common_grid(series: list[Spectrum], source: str) -> tuple[Floats, Floats]:
    """Wavelengths and values (spectrum, wavelength). Gaps are interpolated; ends never extended."""
    if (points := max(len(each.wavelength) for each in series)) > MAX_POINTS:
        raise InputError(
            f"{source} has {points:,} wavelengths, over the limit of {MAX_POINTS:,}. "
            "Export it in coarser steps."
        )
    _refuse_cut_number(series[-1])
    curves = [_ascending(each) for each in series]
    grid = curves[0][0]
    if all(nm is grid or np.array_equal(nm, grid) for nm, _ in curves):
        values = np.array([values for _, values in curves])
        if not np.count_nonzero(np.isnan(values)):
            _check_coverage(grid, values, source)
            return grid, values
    else:
        grid = max((nm for nm, _ in curves), key=len)
        warn(f"{source}: its spectra have different wavelengths, and were put on the finest grid.")
    known = [_without_gaps(each, *curve) for each, curve in zip(series, curves, strict=True)]
    if gaps := sum(len(nm) for nm, _ in curves) - sum(len(nm) for nm, _ in known):
        warn(f"{source}: {gaps} missing value(s) were interpolated or, at the ends, left off.")
    grid = _shared_range(grid, series, known)
    values = np.array([np.interp(grid, nm, values) for nm, values in known])
    _check_coverage(grid, values, source)
    return grid, values


def _refuse_cut_number(series: Spectrum) -> None:
    """A file that ends within "1.2E-05" has a last value that outshines all the others."""
    last, others = series.values[-1], series.values[:-1]
    if not last <= _SPIKE * abs(others[-1]) and last > _SPIKE * np.fmax.reduce(np.abs(others)) > 0:
        raise InputError(
            f"{series.place}: the last value ({last:g}) is far above all the others, as if the "
            "file were cut short within a number. Export it again, or remove that value."
        )


def _ascending(series: Spectrum) -> tuple[Floats, Floats]:
    nm, values = series.wavelength, series.values
    if not np.count_nonzero(nm[1:] <= nm[:-1]):
        return nm, values
    if (nm[1:] < nm[:-1]).all():
        return nm[::-1].copy(), values[::-1]
    grid, group = np.unique(nm, return_inverse=True)
    if len(grid) < len(nm):
        twice = grid[np.bincount(group).argmax()]
        warn(f"{series.place}: values at a repeated wavelength ({twice:g} nm) were averaged.")
    counts = np.bincount(group, np.isfinite(values))
    return grid, np.bincount(group, np.nan_to_num(values)) / np.where(counts, counts, np.nan)


def _without_gaps(series: Spectrum, nm: Floats, values: Floats) -> tuple[Floats, Floats]:
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < MIN_POINTS:
        raise InputError(
            f"{series.place} has only {len(known)} value(s). Complete or remove it, or look for a "
            "line with a cell too many."
        )
    starts, ends = nm[known[:-1]], nm[known[1:]]
    widths = np.where(np.diff(known) > 1, np.diff(np.clip(nm[known], *SEEN_NM)), 0)
    if widths[widest := widths.argmax()] > _WIDEST_GAP_NM:
        raise InputError(
            f"{series.place} has no values between {starts[widest]:g} and {ends[widest]:g} nm, "
            "which is too far to interpolate. Complete or remove it."
        )
    return nm[known], values[known]


def _shared_range(
    grid: Floats, series: list[Spectrum], known: list[tuple[Floats, Floats]]
) -> Floats:
    """The part of `grid` that every spectrum covers, unless that would cost one of them light."""
    low, high = max(nm[0] for nm, _ in known), min(nm[-1] for nm, _ in known)
    shared: Floats = grid[(grid >= low) & (grid <= high)]
    for nm, values in known:
        light = np.abs(values) * ((nm >= SEEN_NM[0]) & (nm <= SEEN_NM[1]))
        lost = light[(nm < low) | (nm > high)].sum()
        if len(shared) < MIN_POINTS or lost > MAX_LOST_SHARE * light.sum():
            at = int(np.argmin([np.ptp(other) for other, _ in known]))
            short = known[at][0]
            raise InputError(
                f"{series[at].place} covers only "
                f"{short[0]:g}-{short[-1]:g} nm, unlike the others. Look for a wavelength out of "
                "order or a file cut short, or save it in a file of its own."
            )
    return shared


def _check_coverage(grid: Floats, values: Floats, source: str) -> None:
    """Warn where light is plainly missing: at a hole in the grid, or beyond its ends."""
    steps = grid[1:] - grid[:-1]
    at = int(steps.argmax())
    hole = steps[at] > MAX_STEP_NM and grid[at] < SEEN_NM[1] and grid[at + 1] > SEEN_NM[0]
    if hole and at not in grid_gaps(grid, values):  # which the screen reports
        warn(
            f"{source} has no wavelengths between {grid[at]:g} and {grid[at + 1]:g} nm.",
            Gravity.UNDERMINES,
        )
    for end in (0, -1):
        inside = _CUT_OFF_NM[0] < grid[end] < _CUT_OFF_NM[1]
        if inside and (values[:, end] > _CUT_OFF_LEVEL * values.max(axis=1)).any():
            warn(
                f"{source} stops at {grid[end]:g} nm, where there is still light, so its color "
                "and flux are incomplete. Check whether the file is cut short.",
                Gravity.UNDERMINES,
            )
