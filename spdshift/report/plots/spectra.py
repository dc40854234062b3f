"""Plots of one unit's spectra and peaks."""

from __future__ import annotations

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spdshift.color.observer import tristimulus_weights
from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.forecast.future_spectra import predicted_spectra
from spdshift.peaks.reconstruction import PARAMETERS, peak_sum
from spdshift.report.plots import style
from spdshift.report.plots.subjects import Condition, far_apart, spectral_unit, unit_title
from spdshift.warranty.color_life import deciding_threshold

_WAVELENGTH = "Wavelength (nm)"
_POWER = "Relative power"


def plot_spectra(
    result: xr.Dataset,
    ax: Axes | None = None,
    *,
    condition: Condition = None,
    unit: str | None = None,
    hours: float | None = None,
) -> Axes:
    """A unit's baseline and last measured spectrum, and the predicted one.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.
        unit: A unit's name. By default the middle one by its shift.
        hours: One of the result's `forecast_hours`. By default the end of the unit's color life.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_spectra(result)
    """
    one = spectral_unit(result, condition, unit)
    hours = _spectrum_hours(one) if hours is None else hours
    future = predicted_spectra(result.sel(unit=[one["unit"].item()]), hours).values[0, 0]
    ax, wavelength = style.axes_for(ax), one["wavelength"].values
    baseline = one["baseline_spectrum"].values
    height = baseline.max()
    ax.plot(wavelength, baseline / height, color=style.BLACK, lw=1.2, label="Measured at baseline")
    if "last_spectrum" in one:
        last = one["last_spectrum"].values / height
        ax.fill_between(wavelength, last, color=style.GRAY, alpha=0.25, lw=0, label="Measured last")
    style.predicted(ax, wavelength, future / height, "Predicted", linewidth=1.4)
    doubt = "\npast the horizon" if hours > one["horizon"].item() else ""
    ax.text(
        *(0.98, 0.97, f"predicted at {hours:,.6g} h{doubt}"),
        transform=ax.transAxes,
        fontdict={"ha": "right", "va": "top", "color": style.BLUE, "fontsize": "small"},
    )
    ax.margins(x=0, y=0.16)
    ax.set_ylim(bottom=0)
    return style.finish(ax, unit_title(one), _WAVELENGTH, _POWER)


def _spectrum_hours(one: xr.Dataset) -> float:
    """The last hour that was asked for; else the first after the test by which the unit's color
    life is over, or the horizon."""
    hours, life = one["forecast_hours"].values, one["life"].values[deciding_threshold(one)]
    over = hours[(hours >= life) & (hours > one["test_hours"].item())]
    return float(over[0] if over.size and one.attrs["settings"]["at"] is None else hours[-1])


def plot_peaks(
    result: xr.Dataset,
    ax: Axes | None = None,
    *,
    condition: Condition = None,
    unit: str | None = None,
) -> Axes:
    """A unit's baseline spectrum, the peaks fitted to it, and their sum.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.
        unit: A unit's name. By default the middle one by its shift.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_peaks(result)
    """
    one = spectral_unit(result, condition, unit)
    ax, wavelength = style.axes_for(ax), one["wavelength"].values
    baseline = one["baseline_spectrum"].values
    height, reading = baseline.max(), _baseline_reading(one)
    start = _fitted(one)[reading]
    ax.plot(wavelength, baseline / height, color=style.BLACK, lw=1.2, label="Measured")
    total = (baseline - one["baseline_residual"].values) / height
    style.predicted(ax, wavelength, total, "Sum of the peaks", color=style.ORANGE, linewidth=1.2)
    for peak in np.flatnonzero(np.isfinite(start[:, 0])):
        curve = peak_sum(one["shape"].item(), start[[peak]], wavelength) / height
        color = style.SERIES[peak % len(style.SERIES)][0]
        ax.fill_between(wavelength, curve, color=color, alpha=0.25, lw=0.8)
        place = np.clip(one["peak_wavelength"].values[reading, peak], *wavelength[[0, -1]])
        ax.text(place, curve.max() / 3, f"{place:.0f}", ha="center", fontsize="small", zorder=5)
    ax.margins(x=0)
    ax.set_ylim(bottom=0)
    return style.finish(ax, unit_title(one), _WAVELENGTH, _POWER)


