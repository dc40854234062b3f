"""The sections between a report's verdict and its audit, for each kind of result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spdshift.forecast.first_to_end import lumen_part
from spdshift.peaks.reconstruction import PARAMETERS
from spdshift.report import color_tables as color_text
from spdshift.report import life_tables
from spdshift.report import lumen_tables as lumen_text
from spdshift.report.blocks import Block, Picture, Section, picture, pictures
from spdshift.report.color_verdict import cause_hints
from spdshift.report.cutoff_tables import cutoff_notes, cutoff_table
from spdshift.report.findings import sentence_case
from spdshift.report.flux_forecast import flux_forecast_table
from spdshift.report.lumen_tables import TextTable
from spdshift.report.method import color_method, flux_method
from spdshift.report.plots import color as color_plots
from spdshift.report.plots import flux as flux_plots
from spdshift.report.plots import spectra as spectra_plots
from spdshift.report.plots.panels import Plot, condition_panels
from spdshift.report.plots.subjects import spectral_unit
from spdshift.report.readings import reading_blocks
from spdshift.report.warranty_tables import warranty_tables
from spdshift.warranty.color_life import each_test, has_forecast
from spdshift.warranty.doubts import is_withheld
from spdshift.warranty.places import tested_places

_CONDITIONS_IN_A_TABLE = 3


def color_sections(result: xr.Dataset) -> list[Section]:
    lumen = lumen_part(result)
    return [
        Section("Failures within the warranty", _warranty(result)),
        Section("Color shift", _shift(result)),
        Section("Direction and cause", _direction(result)),
        Section("Spectra and peaks", _spectra_and_peaks(result)),
        Section("Backtest", _backtest(result)),
        Section("Color temperature and color rendering", _rendering(result)),
        *([] if lumen is None else _tm21_sections(lumen, result)),
        Section("Units", [color_text.unit_table(result)]),
        Section("Readings", [*_correction(result), *reading_blocks(result)]),
        Section("Method and limits", [*color_method(result)]),
    ]


def _warranty(result: xr.Dataset) -> list[Block]:
    if "warranty_share" not in result or is_withheld(result):
        return []
    tested = tested_places(result)
    note = (
        "Past the end of the test, sudden failures are taken to go on at the rate that it showed, "
        "or at a rising one where the failures suggest that. A test without any still leaves a "
        "wide bound. The bound on any cause is the sum of the others. A cause that is not listed "
        "was not measured, and is not counted."
    )
    return [*warranty_tables(result, tested[0], everywhere=True), note]


def _correction(result: xr.Dataset) -> list[Block]:
    if "drift_delta_u" not in result:
        return []
    most = np.nanmax(np.hypot(*(result[f"drift_delta_{x}"].values for x in "uv")), initial=0)
    text = (
        f"The shifts are corrected for the instrument's drift, by up to {most:.4f} in u'v'. "
        "results_readings.csv also has u' and v' as they were read."
    )
    return [text] if most > 0 else []


def _shift(result: xr.Dataset) -> list[Block]:
    caption = "Δu'v' from each unit's baseline reading, with the thresholds."
    flux_note = "The flux here is a forecast like that of the color, and no TM-21 projection."
    return [
        *pictures(color_plots.plot_shift, result, caption),
        *life_tables.each_threshold(result, each_test(result)),
        life_tables.legend(result),
        *life_tables.forecasts(result, each_test(result)),
        *[flux_note] * bool(result["flux_maintenance"].count()),
    ]


def _direction(result: xr.Dataset) -> list[Block]:
    caption = "The path in u'v' from each unit's baseline. The circles are the thresholds."
    return [
        *pictures(color_plots.plot_path, result, caption, height=1.15),
        life_tables.course(each_test(result)),
        *cause_hints(each_test(result)),
        color_text.peak_share_table(result),
    ]


def _spectra_and_peaks(result: xr.Dataset) -> list[Block]:
    if "baseline_spectrum" not in result:
        return []
    labels = [test["condition"].item() for test in each_test(result) if has_forecast(test)]
    units = [spectral_unit(result, label, None) for label in labels]
    drawn = (
        (spectra_plots.plot_spectra, "Measured and predicted spectra of a typical unit.", 0.9),
        (
            spectra_plots.plot_peaks,
            "The baseline spectrum, with peaks named by wavelength.",
            0.9,
        ),
        (spectra_plots.plot_residual, "What the peaks miss; the forecast carries it along.", 0.45),
    )
    blocks: list[Block] = []
    for plot, caption, height in drawn:
        blocks += pictures(_titled_by_condition(plot), result, caption, height=height)
    trends = [found for label in labels for found in _trends(result, label)]
    return [*blocks, color_text.fit_table(units), *trends]


def _titled_by_condition(plot: Plot) -> Plot:
    """A unit's name stands in the table, where it can wrap and has the browser's fonts."""

    @wraps(plot)
    def titled(result: xr.Dataset, ax: Axes, *, condition: str) -> Axes:
        plot(result, ax, condition=condition).set_title(condition)
        return ax

    return titled


def _trends(result: xr.Dataset, label: str) -> list[Picture]:
    def panel(parameter: str, ax: Axes) -> Axes:
        spectra_plots.plot_trends(result, ax, parameter=parameter, condition=label)
        ax.set(title=sentence_case(ax.get_ylabel().removeprefix("Change of ")), ylabel="")
        return ax

    caption = (
        f"Change of the peaks' parameters{'' if label == 'all units' else f' at {label}'}. "
        "Filled marks are fitted to the readings."
    )
    panels = [partial(panel, parameter) for parameter in PARAMETERS]
    return picture("trends", panels, caption, height=0.7, columns=len(panels), shared=False)


def _backtest(result: xr.Dataset) -> list[Block]:
    table = color_text.backtest_table(result)
    if not table.rows:
        return ["The test has too few readings to hold any back."]
    caption = (
        "The later readings, predicted from the earlier ones alone. Of several units, the "
        "slowest, the middle and the fastest are drawn; the table counts all."
    )
    return [*pictures(color_plots.plot_backtest, result, caption, height=0.9), table]


def _rendering(result: xr.Dataset) -> list[Block]:
    caption = "Color rendering of the mean predicted spectrum."
    return [
        *pictures(color_plots.plot_cct, result, "Correlated color temperature.", height=0.75),
        *pictures(color_plots.plot_rendering, result, caption, height=0.75),
    ]


def lumen_sections(result: xr.Dataset) -> list[Section]:
    return [
        Section("Failures within the warranty", _warranty(result)),
        *_tm21_sections(result, result),
        Section("Readings", [*reading_blocks(result)]),
    ]


def flux_sections(result: xr.Dataset) -> list[Section]:
    caption = "Flux maintenance, with the forecast and its band for the average unit."
    drawn = pictures(flux_plots.plot_lumen, result, caption)
    return [
        Section("Failures within the warranty", _warranty(result)),
        Section("Flux forecast", [*drawn, flux_forecast_table(result)]),
        Section("Readings", [*reading_blocks(result)]),
        Section("Method and limits", [*flux_method()]),
    ]


def _tm21_sections(result: xr.Dataset, whole: xr.Dataset) -> list[Section]:
    """Of `result`, which is `whole` or its TM-21 part."""
    caption = "Flux maintenance. TM-21 reports no life past the limit of projection."
    blocks: list[Block] = [*pictures(flux_plots.plot_lumen, whole, caption)]
    projected = bool((result["notation"] != "").any())
    blocks += [lumen_text.summary_table(result)] * projected + lumen_text.lumen_notes(result)
    if projected:
        # The study's title already heads the page.
        titled = result.assign_attrs(title="Projection at each test condition")
        blocks += _in_parts(lumen_text.table_1, titled)
    if "in_situ_alpha" in result and not result["in_situ_refusal"].item():
        blocks.append(lumen_text.table_2(result))
    if result.sizes["at_hours"]:
        blocks.append(lumen_text.maintenance_table(result))
    if "use_life" in result:
        blocks.append(lumen_text.acceleration_table(result))
    blocks.append(flux_forecast_table(whole))
    electrical = [
        found
        for name in flux_plots.ELECTRICAL
        if f"measured_{name}" in result
        for found in picture(
            name,
            condition_panels(flux_plots.plot_electrical, result, name=name),
            f"The {name} of each unit against time.",
            height=0.7,
        )
    ]
    models = lumen_text.decay_model_tables(result) if "model" in result.dims else []
    return [
        Section("Lumen maintenance", blocks),
        Section("Voltage and power", [*electrical]),
        Section("LM-80 maintenance tables", list(lumen_text.lm80_tables(result))),
        Section("Other decay models", list(models)),
    ]


def cutoff_sections(result: xr.Dataset) -> list[Section]:
    figures: list[Block] = [*_in_parts(cutoff_table, result)]
    figures += cutoff_notes(result)
    if "use_life" in result:
        figures.append(lumen_text.acceleration_table(result))
    weibull = "Each unit's life as predicted at the last cut-off time, on Weibull paper."
    median = "The median life, as it would have been predicted had the test stopped earlier."
    error = "The moving-average error: how much the predicted median life still changes."
    sequences = [
        *pictures(flux_plots.plot_cutoff, result, median, height=0.8),
        *pictures(flux_plots.plot_cutoff_error, result, error, height=0.8),
    ]
    return [
        Section("Life and cut-off time", figures),
        Section("Weibull life", [*pictures(flux_plots.plot_weibull, result, weibull)]),
        Section("How the prediction settled", [*sequences]),
    ]


def _in_parts(table_of: Callable[[xr.Dataset], TextTable], result: xr.Dataset) -> list[TextTable]:
    """A table with a column for each condition, cut into tables that fit the page."""
    firsts = range(0, result.sizes["condition"], _CONDITIONS_IN_A_TABLE)
    parts = (slice(first, first + _CONDITIONS_IN_A_TABLE) for first in firsts)
    first, *more = (table_of(result.isel(condition=part)) for part in parts)
    return [first, *(replace(table, title=f"{table.title} (continued)") for table in more)]
