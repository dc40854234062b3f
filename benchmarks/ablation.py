"""What each part of the model and each family of time laws adds: the scores without it.

python benchmarks/ablation.py [--measured lm80_means.csv] [--only WORD ...]

"Spectra" is the mean error in u'v' at 18,000 h under the development laws of simulated_aging.py,
and the share of units whose true shift is inside and above the band. "Lab" is the same error in
the scenarios of simulated_laboratory.py, and the share of median lives that are bounded too long.
"Measured" is the summary of measured_flux.py. A part that cannot touch a set is not run on it.
"""

from __future__ import annotations

import argparse
import itertools
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd

import measured_flux
import simulated_aging as sim
import simulated_laboratory as lab
import spdshift
from _color_forecast import first_condition, prepared
from spdshift.forecast import instrument, model, priors
from spdshift.forecast.history import History
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study

SETTINGS = Settings(at=(sim.TARGET_HOURS,))


def with_priors(**changed: object) -> AbstractContextManager:
    return mock.patch.multiple(priors, **changed)


def own_days(witnesses: list, *rest: object) -> instrument.Instrument:
    """Each condition is corrected by the controls alone."""
    controls = [each for each in witnesses if not each.size.any()]
    aged = witnesses[: len(witnesses) - len(controls)]
    fits = [instrument.fit_instrument([each, *controls], *rest) for each in aged]
    return replace(fits[0], errors=[f.errors[0] for f in fits], doubts=[f.doubts[0] for f in fits])


def parts() -> dict[str, tuple[AbstractContextManager, str]]:
    """Each with the sets that it can touch: s for spectra, l for lab and m for measured."""
    listed = {
        "nothing": (nullcontext(), "slm"),
        "a shared law": (with_priors(FOLLOWS=1e-100), "lm"),
        "the hottest departing": (with_priors(LEADS=(0.8, 1e-100, 0.2)), "lm"),
        "shared day errors": (mock.patch.object(model, "fit_instrument", own_days), "lm"),
        "recalibration": (with_priors(STEP_ODDS=np.inf), "l"),
        "break-away": (with_priors(BREAKAWAY_MISFIT=np.inf), "l"),
        "turning": (with_priors(DIP=2.0, HIDDEN_PACE=0.0), "l"),
        "burn-in": (with_priors(BURN_IN_CHANCE=0.0), "sm"),
        "wander": (with_priors(WANDER=((1.0, 0.0, 0.0),)), "sm"),
        "late wear-out": (
            with_priors(WEAR_OUT_CHANCE=0.0, LATER_WANDER=0.0, LATER_WANDER_GROWTH=1.0),
            "sm",
        ),
        "exhaustion": (with_priors(EXHAUSTION_CHANCE=0.0), "sm"),
        "units' own wander": (with_priors(UNIT_WANDER=((0.01, 1.0),)), "s"),
        "the spectra's bend": (with_priors(MOST_BEND=0.0), "s"),
        "spectral evidence": (with_priors(MOST_SIGNATURES=0), "s"),
    }
    for formula in dict.fromkeys(family.formula for family in priors.FAMILIES):
        kept = tuple(family for family in priors.FAMILIES if family.formula != formula)
        listed[f"the law {formula}"] = (with_priors(FAMILIES=kept), "sm")
    return listed


def on_peaks(case: sim.Case, study: Study) -> Study:
    """With the tracked peak parameters as the spectral evidence, each over its own noise."""

    def tracked(history: History) -> History:
        changes = history.peaks.changes.reshape(*history.peaks.fitted.shape, -1)
        noise = np.diff(changes - changes.mean(0), 2, axis=1).std((0, 1)) + 1e-9
        return replace(history, bands=1e-4 * changes / noise)

    study, _ = study.with_peaks(case.study, SETTINGS)
    return replace(study, histories={i: tracked(each) for i, each in study.histories.items()})


def on_spectra(cases: list[tuple[sim.Case, Study]]) -> str:
    rows = []
    for case, study in cases:
        found, size = first_condition(study, SETTINGS), np.linalg.norm(case.shift, axis=1)
        band, shift = (x[:, found.grid.steps[0]] for x in (found.distance, found.outlook.shift))
        error = np.linalg.norm(shift - case.shift, axis=1)
        rows.append([error, (band.low <= size) & (size <= band.high), size > band.high])
    error, inside, above = np.mean(rows, axis=(0, 2))
    return f"spectra: error {error:.5f}  inside {inside:.0%}  above {above:.1%}"


def on_lab(trials: list[lab.Trial]) -> str:
    rows = pd.DataFrame(map(lab.scores, trials))
    return f"lab: error {rows.error.mean():.5f}  too long {(rows['median'] > 1).mean():.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--measured", type=pd.read_csv)
    parser.add_argument("--only", nargs="+", default=[""], help="words in the parts' names")
    options = parser.parse_args()
    warnings.simplefilter("ignore", spdshift.SpdshiftWarning)
    drawn = itertools.chain(sim.cases(sim.development_laws, 2), sim.cases(sim.further_laws, 2))
    cases = [(case, prepared(case.study, SETTINGS)) for case in list(drawn)[::3]]
    trials = [each for name in lab.SCENARIOS for each in lab.trials(name, 10, 1, sim.further_laws)]
    sets: dict[str, Callable[[], str]] = {
        "s": lambda: on_spectra(cases),
        "l": lambda: on_lab(trials),
    }
    if options.measured is not None:
        sets["m"] = lambda: (
            "measured:" + measured_flux.summary(measured_flux.scores(options.measured))
        )
    for name, (switched_off, touched) in parts().items():
        if any(word in name for word in options.only):
            with switched_off:
                found = [score() for letter, score in sets.items() if letter in touched]
            print(f"without {name:22}", *found, sep=" | ", flush=True)
    if any(word in "peaks" for word in options.only):
        print(
            f"{'peaks in place of bands':30} |", on_spectra([(c, on_peaks(c, s)) for c, s in cases])
        )


if __name__ == "__main__":
    main()
