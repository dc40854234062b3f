"""The spectra in each file of a study, with their facts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from spdshift.core.errors import InputError, collected_warnings, warn
from spdshift.readers.cells.sheets import Sheet, read_sheets
from spdshift.readers.folder import PlannedFile
from spdshift.readers.spectra import Export, read_export
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.energy import energy_spectra
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.quantities import hours_in_each
from spdshift.readers.tables.readings import Source
from spdshift.readers.tables.spectrum import Spectrum
from spdshift.readers.tables.words import is_unit_name


class NoSpectraError(InputError):
    """A file that holds no spectra at all, as opposed to faulty ones."""


def file_spectra(file: PlannedFile, account: Account) -> list[Spectrum]:
    """The spectra of one file of a folder: an instrument's export, or a table of several."""
    if file.kind == "table":
        return _untimed_file(file, account)
    try:
        with collected_warnings(quiet=True) as messages:
            export = read_export(file.path, screen=False)
    except InputError:
        if spectra := _as_table_of_several(file, account):
            return spectra
        raise
    if len(export.names) > 1 and (spectra := _as_table_of_several(file, account)):
        return spectra
    for message in messages:
        warn(message)
    return _export_spectra(export, file)


def table_spectra(
    sheets: Sequence[Sheet], context: Facts, source: str, account: Account
) -> list[Spectrum]:
    """The spectra of a table in energy units; [] if it has none."""
    tables = Source(source, sheets, context, account)
    return energy_spectra(tables.spectra(), source, tables.footer)


def table_context(facts: Facts) -> Facts:
    """A file name's facts as they bear on a table, whose own units come first."""
    return facts._replace(unit="", group="/".join(filter(None, [facts.group, facts.unit])))


def _untimed_file(file: PlannedFile, account: Account) -> list[Spectrum]:
    try:
        spectra = table_spectra(
            read_sheets(file.path), table_context(file.facts), file.path, account
        )
    except InputError:
        if spectra_in_export(file.path) != 1:
            raise
        spectra = []
    if spectra and all(each.facts.hours is not None for each in spectra):
        return spectra
    if spectra or spectra_in_export(file.path):
        raise InputError(
            f"{file.path}: neither its name nor its header states the aging time. Name it like "
            "LED3_1000h.csv, or give a pattern or a manifest."
        )
    raise NoSpectraError(f"{file.path} holds no spectra. Move it out of the study's folder.")


def spectra_in_export(path: str) -> int:
    """How many spectra a file holds as an export; 0 if it is none."""
    try:
        with collected_warnings(quiet=True):
            return len(read_export(path, screen=False).names)
    except InputError:
        return 0


def _as_table_of_several(file: PlannedFile, account: Account) -> list[Spectrum]:
    """The file as a table of several times, or of several units; [] if it is neither."""
    try:
        with collected_warnings(quiet=True) as messages:
            trial = replace(account, roles={}, unused=[], among={}, clues=[])
            spectra = table_spectra(
                read_sheets(file.path), table_context(file.facts), file.path, trial
            )
    except InputError:
        return []
    several_times = len({each.facts.hours for each in spectra}) > 1
    several_units = _are_units({each.facts.unit for each in spectra}, file)
    # An instrument's log has clock times of its own, which are not aging times.
    latest = max((each.facts.hours or 0.0 for each in spectra), default=0.0)
    if not (latest == file.facts.hours and (several_times or several_units)):
        return []
    for message in messages:
        warn(message)
    account.roles |= trial.roles
    account.unused += trial.unused
    account.among |= trial.among
    return spectra


def _are_units(names: set[str], file: PlannedFile) -> bool:
    """Whether the names of a file's spectra, and not the file's own, tell the units apart."""
    if len(names) < 2 or is_unit_name(file.facts.unit):
        return False
    return not file.facts.unit or all(map(is_unit_name, names))


def _export_spectra(export: Export, file: PlannedFile) -> list[Spectrum]:
    """Several spectra in one export are repeats, unless only their names tell units apart."""
    facts = [file.facts] * len(export.names)
    if len(facts) > 1:
        hours = hours_in_each(export.names)
        if len(set(hours)) > 1 and None not in hours:
            facts = [file.facts._replace(hours=time) for time in hours]
        elif _are_units(set(export.names), file):
            around = table_context(file.facts)
            facts = [around._replace(unit=facts_in(name).unit or name) for name in export.names]
    return [
        Spectrum(own, file.path, export.wavelength, values, file.path, export.quantity)
        for own, values in zip(facts, export.values, strict=True)
    ]
