"""Least-squares fits of sums of peaks to many spectra. Each fit depends on its own inputs alone.

Parameters are amplitude, center, left width and right width along the last axis. Spectra are
single precision, scaled to a maximum near 1, and zero outside the span that is fitted.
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
    weights: Singles  # (3, wavelength): those of X, Y and Z
    origin: float


class _Span(NamedTuple):
    """The grid as one job sees it: the samples that it leaves out lie far away."""

    wavelength: Singles
    used: Singles  # 1 or 0
    ends: Indices


class Jobs(NamedTuple):
    """Fit `spectra[rows[j]] − gains[j] · offsets[offset_rows[j]]` from `starts[j]`, for every j.

    `stiffness[j]`, `low` and `high` are on log amplitude, center and log widths: the first weighs
    the squared distance from the start, and the others bound every peak.
    """

    spectra: Singles
    spans: Indices  # (spectrum, 2): the first sample to fit, and the one after the last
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
    rows = aligned((4, padded(count, SINGLES)), np.float32)
    rows[0], rows[1:] = _FAR_AWAY, 0.0
    rows[0, :count], rows[1:, :count] = wavelength - origin, xyz_weights.T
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
    wavelength, used = aligned((2, samples), np.float32)
    span = _Span(wavelength, used, np.zeros(2, np.intp))
    fit_kernel(is_gaussian, grid, jobs, stopping, span, model, state, outcome)
    return outcome


@compiled
def _narrow(grid: PaddedGrid, start: int, stop: int, span: _Span) -> None:
    if start == span.ends[0] and stop == span.ends[1]:
        return
    span.ends[0], span.ends[1] = start, stop
    for at in range(len(span.used)):
        outside = -_FAR_AWAY if at < start else _FAR_AWAY
        span.wavelength[at] = grid.wavelength[at] if start <= at < stop else outside
        span.used[at] = 1.0 if start <= at < stop else 0.0


@compiled
def _center_limits(grid: PaddedGrid, jobs: Jobs, row: int) -> tuple[float, float]:
    """A center stays out of the samples that are left out, where nothing would hold its peak."""
    start, stop = jobs.spans[row, 0], jobs.spans[row, 1]
    cut = stop < len(grid.wavelength) and grid.wavelength[stop] < _FAR_AWAY
    return (
        grid.wavelength[start] + grid.origin if start else jobs.low[1],
        grid.wavelength[stop - 1] + grid.origin if cut else jobs.high[1],
    )


@compiled
def _begin(
    grid: PaddedGrid, jobs: Jobs, job: int, used: Singles, target: Singles, state: State
) -> None:
    row, offset_row, gain = jobs.rows[job], jobs.offset_rows[job], jobs.gains[job]
    for at in range(0, len(target), SINGLES):
        offset = load(jobs.offsets, (offset_row, at)) * gain * load(used, at)
        store(target, at, load(jobs.spectra, (row, at)) - offset)
    bluest, reddest = _center_limits(grid, jobs, row)
    for i in range(len(state.trial)):
        peak, kind = i >> 2, i & 3
        start, shift = jobs.starts[job, peak, kind], grid.origin if kind == 1 else 0.0
        low, high = jobs.low[kind], jobs.high[kind]
        start = bounded(start if kind == 1 else math.log(start), low, high)
        if kind == 1:  # a peak that starts out there is not dragged in
            low, high = bounded(start, low, bluest), bounded(start, reddest, high)
        state.trial[i] = state.prior[i] = start - shift
        state.low[i], state.high[i] = low - shift, high - shift
        state.stiffness[i] = jobs.stiffness[job, peak, kind]


@compiled
def _judge(
    grid: PaddedGrid, jobs: Jobs, job: int, used: Singles, model: Linearization, out: Outcome
) -> None:
    row, weights = jobs.rows[job], grid.weights
    x = y = z = area = fit_x = fit_y = fit_z = count = misfit = spread = zeros(weights)
    for at in range(0, len(model.target), SINGLES):
        seen = load(jobs.spectra, (row, at))
        fit = load(model.target, at) - load(model.residual, at)
        x_bar, y_bar, z_bar = load(weights, (0, at)), load(weights, (1, at)), load(weights, (2, at))
        x, y, z, area = x + seen * x_bar, y + seen * y_bar, z + seen * z_bar, area + seen
        fit_x, fit_y, fit_z = fit_x + fit * x_bar, fit_y + fit * y_bar, fit_z + fit * z_bar
        count += load(used, at)
        misfit += (seen - fit) * (seen - fit)
        if len(out.residuals):
            store(out.residuals, (job, at), seen - fit)
    xyz = out.xyz
    xyz[job, 0, 0], xyz[job, 0, 1], xyz[job, 0, 2], total = totals((x, y, z, area))
    xyz[job, 1, 0], xyz[job, 1, 1], xyz[job, 1, 2], samples = totals((fit_x, fit_y, fit_z, count))
    for at in range(0, len(model.target), SINGLES):
        centered = load(jobs.spectra, (row, at)) - load(used, at) * (total / samples)
        spread += centered * centered
    out.squares[job, 0], out.squares[job, 1] = totals((misfit, spread))


@Kernel
def fit_kernel(
    is_gaussian: bool,
    grid: PaddedGrid,
    jobs: Jobs,
    stopping: Stopping,
    span: _Span,
    model: Linearization,
    state: State,
    out: Outcome,
) -> None:
    for job in range(len(jobs.rows)):
        _narrow(grid, jobs.spans[jobs.rows[job], 0], jobs.spans[jobs.rows[job], 1], span)
        _begin(grid, jobs, job, span.used, model.target, state)
        converged, evaluations = minimize(is_gaussian, span.wavelength, model, state, stopping)
        out.converged[job], out.evaluations[job] = converged, evaluations
        for i in range(len(state.unknowns)):
            value = state.unknowns[i]
            value = value + grid.origin if i & 3 == 1 else math.exp(value)
            out.parameters[job, i >> 2, i & 3] = value
        _judge(grid, jobs, job, span.used, model, out)
