import random
import re

import pytest
import xarray as xr

from spdshift import InputError
from spdshift.readers.chromaticity import read_aging
from studies import test_chromaticity, test_tables
from studies.planted import text_of, write, write_workbook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::spdshift.SpdshiftWarning")
TABLES = test_tables.LAYOUTS | {name: rows for name, (rows, _) in test_chromaticity.LAYOUTS.items()}
CLEAN = [
    "long",
    "unit and time in each header",
    "wavelengths across",
    "long u'v'",
    "times over pairs",
    "wide, no 0 h, summaries",
]


def halved(rows, middle):
    return text_of([*rows[:5], *middle, *rows[5:]]).encode()


WAYS = {
    "BOM": lambda rows: text_of(rows).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: text_of(rows, "\t").encode("utf-16"),
    "Windows": lambda rows: ("Prüfung µ\n" + text_of(rows)).replace("\n", "\r\n").encode("cp1252"),
    "Chinese": lambda rows: ("老化测试\n" + text_of(rows)).encode("gbk"),
    "old Mac": lambda rows: text_of(rows).replace("\n", "\r").encode(),
    "NUL padding": lambda rows: text_of(rows).encode() + bytes(500),
    "decimal commas": lambda rows: re.sub(r"(?<=\d)\.", ",", text_of(rows, ";")).encode(),
    "capitals": lambda rows: text_of(rows).upper().encode(),
    "lower case": lambda rows: text_of(rows).lower().encode(),
    "title and footer": lambda rows: f"Report, page 1\n\n{text_of(rows)}\nEnd of data\n".encode(),
    "empty rows": lambda rows: halved(rows, [[], ["", "", ""]]),
    "empty first column": lambda rows: text_of([["", *row] for row in rows]).encode(),
    "padded cells": lambda rows: text_of(rows).replace(",", " , ").encode(),
}


def read(path):
    data = read_aging(path)
    return data.assign_coords(unit=[unit.upper() for unit in data.unit.values])


@pytest.mark.parametrize("table", CLEAN)
def test_every_way_of_saving_gives_the_same_study(tmp_path, table):
    path, rows = tmp_path / "table.csv", TABLES[table]
    clean = read(write(path, rows))
    for way, save in WAYS.items():
        path.write_bytes(save(rows))
        assert read(path).equals(clean), way
    xr.testing.assert_allclose(read(write_workbook(path, {"Data": rows})), clean)


def spoiled(rows, rng):
    rows = [list(row) for row in rows if row]
    odd = ["", "nan", "-1", "1e308", "0", "unit", "hours", "nm", "u'", "Average", "5 h", "85C", "²"]
    for _ in range(rng.randrange(4)):
        row = rng.choice(rows[: rng.choice([3, len(rows)])])
        row[rng.randrange(len(row))] = rng.choice(odd)
    lines = text_of(rows).splitlines(keepends=True)
    damage = rng.randrange(5)
    if damage == 0:
        rng.shuffle(lines)
    elif damage == 1:
        lines.insert(rng.randrange(len(lines)), lines.pop(rng.randrange(min(3, len(lines)))))
    data = bytearray("".join(lines).encode())
    if damage == 2:
        del data[rng.randrange(len(data)) :]
    elif damage == 3:
        for _ in range(5):
            data[rng.randrange(len(data))] = rng.choice(b',\n"0.-e \xff')
    return data


def outcome(path):
    try:
        data = read_aging(path)
    except InputError as error:
        return "refused" if str(error) else "refused without a word"
    well_formed = data.indexes["unit"].is_unique and data.indexes["hours"].is_monotonic_increasing
    return "read" if well_formed else "malformed"


def test_damaged_tables_end_in_a_study_or_an_input_error(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "table.csv", set()
    for rows in list(TABLES.values()) * 8:
        path.write_bytes(spoiled(rows, rng))
        outcomes.add(outcome(path))
    assert outcomes == {"read", "refused"}


def test_odd_file_names_end_in_a_study_or_an_input_error(tmp_path):
    rng, outcomes = random.Random(0), set()
    words = ["LED1", "2", "0h", "500h", "85C", "1A", "T0", "(2)", "_", "-", ".", " ", "/", "²", "é"]
    for trial in range(60):
        for hours in (0, 500, 900):
            name = "a" + "".join(rng.choices(words, k=3)) + rng.choice([f"_{hours}h", ""])
            rows = [["nm", "W/nm"], *([nm, 1] for nm in range(400, 700, 20))]
            write(tmp_path / str(trial) / f"{name.replace('/.', '/x')}.csv", rows)
        outcomes.add(outcome(tmp_path / str(trial)))
    assert outcomes == {"read", "refused"}
