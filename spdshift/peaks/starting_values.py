"""Starting values for fits, made from earlier fits."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.peaks.fitting import Fits
from spdshift.peaks.reconstruction import peak_sum
from spdshift.peaks.screening import (
    AMPLITUDE_PER_HEIGHT,
    WIDTH_PER_HALF_WIDTH,
    Grid,
    Singles,
    Spectra,
)
from spdshift_kernels.curves import outlines

_FAINTEST = 1e-4  # height of a new peak where the residual offers none
_WIDEST_LINE_NM = 8.0  # full width at half maximum
_FARTHEST_LINE_NM = 10.0


def bumps(grid: Grid, shape: str, residuals: Singles, count: int) -> Floats:
    """Peaks (row, count, 4) on the residuals' strongest separate bumps, narrow or wide."""
    samples, rows = grid.wavelength.size, np.arange(len(residuals))
    start, stop = grid.windows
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


def upright(parameters: Floats) -> Floats:
    """Starts (row, 3, peak, 4): the peaks as they are, evened out, and cut to their steep side."""
    starts = np.repeat(parameters[:, None], 3, axis=1)
    widths = parameters[..., 2:]
    starts[:, 1, :, 1] += 0.6 * (widths[..., 1] - widths[..., 0])
    starts[:, 1, :, 2:] = widths.mean(axis=-1, keepdims=True)
    starts[:, 2, :, 2:] = 0.85 * widths.min(axis=-1, keepdims=True)
    return starts


def on_their_lines(spectra: Spectra, shape: str, rows: Ints, starts: Floats) -> Floats:
    """`starts`, with narrow lines moved to where the spectra have them.

    A fit cannot find a line that has moved by more than its width: no slope leads there.
    """
    nm = spectra.grid.wavelength
    narrow = starts[..., 2] + starts[..., 3] < _WIDEST_LINE_NM * WIDTH_PER_HALF_WIDTH[shape]
    job, peak = np.nonzero(narrow)
    if job.size == 0:
        return starts
    height, top, _ = outlines(shape == "gaussian", starts[job, peak]).T
    nearest = np.searchsorted(spectra.grid.edges[1:-1], top)
    moved = starts.copy()
    for one in np.unique(job[spectra.scaled[rows[job], nearest] < height / 2]):
        seen, model = spectra.scaled[rows[one], : nm.size], peak_sum(shape, starts[one], nm)
        near = np.abs(nm - starts[one, narrow[one], 1:2]) <= _FARTHEST_LINE_NM
        now, before = (nm[np.where(near, x, -np.inf).argmax(axis=1)] for x in (seen, model))
        moved[one, narrow[one], 1] += now - before
        if ((peak_sum(shape, moved[one], nm) - seen) ** 2).sum() >= ((model - seen) ** 2).sum():
            moved[one] = starts[one]
    return moved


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
