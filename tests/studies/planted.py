"""A small planted study, and ways to write it down."""

import numpy as np

NM = np.arange(380.0, 781.0, 10.0)
HOURS = [0, 1000, 2000]
UNITS = ["A1", "A2", "A3"]


def light(unit, hours, nm=NM):
    """A white spectrum that is different for every unit (0, 1, ...) and time."""
    blue = (1 + 0.1 * unit - hours / 20_000) * np.exp(-0.5 * ((nm - 450) / 15) ** 2)
    return (blue + 0.8 * np.exp(-0.5 * ((nm - 580) / 55) ** 2)).round(6)


TRUTH = np.array([[light(unit, hours) for hours in HOURS] for unit in range(3)])
READINGS = [(i, u, j, h) for i, u in enumerate(UNITS) for j, h in enumerate(HOURS)]
SAMPLES = [(u, h, nm, x) for i, u, j, h in READINGS for nm, x in zip(NM, TRUTH[i, j], strict=True)]


def text_of(rows, delimiter=","):
    def cell(value):
        text = value if isinstance(value, str) else f"{value:.10g}"
        return f'"{text}"' if delimiter in text else text

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def write(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text_of(rows), encoding="utf-8")
    return path


def write_workbook(path, sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def down(*columns):
    """Rows of the wavelength and the given spectra."""
    return list(zip(NM, *columns, strict=True))


def export(path, values, nm=NM, heading="Spectral flux (W/nm)"):
    return write(path, [["Wavelength (nm)", heading], *zip(nm, values, strict=True)])
