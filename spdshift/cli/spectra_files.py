"""One analysis over many files of spectra, with all spectra of a grid going through one call."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import xarray as xr

from spdshift.cli.console import progress_bar
from spdshift.core.errors import InputError, collected_warnings, warn
from spdshift.core.text import listed
from spdshift.jobs.failures import reason_for
from spdshift.readers.folder import is_document, walk_folder
from spdshift.readers.spectra import Export, read_export
from spdshift.readers.study import read_study
from spdshift.readers.tables.roster import natural_key

Analysis = Callable[[xr.DataArray], xr.Dataset]

_VALUES_HELD = 1_000_000  # Enough for the kernels' full speed, and few enough for steady progress.


@dataclass
class Survey:
    """Runs `analysis` on every spectrum it is shown, and keeps the results and the failures."""

    analysis: Analysis
    failed: dict[str, str] = field(default_factory=dict)  # by file
    sources: list[str] = field(default_factory=list)
    _parts: list[xr.Dataset] = field(default_factory=list)
    _held: dict[object, dict[str, Export]] = field(default_factory=lambda: defaultdict(dict))
    _values_held: int = 0

    def run(self, paths: Sequence[Path], *, as_studies: bool) -> xr.Dataset | None:
        """The results along `spectrum`, in the order of the files; None if there are none."""
        files = list(dict.fromkeys(map(str, paths) if as_studies else self._files(paths)))
        add = self._add_study if as_studies else self._add_file
        with progress_bar("Files", keep=len(files) > 1) as advance:
            for done, file in enumerate(files):
                advance(done, len(files))
                try:
                    add(file)
                except Exception as error:  # One file must not end the batch.
                    self.failed[file] = reason_for(error, file)
            self._flush()
            advance(len(files), len(files))
        if not self._parts:
            return None
        whole = xr.concat(self._parts, "spectrum", join="outer", combine_attrs="drop_conflicts")
        place = {file: index for index, file in enumerate(files)}
        order = np.argsort([place[file] for file in whole["file"].values.tolist()], kind="stable")
        return whole.isel(spectrum=order)

    def _files(self, paths: Sequence[Path]) -> list[str]:
        files = []
        for path in paths:
            try:
                files += _data_files(path) if os.path.isdir(path) else [str(path)]  # noqa: PTH112
            except InputError as error:
                self.failed[str(path)] = str(error)
        return files

    def _add_file(self, file: str) -> None:
        try:
            export = read_export(file)
        except InputError as refusal:
            try:
                self._add_study(file)  # a long table, or a manifest
            except InputError:
                raise refusal from None
        else:
            self._hold(file, export)

    def _hold(self, file: str, export: Export) -> None:
        self._held[export.wavelength.tobytes(), export.quantity][file] = export
        self._values_held += export.values.size
        if self._values_held >= _VALUES_HELD:
            self._flush()

    def _flush(self) -> None:
        for exports in self._held.values():
            try:
                self._parts.append(self.analysis(_stacked(exports)))
                self.sources += exports
            except Exception as error:  # such as a grid with too few points for the peaks
                self.failed |= {file: f"{file}: {error}" for file in exports}
        self._held.clear()
        self._values_held = 0

    def _add_study(self, path: str) -> None:
        """Analyzed whole, so that its peaks keep their identity over units and hours."""
        with collected_warnings(quiet=True):
            study = read_study(path, skip_bad=True)
        failed = study.attrs.get("failed", {})
        for message in study.attrs["warnings"]:
            if not any(reason in message for reason in failed.values()):
                warn(message)
        self._parts.append(_by_reading(self.analysis(study), study, path))
        self.failed |= failed
        self.sources += study.attrs["sources"]


def _data_files(folder: Path) -> list[str]:
    names = sorted(walk_folder(folder), key=natural_key)
    files = [str(folder / name) for name in names if not is_document(name)]
    if not files:
        raise InputError(f"{folder} holds no data files. Name the folder of the exports.")
    if ignored := [name for name in names if is_document(name)]:
        warn(f"Ignored in {folder}, as they are no data: {listed(ignored)}.")
    return files


def _stacked(exports: dict[str, Export]) -> xr.DataArray:
    """Exports on one grid and in one unit, as one array."""
    files, names, labels = zip(
        *(
            (file, name, file if len(export.names) == 1 else f"{file}: {name}")
            for file, export in exports.items()
            for name in export.names
        ),
        strict=True,
    )
    first = next(iter(exports.values()))
    return xr.DataArray(
        np.concatenate([export.values for export in exports.values()]),
        {**_labels(labels, files, names), "wavelength": first.wavelength},
        ("spectrum", "wavelength"),
        attrs={"units": first.quantity.units, "relative": first.quantity.relative},
    )


def _by_reading(result: xr.Dataset, study: xr.DataArray, path: str) -> xr.Dataset:
    """A study's results along `spectrum`, without the readings that were not made."""
    rows, columns = np.nonzero(study.notnull().any("wavelength").values)
    units, hours = study["unit"].values[rows].tolist(), study["hours"].values[columns].tolist()
    names = [f"{unit} at {time:.10g} h" for unit, time in zip(units, hours, strict=True)]
    picked = result.drop_vars("family", errors="ignore").isel(
        unit=xr.Variable("spectrum", rows), hours=xr.Variable("spectrum", columns)
    )
    labels = _labels([f"{path}: {name}" for name in names], [path] * len(names), names)
    stated = {"unit": ("spectrum", np.array(units)), "hours": ("spectrum", np.array(hours))}
    return picked.reset_coords(drop=True).assign_coords(labels | stated)


def _labels(
    labels: Sequence[str], files: Sequence[str], names: Sequence[str]
) -> dict[str, tuple[str, np.ndarray]]:
    columns = {"spectrum": labels, "file": files, "name": names}
    blank = {"unit": np.full(len(labels), ""), "hours": np.full(len(labels), np.nan)}
    return {name: ("spectrum", np.array(column)) for name, column in (columns | blank).items()}
