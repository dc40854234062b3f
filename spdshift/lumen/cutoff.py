"""Weibull life and the minimum cut-off time of an aging test.

J. Hao et al., "Determination of cut-off time of accelerated aging test under temperature stress
for LED lamps", Front. Inform. Technol. Electron. Eng., 2017, doi:10.1631/FITEE.1500483.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.core.arrays import Bools, Floats
from spdshift.core.conditions import conditions_of
from spdshift.core.errors import InputError, collected_warnings
from spdshift.core.plausible import require_plausible
from spdshift.core.results import (
    Variables,
    origin,
    padded,
    require_between,
    require_percent,
    result_of,
    variable,
)
from spdshift.core.rounds import by_round, reading_rounds
from spdshift.core.study import aged_units, checked_table
from spdshift.core.weibull import Weibull, fit_weibull, plotting_positions
from spdshift.lumen.controls import control_names
from spdshift.lumen.readings import (
    Sample,
    column_means,
    samples_of,
)
from spdshift.lumen.stopping import Verdict, judge, moving_average_error


@dataclass(frozen=True)
class _Lives:
    """One condition's lives on (unit, cut-off). A life of inf is censored at its horizon."""

    cutoffs: Floats
    lives: Floats
    horizons: Floats

    def at(self, point: int) -> tuple[Floats, Bools]:
        lives = self.lives[:, point]
        censored = lives == np.inf
        horizon = self.horizons[point]
        if math.isnan(horizon):
            horizon = np.max(lives[np.isfinite(lives)], initial=max(self.cutoffs[point], 1.0))
        return np.where(censored, horizon, lives), censored

    def weibull(self, point: int) -> Weibull | None:
        lives, censored = self.at(point)
        known = ~np.isnan(lives)
        return fit_weibull(lives[known], censored[known])


def cutoff_time(
    table: xr.DataArray,
    *,
    lives: bool = False,
    percent: float = 70,
    order: int = 5,
    start: float | None = None,
    tolerance: float | None = None,
    failed_percent: Sequence[float] = (10, 50),
    horizon: ArrayLike | None = None,
) -> xr.Dataset:
    """Find each condition's Weibull life, and whether its test has run long enough (Hao et al.).

    Args:
        table: Flux readings on (unit, hours), as for `lumen_life`. With `lives`, the hours of
            life predicted for each unit from the readings up to each cut-off time: any kind
            of life, NaN where there is none, and inf where it lies beyond the horizon.
        lives: Whether `table` holds lives.
        percent: The maintenance at which a lamp's life ends, the x of LxBy.
        order: How many successive changes of the median life the error averages.
        start: The cut-off (h) from which to judge the error, in place of the one from which
            the median life declines.
        tolerance: The error (%) below which the test may stop.
        failed_percent: The shares of failed units to give the life for, the y of LxBy.
        horizon: Hours at which infinite lives are censored, once or for each of the table's
            hours. By default it is the table's `horizon` coordinate, or else the longest
            finite life at the same cut-off.

    Returns:
        Along `condition`: `start_hours`, `min_cutoff_hours`, and `median_life` and
        `error_percent` there, or NaN and a `reason`; the last cut-off's Weibull as `shape`,
        `scale` and `b_life` with 90 % bounds; the sequences as `cutoff_*`.

    Raises:
        InputError: If the table is not on (unit, hours), or an option is out of range.

    References:
        J. Hao et al., Determination of cut-off time of accelerated aging test under temperature
        stress for LED lamps (2017).

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> spdshift.cutoff_time(flux).b_life.dims
        ('condition', 'failed_percent')
    """
    require_percent(percent)
    require_plausible("tolerance", tolerance, "tolerance")
    require_plausible("start", start, "hours")
    require_plausible("order of the moving average", order, "count")
    if order != int(order):
        raise InputError(f"The order of the moving average is a whole number, not {order}.")
    shares = np.unique(np.asarray(failed_percent, dtype=float))
    for share in shares:
        require_between("share of failed units, in percent,", share, 0, 100)
    require_plausible("share of failed units", shares, "share")
    settings = {
        "lives": lives,
        "percent": None if lives else percent,
        "order": order,
        "start": start,
        "tolerance": tolerance,
        "horizon": None if horizon is None else np.nan_to_num(horizon).tolist(),
    }
    checked = checked_table(table, "table of lives" if lives else "flux table")
    horizons = _horizons(
        table.coords.get("horizon") if horizon is None else horizon, table["hours"].values
    )
    controls, checked = control_names(checked), aged_units(checked)
    with collected_warnings() as messages:
        if lives:
            groups = _given_lives(checked, horizons)
        else:
            groups = [_lamp_lives(s, percent, horizons, checked) for s in samples_of(checked)]
    variables = _sequence_variables(groups, int(order), start, tolerance)
    variables |= _final_variables(checked, groups, shares)
    result = result_of(checked, variables, kind="cutoff", settings=settings, warnings=messages)
    return result.assign_attrs(controls=controls)


def _horizons(horizon: ArrayLike | None, hours: Floats) -> Floats:
    """One horizon for each of the hours, in their ascending order; NaN for the default."""
    given = np.asarray(np.nan if horizon is None else horizon, dtype=float)
    if given.shape not in ((), hours.shape) or np.any((given <= 0) | np.isinf(given)):
        raise InputError("Give one positive horizon, or one for each of the table's hours.")
    require_plausible("horizon", given, "duration", may_be_unknown=True)
    return np.broadcast_to(given, hours.shape)[np.argsort(hours)]


