"""Starting values for a fit with one peak more than the last."""

from __future__ import annotations

import numpy as np

from spdshift._arrays import Floats
from spdshift.color._peak_fit import Fits
from spdshift.color._peak_spectra import AMPLITUDE_PER_HEIGHT, WIDTH_PER_HALF_WIDTH, Grid, Singles
from spdshift_kernels.curves import outlines

_FAINTEST = 1e-4  # height of a new peak where the residual offers none


def bumps(grid: Grid, shape: str, residuals: Singles, count: int) -> Floats:
    """Peaks (row, count, 4) on the residuals' strongest separate bumps, narrow or wide."""
    samples, rows = grid.wavelength.size, np.arange(len(residuals))
    # Windows of 1, 2, 4, ... samples, each overlapping the next by three quarters.
    sizes = [1 << power for power in range(max(1, samples.bit_length() - 2))]
    starts = [np.arange(0, samples - size + 1, max(1, size // 4)) for size in sizes]
    start = np.concatenate(starts)
    stop = start + np.repeat(sizes, [len(some) for some in starts])
    running = np.zeros((len(rows), samples + 1), np.float32)
    np.cumsum(residuals[:, :samples], axis=1, out=running[:, 1:])
    sums = running.take(stop, axis=1) - running.take(start, axis=1)
    strength = sums / np.sqrt(stop - start, dtype=np.float32)
    found = np.empty((len(rows), count), np.intp)
    for index in range(count):
        best = found[:, index] = strength.argmax(axis=1)
        if index + 1 < count:
            strength[(start < stop[best, None]) & (stop > start[best, None])] = 0
    height = np.maximum(sums[rows[:, None], found] / (stop - start)[found], _FAINTEST)
    left, right = grid.edges[start[found]], grid.edges[stop[found]]
    width = WIDTH_PER_HALF_WIDTH[shape] * (right - left) / 2
    return np.stack([height * AMPLITUDE_PER_HEIGHT[shape], (left + right) / 2, width, width], -1)


def added(grid: Grid, shape: str, fits: Fits, count: int) -> Floats:
    """Starts (row, count, peak + 1, 4): the fits, each time with a new peak on another bump."""
    kept = np.repeat(fits.parameters[:, None], count, axis=1)
    return np.concatenate([kept, bumps(grid, shape, fits.residuals, count)[:, :, None]], axis=2)


def split(grid: Grid, shape: str, fits: Fits, count: int) -> Floats:
    """Starts (row, ≤ count, peak + 1, 4): one of the peaks that fit worst, cut in two."""
    parameters, rows = fits.parameters, np.arange(len(fits.rows))[:, None]
    half_widths = parameters[..., 2:] / WIDTH_PER_HALF_WIDTH[shape]
    ends = np.searchsorted(grid.wavelength, parameters[..., 1:2] + half_widths * (-1.5, 1.5))
    running = np.zeros((len(rows), fits.residuals.shape[1] + 1), np.float32)
    np.cumsum(fits.residuals**2, axis=1, out=running[:, 1:])
    misfit = running[rows, ends[..., 1]] - running[rows, ends[..., 0]]
    # Of the peaks over one bad stretch, the higher is the likelier cause.
    worst = np.argsort(-misfit * np.sqrt(parameters[..., 0]), axis=1, kind="stable")[:, :count]
    blue, red = parameters[rows, worst], parameters[rows, worst]
    for half, side, direction in ((blue, 2, -1), (red, 3, 1)):
        half[..., 1] += 0.4 * direction * half[..., side] / WIDTH_PER_HALF_WIDTH[shape]
        half[..., 2:] *= 0.8
        half[..., 0] *= 0.65
    starts = np.repeat(parameters[:, None], worst.shape[1], axis=1)
    starts[rows, np.arange(worst.shape[1]), worst] = blue
    return np.concatenate([starts, red[:, :, None]], axis=2)


def converted(parameters: Floats, source: str, shape: str) -> Floats:
    """Peaks of `shape` that resemble the given peaks of shape `source`."""
    height, top, fwhm = np.moveaxis(outlines(source == "gaussian", parameters), -1, 0)
    widths = parameters[..., 2:] / parameters[..., 2:].sum(axis=-1, keepdims=True)
    result = np.empty_like(parameters)
    result[..., 0], result[..., 1] = height * AMPLITUDE_PER_HEIGHT[shape], top
    result[..., 2:] = widths * fwhm[..., None] * WIDTH_PER_HALF_WIDTH[shape]
    reached = outlines(shape == "gaussian", result)
    result[..., 0] *= height / reached[..., 0]
    result[..., 1] += top - reached[..., 1]
    return result
