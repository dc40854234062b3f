"""What an engine is asked and what it answers, and the compiled engine.

Amplitudes here are those of the scaled spectra, whose maximum is 1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spdshift.color.observer import uv_from_xyz
from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.peaks.screening import Singles, Spectra
from spdshift_kernels.fitting import Jobs, Stopping, fit_peaks

# A start near the answer needs no damping. Steps then end well within the standard error.
FROM_NEARBY = Stopping(tolerance=2e-4, steps=300, first_damping=1e-6)


class Carried(NamedTuple):
    """Job j fits its spectrum less `gains[j] · residuals[rows[j]]`."""

    residuals: Singles
    rows: Ints
    gains: Floats


class Task(NamedTuple):
    """Fit the spectra in `rows` from `starts` (row, peak, 4).

    `stiffness` weighs the squared change of log amplitude, center and log widths from the start.
    """

    shape: str
    rows: Ints
    starts: Floats
    stiffness: Floats | None = None
    carried: Carried | None = None
    stopping: Stopping = FROM_NEARBY
    keep_residuals: bool = True


class Fits(NamedTuple):
    """Fits with one shape and count. Every field runs along the fitted spectra."""

    rows: Ints
    parameters: Floats
    misfit: Floats  # sum of squared residuals
    spread: Floats  # sum of squares about the spectrum's mean
    xyz: Floats  # (row, 2, 3): of the spectrum and of the fit
    converged: Bools
    residuals: Singles  # has no columns unless kept

    @property
    def unexplained(self) -> Floats:
        """1 − R²."""
        return self.misfit / np.maximum(self.spread, np.finfo(np.float32).tiny)

    @property
    def color_error(self) -> Floats:
        """Distance in u'v' between fit and spectrum; NaN without visible light."""
        uv = uv_from_xyz(self.xyz)
        return np.asarray(np.hypot(*(uv[:, 0] - uv[:, 1]).T))

    def take(self, which: Ints | Bools) -> Fits:
        return Fits._make(field[which] for field in self)

    def put(self, where: Ints, others: Fits) -> None:
        for field, other in zip(self, others, strict=True):
            np.asarray(field)[where] = other


class Found(NamedTuple):
    shape: str
    fits: Fits


Engine = Callable[[Spectra, Task], Fits]


def fit_compiled(spectra: Spectra, task: Task) -> Fits:
    """The Numba engine."""
    count = task.rows.size
    carried = task.carried or Carried(spectra.scaled, task.rows, np.zeros(count))
    stiffness = np.zeros(task.starts.shape) if task.stiffness is None else task.stiffness
    bounds = spectra.grid.bounds[task.shape]
    arrays = (spectra.spans, task.rows, *carried, task.starts, stiffness, *bounds)
    jobs = Jobs(spectra.scaled, *(np.ascontiguousarray(array) for array in arrays))  # type: ignore[arg-type]
    out = fit_peaks(
        task.shape == "gaussian",
        spectra.grid.padded,
        jobs,
        task.stopping,
        residuals=task.keep_residuals,
    )
    return Fits(
        task.rows.copy(),
        out.parameters,
        out.squares[:, 0],
        out.squares[:, 1],
        out.xyz,
        out.converged.astype(bool),
        out.residuals if task.keep_residuals else np.empty((count, 0), np.float32),
    )
