"""How the color's path bends when a spectrum goes on changing as it has.

Absorption and conversion loss are straight in the logarithm of the spectrum, but u'v' is a ratio of
its integrals. Over the test that hardly shows; at five times the shift it adds a tenth.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from spdshift.color.observer import tristimulus_weights, uv_from_xyz
from spdshift.core.arrays import Floats, Ints
from spdshift.forecast import priors


@dataclass(frozen=True)
class MeanSpectra:
    """A condition's mean spectrum: its first, and the logarithm of its change."""

    tristimulus: Floats  # (wavelength, 3): the first spectrum's parts of X, Y and Z
    changes: Floats  # (hours, wavelength)

    def at(self, times: Ints) -> MeanSpectra:
        return replace(self, changes=self.changes[times])

    def curvature(self, least_change: float) -> Floats:
        """(2, 2): the way that the color has gone, and c: a shift p along it adds c·p²."""
        shifts = self._color(self.changes)
        shifts -= shifts.mean(0)
        way = np.linalg.svd(shifts, full_matrices=False)[2][0]
        if (reach := float(np.ptp(along := shifts @ way))) < least_change:
            return np.array([way, np.zeros(2)])
        change = reach * along @ self.changes / (along @ along)
        back, here, on = self._color(np.outer([-1, 0, 1], change))
        curvature = (back - 2 * here + on) / (2 * reach**2)
        doubt = (np.linalg.norm(curvature) / priors.CREDIBLE_CURVATURE) ** 4
        return np.array([way, curvature / (1 + doubt)])

    def _color(self, changes: Floats) -> Floats:
        return uv_from_xyz(np.exp(changes) @ self.tristimulus)


def mean_spectra(spectra: Floats, wavelength: Floats) -> MeanSpectra:
    """From `spectra` (unit, hours, wavelength), with NaN where a unit was not read."""
    read = np.isfinite(spectra[..., 0])
    first = spectra[np.arange(len(spectra)), read.argmax(1)]
    later, before = spectra.sum(0, where=read[..., None]), read.T @ first
    weights = tristimulus_weights(wavelength)
    floor = priors.DARK_BAND * before[:, weights[:, 1] > 0].max(1, keepdims=True)
    changes = np.log((np.maximum(later, 0) + floor) / (np.maximum(before, 0) + floor))
    return MeanSpectra(first.mean(0)[:, None] * weights, changes)


def bent(paths: Floats, tested: Floats, way: Floats, curvature: Floats) -> Floats:
    """What to add to `paths` (draw, axis, age), which have reached `tested` (draw, axis) by the
    test's end. Up to there, the readings have the bend in them."""
    along, reached = way @ paths, (tested @ way)[:, None]
    most = priors.MOST_BEND / max(float(np.linalg.norm(curvature)), 1e-300)
    beyond = np.clip(along - reached, -most, most) * (np.abs(along) > np.abs(reached))
    return np.asarray(curvature[:, None] * (along * beyond)[:, None])
