"""Time reading a folder of simulated two-column exports, against a loop of pandas.read_csv.

    python benchmarks/read_folder.py [--files 5000]

pandas is told the delimiter, the decimal mark and the lines to skip; spdshift works them out.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from spdshift.readers.spectra import read_export

OCEANVIEW = (
    "Data from led_AbsoluteIrradiance__0.txt Node\n\nUser: lab\nTrigger mode: 0\n"
    "Integration Time (sec): 1,0E-1\nScans to average: 5\nBoxcar width: 0\n"
    "XAxis mode: Wavelengths\nNumber of Pixels in Spectrum: 2048\n>>>>>Begin Spectral Data<<<<<\n"
)
# Wavelengths, header, and what pandas must be told.
LAYOUTS = {
    "CSV, 81 points": (np.linspace(380, 780, 81), "nm,mW/nm\n", {"sep": ","}),
    "CSV, 401 points": (np.linspace(380, 780, 401), "nm,mW/nm\n", {"sep": ","}),
    "OceanView, 2,048 points": (
        np.linspace(200, 1100, 2048),
        OCEANVIEW,
        {"sep": "\t", "decimal": ",", "skiprows": OCEANVIEW.count("\n"), "header": None},
    ),
}
BATCH = 50


def write_exports(folder, count, wavelength, header, options):
    rng = np.random.default_rng(0)
    spectrum = np.exp(-(((wavelength - 450) / 15) ** 2)) + np.exp(-(((wavelength - 570) / 80) ** 2))
    paths = [folder / f"{number}.txt" for number in range(count)]
    for path in paths:
        values = spectrum + rng.normal(0, 0.002, len(spectrum))
        points = zip(wavelength.tolist(), values.tolist(), strict=True)
        body = "".join(f"{nm:g}{options['sep']}{value:.5f}\n" for nm, value in points)
        path.write_text(header + body.replace(".", options.get("decimal", ".")))
    return paths


def seconds(read, paths, **options):
    start = time.process_time()
    for path in paths:
        read(path, **options)
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=5000)
    count = parser.parse_args().files
    print(f"{count:,} files{'':14} spdshift   pandas  ratio  (CPU time)")
    for name, (wavelength, header, options) in LAYOUTS.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = write_exports(Path(folder), count, wavelength, header, options)
            ours = theirs = 0.0
            # Taking turns spreads the machine's other load over both.
            for start in range(0, count, BATCH):
                ours += seconds(read_export, paths[start : start + BATCH])
                theirs += seconds(pd.read_csv, paths[start : start + BATCH], **options)
        print(f"{name:25} {ours:6.2f} s {theirs:6.2f} s {ours / theirs:6.2f}")


if __name__ == "__main__":
    main()
