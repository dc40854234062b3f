"""The job of `lumen`: TM-21 on tables of flux or on spectra."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from spdshift.core.errors import InputError, collected_warnings, warn
from spdshift.jobs.reading import Progress
from spdshift.jobs.study import BaseJob
from spdshift.lumen.accelerated import life_at_use
from spdshift.lumen.life import lumen_life

_ASKED_OF_BOTH = ("in_situ", "in_situ_current", "in_situ_humidity")
_OF_THE_FORECAST = (
    *("flux_", "in_situ_flux_", "horizon", "in_situ_horizon", "cannot_tell", "in_situ_cannot_tell"),
    *("in_situ_extrapolated", "drift_basis"),
)


@dataclass
class LumenJob(BaseJob):
    """`settings` are the arguments of `lumen_life`, and `use` any of `life_at_use`.

    The flux forecast is added `with_forecast`, and wherever the terms need it.
    """

    paths: Sequence[Path]
    use: dict[str, float] = field(default_factory=dict, kw_only=True)
    with_forecast: bool = field(default=False, kw_only=True)

    @property
    def inputs(self) -> Sequence[Path]:
        return self.paths

    def _read(self, progress: Progress | None) -> xr.DataArray:
        return self.hints.read_flux(self.paths, progress)

    def _analyze(self, study: xr.DataArray) -> xr.Dataset:
        # Where a verdict is asked for, a test that is too short is an answer, and no bad input.
        asked = self.terms.require or self.terms.warranty
        settings = {"on_breach": "skip" if asked else "raise"} | self.settings
        result = lumen_life(study, **self.terms.lumen_settings(settings))
        if self.with_forecast or self.terms.need_flux_forecast:
            result = _beside_tm21(result, study)
        return life_at_use(result, **self.use) if self.use else result


def _beside_tm21(result: xr.Dataset, flux: xr.DataArray) -> xr.Dataset:
    """`result` with the forecast's own variables. TM-21's answer stands even if there is none."""
    from spdshift.forecast.flux_result import forecast_flux

    settings = result.attrs["settings"]
    asked = {name: settings[name] for name in _ASKED_OF_BOTH}
    with collected_warnings() as messages:
        try:
            forecast = forecast_flux(
                flux, settings["at"] or None, percent=settings["percents"], **asked
            )
        except InputError as error:
            warn(f"There is no flux forecast: {error}")
        else:
            own = [name for name in forecast.variables if str(name).startswith(_OF_THE_FORECAST)]
            own += ["forecast_hours", "life_hours"]
            result = result.assign({name: forecast.variables[name] for name in own})
    return result.assign_attrs(warnings=list(dict.fromkeys(result.attrs["warnings"] + messages)))
