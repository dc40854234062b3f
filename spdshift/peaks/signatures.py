"""How each known way of aging would change a given LED's spectrum, to first order.

A signature is the change that a sizable dose brings: a tenth of some light, or 2 nm. A mechanism
has many, because its exact form, such as the absorption edge of a yellowed lens, is not known.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spdshift.core.arrays import Floats

_LOSS = 0.1
_SHIFT_NM = 2.0
_DETUNING = (-0.015, 0.015)  # a pump that has moved is absorbed better or worse by the phosphor

_LAST_PUMP_NM = 485.0
_WIDEST_CHIP_NM = 45.0  # full width at half maximum
_NARROWEST_PHOSPHOR_NM = 60.0
_WIDEST_GREEN_NM = 38.0
_WIDEST_RED_NM = 30.0
_NARROWEST_RED_CHIP_NM = 13.0  # a red peak under this is a line phosphor, such as KSF
_FAINTEST_PEAK = 0.04  # above its surroundings, as a share of the maximum

_YELLOWING = "blue light is absorbed more than the rest, as when a lens or binder yellows"
_CONVERSION = "the pump gains on the converted light, as when the phosphor converts less"
_FORM = "the converted light changes its form, "


class Signature(NamedTuple):
    part: str  # "optics", "phosphor", "chip" or "emitter"
    finding: str
    change: Floats


class _Peak(NamedTuple):
    top: float  # nm
    rise: float  # above its surroundings
    fwhm: float  # nm, halfway up that rise
    at: int  # the index of the top


def signatures(nm: Floats, spd: Floats) -> list[Signature]:
    """All that could happen to an LED with this spectrum, which is on an even grid."""
    peaks = _peaks(nm, spd)
    green_chip = any(_is_green_chip(peak, spd) for peak in peaks)
    if green_chip or not _has_phosphor(nm, spd):
        return [*_yellowing(nm, spd, last_edge=450), *_chips(nm, spd, peaks)]
    found = list(_yellowing(nm, spd, last_edge=500))
    if not peaks or peaks[0].top > _LAST_PUMP_NM or peaks[0].fwhm > _WIDEST_CHIP_NM:
        changes = _phosphors(nm, spd, nm[0] - 100)
        lead = "there is no pump peak, and "
        return found + [Signature("emitter", lead + text, change) for _, text, change in changes]
    pump = peaks[0]
    after = slice(pump.at, np.searchsorted(nm, pump.top + 2.5 * pump.fwhm) + 1)
    valley = float(nm[after][spd[after].argmin()])
    narrow = [peak for peak in peaks[1:] if peak.top > 590 and peak.fwhm < _WIDEST_RED_NM]
    smooth = spd
    if narrow:
        red = max(narrow, key=lambda peak: spd[peak.at])
        smooth = _bridged(nm, spd, red.top)
        found += _narrow_red(nm, spd - smooth, red)
    # A line phosphor is converted light, and a red chip is not.
    converts = spd if narrow and red.fwhm < _NARROWEST_RED_CHIP_NM else smooth
    for edge in (valley - 7, valley, valley + 7):
        direct = spd * (1 - _step(nm, edge, 6))
        found.append(Signature("phosphor", _CONVERSION, _LOSS * (direct - converts)))
        found.append(Signature("optics", _YELLOWING, -_LOSS * direct))
        found += _moves("chip", "the pump", nm, direct)
    direct = spd * (1 - _step(nm, valley, 6))
    for part, finding, change in _moves("chip", "the pump", nm, direct)[:2]:
        found += [Signature(part, finding, change + x * direct) for x in _DETUNING]
    if converts is not spd:
        found.append(Signature("chip", "the white LED fades faster than the red", -_LOSS * smooth))
    return found + list(_phosphors(nm, smooth, valley))


def _step(nm: Floats, edge: float, width: float) -> Floats:
    return 0.5 + 0.5 * np.tanh((nm - edge) / (2 * width))


def _moves(part: str, name: str, nm: Floats, light: Floats) -> list[Signature]:
    slope = np.gradient(light, nm)
    widening = 2 * _SHIFT_NM**2 * np.gradient(slope, nm)
    return [
        Signature(part, f"{name} moves to longer wavelengths", -_SHIFT_NM * slope),
        Signature(part, f"{name} moves to shorter wavelengths", _SHIFT_NM * slope),
        Signature(part, f"{name} widens", widening),
    ]


def _yellowing(nm: Floats, spd: Floats, last_edge: float) -> Iterator[Signature]:
    """Absorption with an exponential (Urbach) tail, or with an edge."""
    tails = [np.exp(-(nm - 450) / reach).clip(max=20) for reach in (20, 35, 55, 85, 130, 200)]
    edges = [1 - _step(nm, at, w) for at in np.arange(420, last_edge + 1, 25) for w in (12, 28)]
    for absorbance in tails + edges:
        yield Signature("optics", _YELLOWING, -_LOSS * spd * absorbance)


def _phosphors(nm: Floats, spd: Floats, valley: float) -> Iterator[Signature]:
    converted = spd * _step(nm, valley, 6)
    red, green = (f"{_FORM}as when a {hue} phosphor fades" for hue in ("red", "green or yellow"))
    for edge in (560, 580, 600, 620):
        for width in (12, 25):
            yield Signature("phosphor", red, -_LOSS * converted * _step(nm, edge, width))
            yield Signature("phosphor", green, -_LOSS * converted * (1 - _step(nm, edge, width)))
    for center, finding in ((520, green), (550, green), (620, red), (650, red)):
        band = np.exp(-0.5 * ((nm - center) / 35) ** 2)
        yield Signature("phosphor", finding, -_LOSS * converted * band)
    reddish = converted * _step(nm, 580, 20)
    bands = {"its band": converted, "its red part": reddish, "its green part": converted - reddish}
    if valley < 450:  # a violet pump, with a blue phosphor
        rest = spd * _step(nm, _LAST_PUMP_NM, 8)
        bands["all but its blue part"] = rest
        yield Signature("phosphor", f"{_FORM}as when all but a blue phosphor fade", -_LOSS * rest)
        blue = _LOSS * (rest - converted)
        yield Signature("phosphor", f"{_FORM}as when a blue phosphor fades", blue)
    for name, light in bands.items():
        yield from _moves("phosphor", f"{_FORM}and {name}", nm, light)[:2]
    # How a band ends under the pump cannot be seen.
    slope = _SHIFT_NM * np.gradient(spd, nm) * _step(nm, valley + 5, 4)
    hidden = _SHIFT_NM * np.gradient(_under_the_pump(nm, spd, valley), nm)
    overlapping = _SHIFT_NM * np.gradient(spd * _step(nm, valley - 5, 8), nm)
    for change in (slope, hidden, overlapping):
        yield Signature("phosphor", f"{_FORM}and its band moves to longer wavelengths", -change)
        yield Signature("phosphor", f"{_FORM}and its band moves to shorter wavelengths", change)


def _under_the_pump(nm: Floats, spd: Floats, valley: float) -> Floats:
    """The converted light, going on below the valley as a Gaussian foot."""
    joint = valley + 15
    foot = np.interp(joint, nm, spd) * np.exp(-(((joint - nm + 30) / 45) ** 2) + (30 / 45) ** 2)
    return np.where(nm < joint, np.minimum(foot, spd), spd)


def _bridged(nm: Floats, spd: Floats, top: float) -> Floats:
    """The spectrum without the narrow peak at `top`: the band below it, drawn from both sides."""
    away = np.abs(nm - top)
    sides = (away >= _WIDEST_CHIP_NM * 0.8) & (away < 80)
    if sides.sum() < 4:
        return spd
    level = spd[sides].clip(1e-3)
    band = np.polyfit(nm[sides] - top, np.log(level), 2, w=np.sqrt(level))
    under = np.minimum(np.polyval(band, nm - top), np.log(spd.clip(1e-9)))
    inside = 1 - _step(away, _WIDEST_CHIP_NM * 0.8, 2)
    return np.asarray(spd + inside * (np.exp(under) - spd))


def _narrow_red(nm: Floats, light: Floats, peak: _Peak) -> Iterator[Signature]:
    """A red chip beside a white LED, or a line phosphor."""
    name = f"the narrow peak at {peak.top:.0f} nm"
    if peak.fwhm < _NARROWEST_RED_CHIP_NM:
        yield Signature("phosphor", f"{name} fades, as a red line phosphor can", -_LOSS * light)
        return
    yield Signature("chip", f"{name} fades, as a red chip can", -_LOSS * light)
    yield from _moves("chip", name, nm, light)


def _chips(nm: Floats, spd: Floats, peaks: list[_Peak]) -> Iterator[Signature]:
    """A product without phosphor: each peak is a chip, and owns the light between two valleys."""
    valleys = [nm[a.at + spd[a.at : b.at].argmin()] for a, b in pairwise(peaks)]
    beyond = [np.ones(nm.size), *(_step(nm, at, 5) for at in valleys), np.zeros(nm.size)]
    for peak, (start, end) in zip(peaks, pairwise(beyond), strict=False):
        light, name = spd * (start - end), f"the peak at {peak.top:.0f} nm"
        yield from _moves("chip", name, nm, light)
        if len(peaks) > 1:
            yield Signature("chip", f"{name} fades faster than the rest", -_LOSS * light)
        if len(peaks) > 2:
            yield Signature("chip", f"all but {name} fade", _LOSS * (light - spd))


def _peaks(nm: Floats, spd: Floats) -> list[_Peak]:
    found = []
    for index in np.flatnonzero((spd[1:-1] > spd[:-2]) & (spd[1:-1] >= spd[2:])) + 1:
        sides = [spd[index::-1], spd[index:]]
        sides = [side[: np.append(side > side[0], True).argmax()] for side in sides]
        base = max(side.min() for side in sides)
        if spd[index] - base > _FAINTEST_PEAK * spd.max():
            half = (spd[index] + base) / 2
            fwhm = sum(_steps_down_to(half, side) for side in sides) * (nm[1] - nm[0])
            found.append(_Peak(float(nm[index]), spd[index] - base, float(fwhm), int(index)))
    return found


def _steps_down_to(level: float, side: Floats) -> float:
    under = int((side < level).argmax())
    return float(under - (level - side[under]) / (side[under - 1] - side[under]))


def _broad_part(nm: Floats, spd: Floats) -> Floats:
    """The spectrum with every peak cut off that is too narrow for a phosphor's band."""
    half = round(_NARROWEST_PHOSPHOR_NM / 2 / (nm[1] - nm[0]))
    lowest = sliding_window_view(np.pad(spd, half, "edge"), 2 * half + 1).min(axis=1)
    return np.asarray(sliding_window_view(np.pad(lowest, half, "edge"), 2 * half + 1).max(axis=1))


def _is_green_chip(peak: _Peak, spd: Floats) -> bool:
    return 495 < peak.top < 560 and peak.fwhm < _WIDEST_GREEN_NM and peak.rise > spd[peak.at] / 2


def _has_phosphor(nm: Floats, spd: Floats) -> bool:
    broad, beyond, green = _broad_part(nm, spd), nm > 500, (nm > 500) & (nm < 580)
    if broad[beyond].sum() > max(0.6 * spd[beyond].sum(), 0.1 * spd.sum()):
        return True
    # Narrow red light may outweigh a phosphor, which then still shows in the green.
    return bool(spd[green].sum() > 0.1 * spd.sum() and broad[green].max() > 0.35 * spd[green].max())
