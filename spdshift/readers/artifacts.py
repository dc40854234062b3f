"""Find an instrument's artifacts in spectra (reading, wavelength). `doubtful` words them."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator

import numpy as np

from spdshift.color.observer import VISIBLE_NM
from spdshift.core.arrays import Bools, Floats

# What loggers write for "no data" and "over range". SCPI has 9.9E37 and 9.91E37, and other programs
# the largest number of their type.
_NINES = [10.0**digits - last for digits in range(3, 11) for last in (1, 0.1, 0.01, 0.001)]
_LIMITS = (32767, 65535, 2**31 - 1, 2**32 - 1, -32767, -32768, -(2**31))
_MARKERS = np.array([*_NINES, *(-nines for nines in _NINES), -1, -99, -99.9, -99.99, *_LIMITS])
_HUGE = 1e30
_MARKER_RATIO = 5.0  # to the furthest of the other values on its side of zero

_RIPPLE = 0.01  # of the peak; subtracting a dark spectrum roughens a clipped top
_EQUAL = 1e-9
_LEAST_LOSS = 0.01  # of the peak
_ROUNDING_LOSS = 6.0  # steps; a parabola that is rounded flat seems to lose up to 4.5

_LEAST_SPIKE = 0.05  # of the peak
_SPILL = 0.01  # A line raises its neighbors; the bend that this leaves, as a share of its own.
_AROUND = np.array([*range(-10, -2), *range(3, 11)])  # the points that show how rough a curve is
_BEYOND_ROUGHNESS = 8.5  # of the usual bend; about eleven standard deviations of noise
_DROPOUT = 0.3  # of the points on either side
_OXYGEN_NM = (759, 768)  # Only this band of sunlight is as deep and as abrupt as a dropout.
_MOST_SPIKES = 5
_FINE_STEP_NM = 1.5
_MERCURY_NM = (404.7, 407.8, 435.8, 546.1, 577, 579.1)
_KSF_NM = (609, 613.5, 631, 635, 647.5)
_LASERS_NM = (405, 445, 450, 455, 532, 632.8)
_OTHER_LASERS_NM = (440, 460, 465, 473, 488, 515, 520, 525, 638, 642, 650, 660)
_PUMP_NM = (435, 470)  # A blue laser diode lies anywhere here, where its phosphor gives little.
_PUMP_RATIO = 20.0  # to its neighbors
_OTHER_LAMPS_NM = (535, 543, 589, 611, 671)  # thallium, terbium, sodium, europium, lithium
# One point can hold a whole line. On a fine grid it seldom does, so only the usual ones pass there.
_LINES_NM = np.array([*_MERCURY_NM, *_KSF_NM, *_LASERS_NM])
_COARSE_LINES_NM = np.array([*_LINES_NM, *_OTHER_LASERS_NM, *_OTHER_LAMPS_NM])


def markers_in(values: Floats) -> Bools | None:
    """Where `values` holds a marker in place of a measurement; None if nowhere."""
    if not np.count_nonzero(values <= -1) and not np.count_nonzero(values >= _NINES[0]):
        return None
    marked = np.zeros(values.shape, dtype=bool)
    low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    suspects = (np.stack([low, high])[..., None] == _MARKERS).any(axis=(0, 2))
    for row in np.flatnonzero(suspects | (np.maximum(high, -low) >= _HUGE)):
        own = values[row]
        listed = np.isin(own, _MARKERS) | (np.isfinite(own) & (np.abs(own) >= _HUGE))
        others = own[~listed & np.isfinite(own)]
        if low[row] == high[row] != -1:  # a whole reading that is missing
            marked[row] = listed
        if not listed.any() or others.size < 3 or not 0 < (top := others.max()) < _HUGE / 1e6:
            continue
        below = (own < _MARKER_RATIO * min(others.min(), 0)) & ((own < -1) | (top <= 1))
        marked[row] = listed & (below | ((own > _MARKER_RATIO * top) & _is_abrupt(own, listed)))
    return marked if marked.any() else None


def _is_abrupt(values: Floats, listed: Bools) -> bool:
    """Whether there is light apart from the marked values, which a saturated laser has not."""
    return bool(np.abs(values[listed]).max() >= _HUGE or _has_continuum(values[~listed]))


def clipped_tops(values: Floats, peaks: Floats) -> Iterator[tuple[int, slice]]:
    """Each row whose top is flat between steep flanks, and where."""
    near = _counts(values >= (1 - _RIPPLE) * peaks)
    if max(near) < 3:
        return
    level = _counts(values >= (1 - _EQUAL) * peaks)
    wider = _counts(values >= (1 - 4 * _RIPPLE) * peaks)
    for row, counts in enumerate(zip(level, near, wider, strict=True)):
        if _may_be_flat(*counts) and peaks[row, 0] > 0:
            own = values[row]
            if run := _flat_top(own, _EQUAL, 3) or _flat_top(own, _RIPPLE, 5):
                yield row, run


def _counts(found: Bools) -> list[int]:
    """In each row. NumPy counts a whole array several times more quickly than along an axis."""
    return [int(np.count_nonzero(found))] if len(found) == 1 else list(found.sum(axis=1).tolist())


def _may_be_flat(level: int, near: int, wider: int) -> bool:
    """By its widths at three depths. A round top is twice as wide at four times the depth."""
    return (level >= 3 and near < 2 * level) or (near >= 5 and wider < 1.45 * near)


def _flat_top(values: Floats, ripple: float, points: int) -> slice | None:
    """A run of `points` or more within `ripple` of the peak, that the flanks would rise above."""
    top = values.max()
    edges = np.flatnonzero(np.diff(values >= (1 - ripple) * top, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2).tolist():
        if stop - start < points or start < 2 or stop > len(values) - 2:
            continue
        slope = min(values[start - 1] - values[start - 2], values[stop] - values[stop + 1])
        lost = slope * (stop - start) / 4  # the height of a parabola between the flanks
        least = max(_LEAST_LOSS, 2 * _ROUNDING_LOSS * ripple) * top
        if lost > least and lost > _ROUNDING_LOSS * _rounding_step(values, top):
            return slice(start, stop)
    return None


def _rounding_step(values: Floats, top: float) -> float:
    """The step that the values near `top` were rounded to, or 0 if none shows."""
    if top <= 0:
        return 0.0
    decade = 10 ** np.floor(np.log10(top * (1 + 1e-9))) * (1 - 1e-9)
    levels, factor = np.unique(values[values >= decade]), 1
    if len(levels) < 4:  # With a fixed count of digits, the decade below has finer steps.
        levels, factor = np.unique(values[(values >= decade / 10) & (values < decade)]), 10
    rises = np.diff(levels)
    rises = rises[rises > 1e-9 * top]
    if not rises.size:
        return 0.0
    steps = rises.min() / np.arange(1, 30)
    multiples = rises / steps[:, None]
    fits = np.abs(multiples - multiples.round()).max(axis=1) < 0.02
    return float(factor * steps[fits.argmax()]) if fits.any() else 0.0


def lone_spikes(
    wavelength: Floats, values: Floats, peaks: Floats, times: int
) -> Iterator[tuple[int, slice]]:
    """Row and place of each spike or dropout that leaves a smooth curve, and is not the lamp's.

    Each `times` rows in a row are the readings of one unit.
    """
    if values.shape[1] < 20:
        return
    bend = values[:, 1:] - values[:, :-1]
    bend = bend[:, 1:] - bend[:, :-1]  # the change of slope, from point 1 on
    found = {
        (row, min(foot, far) + 1, max(foot, far))
        for row, foot, way, rough in _leaps(bend, peaks)
        if (far := _landing(values[row], bend[row], foot, way, rough))
    }
    for row, start, stop in sorted(found):
        own, nm = values[row], wavelength[start:stop]
        bends = np.abs(bend[row - row % times :][:times, start - 2 : stop]).max(axis=1)
        if bend[row, start - 2] < 0:
            is_fault = not _OXYGEN_NM[0] <= nm[0] <= nm[-1] <= _OXYGEN_NM[1]
        else:
            is_fault = _is_passing(bends, row % times) or not _is_line(wavelength, own, start, stop)
        seen = nm[-1] >= VISIBLE_NM[0] and nm[0] <= VISIBLE_NM[1]
        if is_fault and seen and _has_continuum(own):
            rounding = _rounding_step(own, own[start - 1 : stop + 1].max())
            if bends[row % times] > 4.5 * rounding:
                yield row, slice(start, stop)


def _leaps(bend: Floats, peaks: Floats) -> Iterable[tuple[int, int, int, float]]:
    """Where a smooth curve is left at once.

    Each is the row, the last point on the curve, the way (1 or -1) to the next, and the usual bend.
    """
    # A leap bends the curve by its height at its foot, and as much or more back at its top.
    turns = bend[:, 1:] * bend[:, :-1] < -1.2 * _LEAST_SPIKE**2 * peaks**2
    if not np.count_nonzero(turns):
        return ()
    size = np.abs(bend)
    calm = np.minimum(size[:, 1:-2], size[:, 2:-1]) * 0.5
    feet = np.array([size[:, :-3] < calm, size[:, 3:] < calm]) & turns[:, 1:-1]
    if not np.count_nonzero(feet):
        return ()
    back, rows, places = np.unravel_index(np.flatnonzero(feet), feet.shape)
    places, ways = places + 1 + back, 1 - 2 * back
    around = (places + ways)[:, None] + _AROUND
    rough = np.median(size[rows[:, None], around.clip(0, size.shape[1] - 1)], axis=1)
    sharp = size[rows, places] > 5 * rough
    return zip(*(each[sharp].tolist() for each in (rows, places + 1, ways, rough)), strict=True)


def _landing(values: Floats, bend: Floats, foot: int, way: int, rough: float) -> int | None:
    """The point at which a leap from `foot` is back on the curve, as abruptly as it left."""
    ahead, rises = values[foot + way :: way], bend[foot - 1] > 0
    spill = 2 * _SPILL * abs(bend[foot - 1]) + 5 * rough
    for width in (1, 2) if rises else (int(np.argmax(ahead >= _DROPOUT * values[foot])),):
        far = foot + way * (width + 1)
        if not width or not 2 <= far < len(values) - 2:
            continue
        height = np.abs(ahead[:width] - (values[foot] + values[far]) / 2).max()
        alone = max(abs(bend[foot - 1 - way]), abs(bend[far - 1 + way])) < spill
        back = bend[far - 1] > spill if rises else ahead[:width].max() < _DROPOUT * values[far]
        if alone and back and height > _BEYOND_ROUGHNESS * rough:
            return far
    return None


def _is_passing(bends: Floats, time: int) -> bool:
    """Whether a spike is absent from its unit's other readings, as no line of a lamp would be."""
    others = np.delete(bends, time)
    others = others[np.isfinite(others)]
    return bool(others.size and np.median(others) < 0.2 * bends[time])


