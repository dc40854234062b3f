"""Student's t. SciPy has it too, but takes as long to import as a forecast takes to run."""

from __future__ import annotations

import functools
import math

import numpy as np


@functools.cache
def student_quantile(freedom: int, probability: float) -> float:
    """The t below which lies `probability`, which is from 0.5 to under 1."""
    # With t = √ν tan θ the density is proportional to cos^(ν−1) θ. Its integral is concave, so
    # Newton's steps from 0 never overshoot.
    scale = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(math.pi)
    angle, step = 0.0, 1.0
    while step > 1e-12 * angle:
        step = (probability - _below(freedom, angle)) / (scale * math.cos(angle) ** (freedom - 1))
        angle += step
    return math.sqrt(freedom) * math.tan(angle)


def _below(freedom: int, angle: float) -> float:
    """The integral of that density, by parts: a finite series in cos² θ."""
    odd, cosine = freedom % 2, math.cos(angle)
    powers = np.arange(2 + odd, freedom - 1, 2)
    series = math.sin(angle) * (1 + float(np.cumprod((powers - 1) / powers * cosine**2).sum()))
    return 0.5 + ((angle + cosine * series * (freedom > 1)) / math.pi if odd else series / 2)
