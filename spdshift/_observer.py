"""The CIE 1931 2° observer on any wavelength grid, and chromaticity from tristimulus values."""

from __future__ import annotations

import functools
import threading
import warnings
from typing import Any

import numpy as np

from spdshift._arrays import Floats

VISIBLE_NM = (380.0, 780.0)
LUMENS_PER_WATT = 683.0

_import_lock = threading.Lock()


@functools.cache
def colour_science() -> Any:
    """The colour-science package, imported on first use and without its side effects."""
    with _import_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        print_options = np.get_printoptions()
        import colour

        np.set_printoptions(**print_options)
    return colour


def bin_widths(wavelength: Floats) -> Floats:
    """Width in nm of the band that each sample of an ascending grid stands for."""
    return np.asarray(np.gradient(wavelength), dtype=float)


def tristimulus_weights(wavelength: Floats) -> Floats:
    """Matrix (wavelength, 3) such that `spd @ weights` is X, Y, Z (CIE 15, 380-780 nm).

    Every sample counts with its own band, so a fine, noisy grid is integrated and not resampled.
    """
    observer = colour_science().MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    matching = [np.interp(wavelength, observer.wavelengths, bar) for bar in observer.values.T]
    visible = (wavelength >= VISIBLE_NM[0]) & (wavelength <= VISIBLE_NM[1])
    return np.asarray(np.column_stack(matching) * (bin_widths(wavelength) * visible)[:, None])


def uv_from_xyz(xyz: Floats) -> Floats:
    """CIE 1976 u', v' along the last axis; NaN where there is no light."""
    denominator = xyz[..., :1] + 15 * xyz[..., 1:2] + 3 * xyz[..., 2:]
    return np.asarray(xyz[..., :2] * (4.0, 9.0) / np.where(denominator > 0, denominator, np.nan))


def uv_from_xy(x: Floats, y: Floats) -> Floats:
    """CIE 1976 u', v' (stacked on a new last axis) from CIE 1931 x, y."""
    return uv_from_xyz(np.stack([x, y, 1 - x - y], axis=-1))
