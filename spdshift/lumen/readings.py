"""From a flux table to each condition's normalized readings, failures and mean curve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.core.conditions import Condition, conditions_of
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.failures import failures_of
from spdshift.core.rounds import TOLERANCE_HOURS, by_round, reading_rounds
from spdshift.core.text import listed

_IMPOSSIBLE_MAINTENANCE = 2.0
_SUSPECT_STEP = 0.15


@dataclass(frozen=True)
class Sample:
    """One condition's readings, on (unit, point). A point is one round of readings.

    `maintenance` is NaN where a unit was not read or was dark. `failed_at` is the point from
    which a unit is dark or no longer read, and past the last point for one that lasts.
    `weights` counts the units behind each row, which exceeds 1 for a row of means.
    """

    condition: Condition
    names: list[str]
    columns: list[Ints]
    hours: Floats
    unit_hours: Floats
    maintenance: Floats
    failed_at: Ints
    went_dark: Bools
    weights: Floats
    stated_failures: int
    last_point: int
    obstacle: str

    @property
    def survivors(self) -> Bools:
        return np.asarray(self.failed_at > self.last_point)

    @property
    def size(self) -> int:
        return int(self.weights[self.survivors].sum())

    @property
    def failures(self) -> int:
        return int(self.weights[~self.survivors].sum()) + self.stated_failures


@dataclass(frozen=True)
class MeanCurve:
    """Mean maintenance of the units that last the test, and the standard error of that mean."""

    hours: Floats
    maintenance: Floats
    error: Floats


def normalized(flux: xr.DataArray) -> Floats:
    """Each unit over its 0 h reading (TM-21-11, 5.2.1); NaN for a unit that has none."""
    values = flux.values
    if np.isinf(values).any():
        raise InputError("The flux table holds an infinite value; mark a missing reading as NaN.")
    first = np.isfinite(values).argmax(axis=1)
    initial = values[np.arange(len(values)), first]
    usable = (initial > 0) & (flux["hours"].values[first] <= TOLERANCE_HOURS)
    with np.errstate(over="ignore"):
        return np.asarray(np.clip(values / np.where(usable, initial, np.nan)[:, None], -1e99, 1e99))


def samples_of(flux: xr.DataArray) -> list[Sample]:
    """Split a checked flux table by condition, and warn of what looks wrong in it."""
    maintenance = normalized(flux)
    return [_sample(flux, maintenance, condition) for condition in conditions_of(flux)]


def column_means(values: Floats, weights: Floats | None = None) -> Floats:
    """The mean of each column's readings; NaN, without NumPy's warning, where it has none."""
    read = ~np.isnan(values)
    shares = read * (1.0 if weights is None else weights[:, None])
    total = shares.sum(axis=0)
    sums = (np.where(read, values, 0.0) * shares).sum(axis=0)
    return np.asarray(sums / np.where(total > 0, total, np.nan))


def column_deviations(values: Floats) -> Floats:
    """The sample standard deviation of each column's readings; NaN where it has fewer than two."""
    count = np.count_nonzero(~np.isnan(values), axis=0)
    squares = np.nansum((values - column_means(values)) ** 2, axis=0)
    return np.asarray(np.sqrt(squares / np.where(count > 1, count - 1, np.nan)))


def mean_curve(sample: Sample) -> MeanCurve:
    """Average the survivors (5.2.2). With failed units in it, the mean would step at each loss."""
    kept = sample.survivors, slice(sample.last_point + 1)
    values, unit_hours = sample.maintenance[kept], sample.unit_hours[kept]
    read = ~np.isnan(values)
    # The few units of a thinly read point would stand for all, so the rest are interpolated.
    thin = read.any(axis=0) & (2 * read.sum(axis=0) <= len(values))
    if thin.any():
        times = sample.hours[: thin.size][thin]
        warn(
            f"{sample.condition.label}: at most half of the units were read at "
            f"{listed([f'{time:g}' for time in times])} h; the others are interpolated there."
        )
        for row, known in enumerate(sample.maintenance[sample.survivors]):
            own_hours = sample.unit_hours[sample.survivors][row][~np.isnan(known)]
            values[row, thin] = np.interp(times, own_hours, known[~np.isnan(known)])
        unit_hours[:, thin] = times
    count = np.count_nonzero(~np.isnan(values), axis=0)
    used = count > 0
    return MeanCurve(
        column_means(np.where(np.isnan(values), np.nan, unit_hours))[used],
        column_means(values, sample.weights[sample.survivors])[used],
        np.nan_to_num(column_deviations(values)[used] / np.sqrt(count[used])),
    )


