"""Small simulated inputs, with straight lines whose ends are known."""

import os
import time

import numpy as np

HOURS = range(0, 6001, 1000)
V_PER_HOUR = 5e-7  # so the color passes 0.007 at 14,000 h


def rows(units=10):
    """Unit, °C, mA, hours, u', v' and flux."""
    rng = np.random.default_rng(1)
    return [
        [
            *(f"LED{unit}", 85, 350, hours),
            round(0.22 + rng.normal(0, 3e-5), 5),
            round(0.5 + V_PER_HOUR * hours + rng.normal(0, 3e-5), 5),
            round(100 * np.exp(-2e-5 * hours) + rng.normal(0, 0.05), 2),
        ]
        for unit in range(1, units + 1)
        for hours in HOURS
    ]


def table(header="Unit,Temperature,Current,Hours,u',v',Flux", columns=range(7)):
    lines = (",".join(str(row[at]) for at in columns) for row in rows())
    return "\n".join([header, *lines]).encode()


def flux_table():
    return table("Unit,Temperature,Current,Hours,Flux", (0, 1, 2, 3, 6))


def export(hours, unit=0):
    nm = np.arange(380, 781, 5)
    blue = (1 - (1 + unit / 20) * hours / 60_000) * np.exp(-(((nm - 450) / 14) ** 2))
    power = 2e-3 * (blue + 0.7 * np.exp(-(((nm - 570) / 70) ** 2)))
    lines = (f"{x},{y:.7f}" for x, y in zip(nm, power, strict=True))
    return "\n".join(["Wavelength (nm),Power (W/nm)", *lines]).encode()


# Work for a worker, which must be able to import it.
def endless(job, progress):
    progress("Reading", 1, 9)
    time.sleep(600)


def die(progress):
    os._exit(1)
