"""Trends of the peaks' parameters, and the color of the spectra that they rebuild.

Every trend is C0·exp(C1·τ), for time or a learned course τ. With errors that are proportional to
the parameter, least squares on its logarithm is the maximum-likelihood fit.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spdshift.color.observer import tristimulus_weights, uv_from_xyz
from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.peaks.reconstruction import SHAPES, peak_sum

# Far beyond any aging, but keeps a noisy trend of a faint peak from swallowing the spectrum.
_MOST_CHANGE = np.array([4.0, 0.1, 1.0, 1.0])
_PROBE = np.array([0.02, 0.0002, 0.02, 0.02])
_SAMPLES_AT_ONCE = 1 << 17


@dataclass(frozen=True)
class PeakHistory:
    """A condition's peaks, for spectra scaled to Y = 1: brightness has a forecast of its own.

    A `change` (unit, ..., peak, 4) is the logarithm of each parameter over its `start`.
    """

    shapes: NDArray[np.str_]  # (unit,)
    families: Ints  # (unit,): units with the same number share their peaks
    wavelength: Floats
    start: Floats  # (unit, peak, 4) at the baseline reading
    start_xyz: Floats  # (unit, 3) of the measured baseline spectrum, to which all is anchored
    changes: Floats  # (unit, hours, peak, 4); 0 where not `fitted`
    fitted: Bools  # (unit, hours)

    def subset(self, units: Ints, times: Ints) -> PeakHistory:
        cells = np.ix_(units, times)
        return replace(
            self,
            shapes=self.shapes[units],
            families=self.families[units],
            start=self.start[units],
            start_xyz=self.start_xyz[units],
            changes=self.changes[cells],
            fitted=self.fitted[cells],
        )

    def parameters(self, change: Floats) -> Floats:
        return np.asarray(self.start[:, None] * np.exp(change))

    def integrals(self, change: Floats, weights: Floats) -> Floats:
        """(unit, step, weight): the peaks after each `change`, integrated against `weights`."""
        parameters = self.parameters(change)
        result = np.zeros((*change.shape[:2], weights.shape[1]))
        size = max(1, _SAMPLES_AT_ONCE // (change.shape[1] * self.wavelength.size))
        for shape in SHAPES:
            units = np.flatnonzero(self.shapes == shape)
            for first in range(0, units.size, size):
                part = units[first : first + size]
                result[part] = peak_sum(shape, parameters[part], self.wavelength) @ weights
        return result

    def xyz(self, change: Floats) -> Floats:
        """(unit, step, 3) of the rebuilt spectra, which carry the baseline fit's residual."""
        steps = np.concatenate([np.zeros_like(change[:, :1]), change], axis=1)
        peaks = self.integrals(steps, tristimulus_weights(self.wavelength))
        return np.asarray(self.start_xyz[:, None] + peaks[:, 1:] - peaks[:, :1])

    def shift(self, change: Floats) -> Floats:
        """(unit, step, 2): Δu', Δv' of the rebuilt spectra."""
        return uv_from_xyz(self.xyz(change)) - uv_from_xyz(self.start_xyz)[:, None]

    @cached_property
    def sensitivity(self) -> Floats:
        """(unit, peak, 4, 2): shift per unit of change, at the baseline."""
        units, peaks, _ = self.start.shape
        probes = np.eye(4 * peaks).reshape(-1, peaks, 4) * _PROBE
        both = np.broadcast_to(np.concatenate([probes, -probes]), (units, 8 * peaks, peaks, 4))
        up, down = self.shift(both).reshape(units, 2, peaks, 4, 2).swapaxes(0, 1)
        return np.asarray((up - down) / (2 * _PROBE[:, None]))


def peak_history(
    shapes: NDArray[np.str_],
    families: Ints,
    wavelength: Floats,
    parameters: Floats,
    xyz: Floats,
    baselines: Ints,
) -> PeakHistory:
    """From `parameters` (unit, hours, peak, 4), NaN where not fitted, and measured `xyz`."""
    scaled = parameters.copy()
    scaled[..., 0] /= xyz[..., 1:2]
    fitted = np.asarray(np.isfinite(scaled[..., 0]).any(-1))
    units = np.arange(len(scaled))
    start = scaled[units, np.where(fitted[units, baselines], baselines, fitted.argmax(1))]
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = bounded(np.nan_to_num(np.log(scaled / start[:, None])))
    start_xyz = xyz[units, baselines] / xyz[units, baselines, 1:2]
    return PeakHistory(shapes, families, wavelength, start, start_xyz, changes, fitted)


def bounded(change: Floats) -> Floats:
    return np.asarray(np.clip(change, -_MOST_CHANGE, _MOST_CHANGE))


def unit_slopes(values: Floats, read: Bools, course: Floats) -> Floats:
    """Least-squares slope against `course` (hours,) of each unit's `values` (unit, hours, ...)."""
    centered = _centered(course[None], read)[:, 0]
    cleaned = np.nan_to_num(values).reshape(*read.shape, -1)
    slopes = (centered[:, None] @ cleaned)[:, 0] / np.maximum((centered**2).sum(1), 1e-300)[:, None]
    return np.asarray(slopes.reshape(len(values), *values.shape[2:]))


def course_trends(peaks: PeakHistory, courses: Floats) -> Floats:
    """C1 (unit, 2, peak, 4) for the main course and the burn-in in `courses` (2, hours).

    Like units are fitted together, since one alone leaves overlapping peaks poorly determined.
    Each then departs from them along the main course.
    """
    centered = _centered(courses, peaks.fitted)
    changes = peaks.changes.reshape(*peaks.fitted.shape, -1)
    gram, projection = centered @ centered.swapaxes(1, 2), centered @ changes
    trends = np.zeros_like(projection)
    for family in np.unique(peaks.families):
        like = peaks.families == family
        shared = np.linalg.solve(gram[like].sum(0) + 1e-3 * np.eye(2), projection[like].sum(0))
        trends[like] = shared
        left = (projection[like] - gram[like] @ shared)[:, 0]
        trends[like, 0] += left / (gram[like, :1, 0] + 1e-2)
    return trends.reshape(len(trends), 2, -1, 4)


def _centered(courses: Floats, read: Bools) -> Floats:
    """(unit, course, hours): each course less its mean over the unit's readings, 0 elsewhere."""
    mean = read @ courses.T / np.maximum(read.sum(1, keepdims=True), 1)
    return np.asarray((courses - mean[..., None]) * read[:, None])
