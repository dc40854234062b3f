"""Plots of the color forecast."""

from __future__ import annotations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from spdshift.color.cct import cct_duv
from spdshift.report.plots import style
from spdshift.report.plots.subjects import (
    Condition,
    color_test,
    far_apart,
    main_threshold,
    units_by_shift,
)
from spdshift.warranty.color_life import deciding_threshold, lives_of

_SHIFT = "Δu'v'"
_ANGLES = np.linspace(0, 2 * np.pi, 97)
_CIRCLE = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_INDICES = {"ra": "CRI Ra", "r9": "R9", "rf": "TM-30 Rf", "rg": "TM-30 Rg"}


def plot_shift(result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None) -> Axes:
    """Δu'v' against time: readings, forecast and band, thresholds, and the median life.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_shift(result)
    """
    test = color_test(result, condition, "mean_delta_uv", "the condition has too few readings")
    ax, hours, apart = style.axes_for(ax), test["forecast_hours"].values, far_apart(test)
    readings = test["measured_delta_uv"].values
    mean, low, high = (test[f"mean_delta_uv{edge}"].values for edge in ("", "_low", "_high"))
    style.measured(ax, test["hours"].values, readings)
    style.predicted(ax, hours, mean, "Predicted mean", apart=apart)
    style.band(ax, hours, low, high, "Its 90 % band", apart=apart)
    if test.sizes["unit"] > 1 and not apart:
        style.unit_curves(ax, hours, test["delta_uv"].values, "Each unit")
    if test.attrs["settings"]["trend"] != "exponential":
        exponential = test["exponential_delta_uv"].mean("unit").values
        look: style.Look = {"color": style.ORANGE, "linestyle": style.DOTTED}
        look |= {"marker": "s"} if apart else {}
        style.predicted(ax, hours, exponential, "Published exponential", apart=apart, **look)
    if hours[-1] > test["horizon"].item():
        style.moment(ax, test["horizon"].item(), "Horizon")
    # Far above the largest threshold the product has long failed, and the readings need the room.
    top = max(1.6 * main_threshold(test), 1.1 * np.nanmax(readings), 1.1 * high.max() * apart)
    for threshold in test["threshold"].values:
        style.limit(ax, threshold, f"{threshold:g}", main=threshold == main_threshold(test))
    _mark_life(ax, test)
    ax.set_ylim(0, top)
    style.hours_axis(ax)
    return style.finish(ax, test["condition"].item(), "Hours", _SHIFT)


def _mark_life(ax: Axes, test: xr.Dataset) -> None:
    life = lives_of(test, "median_life")[deciding_threshold(test)]
    if np.isfinite(life.hours):
        look: style.Look = {
            "color": style.VERMILION,
            "markeredgecolor": "white",
            "markersize": 8,
            "zorder": 5,
        }
        ax.plot(life.hours, main_threshold(test), "v", label="Median life", **look)


def plot_path(result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None) -> Axes:
    """Each unit's path in u'v' from its own baseline, inside the tolerance circles.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_path(result)
    """
    test = color_test(result, condition, "delta_u", "u' and v' are not known apart")
    ax, apart = style.axes_for(ax), far_apart(test)
    style.measured(ax, test["measured_delta_u"].values, test["measured_delta_v"].values)
    mean = [test[name].mean("unit").values for name in ("delta_u", "delta_v")]
    style.predicted(ax, mean[0], mean[1], "Predicted mean", apart=apart)
    if test.sizes["unit"] > 1 and not apart:
        style.unit_curves(ax, test["delta_u"].values, test["delta_v"].values, "Each unit")
    for threshold in test["threshold"].values:
        main = threshold == main_threshold(test)
        color, label = (style.VERMILION, f"Δu'v' {threshold:g}") if main else (style.GRAY, None)
        ax.plot(
            *(threshold * _CIRCLE), color=color, lw=1.0 if main else 0.5, label=label, zorder=1.5
        )
    reach = max(
        1.6 * main_threshold(test),
        1.1 * test["measured_delta_uv"].max().item(),
        1.15 * np.abs(mean).max() * apart,
    )
    hues = {"yellow": (0.5, 0.95), "blue": (0.5, 0.04), "red": (0.92, 0.5), "green": (0.095, 0.5)}
    for hue, (x, y) in hues.items():
        look = {"color": style.GRAY, "fontsize": "small", "fontstyle": "italic"}
        ax.text(x, y, hue, transform=ax.transAxes, ha="center", va="center", fontdict=look)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], symmetric=True))
    return style.finish(ax, test["condition"].item(), "Δu'", "Δv'")