def _given_lives(table: xr.DataArray, horizons: Floats) -> list[_Lives]:
    values, hours = table.values, table["hours"].values.astype(float)
    if (impossible := np.argwhere(values <= 0)).size:
        row, column = impossible[0]
        raise InputError(
            f"{origin(table)}unit {table['unit'].values[row]} has a life of "
            f"{values[row, column]:g} h at {hours[column]:g} h; a life must be positive."
        )
    groups = []
    for condition in conditions_of(table):
        known = ~np.isnan(values[condition.units])
        rounds = reading_rounds(hours, known)
        cutoffs = column_means(by_round(np.where(known, hours, np.nan), rounds))
        ends = [columns[-1] for columns in rounds]
        groups.append(_Lives(cutoffs, by_round(values[condition.units], rounds), horizons[ends]))
    return groups


def _lamp_lives(sample: Sample, percent: float, horizons: Floats, table: xr.DataArray) -> _Lives:
    """Equations 1 and 2 at every cut-off: ln(Φ/Φ0) = −βt by least squares, τ = −ln(p) / β."""
    if sample.obstacle:
        raise InputError(
            f"{origin(table)}{sample.condition.label}: {sample.obstacle}. For a table of lives, "
            "use --lives."
        )
    read = ~np.isnan(sample.maintenance)
    hours = np.where(read, sample.unit_hours, 0.0)
    loss = np.cumsum(-hours * np.log(np.where(read, sample.maintenance, 1.0)), axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        lives = np.where(loss > 0, -math.log(percent / 100) * np.cumsum(hours**2, 1) / loss, np.inf)
    lives[np.cumsum(read, axis=1) < 2] = np.nan
    for row in np.flatnonzero(sample.went_dark):
        end = sample.failed_at[row]
        lives[row, end:] = np.fmin(lives[row, end:], sample.hours[end])
    ends = [columns[-1] for columns in sample.columns[1:]]
    return _Lives(sample.hours[1:], lives[:, 1:], horizons[ends])


def _sequence_variables(
    groups: list[_Lives], order: int, start: float | None, tolerance: float | None
) -> Variables:
    medians = [
        np.array([fit.median if (fit := g.weibull(p)) else np.nan for p in range(g.cutoffs.size)])
        for g in groups
    ]
    errors = [moving_average_error(sequence, order) for sequence in medians]
    verdicts = [
        judge(group.cutoffs, *sequences, order=order, start=start, tolerance=tolerance)
        for group, *sequences in zip(groups, medians, errors, strict=True)
    ]
    points = max(1, *(group.cutoffs.size for group in groups))
    along = ("condition", "point")
    return {
        "cutoff_hours": variable(along, padded([group.cutoffs for group in groups], points), "h"),
        "cutoff_median_life": variable(along, padded(medians, points), "h"),
        "cutoff_error_percent": variable(along, padded(errors, points), "%"),
        **{
            name: variable("condition", [getattr(verdict, name) for verdict in verdicts], units)
            for name, units in Verdict.UNITS.items()
        },
    }


def _final_variables(table: xr.DataArray, groups: list[_Lives], shares: Floats) -> Variables:
    """Every unit's lives, and the Weibull distribution at each condition's last cut-off."""
    count, points = table.sizes["unit"], max(1, *(group.cutoffs.size for group in groups))
    history = np.full((count, points), np.nan)
    (life, position), censored = np.full((2, count), np.nan), np.zeros(count, bool)
    fits = [group.weibull(-1) if group.cutoffs.size else None for group in groups]
    for condition, group in zip(conditions_of(table), groups, strict=True):
        history[condition.units, : group.cutoffs.size] = group.lives
        if group.cutoffs.size:
            life[condition.units], censored[condition.units] = group.at(-1)
            known = condition.units[~np.isnan(life[condition.units])]
            position[known] = plotting_positions(life[known], censored[known])
    b_life = np.array([_quantiles(fit, shares / 100) for fit in fits])
    median = np.array([_quantiles(fit, np.array([0.5]))[0] for fit in fits])
    variables = {
        "failed_percent": variable("failed_percent", shares, "%"),
        "cutoff_life": variable(("unit", "point"), history, "h"),
        "life": variable("unit", life, "h"),
        "censored": variable("unit", censored),
        "plotting_position": variable("unit", position, "1"),
        "sample_size": variable("condition", [fit.lives.size if fit else 0 for fit in fits], "1"),
        "shape": variable("condition", [fit.shape if fit else np.nan for fit in fits], "1"),
        "scale": variable("condition", [fit.scale if fit else np.nan for fit in fits], "h"),
    }
    for index, edge in enumerate(("", "_low", "_high")):
        variables[f"b_life{edge}"] = variable(
            ("condition", "failed_percent"), b_life[..., index], "h"
        )
        variables[f"final_median_life{edge}"] = variable("condition", median[:, index], "h")
    return variables


def _quantiles(fit: Weibull | None, fractions: Floats) -> Floats:
    """(fraction, 3): each quantile with its lower and upper bound."""
    if fit is None:
        return np.full((fractions.size, 3), np.nan)
    return np.reshape([(fit.quantile(f), *fit.quantile_bounds(f)) for f in fractions], (-1, 3))
