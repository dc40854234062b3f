"""Keep each peak's identity from unit to unit and from reading to reading.

Overlapping peaks can trade light with little effect on their sum. So a unit's first fit starts from
its condition's template, and its later fits from its first; and a weak prior holds each fit to its
start in the directions that the spectrum does not decide.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.peaks.fitting import FROM_NEARBY, Carried, Engine, Fits, Found, Task, fit_compiled
from spdshift.peaks.model_choice import COLOR_GOAL, UNEXPLAINED_GOAL, color_noise
from spdshift.peaks.screening import WIDTH_PER_HALF_WIDTH, Flaw, Spectra
from spdshift.peaks.search import Wanted, search
from spdshift.peaks.starting_values import on_their_lines

# The prior: a change of this size costs as much as the misfit of one sample in 400.
# Log amplitude, center in mean widths (5 to 20 nm), log left width, log right width.
_LEEWAY = np.array([0.1, 0.08, 0.04, 0.04])
_PRIOR_SAMPLES = 400
_BETWEEN_UNITS = 3.0  # units differ more than readings do

_FARTHEST_SHIFT_NM = 25.0
_BLURS_NM = (2.0, 8.0)


class Template(NamedTuple):
    """The peaks of a typical unit's first spectrum, and how well they fit it."""

    shape: str
    parameters: Floats
    misfit: float
    unexplained: float
    color_error: float
    series: int  # which unit that is


def first_usable(spectra: Spectra, readings: int) -> Ints:
    """For each series of `readings` rows, its first row that can be fitted, or −1."""
    usable = spectra.flaws.reshape(-1, readings) == Flaw.NONE
    first = usable.argmax(axis=1) + readings * np.arange(len(usable))
    return np.where(usable.any(axis=1), first, -1)


def choose_templates(
    spectra: Spectra, series: Ints, groups: Ints, wanted: Wanted
) -> dict[int, list[Template]]:
    """For each group of first spectra, one template for every product found in it."""
    templates: dict[int, list[Template]] = {int(group): [] for group in np.unique(groups)}
    left = spectra.flaws == Flaw.NONE
    while left.any():
        members = [np.flatnonzero(left & (groups == group)) for group in np.unique(groups[left])]
        typical = np.array([_most_typical(spectra, rows) for rows in members])
        left[typical] = False
        for shape, fits in search(spectra, typical, wanted):
            quality = np.column_stack([fits.misfit, fits.unexplained, fits.color_error])
            for row, parameters, figures in zip(fits.rows, fits.parameters, quality, strict=True):
                template = Template(shape, parameters, *figures, series[row])  # type: ignore[call-arg]
                templates[groups[row]].append(template)
                others = np.flatnonzero(left & (groups == groups[row]))
                left[_adopt(spectra, others, template).rows] = False
    return templates


def first_fits(
    spectra: Spectra, rows: Ints, templates: Sequence[Template]
) -> Iterator[tuple[Template, Fits]]:
    """Fit first spectra from the earliest template that suits them. Some may suit none."""
    for template in templates:
        fits = _adopt(spectra, rows, template)
        if fits.rows.size:
            yield template, fits
            rows = np.setdiff1d(rows, fits.rows, assume_unique=True)


def refit(spectra: Spectra, first: Found, engine: Engine, *, tied: bool) -> Found:
    """The same fits by another engine. With `tied`, the peaks keep the identity they have."""
    shape, fits = first
    stiffness = _stiffness(fits.parameters, fits.misfit) / _BETWEEN_UNITS**2 if tied else None
    return Found(shape, engine(spectra, Task(shape, fits.rows, fits.parameters, stiffness)))


def later_fits(spectra: Spectra, first: Found, readings: int, engine: Engine) -> tuple[Found, Ints]:
    """Fit every usable reading that follows the first fits, and say which one each follows.

    The first fit's residual is carried along, scaled to the reading. An unchanged spectrum then
    gives unchanged peaks, however far that first fit was from its optimum.
    """
    shape, fits = first
    series = (fits.rows - fits.rows % readings)[:, None] + np.arange(readings)
    origin, reading = np.nonzero(
        (series > fits.rows[:, None]) & (spectra.flaws[series] == Flaw.NONE)
    )
    rows = series[origin, reading]
    gains = _gains(spectra.area[rows], spectra.area[fits.rows][origin])
    starts = fits.parameters[origin]
    starts[..., 0] *= gains[:, None]
    stiffness = _stiffness(fits.parameters, fits.misfit)[origin]
    carried = Carried(fits.residuals, origin, gains)
    task = Task(shape, rows, starts, stiffness, carried, keep_residuals=False)
    return Found(shape, _fit_with_retries(spectra, task, fits.unexplained[origin], engine)), origin


