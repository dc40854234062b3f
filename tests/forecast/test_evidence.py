"""The fast evidence against a slow, plain twin: docs/model.md in dense matrices."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from spdshift.forecast import courses, priors
from spdshift.forecast.evidence import Amplitudes, Evidence, Series
from spdshift.forecast.instrument import Witness, fit_instrument

AGE = np.array([0.0, 0.1, 0.3, 0.5, 0.65, 0.8, 1.0])
FREE = 1.0  # the prior standard deviation of an offset: a thousand times any change here


def planted_series():
    rng = np.random.default_rng(0)
    values = np.outer([2e-3, -5e-4], AGE**0.7) + rng.normal(0, 6e-5, (2, AGE.size))
    covariance = 3e-5**2 * np.eye(AGE.size) + 1e-4**2 * np.outer(AGE, AGE)
    size, least = np.array([2e-3, 6e-4]), np.full(2, 2e-5)
    return Series(AGE, values, np.stack([covariance] * 2), size, least)


def plain_terms(series, law, mean, spread):
    """For each hypothesis, series and day error: the density, and the expected amplitude."""
    curves, (_, variances) = courses.curves(series.age), courses.hypotheses()
    shape = (len(variances), len(series.values), priors.ERROR_LEVELS)
    density, amplitude = np.empty((2, *shape))
    for h, s, e in np.ndindex(shape):
        covariance = (
            FREE**2
            + spread[s] ** 2 * np.outer(law, law)
            + series.size[s] ** 2 * curves.T @ np.diag(variances[h]) @ curves
            + series.covariance[s]
            + series.day_errors()[s, e] ** 2 * np.eye(law.size)
        )
        left = series.values[s] - mean[s] * law
        root = np.linalg.cholesky(covariance)
        density[h, s, e] = multivariate_normal.pdf(np.linalg.solve(root, left), np.zeros(law.size))
        density[h, s, e] /= np.diag(root).prod()
        amplitude[h, s, e] = mean[s] + spread[s] ** 2 * law @ np.linalg.solve(covariance, left)
    return density, amplitude


PRIORS = [([0.0, 0.0], [4e-3, 1.2e-3]), ([2.2e-3, -4e-4], [2e-4, 1e-4])]


def test_the_evidence_is_the_gaussian_density_summed_over_hypotheses():
    series, laws = planted_series(), AGE ** np.array([[0.3], [0.7], [1.0], [2.0]])
    chances, fast, plain = courses.hypotheses()[0], [], []
    for mean, spread in PRIORS:
        prior = Amplitudes(np.array(mean)[:, None], np.array(spread)[:, None])
        fast += list(Evidence(series).of(laws, prior))
        plain += [chances @ plain_terms(series, x, mean, spread)[0].sum(2).prod(1) for x in laws]
    assert chances.sum() == pytest.approx(1)
    np.testing.assert_allclose(np.divide(fast, fast[1]), np.divide(plain, plain[1]), rtol=1e-3)


@pytest.mark.parametrize(("mean", "spread"), PRIORS)
def test_the_draws_have_the_plain_posterior_mean(mean, spread):
    series, law = planted_series(), AGE**0.9
    density, amplitude = plain_terms(series, law, mean, spread)
    chances = courses.hypotheses()[0] * density.sum(2).prod(1)
    expected = chances @ ((density * amplitude).sum(2) / density.sum(2)) / chances.sum()
    prior = Amplitudes(np.array(mean)[:, None], np.array(spread)[:, None])
    found = Evidence(series).posterior(np.tile(law, (4000, 1)), prior, 1, np.random.default_rng(0))
    drawn = found.drawn.amplitudes
    assert (np.abs(drawn.mean(0) - expected) < 4 * drawn.std(0) / np.sqrt(4000)).all()
    paths = drawn[:, :1] * law + found.drawn.weights[:, 0] @ courses.curves(AGE)
    np.testing.assert_allclose((paths - paths[:, :1]).mean(0), 2e-3 * AGE**0.7, atol=1.5e-4)


def test_controls_hand_over_the_instruments_error_with_their_own_noise():
    error = 1e-3 * AGE + np.random.default_rng(1).normal(0, 2e-4, AGE.size)
    days, noise = np.arange(AGE.size), 2e-5**2 * np.eye(AGE.size)[None]
    aged = Witness(days, AGE, (3e-3 * AGE + error)[None], noise, np.array([4e-3]))
    control = Witness(days, AGE, error[None], noise, np.zeros(1))
    least = (np.array([2e-5]), np.array([4e-4]))
    found = fit_instrument([aged, control], AGE, np.array([1e-3]), least, 1)
    np.testing.assert_allclose(np.diff(found.errors[0][0]), np.diff(error), atol=2e-5)
    across = np.eye(AGE.size)[-1] - np.eye(AGE.size)[0]
    assert np.sqrt(across @ found.doubts[0][0] @ across) == pytest.approx(3e-5, rel=0.3)
