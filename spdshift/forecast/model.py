"""The one model of a study, for color and for flux alike. docs/model.md has its equations."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.conditions import Condition
from spdshift.forecast import priors
from spdshift.forecast.acceleration import LawDraws, comparable, draw_laws, stresses_of
from spdshift.forecast.bend import MeanSpectra
from spdshift.forecast.breakaway import Breakaways, find_breakaways, none_of
from spdshift.forecast.evidence import Evidence, Series
from spdshift.forecast.instrument import Instrument, Witness, fit_instrument
from spdshift.forecast.paths import Paths
from spdshift.forecast.pooling import Pooled, by_day, day_starts, pool
from spdshift.forecast.spectral_signature import signatures, upright
from spdshift.forecast.time_laws import time_laws
from spdshift.forecast.turning import hidden_pace, turn_of, unfolded

_SEED = 1931


@dataclass(frozen=True)
class Sample:
    """The readings of one condition, or of the controls. Every unit and every hour has one."""

    hours: Floats
    values: Floats  # (unit, hours, quantity); NaN where a unit was not read
    bands: Floats | None = None  # (unit, hours, band): the same readings' spectral evidence
    mean_spectra: MeanSpectra | None = None


@dataclass(frozen=True)
class Assumptions:
    scale: priors.Scale
    drift: float | None = None  # the stated standard deviation over the test
    apart: bool = False  # whether each condition is a study of its own
    unsigned: bool = False  # whether the values are distances from the first reading


@dataclass(frozen=True)
class Correction:
    """What the instrument added for good: drift that the controls show, and recalibrations."""

    starts: Floats  # (day,): hours
    values: Floats  # (day, quantity)
    steps: tuple[float, ...]  # the hours of the first reading after each recalibration

    def at(self, hours: Floats) -> Floats:
        return self.values[np.maximum(np.searchsorted(self.starts, hours, "right") - 1, 0)]


@dataclass(frozen=True)
class Fit:
    """One condition under the model."""

    paths: Paths
    correction: Correction
    turned: bool  # whether a distance alone fell back


@dataclass(frozen=True)
class _Group:
    pooled: Pooled
    breakaways: Breakaways
    turned: bool
    hidden_pace: float


def fit_study(
    conditions: list[Condition], samples: list[Sample], controls: Sample | None, given: Assumptions
) -> list[Fit]:
    """Pool each condition, take out the instrument, weigh the laws, and draw."""
    if given.apart and len(samples) > 1:
        pairs = zip(conditions, samples, strict=True)
        return [fit_study([c], [sample], controls, given)[0] for c, sample in pairs]
    rng, axes = np.random.default_rng(_SEED), _principal_axes(samples)
    every = [*samples, controls] if controls else samples
    starts = day_starts(np.unique(np.concatenate([sample.hours for sample in every])))
    groups = [_group(sample, starts, axes, given, rng) for sample in every]
    pooled = _with_signatures([group.pooled for group in groups], len(samples), len(axes))
    durations = np.array([sample.hours[-1] for sample in samples])
    instrument, series = _without_instrument(pooled, durations, starts, len(axes), given)
    evidence = [Evidence(each) for each in series]

    laws: dict[int, LawDraws] = {}
    stress = np.array([stresses_of(condition) for condition in conditions])
    for alike in comparable(conditions):
        own = [evidence[index] for index in alike]
        drawn = draw_laws(own, stress[alike], durations[alike], len(axes), rng)
        laws |= dict(zip(alike, drawn, strict=True))
        _pass_on_breakaways(groups, alike, stress, drawn[0].sensitivities, rng)

    lasting, steps = instrument.lasting[: len(axes)], tuple(starts[instrument.steps].tolist())
    # A drift that is only stated widens the bands. It is no ground for changing a reading.
    known = controls is not None or (bool(steps) and not any(group.turned for group in groups))
    correction, fits = Correction(starts, known * lasting.T @ axes, steps), []
    for index, group in enumerate(groups[: len(samples)]):
        law, age = laws[index], series[index].age
        progress = time_laws(priors.FAMILIES).progress(law.laws, law.pace[:, None] * age)
        posterior = evidence[index].posterior(progress, law.amplitudes, len(axes), rng)
        errors = (pooled[index].noise, posterior.day_error, instrument.day_error)
        means = samples[index].mean_spectra
        paths = Paths(
            duration=float(durations[index]),
            axes=axes,
            scale=given.scale,
            series=series[index],
            pooled=pooled[index],
            laws=law,
            posterior=posterior,
            breakaways=group.breakaways,
            reading_error=np.linalg.norm(errors, axis=0)[: len(axes)],
            first_error=instrument.errors[index][: len(axes), 0]
            - lasting[:, pooled[index].days[0]],
            hidden_pace=group.hidden_pace,
            bend=None if means is None else means.curvature(given.scale.least_change) @ axes.T,
        )
        fits.append(Fit(paths, correction, group.turned))
    return fits


def _principal_axes(samples: list[Sample]) -> Floats:
    """Rows, of which the first is the direction in which the study has moved."""
    scatter = np.zeros((samples[0].values.shape[-1],) * 2)
    for sample in samples:
        unit, time = np.nonzero(np.isfinite(sample.values[..., 0]))
        changes = sample.values[unit, time] - sample.values[unit, time[np.searchsorted(unit, unit)]]
        scatter += changes.T @ changes / len(changes)
    return upright(np.linalg.eigh(scatter)[1].T[::-1])


def _group(
    sample: Sample, starts: Floats, axes: Floats, given: Assumptions, rng: np.random.Generator
) -> _Group:
    values = sample.values @ axes.T
    if sample.bands is not None:
        values = np.concatenate([values, sample.bands], axis=-1)
    daily, least = by_day(sample.hours, values, starts), given.scale.least_change
    peak = turn_of(daily, least) if given.unsigned else None
    hidden = hidden_pace(daily, least) if given.unsigned else 0.0
    if peak is None:
        breakaways, daily = find_breakaways(daily, len(axes), least, rng)
    else:
        breakaways, daily = none_of(daily), unfolded(daily, peak)
    return _Group(pool(daily, breakaways.apart, len(axes)), breakaways, peak is not None, hidden)


def _with_signatures(pooled: list[Pooled], aged: int, axes: int) -> list[Pooled]:
    """The bands, if there are any, give way to the few directions in which they have changed."""
    if pooled[0].mean.shape[1] == axes:
        return pooled
    directions = signatures([each.mean[:, axes:] for each in pooled[:aged]]).T
    return [
        replace(
            each,
            mean=np.hstack([each.mean[:, :axes], each.mean[:, axes:] @ directions]),
            noise=np.append(each.noise[:axes], np.sqrt(each.noise[axes:] ** 2 @ directions**2)),
            departures=each.departures[..., :axes].copy(),
        )
        for each in pooled
    ]


def _without_instrument(
    pooled: list[Pooled], durations: Floats, starts: Floats, axes: int, given: Assumptions
) -> tuple[Instrument, list[Series]]:
    """The last of `pooled` is of the controls, if there is one more than `durations`."""
    scale, aged = given.scale, durations.size
    ranges = np.array([np.ptp(each.mean, axis=0) for each in pooled])
    # A signature's own unit is set by how far it has moved beside the color.
    widest = ranges.max(0)
    units = np.where(
        np.arange(widest.size) < axes, 1.0, widest / max(widest[0], scale.least_change)
    )
    least_change, least_error = scale.least_change * units, scale.least_error * units
    least_error[axes:] /= 10
    # Drift has no known spectral form, so it may move any signature as aging moves the strongest.
    drift = np.full(units.size, given.drift or 0.0)
    drift[axes:] *= units[axes:].max(initial=0.0)
    if len(pooled) > aged:
        drift = np.maximum(np.maximum(drift, scale.usual_drift * units), ranges[-1])
    witnesses = [
        Witness(
            each.days,
            each.hours / (durations[index] if index < aged else durations.max()),
            each.mean.T,
            _own_errors(each, axes, control=index == aged),
            np.maximum(ranges[index], least_change) * (index < aged),
        )
        for index, each in enumerate(pooled)
    ]
    least = (least_error, least_change)
    instrument = fit_instrument(witnesses, starts / durations.max(), drift, least, axes)
    series = []
    for own, error, doubt in zip(
        witnesses[:aged], instrument.errors, instrument.doubts, strict=False
    ):
        values = own.values - error
        size = np.maximum(np.ptp(values, axis=1), least_change)
        size[:axes] = np.maximum(size[:axes], priors.ACROSS * size[:axes].max())
        series.append(
            Series(own.age, values - values[:, :1], own.covariance + doubt, size, least_error)
        )
    return instrument, series


def _own_errors(pooled: Pooled, axes: int, *, control: bool) -> Floats:
    """(series, day, day): the covariance of a group's daily means, without the day's error."""
    covariance = pooled.noise[:, None, None] ** 2 * np.diag(1 / pooled.count)
    if control and len(pooled.read) > 1:
        # Controls that disagree are not all at rest, and their mean is the less to be trusted.
        age = pooled.hours / pooled.hours[-1]
        centered = (age - (pooled.read @ age / pooled.read.sum(1))[:, None]) * pooled.read
        slopes = np.einsum("ud,uda->ua", centered, pooled.departures[..., :axes])
        slopes /= np.maximum((centered**2).sum(1, keepdims=True), 1e-9)
        doubt = slopes.var(0, ddof=1) / len(slopes)
        covariance[:axes] += doubt[:, None, None] * np.outer(age, age)
    elif len(covariance) > axes:
        # A change of relative size r has a part of size r² that is not linear in its law. Taken
        # for aging, it would pass for a second mechanism.
        spectral = pooled.mean[:, axes:] - pooled.mean[:, axes:].mean(0)
        curved = priors.CURVATURE * (spectral**2).sum(1)
        covariance[axes:] += np.outer(curved, curved)
    return np.asarray(covariance)


def _pass_on_breakaways(
    groups: list[_Group],
    alike: list[int],
    stress: Floats,
    sensitivities: Floats,
    rng: np.random.Generator,
) -> None:
    """A failure mode that was seen under one stress may lie ahead under a milder one."""
    modes = {i: mode for i in alike if (mode := groups[i].breakaways.mode) is not None}
    for index in alike:
        harsher = [other for other in modes if (stress[other] >= stress[index]).all()]
        if index in modes or not harsher:
            continue
        factors = {
            other: np.exp(sensitivities @ (stress[index] - stress[other])) for other in harsher
        }
        nearest = max(harsher, key=lambda other: float(np.median(factors[other])))
        chance = (rng.random(priors.DRAWS) < priors.BREAKS_WHEN_MILDER).astype(float)
        mode = modes[nearest].slowed(factors[nearest], chance)
        groups[index] = replace(
            groups[index], breakaways=replace(groups[index].breakaways, mode=mode)
        )
