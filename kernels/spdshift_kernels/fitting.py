"""Least-squares fits of sums of peaks to many spectra. Each fit depends on its own inputs alone.

Parameters are amplitude, center, left width and right width along the last axis. Spectra are
single precision, scaled to a maximum near 1, and padded with zeros to the grid's length.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spdshift_kernels._compile import Kernel, compiled
from spdshift_kernels._marquardt import State, Stopping, bounded, empty_state, minimize
from spdshift_kernels._normal import Linearization, empty_linearization
from spdshift_kernels._vector import (
    SINGLES,
    Doubles,
    Indices,
    Singles,
    aligned,
    load,
    padded,
    store,
    totals,
    zeros,
)

__all__ = ["Jobs", "Outcome", "PaddedGrid", "Stopping", "fit_peaks", "padded_grid"]

_FAR_AWAY = 1e9  # a wavelength at which every peak has died out


class PaddedGrid(NamedTuple):
    wavelength: Singles  # less `origin`, which keeps more of its digits
    weights: Singles  # (4, wavelength): those of X, Y and Z, and 1 on every real sample
    origin: float


class Jobs(NamedTuple):
    """Fit `spectra[rows[j]] − gains[j] · offsets[offset_rows[j]]` from `starts[j]`, for every j.

    `stiffness[j]`, `low` and `high` are on log amplitude, center and log widths: the first weighs
    the squared distance from the start, and the others bound every peak.
    """

    spectra: Singles
    rows: Indices
    offsets: Singles
    offset_rows: Indices
    gains: Doubles
    starts: Doubles  # (job, peak, 4)
    stiffness: Doubles  # (job, peak, 4)
    low: Doubles
    high: Doubles


class Outcome(NamedTuple):
    """The fits, judged against the spectra themselves, without the offsets."""

    parameters: Doubles
    squares: Doubles  # (job, 2): of the residual, and of the spectrum about its mean
    xyz: Doubles  # (job, 2, 3): of the spectrum, and of the fit
    converged: Indices
    evaluations: Indices
    residuals: Singles  # (job, wavelength), with no rows unless asked for


def padded_grid(wavelength: Doubles, xyz_weights: Doubles) -> PaddedGrid:
    """An ascending grid and its tristimulus weights (wavelength, 3), laid out for the kernel."""
    count, origin = wavelength.size, float(round(wavelength[wavelength.size // 2]))
    rows = aligned((5, padded(count, SINGLES)), np.float32)
    rows[0], rows[1:] = _FAR_AWAY, 0.0
    rows[0, :count], rows[1:4, :count], rows[4, :count] = wavelength - origin, xyz_weights.T, 1.0
    return PaddedGrid(rows[0], rows[1:], origin)


def fit_peaks(
    is_gaussian: bool, grid: PaddedGrid, jobs: Jobs, stopping: Stopping, *, residuals: bool
) -> Outcome:
    """Run the jobs on the calling thread, without the GIL."""
    count, peaks, _ = jobs.starts.shape
    samples = grid.wavelength.size
    outcome = Outcome(
        np.empty((count, peaks, 4)),
        np.empty((count, 2)),
        np.empty((count, 2, 3)),
        np.empty(count, np.intp),
        np.empty(count, np.intp),
        np.empty((count if residuals else 0, samples), np.float32),
    )
    model, state = empty_linearization(peaks, samples), empty_state(peaks)
    fit_kernel(is_gaussian, grid, jobs, stopping, model, state, outcome)
    return outcome


@compiled
def _begin(grid: PaddedGrid, jobs: Jobs, job: int, target: Singles, state: State) -> None:
    row, offset_row, gain = jobs.rows[job], jobs.offset_rows[job], jobs.gains[job]
    for at in range(0, len(target), SINGLES):
        offset = load(jobs.offsets, (offset_row, at)) * gain
        store(target, at, load(jobs.spectra, (row, at)) - offset)
    for i in range(len(state.trial)):
        peak, kind = i >> 2, i & 3
        start, shift = jobs.starts[job, peak, kind], grid.origin if kind == 1 else 0.0
        start = bounded(start if kind == 1 else math.log(start), jobs.low[kind], jobs.high[kind])
        state.trial[i] = state.prior[i] = start - shift
        state.low[i], state.high[i] = jobs.low[kind] - shift, jobs.high[kind] - shift
        state.stiffness[i] = jobs.stiffness[job, peak, kind]


@compiled
def _judge(grid: PaddedGrid, jobs: Jobs, job: int, model: Linearization, out: Outcome) -> None:
    row, weights = jobs.rows[job], grid.weights
    x = y = z = area = fit_x = fit_y = fit_z = count = misfit = spread = zeros(weights)
    for at in range(0, len(model.target), SINGLES):
        seen = load(jobs.spectra, (row, at))
        fit = load(model.target, at) - load(model.residual, at)
        x_bar, y_bar, z_bar = load(weights, (0, at)), load(weights, (1, at)), load(weights, (2, at))
        x, y, z, area = x + seen * x_bar, y + seen * y_bar, z + seen * z_bar, area + seen
        fit_x, fit_y, fit_z = fit_x + fit * x_bar, fit_y + fit * y_bar, fit_z + fit * z_bar
        count += load(weights, (3, at))
        misfit += (seen - fit) * (seen - fit)
        if len(out.residuals):
            store(out.residuals, (job, at), seen - fit)
    xyz = out.xyz
    xyz[job, 0, 0], xyz[job, 0, 1], xyz[job, 0, 2], total = totals((x, y, z, area))
    xyz[job, 1, 0], xyz[job, 1, 1], xyz[job, 1, 2], samples = totals((fit_x, fit_y, fit_z, count))
    for at in range(0, len(model.target), SINGLES):
        centered = load(jobs.spectra, (row, at)) - load(weights, (3, at)) * (total / samples)
        spread += centered * centered
    out.squares[job, 0], out.squares[job, 1] = totals((misfit, spread))


@Kernel
def fit_kernel(
    is_gaussian: bool,
    grid: PaddedGrid,
    jobs: Jobs,
    stopping: Stopping,
    model: Linearization,
    state: State,
    out: Outcome,
) -> None:
    for job in range(len(jobs.rows)):
        _begin(grid, jobs, job, model.target, state)
        converged, evaluations = minimize(is_gaussian, grid.wavelength, model, state, stopping)
        out.converged[job], out.evaluations[job] = converged, evaluations
        for i in range(len(state.unknowns)):
            value = state.unknowns[i]
            value = value + grid.origin if i & 3 == 1 else math.exp(value)
            out.parameters[job, i >> 2, i & 3] = value
        _judge(grid, jobs, job, model, out)