def _sample(flux: xr.DataArray, maintenance: Floats, condition: Condition) -> Sample:
    rows = condition.units
    hours = flux["hours"].values.astype(float)
    read = ~np.isnan(maintenance[rows])
    rounds = reading_rounds(hours, read)
    unit_hours = by_round(np.where(read, hours, np.nan), rounds)
    values = by_round(maintenance[rows], rounds)
    failures = failures_of(values)
    values[failures.dark] = np.nan
    stated_failures = _counts(flux, "failures", 0)[rows]
    sample = Sample(
        condition=condition,
        names=[str(name) for name in flux["unit"].values[rows]],
        columns=rounds,
        hours=column_means(unit_hours),
        unit_hours=unit_hours,
        maintenance=values,
        failed_at=failures.failed_at,
        went_dark=failures.went_dark,
        weights=np.maximum(_counts(flux, "sample_size", 1)[rows] - stated_failures, 0)
        * (failures.failed_at > 0),
        stated_failures=int(stated_failures.sum()),
        last_point=failures.last_point,
        obstacle=_obstacle(flux, rows, maintenance[rows]),
    )
    if not sample.obstacle:
        _warn_of_losses(sample)
        _warn_of_odd_readings(sample)
    return sample


def _counts(flux: xr.DataArray, name: str, default: float) -> Floats:
    counts = np.full(flux.sizes["unit"], np.nan)
    if name in flux.coords:
        counts[:] = flux[name].values
    return np.where(np.isnan(counts), default, counts)


def _obstacle(flux: xr.DataArray, rows: Ints, maintenance: Floats) -> str:
    """Why these readings say nothing of lumen maintenance, by any method."""
    if flux.attrs.get("relative"):
        return "relative or normalized spectra do not show the loss of light"
    if np.isnan(maintenance).all():
        return "no unit has a reading above zero at 0 h to normalize by"
    impossible = np.argwhere(maintenance > _IMPOSSIBLE_MAINTENANCE)
    if impossible.size:
        row, column = impossible[0]
        return (
            f"unit {flux['unit'].values[rows[row]]} reads {maintenance[row, column]:.3g} times its "
            f"0 h flux at {flux['hours'].values[column]:g} h; give all its readings on one scale"
        )
    return ""


def _warn_of_losses(sample: Sample) -> None:
    names = np.array(sample.names)
    unstarted = sample.failed_at == 0
    lost = ~sample.survivors & ~unstarted
    for units, what in (
        (unstarted, "left out, with no reading above zero at 0 h"),
        (lost & sample.went_dark, "counted as failed, having gone dark"),
        (lost & ~sample.went_dark, "counted as failed, with no reading at the end of the test"),
    ):
        if units.any():
            warn(f"{sample.condition.label}: {what}: unit {listed(list(names[units]))}.")
    if np.any(sample.failed_at > sample.last_point + 1):
        warn(
            f"{sample.condition.label}: most units were last read at "
            f"{sample.hours[sample.last_point]:g} h, so the mean curve ends there."
        )


def _warn_of_odd_readings(sample: Sample) -> None:
    values = sample.maintenance
    gaps = np.isnan(values) & (np.arange(values.shape[1]) < sample.failed_at[:, None])
    steps = np.diff(values, axis=1, prepend=1.0)
    jumps = (np.abs(steps) > _SUSPECT_STEP) & (np.abs(steps - column_means(steps)) > _SUSPECT_STEP)
    for places, what, gravity in (
        (gaps, "readings are missing or dark, and left out", Gravity.NOTE),
        (
            jumps,
            "readings jump away from the other units, and are used as they are",
            Gravity.UNDERMINES,
        ),
    ):
        if places.any():
            where = [f"{sample.names[u]} at {sample.hours[p]:g} h" for u, p in np.argwhere(places)]
            warn(f"{sample.condition.label}: {what}: unit {listed(where)}.", gravity)
