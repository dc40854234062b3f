"""The job of `lumen`: TM-21 on tables of flux or on spectra."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from spdshift.jobs.reading import Progress
from spdshift.jobs.study import BaseJob
from spdshift.lumen.accelerated import life_at_use
from spdshift.lumen.life import lumen_life


@dataclass
class LumenJob(BaseJob):
    """`settings` are the arguments of `lumen_life`, and `use` any of `life_at_use`."""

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
        return life_at_use(result, **self.use) if self.use else result
