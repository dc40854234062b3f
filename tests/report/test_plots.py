import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

from report.planted import HOURS
from spdshift import InputError, plots

CUTOFF_PLOTS = {"plot_weibull", "plot_cutoff", "plot_cutoff_error"}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def line(ax, label):
    (found,) = (x for x in ax.lines if x.get_label() == label)
    return np.asarray(found.get_xydata())


@pytest.mark.parametrize("name", sorted(set(plots.__all__) - {"plot_conditions"}))
def test_each_plot_draws_on_the_axes_it_is_given(name, ax, demo, cutoff):
    before = plt.get_fignums()
    assert getattr(plots, name)(cutoff if name in CUTOFF_PLOTS else demo, ax) is ax
    assert ax.lines
    assert all((ax.get_title(), ax.get_xlabel(), ax.get_ylabel()))
    assert plt.get_fignums() == before


def test_without_axes_pyplot_gets_a_figure(color):
    ax = plots.plot_shift(color)
    assert ax.figure.number in plt.get_fignums()
    assert ax.get_title() == "105 °C"
    plt.close(ax.figure)


@pytest.mark.parametrize("condition", [1, "85 °C"])
def test_the_shift_plot_shows_the_planted_drift(color, ax, condition):
    plots.plot_shift(color, ax, condition=condition)
    hours, shift = line(ax, "Predicted mean").T
    assert np.interp(10_000, hours, shift) == pytest.approx(0.005, rel=0.03)
    assert len(line(ax, "Measured")) == 10 * HOURS.size
    assert line(ax, "Median life")[0] == pytest.approx([14_000, 0.007], rel=0.03)
    assert line(ax, "Published exponential").size
    assert {text.get_text() for text in ax.texts} == {"0.002", "0.004", "0.007"}


def test_measured_and_predicted_differ_in_more_than_color(color, ax):
    looks = {
        x.get_label(): (x.get_color(), x.get_marker(), x.get_linestyle())
        for x in plots.plot_shift(color, ax).lines
    }
    assert all(a != b for a, b in zip(looks["Measured"], looks["Predicted mean"], strict=True))


def test_hours_that_were_asked_for_are_not_joined(asked, ax):
    plots.plot_shift(asked, ax)
    assert ax.get_title() == "85 °C"
    assert line(ax, "Predicted mean")[:, 0].tolist() == [10_000, 50_000]
    assert {x.get_linestyle() for x in ax.lines if x.get_label() == "Predicted mean"} == {"None"}
    assert line(ax, "Horizon")[0, 0] == 36_000


def test_the_path_runs_up_through_a_round_circle(color, ax):
    plots.plot_path(color, ax)
    np.testing.assert_allclose(np.hypot(*line(ax, "Δu'v' 0.007").T), 0.007)
    across, up = line(ax, "Predicted mean")[-1]
    assert up > 20 * abs(across)
    assert ax.get_aspect() == 1


def test_the_lumen_curve_passes_l70_and_ends_at_the_cap(lumen, ax):
    hours, percent = line(plots.plot_lumen(lumen, ax, condition="85 °C"), "Projected").T
    assert np.interp(28_000, hours, percent) == pytest.approx(70, abs=0.01)
    assert hours[np.isfinite(percent)].max() == line(ax, "Limit of projection")[0, 0] == 33_000


def test_the_weibull_line_passes_through_the_median(cutoff, ax):
    lives, heights = line(plots.plot_weibull(cutoff, ax), "Weibull fit").T
    median = np.exp(np.interp(np.log(np.log(2)), heights, np.log(lives)))
    assert median == pytest.approx(cutoff["final_median_life"].item())


def test_trends_start_at_zero_and_follow_the_readings(demo, ax):
    readings, forecast = (x.get_xydata() for x in plots.plot_trends(demo, ax).lines[:2])
    assert readings[0, 1] == 0
    assert readings[-1, 1] < -5
    np.testing.assert_allclose(np.interp(readings[:, 0], *forecast.T), readings[:, 1], atol=1.5)


def test_relative_spectra_are_trended_at_constant_flux(demo):
    relative = demo.assign(flux_maintenance=demo["flux_maintenance"] * np.nan)
    rescaled = relative.assign(amplitude=demo["amplitude"] * (1 + demo["hours"] / 1000))
    drawn = (plots.plot_trends(x, Figure().add_subplot()) for x in (relative, rescaled))
    np.testing.assert_allclose(*(ax.lines[0].get_xydata() for ax in drawn), atol=1e-6)


def test_a_units_name_is_not_taken_for_mathematics(demo, ax):
    named = demo.assign_coords(unit=[f"$x^$\x1b{n}" + "w" * 99 for n in range(20)])
    plots.plot_spectra(named, ax, unit=named["unit"].values[3])
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert ax.get_title().startswith("55 °C, 350 mA: $x^$\\x1b3www")
    assert len(ax.get_title()) < 50


def test_all_conditions_share_their_scales(asked, lumen):
    axes = plots.plot_conditions(plots.plot_shift, asked).axes
    assert [ax.get_title() for ax in axes] == ["55 °C", "85 °C"]
    assert axes[0].get_ylim() == axes[1].get_ylim()
    assert plots.plot_conditions(plots.plot_lumen, lumen).axes[-1].get_title() == "in situ 95 °C"


@pytest.mark.parametrize(
    ("plot", "name", "options", "message"),
    [
        (plots.plot_shift, "lumen", {}, "takes a result of predict"),
        (plots.plot_shift, "color", {"condition": "90 °C"}, "Choose from.*85 °C"),
        (plots.plot_shift, "asked", {"condition": "105 °C"}, "too few readings"),
        (plots.plot_path, "distance_only", {}, "not known apart"),
        (plots.plot_lumen, "distance_only", {}, "no flux"),
        (plots.plot_spectra, "color", {}, "no spectra"),
        (plots.plot_spectra, "demo", {"unit": "x"}, "no unit 'x'"),
        (plots.plot_spectra, "demo", {"hours": 1.5}, "does not include 1.5 h"),
        (plots.plot_trends, "demo", {"parameter": "x"}, "Unknown parameter"),
    ],
)
def test_a_plot_says_what_it_lacks(plot, name, options, message, request):
    before = plt.get_fignums()
    with pytest.raises(InputError, match=message):
        plot(request.getfixturevalue(name), **options)
    assert plt.get_fignums() == before
