"""How well `predict` forecasts simulated aging: 10 units read to 6000 h, scored at 18,000 h.

python benchmarks/forecast_accuracy.py [--seeds 1 2 3] [--by-law]
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

import simulated_aging as sim
import spdshift
from _color_forecast import forecast

# What a spreadsheet would fit to u' and v': the degree, and the first reading used.
BASELINES = {"line": (1, 0), "late line": (1, 2), "parabola": (2, 1)}


def scores(case: sim.Case, *, spectra: bool) -> pd.DataFrame:
    color = sim.chromaticity(case.study.values)
    table = xr.Dataset(
        {name: (("unit", "hours"), color[..., axis]) for axis, name in enumerate("uv")},
        {"hours": sim.TEST_HOURS},
    )
    found = forecast(case.study if spectra else table)
    step = found.grid.steps[0]
    size, band = np.linalg.norm(case.shift, axis=1), found.distance[:, step]
    rows = {
        "law": case.law,
        "error": np.linalg.norm(found.outlook.shift[:, step] - case.shift, axis=1),
        "covered": (band.low <= size) & (size <= band.high),
        "worse": size > band.high,
        "width": band.high - band.low,
    }
    for name, (degree, first) in BASELINES.items():
        fits = [np.polyfit(sim.TEST_HOURS[first:], path[first:], degree) for path in color]
        ahead = np.array([np.polyval(fit, sim.TARGET_HOURS) for fit in fits]) - color[:, 0]
        rows[name] = np.linalg.norm(ahead - case.shift, axis=1)
    return pd.DataFrame(rows)


def show(name: str, rows: pd.DataFrame) -> None:
    best = rows[list(BASELINES)].mean().min()
    print(
        f"{name:34} {len(rows) // 10:4} studies  error {rows.error.mean():.5f}"
        f" = {rows.error.mean() / best:.2f} × best baseline  worst {rows.error.max():.4f}"
        f"  covered {rows.covered.mean():.0%} (worse {rows.worse.mean():.0%})"
        f"  width {rows.width.median():.4f}",
        flush=True,
    )


def false_lives(seeds: Iterable[int]) -> np.ndarray:
    """For studies without aging: whether any unit was given a life, at each threshold."""
    products, found = list(sim.products().values()), []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        still = sim.aged(
            products[seed % len(products)],
            sim.blue_gain,
            sim.Law(np.sqrt),
            rng,
            sim.TEST_HOURS,
            shift=0,
        )
        study = sim.as_study(sim.measured(still, rng))
        found.append(np.isfinite(forecast(study, (0.002, 0.004, 0.007)).life.value).any(0))
    return np.array(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--by-law", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", spdshift.SpdshiftWarning)
    for name, laws, day_error, spectra in (
        ("development laws", sim.development_laws, 1, True),
        ("further development laws", sim.further_laws, 1, True),
        ("held-out laws", sim.held_out_laws, 1, True),
        ("held-out, 4 × the day's error", sim.held_out_laws, 4, True),
        ("held-out, u'v' only", sim.held_out_laws, 1, False),
    ):
        cases = (case for seed in options.seeds for case in sim.cases(laws, seed, day_error))
        rows = pd.concat(scores(case, spectra=spectra) for case in cases)
        show(name, rows)
        for law, own in rows.groupby("law") if options.by_law else ():
            show(f"  {law}", own)
    clean = 1 - false_lives(range(100)).mean(0)
    print("no aging, every unit > horizon at 0.002, 0.004, 0.007:", *(f"{x:.1%}" for x in clean))


if __name__ == "__main__":
    main()
