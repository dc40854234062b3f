"""Tables of flux readings and of lives, as labs keep them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import xarray as xr

from spdshift.core.errors import InputError
from spdshift.readers.cells.sheets import Sheet
from spdshift.readers.folder import conditions_around
from spdshift.readers.study import Progress, opened, spectral_study
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import facts_in
from spdshift.readers.tables.flux import FLUX, LIVES, MOST_UNITS, flux_of, lives_of
from spdshift.readers.value_files import ValueFiles, holds_exports, table_source

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def read_lumens(
    paths: Paths,
    *,
    temperature: float | None = None,
    current: float | None = None,
    units: int | None = None,
    values: str = "auto",
    quantity: str | None = None,
    columns: Mapping[str, str] | None = None,
    group_by: Sequence[str] = (),
    control: str | None = None,
    humidity: float | None = None,
) -> xr.DataArray:
    r"""Read flux over time from text tables, workbooks or PDF reports, or from a study's spectra.

    Args:
        paths: The files or folders, which together make one set of tests.
        temperature: Case temperature (°C), where no column, title or name states it.
        current: Drive current (mA), likewise.
        units: How many units stand behind each curve, where the table holds means.
        values: "percent" or "absolute", where the headers leave open whether the readings after
            0 h are shares of the initial flux.
        quantity: "luminous", "photon" or "radiant", where the table holds several.
        columns: Roles for headers that are not understood, as {"Durée": "hours", "Old": "ignore"}.
        group_by: Headers of columns, such as "Lot", whose values are kept apart as conditions.
        control: The names of units that were not aged, such as "REF*"; several with commas.
        humidity: In % RH, for the units that state none.

    Returns:
        Flux on (unit, hours), NaN where missing and 0 where a unit is marked as failed. Where
        known, the stresses, `group`, `control`, `sample_size` and `failures` are coordinates on
        `unit`, and `voltage` and `power` on both dimensions. `attrs` has `roles` and `unused`.

    Raises:
        InputError: If a file cannot be read or is ambiguous. It names the place and the cure.

    Example:
        >>> import spdshift
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> _ = (folder / "a.csv").write_text("unit,hours,flux\nA,0,100\nA,1000,98\n")
        >>> spdshift.read_lumens(folder / "a.csv").values.tolist()
        [[100.0, 98.0]]
    """
    account = Account(columns or {}, group_by, control, (temperature, current, humidity))
    return flux_in(paths, account, units=units, values=values, quantity=quantity)


def flux_in(
    paths: Paths,
    account: Account,
    *,
    units: int | None,
    values: str,
    quantity: str | None,
    pattern: str | None = None,
    skip_bad: bool = False,
    progress: Progress | None = None,
) -> xr.DataArray:
    """`read_lumens`, with the choices that `read_study` has for a folder."""
    if values not in ("auto", "percent", "absolute"):
        raise InputError(f"Unknown kind of values {values!r}; choose percent or absolute.")
    if units is not None and not 0 < units < MOST_UNITS:
        raise InputError(f"The number of units must be 1 or more, not {units}.")
    with account.kept():
        sources, files = _sources(paths, account), ValueFiles(FLUX, "flux", account)
        study = None
        for source in sources:
            path = Path(source)
            sheets = opened(path, pattern)
            of_spectra = not sheets and holds_exports(path, pattern)
            if not of_spectra and _add(files, source, sheets, pattern, skip_bad=skip_bad):
                continue
            if len(sources) == 1 and (sheets or of_spectra):
                study = spectral_study(
                    path, sheets, pattern, account, skip_bad=skip_bad, progress=progress
                )
            if study is None:
                raise _no_table(source, files)
        if study is not None:
            flux = _flux_of_spectra(study, quantity or "luminous")
        else:
            flux = flux_of(files.values, account, units, values, quantity).assign_attrs(files.attrs)
    return flux.assign_attrs(account.attrs)


def read_lives(
    paths: Paths,
    *,
    temperature: float | None = None,
    current: float | None = None,
    columns: Mapping[str, str] | None = None,
    group_by: Sequence[str] = (),
    control: str | None = None,
    humidity: float | None = None,
) -> xr.DataArray:
    r"""Read each unit's predicted life (h) at each cut-off time, laid out like a flux table.

    Args:
        paths: One or more tables.
        temperature: Case temperature (°C), where no column, title or name states it.
        current: Drive current (mA), likewise.
        columns: Roles for headers that are not understood, as {"Durée": "hours", "Old": "ignore"}.
        group_by: Headers of columns, such as "Lot", whose values are kept apart as conditions.
        control: The names of units that were not aged, such as "REF*"; several with commas.
        humidity: In % RH, for the units that state none.

    Returns:
        The lives on (unit, hours). One written as "> 36,000" is inf, with its bound in the
        coordinate `horizon`.

    Raises:
        InputError: If a file cannot be read or is ambiguous. It names the place and the cure.

    Example:
        >>> import spdshift
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> _ = (folder / "a.csv").write_text("unit,hours,life\nA,500,9000\nA,1000,8000\n")
        >>> spdshift.read_lives(folder / "a.csv").values.tolist()
        [[9000.0, 8000.0]]
    """
    account = Account(columns or {}, group_by, control, (temperature, current, humidity))
    with account.kept():
        files = ValueFiles(LIVES, "life", account)
        for source in _sources(paths, account):
            if not _add(files, source, opened(Path(source), None), None, skip_bad=False):
                raise _no_table(source, files)
        lives = lives_of(files.values, account)
    return lives.assign_attrs(files.attrs | account.attrs)


def _sources(paths: Paths, account: Account) -> list[str]:
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    if sources := list(dict.fromkeys(os.fspath(path) for path in given)):
        return sources
    raise InputError("No file was given.")


def _add(
    files: ValueFiles, source: str, sheets: Sequence[Sheet], pattern: str | None, *, skip_bad: bool
) -> bool:
    """Whether a file, or else a folder, has added readings."""
    before, path = len(files.titles), Path(source)
    if sheets:
        context = conditions_around(path)._replace(group=facts_in(path.stem).unit)
        files.add(table_source(source, files.account, context, sheets))
    else:
        files.add_folder(path, pattern, skip_bad=skip_bad)
    return len(files.titles) > before


def _no_table(source: str, files: ValueFiles) -> InputError:
    return files.account.refusal(
        f"{source}: found no table of {files.subject} over time. Give columns headed unit, hours "
        f"and {files.subject} (--column names them); or a column 'hours' and one for each unit; or "
        "a column 'unit' and one for each time, such as '1000 h'."
    )


def _flux_of_spectra(study: xr.DataArray, quantity: str) -> xr.DataArray:
    """Luminous flux, or radiant or photon flux over all the wavelengths in arbitrary units."""
    from spdshift.color.colorimetry import color_and_flux

    if quantity == "luminous":
        flux = color_and_flux(study)["flux"]
        flux = flux.where(flux.notnull() | study.isnull().any("wavelength"), 0.0)  # a dark unit
    elif quantity in ("radiant", "photon"):
        weighted = study * study["wavelength"] if quantity == "photon" else study
        flux = weighted.integrate("wavelength").rename("flux")
    else:
        raise InputError(f"Unknown flux {quantity!r}; choose luminous, photon or radiant.")
    attrs = {name: value for name, value in study.attrs.items() if name != "units"}
    return flux.drop_attrs(deep=False).assign_attrs(attrs, quantity=quantity)
