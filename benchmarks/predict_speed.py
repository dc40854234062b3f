"""A whole `predict` against lmfit's fits alone, and its time and memory as the study grows.

python benchmarks/predict_speed.py

The usual study is 3 conditions × 25 units × 11 readings, simulated, on 401 wavelengths.
"""

from __future__ import annotations

import time
import tracemalloc

import numpy as np
import xarray as xr

import simulated_aging as sim
import spdshift
from decompose import by_lmfit, timed

HOURS = np.arange(0.0, 10_001.0, 1000.0)
SHIFTS = {55.0: 0.004, 85.0: 0.007, 105.0: 0.012}
UNITS = 25


def study_of(times_usual: int) -> xr.DataArray:
    rng = np.random.default_rng(0)
    product, law = sim.products()["LED-B3"], sim.Law(lambda t: t**0.7)
    parts = []
    for shift in SHIFTS.values():
        true = sim.aged(product, sim.MECHANISMS["haze"], law, rng, HOURS, UNITS, shift)
        parts.append(sim.measured(np.tile(true, (times_usual, 1, 1)), rng))
    study = sim.as_study(np.concatenate(parts), HOURS)
    return study.assign_coords(temperature=("unit", np.repeat(list(SHIFTS), UNITS * times_usual)))


def lmfit_seconds(study: xr.DataArray) -> float:
    """Every spectrum, with the shape and count that `predict` uses, each from the fit before it."""
    first = spdshift.decompose(study).isel(hours=0)
    names = ("amplitude", "center", "left_width", "right_width")
    starts = np.stack([first[name].values for name in names], -1)
    started = time.perf_counter()
    for unit, shape, start in zip(study.values, first["shape"].values, starts, strict=True):
        parameters = start[np.isfinite(start)]
        for spectrum in unit:
            parameters = by_lmfit(shape, spectrum, parameters)
    return time.perf_counter() - started


def best_seconds(study: xr.DataArray, repeats: int) -> float:
    return min(timed(lambda: spdshift.predict(study))[0] for _ in range(repeats))


def peak_bytes(study: xr.DataArray) -> int:
    """The most that is allocated at once during `predict`, its result included."""
    tracemalloc.start()
    spdshift.predict(study)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    usual = study_of(1)
    own, theirs = best_seconds(usual, 7), lmfit_seconds(usual)
    print(f"predict {own:.3f} s, lmfit's fits {theirs:.2f} s: {own / theirs:.3f} (target 0.1)")
    for size in (1, 10, 100):
        study = study_of(size)
        seconds = best_seconds(study, 2)
        print(
            f"{size:3} × the units: {seconds / own:5.1f} × the time, peak memory "
            f"{peak_bytes(study) / study.nbytes:.1f} × the spectra's {study.nbytes / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    main()
