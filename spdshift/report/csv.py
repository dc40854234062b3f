"""CSV files in which users' text stays text when a spreadsheet opens them."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Sequence

import numpy as np

from spdshift.core.text import printable
from spdshift.report.atomic import write_atomically

# Without this mark, Excel reads the file in the local code page.
_BYTE_ORDER_MARK = "\ufeff"
# Where the list separator is a semicolon, a spreadsheet starts a cell after each one, and after
# each line feed, whatever the quotes say.
_FORMULA_START = re.compile(r"""(^|[;\n])(?=[\s"]*[-=+@－＝＋＠])""")


def write_csv(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Iterable[object]]
) -> None:
    """Write a table atomically, as UTF-8. Give numbers as numbers: "-1" as text is guarded."""
    write_atomically(path, _BYTE_ORDER_MARK + csv_text(header, rows))


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """None and NaN are empty cells. Text that could pass for a formula gets an apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating) and value != -math.inf:
        return "" if math.isnan(value) else f"{value:.10g}"
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(value)
    return "" if value is None else _FORMULA_START.sub(r"\1'", printable(value))
