"""How often the hint at the cause is right, on simulated LEDs that age in a known way.

    python benchmarks/cause_hint.py [--seed N] [--each N] [--verbose]

Each LED is built from its chips and phosphors, drawn at random, and ages by changes to those parts.
The hint sees only the sum, through an instrument with errors of gain, tilt and wavelength. A hint
is right if the part that it names causes at least 40 % of the parts' summed color shifts; where
nothing ages, only "cannot tell" is right. Exits 1 under 85 % right or over 5 % wrong.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfc

from spdshift.color.observer import tristimulus_weights, uv_from_xyz
from spdshift.peaks.cause import likely_cause

NM = np.arange(380.0, 781.0)
OBSERVER = tristimulus_weights(NM)


@dataclass(frozen=True)
class Band:
    role: str  # "pump", "chip", "green", "red" or "blue"; the last three are phosphors
    height: float
    center: float
    fwhm: float

    def curve(self) -> np.ndarray:
        """Skewed in photon energy; a chip also has a Lorentzian foot."""
        x = (1 / NM - 1 / self.center) * self.center**2 / (self.fwhm / 2)
        x = x * (1 - 0.12 * np.tanh(x) * (1 if self.center > 600 and self.fwhm < 30 else -1))
        foot = 0.2 if self.role in ("pump", "chip") else 0.0
        return self.height * ((1 - foot) * 2 ** -(x**2) + foot / (1 + x**2 / 2) ** 2)


def product(kind: str, rng: np.random.Generator) -> list[Band]:
    pump = ("pump", 1, 450, 20)
    lines = [("red", h, c, 4.5) for c, h in ((613, 0.6), (631, 1.7), (635, 1.1), (648, 0.4))]
    rows = {
        "cool white": [pump, ("green", 0.42, 558, 115)],
        "neutral white": [pump, ("green", 0.5, 545, 105), ("red", 0.4, 615, 85)],
        "warm white": [pump, ("green", 1.0, 538, 100), ("red", 1.8, 622, 92)],
        "violet pump": [
            ("pump", 1, 410, 15),
            ("blue", 0.55, 460, 48),
            ("green", 0.7, 530, 85),
            ("red", 1.0, 632, 95),
        ],
        "line phosphor": [pump, ("green", 0.45, 542, 80), *lines],
        "white and red chip": [pump, ("green", 1.2, 558, 110), ("chip", 3, 625, 18)],
        "rgb": [("chip", 0.6, 460, 22), ("chip", 0.5, 527, 34), ("chip", 1, 628, 18)],
    }[kind]
    return [
        Band(role, height * rng.lognormal(0, 0.15), center + rng.normal(0, 3) * (fwhm > 5), fwhm)
        for role, height, center, fwhm in rows
    ]


# A mechanism is (part, function): the function takes (bands, transmittance, dose) to the first two.
def absorber(rng):
    shapes = [
        (NM / 450) ** -rng.uniform(4, 12),
        np.exp((1240 / NM - 1240 / 450) / rng.uniform(0.15, 0.5)),
        erfc((NM - rng.uniform(420, 480)) / rng.uniform(30, 80)),
        np.exp(-0.5 * ((NM - 350) / rng.uniform(55, 100)) ** 2),
    ]
    shape = shapes[rng.integers(len(shapes))]
    return shape / shape[NM == 450]


def changed(chosen, height=0.0, center=0.0, fwhm=0.0):
    def age(bands, clear, x):
        def one(b):
            lower, wider = np.exp((height - fwhm) * x), np.exp(fwhm * x)  # widening adds no light
            return Band(b.role, b.height * lower, b.center + center * x, b.fwhm * wider)

        return [one(b) if chosen(b) else b for b in bands], clear

    return age


def is_phosphor(band: Band) -> bool:
    return band.role not in ("pump", "chip")


def then(first, second):
    return lambda bands, clear, x: second(*first(bands, clear, x), x)


def mechanism(name: str, bands: list[Band], rng: np.random.Generator):
    """(part, function), or None where the product has no such part."""
    roles, sign = {b.role for b in bands}, rng.choice([-1, 1])
    if name.endswith("yellowing"):
        absorbance = absorber(rng)

        def lens(bands, clear, x):
            return bands, clear * np.exp(-x * absorbance)

        # In the binder, absorbed pump light is also lost to the phosphor.
        binder = then(lens, changed(is_phosphor, height=-rng.uniform(0.2, 0.5)))
        return (
            ("optics", lens) if "lens" in name else ("optics", binder) if "pump" in roles else None
        )
    if name == "chip fading":
        chips = [b.center for b in bands if b.role == "chip"]
        if not chips:
            return None
        place = rng.choice(chips)
        return "chip", changed(lambda b: b.role == "chip" and abs(b.center - place) < 30, -1)
    if name == "chip shift":
        moved = changed(lambda b: b.center < 470 and not is_phosphor(b), 0, 25 * sign, rng.random())
        # The phosphor absorbs the moved pump a little better or worse.
        return "chip", then(moved, changed(is_phosphor, height=rng.normal(0, 0.1)))
    needs, age = {
        "phosphor loss": (
            "pump",
            then(changed(is_phosphor, -1), changed(lambda b: b.role == "pump", rng.random())),
        ),
        "red phosphor loss": ("red", changed(lambda b: b.role == "red", -1)),
        "green phosphor loss": ("red", changed(lambda b: b.role == "green", -1)),
        "band shift": ("pump", changed(lambda b: is_phosphor(b) and b.fwhm > 60, 0, 25 * sign)),
    }[name]
    return ("phosphor", age) if needs in roles else None


PRODUCTS = (
    "cool white",
    "neutral white",
    "warm white",
    "violet pump",
    "line phosphor",
    "white and red chip",
    "rgb",
)
MECHANISMS = (
    "lens yellowing",
    "binder yellowing",
    "phosphor loss",
    "red phosphor loss",
    "green phosphor loss",
    "band shift",
    "chip shift",
    "chip fading",
)


def spectrum(bands, doses=()) -> np.ndarray:
    clear = np.ones(NM.size)
    for age, x in doses:
        bands, clear = age(bands, clear, x)
    return clear * sum(b.curve() for b in bands)


def dose_for(shift: float, bands: list[Band], age) -> float | None:
    def miss(x: float) -> float:
        uv = uv_from_xyz(np.array([spectrum(bands, [(age, x)]), spectrum(bands)]) @ OBSERVER)
        return float(np.linalg.norm(uv[0] - uv[1])) - shift

    return brentq(miss, 0, 0.5, xtol=1e-4) if miss(0.5) > 0 else None


def measured(true: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Errors for each day and each reading, a steady drift, and noise, in a good or a poor lab."""
    lab = rng.choice([1, 3])

    def error(size: float) -> np.ndarray:
        drift = rng.normal() * np.linspace(0, 1, true.shape[1])
        days = rng.normal(size=true.shape[1]) + drift
        return lab * size * (days + 0.5 * rng.normal(size=true.shape[:2]))[..., None]

    seen = true + error(0.03) * np.gradient(true, axis=-1)
    seen *= (1 + error(0.004)) * (1 + error(0.0015) * (NM - 560) / 200)
    seen += rng.normal(size=true.shape) * lab * 5e-4 * true.max() * np.sqrt(1 + true / true.max())
    step = rng.choice([1, 1, 2, 5])
    return seen[..., ::step], NM[::step]