def plot_residual(
    result: xr.Dataset,
    ax: Axes | None = None,
    *,
    condition: Condition = None,
    unit: str | None = None,
) -> Axes:
    """A unit's baseline spectrum less the sum of its peaks, in percent of the spectrum's height.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        condition: Its label or position. By default the hottest.
        unit: A unit's name. By default the middle one by its shift.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_residual(result)
    """
    one = spectral_unit(result, condition, unit)
    ax = style.axes_for(ax)
    residual = 100 * one["baseline_residual"].values / one["baseline_spectrum"].values.max()
    ax.axhline(0, color=style.GRAY, lw=0.6)
    ax.plot(one["wavelength"].values, residual, color=style.BLACK, lw=0.9)
    ax.margins(x=0)
    return style.finish(ax, unit_title(one), _WAVELENGTH, "Residual (%)")


def plot_trends(
    result: xr.Dataset,
    ax: Axes | None = None,
    *,
    parameter: str = "amplitude",
    condition: Condition = None,
    unit: str | None = None,
) -> Axes:
    """The change of one parameter of each of a unit's peaks: fitted to readings, and predicted.

    Args:
        result: Of `predict`.
        ax: The axes to draw on. By default new ones.
        parameter: "amplitude", "center", "left_width" or "right_width".
        condition: Its label or position. By default the hottest.
        unit: A unit's name. By default the middle one by its shift.

    Returns:
        The axes.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> ax = plots.plot_trends(result)
    """
    if parameter not in PARAMETERS:
        raise InputError(f"Unknown parameter {parameter!r}. Choose {', '.join(PARAMETERS)}.")
    one = spectral_unit(result, condition, unit)
    ax, baseline, apart = style.axes_for(ax), _baseline_reading(one), far_apart(one)
    fitted = one[parameter].values
    if parameter == "amplitude" and one["flux_maintenance"].isnull().all():
        # The forecast of relative spectra keeps the flux, so the readings must too.
        flux = _fitted_flux(one)
        fitted = fitted * (flux[baseline] / flux)[:, None]

    def change(values: Floats) -> Floats:
        start = fitted[baseline]
        return np.asarray(values - start if parameter == "center" else 100 * (values / start - 1))

    past, future = change(fitted), change(one[f"forecast_{parameter}"].values)
    for peak in np.flatnonzero(np.isfinite(fitted[baseline])):
        color, marker = style.SERIES[peak % len(style.SERIES)]
        label = f"Peak at {one['peak_wavelength'].values[baseline, peak]:.0f} nm"
        style.measured(ax, one["hours"].values, past[:, peak], label, color=color, marker=marker)
        look = {"color": color, "linewidth": 1.1} | ({"marker": marker} if apart else {})
        style.predicted(
            ax, one["forecast_hours"].values, future[:, peak], None, apart=apart, **look
        )
    style.hours_axis(ax)
    name = parameter.replace("_", " ")
    y_label = f"Change of {name} ({'nm' if parameter == 'center' else '%'})"
    return style.finish(ax, unit_title(one), "Hours", y_label)


def _fitted(one: xr.Dataset) -> Floats:
    """(hours, peak, 4)."""
    return np.stack([one[name].values for name in PARAMETERS], axis=-1)


def _fitted_flux(one: xr.Dataset) -> Floats:
    wavelength = one["wavelength"].values
    spectra = peak_sum(one["shape"].item(), _fitted(one), wavelength)
    flux = spectra @ tristimulus_weights(wavelength)[:, 1]
    return np.where(flux > 0, flux, np.nan)


def _baseline_reading(one: xr.Dataset) -> int:
    """The fitted reading that is nearest to the baseline."""
    distance = np.abs(one["hours"].values - one["baseline_hours"].item())
    return int(np.where(one["amplitude"].notnull().any("peak"), distance, np.inf).argmin())
