"""Spectra with a known truth, written from the formulas and with no use of the code under test."""

import numpy as np
import xarray as xr
from scipy.special import expit

NM = np.arange(380.0, 781.0)
PARAMETERS = ["amplitude", "center", "left_width", "right_width"]
WHITE = {
    "gaussian": np.array([[1.0, 450, 9, 12], [0.45, 535, 28, 34], [0.6, 615, 26, 44]]),
    "asym2sig": np.array([[4.0, 449, 5, 7], [1.6, 530, 13, 19], [2.2, 612, 15, 26]]),
}
GRIDS = {
    "1 nm": NM,
    "5 nm": np.arange(380.0, 781.0, 5),
    "uneven": np.r_[np.arange(380.0, 480, 0.5), np.arange(480.0, 660, 2), np.arange(660.0, 790, 8)],
    "3648 pixels": np.polyval([-4e-6, 0.245, 200.0], np.arange(3648.0)),
}


def curve(shape, parameters, nm=NM):
    """The sum of peaks (..., peak, 4)."""
    amplitude, center, left, right = np.moveaxis(np.asarray(parameters, float), -1, 0)[..., None]
    d = nm - center
    if shape == "gaussian":
        return (amplitude * np.exp(-(d**2) / (2 * np.where(d < 0, left, right) ** 2))).sum(axis=-2)
    return (amplitude * expit(d / left) * expit(-d / right)).sum(axis=-2)


def band(nm, center, fwhm, skew=0.0):
    """A band that is Gaussian in photon energy with a Lorentzian foot: neither fitted shape."""
    x = (1 / nm - 1 / center) * center**2 / (fwhm / 2)
    x = x * (1 + skew * np.tanh(x))
    return 0.85 * 2 ** -(x**2) + 0.15 / (1 + x**2 / 2) ** 2


def product(name, nm=NM, shift=0.0):
    """A simulated lamp with a maximum near 1. `shift` moves its pump, in nm."""
    ksf = ((609, 0.12), (613.5, 0.35), (631, 1.0), (635, 0.65), (647.5, 0.25))
    bands = {
        "cool white": [(1, 450, 20, 0.15), (0.42, 555, 115, 0.1)],
        "warm white": [(0.45, 452, 22, 0.15), (0.5, 540, 95, 0.1), (0.85, 618, 90, 0.05)],
        "violet pump": [(0.8, 408, 14), (0.5, 458, 45), (0.6, 530, 85), (0.9, 635, 95)],
        "ksf": [(0.5, 450, 19), (0.22, 540, 70), *((h, c, 3.0) for c, h in ksf)],
        "rgb": [(0.55, 460, 22, 0.1), (0.5, 525, 34, 0.15), (1, 630, 17, -0.2)],
        "red": [(1, 632, 17, -0.2)],
        "laser": [(1, 449.3, 1.5), (0.03, 560, 115, 0.1)],
        "infrared": [(1, 850, 35, -0.2)],
    }[name]
    (height, center, *rest), *others = bands
    return height * band(nm, center + shift, *rest) + sum(h * band(nm, *b) for h, *b in others)


def noisy(values, level, seed=0):
    return values + np.random.default_rng(seed).normal(0, level, np.shape(values))


def spectra(values, nm=NM):
    dims = ("spectrum", "wavelength")[-np.ndim(values) :]
    return xr.DataArray(values, dims=dims, coords={"wavelength": nm})


def study(values, nm=NM):
    units, readings, _ = np.shape(values)
    coords = {
        "unit": [f"u{i}" for i in range(units)],
        "hours": 1000.0 * np.arange(readings),
        "wavelength": nm,
    }
    return xr.DataArray(values, dims=tuple(coords), coords=coords)


def drifting(shape, units=4, readings=7, loss=0.1, seed=0):
    """Parameters (unit, reading, peak, 4) that follow C0 · exp(C1 · t); `loss` is in log flux."""
    rng = np.random.default_rng(seed)
    first = WHITE[shape] * (1 + rng.normal(0, 1, (units, 1, 3, 4)) * [0.03, 0.001, 0.01, 0.01])
    change = np.array([[0, 0.002, 0.03, 0.02], [-0.1, -0.002, 0.02, 0], [-0.2, -0.003, 0, 0.03]])
    change[:, 0] -= loss
    return first * np.exp(change * np.linspace(0, 1, readings)[:, None, None])


def parameters_of(peaks):
    return np.stack([peaks[name].values for name in PARAMETERS], axis=-1)
