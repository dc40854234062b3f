"""A study, checked and reduced to the readings that a forecast can use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from spdshift.color.observer import LUMENS_PER_WATT, tristimulus_weights, uv_from_xy, uv_from_xyz
from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.core.conditions import STRESSES, is_control
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.failures import dark_readings, failure_hours
from spdshift.core.study import aged_units, checked_study
from spdshift.core.text import listed

Table = xr.DataArray | xr.Dataset

_NAMED_PLACES = 6
# No lab reads every unit on every day this much alike, but rounding to 4 digits leaves less.
_ALIKE = 5e-4


@dataclass(frozen=True)
class Readings:
    """Readings on (unit, hours). `values` is NaN where there is none.

    Its last axis holds u', v' if `absolute`; else Δu', Δv', or one quantity: Δu'v' alone, or the
    logarithm of flux.
    """

    units: list[str]
    hours: Floats
    values: Floats
    absolute: bool
    flux: Floats | None = None
    spectra: xr.DataArray | None = None
    went_dark: Floats | None = None  # `dark_hours`, kept by a subset that lacks those readings

    @cached_property
    def normalized(self) -> bool:
        """Whether each spectrum was scaled on its own, which hides the loss of light."""
        return _is_normalized(self)

    @cached_property
    def read(self) -> Bools:
        return np.asarray(np.isfinite(self.values[..., 0]) & np.isfinite(self.values[..., -1]))

    @property
    def ended(self) -> Bools:
        """Where the unit's last reading lies behind."""
        return np.asarray(np.flip(np.cumsum(np.flip(self.read, 1), 1), 1) == 0)

    @cached_property
    def dark_hours(self) -> Floats:
        """(unit,): the reading from which on a unit was dark; inf if it never was."""
        if self.went_dark is not None:
            return self.went_dark
        if self.flux is None:
            return np.full(len(self.units), np.inf)
        return np.asarray(
            np.where(dark_readings(self.flux) & self.ended, self.hours, np.inf).min(1)
        )

    def failed_hours(self, units: Ints) -> Floats:
        """When each of one condition's `units` was found dark or no longer read; else inf."""
        flux = np.where(self.read, 1.0, np.nan) if self.flux is None else self.flux
        return failure_hours(self.hours, flux[units])

    def subset(self, units: Ints, times: Ints) -> Readings:
        """Those units and times, without the spectra, which are too large to copy lightly."""
        flux = None if self.flux is None else cells_of(self.flux, units, times)
        names = [self.units[index] for index in units]
        values, dark = cells_of(self.values, units, times), self.dark_hours[units]
        return Readings(names, self.hours[times], values, self.absolute, flux, went_dark=dark)

    def of_flux(self) -> Readings | None:
        """The same readings' logarithm of flux, where they have a flux."""
        if self.flux is None or self.normalized:
            return None
        logs = np.log(np.where(self.read & (self.flux > 0), self.flux, np.nan))
        return Readings(
            self.units, self.hours, logs[..., None], False, self.flux, None, self.dark_hours
        )

    def places(self, cells: Bools) -> str:
        """Such as "unit A at 1000 h, unit B at 0 h"."""
        named = [f"unit {self.units[u]} at {self.hours[t]:g} h" for u, t in np.argwhere(cells)]
        return listed(named, _NAMED_PLACES)


def cells_of(values: Floats, units: Ints, times: Ints) -> Floats:
    """A copy of `values` (unit, hours, ...) at those units and ascending times."""
    if times.size and times[-1] == times.size - 1:
        return values[units, : times.size]
    return values[np.ix_(units, times)]


def in_order(data: Table, until: float | None) -> Table:
    """The checked study, without its readings after `until` hours."""
    if isinstance(data, xr.Dataset):
        return _from_no_shift(checked_study(data)).sel(hours=slice(until))
    return checked_study(data).sel(hours=slice(until))


def _from_no_shift(table: xr.Dataset) -> xr.Dataset:
    """Shifts count from 0 h, where they are zero, also if the table leaves that reading out."""
    shifts = [name for name in ("delta_u", "delta_v", "delta_uv") if name in table]
    if {"u", "x"} & set(table) or table["hours"].values[:1].sum() == 0:
        return table
    if not any(table[name].isel(hours=0).fillna(0).any() for name in shifts):
        return table
    hours = np.append(0.0, table["hours"].values)
    return table.reindex(hours=hours, fill_value=dict.fromkeys(shifts, 0.0))


def split_controls(study: Table) -> tuple[Table, Readings, Readings | None]:
    """Of a study that is `in_order`: the aged units, their readings, and those of the controls."""
    control = is_control(study)
    if not control.any():
        return study, readings_of(study), None
    aged = study.sel(unit=aged_units(study.coords.to_dataset())["unit"].values)
    return aged, readings_of(aged), readings_of(study.isel(unit=control))


def readings_of(data: Table) -> Readings:
    """The readings of a study that is `in_order`: spectra, or a table of chromaticities."""
    return _of_spectra(data) if isinstance(data, xr.DataArray) else _of_table(data)


def flux_readings(table: xr.DataArray) -> Readings:
    """The logarithm of a checked flux table, without its dark readings."""
    flux = table.values
    readings = Readings(*_labels(table), flux[..., None], False, flux)
    if (infinite := np.isinf(flux)).any():
        raise InputError(f"The flux is infinite for {readings.places(infinite)}. Mark it as NaN.")
    return replace(readings, values=np.log(np.where(dark_readings(flux), np.nan, flux))[..., None])


def unit_labels(study: Table) -> dict[str, xr.Variable]:
    """The coordinates on `unit` that a result keeps."""
    names = ("unit", *STRESSES, "group")
    return {name: study[name].variable for name in names if name in study.coords}


