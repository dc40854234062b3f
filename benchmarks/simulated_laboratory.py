"""Whether the lower bounds on color life hold, on simulated tests with what happens in labs.

python benchmarks/simulated_laboratory.py [--studies 48] [--seed 0]

Tables of u'v' are read every 1000 h to 6000 h, under the held-out laws of simulated_aging.py.
"Too long" is the share of studies in which the population's true life lies under the lower bound;
5 % is right. "Bound" is the median of that bound over the true life. Lives are cut at 36,000 h.
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

import simulated_aging as sim
import spdshift
from _color_forecast import first_condition, prepared
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study

LIMIT, HORIZON = 0.007, 36_000.0
FINE = np.arange(0.0, HORIZON + 1, 200.0)
SHARES = np.array([0.1, 0.5])
SCENARIOS = (
    "one condition", "three temperatures", "the hottest differs", "two currents", "controls",
    "stated drift", "recalibration", "cracking", "Δu'v' alone, turning",
)  # fmt: skip
# (hours, units) -> shifts (unit, hours) as Δu' + iΔv'
Course = Callable[[np.ndarray, int], np.ndarray]


@dataclass(frozen=True)
class Trial:
    study: Study
    settings: Settings
    lives: np.ndarray  # the population's true B10 and median
    shift: complex  # the tested units' true mean shift at TARGET_HOURS


def course_of(
    rng: np.random.Generator, progress: sim.Progress, life: float, spread: float = 0.15
) -> Course:
    step = LIMIT * np.exp(2j * np.pi * rng.random()) / progress(np.array(life))
    return lambda t, units: step * rng.lognormal(0, spread, (units, 1)) * progress(t)


def pace(celsius: float, energy: float) -> float:
    return float(np.exp(energy / 8.617e-5 * (1 / 358.15 - 1 / (celsius + 273.15))))


def plan(name: str, rng: np.random.Generator, law: sim.Law) -> tuple[Course, list[tuple]]:
    """The judged course at 85 °C and 350 mA, and the other groups' (°C, mA, control, course)."""
    # Some laws run away past 20,000 h, which a hot test reaches.
    main = course_of(rng, lambda t: law.progress(np.minimum(t, 30e3)), rng.uniform(11e3, 25e3))
    energy, way = rng.uniform(0.25, 0.7), main(np.array([18e3]), 1)[0, 0]
    way /= abs(way)

    def scaled(factor: float) -> Course:
        factor *= rng.lognormal(0, 0.08)
        return lambda t, units: main(factor * t, units)

    heated = [(c, 350, False, scaled(pace(c, energy))) for c in (55, 105)]
    if name in ("three temperatures", "recalibration"):
        return main, heated
    if name == "the hottest differs":
        other, hot = course_of(rng, np.square, rng.uniform(6e3, 9e3)), heated[1][3]
        return main, [heated[0], (105, 350, False, lambda t, n: hot(t, n) + other(t, n))]
    if name == "two currents":
        return main, [(85, 1000, False, scaled(rng.uniform(1.5, 3.5)))]
    if name == "controls":
        return main, [(25, 0, True, lambda t, units: np.zeros((units, t.size)))]
    if name == "cracking":
        scale, shape, speed = rng.uniform(7e3, 11e3), rng.uniform(2, 4), rng.uniform(7e-7, 2e-6)

        def cracked(t: np.ndarray, units: int) -> np.ndarray:
            since = np.maximum(t - scale * rng.weibull(shape, (units, 1)), 0)
            return 0.2 * main(t, units) + way * speed * since

        return cracked, []
    if name.endswith("turning"):
        early = way * rng.uniform(1e-3, 3e-3) * np.exp(1j * rng.uniform(-0.7, 0.7))
        fading = rng.uniform(300, 1500)
        return lambda t, units: 1.3 * main(t, units) + early * np.expm1(-t / fading), []
    return main, []