def _gains(area: Floats, first_area: Floats) -> Floats:
    ratio = area / np.where(first_area > 0, first_area, np.inf)
    return np.where((ratio > 0.2) & (ratio < 5), ratio, 1.0)


def _most_typical(spectra: Spectra, rows: Ints) -> int:
    """The spectrum nearest to the mean. The mean itself would smear narrow lines."""
    scaled = spectra.scaled[rows]
    return int(rows[np.abs(scaled - scaled.mean(axis=0)).sum(axis=1).argmin()])


def _stiffness(parameters: Floats, misfit: Floats) -> Floats:
    """The prior's weights. They vanish with the misfit, so an exact model is left unbiased."""
    stiffness = np.empty_like(parameters)
    stiffness[:] = misfit[:, None, None] / _PRIOR_SAMPLES / _LEEWAY**2
    stiffness[..., 1] /= np.clip((parameters[..., 2] + parameters[..., 3]) / 2, 5.0, 20.0) ** 2
    return stiffness


def _adopt(spectra: Spectra, rows: Ints, template: Template) -> Fits:
    """The fits, from the template, of those spectra that are of the same product."""
    starts = np.repeat(template.parameters[None], rows.size, axis=0)
    stiffness = _stiffness(starts, np.full(rows.size, template.misfit)) / _BETWEEN_UNITS**2
    task = Task(template.shape, rows, starts, stiffness)
    fits = _fit_with_retries(spectra, task, np.full(rows.size, template.unexplained), fit_compiled)
    suited = _resembles(fits.parameters, template.parameters)
    doubtful = np.flatnonzero(suited & _fall_short(fits, template, 0.0, 0.0))
    if doubtful.size:  # few are, which spares the rest a look at their noise
        some = fits.take(doubtful)
        noise = spectra.noise(some.rows)
        by_noise = spectra.samples(some.rows) * noise**2 / some.spread
        suited[doubtful] = ~_fall_short(some, template, by_noise, color_noise(spectra, some, noise))
    return fits if suited.all() else fits.take(suited)


def _fall_short(
    fits: Fits, template: Template, noise_unexplained: Floats | float, noise_color: Floats | float
) -> Bools:
    """Whether fits are clearly worse than both the goals and the template's own fit."""
    unexplained = 2 * max(UNEXPLAINED_GOAL, template.unexplained) + 1.5 * noise_unexplained
    color = 1.3 * COLOR_GOAL + template.color_error + 3 * noise_color
    return np.asarray((fits.unexplained > unexplained) | (fits.color_error > color))


def _resembles(parameters: Floats, template: Floats) -> Bools:
    """Whether the peaks that carry the template's light are still about where they were."""
    light = template[:, 0] * (template[:, 2] + template[:, 3])
    moved = np.abs(parameters[..., 1] - template[:, 1]) / _FARTHEST_SHIFT_NM
    faded = np.abs(np.log(parameters[..., 0] / template[:, 0]))
    return np.asarray(((moved + faded) * light).sum(axis=1) < light.sum())


def _fit_with_retries(spectra: Spectra, task: Task, expected: Floats, engine: Engine) -> Fits:
    """Run the task. Where 1 − R² is far above `expected`, a peak may have been lost."""
    task = task._replace(starts=on_their_lines(spectra, task.shape, task.rows, task.starts))
    fits = engine(spectra, task)
    for blur in _BLURS_NM:
        lost = np.flatnonzero(~fits.converged | (fits.unexplained > 2 * expected + 5e-4))
        if lost.size == 0:
            break
        # A widened peak overlaps its new place, and can slide there.
        starts = task.starts[lost]
        widths = np.hypot(starts[..., 2:], blur * WIDTH_PER_HALF_WIDTH[task.shape])
        starts[..., 0] *= starts[..., 2:].sum(axis=-1) / widths.sum(axis=-1)
        starts[..., 2:] = widths
        retry = Task(
            task.shape,
            task.rows[lost],
            starts,
            None if task.stiffness is None else task.stiffness[lost] / _BETWEEN_UNITS**2,
            stopping=FROM_NEARBY._replace(first_damping=0.1),
            keep_residuals=task.keep_residuals,
        )
        again = engine(spectra, retry)
        better = again.misfit < fits.misfit[lost] * np.where(fits.converged[lost], 0.7, 1.0)
        fits.put(lost[better], again.take(better))
    return fits
