"""The two peak shapes at unit amplitude, on vectors of d = wavelength − center.

Each takes the reciprocals of its widths. It returns its value, and the derivatives of that value's
logarithm by center, log left width and log right width. Beyond e^−`depth` a tail is held level,
which keeps `exp` in range and products clear of slow subnormal numbers.
"""

from __future__ import annotations

import math

from spdshift_kernels._compile import compiled
from spdshift_kernels._vector import Vector, by_sign, clip, exp


@compiled
def gaussian(d: Vector, left: float, right: float, depth: float) -> tuple[Vector, ...]:
    """exp(−d² / 2w²), where w is the left width for d < 0 and else the right width."""
    reach = math.sqrt(2 * depth)
    steepness = by_sign(d, left, right)
    z = clip(d * steepness, -reach, reach)
    square = z * z
    return exp(square * -0.5), z * steepness, by_sign(d, square, 0.0), by_sign(d, 0.0, square)


@compiled
def asym2sig(d: Vector, left: float, right: float, depth: float) -> tuple[Vector, ...]:
    """1 / (1 + exp(−d / left width)) / (1 + exp(d / right width))."""
    before, after = clip(d * -left, -depth, depth), clip(d * right, -depth, depth)
    rise, fall = exp(before), exp(after)
    value = 1.0 / ((rise + 1.0) * (fall + 1.0))
    rising, falling = rise * (fall + 1.0) * value, fall * (rise + 1.0) * value
    return value, falling * right - rising * left, rising * before, falling * after
