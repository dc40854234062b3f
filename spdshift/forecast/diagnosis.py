"""Why the color shifts: the behavior in time, the direction, and the peaks that carry it."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast.paths import PathModel
from spdshift.forecast.peak_trends import PeakHistory
from spdshift.forecast.time_laws import STILL, clock_behaviors, clock_values

BEHAVIORS = (
    "none", "steady", "slowing", "settling", "accelerating", "incubation", "burn-in", "reversal",
)  # fmt: skip
_MINOR = 0.1  # a mechanism under this share of the other one does not name the behavior
_TURN_COSINE = 0.5
_PUMP_END_NM = 485.0
_NARROW_NM = 45.0


def behavior_support(model: PathModel) -> Floats:
    """The probability of each of BEHAVIORS, as the share of the drawn laws that show it."""
    first = model.age[0]
    steps = np.array([first, first + 0.1 * (1 - first), 0.9, 1.0, 2.0])
    course = model.best_sizes @ clock_values(model.clocks, steps, first)
    setting_out, _, ending, going_on = np.moveaxis(np.diff(course), -1, 0)
    main, early = np.linalg.norm(model.best_sizes, axis=1).T
    paired = (model.clocks[:, 1] != STILL) & (early > _MINOR * main)
    labels = np.array(clock_behaviors(model.clocks[:, 0]), dtype=object)
    burns_in = paired & (np.array(clock_behaviors(model.clocks[:, 1])) == "burn-in")
    labels[burns_in] = "burn-in"
    labels[burns_in & (main < _MINOR * early)] = "settling"
    # A turn that still lies ahead has so far only shown as settling.
    labels[paired & ((setting_out * going_on).sum(1) < 0)] = "settling"
    labels[paired & (main > _MINOR * early) & ((setting_out * ending).sum(1) < 0)] = "reversal"
    labels[main + early < _least_shift(model)] = "none"
    return np.array([np.mean(labels == behavior) for behavior in BEHAVIORS])


def strength_of(support: float) -> str:
    return "strong" if support >= 0.9 else "moderate" if support >= 0.6 else "weak"


def _least_shift(model: PathModel) -> float:
    """The smallest shift that stands clear of a reading's error."""
    return 2 * float(np.linalg.norm(model.reading_error))


def direction_of(path: Floats, model: PathModel) -> str:
    """Such as "blue", "blue, then yellow" or "none", for the group's `path` (hours, 2)."""
    if path.shape[1] == 1:
        return "unknown"
    outward, onward = path - path[0], path[-1] - path
    lengths = np.linalg.norm([outward, onward], axis=-1)
    corner = lengths.sum(0).argmax()
    first, second = outward[corner], onward[corner]
    sharp = first @ second < _TURN_COSINE * lengths[:, corner].prod()
    if sharp and lengths[:, corner].min() > _least_shift(model) and _hue(first) != _hue(second):
        return f"{_hue(first)}, then {_hue(second)}"
    return _hue(outward[-1]) if lengths[0, -1] > _least_shift(model) else "none"


def _hue(shift: Floats) -> str:
    """In the u'v' diagram, blue to yellow runs up and green to red runs right."""
    if abs(shift[1]) >= abs(shift[0]):
        return "yellow" if shift[1] > 0 else "blue"
    return "red" if shift[0] > 0 else "green"


def shift_shares(peaks: PeakHistory, change: Floats) -> Floats:
    """(unit, peak, 4): each parameter's share of the shift that `change` brings. They sum to 1.

    Dimming that all peaks share moves no color, so amplitudes count against the one that holds
    the middle of the spectrum's power.
    """
    alone = np.where(np.eye(change.shape[1], dtype=bool)[..., None], 0.0, [-np.inf, 0, 0, 0])
    whole_range = np.gradient(peaks.wavelength)[:, None]
    power = peaks.integrals(np.broadcast_to(alone, (len(change), *alone.shape)), whole_range)[
        ..., 0
    ]
    order = change[..., 0].argsort(1)
    gathered = np.take_along_axis(power, order, 1).cumsum(1)
    middle = np.take_along_axis(order, (gathered >= gathered[:, -1:] / 2).argmax(1)[:, None], 1)
    relative = change.copy()
    relative[..., 0] -= np.take_along_axis(change[..., 0], middle, 1)
    parts = relative[..., None] * peaks.sensitivity
    total = parts.sum((1, 2))
    # Weighted by the mean square shift, the units' mean leans on those that moved.
    scale = max(float((total**2).sum(1).mean()), 1e-30)
    return np.asarray(np.einsum("upkc,uc->upk", parts, total) / scale)


def cause_hint(shares: Floats, change: Floats, wavelength: Floats, fwhm: Floats) -> str:
    """A guess at the cause, from the group's `shares` and `change` (peak, 4) and its peaks (nm)."""
    pump = wavelength < _PUMP_END_NM
    converted = np.nansum(np.where(~pump, fwhm, 0.0) > _NARROW_NM) > 0
    peak = int(np.nanargmax(shares.sum(1)))
    place = f"the peak at {wavelength[peak]:.0f} nm"
    if not converted:
        return f"chip: {place} changes most"
    if not pump.any():
        return f"emitter: there is no pump peak, and {place} changes most"
    if shares[pump].sum() < 0.5:
        return f"phosphor: the converted light changes its form, most of all {place}"
    if shares[pump, 1].sum() > shares[pump, 0].sum():
        return "chip: the pump moves in wavelength"
    if np.nansum(change[pump, 0] * np.abs(shares[pump, 0])) > 0:
        return "phosphor: the pump gains on the converted light, as when conversion is lost"
    return "optics: the pump loses against the converted light, as when a lens or binder yellows"
