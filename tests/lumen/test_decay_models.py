import lmfit
import numpy as np
import pytest
import xarray as xr
from scipy.optimize import brentq

from lumen.simulated import decaying, table
from spdshift import SpdshiftWarning, lumen_life
from spdshift.lumen.decay_models import MODELS, fit_model

HOURS = np.arange(1000, 15_001, 1000.0)
# Table G1's closed forms, with t in thousands of hours and t0 = 1, and parameters to plant.
FORMS = [
    (lambda t, i, k: i + k * (t - 1), (0.99, -0.01)),
    (lambda t, i, k: i * np.exp(k * (t - 1)), (0.99, -0.01)),
    (lambda t, i, k, m: (i + k / m) * np.exp(m * (t - 1)) - k / m, (0.99, 0.05, -0.08)),
    (lambda t, i, k: i + k * np.log(t), (0.99, -0.08)),
    (lambda t, i, k, m: i + k * (t - 1) + m * np.log(t), (0.99, -0.012, 0.03)),
    (lambda t, i, k: i / (1 + i * k * (t - 1)), (0.99, 0.012)),
    (lambda t, i, k: i * t**k, (0.99, -0.09)),
    (lambda t, i, k, m: i * np.exp(k * (t - 1)) * t**m, (0.99, -0.015, 0.03)),
    (lambda t, i, k, m: i * np.exp(-((t - 1) ** m) / k), (0.99, 400, 1.6)),
]


@pytest.mark.parametrize("index", range(9))
def test_each_model_agrees_with_lmfit(index):
    form, planted = FORMS[index]
    data = form(HOURS / 1000, *planted) + np.random.default_rng(index).normal(0, 0.002, HOURS.size)
    reference = lmfit.Model(form).fit(
        data, t=HOURS / 1000, **dict(zip("ikm", planted, strict=False))
    )
    fit = fit_model(MODELS[index], HOURS, data[None])
    assert fit.rmse(data[None])[0] == pytest.approx(np.sqrt(reference.redchi), rel=1e-4)
    life = 1000 * brentq(lambda t: reference.eval(t=t) - 0.7, 2, 200)
    assert fit.lives(0.7)[0] == pytest.approx(life, rel=2e-3)


def test_a_clear_hump_rules_out_the_exponential_and_leaves_tm21_alone():
    flux = table([[1, *FORMS[4][0](HOURS / 1000, 1, -0.03, 0.12)]] * 20, [0, *HOURS])
    result = lumen_life(flux, decay_models=True, decay_noise=0.2).isel(condition=0)
    plausible = result["model_plausible"]
    assert plausible.sel(model=5)
    assert not plausible.sel(model=[1, 2, 4, 6, 7]).any()
    assert result["conservative_life"] == result["model_life_p25"][plausible].min()
    assert result["reported_hours"] == lumen_life(flux)["reported_hours"].item()


def test_a_short_test_tells_no_models_apart_and_repeats_exactly():
    result = lumen_life(decaying(), decay_models=True)
    assert result["model_plausible"].all()
    assert result["conservative_life"] < result["calculated_hours"]
    xr.testing.assert_identical(result, lumen_life(decaying(), decay_models=True))


def test_too_few_readings():
    with pytest.warns(SpdshiftWarning, match="needs 4 readings"):
        result = lumen_life(decaying()[:, :4], decay_models=True, on_breach="skip")
    assert result["conservative_life"].isnull().all()
