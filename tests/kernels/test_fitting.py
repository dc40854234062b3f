import numpy as np
import pytest
from scipy.optimize import least_squares

from peaks.planted import GRIDS, NM, WHITE, curve, noisy
from spdshift_kernels.fitting import Jobs, Stopping, fit_peaks, padded_grid

WIDE_OPEN = (np.array([-20.0, 0, -5, -5]), np.array([20.0, 2000, 8, 8]))
TIGHT = Stopping(tolerance=1e-7, steps=200, first_damping=1e-3)


def fit(shape, spectrum, start, nm=NM, stiffness=0.0, bounds=WIDE_OPEN, stopping=TIGHT):
    grid = padded_grid(nm, np.column_stack([np.ones(nm.size), nm / 500, np.cos(nm / 300)]))
    rows = np.zeros((1, grid.wavelength.size), np.float32)
    rows[0, : nm.size] = spectrum
    index, starts = np.arange(1), np.array([start], float)
    spans = np.array([[0, nm.size]])
    jobs = Jobs(
        rows, spans, index, rows, index, np.zeros(1), starts, stiffness + 0 * starts, *bounds
    )
    return fit_peaks(shape == "gaussian", grid, jobs, stopping, residuals=True)


def rough(shape):
    return WHITE[shape] * [1.2, 1.005, 0.8, 1.2]


@pytest.mark.parametrize("stiffness", [0.0, 0.05])
@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("shape", WHITE)
def test_the_optimum_is_scipys(shape, grid, stiffness):
    nm, start = GRIDS[grid], rough(shape)
    spectrum = noisy(curve(shape, WHITE[shape], nm), 2e-3)

    def residual(flat):
        parameters = flat.reshape(-1, 4)
        moved = np.log(parameters / start)
        moved[:, 1] = (parameters - start)[:, 1]
        return np.append(curve(shape, parameters, nm) - spectrum, stiffness**0.5 * moved)

    expected = least_squares(residual, start.ravel(), x_scale="jac", ftol=1e-14, xtol=1e-14).x
    outcome = fit(shape, spectrum, start, nm, stiffness)
    assert outcome.converged[0]
    np.testing.assert_allclose(outcome.parameters.ravel(), expected, rtol=3e-4)


@pytest.mark.parametrize("shape", WHITE)
def test_the_figures_describe_the_returned_fit_even_if_cut_short(shape):
    spectrum = noisy(curve(shape, WHITE[shape]), 2e-3)
    outcome = fit(shape, spectrum, rough(shape), stopping=TIGHT._replace(steps=2))
    fitted = curve(shape, outcome.parameters[0])
    assert not outcome.converged[0]
    np.testing.assert_allclose(outcome.residuals[0, : NM.size], spectrum - fitted, atol=1e-6)
    squares = [((spectrum - fitted) ** 2).sum(), spectrum.var() * NM.size]
    np.testing.assert_allclose(outcome.squares[0], squares, rtol=1e-4)
    np.testing.assert_allclose(outcome.xyz[0, :, 1], [spectrum, fitted] @ NM / 500, rtol=1e-5)


def test_an_exact_jacobian_needs_few_steps():
    for shape, truth in WHITE.items():
        outcome = fit(
            shape,
            curve(shape, truth),
            truth * [1.02, 1.001, 1.02, 0.98],
            stopping=TIGHT._replace(first_damping=1e-6),
        )
        assert outcome.evaluations[0] <= 7
        np.testing.assert_allclose(outcome.parameters[0], truth, rtol=1e-5)


def test_a_bound_holds_while_the_rest_is_fitted():
    spectrum = curve("gaussian", [[1.0, 500, 10, 30]])
    bounds = (WIDE_OPEN[0], np.array([20.0, 2000, 8, np.log(20.0)]))
    expected = least_squares(
        lambda x: curve("gaussian", [[*x, 20.0]]) - spectrum, [1, 500, 10], ftol=1e-14
    ).x
    outcome = fit("gaussian", spectrum, [[1.0, 495, 12, 12]], bounds=bounds)
    np.testing.assert_allclose(outcome.parameters[0, 0], [*expected, 20.0], rtol=1e-4)


def test_twin_and_stray_peaks_do_not_break_the_solve():
    start = [[0.4, 500, 12, 12], [0.4, 500, 12, 12], [1e-6, 1900, 1, 1]]
    outcome = fit("gaussian", curve("gaussian", [[1.0, 502, 10, 14]]), start)
    assert outcome.converged[0]
    assert outcome.squares[0, 0] < 1e-8


def test_nan_ends_the_fit_unconverged():
    spectrum = curve("gaussian", WHITE["gaussian"])
    spectrum[100] = np.nan
    assert not fit("gaussian", spectrum, rough("gaussian")).converged[0]