def _is_line(wavelength: Floats, values: Floats, start: int, stop: int) -> bool:
    width, center = stop - start, wavelength[start:stop].mean()
    towers = width * values[start:stop].sum() > _PUMP_RATIO * max(values[start - 1], values[stop])
    if towers and _PUMP_NM[0] <= center <= _PUMP_NM[1]:
        return True
    step = (wavelength[stop] - wavelength[start - 1]) / (width + 1)
    lines = _LINES_NM if width * step <= _FINE_STEP_NM else _COARSE_LINES_NM
    return bool(np.abs(lines - center).min() <= max(0.6 * step, 0.5 * width))


def _has_continuum(values: Floats) -> bool:
    """Whether light is left when the lines are taken away, as it is not of a laser or of noise."""
    if len(values) < 8 + _MOST_SPIKES:
        return False
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(values, 7), axis=1)
    rest = np.sort(np.abs(values[3:-3] - smooth))[:-_MOST_SPIKES]
    noise = max(8 * np.median(rest), 1e-4 * values.max())
    return bool(np.ptp(smooth) > noise and rest.sum() < 0.3 * (smooth - smooth.min()).sum())


def grid_gaps(wavelength: Floats, values: Floats) -> list[int]:
    """The points after which an otherwise even grid skips rows, where there is light."""
    skips = _skips(wavelength.tobytes())
    if skips is None:
        return []
    light = np.nan_to_num(np.fmax.reduce(values, axis=0))
    lit = np.maximum(light[:-1], light[1:]) > 0.01 * light.max()
    seen = (wavelength[1:] > VISIBLE_NM[0]) & (wavelength[:-1] < VISIBLE_NM[1])
    return np.flatnonzero(skips & lit & seen).tolist()


@functools.lru_cache(maxsize=4)
def _skips(grid: bytes) -> Bools | None:
    """Cached, since the files of a folder share their grid."""
    steps = np.diff(np.frombuffer(grid))
    if len(steps) < 7 or steps.max() < 1.75 * steps.min():
        return None
    padded = np.pad(steps, 2, mode="reflect")
    usual = np.maximum(np.minimum(padded[:-4], padded[1:-3]), np.minimum(padded[3:-1], padded[4:]))
    return steps > 1.75 * usual if np.mean(np.abs(steps - usual) < 0.3 * usual) >= 0.8 else None
