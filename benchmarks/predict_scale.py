"""The time and memory of `predict` at ten times the units, readings or conditions.

python benchmarks/predict_scale.py [--rounds 3] [--report] [--base 3 25 11]

The studies are simulated. Their conditions differ in temperature and current and share one law, and
the life is asked at use conditions, so the model across stresses is at work. The memory is the most
that Python and NumPy allocate at once. Each figure is a ratio to the base study's.
"""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np

import simulated_aging as sim
import spdshift

TARGET = 10
LAST_HOURS = 10_000.0
CURRENTS = (350.0, 700.0, 1000.0)


def study_of(conditions, units, readings):
    rng, hours = np.random.default_rng(0), np.linspace(0, LAST_HOURS, readings).round()
    product, law = sim.products()["LED-B3"], sim.Law(lambda t: t**0.7)
    celsius = np.linspace(55, 105, conditions).round()
    shifts = 0.004 * 3 ** ((celsius - 55) / 50)
    true = [sim.aged(product, sim.MECHANISMS["haze"], law, rng, hours, units, x) for x in shifts]
    currents = np.resize(CURRENTS if conditions > len(CURRENTS) else CURRENTS[-1], conditions)
    return sim.as_study(sim.measured(np.concatenate(true), rng), hours).assign_coords(
        temperature=("unit", np.repeat(celsius, units)),
        current=("unit", np.repeat(currents, units)),
    )


def seconds(work):
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compare(title, works, rounds):
    times = [{name: seconds(work) for name, work in works.items()} for _ in range(rounds)]
    costs = {
        name: np.append(np.min([each[name] for each in times], axis=0), peak_bytes(work))
        for name, work in works.items()
    }
    wall, cpu, memory = base = costs.pop("base")
    print(f"{title}: {wall:.2f} s, CPU {cpu:.2f} s, {memory / 1e6:.0f} MB")
    for name, cost in costs.items():
        wall, cpu, memory = cost / base
        verdict = "met" if max(wall, memory) <= TARGET else "MISSED"
        ratios = f"time {wall:4.1f} x, CPU {cpu:4.1f} x, memory {memory:4.1f} x"
        print(f"  10 x {name:11} {ratios}: {verdict}")


def main(options, folder):
    sizes = dict(zip(("conditions", "units", "readings"), options.base, strict=True))
    studies = {"base": study_of(**sizes)}
    studies |= {name: study_of(**sizes | {name: 10 * size}) for name, size in sizes.items()}
    works = {
        name: partial(spdshift.predict, study, in_situ=50, in_situ_current=CURRENTS[-1])
        for name, study in studies.items()
    }
    compare("predict", works, options.rounds)
    if options.report:
        writes = {
            name: partial(spdshift.write_report, work(), folder) for name, work in works.items()
        }
        compare("write_report", writes, options.rounds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--report", action="store_true", help="also time write_report")
    parser.add_argument(
        "--base", type=int, nargs=3, default=(3, 25, 11), help="conditions, units in each, readings"
    )
    warnings.simplefilter("ignore", spdshift.SpdshiftWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args(), scratch)
