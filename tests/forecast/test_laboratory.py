"""What happens in real labs: drift, recalibration, units that break away, and Δu'v' alone."""

import numpy as np
import pytest
import xarray as xr

import spdshift
from planted import at_conditions, color_table, spectra, steady
from simulated_aging import MECHANISMS, TEST_HOURS, as_study

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")


def predicted(study, **options):
    return spdshift.predict(study, thresholds=0.007, at=[18_000], **options).isel(threshold=0)


def with_controls(aged, controls):
    controls = controls.assign_coords(unit=[f"C{i}" for i in range(controls.sizes["unit"])])
    study = xr.concat([aged, controls], "unit")
    return study.assign_coords(control=("unit", np.isin(study.unit, controls.unit)))


def drifting(noise=3e-5, units=20):
    """A life of 15,000 h in color and in light, on an instrument that hides a third of both."""
    aged, _ = color_table(steady(15_000), units=units, day=0)
    controls, _ = color_table(lambda t: (0 * t, 0), units=3, seed=1, day=0, noise=noise)
    study = with_controls(aged, controls)
    study["flux"] = 0.7 ** (study.hours * ~study.control / 15_000) / 0.7 ** (study.hours / 45_000)
    away = steady(45_000)(study.hours)
    return study.assign(u=study.u - away[0], v=study.v - away[1])


def test_controls_correct_color_and_flux_and_are_not_counted():
    result = predicted(drifting())
    assert result.controls == ["C0", "C1", "C2"]
    assert (result.sizes["unit"], result.unit_count, result.drift_basis) == (20, 20, "controls")
    assert result.median_life == pytest.approx(15_000, rel=0.08)
    assert result.drift_delta_v[-1] == pytest.approx(-0.8 * 0.007 * 6 / 45, abs=6e-5)
    np.testing.assert_allclose(result.flux_maintenance, 0.7 ** (18 / 15), atol=0.02)
    blind = predicted(drifting().isel(unit=slice(20)))
    assert blind.drift_basis == "none"
    assert blind.median_life_low > 15_000


def test_tm21_keeps_the_flux_as_read_unless_asked():
    assert predicted(drifting()).lumen_calculated_hours == pytest.approx(22_500)
    assert predicted(drifting(), correct_lumens=True).lumen_calculated_hours == pytest.approx(15e3)
    with pytest.raises(spdshift.InputError, match="needs control units"):
        predicted(drifting().isel(unit=slice(20)), correct_lumens=True)


def test_noisy_controls_widen_the_band():
    quiet, noisy = (predicted(drifting(noise)) for noise in (3e-5, 8e-4))
    width = [(x.mean_delta_uv_high - x.mean_delta_uv_low).item() for x in (quiet, noisy)]
    assert width[1] > 1.3 * width[0]


def test_controls_correct_spectra():
    study, _ = spectra("haze", shift=0.007)
    kept, _ = spectra("haze", shift=0, units=3, seed=1)
    both = with_controls(study, kept)
    dimmed = MECHANISMS["haze"](np.ones(401), -0.03 * TEST_HOURS[:, None] / 6000)
    assert predicted(as_study(study.values * dimmed)).median_life > 22_000
    assert predicted(both * dimmed).median_life == pytest.approx(18_000, rel=0.15)


def test_controls_of_a_distance_alone_only_state_the_drift():
    shift = drifting()[["u", "v"]] - drifting().isel(hours=0, drop=True)
    with pytest.warns(spdshift.SpdshiftWarning, match="controls moved by 0.0009"):
        result = spdshift.predict(xr.Dataset({"delta_uv": np.hypot(shift.u, shift.v)}))
    assert result.median_life_low.sel(threshold=0.007) < 15_000
    assert result.sizes["unit"] == 20
    assert result.settings["drift"] == pytest.approx(0.007 * 6 / 45, abs=5e-5)


def test_a_stated_drift_lowers_the_bound_and_changes_no_reading():
    study = drifting().isel(unit=slice(20))
    result = predicted(study, drift=0.001)
    assert result.drift_basis == "stated"
    assert result.median_life_low < 15_000
    xr.testing.assert_equal(result.measured_delta_uv, predicted(study).measured_delta_uv)


