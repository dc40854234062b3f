"""The sections of a report on figures for each spectrum, such as those of `decompose`."""

from __future__ import annotations

from itertools import islice

import numpy as np
import xarray as xr

from spdshift.report.blocks import Block, Section
from spdshift.report.findings import sentence_case
from spdshift.report.lumen_tables import TextTable, number_cell
from spdshift.report.tidy import TidyTable, tidy_tables

_MOST_ROWS = 100


def spectra_sections(result: xr.Dataset) -> list[Section]:
    tables = tidy_tables(result)
    ranges = [_ranges(result, tables["spectra"])] if "spectra" in tables else []
    listed = [Section(sentence_case(n), _first_rows(result, n, x)) for n, x in tables.items()]
    return [Section("Summary", [*ranges]), *listed]


def _ranges(result: xr.Dataset, table: TidyTable) -> TextTable:
    rows = []
    for name, values in table.columns.items():
        if name in result.data_vars and values.dtype.kind == "f" and np.isfinite(values).any():
            known = values[np.isfinite(values)]
            figures = map(_cell, np.quantile(known, [0, 0.5, 1]).tolist())
            rows.append([_heading(result[name]), f"{known.size:,}", *figures])
    return TextTable("", ["", "Spectra", "Lowest", "Median", "Highest"], rows)


def _first_rows(result: xr.Dataset, name: str, table: TidyTable) -> list[Block]:
    rows = [list(map(_cell, row)) for row in islice(table.rows(), _MOST_ROWS + 1)]
    header = [_heading(result[column]) for column in table.header]
    cut = [f"The first {_MOST_ROWS} rows of results_{name}.csv."] * (len(rows) > _MOST_ROWS)
    return [*cut, TextTable("", header, rows[:_MOST_ROWS])]


def _heading(variable: xr.DataArray) -> str:
    name, units = str(variable.name).replace("_", " "), variable.attrs.get("units", "1")
    return name if units in ("", "1") else f"{name} ({units})"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number_cell(value, ".5g") if isinstance(value, float) else str(value)
