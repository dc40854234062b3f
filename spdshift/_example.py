"""A simulated aging study, for the demo and for trying spdshift without data."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.color.observer import LUMENS_PER_WATT, tristimulus_weights
from spdshift.color.tables import led_b3
from spdshift.core.arrays import Floats

WAVELENGTH = np.arange(380.0, 781.0, 5.0)
HOURS = np.arange(0.0, 6001.0, 1000.0)
TITLE = "Simulated aging of a white LED (CIE LED-B3)"

# Case temperature in °C -> hours at which a typical unit's color has moved by 0.007.
COLOR_LIFE = {55.0: 28_000.0, 85.0: 12_000.0}

_UNITS_EACH = 10
_LUMENS = 120.0
_SLOWING = 0.7  # The damage grows as hours to this power.
_ABSORBANCE = 0.1886  # of the yellowed encapsulant at 450 nm, at the color life
_CONVERSION_LOSS = 0.02  # of the phosphor, at the color life
_CHIP_LOSS = 0.10  # of the chip's light, in each color life
_FROM_CHIP = 1 / (1 + np.exp((WAVELENGTH - 485) / 6))  # the share that the phosphor did not convert


def example_study() -> xr.DataArray:
    """A simulated study (unit, hours, wavelength) in W/nm, the same on every call.

    Ten white LEDs at each of 55 and 85 °C are read every 1000 h to 6000 h. The encapsulant yellows,
    the phosphor converts less and the chip dims. A typical unit's color drifts ever more slowly,
    and passes Δu'v' 0.007 at 28,000 h (55 °C) or 12,000 h (85 °C). Nothing in it was measured.

    Returns:
        A DataArray (unit, hours, wavelength), with `temperature` (°C) and `current` (mA).

    Raises:
        Nothing of its own.

    Example:
        >>> import spdshift
        >>> spdshift.example_study().shape
        (20, 7, 81)
    """
    rng = np.random.default_rng(2)
    temperature = np.repeat(list(COLOR_LIFE), _UNITS_EACH)
    true = np.array([_unit(COLOR_LIFE[celsius], rng) for celsius in temperature])
    return xr.DataArray(
        _as_measured(true, rng).round(7),
        dims=("unit", "hours", "wavelength"),
        coords={
            "unit": [f"LED{number + 1:02}" for number in range(temperature.size)],
            "hours": HOURS.copy(),
            "wavelength": ("wavelength", WAVELENGTH.copy(), {"units": "nm"}),
            "temperature": ("unit", temperature),
            "current": ("unit", np.full(temperature.size, 350.0)),
        },
        attrs={"title": TITLE, "units": "W/nm", "sources": [], "warnings": []},
    )


def new_led() -> Floats:
    """The spectrum of a typical unit before aging, in W/nm."""
    shape = led_b3()
    lumens = LUMENS_PER_WATT * float(shape @ tristimulus_weights(WAVELENGTH)[:, 1])
    return np.asarray(shape * (_LUMENS / lumens))


def aged(spectrum: Floats, lives: Floats) -> Floats:
    """`spectrum` at each age in `lives`, which counts in color lives: (age, wavelength)."""
    damage = lives[:, None] ** _SLOWING
    transmitted = np.exp(-_ABSORBANCE * damage * np.exp(-(WAVELENGTH - 450) / 70))
    emitted = _FROM_CHIP + (1 - _FROM_CHIP) * np.exp(-_CONVERSION_LOSS * damage)
    return np.asarray(spectrum * transmitted * emitted * np.exp(-_CHIP_LOSS * lives[:, None]))


def _unit(color_life: float, rng: np.random.Generator) -> Floats:
    """One unit's true spectra. Units differ in brightness, in tint, and in how fast they age."""
    spectrum = new_led() * rng.normal(1, 0.02) * (1 + rng.normal(0, 0.03) * _FROM_CHIP)
    return aged(spectrum, HOURS / (color_life * rng.lognormal(0, 0.12)))


def _as_measured(true: Floats, rng: np.random.Generator) -> Floats:
    """Add errors of gain and of tilt, for each day and for each reading, and the pixels' noise."""

    def error(each_day: float, each_reading: float) -> Floats:
        day = rng.normal(0, each_day, (HOURS.size, 1))
        return day + rng.normal(0, each_reading, (*true.shape[:2], 1))

    seen = true * (1 + error(0.001, 0.001)) * (1 + error(0.0005, 0.0005) * (WAVELENGTH - 580) / 200)
    return np.asarray(seen + rng.normal(0, 2e-4 * true.max(), true.shape))
