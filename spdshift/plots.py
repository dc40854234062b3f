"""Plots of results. Each takes a result and an optional Matplotlib axes, and returns the axes.

A plot shows one condition, named in its title: the one given as `condition`, by label or position,
or else the hottest. `plot_conditions` draws a plot for all of them.
"""

from spdshift.report.plots.color import (
    plot_backtest,
    plot_cct,
    plot_path,
    plot_rendering,
    plot_shift,
)
from spdshift.report.plots.flux import plot_cutoff, plot_cutoff_error, plot_lumen, plot_weibull
from spdshift.report.plots.panels import plot_conditions
from spdshift.report.plots.spectra import plot_peaks, plot_residual, plot_spectra, plot_trends

__all__ = [
    "plot_backtest",
    "plot_cct",
    "plot_conditions",
    "plot_cutoff",
    "plot_cutoff_error",
    "plot_lumen",
    "plot_path",
    "plot_peaks",
    "plot_rendering",
    "plot_residual",
    "plot_shift",
    "plot_spectra",
    "plot_trends",
    "plot_weibull",
]
