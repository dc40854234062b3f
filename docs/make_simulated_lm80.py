"""Writes the tutorial's report, simulated_lm80.pdf: `python docs/make_simulated_lm80.py`."""

import sys
from pathlib import Path

import spdshift

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from cells.pdf_writer import NEW_PAGE, Table, write_pdf

PATH = Path(__file__).with_name("simulated_lm80.pdf")
TITLE = "Simulated LM-80 test report of a white LED"
COVER = [
    TITLE,
    "Nothing in this report was measured. It holds spdshift's simulated example study.",
    Table(
        [["Item", "Description"]],
        [["Product", "White LED package"], ["Measured", "Luminous flux and chromaticity"]],
    ),
]


def table(header, rows, digits):
    """With the mean below it, as labs print it."""
    named = [*zip(rows["unit"].values, rows.values, strict=True), ("Ave.", rows.values.mean(0))]
    return Table([header], [[name, *(f"{x:.{digits}f}" for x in row)] for name, row in named])


def main():
    blocks = list(COVER)
    readings = spdshift.colorimetry(spdshift.example_study())
    hours = [f"{hours:g} h" for hours in readings["hours"].values]
    for number, (celsius, own) in enumerate(readings.groupby("temperature"), 1):
        name = f"Data set {number}: {celsius:g} °C, {own['current'].values[0]:g} mA"
        flux = (100 * own.flux / own.flux[:, 0]).where(own["hours"] > 0, own.flux)
        blocks += [
            NEW_PAGE,
            f"{name}, lumen maintenance (%)",
            table(["Unit", "Initial flux (lm)", *hours[1:]], flux, 2),
            f"{name}, chromaticity u'",
            table(["Unit", *hours], own.u, 4),
            f"{name}, chromaticity v'",
            table(["Unit", *hours], own.v, 4),
        ]
    write_pdf(PATH, blocks, head="Simulated data", foot="Page {page}", size=7)


if __name__ == "__main__":
    main()
