"""Plots of lumen maintenance, the Weibull life and the cut-off time."""

from __future__ import annotations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from spdshift.core.arrays import Floats
from spdshift.report.flux_forecast import mean_forecast
from spdshift.report.lumen_tables import in_situ_label
from spdshift.report.plots import style
from spdshift.report.plots.subjects import (
    Condition,
    NothingToPlotError,
    chosen_test,
    far_apart,
    of_kind,
)

IN_SITU = "in situ"
ELECTRICAL = {"voltage": "Voltage (V)", "power": "Power (W)"}

_FAILED_PERCENT = np.array([0.1, 1, 5, 10, 25, 50, 75, 90, 99])
_CUTOFF = "Cut-off time (h)"


def plot_lumen(result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None) -> Axes:
    """Flux maintenance against time: readings, the projection with its band, and any forecast.

    Args:
        result: Of `lumen_life`, `forecast_flux` or `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position, or "in situ". By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> result = spdshift.lumen_life(flux)
        >>> ax = plots.plot_lumen(result)
    """
    forecast_only = isinstance(result, xr.Dataset) and result.attrs.get("kind") == "flux"
    lumen = result if forecast_only else of_kind(result, "lumen")
    if condition == IN_SITU:
        if "in_situ_curve" not in lumen or lumen["in_situ_curve"].isnull().all():
            raise NothingToPlotError("Nothing to plot: there is no in-situ projection.")
        ax, title = style.axes_for(ax), in_situ_label(lumen)
        _projection(ax, lumen, "in_situ_")
    elif forecast_only:
        test = chosen_test(result, condition, "measured_maintenance", "no flux was read")
        ax, title = style.axes_for(ax), test["condition"].item()
        style.measured(ax, test["hours"].values, 100 * test["measured_maintenance"].values)
        _forecast(ax, result, title)
    else:
        test = chosen_test(lumen, condition, "maintenance", "no flux was read from 0 h on")
        ax, title = style.axes_for(ax), test["condition"].item()
        _flux_readings(ax, test)
        _projection(ax, test, "")
        _forecast(ax, result, title)
    percent = np.ravel(lumen.attrs["settings"]["percent"])[0]
    style.limit(ax, percent, f"{percent:g} %")
    bottom, top = ax.get_ylim()
    ax.set_ylim(min(bottom, percent - 3), max(top, 102))
    style.hours_axis(ax)
    return style.finish(ax, title, "Hours", "Flux maintenance (%)")


def _forecast(ax: Axes, result: xr.Dataset, label: str) -> None:
    hours, (mean, low, high) = mean_forecast(result, label)
    if not hours.size:
        return
    look: style.Look = {"color": style.GREEN, "linewidth": 1.3, "linestyle": "-."}
    apart = far_apart(result)
    style.predicted(ax, hours, 100 * mean, "Forecast, not TM-21", apart=apart, **look)
    # The band may reach far below the curves, and would flatten them.
    bottom, top = ax.get_ylim()
    if apart:
        ax.vlines(hours, 100 * low, 100 * high, color=style.GREEN, label="Its 90 % band")
    else:
        fill: style.Look = {"color": style.GREEN, "alpha": 0.13, "linewidth": 0}
        ax.fill_between(hours, 100 * low, 100 * high, label="Its 90 % band", **fill)
    ax.set_ylim(max(ax.get_ylim()[0], bottom - 10), top)


def plot_electrical(result: xr.Dataset, ax: Axes, *, condition: Condition, name: str) -> Axes:
    """The voltage or the power of a result of `lumen_life` against time."""
    test = chosen_test(result, condition, f"measured_{name}", f"no {name} was read")
    hours, values = test["hours"].values, test[f"measured_{name}"].values
    style.unit_curves(ax, hours, values, "Each unit")
    style.measured(ax, test["lm80_hours"].values, test[f"lm80_{name}"].values, "Mean")
    style.hours_axis(ax)
    return style.finish(ax, test["condition"].item(), "Hours", ELECTRICAL[name])


def _flux_readings(ax: Axes, test: xr.Dataset) -> None:
    hours, units = test["hours"].values, 100 * test["maintenance"].values
    if test["mean_maintenance"].isnull().all() or len(units) == 1:
        style.measured(ax, hours, units)
        return
    mean = 100 * test["mean_maintenance"].values
    style.measured(ax, test["mean_hours"].values, mean, "Measured mean", zorder=5)
    style.measured(ax, hours, units, "Each unit", color="#a8a8a8", zorder=2)


