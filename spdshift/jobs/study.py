"""One study's way from its path to its report, in steps that may run on different machines."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spdshift._predict import predict
from spdshift.core.arrhenius import ZERO_CELSIUS_K
from spdshift.core.errors import collected_warnings, warn
from spdshift.core.results import require_between
from spdshift.jobs.failures import failure_records, reason_for
from spdshift.jobs.output import write_spectra
from spdshift.readers.chromaticity import read_aging

Study = xr.DataArray | xr.Dataset
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Hints:
    """What the command line says about its input."""

    pattern: str | None = None
    temperature: float | None = None
    current: float | None = None

    def __post_init__(self) -> None:
        require_between("temperature, in °C,", self.temperature, -ZERO_CELSIUS_K)
        require_between("current, in mA,", self.current, 0)

    def read(self, path: Path, progress: Progress | None = None) -> Study:
        """The study at `path`, without the files that `attrs["failed"]` lists."""
        study = read_aging(path, pattern=self.pattern, skip_bad=True, progress=progress)
        with collected_warnings() as messages:
            for name, given in (("temperature", self.temperature), ("current", self.current)):
                if given is not None:
                    study = _with_condition(study, name, given, path)
        return study.assign_attrs(warnings=[*study.attrs.get("warnings", []), *messages])


def _with_condition(study: Study, name: str, given: float, path: Path) -> Study:
    stated = study[name].values if name in study.coords else np.full(study.sizes["unit"], math.nan)
    silent = np.isnan(stated)
    if (stated[~silent] != given).any():
        used = "only for the units that state none" if silent.any() else "for none of its units"
        warn(f"{path} states another {name}, so --{name} {given:g} was used {used}.")
    return study.assign_coords({name: ("unit", np.where(silent, given, stated))})


@dataclass
class Job:
    """A study, what is asked of it, and how far it has come. No step raises: see `error`."""

    path: Path
    hints: Hints
    settings: dict[str, Any] = field(default_factory=dict)  # the arguments of `predict`
    out: Path | None = None
    tm27: bool = False

    study: Study | None = None
    result: xr.Dataset | None = None
    error: str | None = None
    failed: dict[str, str] = field(default_factory=dict)  # files left out, with their reasons
    warnings: list[str] = field(default_factory=list)

    def read(self, progress: Progress | None = None) -> Job:
        with self._step():
            self.study = self.hints.read(self.path, progress)
            self.failed = dict(self.study.attrs.get("failed", {}))
        return self

    def forecast(self) -> Job:
        study, self.study = self.study, None
        if study is not None:
            with self._step():
                self.result = predict(study, **self.settings)
        return self

    def save(self) -> Job:
        if self.result is not None and self.out is not None:
            from spdshift.report.write import write_report

            with self._step():
                write_report(self.result, self.out)
                if self.tm27:
                    write_spectra(self.result, self.out)
        return self

    def run(self) -> Job:
        return self.read().forecast().save()

    def give_up(self, reason: str) -> Job:
        self.study, self.result, self.error = None, None, reason
        return self

    @property
    def status(self) -> str:
        return "failed" if self.error else "partial" if self.failed else "ok"

    @contextmanager
    def _step(self) -> Iterator[None]:
        with collected_warnings(quiet=True) as messages:
            try:
                yield
            except Exception as error:  # One study must not end the batch, whatever it meets.
                self.give_up(reason_for(error, self.path))
        self.warnings = list(dict.fromkeys([*self.warnings, *messages]))


def outcome_of(job: Job) -> dict[str, object]:
    """The keys that every study's entry in a JSON document starts with."""
    return {
        "path": str(job.path),
        "status": job.status,
        "error": job.error,
        "failed": failure_records(job.failed),
        "warnings": job.warnings,
    }
