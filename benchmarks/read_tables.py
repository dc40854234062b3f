"""Time the readers on simulated tables, against pandas.read_csv of the same file.

python benchmarks/read_tables.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from spdshift import read_chromaticity, read_lumens, read_study

HOURS = np.arange(0, 10_001, 500)
ROUNDS = 3


def write_tables(folder):
    """Yield (name, reader, path)."""
    random = np.random.default_rng(0)
    units = [f"LED{n}" for n in range(1000)]
    flux = random.normal(100, 2, (len(units), 1)) * np.exp(-HOURS / 2e5)
    index = pd.MultiIndex.from_product([units, HOURS], names=["unit", "hours"])
    long = pd.DataFrame({"temperature": 85, "flux": flux.ravel().round(2)}, index)
    long[["u'", "v'"]] = random.normal([0.25, 0.52], 1e-3, (len(long), 2)).round(5)
    wide = pd.DataFrame(flux.round(2), pd.Index(units, name="unit"), [f"{h} h" for h in HOURS])
    nm = np.arange(380, 781)
    index = pd.MultiIndex.from_product([units[:30], HOURS, nm], names=["unit", "hours", "nm"])
    light = np.outer(flux[:30], np.exp(-(((nm - 560) / 90) ** 2))).ravel().round(5)
    spectra = pd.DataFrame({"value": light}, index)
    wide_spectra = spectra["value"].unstack(["unit", "hours"])
    wide_spectra.columns = [f"{unit} {hours} h" for unit, hours in wide_spectra.columns]
    for name, read, frame in [
        ("flux, long, 21,000 rows", read_lumens, long),
        ("flux, wide, 1,000 units", read_lumens, wide),
        ("color, long, 21,000 rows", read_chromaticity, long),
        ("spectra, long, 252,630 rows", read_study, spectra),
        ("spectra, wide, 630 columns", read_study, wide_spectra),
        ("spectra, 630 rows", read_study, spectra["value"].unstack("nm")),
    ]:
        frame.to_csv(folder / "table.csv")
        yield name, read, folder / "table.csv"


def seconds(read, path):
    start = time.process_time()
    read(path)
    return time.process_time() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, read, path in write_tables(Path(folder)):
            ours, theirs = (
                min(seconds(f, path) for _ in range(ROUNDS)) for f in (read, pd.read_csv)
            )
            print(f"{name}: {ours:.2f} s of CPU (read_csv {theirs:.3f} s)")
