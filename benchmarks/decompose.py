"""Speed of `decompose` beside lmfit, SciPy and xarray, on a simulated study.

    python benchmarks/decompose.py

400 units × 10 readings, 401 points, 3 peaks. `decompose` starts from nothing and is timed whole.
The others fit a sample of the units on one thread, each reading from the fit before it, and their
very first fit from the true typical peaks. Exits 1 where a target is missed.
"""

from __future__ import annotations

import os
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import lmfit
import numpy as np
import xarray as xr
from scipy.optimize import least_squares

from _decompose_study import NM, WHITE, as_study, peak, simulated_values
from spdshift import decompose, reconstruct
from spdshift_kernels import fitting
from spdshift_kernels._compile import Kernel
from spdshift_kernels._vector import SINGLES, load, store

UNITS, READINGS, SAMPLED_UNITS, REPEATS = 400, 10, 20, 25
# Operations on one sample of one peak in `linearize`, counting a multiply-add as two.
EVALUATION_FLOPS = {"gaussian": 28, "asym2sig": 57}
REACH = {"gaussian": 34**0.5, "asym2sig": 17.0}  # in widths; the kernel skips what lies beyond


def model(shape: str, flat: np.ndarray) -> np.ndarray:
    return sum(peak(shape, NM, *one) for one in flat.reshape(-1, 4))


def jacobian(shape: str, flat: np.ndarray) -> np.ndarray:
    amplitude, center, left, right = flat.reshape(-1, 4).T[..., None]
    d, value = NM - center, peak(shape, NM, amplitude, center, left, right)
    if shape == "gaussian":
        width = np.where(d < 0, left, right)
        by_width = d**2 / width**3
        slopes = (d / width**2, by_width * (d < 0), by_width * (d >= 0))
    else:
        rise, fall = 1 / (1 + np.exp(d / left)) / left, 1 / (1 + np.exp(-d / right)) / right
        slopes = (fall - rise, -rise * d / left, fall * d / right)
    return np.stack([value / amplitude, *(value * x for x in slopes)], 1).reshape(-1, NM.size).T


