"""Peaks with known parameters, in double precision: their sum, and each one's top and width.

Parameters are amplitude, center, left width and right width along the last axis.
"""

from __future__ import annotations

import math

import numpy as np

from spdshift_kernels._compile import Kernel, compiled
from spdshift_kernels._shapes import asym2sig, gaussian
from spdshift_kernels._vector import DOUBLES, Doubles, aligned, load, padded, store, zeros

_DEPTH = 200.0
_HALF_WIDTH = math.sqrt(2 * math.log(2))  # of a Gaussian at half height, in standard deviations
_NEWTON_STEPS = 60
_NEWTON_TOLERANCE = 1e-5  # on the last step; the error that remains is about its square


def sum_peaks(is_gaussian: bool, parameters: Doubles, wavelength: Doubles, out: Doubles) -> None:
    """Write the sums of peaks (spectrum, peak, 4) to the C-contiguous `out` (spectrum, wavelength).

    A peak whose amplitude is NaN or zero adds nothing.
    """
    grid, row = aligned((2, padded(wavelength.size, DOUBLES)), np.float64)
    grid[: wavelength.size], grid[wavelength.size :] = wavelength, 0.0
    _sum_peaks(is_gaussian, np.require(parameters, np.float64, ["C", "W"]), grid, row, out)


def outlines(is_gaussian: bool, parameters: Doubles) -> Doubles:
    """Height, wavelength of the maximum and full width at half maximum: (..., 4) to (..., 3)."""
    flat = np.require(parameters, np.float64, ["C", "W"]).reshape(-1, 4)
    out = np.empty((len(flat), 3))
    if is_gaussian:
        out[:, :2], out[:, 2] = flat[:, :2], _HALF_WIDTH * (flat[:, 2] + flat[:, 3])
    else:
        _asym2sig_outlines(flat, out)
    return out.reshape(*parameters.shape[:-1], 3)


@Kernel
def _sum_peaks(
    is_gaussian: bool, parameters: Doubles, grid: Doubles, row: Doubles, out: Doubles
) -> None:
    for spectrum in range(len(parameters)):
        for at in range(0, len(grid), DOUBLES):
            store(row, at, zeros(row))
        for peak in range(parameters.shape[1]):
            amplitude, center = parameters[spectrum, peak, 0], parameters[spectrum, peak, 1]
            if amplitude == 0 or math.isnan(amplitude):
                continue
            left, right = 1 / parameters[spectrum, peak, 2], 1 / parameters[spectrum, peak, 3]
            for at in range(0, len(grid), DOUBLES):
                d = load(grid, at) - center
                if is_gaussian:
                    value = gaussian(d, left, right, _DEPTH)[0]
                else:
                    value = asym2sig(d, left, right, _DEPTH)[0]
                store(row, at, load(row, at) + value * amplitude)
        for at in range(out.shape[1]):
            out[spectrum, at] = row[at]


@compiled
def _top(steep: float, gentle: float) -> tuple[float, float]:
    """Place d ≥ 0 of an asym2sig's maximum, toward its gentle side, and amplitude over height."""
    # At the top, steep · (1 + exp(−gentle · d)) = gentle · (1 + exp(steep · d)).
    d = math.log(steep / gentle) / steep
    for _ in range(_NEWTON_STEPS):
        rise, fall = math.exp(steep * d), math.exp(-gentle * d)
        step = (steep * (1 + fall) - gentle * (1 + rise)) / (steep * gentle * (fall + rise))
        d += step
        if not abs(step * steep) > _NEWTON_TOLERANCE:
            break
    return d, (1 + math.exp(-steep * d)) * (1 + math.exp(gentle * d))


@compiled
def _reach(near: float, far: float, level: float) -> float:
    """The outer d at which (1 + exp(near · d)) · (1 + exp(−far · d)) has risen to `level`."""
    # That product is convex and this start lies outside, so Newton's steps cannot overshoot.
    d = math.log(level - 1) / near
    for _ in range(_NEWTON_STEPS):
        outer, inner = math.exp(near * d), math.exp(-far * d)
        slope = near * outer * (1 + inner) - far * inner * (1 + outer)
        step = ((1 + outer) * (1 + inner) - level) / slope
        d -= step
        if not abs(step * near) > _NEWTON_TOLERANCE:
            break
    return d


@Kernel
def _asym2sig_outlines(parameters: Doubles, out: Doubles) -> None:
    for peak in range(len(parameters)):
        left, right = 1 / parameters[peak, 2], 1 / parameters[peak, 3]
        d, divisor = _top(left, right) if left > right else _top(right, left)
        out[peak, 0] = parameters[peak, 0] / divisor
        out[peak, 1] = parameters[peak, 1] + (d if left > right else -d)
        out[peak, 2] = _reach(left, right, 2 * divisor) + _reach(right, left, 2 * divisor)
