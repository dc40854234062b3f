"""Time `read_study` on a folder of two-column exports against a loop of pandas.read_csv.

python benchmarks/read_study.py [--files 5000]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from spdshift import read_study

READINGS = 10
ROUNDS = 3


def write_exports(folder, count):
    nm = np.arange(380, 781)
    light = np.exp(-(((nm - 450) / 15) ** 2)) + 0.8 * np.exp(-(((nm - 580) / 80) ** 2))
    text = "Wavelength (nm),Flux (W/nm)\n" + "".join(map("{},{:.6e}\n".format, nm, light))
    paths = [folder / f"LED{n // READINGS}_{n % READINGS * 1000}h.csv" for n in range(count)]
    for path in paths:
        path.write_text(text)
    return paths


def seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", type=int, default=5000)
    with tempfile.TemporaryDirectory() as folder:
        paths = write_exports(Path(folder), parser.parse_args().files)
        jobs = (lambda: read_study(folder), lambda: [pd.read_csv(path) for path in paths])
        ours, theirs = np.min([[seconds(job) for job in jobs] for _ in range(ROUNDS)], axis=0)
    print(
        f"read_study {ours:.2f} s, read_csv {theirs:.2f} s: ratio {ours / theirs:.2f} (target 1.5)"
    )
