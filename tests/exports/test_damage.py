"""Seeded property tests: damaged input ends in a sound result or an InputError."""

import json
import random
import warnings

import numpy as np
import pytest

from exports.planted import COOL, NM, labels, led, lines, ods, xls, xlsx
from exports.test_instruments import CALIBRATED, RAW
from exports.test_jcamp import FORMS, block, pairs, table
from exports.test_layouts import LAYOUTS
from exports.test_statements import BARE
from exports.test_trees import SEVERAL, SHAPES, tm33_json, tm33_xml
from spdshift import InputError
from spdshift.core.errors import collected_warnings
from spdshift.readers.cells.sheets import text_sheets
from spdshift.readers.instruments.plain import plain_content
from spdshift.readers.instruments.table import table_content
from spdshift.readers.spectra import export_of, read_export

TABLE = [["nm", "value"], *np.c_[NM, COOL].tolist()]
SEEDS = [
    *(text.encode() for text in (*LAYOUTS.values(), *RAW.values())),
    *(text.encode() for text, _, _ in CALIBRATED.values()),
    *(block(body).encode() for body in (pairs(each=4), *map(table, FORMS))),
    *(json.dumps(shape).encode() for shape in SHAPES.values()),
    *(
        text.encode()
        for text in (*SEVERAL.values(), *BARE.values(), tm33_xml(COOL), tm33_json(COOL))
    ),
    b"eV,W/eV\n" + lines(1240 / NM, COOL).encode(),
    LAYOUTS["plain"].encode("utf-16"),
    *(workbook(a=TABLE) for workbook in (xlsx, xls, ods)),
]
SPLINTERS = [
    b"\n",
    b",",
    b";",
    b"\t",
    b" ",
    b'"',
    b"\0",
    b"-",
    b".",
    b"e308",
    b"e-320",
    b"nm",
    b"0",
]


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 8])):
        start = rng.randrange(len(data) + 1) if rng.random() < 0.7 else rng.randrange(100)
        end = start + rng.choice([0, 1, 1, 20, 400])
        rows = data.split(b"\n")
        data = rng.choice(
            [
                data[:start],
                data[start:],
                data[:start] + data[end:],
                data[:end] + data[start:],
                data[:start] + rng.randbytes(min(end - start, 3)) + data[start + 3 :],
                data[:start] + rng.choice(SPLINTERS) + data[start:],
                data[:start] + rng.choice(SPLINTERS) + data[start + 1 :],
                data.replace(rng.choice(SPLINTERS), rng.choice(SPLINTERS)),
                b"\n".join(rng.sample(rows, len(rows))),
            ]
        )
    return data


def outcome(read, *arguments):
    """What `read` gives and warns of, or why it refuses. NumPy's own warnings are failures."""
    with collected_warnings(quiet=True) as messages, warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            export = read(*arguments)
        except InputError as error:
            return str(error)
    assert export.values.shape == (len(set(export.names)), len(export.wavelength))
    assert np.isfinite(export.values).all()
    assert (np.diff(export.wavelength) > 0).all()
    arrays = export.wavelength.tolist(), export.values.tolist()
    return arrays, export.names, export.quantity, messages


@pytest.mark.parametrize("seed", range(12))
def test_damaged_files(save, seed):
    rng = random.Random(seed)
    for data in SEEDS * 2:
        path = save(damaged(data, rng))
        result = outcome(read_export, path)
        assert not isinstance(result, str) or result.startswith(str(path))


@pytest.mark.parametrize(
    "unit", ["1", "1,", " ", '"', '",', "(", "a ", "w/", "<a ", "x=", "\n", "cie"]
)
def test_long_repetitive_lines_do_not_hang(save, unit):
    for text in (unit * 30_000, f"a{unit * 30_000}b\ny=0.1\n" + lines(NM, COOL)):
        assert outcome(read_export, save(text))


def plain_export(rng):
    nm = np.round(np.linspace(rng.choice([200, 380.25]), rng.choice([780, 1100]), 60), 3)
    sep = rng.choice(",;\t")
    values = led(nm) * rng.choice([1, 1e-6, 3e4])
    cells = [rng.choice(["{:.3f}", "{:.4E}"]).format(value) for value in values]
    axis = rng.choice([nm, nm, labels("{}nm", nm)])
    body = lines(axis, cells, sep=sep).replace("\n", rng.choice(["\n", sep + "\n", " \n"]))
    around = [
        *("nm_mW/nm", "Wavelength_counts", "hours_flux", "Name_a", "Unit: µW/nm", "[nm]_[%]", ""),
        *(
            "x_0.3100\ny_0.3200",
            "Version 1.2",
            "_7",
            "End",
            "Mode_Transmission",
            "a_b_c",
            "CCT_400",
        ),
    ]
    head, tail = (
        "".join(f"{text}\n" for text in rng.sample(around, rng.randrange(3))) for _ in "ab"
    )
    text = head.replace("_", sep) + body + tail.replace("_", sep)
    return text.replace(".", ",") if sep != "," and rng.random() < 0.5 else text


def compare_paths(rng, count):
    taken = 0
    for _ in range(count):
        text = plain_export(rng)
        if rng.random() < 0.5:
            text = damaged(text.encode(), rng).decode("ascii", "ignore").replace("\0", "")
            text = text.replace("\r", "\n")
        if (quick := plain_content(text, "a")) is not None:
            taken += 1
            general = outcome(
                lambda t: export_of(table_content(text_sheets(t, "a"), "a"), "a"), text
            )
            assert outcome(export_of, quick, "a") == general, text
    return taken


def test_the_shortcut_gives_exactly_what_the_general_reader_gives():
    assert compare_paths(random.Random(0), 800) > 200
