"""The CIE 1931 2° observer on any wavelength grid, and chromaticity from tristimulus values."""

from __future__ import annotations

import functools

import numpy as np

from spdshift.color.tables import OBSERVER_NM, tables
from spdshift.color.tables import colour_science as colour_science
from spdshift.core.arrays import Floats

VISIBLE_NM = (380.0, 780.0)
LUMENS_PER_WATT = 683.0

# Sprague's interpolation (CIE 167): from six neighbors, the coefficients of powers 0 to 5.
_SPRAGUE = (
    np.array(
        [
            [0, 0, 24, 0, 0, 0],
            [2, -16, 0, 16, -2, 0],
            [-1, 16, -30, 16, -1, 0],
            [-9, 39, -70, 66, -33, 7],
            [13, -64, 126, -124, 61, -12],
            [-5, 25, -50, 50, -25, 5],
        ]
    )
    / 24
)


def bin_widths(wavelength: Floats) -> Floats:
    """Width in nm of the band that each sample of an ascending grid stands for."""
    return np.asarray(np.gradient(wavelength), dtype=float)


def tristimulus_weights(wavelength: Floats) -> Floats:
    """Matrix (wavelength, 3) such that `spd @ weights` is X, Y, Z (CIE 15, 380-780 nm).

    Every sample counts with its own band, so a fine, noisy grid is integrated and not resampled.
    """
    return _weights(np.asarray(wavelength, dtype=float).tobytes()).copy()


@functools.lru_cache(maxsize=32)
def _weights(grid: bytes) -> Floats:
    wavelength = np.frombuffer(grid)
    visible = (wavelength >= VISIBLE_NM[0]) & (wavelength <= VISIBLE_NM[1])
    weights = np.zeros((wavelength.size, 3))
    if visible.any():
        below, fraction = np.divmod(wavelength[visible] - OBSERVER_NM[0], 1)
        neighbors = tables().observer[below.astype(int)[:, None] + np.arange(-2, 4)]
        shares = fraction[:, None] ** np.arange(6) @ _SPRAGUE
        weights[visible] = np.einsum("wn,wni->wi", shares, neighbors)
    return weights * bin_widths(wavelength)[:, None]


def uv_from_xyz(xyz: Floats) -> Floats:
    """CIE 1976 u', v' along the last axis; NaN where there is no light."""
    x, y, z = xyz[..., 0], xyz[..., 1], xyz[..., 2]
    denominator = x + 15 * y + 3 * z
    denominator = np.where(denominator > 0, denominator, np.nan)
    return np.stack([4 * x / denominator, 9 * y / denominator], axis=-1)


def uv_from_xy(x: Floats, y: Floats) -> Floats:
    """CIE 1976 u', v' (stacked on a new last axis) from CIE 1931 x, y."""
    return uv_from_xyz(np.stack([x, y, 1 - x - y], axis=-1))