def _labels(data: Table) -> tuple[list[str], Floats]:
    return [str(unit) for unit in data["unit"].values], data["hours"].values.astype(float)


def _of_table(table: xr.Dataset) -> Readings:
    def columns(*names: str) -> Floats:
        whole = [table[name].broadcast_like(table["unit"]) for name in names]
        return np.stack([x.transpose("unit", "hours").values.astype(float) for x in whole], -1)

    choices = (("u", "v"), ("x", "y"), ("delta_u", "delta_v"), ("delta_uv",))
    names = next((names for names in choices if set(names) <= set(table)), None)
    if names is None:
        raise InputError(
            "The table holds no color. Give it u and v (CIE 1976), x and y, delta_u and delta_v, "
            "or delta_uv."
        )
    color, absolute = columns(*names), not names[0].startswith("delta")
    flux = columns("flux")[..., 0] if "flux" in table else None
    readings = Readings(*_labels(table), color, absolute, flux)
    low, high = (0.0, 0.9) if absolute else (-0.5, 0.5)
    if (impossible := (color < low) | (color > high)).any():
        raise InputError(
            f"{', '.join(names)}: not a possible value for {readings.places(impossible.max(-1))}. "
            "Give plain numbers, not percent or thousandths."
        )
    half = np.isnan(color[..., 0]) != np.isnan(color[..., -1])
    readings = _without(readings, half, f"only one of {' and '.join(names)} is given")
    if absolute:
        readings = _without(
            readings, (color[..., 0] == 0) & (color[..., 1] == 0), "the chromaticity is zero"
        )
    if flux is not None:
        readings = _without(readings, readings.read & dark_readings(flux), "the unit was dark")
    if names == ("x", "y"):
        return replace(
            readings, values=uv_from_xy(readings.values[..., 0], readings.values[..., 1])
        )
    return readings


def _of_spectra(study: xr.DataArray) -> Readings:
    study = study.compute() if study.chunks else study
    given = np.array([np.isfinite(unit).sum(-1) for unit in study.values])
    if 0 < given.max(initial=0) < study.sizes["wavelength"]:
        study = _without_empty_wavelengths(study)
    wavelength, spectra = study["wavelength"].values.astype(float), study.values
    weights = tristimulus_weights(wavelength)
    if np.count_nonzero(weights[:, 1]) < 5:
        raise InputError(
            f"The spectra span {wavelength[0]:g} to {wavelength[-1]:g} nm, with next to nothing "
            "in 380-780 nm. Color needs visible light, with wavelengths in nm."
        )
    whole = given == wavelength.size
    with np.errstate(invalid="ignore"):
        xyz = np.where(whole[..., None], [unit @ weights for unit in spectra], np.nan)
    flux = LUMENS_PER_WATT * xyz[..., 1]
    dark = whole & (dark_readings(flux) | np.isnan(uv_from_xyz(xyz)).any(-1) | _only_noise(spectra))
    flux = np.where(dark, 0.0, flux)
    readings = Readings(*_labels(study), uv_from_xyz(xyz), True, flux, study)
    readings = _without(readings, given == 0)
    readings = _without(readings, (given > 0) & ~whole, "the spectrum has NaN or infinite values")
    readings = _without(readings, dark, "the spectrum is dark")
    _warn_of_cut_emission(readings, spectra, wavelength)
    return readings


def _without_empty_wavelengths(study: xr.DataArray) -> xr.DataArray:
    empty = np.isnan(study.values).all((0, 1))
    if empty.any():
        first = study["wavelength"].values[empty][0]
        warn(f"No spectrum has a value at {empty.sum()} wavelength(s), from {first:g} nm on.")
    return study.isel(wavelength=~empty) if empty.any() else study


def _only_noise(spectra: Floats) -> Bools:
    """A unit that was dead from the start has no brighter reading to be dark against."""
    with np.errstate(invalid="ignore"):
        return np.array([unit.sum(-1) < 0.3 * np.abs(unit).sum(-1) for unit in spectra])


def _without(readings: Readings, cells: Bools, cause: str = "") -> Readings:
    if not cells.any():
        return readings
    if cause:
        warn(f"Left out of the color forecast because {cause}: {readings.places(cells)}.")
    return replace(readings, values=np.where(cells[..., None], np.nan, readings.values))


def _warn_of_cut_emission(readings: Readings, spectra: Floats, wavelength: Floats) -> None:
    ends = ((wavelength[0] > 385, slice(3), 0), (wavelength[-1] < 730, slice(-3, None), -1))
    for inside, edge, end in ends:
        if not inside:
            continue
        cut = readings.read & (spectra[..., edge].mean(-1) > 0.1 * spectra.max(-1))
        if cut.any():
            warn(
                f"The wavelength range ends at {wavelength[end]:g} nm, where there is still much "
                f"emission, so color and flux are off: {readings.places(cut)}. Measure 380-780 nm.",
                Gravity.UNDERMINES,
            )


def _is_normalized(readings: Readings) -> bool:
    if readings.spectra is None or readings.flux is None:
        return False
    if readings.spectra.attrs.get("relative"):
        return True
    spectra, read = readings.spectra.values, readings.read
    heights = spectra.max(-1)[read]
    pivots = np.abs(readings.spectra["wavelength"].values - 557.5) <= 8
    totals = (readings.flux[read], spectra.sum(-1)[read])
    measures = np.column_stack([heights, *totals, spectra[..., pivots][read]])
    alike = np.ptp(measures, axis=0) < _ALIKE * measures.max(0)
    color_moves = np.nanmax(np.abs(np.diff(readings.values, axis=1)), initial=0.0) > 1e-6
    # Spectra that are all the same are relative only if they look it.
    return bool(alike.any() if color_moves else np.isclose(heights[0], [1, 100]).any())
