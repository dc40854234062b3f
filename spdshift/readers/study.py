"""An aging study from a table, a folder of exports or a manifest."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from spdshift.core.errors import Gravity, InputError, collected_warnings, warn
from spdshift.core.text import listed
from spdshift.readers.cells.sheets import Sheet, read_sheets
from spdshift.readers.doubtful import screened_study
from spdshift.readers.folder import PlannedFile, conditions_around, plan_folder, plan_manifest
from spdshift.readers.manifest import manifest_in
from spdshift.readers.study_files import NoSpectraError, file_spectra, table_spectra
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.roster import natural_key
from spdshift.readers.tables.spectrum import Spectrum
from spdshift.readers.tables.study import study_of
from spdshift.readers.tables.titles import title_of

Progress = Callable[[int, int], None]  # (files done, files in all)

_FAILURES_SHOWN = 10


def read_study(
    path: str | os.PathLike[str],
    *,
    pattern: str | None = None,
    skip_bad: bool = False,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    group_by: Sequence[str] = (),
    control: str | None = None,
    humidity: float | None = None,
) -> xr.DataArray:
    """Read an aging study from a table, a folder of exports, or a manifest that lists them.

    Args:
        path: The table, folder or manifest. Names such as "85C/LED03_1000h.csv" are understood.
        pattern: Describes other names, as "{temperature}C/{unit}_{hours}h.csv" does.
        skip_bad: Leave bad files out with a warning; `attrs["failed"]` maps each to its reason.
        progress: Called as `progress(done, total)` after each file.
        columns: Roles for headers that are not understood, as {"Durée": "hours", "Old": "ignore"}.
        group_by: Headers of columns, such as "Lot", whose values are kept apart as conditions.
        control: The names of units that were not aged, such as "REF*"; several with commas.
        humidity: In % RH, for the units that state none.

    Returns:
        A DataArray (unit, hours, wavelength) in energy units, with `temperature` (°C), `current`
        (mA), `humidity` (% RH), `group` and `control` on `unit` where they are stated. A missing
        reading is NaN. `attrs["roles"]` and `attrs["unused"]` say what became of each column.

    Raises:
        InputError: If files cannot be read or placed. It names them all.

    Example:
        >>> import spdshift
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> spdshift.example_study().to_dataframe("power").to_csv(folder / "study.csv")
        >>> spdshift.read_study(folder / "study.csv").shape
        (20, 7, 81)
    """
    with Account(columns or {}, group_by, control, (None, None, humidity)).kept() as account:
        path = Path(path)
        sheets = opened(path, pattern)
        study = spectral_study(path, sheets, pattern, account, skip_bad=skip_bad, progress=progress)
        if study is None:
            raise account.refusal(
                f"{path} shows no spectra. A study's table needs wavelengths (a column "
                "'wavelength', or across the header) and times (a column 'hours', or headers like "
                "'1000 h')."
            )
    return study.assign_attrs(account.attrs)


def plan_study(path: str | os.PathLike[str], *, pattern: str | None = None) -> list[PlannedFile]:
    """How `read_study` will take each file, without reading the exports."""
    path = Path(path)
    plan = [] if path.suffix.lower() == ".pdf" else _plan(path, opened(path, pattern), pattern)
    return plan or [PlannedFile(os.fspath(path), "table", conditions_around(path))]


def opened(path: Path, pattern: str | None) -> list[Sheet]:
    """The sheets of a file, or [] for a folder."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return []
    sheets = read_sheets(path)
    if pattern is not None:
        warn(f"{path} is a file, so the pattern for a folder's file names was not used.")
    return sheets


def spectral_study(
    path: Path,
    sheets: list[Sheet],
    pattern: str | None,
    account: Account,
    *,
    skip_bad: bool,
    progress: Progress | None,
) -> xr.DataArray | None:
    """`read_study` for sheets that are read already; None for a table that has no spectra."""
    if plan := _plan(path, sheets, pattern):
        return screened_study(
            _from_files(path, plan, account, skip_bad=skip_bad, progress=progress)
        )
    source = os.fspath(path)
    spectra = table_spectra(sheets, conditions_around(path), source, account)
    if not spectra:
        return None
    study = screened_study(study_of(spectra, default_unit(path), account))
    if study.sizes["hours"] > 1 and 2 * len(once := _read_once(study)) > study.sizes["unit"]:
        message = (
            f"Most units have only one reading, so their names may be misread: {listed(once)}."
        )
        warn(message, Gravity.UNDERMINES)
    study.attrs["sources"] = [source]
    if progress:
        progress(1, 1)
    return study.assign_attrs(title=title) if (title := title_of(sheets)) else study


def default_unit(path: Path) -> str:
    """The name of a study's only unit, where nothing else gives one."""
    return facts_in(path.absolute().stem).unit or "1"