def trial(kind: str, names: list[str], rng: np.random.Generator) -> tuple[str, set[str]] | None:
    """The hint and the right answers for a test that ends at a shift of 0.0015 to 0.007."""
    bands, causes, shifts = product(kind, rng), [], Counter()
    total = np.exp(rng.uniform(np.log(0.0015), np.log(0.007)))
    for name, share in zip(names, rng.dirichlet([2] * len(names)) if names else [], strict=True):
        found = mechanism(name, bands, rng)
        if found is None or (dose := dose_for(total * share, bands, found[1])) is None:
            return None
        causes.append((found[1], dose))
        shifts[found[0]] += share
    hours = np.linspace(0, 6000, rng.choice([3, 7, 7, 11]))
    progress = (hours / hours[-1]) ** rng.uniform(0.4, 1.6)
    dimming = np.exp(-rng.uniform(0, 0.1) * hours / hours[-1])[:, None]
    true = []
    for _ in range(rng.choice([3, 10])):
        own = [replace(b, height=b.height * rng.lognormal(0, 0.02)) for b in bands]
        own[0] = replace(own[0], center=own[0].center + rng.normal(0, 1))
        rate = rng.lognormal(0, 0.15)
        true.append([spectrum(own, [(age, rate * x * t) for age, x in causes]) for t in progress])
    seen, nm = measured(np.array(true) * dimming, rng)
    right = {part for part, share in shifts.items() if share >= 0.4} or {"cannot tell"}
    return likely_cause(seen, hours, nm), right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", type=int, default=8, help="tests for each product and mechanism")
    parser.add_argument("--verbose", action="store_true", help="show the hints that are not right")
    options = parser.parse_args()
    rng, everything = np.random.default_rng(options.seed), Counter()

    def show(name: str, tally: Counter) -> None:
        shares = (tally[key] / tally.total() for key in ("right", "cannot tell", "wrong"))
        print(f"{name:22}{tally.total():6}" + "".join(f"{share:13.1%}" for share in shares))

    print(f"{'':22}{'tests':>6}{'right':>13}{'cannot tell':>13}{'wrong':>13}")
    for case in (*MECHANISMS, "two at once", "no aging"):
        tally = Counter()
        for kind in PRODUCTS * options.each * (3 if case == "two at once" else 1):
            pair = list(rng.choice(MECHANISMS, 2, replace=False))
            names = {"two at once": pair, "no aging": []}.get(case, [case])
            if (outcome := trial(kind, names, rng)) is None:
                continue
            named, right = outcome[0].partition(":")[0], outcome[1]
            tally["right" if named in right else named if named == "cannot tell" else "wrong"] += 1
            if options.verbose and named not in right:
                print(f"  {kind}, {' and '.join(names)}: {outcome[0]}")
        show(case, tally)
        everything += tally
    show("all", everything)
    count = everything.total()
    return 0 if everything["right"] >= 0.85 * count and everything["wrong"] <= 0.05 * count else 1


if __name__ == "__main__":
    sys.exit(main())
