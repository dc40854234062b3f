"""Decomposition on plain arrays (series, reading, wavelength), a block of series at a time.

A series is one unit's readings in order of time, or one unrelated spectrum. Its result depends on
nothing but its own spectra and the templates, and so not on how the work is divided.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spdshift.core.arrays import Bools, Ints
from spdshift.peaks.fitting import Engine, Found, fit_compiled
from spdshift.peaks.lmfit_constraints import Hints
from spdshift.peaks.quality import poor_first_fits, poor_later_fits
from spdshift.peaks.reconstruction import PARAMETERS
from spdshift.peaks.screening import Grid, Spectra
from spdshift.peaks.search import MOST_PEAKS, Wanted, search
from spdshift.peaks.tracking import (
    Template,
    choose_templates,
    first_fits,
    first_usable,
    later_fits,
    refit,
)
from spdshift_kernels.curves import outlines
from spdshift_kernels.threads import map_threads, thread_count

PEAK_FIELDS = (*PARAMETERS, "height", "peak_wavelength", "fwhm")
Records = NDArray[np.void]
Templates = Mapping[int, Sequence[Template]]

_SAMPLED_UNITS = 32  # of a condition, from which its templates are chosen
_TRACKED_SAMPLES = 1 << 20  # most samples in a block; a search needs more room for each
_SEARCHED_SAMPLES = 1 << 17
_TRACKED_WORTH_A_THREAD = 200  # spectra
_SEARCHED_WORTH_A_THREAD = 4
_NOTABLE_NOISE = 0.2  # outside the fitted range, as a share of the maximum inside it


@dataclass(frozen=True)
class Plan:
    """What is the same for every block. `hints` is None for the compiled engine."""

    grid: Grid
    wanted: Wanted
    hints: Hints | None

    @property
    def record_type(self) -> np.dtype[np.void]:
        """What is known of one spectrum."""
        peaks = ("peaks", float, (self.wanted.peaks or MOST_PEAKS, len(PEAK_FIELDS)))
        figures = [("r_squared", float), ("color_error", float), ("span", float, (2,))]
        counts = [("peak_count", np.intp), ("family", np.intp)]
        flags = [("shape", "U8"), ("converged", bool), ("flaw", np.int8)]
        flags += [("poor", bool), ("noisy", bool)]
        return np.dtype([peaks, *figures, *counts, *flags], align=True)


def sampled_series(groups: Ints) -> Ints:
    """The series from which templates are chosen: the first few of each group."""
    order = np.argsort(groups, kind="stable")
    rank = np.arange(order.size) - np.searchsorted(groups[order], groups[order])
    return np.sort(order[(rank < _SAMPLED_UNITS) & (groups[order] >= 0)])


def templates_of(values: NDArray[Any], series: Ints, groups: Ints, plan: Plan) -> Templates:
    """Templates by group. `values[i]` holds the readings of series `series[i]` in `groups[i]`."""
    if series.size == 0:
        return {}
    _, spectra = Spectra.first_of(plan.grid, values)
    return choose_templates(spectra, series, groups, plan.wanted)


def decompose_series(
    values: NDArray[Any], series: Ints, groups: Ints, templates: Templates, plan: Plan
) -> Records:
    """Records (series, reading), on all cores. A group of −1 marks an unrelated series."""
    grid, readings = plan.grid, values.shape[1]
    records = np.empty(values.shape[:2], plan.record_type)
    chosen = plan.wanted.peaks is None
    engine: Engine = fit_compiled
    if plan.hints is not None:
        from spdshift.peaks.lmfit_engine import fit_with_lmfit

        engine = functools.partial(fit_with_lmfit, hints=plan.hints)

    def work(block: slice) -> None:
        spectra = Spectra.of_series(grid, np.asarray(values[block], float))
        out = records[block].reshape(-1)
        _clear(out, spectra)
        for family, first in _first_fits(spectra, readings, groups[block], templates, plan.wanted):
            own = series[block][first.fits.rows // readings]
            records["family"][block][first.fits.rows // readings] = (
                own[:, None] if family is None else family
            )
            if engine is not fit_compiled:
                first = refit(spectra, first, engine, tied=family is not None)
            poor = poor_first_fits(spectra, first.fits) & chosen
            _write(out, spectra, first, poor)
            if readings > 1:
                later, origin = later_fits(spectra, first, readings, engine)
                lost = poor_later_fits(spectra, later.fits, first.fits, origin, chosen=chosen)
                _write(out, spectra, later, lost | poor[origin])

    blocks = _blocks(values.shape, tracked=bool(templates))
    if engine is fit_compiled:
        map_threads(work, blocks)
    else:  # lmfit holds the GIL
        for block in blocks:
            work(block)
    return records


def _blocks(shape: tuple[int, ...], *, tracked: bool) -> list[slice]:
    """Equal blocks that fit the processor's cache, as many for one thread as for another."""
    series, readings, samples = shape
    if tracked:
        most, tasks = _TRACKED_SAMPLES, series * readings // _TRACKED_WORTH_A_THREAD
    else:
        most, tasks = _SEARCHED_SAMPLES, series // _SEARCHED_WORTH_A_THREAD
    threads = max(1, min(thread_count(), tasks))
    count = threads * math.ceil(series * readings * samples / most / threads)
    size = max(1, math.ceil(series / max(count, 1)))
    return [slice(start, start + size) for start in range(0, series, size)]


def _first_fits(
    spectra: Spectra, readings: int, groups: Ints, templates: Templates, wanted: Wanted
) -> Iterator[tuple[int | None, Found]]:
    """Every series' first fit, with its template's series, or None if it was fitted on its own."""
    first = first_usable(spectra, readings)
    left = first >= 0
    for group in np.unique(groups[left]):
        rows = first[left & (groups == group)]
        for template, fits in first_fits(spectra, rows, templates.get(group, ())):
            left[fits.rows // readings] = False
            yield template.series, Found(template.shape, fits)
    for found in search(spectra, first[left], wanted):
        yield None, found


def _clear(records: Records, spectra: Spectra) -> None:
    blank = np.zeros((), records.dtype)
    blank["family"] = -1
    for name in ("peaks", "r_squared", "color_error", "span"):
        blank[name] = np.nan
    raw = np.dtype((np.void, records.itemsize))  # copying field by field is ten times slower
    records.view(raw)[:] = blank.view(raw)
    records["flaw"] = spectra.flaws


def _write(records: Records, spectra: Spectra, found: Found, poor: Bools) -> None:
    shape, fits = found
    parameters = fits.parameters.copy()
    parameters[..., 0] *= spectra.scale[fits.rows, None]
    described = np.concatenate([parameters, outlines(shape == "gaussian", parameters)], axis=-1)
    records["peaks"][fits.rows, : parameters.shape[1]] = described
    records["r_squared"][fits.rows] = 1 - fits.unexplained
    records["color_error"][fits.rows] = fits.color_error
    records["peak_count"][fits.rows] = parameters.shape[1]
    records["shape"][fits.rows] = shape
    records["converged"][fits.rows] = fits.converged & ~poor
    records["poor"][fits.rows] = poor
    records["span"][fits.rows] = spectra.grid.wavelength[spectra.spans[fits.rows] - (0, 1)]
    records["noisy"][fits.rows] = spectra.left_out[fits.rows] > _NOTABLE_NOISE
