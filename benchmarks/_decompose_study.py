"""The simulated study that the decomposition benchmarks fit."""

from __future__ import annotations

import numpy as np
import xarray as xr

NM = np.arange(380.0, 781.0)
NOISE = 1e-3
# Amplitude, center, left width and right width of a blue pump and two phosphors.
WHITE = {
    "gaussian": np.array([[1.0, 450, 9, 12], [0.45, 535, 28, 34], [0.6, 615, 26, 44]]),
    "asym2sig": np.array([[4.0, 449, 5, 7], [1.6, 530, 13, 19], [2.2, 612, 15, 26]]),
}
SPREAD = np.array([0.03, 0.001, 0.01, 0.01])  # between units, relative
AGING = np.array([[-0.05, 0.002, 0.03, 0.02], [-0.1, -0.002, 0.02, 0], [-0.2, -0.003, 0, 0.03]])


def peak(shape: str, nm, amplitude, center, left, right):
    d = nm - center
    if shape == "gaussian":
        return amplitude * np.exp(-0.5 * (d / np.where(d < 0, left, right)) ** 2)
    return amplitude / (1 + np.exp(-d / left)) / (1 + np.exp(d / right))


def simulated_values(shape: str, units: int, readings: int, seed: int = 0) -> np.ndarray:
    rng = np.random.default_rng(seed)
    first = WHITE[shape] * (1 + SPREAD * rng.normal(size=(units, 1, 3, 4)))
    parameters = first * np.exp(AGING * np.linspace(0, 1, readings)[:, None, None])
    values = rng.normal(0, NOISE, (units, readings, NM.size))
    for one in np.moveaxis(parameters, (2, 3), (0, 1)):
        values += peak(shape, NM, *one[..., None])
    return values


def as_study(values) -> xr.DataArray:
    units, readings, _ = values.shape
    coords = {"unit": np.arange(units), "hours": 1000.0 * np.arange(readings), "wavelength": NM}
    return xr.DataArray(values, dims=tuple(coords), coords=coords)
