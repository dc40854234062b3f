"""How long the commands keep their user waiting, against the bare import of xarray and Numba.

python benchmarks/startup.py [--rounds 7] [--first-run] [--pair STUDY TWIN]

Each time is the least of several fresh processes, which take turns. The package's bytecode is
compiled first, as an installation does. `--pair` also compares `predict` on two files.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import spdshift
import spdshift_kernels

EXAMPLES = Path(__file__).parents[1] / "reference_spectra"
BARE_IMPORT = "import xarray, numba"
COMMAND = ["-m", "spdshift"]
PREDICT = [*COMMAND, "predict", EXAMPLES / "example_study.csv"]
TARGETS = {"predict": 1.7, "predict --out": 3.5, "study": 2}


def seconds(arguments, **environment):
    """The wall time and the CPU time of a new Python process. Windows gives no CPU time."""
    start, used = time.perf_counter(), sum(os.times()[2:4])
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - used


def least_seconds(jobs, rounds):
    seconds(list(jobs.values())[-1])  # It fills the caches.
    times = [{name: seconds(job) for name, job in jobs.items()} for _ in range(rounds)]
    return {name: [*map(min, zip(*(x[name] for x in times), strict=True))] for name in jobs}


def show(times):
    """Each line's ratio is to the first."""
    base_wall, base_cpu = next(iter(times.values()))
    for name, (wall, cpu) in times.items():
        line = f"{name:22}{wall:6.2f} s {wall / base_wall:6.2f} x"
        line += f"   CPU {cpu:5.2f} s {cpu / base_cpu:6.2f} x" if base_cpu else ""
        if target := TARGETS.get(name):
            line += f"   at most {target}: {'met' if wall / base_wall <= target else 'MISSED'}"
        print(line, flush=True)


def main(options, scratch):
    for package in (spdshift, spdshift_kernels):
        compileall.compile_dir(Path(package.__file__).parent, quiet=2)
    jobs = {
        BARE_IMPORT: ["-c", BARE_IMPORT],
        "--help": [*COMMAND, "--help"],
        "lumen": [*COMMAND, "lumen", EXAMPLES / "example_lumens.csv"],
        "predict": PREDICT,
        "predict --out": [*PREDICT, "--out", scratch / "report"],
    }
    times = least_seconds(jobs, options.rounds)
    if options.first_run:
        times["predict, compiling"] = seconds(PREDICT, NUMBA_CACHE_DIR=str(scratch / "kernels"))
    show(times)
    if options.pair:
        study, twin = ([*COMMAND, "predict", path] for path in options.pair)
        show(least_seconds({"twin": twin, "study": study}, options.rounds))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--first-run", action="store_true", help="also time the compiling")
    parser.add_argument("--pair", nargs=2, metavar=("STUDY", "TWIN"))
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args(), Path(folder))