def _projection(ax: Axes, data: xr.Dataset, prefix: str) -> None:
    if data[f"{prefix}curve"].isnull().all():
        where: style.Look = {"transform": ax.transAxes, "ha": "right", "va": "top"}
        ax.text(0.98, 0.98, "no TM-21 projection", color=style.GRAY, **where)
        return
    fitted = ~(data["curve_hours"].values < data[f"{prefix}fit_start"].item())
    hours = data["curve_hours"].values[fitted]
    curve, low, high = (
        100 * data[f"{prefix}curve{edge}"].values[fitted] for edge in ("", "_low", "_high")
    )
    outside = bool(data[f"{prefix}breach"].item())
    label = "Projected outside the standard" if outside else "Projected"
    style.predicted(ax, hours, curve, label, color=style.PURPLE if outside else style.BLUE)
    if np.isfinite(low).any():
        style.band(ax, hours, low, high, "Annex D band")
    style.moment(ax, data[f"{prefix}cap_hours"].item(), "Limit of projection", main=True)


def plot_weibull(
    result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None
) -> Axes:
    """The units' lives at the last cut-off on Weibull paper, with the fit and the B lives.

    Args:
        result: Of `cutoff_time`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> result = spdshift.cutoff_time(flux)
        >>> ax = plots.plot_weibull(result)
    """
    test = chosen_test(of_kind(result, "cutoff"), condition, "scale", "no Weibull could be fitted")
    ax, lives, censored = style.axes_for(ax), test["life"].values, test["censored"].values
    heights = _weibull_scale(test["plotting_position"].values)
    style.measured(ax, lives[~censored], heights[~censored], "Each unit's life")
    span = np.array([min(np.nanmin(heights), -3.0) - 0.2, max(np.nanmax(heights), 1.53) + 0.1])
    line = test["scale"].item() * np.exp(span / test["shape"].item())
    style.predicted(ax, line, span, "Weibull fit")
    b_life, low, high = (test[f"b_life{edge}"].values for edge in ("", "_low", "_high"))
    levels = _weibull_scale(test["failed_percent"].values / 100)
    style.predicted(ax, b_life, levels, "B life", apart=True, color=style.VERMILION, zorder=5)
    ax.hlines(levels, low, high, color=style.VERMILION, linewidth=1, label="Its 90 % bounds")
    if censored.any():
        top = np.full(censored.sum(), span[1])
        ax.plot(lives[censored], top, ">", color=style.GRAY, label="Censored: lasts longer")
    ticks = _weibull_scale(_FAILED_PERCENT / 100)
    shown = ticks >= span[0]
    ax.set_yticks(ticks[shown], [f"{percent:g}" for percent in _FAILED_PERCENT[shown]])
    _log_hours_axis(ax)
    return style.finish(ax, test["condition"].item(), "Life (h)", "Units failed (%)")


def _weibull_scale(failed: ArrayLike) -> Floats:
    return np.asarray(np.log(-np.log1p(-np.asarray(failed))))


def _log_hours_axis(ax: Axes) -> None:
    ax.set_xscale("log")
    left, right = ax.get_xlim()
    if right < 4 * left:
        ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    else:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if right < 50 * left else (1,)))
    style.write_hours(ax.xaxis)
    ax.xaxis.set_minor_formatter(NullFormatter())


def plot_cutoff(result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None) -> Axes:
    """The median life as predicted at each cut-off time, and the minimum cut-off time.

    Args:
        result: Of `cutoff_time`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> result = spdshift.cutoff_time(flux)
        >>> ax = plots.plot_cutoff(result)
    """
    lack = "no cut-off time has a median life"
    test = chosen_test(of_kind(result, "cutoff"), condition, "cutoff_median_life", lack)
    ax = style.axes_for(ax)
    _sequence(ax, test, "cutoff_median_life", "Predicted median life")
    style.write_hours(ax.yaxis)
    return style.finish(ax, test["condition"].item(), _CUTOFF, "Median life (h)")


def plot_cutoff_error(
    result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None
) -> Axes:
    """The moving-average error of the median life at each cut-off time.

    Args:
        result: Of `cutoff_time`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> result = spdshift.cutoff_time(flux)
        >>> ax = plots.plot_cutoff_error(result)
    """
    lack = "there are too few cut-off times for an error"
    test = chosen_test(of_kind(result, "cutoff"), condition, "cutoff_error_percent", lack)
    ax, settings = style.axes_for(ax), test.attrs["settings"]
    _sequence(ax, test, "cutoff_error_percent", f"Error of order {settings['order']}")
    if settings["tolerance"] is not None:
        style.limit(ax, settings["tolerance"], f"{settings['tolerance']:g} %")
    ax.set_ylim(bottom=0)
    return style.finish(ax, test["condition"].item(), _CUTOFF, "Error (%)")


def _sequence(ax: Axes, test: xr.Dataset, name: str, label: str) -> None:
    look = {"marker": "D", "markersize": 3, "markerfacecolor": "white", "linewidth": 1.1}
    style.predicted(ax, test["cutoff_hours"].values, test[name].values, label, apart=False, **look)
    style.moment(ax, test["start_hours"].item(), "Error judged from here")
    style.moment(ax, test["min_cutoff_hours"].item(), "Minimum cut-off time", main=True)
    style.hours_axis(ax, start=None)
