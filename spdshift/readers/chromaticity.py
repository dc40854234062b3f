"""Chromaticity over time, as LM-80 reports give it; and either kind of study, told by content."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

import xarray as xr

from spdshift.core.errors import InputError, collected_warnings, warn
from spdshift.readers.cells.sheets import Sheet, read_sheets
from spdshift.readers.folder import PlannedFile, conditions_around, plan_folder
from spdshift.readers.study import (
    Progress,
    default_unit,
    settle_failures,
    sheets_unless_folder,
    spectral_study,
    warn_of_ignored,
)
from spdshift.readers.study_files import spectra_in_export, table_context
from spdshift.readers.tables.chromaticity import chromaticity_of, holds_color
from spdshift.readers.tables.facts import Facts, Reading, facts_in
from spdshift.readers.tables.readings import readings_of
from spdshift.readers.tables.titles import title_of

_FILES_PROBED = 3


def read_chromaticity(path: str | os.PathLike[str]) -> xr.Dataset:
    r"""Read chromaticity by unit and time from a table, or from a folder of tables.

    Args:
        path: A table, or a folder of tables.

    Returns:
        A Dataset on (unit, hours) with `u` and `v` (CIE 1976 u', v', also from x, y), or `delta_u`
        and `delta_v`, or `delta_uv` alone, and `flux` where the table has it. Shifts start with
        zero at 0 h. `temperature` (°C) and `current` (mA) are on `unit` where they are stated.

    Raises:
        InputError: If a file cannot be read or is ambiguous. It names the place and the cure.

    Example:
        >>> import spdshift
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> _ = (folder / "a.csv").write_text("unit,hours,u,v\nA,0,0.22,0.5\nA,1000,0.22,0.51\n")
        >>> spdshift.read_chromaticity(folder / "a.csv").v.values.tolist()
        [[0.5, 0.51]]
    """
    with collected_warnings() as messages:
        path = Path(path)
        data = _chromaticity(path, sheets_unless_folder(path, None), None, skip_bad=False)
    return data.assign_attrs(warnings=messages)


def read_aging(
    path: str | os.PathLike[str],
    *,
    pattern: str | None = None,
    skip_bad: bool = False,
    progress: Progress | None = None,
) -> xr.DataArray | xr.Dataset:
    """What `read_study` gives where `path` holds spectra, else what `read_chromaticity` does."""
    with collected_warnings() as messages:
        path = Path(path)
        sheets = sheets_unless_folder(path, pattern)
        data: xr.DataArray | xr.Dataset | None = None
        if sheets or not _is_folder_of_chromaticity(path, pattern):
            data = spectral_study(path, sheets, pattern, skip_bad=skip_bad, progress=progress)
        if data is None:
            if sheets and not holds_color(_readings(sheets, path, conditions_around(path))):
                raise InputError(
                    f"{path} shows neither spectra nor chromaticity over time. It needs times (a "
                    "column 'hours', or headers like '1000 h'), and either wavelengths or columns "
                    "such as u' and v', x and y, or Δu'v'."
                )
            data = _chromaticity(path, sheets, pattern, skip_bad=skip_bad)
    return data.assign_attrs(warnings=messages)


def _chromaticity(
    path: Path, sheets: list[Sheet], pattern: str | None, *, skip_bad: bool
) -> xr.Dataset:
    source = os.fspath(path)
    if sheets:
        readings = _readings(sheets, path, conditions_around(path))
        title = title_of(sheets)
        attrs: dict[str, object] = {"sources": [source], **({"title": title} if title else {})}
    else:
        readings, sources, failed = _folder_readings(plan_folder(path, pattern))
        settle_failures(path, failed, skip_bad=skip_bad and bool(readings))
        attrs = {"sources": sources, **({"failed": failed} if skip_bad else {})}
    return chromaticity_of(readings, default_unit(path), source).assign_attrs(attrs)


def _readings(sheets: list[Sheet], path: Path, context: Facts) -> list[Reading]:
    """A table's numbers. Its file's name may say what they are, as in "du'v' 85C.csv"."""
    quantity = facts_in(path.stem, color=True).quantity
    context = context._replace(
        group=facts_in(context.group, color=True).unit,
        quantity="" if quantity in ("other", "several") else quantity,
    )
    return readings_of(sheets, context, color=True)


def _file_readings(file: PlannedFile) -> list[Reading]:
    return _readings(read_sheets(file.path), Path(file.path), table_context(file.facts))


def _folder_readings(plan: list[PlannedFile]) -> tuple[list[Reading], list[str], dict[str, str]]:
    """The readings, the files that they came from, and the reason for each file that failed."""
    readings: list[Reading] = []
    sources, failed = [], {}
    for file in plan:
        if file.kind == "unplaced":
            failed[file.path] = f"{file.path}: {file.note}. Rename or remove it."
        if file.kind not in ("reading", "table"):
            continue
        try:
            found = _file_readings(file)
        except InputError as error:
            failed[file.path] = str(error)
            continue
        if any(each.facts.quantity for each in found) or holds_color(found):
            readings += found
            sources.append(file.path)
        else:
            warn(f"{file.path} was left out, as it shows no chromaticity by unit and time.")
    warn_of_ignored(plan)
    return readings, sources, failed


def _is_folder_of_chromaticity(folder: Path, pattern: str | None) -> bool:
    """Whether a folder's first data files hold chromaticity, and none of them a spectrum."""
    with collected_warnings(quiet=True):
        files = [f for f in plan_folder(folder, pattern) if f.kind in ("reading", "table")]
        probed = files[:: len(files) // _FILES_PROBED + 1]
        if any(spectra_in_export(file.path) for file in probed):
            return False
        for file in probed:
            with contextlib.suppress(InputError):
                if holds_color(_file_readings(file)):
                    return True
    return False
