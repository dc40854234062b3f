"""The Planckian radiator and CIE daylight (CIE 15), as relative spectra on `RENDERING_NM`."""

from __future__ import annotations

import numpy as np

from spdshift.color.tables import RENDERING_NM, tables
from spdshift.core.arrays import Floats

DAYLIGHT_RANGE_K = (4000.0, 25_000.0)

_SECOND_RADIATION_CONSTANT = 1.4388e7  # nm K


def planckian(cct: Floats) -> Floats:
    """(temperature, wavelength), for temperatures in K."""
    return RENDERING_NM**-5 / np.expm1(_SECOND_RADIATION_CONSTANT / (RENDERING_NM * cct[:, None]))


def daylight(cct: Floats) -> Floats:
    """(temperature, wavelength). Outside its range, daylight is that of the nearer end."""
    inverse = 1000 / cct.clip(*DAYLIGHT_RANGE_K)
    x = np.where(
        cct <= 7000,
        np.polyval([-4.6070, 2.9678, 0.09911, 0.244063], inverse),
        np.polyval([-2.0064, 1.9018, 0.24748, 0.237040], inverse),
    )
    y = -3.000 * x**2 + 2.870 * x - 0.275
    m = 0.0241 + 0.2562 * x - 0.7341 * y
    m1 = (-1.3515 - 1.7703 * x + 5.9114 * y) / m
    m2 = (0.0300 - 31.4424 * x + 30.0717 * y) / m
    return np.asarray(np.column_stack([np.ones_like(m), m1, m2]).round(3) @ tables().daylight.T)
