"""pandas frames as tables, so that they are understood exactly as files are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spdshift.readers.cells.sheet import Sheet
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.readings import Source
from spdshift.readers.tables.runs import trimmed
from spdshift.readers.tables.words import role_of

SOURCE = "The data frame"


@dataclass(frozen=True)
class _FrameSheet(Sheet):
    header_rows: int = 1

    def number(self, cell: str) -> float | None:
        """A frame does not show whether the comma in "1,234" is a decimal mark."""
        return None if "," in cell else super().number(cell)

    def place(self, row: int, column: int | None = None) -> str:
        heading = self.rows[self.header_rows - 1]
        named = (
            f", column {heading[column]!r}" if column is not None and column < len(heading) else ""
        )
        return f"{self.source}, row {row - self.header_rows}{named}"


def frame_source(frame: pd.DataFrame, account: Account) -> Source:
    """The tables in a frame, whose index counts as columns unless it only numbers the rows."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    if frame.index.names == [None] and _only_numbers_rows(frame):
        levels = []
    header = []
    for level in range(frame.columns.nlevels):
        labels = frame.columns.get_level_values(level)
        header.append([_text(labels.name)] * len(levels) + _texts(labels))
    names = [_text(level.name) for level in levels]
    if any(names) and any(frame.columns.names):
        header.append(names)
    elif any(names):
        header[-1][: len(names)] = names
    columns = [*levels, *(pd.Index(frame.iloc[:, at]) for at in range(frame.shape[1]))]
    rows = [*header, *map(list, zip(*map(_texts, columns), strict=True))]
    sheet = _FrameSheet(SOURCE, list(map(trimmed, rows)), header_rows=len(header))
    return Source(SOURCE, [sheet], Facts(), account)


def _only_numbers_rows(frame: pd.DataFrame) -> bool:
    """Whether a nameless index is the default one, or what filtering and sorting left of it."""
    index = frame.index
    if not pd.api.types.is_integer_dtype(index):
        return False
    if isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1):
        return True
    return any(role_of(_text(label)) in ("wavelength", "hours", "unit") for label in frame.columns)


def _texts(values: pd.Index) -> list[str]:
    if values.dtype == np.float32:  # by way of its shortest digits, so that 380.1 stays 380.1
        return [_text(float(str(value))) for value in values.to_numpy()]
    return [_text(value) for value in values.tolist()]


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    if isinstance(value, pd.Timedelta):
        return f"{value / pd.Timedelta(hours=1):.6f} h"
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value).strip()