def trial(
    name: str, rng: np.random.Generator, course: Course, others: list[tuple], units: int
) -> Trial:
    crossed = np.abs(course(FINE, 2000)) >= LIMIT
    lives = np.where(crossed.any(1), FINE[crossed.argmax(1)] - 100, HORIZON)
    hours = sim.TEST_HOURS
    judged = course(np.append(hours, sim.TARGET_HOURS), units)
    parts, labels = [judged[:, :-1]], [(85, 350, False)] * units
    for *label, other in others:
        parts.append(other(hours, 3 if label[2] else units))
        labels += [label] * len(parts[-1])

    def error(spread: float, *shape: int) -> np.ndarray:
        return rng.normal(0, spread, (*shape, 2)) @ [1, 1j]

    seen = np.concatenate(parts)
    seen = seen + error(7e-5, hours.size) + error(7e-5, *seen.shape)
    drift = {"controls": 8e-4, "stated drift": 5e-4}.get(name, 0.0)
    seen += error(drift) * (hours / hours[-1]) ** rng.uniform(0.7, 1.4)
    seen += error(1e-3) * (hours >= rng.integers(2, 6) * 1000) * (name == "recalibration")
    columns = {"u": 0.22 + seen.real, "v": 0.5 + seen.imag}
    if name.endswith("turning"):
        columns = {"delta_uv": np.abs(seen - seen[:, :1])}
    stated = zip(("temperature", "current", "control"), zip(*labels, strict=True), strict=True)
    coords = {"hours": hours} | {label: ("unit", list(values)) for label, values in stated}
    table = xr.Dataset({k: (("unit", "hours"), x.round(4)) for k, x in columns.items()}, coords)
    settings = Settings(at=(sim.TARGET_HOURS,), drift=drift if name == "stated drift" else None)
    truth = np.quantile(lives, SHARES), judged[:, -1].mean()
    return Trial(prepared(table, settings), settings, *truth)


def trials(name: str, count: int, seed: int, laws=sim.held_out_laws) -> Iterator[Trial]:
    rng = np.random.default_rng([seed, SCENARIOS.index(name)])
    for number in range(count):
        drawn = list(laws(rng).values())
        units = 20 if name == "cracking" else 10
        yield trial(name, rng, *plan(name, rng, drawn[number % len(drawn)]), units)


def populations(units: int, spread: float, count: int, seed: int) -> Iterator[Trial]:
    """Plain power laws, so that what is tried is the step from the sample to the population."""
    rng = np.random.default_rng([seed, units])
    for _ in range(count):
        power, life = rng.uniform(0.6, 1.4), rng.uniform(11e3, 25e3)
        yield trial("", rng, course_of(rng, lambda t, p=power: t**p, life, spread), [], units)


def exponentials(count: int, seed: int) -> Iterator[Trial]:
    """The worst law known to us: during the test it passes for a mild power, or for a line."""
    rng = np.random.default_rng(seed)
    for life in rng.uniform(9e3, 20e3, count):
        yield trial("", rng, course_of(rng, lambda t, x=life: np.expm1(2.5 * t / x), life), [], 10)


def scores(tried: Trial) -> dict[str, float]:
    found = first_condition(tried.study, tried.settings)
    low = np.minimum(found.population.life(SHARES).low[0], HORIZON)
    shift = found.outlook.shift[:, found.grid.steps[0]].mean(0)
    error = abs(shift @ [1, 1j] - tried.shift) if shift.size == 2 else np.nan
    ratios = dict(zip(("B10", "median"), low / tried.lives, strict=True))
    return {"error": error, **ratios}


def show(name: str, rows: pd.DataFrame) -> None:
    lives = (
        f"{life} too long {(rows[life] > 1).mean():5.1%}, bound {rows[life].median():.2f}"
        for life in ("B10", "median")
    )
    print(f"{name:26} {len(rows):4}  error {rows.error.mean():.4f} ", *lives, sep="  ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--studies", type=int, default=48, help="for each row")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", spdshift.SpdshiftWarning)
    given = (options.studies, options.seed)
    spreads = [(units, spread) for spread in (0.15, 0.5) for units in (5, 10, 30)]
    for rows in (
        {name: trials(name, *given) for name in SCENARIOS},
        {f"{n} units, spread {s:.0%}": populations(n, s, *given) for n, s in spreads},
    ):
        tables = []
        for name, each in rows.items():
            tables.append(pd.DataFrame(map(scores, each)))
            show(name, tables[-1])
        show("all of these", pd.concat(tables))
    show("exponential growth", pd.DataFrame(map(scores, exponentials(*given))))


if __name__ == "__main__":
    main()
