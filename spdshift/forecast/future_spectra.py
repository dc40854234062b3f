"""Predicted spectra: the trended peaks, anchored to the measured baseline spectrum."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spdshift.color.observer import bin_widths, tristimulus_weights
from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.forecast.settings import numbers
from spdshift.peaks.reconstruction import PARAMETERS, SHAPES, peak_sum

_FLOOR = 0.01  # of the spectrum's height: lets a single-color LED's tails take up a correction


def predicted_spectra(result: xr.Dataset, hours: ArrayLike | None = None) -> xr.DataArray:
    """The spectra (unit, forecast_hours, wavelength) that go with a result of `predict`.

    Args:
        result: Of `predict`, on spectra.
        hours: Some of its `forecast_hours`. By default all.

    Returns:
        Spectra in the study's unit, with the result's u', v' and flux maintenance. Where that is
        unknown, they keep the baseline's flux.

    Raises:
        InputError: If the study had no spectra, or `hours` were not forecast.

    Example:
        >>> import spdshift
        >>> result = spdshift.predict(spdshift.example_study(), at=[12_000])
        >>> spdshift.predicted_spectra(result).shape
        (20, 1, 81)
    """
    if "baseline_spectrum" not in result:
        raise InputError("This result was not predicted from spectra, so it has none to give.")
    if hours is not None:
        wanted = list(numbers("hours", hours))
        if absent := [h for h in wanted if h not in result.get_index("forecast_hours")]:
            raise InputError(
                f"The forecast does not include {absent[0]:g} h. Run predict with at={wanted}."
            )
        result = result.sel(forecast_hours=wanted)
    spectra = np.full([result.sizes[d] for d in ("unit", "forecast_hours", "wavelength")], np.nan)
    for unit, spectrum in enumerate(unit_spectra(result)):
        spectra[unit] = spectrum
    template = result["u"].expand_dims(wavelength=result["wavelength"].values, axis=-1)
    return xr.DataArray(
        spectra, template.coords, template.dims, "spd", result["baseline_spectrum"].attrs
    )


def unit_spectra(result: xr.Dataset) -> Iterator[Floats]:
    """Each unit's predicted spectra (forecast_hours, wavelength) in turn."""
    wavelength = result["wavelength"].values
    weights = tristimulus_weights(wavelength)
    matching = weights / bin_widths(wavelength)[:, None]
    pairs = (weights[:, :, None] * matching[:, None, :]).reshape(-1, 9)
    maintenance = result["flux_maintenance"].fillna(1.0).values
    columns = zip(
        result["shape"].values,
        result["baseline_spectrum"].values,
        result["baseline_residual"].values,
        *(result[f"forecast_{name}"].values for name in PARAMETERS),
        result["u"].values,
        result["v"].values,
        maintenance,
        strict=True,
    )
    for shape, baseline, residual, *parameters, u, v, kept in columns:
        spectra = kept[:, None] * residual
        if shape in SHAPES:
            spectra += peak_sum(shape, np.stack(parameters, -1), wavelength)
        flux = kept * (baseline @ weights[:, 1])
        xyz = (
            flux[:, None] * np.column_stack([9 * u, 4 * v, 12 - 3 * u - 20 * v]) / (4 * v[:, None])
        )
        yield _with_tristimulus(spectra, xyz, weights, matching, pairs)


def _with_tristimulus(
    spectra: Floats, xyz: Floats, weights: Floats, matching: Floats, pairs: Floats
) -> Floats:
    """Add what the peaks do not carry, as the smoothest gain that gives the spectra their `xyz`."""
    known = np.isfinite(xyz).all(1) & np.isfinite(spectra).all(1) & (xyz[:, 1] > 0)
    carrier = np.abs(spectra[known])
    carrier += _FLOOR * carrier.max(1, keepdims=True)
    effect = (carrier @ pairs).reshape(-1, 3, 3)
    # On a range without blue, nothing can change Z.
    effect += 1e-12 * effect.max((1, 2), keepdims=True) * np.eye(3)
    gap = xyz[known] - spectra[known] @ weights
    spectra[known] += carrier * (np.linalg.solve(effect, gap[..., None])[..., 0] @ matching.T)
    spectra[~known] = np.nan
    return spectra
