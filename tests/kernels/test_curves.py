import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from peaks.planted import GRIDS, WHITE, curve
from spdshift_kernels.curves import outlines, sum_peaks


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("shape", WHITE)
def test_sums_follow_the_formulas(shape, grid):
    nm = GRIDS[grid]
    parameters = WHITE[shape] * np.random.default_rng(0).lognormal(0, 0.1, (5, 3, 4))
    out = np.empty((5, nm.size))
    sum_peaks(shape == "gaussian", parameters, nm, out)
    np.testing.assert_allclose(out, curve(shape, parameters, nm), rtol=1e-12, atol=1e-60)


@pytest.mark.parametrize("widths", [(5, 5), (3, 20), (20, 3), (0.05, 200), (200, 0.05), (7, 7.001)])
@pytest.mark.parametrize("shape", WHITE)
def test_outlines_agree_with_a_numerical_search(shape, widths):
    parameters = np.array([[2.0, 500, *widths]])

    def value(nm):
        return curve(shape, parameters, np.array([nm]))[0]

    top = minimize_scalar(lambda nm: -value(nm), bounds=(480, 520), options={"xatol": 1e-9}).x
    left, right = (brentq(lambda nm: value(nm) - value(top) / 2, top, end) for end in (-3e3, 3e3))
    height, place, fwhm = outlines(shape == "gaussian", parameters)[0]
    assert height == pytest.approx(value(top), rel=1e-7)
    assert place == pytest.approx(top, abs=1e-3)
    assert fwhm == pytest.approx(right - left, rel=1e-6)
