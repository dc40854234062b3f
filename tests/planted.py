"""Studies with a planted truth, for the tests of the color forecast."""

import numpy as np
import xarray as xr

from simulated_aging import MECHANISMS, TEST_HOURS, Law, aged, as_study, measured, products

START = np.array([0.22, 0.50])


def color_table(path, hours=TEST_HOURS, units=10, seed=0, noise=3e-5, day=3e-5, spread=0.1):
    """u', v' that follow `path(hours) -> (Δu', Δv')` at each unit's own rate; and those rates."""
    rng = np.random.default_rng(seed)
    hours = np.asarray(hours, float)
    rates = rng.lognormal(0, spread, units)
    color = START + rng.normal(0, 1e-3, (units, 1, 2)) + true_shift(path, hours, rates)
    color += rng.normal(0, day, (hours.size, 2)) + rng.normal(0, noise, color.shape)
    table = xr.Dataset(
        {name: (("unit", "hours"), color[..., axis]) for axis, name in enumerate("uv")},
        {"unit": [f"LED{i + 1:02}" for i in range(units)], "hours": hours},
    )
    return table, rates


def true_shift(path, hours, rates):
    return rates[:, None, None] * np.column_stack(np.broadcast_arrays(*path(np.asarray(hours))))


def steady(life):
    """A path toward yellow that reaches 0.007 at `life`."""
    return lambda t: (0.6 * 0.007 * t / life, 0.8 * 0.007 * t / life)


def spectra(mechanism="haze", product="LED-B3", progress=lambda t: t, seed=0, **options):
    """A measured study, and the true spectra at its hours and at 18,000 h."""
    rng = np.random.default_rng(seed)
    mechanism = MECHANISMS.get(mechanism, mechanism)
    hours = np.append(TEST_HOURS, 18_000.0)
    true = aged(products()[product], mechanism, Law(progress), rng, hours, **options)
    return as_study(measured(true[:, :-1], rng)), true


def at_conditions(**tables):
    """Tables keyed like `t55` joined into one study at those temperatures."""
    parts = [
        table.assign_coords(
            unit=[f"{key}-{unit}" for unit in table.unit.values],
            temperature=("unit", np.full(table.sizes["unit"], float(key[1:]))),
        )
        for key, table in tables.items()
    ]
    return xr.concat(parts, "unit", join="outer")