def _plan(path: Path, sheets: list[Sheet], pattern: str | None) -> list[PlannedFile]:
    """The files of a folder or a manifest; [] for any other table."""
    if not sheets:
        return plan_folder(path, pattern)
    files = manifest_in(sheets, path.parent)
    return plan_manifest(path, files) if files else []


def _from_files(
    path: Path,
    plan: list[PlannedFile],
    account: Account,
    *,
    skip_bad: bool,
    progress: Progress | None,
) -> xr.DataArray:
    spectra, failed = _read_files(plan, account, progress)

    def reject(spectrum: Spectrum, reason: str) -> None:
        failed[spectrum.source] = reason

    if not spectra or (failed and not skip_bad):
        raise failure(path, failed)
    spectra.sort(key=lambda each: natural_key(each.facts.group + each.facts.unit))
    study = study_of(spectra, default_unit(path), account, average=True, reject=reject)
    settle_failures(path, failed, skip_bad=skip_bad)
    _check_units(study, path)
    used = {each.source for each in spectra} - set(failed)
    sources = [file.path for file in plan if file.path in used or file.kind == "manifest"]
    return study.assign_attrs(sources=sources, **({"failed": failed} if skip_bad else {}))


def _read_files(
    plan: list[PlannedFile], account: Account, progress: Progress | None
) -> tuple[list[Spectrum], dict[str, str]]:
    """The spectra of the files that can be read, and the reason for each that cannot."""
    spectra: list[Spectrum] = []
    failed = {
        file.path: f"{file.path}: {file.note}. Rename or remove it, or give a pattern that fits."
        for file in plan
        if file.kind == "unplaced"
    }
    ignored = [file for file in plan if file.kind == "ignored"]
    files = [file for file in plan if file.kind in ("reading", "table")]
    of_exports = any(file.kind == "reading" for file in files) and plan[0].kind != "manifest"
    alike: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for done, file in enumerate(files, 1):
        try:
            with collected_warnings(quiet=True) as messages:
                spectra += file_spectra(file, account)
        except InputError as error:
            # Among exports, a file with neither hours in its name nor spectra in it is a bystander.
            if isinstance(error, NoSpectraError) and of_exports:
                ignored.append(PlannedFile(file.path, "ignored", note="no spectra"))
            else:
                failed[file.path] = str(error)
        else:
            for message in messages:
                alike[re.sub(r"\d+", "", message.replace(file.path, ""))].append(
                    (file.path, message)
                )
        if progress:
            progress(done, len(files))
    for (_, message), *others in alike.values():
        warn(
            message + (f" The same goes for {listed([p for p, _ in others], 3)}." if others else "")
        )
    leave_ignored(ignored, account)
    return spectra, failed


def leave_ignored(plan: Sequence[PlannedFile], account: Account) -> None:
    """Name the files that are not part of the study, with one warning for each reason."""
    paths: dict[str, list[str]] = defaultdict(list)
    for file in plan:
        if file.kind == "ignored":
            paths[file.note].append(file.path)
    for note, ignored in paths.items():
        account.leave(f"Ignored ({note}): {listed(ignored, _FAILURES_SHOWN)}.", Gravity.NOTE)


def settle_failures(path: Path, failed: dict[str, str], *, skip_bad: bool) -> None:
    """Refuse the study for the files that failed, or with `skip_bad` name them and go on."""
    if failed and not skip_bad:
        raise failure(path, failed)
    for reason in failed.values():
        warn(f"Left out of the study: {reason}", Gravity.UNDERMINES)


def failure(path: Path, failed: dict[str, str]) -> InputError:
    """One error for all the files of a study that cannot be used."""
    reasons = list(failed.values())
    if len(reasons) < 2:
        return InputError(reasons[0] if reasons else f"{path} holds no readings. Check the path.")
    more = len(reasons) - _FAILURES_SHOWN
    lines = reasons[:_FAILURES_SHOWN] + ([f"... and {more:,} more."] if more > 0 else [])
    return InputError("\n  ".join([f"{len(reasons):,} files of {path} cannot be used:", *lines]))


def _check_units(study: xr.DataArray, path: Path) -> None:
    """Speak up where the names were probably misunderstood."""
    once = _read_once(study)
    if study.sizes["hours"] > 1 and len(once) == study.sizes["unit"]:
        raise InputError(
            f"{path}: no unit has more than one reading, as the names give a new unit each time "
            f"({listed(once, 3)}). Give a pattern such as '{{unit}}_{{hours}}h_*', or a manifest."
        )
    if once and study.sizes["hours"] > 2:
        warn(
            f"Units with only one reading, perhaps from a misspelled name: {listed(once)}.",
            Gravity.UNDERMINES,
        )


def _read_once(study: xr.DataArray) -> list[str]:
    return list(study["unit"].values[np.isfinite(study.values[..., 0]).sum(axis=1) == 1].tolist())
