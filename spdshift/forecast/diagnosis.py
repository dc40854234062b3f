"""Why the color shifts: the behavior in time, the direction, and the peaks that carry it."""

from __future__ import annotations

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.forecast import priors
from spdshift.forecast.paths import Paths
from spdshift.forecast.peak_trends import PeakHistory
from spdshift.forecast.time_laws import time_laws

BEHAVIORS = (
    "none", "steady", "slowing", "settling", "accelerating", "incubation", "burn-in", "reversal",
)  # fmt: skip


def behavior_support(model: Paths) -> Floats:
    """The probability of each of BEHAVIORS, as the share of the drawn laws that show it."""
    first = model.series.age[0]
    steps = np.array([first, first + 0.1 * (1 - first), 0.9, 1.0, 2.0])
    whole, burn_in = model.expected(steps)
    setting_out, _, ending, going_on = np.moveaxis(np.diff(whole), -1, 0)
    main, early = (
        np.linalg.norm(x[..., 3] - x[..., 0], axis=1) for x in (whole - burn_in, burn_in)
    )
    behaviors = time_laws(priors.FAMILIES).behaviors(model.laws.laws, model.laws.pace)
    labels = np.array(behaviors, dtype=object)
    burns_in = early > priors.MINOR_MECHANISM * main
    labels[burns_in] = "burn-in"
    labels[main < priors.MINOR_MECHANISM * early] = "settling"
    # A turn that still lies ahead has so far only shown as settling.
    labels[burns_in & ((setting_out * going_on).sum(1) < 0)] = "settling"
    labels[
        burns_in & (main > priors.MINOR_MECHANISM * early) & ((setting_out * ending).sum(1) < 0)
    ] = "reversal"
    labels[main + early < _least_shift(model)] = "none"
    return np.array([np.mean(labels == behavior) for behavior in BEHAVIORS])


def strength_of(support: float) -> str:
    return "strong" if support >= 0.9 else "moderate" if support >= 0.6 else "weak"


def _least_shift(model: Paths) -> float:
    """The smallest shift that stands clear of a reading's error."""
    return 2 * float(np.linalg.norm(model.reading_error))


def direction_of(path: Floats, model: Paths) -> str:
    """Such as "blue", "blue, then yellow" or "none", for the group's `path` (hours, 2)."""
    if path.shape[1] == 1:
        return "unknown"
    outward, onward = path - path[0], path[-1] - path
    lengths = np.linalg.norm([outward, onward], axis=-1)
    corner = lengths.sum(0).argmax()
    first, second = outward[corner], onward[corner]
    sharp = first @ second < priors.TURN_COSINE * lengths[:, corner].prod()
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
