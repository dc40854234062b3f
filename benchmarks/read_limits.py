"""How long a long PDF report takes to read, and how soon input past a limit is refused.

Each file is read in a process of its own, under a 4 GB cap on memory. Linux only.
Run from the project's root: python benchmarks/read_limits.py
"""

import io
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))


def report(path, pages):
    from cells.pdf_writer import NEW_PAGE, Table, write_pdf

    header = ["No.", *(f"{hours} h" for hours in range(0, 10_001, 1000))]
    rows = [[unit, *(f"{100 - at * unit / 77:.2f}" for at in range(11))] for unit in range(1, 31)]
    titles = (f"Data Set {page}, 85 °C" for page in range(pages))
    write_pdf(path, [each for title in titles for each in (title, Table([header], rows), NEW_PAGE)])


def blank_pages(path, pages):
    from reportlab.pdfgen.canvas import Canvas

    canvas = Canvas(str(path))
    for _ in range(pages):
        canvas.showPage()
    canvas.save()


def workbook(path, widths):
    """A workbook whose cells have no addresses."""
    import openpyxl

    openpyxl.Workbook().save(empty := io.BytesIO())
    with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                if not name.endswith("sheet1.xml"):
                    part.write(old.read(name))
                    continue
                part.write(b"<worksheet><sheetData>")
                for width in widths:
                    part.write(b"<row>" + b"<c><v>1</v></c>" * width + b"</row>")
                part.write(b"</sheetData></worksheet>")


CASES = {
    "PDF, 100 pages of 30 units at 11 hours": (report, 100),
    "PDF, 5000 pages": (blank_pages, 5000),
    "workbook, 30 million cells": (workbook, [1000] * 30_000),
    "workbook, one row of 16,000 cells over 100,000 rows": (workbook, [16_000, *[1] * 100_000]),
    "workbook, 9 million cells": (workbook, [1000] * 9000),
}


def read(path):
    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
    from spdshift import InputError
    from spdshift.readers.cells.sheets import read_sheets

    start = time.process_time()
    try:
        outcome = f"read {len(read_sheets(path)[0].rows):,} rows"
    except InputError as error:
        outcome = "refused" if "limit" in str(error) else str(error)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{outcome} in {time.process_time() - start:.1f} s of CPU, {megabytes:.0f} MB")


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, size) in CASES.items():
            write(path := Path(folder) / "input", size)
            print(f"{name}: ", end="", flush=True)
            subprocess.run([sys.executable, __file__, path], check=True)


if __name__ == "__main__":
    read(sys.argv[1]) if sys.argv[1:] else main()
