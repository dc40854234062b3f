"""Chromaticity over time, as LM-80 reports give it; and either kind of study, told by content."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.study import Progress, default_unit, opened, spectral_study
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.chromaticity import CHROMATICITY, chromaticity_of, holds_color
from spdshift.readers.value_files import ValueFiles, holds_exports, table_source


def read_chromaticity(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    group_by: Sequence[str] = (),
    control: str | None = None,
    humidity: float | None = None,
) -> xr.Dataset:
    r"""Read chromaticity by unit and time from a table, a PDF report or a folder of tables.

    Args:
        path: A table, a report, or a folder of them.
        columns: Roles for headers that are not understood, as {"Durée": "hours", "Old": "ignore"}.
        group_by: Headers of columns, such as "Lot", whose values are kept apart as conditions.
        control: The names of units that were not aged, such as "REF*"; several with commas.
        humidity: In % RH, for the units that state none.

    Returns:
        A Dataset on (unit, hours) with `u` and `v` (CIE 1976 u', v', also from x, y), or `delta_u`
        and `delta_v`, or `delta_uv` alone, and `flux` where the table has it. Shifts start with
        zero at 0 h. The stresses, `group` and `control` are coordinates on `unit`, and `voltage`
        and `power` on both dimensions, where stated. `attrs` has `roles` and `unused`.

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
    with Account(columns or {}, group_by, control, (None, None, humidity)).kept() as account:
        path = Path(path)
        files = _color_files(path, opened(path, None), None, account, skip_bad=False)
        data = _chromaticity(path, files)
    return data.assign_attrs(account.attrs)


def read_aging(
    path: str | os.PathLike[str],
    *,
    pattern: str | None = None,
    skip_bad: bool = False,
    progress: Progress | None = None,
    account: Account | None = None,
) -> xr.DataArray | xr.Dataset:
    """What `read_study` gives where `path` holds spectra, else what `read_chromaticity` does."""
    with (account or Account()).kept() as account:
        path = Path(path)
        sheets = opened(path, pattern)
        data: xr.DataArray | xr.Dataset | None = None
        if sheets or holds_exports(path, pattern):
            data = spectral_study(
                path, sheets, pattern, account, skip_bad=skip_bad, progress=progress
            )
        if data is None:
            files = _color_files(path, sheets, pattern, account, skip_bad=skip_bad)
            if not holds_color(files.values):
                raise account.refusal(
                    f"{path} shows neither spectra nor chromaticity over time. It needs times (a "
                    "column 'hours', or headers like '1000 h'), and either wavelengths or columns "
                    "such as u' and v', x and y, or Δu'v'; --column names them."
                )
            data = _chromaticity(path, files)
    return data.assign_attrs(account.attrs)


def _color_files(
    path: Path, sheets: Sequence[Sheet], pattern: str | None, account: Account, *, skip_bad: bool
) -> ValueFiles:
    files = ValueFiles(CHROMATICITY, "chromaticity", account)
    if sheets:
        files.add(table_source(os.fspath(path), account, sheets=sheets))
    else:
        files.add_folder(path, pattern, skip_bad=skip_bad)
    return files


def _chromaticity(path: Path, files: ValueFiles) -> xr.Dataset:
    data = chromaticity_of(files.values, default_unit(path), os.fspath(path), files.account)
    return data.assign_attrs(files.attrs)
