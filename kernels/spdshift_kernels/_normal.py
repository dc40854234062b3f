"""The arithmetic of one Gauss-Newton step: residual, Jacobian, normal equations, their solution.

Work along the wavelengths is in single precision; parameters and the solve are in double. A peak's
unknowns are log amplitude, center, log left width and log right width.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spdshift_kernels._compile import compiled
from spdshift_kernels._shapes import asym2sig, gaussian
from spdshift_kernels._vector import (
    DOUBLES,
    SINGLES,
    Doubles,
    Indices,
    Singles,
    Vector,
    aligned,
    load,
    padded,
    store,
    totals,
    zeros,
)

# Tails below e^−17 of the amplitude are lost in single precision, and are skipped.
_DEPTH = 17.0
_GAUSSIAN_REACH = math.sqrt(2 * _DEPTH)


class Linearization(NamedTuple):
    """A model of `target` around one set of unknowns."""

    target: Singles
    residual: Singles
    jacobian: Singles  # (peak, 4 · wavelength): one vector of each of 4 derivatives, in turn
    windows: Indices  # (peak, 2): the samples between which a peak is alive, in whole vectors


def empty_linearization(peaks: int, samples: int) -> Linearization:
    rows = aligned((2 + 4 * peaks, samples), np.float32)
    jacobian = rows[2:].reshape(peaks, 4 * samples)
    return Linearization(rows[0], rows[1], jacobian, np.empty((peaks, 2), np.intp))


def empty_matrices(peaks: int) -> Doubles:
    """Two matrices with a row for each unknown, padded to whole vectors."""
    matrices = aligned((2, 4 * peaks, padded(4 * peaks, DOUBLES)), np.float64)
    matrices.fill(0.0)
    return matrices


@compiled
def _vectors_below(wavelength: Singles, limit: float) -> int:
    """How many vectors of the grid begin below `limit`."""
    low, high = 0, len(wavelength) // SINGLES
    while low < high:
        middle = (low + high) >> 1
        if wavelength[middle * SINGLES] < limit:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def linearize(
    is_gaussian: bool, wavelength: Singles, unknowns: Doubles, model: Linearization
) -> float:
    """Fill in residual, Jacobian and windows, and return the sum of squared residuals."""
    target, residual, jacobian, windows = model
    for at in range(0, len(target), SINGLES):
        store(residual, at, load(target, at))
    reach = _GAUSSIAN_REACH if is_gaussian else _DEPTH
    for peak in range(len(windows)):
        amplitude, center = math.exp(unknowns[4 * peak]), unknowns[4 * peak + 1]
        left, right = math.exp(-unknowns[4 * peak + 2]), math.exp(-unknowns[4 * peak + 3])
        below = _vectors_below(wavelength, center - reach / left)
        start = (below - 1) * SINGLES if below else 0
        stop = _vectors_below(wavelength, center + reach / right) * SINGLES
        windows[peak, 0], windows[peak, 1] = start, stop
        # One single-precision number would place the center no finer than 0.00003 nm.
        coarse = np.float32(center)
        fine = center - coarse
        for at in range(start, stop, SINGLES):
            d = load(wavelength, at) - coarse - fine
            if is_gaussian:
                value, by_center, by_left, by_right = gaussian(d, left, right, _DEPTH)
            else:
                value, by_center, by_left, by_right = asym2sig(d, left, right, _DEPTH)
            value = value * amplitude
            store(residual, at, load(residual, at) - value)
            store(jacobian, (peak, 4 * at), value)
            store(jacobian, (peak, 4 * at + SINGLES), value * by_center)
            store(jacobian, (peak, 4 * at + 2 * SINGLES), value * by_left)
            store(jacobian, (peak, 4 * at + 3 * SINGLES), value * by_right)
    squares = zeros(residual)
    for at in range(0, len(target), SINGLES):
        squares += load(residual, at) * load(residual, at)
    return float(totals((squares,))[0])


@compiled
def _derivatives(jacobian: Singles, peak: int, at: int) -> tuple[Vector, ...]:
    return (
        load(jacobian, (peak, 4 * at)),
        load(jacobian, (peak, 4 * at + SINGLES)),
        load(jacobian, (peak, 4 * at + 2 * SINGLES)),
        load(jacobian, (peak, 4 * at + 3 * SINGLES)),
    )


@compiled
def _add_products(sums: tuple[Vector, ...], a: Vector, b: tuple[Vector, ...]) -> tuple[Vector, ...]:
    return sums[0] + a * b[0], sums[1] + a * b[1], sums[2] + a * b[2], sums[3] + a * b[3]


@compiled
def _put(matrix: Doubles, row: int, column: int, sums: tuple[Vector, ...]) -> None:
    a, b, c, d = totals(sums)
    matrix[row, column], matrix[row, column + 1] = a, b
    matrix[row, column + 2], matrix[row, column + 3] = c, d


@compiled
def normal_equations(model: Linearization, matrix: Doubles, gradient: Doubles) -> None:
    """Fill in Jᵀr and the upper triangle of JᵀJ, by 4 × 4 tiles that stay in registers."""
    _, residual, jacobian, windows = model
    zero = zeros(residual)
    for peak in range(len(windows)):
        row, start, stop = 4 * peak, windows[peak, 0], windows[peak, 1]
        sums: tuple[Vector, ...] = (zero, zero, zero, zero)
        for at in range(start, stop, SINGLES):
            sums = _add_products(sums, load(residual, at), _derivatives(jacobian, peak, at))
        gradient[row], gradient[row + 1], gradient[row + 2], gradient[row + 3] = totals(sums)
        for other in range(peak, len(windows)):
            first = windows[other, 0] if windows[other, 0] > start else start
            last = windows[other, 1] if windows[other, 1] < stop else stop
            sums = (zero, zero, zero, zero)
            s0 = s1 = s2 = s3 = sums
            for at in range(first, last, SINGLES):
                a, b = _derivatives(jacobian, peak, at), _derivatives(jacobian, other, at)
                s0, s1 = _add_products(s0, a[0], b), _add_products(s1, a[1], b)
                s2, s3 = _add_products(s2, a[2], b), _add_products(s3, a[3], b)
            _put(matrix, row, 4 * other, s0)
            _put(matrix, row + 1, 4 * other, s1)
            _put(matrix, row + 2, 4 * other, s2)
            _put(matrix, row + 3, 4 * other, s3)


@compiled
def solve(matrix: Doubles, extra: Doubles, factor: Doubles, x: Doubles) -> bool:
    """Solve (matrix + diag(extra)) · x = x in place by LDLᵀ, reading the upper triangle.

    False if that sum is not positive definite. `extra` is left holding the reciprocal pivots.
    """
    size, width = matrix.shape
    for row in range(size):
        # Whole vectors reach below the diagonal; what they leave there is never read.
        for at in range(row & -DOUBLES, width, DOUBLES):
            rest = load(matrix, (row, at))
            for above in range(row):
                rest = rest - load(factor, (above, at)) * (factor[above, row] * extra[above])
            store(factor, (row, at), rest)
        pivot = factor[row, row] + extra[row]
        if not pivot > 0:
            return False
        extra[row] = 1 / pivot
        known = x[row] * extra[row]
        for below in range(row + 1, size):
            x[below] -= factor[row, below] * known
    for row in range(size - 1, -1, -1):
        x[row] *= extra[row]
        for above in range(row):
            x[above] -= factor[above, row] * x[row]
    return True
