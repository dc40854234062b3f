"""How well the model forecasts measured LM-80 flux, against TM-21's exponential.

python benchmarks/measured_flux.py lm80_means.csv

The table has the columns product, curve, temperature, current, hours and maintenance, with one mean
curve for each test condition. Ours holds the seven products that come with J. Tan's (PNNL) TM-21
calculator, on GitHub at jctan629/TM-21-21_Calculator. They are not part of this repository.
"""

from __future__ import annotations

import argparse
import itertools
import warnings
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr

import spdshift
from spdshift.forecast import priors


def scores(table: pd.DataFrame, test_hours: float = 6000.0, **options: bool) -> pd.DataFrame:
    """Each curve's last reading, if it lies half as far again, as forecast from `test_hours`."""
    rows, until = [], test_hours + 200  # a reading may come some hours late
    for name, product in table.groupby("product"):
        curves = product.pivot(index="curve", columns="hours", values="maintenance")
        stresses = product.groupby("curve")[["temperature", "current"]].first()
        ends = product.groupby("curve").hours.max()
        if (ends := ends[ends >= 1.48 * test_hours]).empty:
            continue
        coords = {"unit": list(curves.index), "hours": curves.columns.values.astype(float)}
        coords |= {stress: ("unit", stresses[stress].values) for stress in stresses}
        flux = xr.DataArray(curves.values, coords, ("unit", "hours"))
        result = spdshift.forecast_flux(flux, ends.unique(), until=until, **options)
        for curve, end in ends.items():
            found, read = result.sel(unit=curve, forecast_hours=end), curves.loc[curve].dropna()
            window = read[(read.index >= max(test_hours - 5000, 1000) - 50) & (read.index <= until)]
            slope, start = np.polyfit(window.index, np.log(window), 1)
            tm21 = np.exp(start + slope * end) if slope < 0 else window.iloc[-1]
            band = [found[f"flux_maintenance{edge}"].item() for edge in ("", "_low", "_high")]
            rows.append([name, *(100 * (np.array([*band, tm21]) - read[end]))])
    return pd.DataFrame(rows, columns=["product", "miss", "low", "high", "tm21"])


def summary(rows: pd.DataFrame) -> str:
    error, inside = rows.miss.abs().mean(), (rows.low <= 0) & (rows.high >= 0)
    return (
        f"{len(rows):3} curves  error {error:.2f} points = {error / rows.tm21.abs().mean():.2f} × "
        f"TM-21's  below the band {(rows.low > 0).mean():.0%}  inside {inside.mean():.0%}  "
        f"width {(rows.high - rows.low).mean():.1f}"
    )


def left_out(table: pd.DataFrame) -> pd.DataFrame:
    """Each product under the wander prior that does best on the others."""
    tried = []
    for factor, memory in itertools.product((0.5, 1, 2), (0.5, 2.0, 8.0)):
        wander = tuple((p, factor * slope, factor * level) for p, slope, level in priors.WANDER)
        with mock.patch.multiple(priors, WANDER=wander, WANDER_MEMORY=memory):
            tried.append(scores(table))
    chosen = []
    for product in table["product"].unique():
        best = min(tried, key=lambda rows: rows.miss[rows["product"] != product].abs().mean())
        chosen.append(best[best["product"] == product])
    return pd.concat(chosen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", type=pd.read_csv)
    table = parser.parse_args().table
    warnings.simplefilter("ignore", spdshift.SpdshiftWarning)
    rows = scores(table)
    print(f"{'from 6000 h':22}", summary(rows))
    for product, own in rows.groupby("product"):
        print(f"  {product:20}", summary(own))
    print(f"{'conditions apart':22}", summary(scores(table, conditions_apart=True)))
    print(f"{'from 4000 h':22}", summary(scores(table, 4000.0)))
    print(f"{'each product left out':22}", summary(left_out(table)))


if __name__ == "__main__":
    main()
