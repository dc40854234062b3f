"""Choose shape and count: the fewest peaks that meet the goals for both R² and u'v'.

Where the goals are out of reach, the choice stops at the last peak that did more than follow noise.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spdshift.color.observer import uv_from_xyz
from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.peaks.fitting import Fits, Found
from spdshift.peaks.screening import Spectra

UNEXPLAINED_GOAL = 0.002  # 1 − R², beyond what noise explains
COLOR_GOAL = 0.0003  # Δu'v'

_PATIENCE = 3  # peaks tried in vain before a fit that misses its goals is kept
_USEFUL_GAIN = 0.8  # a larger model must shrink the shortfall by this factor
_DECISIVE_GAIN = 10.0  # or, once the goals are met, divide the misfit by this
_INDEPENDENT_SAMPLES = 150  # credited to a residual that is not white noise
_EXACT = 1e-9  # 1 − R² of a fit that nothing improves on
_FAINTEST_VISIBLE = 1e-3  # X + Y + Z over the area, below which color says nothing of the fit


class _Scores(NamedTuple):
    """How good fits are. Every field runs along the spectra."""

    peaks: Floats
    unexplained: Floats  # 1 − R²
    excess: Floats  # the part of it that is not noise
    samples: Floats  # roughly, how many of the residuals are independent
    color: Floats  # u'v' error over its goal, or over what noise is likely to cause
    sure_color: Floats  # the same, over the most that noise can cause

    @property
    def shortfall(self) -> Floats:
        """At most 1 where both goals are met."""
        return np.maximum(self.excess / UNEXPLAINED_GOAL, self.color)


class Choice:
    """The best model so far for each of the spectra in `rows`, as ever larger ones are offered."""

    def __init__(self, spectra: Spectra, rows: Ints) -> None:
        self._spectra = spectra
        self._noise = np.zeros(len(spectra.scale))
        self._noise[rows] = spectra.noise(rows)
        self._offered: list[Found] = []
        self._best = np.full(self._noise.size, -1)  # an index into `_offered`
        self._scores = np.empty((len(_Scores._fields), self._noise.size))

    def consider(self, level: list[Found]) -> Bools:
        """Weigh fits to the same rows with one count. Returns which rows might want more peaks."""
        rows = level[0].fits.rows
        scores = [_score(self._spectra, fits, self._noise[rows]) for _, fits in level]
        winner = np.argmin([_rank(one) for one in scores], axis=0)
        new = np.array(scores)[winner, :, np.arange(rows.size)].T
        accept = np.ones(rows.size, bool)
        if self._offered:
            accept = _is_worth_it(_Scores(*self._scores[:, rows]), _Scores(*new))
        self._scores[:, rows[accept]] = new[:, accept]
        self._best[rows[accept]] = len(self._offered) + winner[accept]
        for shape, fits in level:
            no_residuals = np.empty((rows.size, 0), np.float32)  # they would fill the memory
            self._offered.append(Found(shape, fits._replace(residuals=no_residuals)))
        return ~_is_settled(_Scores(*self._scores[:, rows]), level[0].fits.parameters.shape[1])

    def chosen(self) -> Iterator[Found]:
        for index, (shape, fits) in enumerate(self._offered):
            if (best := self._best[fits.rows] == index).any():
                yield Found(shape, fits.take(best))


def is_visible(spectra: Spectra, fits: Fits, least: float) -> Bools:
    """Whether X + Y + Z is more than `least` times the area under the spectrum."""
    step = np.ptp(spectra.grid.wavelength) / spectra.grid.wavelength.size
    return np.asarray(fits.xyz[:, 0].sum(axis=1) > least * step * np.abs(spectra.area[fits.rows]))


def color_noise(spectra: Spectra, fits: Fits, noise: Floats) -> Floats:
    """The u'v' error that white noise of this size causes; infinite without visible light."""
    xyz, weights = fits.xyz[:, 0], spectra.grid.xyz_weights
    mix = np.array([1.0, 15.0, 3.0])
    slopes = np.array([[4.0, 0, 0], [0, 9.0, 0]]) - uv_from_xyz(xyz)[..., None] * mix
    overlap = np.einsum("wi,wj->ij", weights, weights)
    terms = slopes[..., None] * slopes[..., None, :] * overlap
    variance = terms.reshape(len(xyz), -1).sum(axis=1)
    visible = is_visible(spectra, fits, _FAINTEST_VISIBLE)
    with np.errstate(all="ignore"):
        error = noise * np.sqrt(variance) / (xyz * mix).sum(axis=1)
    return np.where(visible & np.isfinite(error), error, np.inf)


def _score(spectra: Spectra, fits: Fits, noise: Floats) -> _Scores:
    samples, unexplained = spectra.samples(fits.rows), fits.unexplained + _EXACT
    noise_share = np.minimum(samples * noise**2 / (fits.misfit + np.finfo(float).tiny), 1.0)
    color_error, scatter = np.nan_to_num(fits.color_error), color_noise(spectra, fits, noise)
    return _Scores(
        peaks=np.full(noise.size, float(fits.parameters.shape[1])),
        unexplained=unexplained,
        # The noise level is itself uncertain, so some of the misfit always counts.
        excess=unexplained * np.maximum(1 - noise_share, 0.1),
        samples=np.maximum(samples * noise_share**2, np.minimum(samples, _INDEPENDENT_SAMPLES)),
        color=color_error / np.maximum(COLOR_GOAL, scatter),
        sure_color=color_error / np.maximum(COLOR_GOAL, 3 * scatter),
    )


def _rank(scores: _Scores) -> Floats:
    """Lowest for the better of fits with one count: the goals first, and then the misfit."""
    shortfall = np.maximum(scores.excess / UNEXPLAINED_GOAL, scores.sure_color)
    return np.asarray(scores.unexplained * np.maximum(shortfall, 1.0) ** 2)


def _is_worth_it(old: _Scores, new: _Scores) -> Bools:
    """Whether the larger model `new` is to replace `old`."""
    more = new.peaks - old.peaks
    evidence = new.samples * np.log(old.unexplained / new.unexplained)
    needed = 4 * more * np.log(new.samples)  # Schwarz's criterion
    real = evidence > needed
    closer = new.shortfall < np.maximum(_USEFUL_GAIN**more * old.shortfall, 1.0)
    # Beside a laser line, a phosphor band decides the color but hardly shows in the misfit.
    truer = (old.sure_color > 1) & (new.color < old.color / 2) & (evidence > needed / 2)
    decisive = real & (new.excess * _DECISIVE_GAIN < old.excess) & (new.sure_color <= 1)
    # A color goal that is out of reach, as on a stray baseline, must not hold back R².
    fuller = real & (old.excess > UNEXPLAINED_GOAL) & (new.excess < _USEFUL_GAIN * old.excess)
    return np.where(old.shortfall <= 1, decisive, fuller | closer & (real | truer))


def _is_settled(best: _Scores, count: int) -> Bools:
    patience = np.where(best.shortfall <= 1, 1, _PATIENCE)
    only_noise = (best.excess < 0.15 * best.unexplained) & (best.shortfall <= 1)
    return np.asarray(only_noise | (count - best.peaks >= patience))