def test_a_step_in_all_conditions_is_a_recalibration():
    lives = {"t55": 30_000, "t85": 15_000}
    study = at_conditions(**{k: color_table(steady(x), seed=x)[0] for k, x in lives.items()})
    study["v"] = study.v - 0.002 * (study.hours >= 4000)
    with pytest.warns(spdshift.SpdshiftWarning, match="steps alike at 4000 h") as caught:
        result = predicted(study)
    assert sum("steps alike" in str(each.message) for each in caught) == 1
    assert not any("jumps and stays" in str(each.message) for each in caught)
    np.testing.assert_allclose(result.median_life, [30_000, 15_000], rtol=0.15)
    assert result.drift_delta_v[-1] == pytest.approx(-0.002, abs=2e-4)


@pytest.mark.parametrize("hours", [1000, 3000])
def test_a_step_that_hides_a_lone_conditions_shift_does_not_lengthen_the_bound(hours):
    table, _ = color_table(steady(15_000), spread=0.03)
    back = steady(0.007 / 0.0025)(1.0 * (table.hours >= hours))
    result = predicted(table.assign(u=table.u - back[0], v=table.v - back[1]))
    assert 9000 < result.median_life_low < 15_000
    assert any("steps alike" in text for text in result.warnings) == (hours == 3000)


def cracking(seed, scale=9000):
    """A slow drift, and units that crack at Weibull times; and the true median life."""
    table, _ = color_table(lambda t: (0, t / 2e7), units=20, seed=seed, noise=8e-5)
    onsets = scale * np.random.default_rng(seed).weibull(3, (20, 1))
    table["v"] += np.maximum(TEST_HOURS - onsets, 0) / 1e6
    return table, onsets[:, 0], (7000 + scale * np.log(2) ** (1 / 3)) / 1.05


def test_the_rest_may_follow_units_that_break_away():
    ratios = []
    for seed in range(8):
        table, onsets, truth = cracking(seed)
        result = predicted(table)
        early = onsets < 4500
        np.testing.assert_allclose(result.breakaway_hours[early], onsets[early], atol=500)
        assert np.isinf(result.breakaway_hours[onsets > 6000]).all()
        ratios.append((result.median_life_low.item() / truth, result.median_life.item() / truth))
    assert np.sum(np.array(ratios)[:, 0] > 1) <= 1
    assert np.median(ratios, axis=0) == pytest.approx([0.8, 1], abs=0.2)


def test_a_jump_that_stays_is_a_break_too():
    table, _ = color_table(lambda t: (0, t / 2e7), units=15, noise=8e-5)
    onsets = np.array([2500, 4200, 4700, 5500] + [np.inf] * 11)
    table["v"] += 0.012 * (onsets[:, None] < TEST_HOURS)
    result = predicted(table)
    np.testing.assert_allclose(result.breakaway_hours, onsets, atol=500)
    np.testing.assert_allclose(result.delta_uv[:3], 0.013, atol=0.001)
    assert 5000 < result.median_life_low < 7200 < result.median_life < 12_000
    assert not any("recalibrat" in text for text in result.warnings)


def test_controls_that_move_with_the_aged_units_are_called_out():
    aging_controls = color_table(steady(35_000), units=3, seed=1)[0]
    with pytest.warns(spdshift.SpdshiftWarning, match="controls' color moved by 0.001"):
        predicted(with_controls(color_table(steady(15_000))[0], aging_controls))


def test_a_failure_mode_of_a_hot_test_may_lie_ahead_of_a_cooler_one():
    study = at_conditions(
        t85=color_table(lambda t: (0, t / 2e7), units=20)[0], t105=cracking(0, scale=7500)[0]
    )
    apart, shared = (predicted(study, conditions_apart=x) for x in (True, False))
    assert shared.b10_life_low[0] < 25_000 < apart.b10_life_low[0]


@pytest.mark.parametrize(("angle", "power"), [(0.0, 1.0), (0.2, 1.0), (0.5, 1.0), (0.2, 1.5)])
def test_a_distance_that_turns_back_gets_a_bound_that_holds(angle, power):
    def path(t):
        late = 0.009 * (t / 16_000) ** power
        return np.sin(angle) * late, np.cos(angle) * late + 0.002 * np.expm1(-t / 800)

    table, _ = color_table(path, units=20)
    shift = table - table.isel(hours=0, drop=True)
    result = predicted(xr.Dataset({"delta_uv": np.hypot(shift.u, shift.v).round(4)}))
    hours = np.arange(0.0, 36_000, 50)
    truth = hours[(np.hypot(*path(hours)) > 0.007).argmax()]
    assert 0.4 * truth < result.median_life_low < truth
    if angle == 0:
        assert any("has turned" in text for text in result.warnings)
        assert result.median_life == pytest.approx(truth, rel=0.2)
