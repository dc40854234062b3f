"""An input's way from its path to its report, in steps that may run on different machines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

import xarray as xr

from spdshift._predict import predict
from spdshift.core.errors import collected_warnings
from spdshift.jobs.failures import failure_records, reason_for
from spdshift.jobs.output import write_spectra
from spdshift.jobs.reading import Hints, Progress, Study
from spdshift.jobs.terms import Terms

# Told the step's name, and how much of it is done out of how much; 0 of 0 where that is unknown.
Steps = Callable[[str, int, int], None]


@dataclass(kw_only=True)
class BaseJob(ABC):
    """What is asked of an input, and how far that has come. No step raises: see `error`."""

    hints: Hints = field(default_factory=Hints)
    settings: dict[str, Any] = field(default_factory=dict)
    terms: Terms = field(default_factory=Terms)
    out: Path | None = None

    study: Study | None = None
    result: xr.Dataset | None = None
    error: str | None = None
    failed: dict[str, str] = field(default_factory=dict)  # files left out, with their reasons
    warnings: list[str] = field(default_factory=list)

    @property
    @abstractmethod
    def inputs(self) -> Sequence[Path]: ...

    @abstractmethod
    def _read(self, progress: Progress | None) -> Study: ...

    @abstractmethod
    def _analyze(self, study: Any) -> xr.Dataset: ...

    def _write(self, result: xr.Dataset, out: Path) -> None:
        from spdshift.report.write import write_report

        write_report(result, out)

    def read(self, progress: Progress | None = None) -> Self:
        with self._step():
            self.study = self._read(progress)
            self.failed = dict(self.study.attrs.get("failed", {}))
        return self

    def forecast(self) -> Self:
        study, self.study = self.study, None
        if study is not None:
            with self._step():
                self.result = self.terms.judged(self._analyze(study))
        return self

    def save(self) -> Self:
        if self.result is not None and self.out is not None:
            with self._step():
                self._write(self.result, self.out)
        return self

    def run(self, progress: Steps = lambda step, done, total: None) -> Self:
        progress("Reading", 0, 0)
        if not self.read(partial(progress, "Reading")).error:
            progress("Forecasting", 0, 0)
        if not self.forecast().error and self.out is not None:
            progress("Writing", 0, 0)
        return self.save()

    def give_up(self, reason: str) -> Self:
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
                self.give_up(reason_for(error, self.inputs[0]))
        self.warnings = list(dict.fromkeys([*self.warnings, *messages]))


@dataclass
class Job(BaseJob):
    """`predict` on one study. `settings` are its arguments."""

    path: Path
    tm27: bool = field(default=False, kw_only=True)

    @property
    def inputs(self) -> Sequence[Path]:
        return [self.path]

    def _read(self, progress: Progress | None) -> Study:
        return self.hints.read(self.path, progress)

    def _analyze(self, study: Study) -> xr.Dataset:
        return predict(study, **self.terms.predict_settings(self.settings))

    def _write(self, result: xr.Dataset, out: Path) -> None:
        from spdshift.report.write import write_folder

        write_folder(result, out, write_spectra if self.tm27 else None)


def outcome_of(job: Job) -> dict[str, object]:
    """The keys that every study's entry in a JSON document starts with."""
    return {
        "path": str(job.path),
        "status": job.status,
        "error": job.error,
        "failed": failure_records(job.failed),
        "warnings": job.warnings,
    }
