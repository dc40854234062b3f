"""Spectra made ready for fitting: screened, and scaled so that no fit depends on their units."""

from __future__ import annotations

import enum
import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spdshift.color.observer import VISIBLE_NM, tristimulus_weights
from spdshift.core.arrays import Bools, Floats, Ints
from spdshift.peaks.emission import emission_spans, later_spans
from spdshift_kernels.fitting import padded_grid

Singles = NDArray[np.float32]

# A width parameter, in half widths at half height, and an amplitude, in heights, of an even peak.
WIDTH_PER_HALF_WIDTH = {"gaussian": 0.8493, "asym2sig": 0.5673}
AMPLITUDE_PER_HEIGHT = {"gaussian": 1.0, "asym2sig": 4.0}

_AMPLITUDE_RANGE = (1e-7, 1e2)  # in maxima of the spectrum
_NARROWEST = 0.3  # half width, in the grid's finest steps
_CENTER_MARGIN = 0.15  # how far a center may lie off the grid, as a share of its span
_MEDIAN_FOURTH_DIFFERENCE = 0.6745 * 70**0.5  # of white noise with unit variance


class Flaw(enum.IntEnum):
    """Why a spectrum cannot be fitted."""

    NONE = 0
    MISSING = 1
    GAPS = 2
    DARK = 3


