"""Damaged files of every kind give rows or an InputError, and nothing else."""

import contextlib
import io
import random
import re
import zipfile

import openpyxl
import pytest
from reportlab import rl_config

from cells.pdf_writer import Table, write_pdf
from exports.planted import ods, xls, zipped
from spdshift import InputError
from spdshift.readers.cells.sheets import read_sheets

HEADER = [["", "Φ(lm)", "Flux (%)", ""], ["No.", "0 h", "1000 h", "2000 h"]]
BODY = [[unit, 100 + unit / 4, 99.5, 98.25] for unit in range(1, 7)]
KINDS = ["pdf", "xlsx", "xls", "ods", "html", "csv", "pasted"]
PIECES = [
    b"0",
    b"-1",
    b"99999999999",
    b"0.0001",
    b"1e999",
    b" ",
    b"\n",
    b'"',
    b"<",
    b"/",
    b"h",
    b"()",
]


def sample(kind, folder):
    rows = HEADER + BODY
    if kind == "pdf":
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(rl_config, "pageCompression", 0)
            patch.setattr("cells.pdf_writer.font_for", lambda text: "Helvetica")
            blocks = ["85 °C", Table(HEADER, BODY)]
            return write_pdf(folder / "sample.pdf", blocks, height=190).read_bytes()
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in [*rows, ["#REF!", "=B3"]]:
            book.active.append(row)
        book.active.merge_cells("C1:D1")
        book.active["C3"].number_format = "0.0%"
        book.active.row_dimensions[4].hidden = book.active.column_dimensions["B"].hidden = True
        book.save(saved := io.BytesIO())
        return saved.getvalue()
    if kind in ("xls", "ods"):
        return {"xls": xls, "ods": ods}[kind](a=rows)
    mark = {"html": "<td rowspan=1 colspan=1>", "csv": ",", "pasted": " "}[kind]
    text = "\n".join(f"<tr>{mark}" * (kind == "html") + mark.join(map(str, row)) for row in rows)
    return ("<table>" * (kind == "html") + text).encode()


def damaged(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in parts if re.search("sheet|style|book|content", name)])
        return zipped(parts | {name: damaged(parts[name], rng)})
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 3, 10])):
        at, how = rng.randrange(len(data) + 1), rng.random()
        numbers = list(re.finditer(rb"[\d.]+", bytes(data)))
        if how < 0.4 and numbers:
            start, end = rng.choice(numbers).span()
            digits = bytes(rng.choices(b"0123456789", k=end - start))
            data[start:end] = rng.choice([digits, digits, rng.choice(PIECES)])
        elif how < 0.8:
            data[at : at + 1] = rng.choice([rng.randbytes(1), rng.choice(PIECES)[:1]])
        else:
            del data[at : at + rng.choice([1, 20, 20, len(data)])]
    return bytes(data)


@pytest.mark.parametrize("kind", KINDS)
def test_damage_gives_only_input_errors(tmp_path, kind):
    path, rng = tmp_path / "file", random.Random(kind)
    path.write_bytes(data := sample(kind, tmp_path))
    assert any("98.25" in row for row in read_sheets(path)[0].rows)
    for _ in range(60):
        path.write_bytes(damaged(data, rng))
        with contextlib.suppress(InputError):
            for sheet in read_sheets(path):
                assert all(isinstance(cell, str) for row in sheet.rows for cell in row)
                assert sheet.place(len(sheet.rows) - 1).startswith(str(path))
