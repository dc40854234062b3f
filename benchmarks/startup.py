"""How long the commands keep their user waiting, against the bare import of their libraries.

python benchmarks/startup.py [--rounds 7]

Each time is the least of several fresh processes, which take turns. The kernels are cached in a
scratch folder, so the installed cache is neither used nor changed.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "reference_spectra"
LIBRARIES = "numpy, pandas, xarray, numba, colour, typer, rich.console"
BARE_IMPORT = ["-c", f"import {LIBRARIES}"]
COMMAND = ["-m", "spdshift"]
DEMO = [*COMMAND, "demo"]
LIGHT = {
    "--help": [*COMMAND, "--help"],
    "lumen": [*COMMAND, "lumen", str(EXAMPLES / "example_lumens.csv")],
}
WARM = {"demo": DEMO, "predict": [*COMMAND, "predict", str(EXAMPLES / "example_study.csv")]}
WARM_TARGET, FIRST_TARGET = 1.5, 10
FIRST_RUNS = 2


def run(arguments, cache):
    """The seconds that a new Python process takes, and its stderr."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, check=True
    )
    return time.perf_counter() - start, done.stderr.decode(errors="replace")


def heavy_libraries(arguments, cache):
    _, log = run(["-v", *arguments], cache)
    return sorted(set(re.findall(r"^import '(numba|colour)'", log, re.MULTILINE)))


def measure(rounds, scratch):
    """Yield each line's name, its ratio to the bare import, and what is asked of it."""
    caches = [scratch / str(number) for number in range(FIRST_RUNS)]
    first_runs = [run(DEMO, cache) for cache in caches]
    jobs = {"import": BARE_IMPORT, **LIGHT, **WARM}
    times = [{name: run(job, caches[0])[0] for name, job in jobs.items()} for _ in range(rounds)]
    least = {name: min(each[name] for each in times) for name in jobs}
    print(f"import {LIBRARIES}: {least['import']:.2f} s")

    for name, job in LIGHT.items():
        heavy = heavy_libraries(job, caches[0])
        yield name, least[name] / least["import"], "loads no numba or colour", not heavy
    for name in WARM:
        ratio = least[name] / least["import"]
        yield f"{name}, warm", ratio, f"at most {WARM_TARGET}", ratio <= WARM_TARGET
    ratio = min(seconds for seconds, _ in first_runs) / least["import"]
    announced = all("Compiling" in told for _, told in first_runs)
    target = f"at most {FIRST_TARGET}, and says so"
    yield "demo, first run", ratio, target, ratio <= FIRST_TARGET and announced


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=7)
    with tempfile.TemporaryDirectory() as folder:
        for name, ratio, target, met in measure(parser.parse_args().rounds, Path(folder)):
            print(f"{name:16}{ratio:6.2f} x the import   {target}: {'met' if met else 'MISSED'}")