def by_lmfit(shape: str, spectrum: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The lean way to call lmfit: no Model, no bounds and no error estimates."""

    def residual(parameters: lmfit.Parameters) -> np.ndarray:
        return model(shape, np.array([p.value for p in parameters.values()])) - spectrum

    parameters = lmfit.Parameters()
    parameters.add_many(*((f"p{index}", value) for index, value in enumerate(start)))
    fitted = lmfit.minimize(residual, parameters, calc_covar=False).params
    return np.array([p.value for p in fitted.values()])


def by_scipy(shape: str, spectrum: np.ndarray, start: np.ndarray) -> np.ndarray:
    return least_squares(
        lambda x: model(shape, x) - spectrum, start, lambda x: jacobian(shape, x), method="lm"
    ).x


def one_by_one(fit: Callable, shape: str, study: xr.DataArray) -> np.ndarray:
    fitted = []
    for unit in study.values:
        parameters = WHITE[shape].ravel()
        for spectrum in unit:
            parameters = fit(shape, spectrum, parameters)
            fitted.append(parameters)
    return np.array(fitted)


def by_curvefit(shape: str, study: xr.DataArray) -> np.ndarray:
    """curvefit cannot chain its starts, so all begin at the true typical peaks."""
    start = {f"p{index}": value for index, value in enumerate(WHITE[shape].ravel())}
    result = study.curvefit(
        "wavelength", lambda _, *x: model(shape, np.array(x)), p0=start, param_names=list(start)
    )
    return result.curvefit_coefficients.values.reshape(-1, len(start))


def timed(work: Callable) -> tuple[float, object]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def decompose_seconds(shape: str, study: xr.DataArray, repeats: int) -> tuple[float, float]:
    """Best times on one thread and on two, taken in turns."""
    best = {"1": np.inf, "2": np.inf}
    for threads in [*best] * repeats:
        os.environ["SPDSHIFT_THREADS"] = threads
        best[threads] = min(best[threads], timed(lambda: decompose(study, shape, 3))[0])
    return best["1"], best["2"]


@Kernel
def _multiply_add(data: np.ndarray, rounds: int) -> None:
    """Twelve independent chains, enough to keep every multiply-add unit busy."""
    x = load(data, 0)
    a, b, c, d, e, f = x + 1.0, x + 2.0, x + 3.0, x + 4.0, x + 5.0, x + 6.0
    g, h, i, j, k, m = x - 1.0, x - 2.0, x - 3.0, x - 4.0, x - 5.0, x - 6.0
    for _ in range(rounds):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
        g, h, i, j, k, m = g * x + x, h * x + x, i * x + x, j * x + x, k * x + x, m * x + x
    store(data, SINGLES, a + b + c + d + e + f + g + h + i + j + k + m)


def peak_flops() -> float:
    """Single-precision operations per second of one core, as measured."""
    data, rounds = np.full(2 * SINGLES, 0.5, np.float32), 5_000_000
    seconds = min(timed(lambda: _multiply_add(data, rounds))[0] for _ in range(10))
    return 12 * 2 * SINGLES * rounds / seconds


def machine_gain() -> float:
    """What a second thread gains here on pure arithmetic, which no program can beat."""

    def run(threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            for _ in range(2):
                pool.submit(_multiply_add, np.full(2 * SINGLES, 0.5, np.float32), 4_000_000)

    one, two = np.min([[timed(partial(run, n))[0] for n in (1, 2)] for _ in range(REPEATS)], 0)
    return one / two


def kernel_flops(shape: str, study: xr.DataArray) -> tuple[float, float]:
    """Useful operations per second of the bare kernel on one core, and its evaluations a fit."""
    count = study.size // NM.size
    grid = fitting.padded_grid(NM, np.ones((NM.size, 3)))
    spectra = np.zeros((count, grid.wavelength.size), np.float32)
    spectra[:, : NM.size] = study.values.reshape(count, -1)
    rows, starts = np.arange(count), np.tile(WHITE[shape], (count, 1, 1))
    bounds = np.full(4, -1e3), np.full(4, 1e3)
    spans = np.tile([0, NM.size], (count, 1))
    jobs = fitting.Jobs(
        spectra, spans, rows, spectra, rows, np.zeros(count), starts, 0 * starts, *bounds
    )
    stopping = fitting.Stopping(2e-4, 300, 1e-6)

    def run() -> fitting.Outcome:
        return fitting.fit_peaks(shape == "gaussian", grid, jobs, stopping, residuals=False)

    seconds, evaluations = min(timed(run)[0] for _ in range(REPEATS)), run().evaluations.mean()
    _, center, left, right = WHITE[shape].T[..., None]
    alive = (center - REACH[shape] * left < NM) & (center + REACH[shape] * right > NM)
    shared = alive.astype(int) @ alive.T
    products = 16 * np.triu(shared, 1).sum() + (10 + 4) * alive.sum()  # of JᵀJ and Jᵀr
    flops = evaluations * EVALUATION_FLOPS[shape] * alive.sum() + (evaluations - 1) * 2 * products
    return count * flops / seconds, evaluations


def vector_instructions() -> str:
    """Which multiply-adds the fitting kernel was compiled to, on x86-64 or ARM."""
    lines = fitting.fit_kernel.assembly().splitlines()
    fused = [line for line in lines if re.match(r"\s*(vfn?m(add|sub)|fml[as]|fn?m(add|sub))", line)]
    kinds = {"512-bit": "zmm", "256-bit": "ymm", "128-bit": r"p[sd]\s.*xmm|\.(4s|2d)"}
    counts = {name: sum(bool(re.search(x, line)) for line in fused) for name, x in kinds.items()}
    counts["scalar"] = len(fused) - sum(counts.values())
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count)


def compare(shape: str) -> bool:
    study = as_study(simulated_values(shape, UNITS, READINGS))
    sample = study[:SAMPLED_UNITS]
    fitted = reconstruct(decompose(study, shape, 3), NM)[:SAMPLED_UNITS]
    own_rms = float(np.sqrt(((fitted - sample) ** 2).mean()))
    one, two = decompose_seconds(shape, study, REPEATS)
    rate = UNITS * READINGS / two
    print(f"\n{shape:28}{'spectra/s':>10}{'decompose is':>14}{'its residual is':>17}")
    print(f"{'decompose, 2 threads':28}{rate:10,.0f}")
    print(f"{'decompose, 1 thread':28}{rate * two / one:10,.0f}{one / two:13.2f}×")
    others = {
        "lmfit, warm-started": lambda: one_by_one(by_lmfit, shape, sample),
        "least_squares with Jacobian": lambda: one_by_one(by_scipy, shape, sample),
        "xarray curvefit": lambda: by_curvefit(shape, sample),
    }
    ratios = []
    for name, work in others.items():
        seconds, parameters = min((timed(work) for _ in range(3)), key=lambda run: run[0])
        misfit = [model(shape, x) for x in parameters] - sample.values.reshape(-1, NM.size)
        theirs = len(parameters) / seconds
        ratios.append((rate / theirs, own_rms / np.sqrt(np.mean(misfit**2))))
        print(f"{name:28}{theirs:10,.0f}{ratios[-1][0]:13.0f}×{ratios[-1][1]:16.4f}×")
    # Choosing the model and building the Dataset are serial, and cost a tiny study as much.
    serial = decompose_seconds(shape, study[:32, :1], REPEATS)[0]
    limit = 2 * one / (one + serial)
    print(f"serial part: {serial / one:.0%} of one thread's time, so two give at most {limit:.2f}×")
    large = np.divide(*decompose_seconds(shape, as_study(simulated_values(shape, 4000, 10)), 5))
    print(f"two threads against one at ten times the units: {large:.2f}×")
    (reached, evaluations), most = kernel_flops(shape, study), peak_flops()
    print(
        f"kernel alone: {evaluations:.1f} evaluations a fit, {reached / 1e9:.0f} GFLOP/s, "
        f"{reached / most:.0%} of one core's measured {most / 1e9:.0f} GFLOP/s"
    )
    return ratios[0][0] >= 300 and ratios[0][1] <= 1.05 and one / two >= 1.7


if __name__ == "__main__":
    met = [compare(shape) for shape in WHITE]
    print(f"\ntwo threads against one on pure arithmetic: {machine_gain():.2f}×")
    print(f"multiply-add instructions in the fitting kernel: {vector_instructions()}")
    print(
        f"targets (300× lmfit, residual 1.05×, two threads 1.7×): {'met' if all(met) else 'missed'}"
    )
    sys.exit(0 if all(met) else 1)
