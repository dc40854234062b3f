"""Find peaks with no starting values, by adding one at a time, each from several starts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spdshift.core.arrays import Floats, Ints
from spdshift.peaks import starting_values as seeds
from spdshift.peaks.fitting import Fits, Found, Task, fit_compiled
from spdshift.peaks.model_choice import Choice
from spdshift.peaks.screening import Spectra
from spdshift_kernels.fitting import Stopping

MOST_PEAKS = 12

_SCOUTING = Stopping(tolerance=3e-3, steps=30, first_damping=1e-2)
_FOLLOWING = Stopping(tolerance=2e-4, steps=60, first_damping=1e-3)
_POLISHING = Stopping(tolerance=1e-5, steps=400, first_damping=1e-4)
_ADDED_STARTS = 2
_SPLIT_STARTS = 2
_SAMPLES_PER_PEAK = 6


class Wanted(NamedTuple):
    """The shapes to choose from, and the count, or None to choose that too."""

    shapes: tuple[str, ...]
    peaks: int | None


def search(spectra: Spectra, rows: Ints, wanted: Wanted) -> list[Found]:
    """Fit the spectra in `rows`, each on its own. Peaks are ordered by center."""
    if rows.size == 0:
        return []
    level = [_first_peak(spectra, rows, shape) for shape in wanted.shapes]
    for _ in range(1, wanted.peaks or 1):
        level = _next_level(spectra, level)
    if wanted.peaks and len(level) == 1:
        return [_polished(spectra, *level[0])]
    most = wanted.peaks or min(MOST_PEAKS, spectra.grid.wavelength.size // _SAMPLES_PER_PEAK)
    choice = Choice(spectra, rows)
    while (going := choice.consider(level)).any() and level[0].fits.parameters.shape[1] < most:
        level = _next_level(spectra, [Found(shape, fits.take(going)) for shape, fits in level])
    return [_polished(spectra, shape, fits) for shape, fits in choice.chosen()]


def _first_peak(spectra: Spectra, rows: Ints, shape: str) -> Found:
    starts = seeds.bumps(spectra.grid, shape, spectra.scaled[rows], 1)
    return Found(shape, fit_compiled(spectra, Task(shape, rows, starts, stopping=_SCOUTING)))


def _next_level(spectra: Spectra, level: list[Found]) -> list[Found]:
    """For each shape, the best fit found with one peak more."""
    grown: list[Found] = []
    for shape, fits in level:
        starts = [
            seeds.added(spectra.grid, shape, fits, _ADDED_STARTS),
            seeds.split(spectra.grid, shape, fits, _SPLIT_STARTS),
            *(seeds.converted(other.parameters, name, shape)[:, None] for name, other in grown),
        ]
        scouted = _best_of(spectra, shape, fits.rows, np.hstack(starts), _SCOUTING)
        # Two neighbors can lean on each other the wrong way, in a minimum of their own.
        restarts = seeds.upright(scouted.parameters)
        grown.append(Found(shape, _best_of(spectra, shape, fits.rows, restarts, _FOLLOWING)))
    return grown


def _best_of(spectra: Spectra, shape: str, rows: Ints, starts: Floats, stopping: Stopping) -> Fits:
    """The best fit from each row's starts (row, start, peak, 4)."""
    each = starts.shape[1]
    flat = starts.reshape(-1, *starts.shape[2:])
    fits = fit_compiled(spectra, Task(shape, np.repeat(rows, each), flat, stopping=stopping))
    return fits.take(fits.misfit.reshape(-1, each).argmin(axis=1) + each * np.arange(rows.size))


def _polished(spectra: Spectra, shape: str, fits: Fits) -> Found:
    fits = fit_compiled(spectra, Task(shape, fits.rows, fits.parameters, stopping=_POLISHING))
    # A fit that still creeps along a flat valley has converged by the usual standard.
    if (slow := np.flatnonzero(~fits.converged)).size:
        fits.put(slow, fit_compiled(spectra, Task(shape, fits.rows[slow], fits.parameters[slow])))
    order = np.argsort(fits.parameters[..., 1:2], axis=1, kind="stable")
    return Found(shape, fits._replace(parameters=np.take_along_axis(fits.parameters, order, 1)))
