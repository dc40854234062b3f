"""Small simulated tests whose answers are known."""

import numpy as np
import xarray as xr

HOURS = np.arange(0.0, 6001.0, 1000.0)
# °C -> hours to Δu'v' 0.007, and hours to 70 % of the flux.
LIVES = {55.0: (1e6, 200_000), 85.0: (14_000, 28_000), 105.0: (12_000, 8_000)}
AWKWARD = [
    "<script>document.title='ran'</script>",
    '"><img src=x>',
    "=cmd|' /C calc'!A0",
    "$x^$ {{ 7 * 7 }}",
    "样品一",
    "W" * 300,
    "bell\x07\x00\u202e\udcff",
]


def chromaticity():
    """Ten units at each temperature: v' rises in a line, and the flux falls exponentially."""
    rng = np.random.default_rng(0)
    temperature = np.repeat(list(LIVES), 10)
    color, light = np.array([LIVES[celsius] for celsius in temperature]).T[..., None]
    pace = np.tile(np.linspace(0.95, 1.05, 10), 3)[:, None]
    noise = rng.normal(0, 1e-5, (2, temperature.size, HOURS.size))
    dims = ("unit", "hours")
    return xr.Dataset(
        {
            "u": (dims, 0.22 + noise[0]),
            "v": (dims, 0.5 + 0.007 * pace * HOURS / color + noise[1]),
            "flux": (dims, 100 * 0.7 ** (HOURS / light)),
        },
        {
            "unit": [f"u{number}" for number in range(temperature.size)],
            "hours": HOURS,
            "temperature": ("unit", temperature),
        },
    )


def settling_lives():
    """Eight lamps whose predicted lives fall toward 4000 to 6000 h."""
    hours = np.arange(100.0, 2001.0, 100.0)
    lives = np.linspace(4000, 6000, 8)[:, None] * (1 + np.exp(-hours / 400))
    return xr.DataArray(lives, {"unit": list("abcdefgh"), "hours": hours}, ("unit", "hours"))
