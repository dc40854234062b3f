"""The CIE 1931 2° observer on any wavelength grid, and chromaticity from tristimulus values."""

from __future__ import annotations

import functools
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from spdshift.core.arrays import Floats

VISIBLE_NM = (380.0, 780.0)
LUMENS_PER_WATT = 683.0
OBSERVER = "CIE 1931 2 Degree Standard Observer"

_colour_lock = threading.RLock()


@functools.cache
def colour_science() -> Any:
    """The colour-science package, imported on first use and without its side effects."""
    with _colour_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        print_options = np.get_printoptions()
        import colour

        np.set_printoptions(**print_options)
    return colour


@contextmanager
def colour_on_default_scale() -> Iterator[Any]:
    """colour-science for one thread at a time, as it keeps its numeric scale in a global."""
    colour = colour_science()
    with _colour_lock, colour.domain_range_scale("reference"):
        yield colour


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
        with colour_on_default_scale() as colour:
            weights[visible] = colour.MSDS_CMFS[OBSERVER][wavelength[visible]]
    return weights * bin_widths(wavelength)[:, None]


def uv_from_xyz(xyz: Floats) -> Floats:
    """CIE 1976 u', v' along the last axis; NaN where there is no light."""
    denominator = xyz[..., :1] + 15 * xyz[..., 1:2] + 3 * xyz[..., 2:]
    return np.asarray(xyz[..., :2] * (4.0, 9.0) / np.where(denominator > 0, denominator, np.nan))


def uv_from_xy(x: Floats, y: Floats) -> Floats:
    """CIE 1976 u', v' (stacked on a new last axis) from CIE 1931 x, y."""
    return uv_from_xyz(np.stack([x, y, 1 - x - y], axis=-1))
