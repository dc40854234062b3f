"""The spectra in a file's tables, each with its facts."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import Gravity, warn
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.blocks import Block
from spdshift.readers.tables.cell_values import numbers_in, values_beside
from spdshift.readers.tables.context import combined_facts, completed, listed_stresses
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.keys import wavelengths_in
from spdshift.readers.tables.rows import Table
from spdshift.readers.tables.spectrum import Spectrum
from spdshift.readers.tables.titles import stated_temperatures
from spdshift.readers.tables.wavelengths import in_nanometers
from spdshift.readers.tables.words import is_failed, statistic_in

_DERIVED = re.compile(
    r"dark|dunkel\w*|background|(?:ratio|difference)(?: (?:to|from))?"
    r"|.* (?:reflect|transmitt|absorb)ance",
    re.IGNORECASE,
)
_FAILURE = re.compile(r"(?<!no )(?<!not )\b(?:failed|dead)\W*$", re.IGNORECASE)


def spectra_in(tables: list[Table], account: Account) -> list[Spectrum]:
    """Every spectrum that was measured on a unit; [] if no table holds any."""
    sets, lit = listed_stresses(tables), [table for table in tables if table.columns]
    derived = [table for table in lit if _is_derived(table.block)]
    for table in derived if len(derived) < len(lit) else ():
        lit.remove(table)
        sentence = f"{table.block.place(0)}: this is no unit's spectrum, and is not used."
        account.leave(sentence, Gravity.NOTE)
    spectra = [
        replace(each, facts=completed(each.facts, sets, each.facts)) if sets else each
        for table in lit
        for each in _spectra(table)
    ]
    heated = any(each.facts.temperature is not None for each in spectra)
    for _, own in itertools.groupby(lit, lambda table: table.block.sheet.source):
        _check_remarks([table.block for table in own], heated=heated)
    return spectra


def _check_remarks(blocks: list[Block], *, heated: bool) -> None:
    """Warn of a failure or a temperature that a sheet states, but that none of its spectra got."""
    sheet = blocks[0].sheet
    lines = sorted(set(range(len(sheet.rows))).difference(*(block.lines for block in blocks)))
    for at in [at for at in lines if _FAILURE.search("".join(sheet.rows[at][-1:]))][:1]:
        warn(
            f"{sheet.place(at)} tells of a failure, which was not counted. Write 'failed' in place "
            "of the unit's values.",
            Gravity.UNDERMINES,
        )
    if not heated and (stated := stated_temperatures([sheet.rows[at] for at in lines])):
        warn(
            f"{sheet.source} states {stated[0]:g} °C, but not of which units. Put the temperature "
            "above their spectra, or in a column.",
            Gravity.UNDERMINES,
        )


def _spectra(table: Table) -> Iterator[Spectrum]:
    block, groups = table.block, {f: rows for f, rows in table.groups.items() if not f.statistic}
    lax = {row for facts, rows in table.groups.items() if facts.statistic for row in rows}
    if table.axis is not None and table.columns:
        wavelength = in_nanometers(wavelengths_in(block.sheet, block.columns[table.axis]))
        for column, facts in table.columns.items():
            values = values_beside(block, table.axis, wavelength, column, lax)
            for keyed, rows in groups.items():
                own = combined_facts(keyed, facts, table.context)
                light = _dark_if_failed(
                    values[rows], block.columns[column][rows[0]], rows[0] in table.failed
                )
                yield Spectrum(own, block.place(rows[0], column), wavelength[rows], light)
        return
    runs: dict[Facts, list[int]] = {}
    for column, facts in table.columns.items():
        runs.setdefault(facts._replace(wavelength=None, header=""), []).append(column)
    for facts, run in runs.items():
        facts = facts._replace(header=table.columns[run[0]].header)
        wavelength = in_nanometers(np.array([table.columns[at].wavelength for at in run], float))
        values = np.column_stack([numbers_in(block, column, lax) for column in run])
        for keyed, rows in groups.items():
            combined = combined_facts(keyed, facts, table.context)
            for row in rows:
                light = _dark_if_failed(
                    values[row], block.columns[run[0]][row], row in table.failed
                )
                yield Spectrum(combined, block.place(row), wavelength, light)


def _dark_if_failed(values: Floats, first: str, failed: bool) -> Floats:
    """A reading that is left blank has no light, if its `first` cell or its status says so."""
    return (
        np.zeros(len(values)) if (failed or is_failed(first)) and np.isnan(values).all() else values
    )


def _is_derived(block: Block) -> bool:
    """Whether the title or sheet of some spectra calls them a mean, a ratio or a dark reading."""
    titles = [row[0] for row in block.titles if len(row) == 1][-1:]
    names = [facts_in(name).unit.replace("_", " ") for name in (*titles, block.sheet.name)]
    return any(_DERIVED.fullmatch(x) or (statistic_in(x) == "mean" and x.isalpha()) for x in names)
