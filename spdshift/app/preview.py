"""The readings as they were understood, drawn before anything is fitted."""

from __future__ import annotations

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import conditions_of, is_control
from spdshift.core.errors import InputError, collected_warnings
from spdshift.core.text import printable
from spdshift.forecast.readings import in_order, readings_of
from spdshift.jobs.reading import Study
from spdshift.report.blocks import Picture, picture
from spdshift.report.plots import style

_MOST_VECTOR_POINTS = 3000
_LONGEST_LABEL = 40


def preview_of(data: Study) -> list[Picture]:
    """Each unit's shift and flux against time; nothing where the job will refuse the readings."""
    try:
        with collected_warnings(quiet=True):
            data = in_order(data, None)
            quantities = _quantities(data)
    except InputError:
        return []
    groups, hours = _groups(data), data["hours"].values
    panels = [partial(_draw, hours, values, groups, name) for name, values in quantities.items()]
    caption = "Each line is one unit, as it was read. Nothing is fitted or corrected."
    return picture("readings", panels, caption, shared=False, height=1.0 if panels[1:] else 0.85)


def _quantities(data: Study) -> dict[str, Floats]:
    quantities = {}
    flux: Floats | None
    if isinstance(data, xr.DataArray) and "wavelength" not in data.dims:
        flux = data.values
    else:
        readings = readings_of(data)
        color, flux = readings.values, readings.flux
        moved = color - _first(color) if readings.absolute else color
        quantities["Color shift Δu'v'"] = np.linalg.norm(moved, axis=-1)
    if flux is not None and np.isfinite(flux).any():
        first = _first(flux)
        quantities["Flux (% of first reading)"] = 100 * flux / np.where(first > 0, first, np.nan)
    return quantities


def _first(values: Floats) -> Floats:
    return np.take_along_axis(values, np.isfinite(values).argmax(axis=1, keepdims=True), axis=1)


def _groups(data: Study) -> dict[str, Ints]:
    """The units that share a look, by their label in the legend."""
    control = is_control(data)
    aged = np.flatnonzero(~control)
    conditions = conditions_of(data.isel(unit=aged)) if aged.size else []
    groups = {each.label: aged[each.units] for each in conditions}
    if others := list(groups)[len(style.SERIES) :]:
        others.append(list(groups)[len(style.SERIES) - 1])
        units = np.concatenate([groups.pop(label) for label in others])
        groups[f"{len(others)} other conditions"] = units
    return groups | ({"Controls": np.flatnonzero(control)} if control.any() else {})


def _draw(hours: Floats, values: Floats, groups: dict[str, Ints], name: str, ax: Axes) -> Axes:
    looks = [*style.SERIES, (style.BLACK, "x")]
    for (label, units), (color, marker) in zip(groups.items(), looks, strict=False):
        # One line for all of them, which a NaN breaks between units but not at a missed reading.
        x = np.tile(np.append(hours, np.nan), len(units))
        y = np.pad(values[units], ((0, 0), (0, 1))).ravel()
        drawn = np.isfinite(y) | np.isnan(x)
        ax.plot(
            x[drawn],
            np.where(np.isnan(x), np.nan, y)[drawn],
            label=printable(label)[:_LONGEST_LABEL].replace("$", r"\$"),
            color=color,
            marker=marker,
            markersize=2.2,
            linewidth=0.45,
            alpha=0.75,
            rasterized=values.size > _MOST_VECTOR_POINTS,
        )
    style.hours_axis(ax)
    return style.finish(ax, name, "Hours", "")
