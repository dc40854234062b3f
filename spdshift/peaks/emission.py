"""The range of each spectrum that is fitted: 380-780 nm, and beyond it as far as light is emitted.

Toward the ends of its range a detector's noise is multiplied by the calibration. It can outgrow
the LED's own peak, and is often smoothed and biased, so it is told from light by its form: noise
zigzags, while light stands clear of that zigzag and then dies down.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.arrays import Floats, Ints

_BIN_NM = 2.0  # finer samples are averaged, so that smoothed noise zigzags as white noise does
_SMOOTHING_NM = 10.0
# Longest rise or fall in nm, and how many such are no proof of noise: a line, or two narrow LEDs.
_SWINGS = ((7.0, 2), (16.0, 4))
_NEIGHBORHOOD_NM = 60.0  # over which the zigzag is measured
_FEWEST_BINS = 16
_DYING_NM = 100.0  # within which the last of the light falls to half
_FOOT_NM = 20.0  # the most that is added for a peak's foot, which is lost in the noise

# Heights in zigzags, one of which is about three standard deviations of white noise.
_CLEAR_BAND = 2.0
_CLEAR_LINE = 10.0  # too narrow to survive the smoothing
_CLEAR_SLOPE = 20.0  # light that the end of the grid cuts off
_CLEAR_QUIET_SLOPE = 4.0  # the same, unless the noise there is this many times its usual size:
_GROWN_NOISE = 3.0
_MOST_INNER_NOISE = 8.0  # in zigzags at the end of the grid

# Heights as shares of the highest light.
_FAINTEST = 0.015
_FAINTEST_SLOPE = 0.05
_FOOT = 0.005
_NEW_NOISE = 0.03  # a rise since the first reading that has a later one looked at again


def emission_spans(wavelength: Floats, values: Floats) -> Ints:
    """(spectrum, 2): the first sample to fit, and the one after the last."""
    samples = wavelength.size
    first = int(np.searchsorted(wavelength, VISIBLE_NM[0]))
    last = int(np.searchsorted(wavelength, VISIBLE_NM[1], side="right"))
    spans = np.tile([0, samples], (len(values), 1))
    if last - first == samples:
        return spans
    starts = np.unique((wavelength - wavelength[0] + 1e-6) // _BIN_NM, return_index=True)[1]
    if starts.size < _FEWEST_BINS:
        return spans
    borders = np.append(starts, samples)
    step = float(np.ptp(wavelength[starts])) / (starts.size - 1)
    finite = np.where(np.isfinite(values), values, 0.0)
    light = np.add.reduceat(finite, starts, axis=1) / np.diff(borders)
    largest = np.abs(light).max(axis=1, keepdims=True)
    light = (light / np.where(largest > 0, largest, 1.0)).astype(np.float32)  # twice as fast
    smooth, noise = _running_median(light, step), _zigzag(light, step)
    trusted = (light > _CLEAR_LINE * noise) | ((starts >= first) & (starts < last))
    top = np.where(trusted, light, 0.0).max(axis=1, keepdims=True)
    stop = borders[_reach(light, smooth, noise, top, step)]
    start = borders[-1 - _reach(light[:, ::-1], smooth[:, ::-1], noise[:, ::-1], top, step)]
    if first < last:
        start, stop = np.minimum(start, first), np.maximum(stop, last)
    found = stop - start >= _FEWEST_BINS
    spans[found] = np.column_stack([start, stop])[found]
    return spans


def later_spans(wavelength: Floats, values: Floats, first: Ints, spans: Ints) -> Ints:
    """(series, reading, 2), from the `spans` of each series' `first` reading in `values`.

    A span is kept, so that a peak is still followed as it fades away. It is only narrowed where
    something has risen in it that is not light.
    """
    kept = spans[:, None].repeat(values.shape[1], axis=1)
    index = np.arange(wavelength.size)
    beyond = (wavelength < VISIBLE_NM[0]) | (wavelength > VISIBLE_NM[1])
    used = (index >= spans[:, :1]) & (index < spans[:, 1:])
    columns = np.flatnonzero(beyond & used.any(axis=0))
    before = values[np.arange(len(values)), first]
    top = before.max(axis=1, where=used, initial=0.0)
    with np.errstate(invalid="ignore"):
        risen = values[..., columns] - before[:, None, columns] > _NEW_NOISE * top[:, None, None]
    if (again := (risen & used[:, None, columns]).any(axis=-1)).any():
        own = emission_spans(wavelength, values[again]).clip(kept[again, :1], kept[again, 1:])
        kept[again] = np.where(np.diff(own) >= _FEWEST_BINS, own, kept[again])
    return kept


def _running_median(light: Floats, step: float) -> Floats:
    half = max(1, round(_SMOOTHING_NM / step) // 2)
    padded = np.pad(light, ((0, 0), (half, half)), mode="reflect")
    rows = [padded[:, at : at + light.shape[1]] for at in range(2 * half + 1)]
    # Passes of a bubble sort on whole arrays, which beats sorting a great many tiny windows.
    for _ in range(half + 1):
        highest = rows.pop()
        for at, row in enumerate(rows):
            rows[at], highest = np.minimum(row, highest), np.maximum(row, highest)
    return highest


def _least_ahead(values: Floats, bins: int) -> Floats:
    """The minimum over each bin and the `bins` that follow it, in spans that double."""
    least, covered = values.copy(), 0
    while covered < bins:
        jump = min(covered + 1, bins - covered)
        least[:, :-jump] = np.minimum(least[:, :-jump], least[:, jump:])
        covered += jump
    return least


def _zigzag(light: Floats, step: float) -> Floats:
    """Around each bin, the largest short rise or fall that real peaks cannot account for."""
    bins = light.shape[1]
    index, direction = np.arange(bins, dtype=np.int32), np.sign(np.diff(light))
    turns = np.ones(light.shape, bool)
    turns[:, 1:-1] = direction[:, 1:] != direction[:, :-1]
    began = np.maximum.accumulate(turns * index, axis=1)[:, np.maximum(index - 1, 0)]
    swings = np.abs(light - np.take_along_axis(light, began, axis=1)) * turns
    size = min(bins, max(_FEWEST_BINS, round(_NEIGHBORHOOD_NM / step)))
    starts = np.append(np.arange(0, bins - size, size // 8), bins - size)
    largest = np.zeros((len(light), starts.size), light.dtype)
    for longest, real in _SWINGS:
        short = swings * (index - began <= max(2.0, longest / step))
        ranked = np.sort(sliding_window_view(short, size, axis=1)[:, starts])
        largest = np.maximum(largest, ranked[..., -1 - real])
    return largest[:, np.searchsorted(starts, index - size // 2).clip(max=starts.size - 1)]


def _reach(light: Floats, smooth: Floats, noise: Floats, top: Floats, step: float) -> Ints:
    """How many bins it takes to hold all the light; 0 if there is none."""
    bins, ahead = light.shape[1], max(1, round(_DYING_NM / step))
    # A detector is noisiest at its end, so a zigzag with calm beyond it is a row of narrow peaks.
    # Padding with zeros, and clipping, are no such calm.
    calm = (light[:, -1:] != light[:, -2:-1]) & (np.abs(smooth[:, -1:]) < _FAINTEST * top)
    noise = np.where(calm, np.minimum(noise, _MOST_INNER_NOISE * noise[:, -1:]), noise)
    # A dip where the noise is larger does not show that the light has died down.
    floor = _least_ahead(smooth.clip(0) + noise, ahead)
    least = np.maximum(floor, _FAINTEST * top)
    band = smooth - floor > np.maximum(least, _CLEAR_BAND * noise)
    line = light - floor > np.maximum(least, _CLEAR_LINE * noise)
    # Smoothed noise can run on without a zigzag for a while, so the stretch before it counts too.
    before = noise[:, np.maximum(np.arange(bins) - round(_NEIGHBORHOOD_NM / 2 / step), 0)]
    around = np.maximum(noise, before)
    usual = np.partition(noise, bins // 4)[:, bins // 4, None]
    clear = np.where(around > _GROWN_NOISE * usual, _CLEAR_SLOPE, _CLEAR_QUIET_SLOPE)
    slope = smooth > np.maximum(_FAINTEST_SLOPE * top, clear * around)
    lit, index = band | line | slope, np.arange(bins)
    end = (lit * index).max(axis=1, keepdims=True)
    died = (smooth - floor < _FOOT * top) | (index > end + _FOOT_NM / step)
    foot = np.where(died & (index > end), index + 1, bins).min(axis=1)
    return np.where(lit.any(axis=1), foot, 0)
