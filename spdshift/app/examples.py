"""Inputs for those who have none yet: the demo as a table, and a blank Excel template."""

from __future__ import annotations

import csv
import io
from pathlib import Path

import xlsxwriter

from spdshift._example import TITLE, example_study
from spdshift.core.errors import InputError, collected_warnings
from spdshift.readers.cells.sheets import read_sheets

DEMO_NAME = "simulated_study.csv"
TEMPLATE_NAME = "spdshift_template.xlsx"

# Each header, with the least and the most that Excel lets one type under it.
_COLUMNS = {
    "Unit": None,
    "Temperature (°C)": (-100, 400),
    "Current (mA)": (0, 100_000),
    "Hours": (0, 1_000_000),
    "u'": (0, 0.7),
    "v'": (0, 0.7),
    "Flux (lm)": (0, 10**7),
}
_LAST_ROW = 99_999
# In a text box, since words in cells would be read as a title or a note.
_HELP = """Type or paste one row for each reading of each unit, from 0 hours on:

LED1    85    350    0          0.2237    0.4997    120.2
LED1    85    350    1000    0.2241    0.5004    119.3

Unit: any name. Several temperatures and currents may share this sheet.

Temperature: the case temperature during aging.

u' and v': CIE 1976. If you have x and y, change these two headers to x and y.

If you have only color or only flux, leave the other columns empty. Leave a cell empty where a \
reading is missing.

Add a column "Humidity (% RH)" if the test controls it.

Then save this file, and drop it on spdshift's page."""


def write_demo(path: Path) -> None:
    """`example_study`, with a row for each reading."""
    study = example_study()
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        table = csv.writer(file)
        table.writerows([[f"{TITLE} in W/nm"], [*list(_COLUMNS)[:4], *study["wavelength"].values]])
        for unit in study:
            labels = [unit[name].item() for name in ("unit", "temperature", "current")]
            for hours, spectrum in zip(unit["hours"].values, unit.values, strict=True):
                table.writerow([*labels, hours, *spectrum])


def template() -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Readings")
        head = book.add_format({"bold": True, "bottom": 1, "bg_color": "#dcebf5"})
        sheet.write_row(0, 0, list(_COLUMNS), head)
        sheet.freeze_panes(1, 0)
        # As text, or Excel would make a date of a unit called 1-2.
        sheet.set_column(0, 0, 14, book.add_format({"num_format": "@"}))
        sheet.set_column(1, len(_COLUMNS), 17)
        for column, (header, limits) in enumerate(_COLUMNS.items()):
            if limits:
                low, high = limits
                rule = {"validate": "decimal", "criteria": "between", "error_type": "warning"}
                cure = f"{header} takes a number from {low:,} to {high:,}."
                rule_of_column = rule | {"minimum": low, "maximum": high, "error_message": cure}
                sheet.data_validation(1, column, _LAST_ROW, column, rule_of_column)
        sheet.insert_textbox(1, len(_COLUMNS) + 1, _HELP, {"width": 400, "height": 400})
    return content.getvalue()


def is_blank_template(path: Path) -> bool:
    if path.suffix.lower() != ".xlsx":
        return False
    try:
        with collected_warnings(quiet=True):
            rows = [row for sheet in read_sheets(path) for row in sheet.rows if any(row)]
    except InputError:
        return False
    return len(rows) == 1 and list(rows[0][:4]) == list(_COLUMNS)[:4]
