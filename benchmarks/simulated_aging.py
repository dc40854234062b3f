"""Simulated aging studies with a known truth. The physics here knows nothing of peaks or clocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import brentq
from scipy.special import erf, gammainc

from spdshift.color.observer import colour_science

NM = np.arange(380.0, 781.0)
TEST_HOURS = np.arange(0.0, 6001.0, 1000.0)
TARGET_HOURS = 18_000.0
OBSERVER = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][NM]

Mechanism = Callable[[np.ndarray, float], np.ndarray]
Progress = Callable[[np.ndarray], np.ndarray]


def chromaticity(spd: np.ndarray) -> np.ndarray:
    x, y, z = np.moveaxis(spd @ OBSERVER, -1, 0)
    return np.stack([4 * x, 9 * y], -1) / (x + 15 * y + 3 * z)[..., None]


def band(center: float, width: float) -> np.ndarray:
    return np.exp(-0.5 * ((NM - center) / width) ** 2)


def cie_led(name: str) -> np.ndarray:
    source = colour_science().SDS_ILLUMINANTS[name]
    return gaussian_filter1d(np.interp(NM, source.wavelengths, source.values), 2.0)


def products() -> dict[str, np.ndarray]:
    red_lines = sum(h * band(c, 2.2) for c, h in ((609, 0.2), (613, 0.5), (631, 1.3), (647, 0.3)))
    return {
        **{name: cie_led(name) for name in ("LED-B1", "LED-B3", "LED-B5", "LED-V2")},
        "narrow red": 0.7 * band(450, 9) + 0.45 * band(545, 38) + red_lines,
        "laser white": 9 * band(448, 0.9) + band(550, 35) * 0.6 + band(605, 50) * 0.4,
        "four chips": 0.6 * band(458, 10) + 0.6 * band(525, 15) + 0.7 * band(592, 8) + band(632, 9),
    }


def slid(spd: np.ndarray, nm: float) -> np.ndarray:
    frequency = np.fft.rfftfreq(4 * NM.size)
    padded = np.pad(spd, (NM.size, 2 * NM.size), mode="edge")
    moved = np.fft.irfft(np.fft.rfft(padded) * np.exp(-2j * np.pi * frequency * nm))
    return moved[NM.size : 2 * NM.size]


BLUE = 0.5 * (1 - erf((NM - 480) / 12))
MECHANISMS: dict[str, Mechanism] = {
    "haze": lambda s, x: s * np.exp(-x * (450 / NM) ** 4),
    "tarnish": lambda s, x: s * (1 - 0.8 * np.tanh(x) * band(430, 75)),
    "delamination": lambda s, x: s * (1 - np.tanh(x) * BLUE + 0.15 * np.tanh(x) * (1 - BLUE)),
    "green loss": lambda s, x: s * np.exp(-x * band(530, 35)),
    "chip shift": lambda s, x: slid(s * BLUE, 12 * x) + s * (1 - BLUE),
}


def blue_gain(spd: np.ndarray, severity: float) -> np.ndarray:
    return spd * np.exp(-severity * (1 - BLUE))


@dataclass(frozen=True)
class Law:
    """Progress of the main mechanism (in any scale), and an early blue shift beside it."""

    progress: Progress
    early_shift: float = 0.0
    early_hours: float = 1000.0
    time_spread: float = 0.0  # units differ in when things happen, not only in how much


def development_laws(rng: np.random.Generator) -> dict[str, Law]:
    """One draw of each law that the priors were set with. `a` and `b` place it in its range."""
    a, b = rng.random(2)
    onset = 1500 + 3000 * a
    knee, early, scale = 500 + 2000 * b, 1500 + 2500 * a, 4000 + 8000 * b
    return {
        "logarithmic": Law(lambda t: np.arcsinh(t / (500 + 2500 * a))),
        "arctangent": Law(lambda t: np.arctan(t / (4000 + 8000 * a))),
        "diffusion, then linear": Law(lambda t: np.sqrt(t / 6000) + (0.3 + a) * t / 6000),
        "quadratic": Law(lambda t: t + t**2 / (8000 + 20_000 * a)),
        "incubation": Law(lambda t: np.hypot(np.maximum(t - onset, 0), knee) - knee),
        "incubation, speeding": Law(lambda t: np.maximum(t - onset + 1000, 0) ** (1.1 + 0.5 * b)),
        "scattered onsets": Law(lambda t: np.maximum(t - onset + 500, 0), time_spread=0.12),
        "Gompertz": Law(lambda t: np.exp(-4 * np.exp(-t / (3000 + 3000 * a))) - np.exp(-4)),
        "two rates": Law(lambda t: t + (2 * b - 0.6) * np.maximum(t - onset, 0)),
        "turning back": Law(lambda t: t ** (1 + 0.3 * b), 0.001 + 0.002 * a, 800 + 1700 * b),
        "error function": Law(lambda t: erf(t / (1.5 * scale))),
        "two relaxations": Law(
            lambda t: -np.expm1(-t / (500 + 1000 * a)) - 3 * np.expm1(-t / scale)
        ),
        "t log t": Law(lambda t: t * np.log1p(t / early)),
        "cubic": Law(lambda t: t + t**3 / (20_000 + 20_000 * a) ** 2),
        "delayed diffusion": Law(lambda t: np.sqrt(np.maximum(t - early, 0) + 1000) - 1000**0.5),
        "slow start": Law(lambda t: t - early * np.tanh(t / early)),
        "half cosine": Law(lambda t: 1 - np.cos(np.pi * t / (18_000 + 18_000 * a))),
        "step, then creep": Law(lambda t: erf(t / 400) + (t / scale) ** 0.8),
        "dip": Law(lambda t: t / 18_000 - (0.2 + 0.3 * b) * t / (t + early)),
        "blue, then slowing": Law(
            lambda t: np.arcsinh(t / scale), 0.001 + 0.0015 * a, 600 + 900 * b
        ),
    }


def further_laws(rng: np.random.Generator) -> dict[str, Law]:
    """More laws that the priors were set with. None is one of the forecast's clocks."""
    a, b = rng.random(2)
    onset, scale = 1500 + 2500 * a, 4000 + 8000 * b
    return {
        "third-order": Law(lambda t: 1 - 1 / np.sqrt(1 + 2 * t / scale)),
        "log squared": Law(lambda t: np.log1p(t / onset) ** 2),
        "shrinking core": Law(lambda t: 1 - (1 - t / (25_000 + 2 * scale)) ** 3),
        "hyperbolic sine": Law(lambda t: np.sinh(t / (8000 + scale))),
        "two-step chain": Law(lambda t: 1 - (1 + t / scale) * np.exp(-t / scale)),
        "lag, then diffusion": Law(lambda t: t**1.6 / (t + onset)),
        "stabilizer used up": Law(lambda t: t * (1.2 + erf((t - onset) / 1500))),
        "seasons": Law(
            lambda t: t + 80 * np.sin(2 * np.pi * t / 8766 + 6 * a) - 80 * np.sin(6 * a)
        ),
        "overshoot": Law(lambda t: t / 18_000 - (0.3 + 0.4 * b) * t / onset * np.exp(-t / onset)),
        "blue, then speeding": Law(lambda t: t * (t + 3 * scale) ** 0.5, 0.001 + 0.002 * a, 1200),
    }


