"""The lmfit engine: as the kernels' reference, and under constraints."""

import numpy as np
import pytest

from peaks.planted import WHITE, curve, drifting, noisy, parameters_of, product, spectra, study
from spdshift import InputError, SpdshiftWarning, decompose

SPECTRUM = spectra(noisy(curve("gaussian", WHITE["gaussian"]), 1e-3))


def constrained(constraints, spd=SPECTRUM):
    return decompose(spd, "gaussian", 3, engine="lmfit", constraints=constraints)


@pytest.mark.parametrize("shape", WHITE)
def test_the_engines_agree_on_a_planted_study(shape):
    spd = 1e-18 * study(noisy(curve(shape, drifting(shape, units=2, readings=3)), 1e-3))
    compiled, reference = decompose(spd), decompose(spd, engine="lmfit")
    assert reference.converged.all()
    np.testing.assert_allclose(parameters_of(compiled), parameters_of(reference), rtol=2e-4)
    np.testing.assert_allclose(1 - compiled.r_squared, 1 - reference.r_squared, rtol=1e-3)
    np.testing.assert_allclose(compiled.color_error, reference.color_error, atol=1e-6)


@pytest.mark.parametrize("name", ["cool white", "rgb", "laser"])
def test_lmfit_cannot_improve_on_the_kernels(name):
    spd = spectra(noisy(product(name), 1e-3))
    compiled, reference = decompose(spd), decompose(spd, engine="lmfit")
    assert 1 - compiled.r_squared < 1.01 * (1 - reference.r_squared)


def test_parameters_can_be_fixed_bounded_and_tied():
    spd = 1e-10 * study(noisy(curve("gaussian", drifting("gaussian", 2, 2)), 1e-3))
    constraints = {
        "center_0": 451,
        "center_1": (None, 530),
        "right_width_2": "1.5 * left_width_2",
        "amplitude_0": {"value": 0.9e-10, "vary": False},
    }
    peaks = constrained(constraints, spd)
    assert peaks.converged.all()
    assert (peaks.r_squared > 0.98).all()
    np.testing.assert_allclose(peaks.center[..., 0], 451)
    np.testing.assert_allclose(peaks.amplitude[..., 0], 0.9e-10)
    assert peaks.center[..., 1].max() == pytest.approx(530, abs=0.001)
    np.testing.assert_allclose(peaks.right_width[..., 2], 1.5 * peaks.left_width[..., 2])


def test_true_constraints_lead_to_the_truth():
    peaks = constrained({"center_1": (500, 560), "center_2": "center_1 + 80", "left_width_0": 9})
    np.testing.assert_allclose(parameters_of(peaks), WHITE["gaussian"], rtol=0.01)


@pytest.mark.parametrize("tie", ["-left_width_0", "left_width_0 - 40", "0 * left_width_0"])
def test_a_tie_that_leaves_no_width_is_no_converged_fit(tie):
    with pytest.warns(SpdshiftWarning, match="check any constraints"):
        peaks = constrained({"left_width_0": (5, 15), "right_width_0": tie})
    assert not peaks.converged
    assert (peaks.fwhm > 0).all()


def test_a_start_outside_its_bounds_can_still_move():
    peaks = constrained({"center_1": {"value": 500, "min": 525, "max": 560}})
    assert peaks.center[1] == pytest.approx(535, abs=0.3)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ({"center_3": 450}, "no parameter 'center_3'"),
        ({"center_0": (460, 440)}, "low bound"),
        ({"center_0": float("nan")}, "finite"),
        ({"left_width_0": 0}, "above 0"),
        ({"center_0": {"fixed": True}}, "Give a number"),
        ({"center_0": "middle_1"}, "cannot tie"),
        ({"center_0": "center_1 +"}, "cannot tie"),
        ({"center_0": "center_1.real"}, "cannot tie"),
        ({"center_0": "center_1 / 0"}, "cannot evaluate"),
        ({"center_0": "center_1", "center_1": "center_0"}, "circle"),
    ],
)
def test_bad_constraints_are_refused(constraints, message):
    with pytest.raises(InputError, match=message):
        constrained(constraints)


def test_constraints_need_lmfit_and_a_count():
    with pytest.raises(InputError, match="engine='lmfit'"):
        decompose(SPECTRUM, peaks=3, constraints={"center_0": 450})
    with pytest.raises(InputError, match="peaks=3"):
        decompose(SPECTRUM, engine="lmfit", constraints={"center_0": 450})
