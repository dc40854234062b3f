"""How often a verdict is wrong, on simulated tests whose truth is planted.

    python benchmarks/warranty_verdicts.py [TRIALS]

Each requirement is set 0.1 % to the wrong side of the truth, which is the hardest case. A wrong
pass, a wrong fail, or a true share above its bound should each occur in at most 5 % of trials.
"""

from __future__ import annotations

import sys
import warnings
from collections import Counter

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

import spdshift

HOURS = np.arange(0.0, 6001.0, 1000.0)
POWERS = {"slowing": 0.7, "steady": 1.0, "speeding up": 1.3}  # shift and light loss go as t^power
LIMIT, LATER_HOURS, EDGE = 0.007, 12_000.0, 1.001


def trial(seed: int, power: float) -> dict[str, bool]:
    """What happened in one simulated test of 10 to 25 units, with lognormal lives."""
    rng = np.random.default_rng(seed)
    units, spread = int(rng.integers(10, 26)), rng.uniform(0.05, 0.3)
    color_median, light_median = rng.uniform(10_000, 25_000), rng.uniform(15_000, 28_000)
    color_lives, light_lives = (
        median * rng.lognormal(0, spread, (units, 1)) for median in (color_median, light_median)
    )

    def noise(size: float) -> np.ndarray:
        """Of each reading, and of each day's calibration."""
        return rng.normal(0, size, (units, HOURS.size)) + rng.normal(0, size, HOURS.size)

    def shift(hours: np.ndarray | float) -> np.ndarray:
        return LIMIT * (hours / color_lives) ** power

    dims = ("unit", "hours")
    study = xr.Dataset(
        {
            "u": (dims, 0.22 + 0.6 * shift(HOURS) + noise(5e-5)),
            "v": (dims, 0.50 + 0.8 * shift(HOURS) + noise(5e-5)),
            "flux": (dims, 100 * 0.7 ** ((HOURS / light_lives) ** power) + noise(0.1)),
        },
        {"hours": HOURS},
    )
    tenth = np.exp(spread * ndtri(0.1))
    lives = {"B10": color_median * tenth, "B50": color_median, "L70B10": light_median * tenth}
    lives["L70"] = light_median
    asked = {}
    for name, life in lives.items():
        asked[f"{name} passes wrongly"] = (f"{name}>={life * EDGE:.0f}", "pass")
        asked[f"{name} fails wrongly"] = (f"{name}>={life / EDGE:.0f}", "fail")
        asked[f"{name} passes at half its true life"] = (f"{name}>={life / 2:.0f}", "pass")
    for hours in (HOURS[-1], LATER_HOURS):
        text = f"shift@{hours:.0f}<={shift(hours).max() / EDGE:.8f}"
        asked[f"shift@{hours:.0f} passes wrongly"] = (text, "pass")
    result = spdshift.predict(study, thresholds=LIMIT)
    judged = spdshift.judge_warranty(
        result, [text for text, _ in asked.values()], hours=LATER_HOURS
    )
    found = {
        event: judged.requirement_verdict.sel(requirement=text).item() == verdict
        for event, (text, verdict) in asked.items()
    }
    color, light = ndtr(np.log(LATER_HOURS / np.array([color_median, light_median])) / spread)
    for cause, share in (
        ("color", color),
        ("light", light),
        ("any", color + light - color * light),
    ):
        bound = judged.warranty_share_high.sel(cause=cause).item()
        found[f"share by {cause} is above its bound"] = share > bound
    return found


def sudden_trial(seed: int, shape: float) -> bool:
    """Whether the true share of sudden failures by 12,000 h is above its bound."""
    rng = np.random.default_rng(seed)
    share = rng.uniform(0.05, 0.7)
    lives = LATER_HOURS / (-np.log1p(-share)) ** (1 / shape) * rng.weibull(shape, (20, 1))
    flux = xr.DataArray(100.0 * (lives > HOURS), {"hours": HOURS}, ("unit", "hours"))
    result = spdshift.lumen_life(flux, on_breach="skip")
    judged = spdshift.judge_warranty(result, hours=LATER_HOURS)
    return bool(share > judged.warranty_share_high.sel(cause="sudden").item())


def main(trials: int) -> None:
    warnings.simplefilter("ignore", spdshift.SpdshiftWarning)
    counts = {law: Counter[str]() for law in POWERS}
    for index, (law, power) in enumerate(POWERS.items()):
        for seed in range(trials):
            counts[law].update({n: int(x) for n, x in trial(index * trials + seed, power).items()})
    print(f"{f'% of {trials} trials':38}", *(f"{law:>12}" for law in POWERS))
    for event in counts["steady"]:
        print(f"{event:38}", *(f"{100 * each[event] / trials:12.0f}" for each in counts.values()))
    for shape in (1, 2, 4):
        above = np.mean([sudden_trial(seed, shape) for seed in range(trials)])
        print(f"sudden failures of Weibull shape {shape} are above their bound: {100 * above:.0f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
