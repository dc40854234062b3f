"""Time and memory of `decompose` as the work grows, and its cost on first use.

    python benchmarks/decompose_scale.py

Each figure comes from a fresh process (Linux or macOS). The spectra are simulated.
"""

from __future__ import annotations

import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc

import numpy as np
import xarray as xr

from _decompose_study import NM, as_study, simulated_values
from spdshift import decompose, reconstruct

SHAPE = "asym2sig"
MILLION, CHUNK = 1_000_000, 10_000  # spectra


def seconds_for(work) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def growth() -> None:
    """Default settings, from the usual study of 3 conditions × 25 units × 11 readings up."""
    for factor in (1, 10, 100):
        study = as_study(simulated_values(SHAPE, 75 * factor, 11))
        study.coords["temperature"] = ("unit", np.repeat([55.0, 85.0, 105.0], 25 * factor))
        seconds = min(seconds_for(lambda study=study: decompose(study)) for _ in range(4))
        tracemalloc.start()
        decompose(study)
        memory = tracemalloc.get_traced_memory()[1] / study.nbytes
        tracemalloc.stop()
        print(
            f"{factor:3}× the usual study: {seconds:.3f} s, peak memory {memory:.2f}× the spectra"
        )


def million(*, related: bool) -> None:
    import dask.array

    def chunk(block_id: tuple[int, ...]) -> np.ndarray:
        return simulated_values(SHAPE, CHUNK // 10, 10, seed=block_id[0])

    chunks = ((CHUNK // 10,) * (MILLION // CHUNK), (10,), (NM.size,))
    values = dask.array.map_blocks(chunk, chunks=chunks, meta=np.empty((0, 0, 0)))
    if related:
        name, lazy = "a study, default settings", decompose(as_study(values))
    else:
        flat = values.reshape(MILLION, -1)
        spd = xr.DataArray(flat, dims=("spectrum", "wavelength"), coords={"wavelength": NM})
        name, lazy = "unrelated, 3 peaks", decompose(spd, SHAPE, 3)
    seconds = seconds_for(lazy.load)
    resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = resident / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    print(
        f"a million spectra through Dask ({name}): {seconds:.0f} s with their simulation, "
        f"{gigabytes:.2f} GB, {float(lazy.converged.mean()):.2%} converged"
    )


def first_use() -> None:
    reconstruct(decompose(as_study(simulated_values(SHAPE, 2, 2))), NM)


def waiting() -> None:
    def run(*arguments: str) -> float:
        command = [sys.executable, "-W", "ignore", *arguments]
        return seconds_for(lambda: subprocess.run(command, env=environment, check=True))

    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        bare = min(run("-c", "import colour, numba, xarray") for _ in range(3))
        cold = run(__file__, "first use")
        warm = min(run(__file__, "first use") for _ in range(3))
    print(f"importing colour-science, Numba and xarray: {bare:.2f} s")
    print(f"first use, compiling: {cold / bare:.1f}× that; later, from cache: {warm / bare:.2f}×")


PARTS = {
    "waiting": waiting,
    "growth": growth,
    "study": lambda: million(related=True),
    "unrelated": lambda: million(related=False),
}

if __name__ == "__main__":
    if len(sys.argv) > 1:
        {**PARTS, "first use": first_use}[sys.argv[1]]()
    else:
        for part in PARTS:
            subprocess.run([sys.executable, __file__, part], check=True)
