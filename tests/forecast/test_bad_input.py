import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import at_conditions, color_table, spectra, steady
from spdshift import InputError, SpdshiftWarning

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")


@pytest.fixture
def study():
    return spectra(units=4)[0]


def test_too_few_readings(study):
    with pytest.raises(InputError, match=r"run\.csv: .*unit LED01: 0 h, 1000 h.*at least 3"):
        spdshift.predict(study[:, :2].assign_attrs(sources=["run.csv"]))
    with pytest.raises(InputError, match="too few"):
        spdshift.predict(study, until=500)


def test_repeated_times(study):
    with pytest.raises(InputError, match="2000"):
        spdshift.predict(study.assign_coords(hours=[0, 1000, 2000, 2000, 4000, 5000, 6000]))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda spd: 0 * spd, "dark"),
        (lambda spd: np.random.default_rng(0).normal(0, 0.01, spd.size), "dark"),
        (lambda spd: -spd, "dark"),
        (lambda spd: np.nan * spd, "(NaN|missing)"),
        (lambda spd: np.where(np.arange(spd.size) == 70, np.nan, spd), "(NaN|missing)"),
        (lambda spd: np.where(np.arange(spd.size) == 70, np.inf, spd), "infinite"),
    ],
)
@pytest.mark.parametrize("reading", [0, 3, 6])
def test_a_bad_spectrum_is_named_and_the_rest_go_on(study, spoil, cause, reading):
    clean = spdshift.predict(study, at=[18_000])
    study.values[1, reading] = spoil(study.values[1, reading])
    before = study.copy()
    with pytest.warns(SpdshiftWarning, match=f"{cause}.*unit LED02 at {reading * 1000} h"):
        result = spdshift.predict(study, at=[18_000])
    xr.testing.assert_identical(study, before)
    assert not result.converged[1, reading]
    np.testing.assert_allclose(result.delta_uv, clean.delta_uv, atol=0.001)


def test_read_only_integer_and_transposed_input(study):
    counts = (1000 * study).round().astype(np.int32)
    odd = counts.transpose("wavelength", "hours", "unit").isel(wavelength=slice(None, None, -1))
    odd.values.flags.writeable = False
    expected = spdshift.predict(counts.astype(float), at=[18_000])
    np.testing.assert_allclose(spdshift.predict(odd, at=[18_000]).life, expected.life, rtol=1e-6)


def test_a_unit_that_never_lit_has_no_forecast(study):
    study.values[2] = 0
    with pytest.warns(SpdshiftWarning, match="No forecast for unit LED03"):
        result = spdshift.predict(study)
    assert result.life.isnull().any("threshold").values.tolist() == [False, False, True, False]
    assert result.unit_count.item() == 3


def test_a_range_that_cuts_off_the_emission(study):
    with pytest.warns(SpdshiftWarning, match="ends at 620 nm.*unit LED01 at 0 h"):
        spdshift.predict(study.sel(wavelength=slice(620)))
    assert not spdshift.predict(study.sel(wavelength=slice(400, 760))).warnings


def test_a_reading_that_jumps_and_comes_back():
    table, _ = color_table(steady(30_000))
    table["v"][4, 3] += 0.004
    with pytest.warns(SpdshiftWarning, match="jumps and comes back: unit LED05 at 3000 h"):
        spdshift.predict(table)


def test_a_condition_with_too_few_readings_is_left_blank():
    whole, _ = color_table(steady(15_000))
    with pytest.warns(SpdshiftWarning, match="No forecast for 85 °C"):
        result = spdshift.predict(at_conditions(t55=whole, t85=whole.isel(hours=[0, 1])))
    assert np.isfinite(result.median_life[0]).all()
    assert result.median_life[1].isnull().all()


def test_shifts_in_thousandths_are_refused():
    table = xr.Dataset({"delta_uv": ("hours", [0, 0.8, 1.5, 2.1])}, {"hours": [0, 1e3, 2e3, 3e3]})
    with pytest.raises(InputError, match="unit 1 at 1000 h"):
        spdshift.predict(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "linear"}, "Unknown trend"),
        ({"thresholds": [7]}, "such as 0.007"),
        ({"thresholds": []}, "one or more numbers"),
        ({"at": [-1]}, "from 0 up"),
        ({"at": [np.nan]}, "from 0 up"),
        ({"horizon": 3000}, "inside the test"),
        ({"in_situ_current": 350}, "needs an in-situ temperature"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        spdshift.predict(color_table(steady(15_000))[0], **options)


@pytest.mark.parametrize("seed", range(25))
def test_any_pattern_of_gaps_ends_in_a_result_or_an_input_error(seed):
    rng = np.random.default_rng(seed)
    hours = np.unique(rng.choice(np.geomspace(1, 9000, 60), rng.integers(3, 30)))
    table, _ = color_table(steady(rng.uniform(2e3, 5e4)), hours, rng.integers(1, 8), seed)
    table = table.where(rng.random(table.u.shape) < rng.uniform(0.3, 1))
    if table.u.count("hours").max() < 3:
        with pytest.raises(InputError, match="too few"):
            spdshift.predict(table)
        return
    result = spdshift.predict(table)
    told = result.sel(unit=table.u.count("hours") > 1)
    assert ((told.life_low <= told.life) & (told.life <= told.life_high)).all()
    assert (told.delta_uv_low <= told.delta_uv_high).all()


def test_a_step_in_all_units_is_called_out():
    table, _ = color_table(steady(30_000))
    table["v"][:, 3:] += 0.002
    with pytest.warns(SpdshiftWarning, match="jumps and stays: unit LED01 at 3000 h"):
        spdshift.predict(table)