def held_out_laws(rng: np.random.Generator) -> dict[str, Law]:
    """Laws that no setting was chosen with. Once one is, they join the others."""
    a, b = rng.random(2)
    onset, scale = 1500 + 2500 * a, 4000 + 8000 * b
    return {
        "oxide growth": Law(lambda t: np.sqrt(1 + t / onset) - 1),
        "diffusion into grains": Law(lambda t: 1 - (1 - np.sqrt(t / (15 * scale))) ** 3),
        "lognormal": Law(lambda t: 1 + erf(np.log((t + 1) / (2 * scale)) / (1.3 + a))),
        "three-step chain": Law(lambda t: gammainc(3, t / (2000 + scale / 3))),
        "thermal feedback": Law(lambda t: -np.log1p(-t / (20_000 + 3 * scale))),
        "logarithmic, then linear": Law(lambda t: np.log1p(t / onset) + t / scale),
        "aged before the test": Law(
            lambda t: (t + onset) ** (1.3 + 0.5 * b) - onset ** (1.3 + 0.5 * b)
        ),
        "hyperbolic tangent": Law(lambda t: np.tanh(t / (1.5 * scale))),
        "bathtub": Law(lambda t: (t / scale) ** 0.5 + (0.2 + 0.3 * a) * (t / scale) ** 1.8),
        "flaws opening one by one": Law(lambda t: np.log(np.cosh(t / onset)), time_spread=0.1),
        "slow blue, then steady": Law(lambda t: t, 0.0015 + 0.002 * b, 1500 + 1500 * a),
        "blue, then a late start": Law(lambda t: t**2 / (t + 2 * onset), 0.001 + 0.0015 * b, 900),
    }


