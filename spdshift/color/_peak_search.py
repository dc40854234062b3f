"""Choose shape and count, and find the peaks, with no starting values.

Peaks are added one at a time, each from several starts, until the fit meets its goals for both R²
and u'v', or until more peaks would only follow the noise.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spdshift._arrays import Bools, Floats, Ints
from spdshift._observer import uv_from_xyz
from spdshift.color import _peak_seeds as seeds
from spdshift.color._peak_fit import Fits, Task, fit_compiled
from spdshift.color._peak_spectra import Spectra
from spdshift_kernels.fitting import Stopping

MOST_PEAKS = 12
UNEXPLAINED_GOAL = 0.002  # 1 − R², beyond what noise explains
COLOR_GOAL = 0.0003  # Δu'v'

_SCOUTING = Stopping(tolerance=3e-3, steps=30, first_damping=1e-2)
_FOLLOWING = Stopping(tolerance=2e-4, steps=60, first_damping=1e-3)
_POLISHING = Stopping(tolerance=1e-5, steps=400, first_damping=1e-4)
_ADDED_STARTS = 2
_SPLIT_STARTS = 2
_PATIENCE = 3  # peaks tried in vain before a fit that misses its goals is kept
_USEFUL_GAIN = 0.8  # a larger model must shrink the shortfall by this factor
_DECISIVE_GAIN = 10.0  # or, once the goals are met, divide the misfit by this
_INDEPENDENT_SAMPLES = 150  # credited to a residual that is not white noise
_EXACT = 1e-9  # 1 − R² of a fit that nothing improves on
_FAINTEST_VISIBLE = 1e-3  # X + Y + Z over the area, below which color says nothing of the fit


class Wanted(NamedTuple):
    """The shapes to choose from, and the count, or None to choose that too."""

    shapes: tuple[str, ...]
    peaks: int | None


class Found(NamedTuple):
    shape: str
    fits: Fits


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


def search(spectra: Spectra, rows: Ints, wanted: Wanted) -> list[Found]:
    """Fit the spectra in `rows`, each on its own. Peaks are ordered by center."""
    if rows.size == 0:
        return []
    most = wanted.peaks or min(MOST_PEAKS, max(1, spectra.grid.wavelength.size // 6))
    noise = np.zeros(len(spectra.scale))
    noise[rows] = spectra.noise(rows)
    best = np.full((len(_Scores._fields), noise.size), np.inf)
    tried: list[Found] = []
    choice = np.full(noise.size, -1)  # an index into `tried`
    level = [_first_peak(spectra, rows, shape) for shape in wanted.shapes]
    for count in range(1, most + 1):
        if count > 1:
            level = _next_level(spectra, level)
        if wanted.peaks and count < most:
            continue
        if wanted.peaks and len(level) == 1:
            return [_polished(spectra, *level[0])]
        scores = np.array([_score(spectra, fits, noise[rows]) for _, fits in level])
        winner = np.argmin([_rank(_Scores(*one)) for one in scores], axis=0)
        new = scores[winner, :, np.arange(rows.size)].T
        accept = choice[rows] < 0
        if not accept.all():
            accept = _is_worth_it(_Scores(*best[:, rows]), _Scores(*new))
        best[:, rows[accept]], choice[rows[accept]] = new[:, accept], len(tried) + winner[accept]
        tried += [
            Found(shape, fits._replace(residuals=fits.residuals[:, :0].copy()))
            for shape, fits in level
        ]
        going = ~_is_settled(_Scores(*best[:, rows]), count)
        if not going.any():
            break
        rows, level = rows[going], [Found(shape, fits.take(going)) for shape, fits in level]
    return [
        _polished(spectra, shape, fits.take(chosen))
        for index, (shape, fits) in enumerate(tried)
        if (chosen := choice[fits.rows] == index).any()
    ]


def color_noise(spectra: Spectra, fits: Fits, noise: Floats) -> Floats:
    """The u'v' error that white noise of this size causes; infinite without visible light."""
    xyz, weights = fits.xyz[:, 0], spectra.grid.xyz_weights
    mix = np.array([1.0, 15.0, 3.0])
    slopes = np.array([[4.0, 0, 0], [0, 9.0, 0]]) - uv_from_xyz(xyz)[..., None] * mix
    overlap = np.einsum("wi,wj->ij", weights, weights)
    variance = (
        (slopes[..., None] * slopes[..., None, :] * overlap).reshape(len(xyz), -1).sum(axis=1)
    )
    step = np.ptp(spectra.grid.wavelength) / len(weights)
    visible = xyz.sum(axis=1) > _FAINTEST_VISIBLE * step * np.abs(spectra.area[fits.rows])
    with np.errstate(all="ignore"):
        error = noise * np.sqrt(variance) / (xyz * mix).sum(axis=1)
    return np.where(visible & np.isfinite(error), error, np.inf)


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


def _score(spectra: Spectra, fits: Fits, noise: Floats) -> _Scores:
    samples, unexplained = spectra.grid.wavelength.size, fits.unexplained + _EXACT
    noise_share = np.minimum(samples * noise**2 / (fits.misfit + np.finfo(float).tiny), 1.0)
    color_error, scatter = np.nan_to_num(fits.color_error), color_noise(spectra, fits, noise)
    return _Scores(
        peaks=np.full(noise.size, float(fits.parameters.shape[1])),
        unexplained=unexplained,
        # The noise level is itself uncertain, so some of the misfit always counts.
        excess=unexplained * np.maximum(1 - noise_share, 0.1),
        samples=np.maximum(samples * noise_share**2, min(samples, _INDEPENDENT_SAMPLES)),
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