class Grid:
    """An ascending wavelength grid in nm, and what every fit on it needs."""

    def __init__(self, wavelength: Floats) -> None:
        self.wavelength = wavelength
        self.is_visible = VISIBLE_NM[0] <= wavelength[0] and wavelength[-1] <= VISIBLE_NM[1]
        self.xyz_weights = tristimulus_weights(wavelength)
        self.padded = padded_grid(wavelength, self.xyz_weights)
        self.bounds = {shape: self._bounds(shape) for shape in WIDTH_PER_HALF_WIDTH}

    @functools.cached_property
    def edges(self) -> Floats:
        """The borders of the samples' bands: one more than there are samples."""
        nm = self.wavelength
        inner = (nm[1:] + nm[:-1]) / 2
        return np.concatenate([2 * nm[:1] - inner[0], inner, 2 * nm[-1:] - inner[-1]])

    @functools.cached_property
    def windows(self) -> tuple[Ints, Ints]:
        """Start and stop of runs of 1, 2, 4, ... samples that overlap by three quarters."""
        samples = self.wavelength.size
        sizes = [1 << power for power in range(max(1, samples.bit_length() - 2))]
        starts = [np.arange(0, samples - size + 1, max(1, size // 4)) for size in sizes]
        start = np.concatenate(starts)
        return start, start + np.repeat(sizes, [len(some) for some in starts])

    def _bounds(self, shape: str) -> tuple[Floats, Floats]:
        """Lowest and highest log amplitude, center, log left width and log right width."""
        first, last = self.wavelength[[0, -1]]
        span, finest = last - first, np.diff(self.wavelength).min()
        narrow, wide = np.log(WIDTH_PER_HALF_WIDTH[shape] * np.array([_NARROWEST * finest, span]))
        faint, bright = np.log(_AMPLITUDE_RANGE)
        margin = _CENTER_MARGIN * span
        return (
            np.array([faint, first - margin, narrow, narrow]),
            np.array([bright, last + margin, wide, wide]),
        )


class Spectra:
    """Rows of `values` (spectrum, wavelength). `scaled` has each one divided by its `scale`.

    Only the samples in a row's span are fitted, and `scaled` is zero outside it.
    """

    def __init__(self, grid: Grid, values: Floats, spans: Ints | None = None) -> None:
        self.grid, self.values = grid, values
        self.spans = emission_spans(grid.wavelength, values) if spans is None else spans
        count, samples = values.shape
        highest, lowest = values.max(axis=1), values.min(axis=1)
        finite = np.isfinite(highest) & np.isfinite(lowest)
        extreme = np.zeros(count)
        if cut := (self.samples(slice(None)) < samples).any():
            # Each row falls into three runs: before its span, in it, and after it.
            runs = np.column_stack([np.zeros(count, np.intp), self.spans])
            filled = np.diff(runs, append=samples) > 0
            begins = (runs + samples * np.arange(count)[:, None])[filled]
            highs, lows = np.zeros((2, count, 3))
            highs[filled] = np.maximum.reduceat(values.ravel(), begins)
            lows[filled] = np.minimum.reduceat(values.ravel(), begins)
            highest, lowest = highs[:, 1], lows[:, 1]
            extreme = np.maximum(highs, -lows)[:, ::2].max(axis=1)
        lit = finite & (highest > 0) & (highest > lowest)
        self.scale = np.where(lit, highest, 1.0)
        self.scaled: Singles = np.zeros((count, grid.padded.wavelength.size), np.float32)
        with np.errstate(all="ignore"):
            np.divide(values, self.scale[:, None], out=self.scaled[:, :samples])
            if cut:
                np.copyto(self.scaled[:, :samples], 0, where=~self.used(slice(None)))
            self.left_out = extreme / self.scale  # the largest value outside the span
            self.area = np.einsum("sw->s", self.scaled).astype(float)  # thrice as fast as sum
        # Noise alone dips about as far as it rises, and sums to little.
        doubtful = np.flatnonzero(lit & (-lowest > highest / 2))
        lit[doubtful] = self.area[doubtful] > np.abs(self.scaled[doubtful]).sum(axis=1) / 3
        self.flaws = np.where(lit, Flaw.NONE, Flaw.DARK)
        broken = np.flatnonzero(~finite)
        self.flaws[broken] = np.where(np.isnan(values[broken]).all(axis=1), Flaw.MISSING, Flaw.GAPS)

    @classmethod
    def of_series(cls, grid: Grid, values: Floats) -> Spectra:
        """From (series, reading, wavelength). Spans follow each series' first usable reading."""
        flat = values.reshape(-1, values.shape[2])
        if grid.is_visible or values.shape[1] == 1:
            return cls(grid, flat)
        first, spectra = cls.first_of(grid, values)
        spans = later_spans(grid.wavelength, values, first, spectra.spans)
        return cls(grid, flat, spans.reshape(-1, 2))

    @classmethod
    def first_of(cls, grid: Grid, values: NDArray[Any]) -> tuple[Ints, Spectra]:
        """Which reading of each series is its first usable one (or else its last), and those."""
        first, chosen = np.zeros(len(values), np.intp), values[:, 0].astype(float)
        spectra = cls(grid, chosen)
        for reading in range(1, values.shape[1]):
            if not (flawed := spectra.flaws != Flaw.NONE).any():
                break
            first[flawed], chosen[flawed], spans = reading, values[flawed, reading], spectra.spans
            spans[flawed] = emission_spans(grid.wavelength, chosen[flawed])
            spectra = cls(grid, chosen, spans)
        return first, spectra

    def samples(self, rows: Ints | slice) -> Ints:
        """How many samples of each row are fitted."""
        return self.spans[rows, 1] - self.spans[rows, 0]

    def used(self, rows: Ints | slice) -> Bools:
        """(row, wavelength): which samples are fitted."""
        index, spans = (
            np.arange(self.values.shape[1], dtype=np.int32),
            self.spans[rows].astype(np.int32),
        )
        return np.asarray((index >= spans[:, :1]) & (index < spans[:, 1:]))

    def noise(self, rows: Ints) -> Floats:
        """Standard deviation of the scaled spectra's white noise, unswayed by a few sharp lines."""
        if self.values.shape[1] < 16:
            return np.zeros(rows.size)
        rough = np.abs(np.diff(self.scaled[rows, : self.values.shape[1]], n=4))
        used = self.used(rows)
        rough[~(used[:, 4:] & used[:, :-4])] = np.inf
        median = np.sort(rough)[np.arange(rows.size), (self.samples(rows) - 4) // 2]
        return np.asarray(median / _MEDIAN_FOURTH_DIFFERENCE, float)
