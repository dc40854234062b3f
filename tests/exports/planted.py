"""Simulated LED spectra, and ways of writing them down."""

import io
import zipfile

import numpy as np
import openpyxl
import xlwt

from spdshift import read_spectra
from spdshift.core.errors import collected_warnings

NM = np.arange(380.0, 781.0, 5)


def led(nm=NM, phosphor=0.5):
    """A blue peak and a phosphor band, rounded so that text holds it exactly."""
    blue = np.exp(-0.5 * ((nm - 450) / 10) ** 2)
    return np.round(0.9 * blue + phosphor * np.exp(-0.5 * ((nm - 570) / 55) ** 2) + 0.001, 6)


COOL, WARM = led(), led(phosphor=1.5)


def lines(*columns, sep=","):
    """One line for each position of the columns. A lone string is repeated in every line."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    full = [[column] * count if isinstance(column, str) else column for column in columns]
    return "".join(line(*cells, sep=sep) for cells in zip(*full, strict=True))


def line(*cells, sep=","):
    return sep.join(c if isinstance(c, str) else f"{c:.10g}" for c in cells) + "\n"


def labels(template, nm=NM):
    return [template.format(int(value)) for value in nm]


def read(path):
    """`read_spectra`, with its warnings only in attrs."""
    with collected_warnings(quiet=True):
        return read_spectra(path)


def assert_spectra(spectra, *expected, nm=NM, warning=None):
    np.testing.assert_allclose(spectra.wavelength, nm, rtol=1e-12)
    np.testing.assert_allclose(spectra, np.array(expected), rtol=1e-6)
    messages = spectra.attrs["warnings"]
    assert any(warning in message for message in messages) if warning else messages == []


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(at, column, value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(*, repeated=1, **sheets):
    def cell(value):
        kind = "string" if isinstance(value, str) else "float"
        stored = f'office:value="{value}"' if kind == "float" else ""
        return (
            f'<table:table-cell office:value-type="{kind}" {stored} '
            f'table:number-columns-repeated="{repeated}"><text:p>{value}</text:p></table:table-cell>'
        )

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
        # LibreOffice pads each sheet to its full size like this.
        + '<table:table-row table:number-rows-repeated="1048000">'
        + '<table:table-cell table:number-columns-repeated="1024"/></table:table-row></table:table>'
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tm27(quantity="flux", values=COOL):
    points = "".join(
        f'<SpectralData wavelength="{nm}">{value}</SpectralData>\n'
        for nm, value in zip(NM, values, strict=True)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<IESTM2714 xmlns="http://www.ies.org/iestm2714" version="1.0">\n'
        "<Header><Description>lamp é</Description></Header>\n<SpectralDistribution>"
        f"<SpectralQuantity>{quantity}</SpectralQuantity>\n{points}"
        "</SpectralDistribution></IESTM2714>\n"
    )


def cgats(*spectra, nm=NM, keywords=""):
    fields = " ".join(f"SPEC_{value:.0f}" for value in nm)
    sets = "".join(line(f'"lamp {at}"', *values, sep=" ") for at, values in enumerate(spectra))
    return (
        f'SPECT\n# a comment\n{keywords}\nKEYWORD "SPECTRAL_START_NM"\n'
        f'SPECTRAL_START_NM "{nm[0]}"\nSPECTRAL_END_NM "{nm[-1]}"\n'
        f"BEGIN_DATA_FORMAT\nSAMPLE_NAME {fields}\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS {len(spectra)}\nBEGIN_DATA\n{sets}END_DATA\n"
    )