def plot_backtest(
    result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None
) -> Axes:
    """The later readings of the slowest, middle and fastest unit, as the earlier ones foretold.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_backtest(result)
    """
    test = color_test(result, condition, "backtest_delta_uv", "the test is too short to backtest")
    ax, hours, until = style.axes_for(ax), test["hours"].values, test["backtest_until"].item()
    tested = test["backtest_delta_uv"].notnull().any("hours").values
    order = [row for row in units_by_shift(test) if tested[row]]
    shown = test.isel(unit=sorted({order[0], order[len(order) // 2], order[-1]}))
    readings, early = shown["measured_delta_uv"].values, hours <= until
    style.measured(ax, hours[early], readings[:, early], "Measured, used")
    held = {"markerfacecolor": "white", "markeredgewidth": 0.8}
    style.measured(ax, hours[~early], readings[:, ~early], "Measured, held back", **held)
    curves = [shown[f"backtest_delta_uv{edge}"].values for edge in ("", "_low", "_high")]
    for number, (value, low, high) in enumerate(zip(*curves, strict=True)):
        at = np.isfinite(value)
        apart, labels = bool(at.sum() == 1), (None, None) if number else ("Predicted", "90 % band")
        style.predicted(ax, hours[at], value[at], labels[0], apart=apart)
        style.band(ax, hours[at], low[at], high[at], labels[1], apart=apart)
    style.moment(ax, until, "Predicted from here")
    ax.set_ylim(bottom=0)
    style.hours_axis(ax)
    return style.finish(ax, test["condition"].item(), "Hours", _SHIFT)


def plot_cct(result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None) -> Axes:
    """The correlated color temperature against time.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_cct(result)
    """
    test = color_test(result, condition, "cct", "the light has no known color temperature")
    ax, hours, apart = style.axes_for(ax), test["forecast_hours"].values, far_apart(test)
    readings = np.stack([test["measured_u"].values, test["measured_v"].values], axis=-1)
    style.measured(ax, test["hours"].values, cct_duv(readings)[0])
    style.predicted(ax, hours, test["cct"].mean("unit").values, "Predicted mean", apart=apart)
    if test.sizes["unit"] > 1 and not apart:
        style.unit_curves(ax, hours, test["cct"].values, "Each unit")
    style.hours_axis(ax)
    ax.ticklabel_format(axis="y", useOffset=False)
    return style.finish(ax, test["condition"].item(), "Hours", "CCT (K)")


def plot_rendering(
    result: xr.Dataset, ax: Axes | None = None, *, condition: Condition = None
) -> Axes:
    """CRI Ra and R9, and TM-30 Rf and Rg, of the mean predicted spectrum against time.

    They are drawn as changes from the baseline, unless the forecast is for hours given as `at`.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_rendering(result)
    """
    test = color_test(result, condition, "ra", "color rendering needs full spectra of white light")
    ax, hours, apart = style.axes_for(ax), test["forecast_hours"].values, far_apart(test)
    from_baseline = test.attrs["settings"]["at"] is None
    for (name, label), (color, marker) in zip(_INDICES.items(), style.SERIES, strict=False):
        values = test[name].values - (test[name].values[0] if from_baseline else 0.0)
        look = {"color": color, "marker": marker, "markerfacecolor": "white", "markersize": 4}
        look |= {"linewidth": 1.2, "markevery": None if apart else 0.2}
        style.predicted(ax, hours, values, label, apart=apart, **look)
    style.hours_axis(ax)
    y_label = "Predicted change" if from_baseline else "Predicted index"
    return style.finish(ax, test["condition"].item(), "Hours", y_label)