@dataclass(frozen=True)
class Case:
    product: str
    mechanism: str
    law: str
    study: xr.DataArray
    shift: np.ndarray  # (unit, 2): true change of u', v' at TARGET_HOURS


def severity_for(spd: np.ndarray, mechanism: Mechanism, shift: float) -> float | None:
    def excess(x: float) -> float:
        return float(np.linalg.norm(chromaticity(mechanism(spd, x)) - chromaticity(spd))) - shift

    return brentq(excess, 0.0, 0.7) if excess(0.7) > 0 else None


def measured(true: np.ndarray, rng: np.random.Generator, day_error: float = 1.0) -> np.ndarray:
    """Spectra (unit, hours, nm) with errors of gain, tilt, bow and wavelength, and noise."""
    units, days, _ = true.shape
    position = (NM - 580) / 200

    def error(daily: float, single: float) -> np.ndarray:
        return day_error * daily * rng.normal(size=(days, 1)) + single * rng.normal(
            size=(units, days, 1)
        )

    response = 1 + error(3e-3, 2e-3) + error(1e-3, 1e-3) * position + error(3e-4, 0) * position**2
    seen = response * (true + error(0.02, 0.01) * np.gradient(true, axis=-1))
    noise = 1e-3 * np.quantile(true, 0.98) * rng.normal(size=true.shape)
    return np.asarray(seen + noise)


def as_study(spectra: np.ndarray, hours: np.ndarray = TEST_HOURS) -> xr.DataArray:
    units = [f"LED{i + 1:02}" for i in range(len(spectra))]
    coords = {"unit": units, "hours": hours, "wavelength": NM}
    return xr.DataArray(spectra, coords, ("unit", "hours", "wavelength"))


def aged(
    spd: np.ndarray,
    mechanism: Mechanism,
    law: Law,
    rng: np.random.Generator,
    hours: np.ndarray,
    units: int = 10,
    shift: float = 0.007,
) -> np.ndarray | None:
    """True spectra (unit, hours, nm) whose main mechanism reaches `shift` at TARGET_HOURS."""
    severity = severity_for(spd, mechanism, shift) if shift else 0.0
    if severity is None:
        return None
    early = (severity_for(spd, blue_gain, law.early_shift) or 0.0) if law.early_shift else 0.0
    true = np.empty((units, hours.size, NM.size))
    for unit in true:
        new = slid(spd, rng.normal(0, 0.8)) * np.exp(rng.normal(0, 0.04) * BLUE)
        rate, own_early = rng.lognormal(0, 0.15, 2)
        progress = law.progress(hours * rng.lognormal(0, law.time_spread))
        progress = progress / law.progress(np.array(TARGET_HOURS))
        for index, t in enumerate(hours):
            burnt_in = blue_gain(new, -early * own_early * np.expm1(-t / law.early_hours))
            unit[index] = mechanism(burnt_in, severity * rate * progress[index])
            unit[index] *= np.exp(-rate * t / 150_000)
    return true


def cases(
    laws: Callable[[np.random.Generator], dict[str, Law]], seed: int, day_error: float = 1.0
) -> Iterator[Case]:
    """Every product under every mechanism, with the laws dealt out among them."""
    rng = np.random.default_rng(seed)
    hours = np.append(TEST_HOURS, TARGET_HOURS)
    for product, spd in products().items():
        for cause, mechanism in MECHANISMS.items():
            for name in rng.permutation(list(laws(rng)))[:6]:
                true = aged(spd, mechanism, laws(rng)[name], rng, hours)
                if true is not None:
                    shift = chromaticity(true[:, -1]) - chromaticity(true[:, 0])
                    study = as_study(measured(true[:, :-1], rng, day_error))
                    yield Case(product, cause, str(name), study, shift)
