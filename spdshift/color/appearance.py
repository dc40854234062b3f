"""CAM02-UCS coordinates under the viewing conditions of ANSI/IES TM-30.

CIECAM02 is that of CIE 159:2004, and its uniform space that of Luo, Cui and Li (2006). The surround
is average, the adapting luminance 100 cd/m², the background at Y = 20, and adaptation complete.
"""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats

_CAT02 = np.array([[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.0030, 0.0136, 0.9834]])
_HUNT_POINTER_ESTEVEZ = np.array(
    [[0.38971, 0.68898, -0.07868], [-0.22981, 1.18340, 0.04641], [0.0, 0.0, 1.0]]
)
_TO_CONES = _HUNT_POINTER_ESTEVEZ @ np.linalg.inv(_CAT02)

_ADAPTING = 5 * 100.0  # 5 L_A
_K4 = (_ADAPTING + 1) ** -4
_LEVEL = 0.2 * _K4 * _ADAPTING + 0.1 * (1 - _K4) ** 2 * _ADAPTING ** (1 / 3)  # F_L
_BACKGROUND = 0.2  # n
_INDUCTION = 0.725 * _BACKGROUND**-0.2  # N_bb and N_cb
_LIGHTNESS_POWER = 0.69 * (1.48 + _BACKGROUND**0.5)  # c · z


def cam02_ucs(xyz: Floats) -> Floats:
    """J', a', b' of samples (..., sample, XYZ). The first is the white, at Y = 100."""
    sharpened = xyz @ _CAT02.T
    cones = (100 * sharpened / sharpened[..., :1, :]) @ _TO_CONES.T
    power = (_LEVEL * np.abs(cones) / 100) ** 0.42
    red, green, blue = np.moveaxis(np.sign(cones) * 400 * power / (27.13 + power) + 0.1, -1, 0)
    a, b = red - 12 * green / 11 + blue / 11, (red + green - 2 * blue) / 9
    hue = np.arctan2(b, a)
    achromatic = 2 * red + green + blue / 20 - 0.305
    lightness = 100 * _signed_power(achromatic / achromatic[..., :1], _LIGHTNESS_POWER)
    eccentricity = (np.cos(hue + 2) + 3.8) / 4
    t = 50000 / 13 * _INDUCTION * eccentricity * np.hypot(a, b) / (red + green + 21 * blue / 20)
    chroma = _signed_power(t, 0.9) * _signed_power(lightness / 100, 0.5)
    colorfulness = chroma * (1.64 - 0.29**_BACKGROUND) ** 0.73 * _LEVEL**0.25
    radius = np.log1p(0.0228 * colorfulness) / 0.0228
    uniform_lightness = 1.7 * lightness / (1 + 0.007 * lightness)
    return np.stack([uniform_lightness, radius * np.cos(hue), radius * np.sin(hue)], axis=-1)


def _signed_power(base: Floats, exponent: float) -> Floats:
    """Noise can leave a dark sample with less than no light."""
    return np.asarray(np.sign(base) * np.abs(base) ** exponent)
