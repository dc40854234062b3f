"""From accelerated tests to the life at a use temperature. This is outside TM-21."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.arrhenius import BOLTZMANN_EV_PER_K, ZERO_CELSIUS_K, inverse_kelvin
from spdshift.core.errors import Gravity, InputError, collected_warnings, warn
from spdshift.core.plausible import require_plausible
from spdshift.core.results import origin, require_between, variable
from spdshift.core.student import student_quantile

_NORMAL_95 = 1.6448536269514722


def life_at_use(
    result: xr.Dataset,
    *,
    temperature: float,
    activation_energy: float | None = None,
    current: float | None = None,
) -> xr.Dataset:
    """Carry a result of `lumen_life` or `cutoff_time` to a use temperature, by Arrhenius.

    The logarithm of the rate (α, or 1 / median life) is fitted as a line in 1/T. This
    extrapolates, takes one mechanism to act at all temperatures, and is no part of TM-21.

    Args:
        result: The tests. They need two or more temperatures unless the energy is given.
        temperature: Of use (°C), measured at the same point as in the tests.
        activation_energy: In eV; fitted if not given.
        current: Which tests to use (mA), where they ran at several currents.

    Returns:
        `result` with `use_temperature`, `activation_energy` and `use_life` (each of the last two
        with 90 % bounds as `_low` and `_high`), and `acceleration_factor` along `condition`.

    Raises:
        InputError: If the tests are too few, or ran at several currents and none is chosen.

    Example:
        >>> import spdshift
        >>> flux = spdshift.colorimetry(spdshift.example_study()).flux
        >>> tested = spdshift.lumen_life(flux)
        >>> use = spdshift.life_at_use(tested, temperature=45)
        >>> bool(use.use_life > tested.calculated_hours.max())
        True
    """
    require_between("use temperature", temperature, -ZERO_CELSIUS_K, 1000)
    require_plausible("activation energy", activation_energy, "activation energy")
    require_plausible("current", current, "current")
    tests = _tests_at(result, current)
    # Coldness relative to use, in 1/eV: ln(rate) = ln(rate at use) − energy × coldness.
    coldness = np.array([inverse_kelvin(t) for t in tests["condition_temperature"].values])
    coldness = (coldness - inverse_kelvin(temperature)) / BOLTZMANN_EV_PER_K
    log_rates, errors, loss = _rates(tests)
    if activation_energy is None and coldness.size < 2:
        raise InputError(
            f"{origin(result)}an activation energy can be fitted to two or more temperatures "
            "only; give it with --activation-energy."
        )
    (log_rate, energy), (rate_error, energy_error) = _fit(
        coldness, log_rates, errors, activation_energy
    )
    with collected_warnings() as messages:
        if activation_energy is None and energy <= energy_error:
            warn(
                f"The activation energy, {energy:.3g} ± {energy_error:.2g} eV, is not clearly "
                "positive: the tests do not show that heat speeds up the loss.",
                Gravity.UNDERMINES,
            )
    added = {"use_temperature": variable((), float(temperature), "°C")}
    with np.errstate(over="ignore"):
        for edge, sign in (("", 0), ("_low", -1), ("_high", 1)):
            added[f"activation_energy{edge}"] = variable((), energy + sign * energy_error, "eV")
            added[f"use_life{edge}"] = variable(
                (), loss * np.exp(sign * rate_error - log_rate), "h"
            )
        factors = np.full(result.sizes["condition"], np.nan)
        factors[np.isin(result["condition"], tests["condition"])] = np.exp(-energy * coldness)
    added["acceleration_factor"] = variable("condition", factors, "1")
    chosen = {
        "use_temperature": temperature,
        "activation_energy": activation_energy,
        "use_current": current,
    }
    return result.assign(added).assign_attrs(
        settings=result.attrs["settings"] | chosen, warnings=[*result.attrs["warnings"], *messages]
    )


def _tests_at(result: xr.Dataset, current: float | None) -> xr.Dataset:
    if result.attrs.get("kind") not in ("lumen", "cutoff"):
        raise InputError("life_at_use takes a result of lumen_life or of cutoff_time.")
    currents = result["condition_current"].values
    chosen = np.full(currents.size, True) if current is None else currents == current
    if np.unique(currents[chosen]).size != 1:
        tested = ", ".join(
            "unstated" if math.isnan(x) else f"{x:g} mA" for x in np.unique(currents)
        )
        raise InputError(
            f"{origin(result)}Arrhenius holds at one current; choose a tested one ({tested}) "
            "with --use-current."
        )
    tests = result.isel(condition=chosen)
    for name in ("humidity", "group"):
        if np.unique(tests.coords.get(f"condition_{name}", [0])).size > 1:
            raise InputError(
                f"{origin(result)}Arrhenius holds within one {name}, and the tests differ in it. "
                f"Give only the tests of one {name}."
            )
    if np.isnan(tests["condition_temperature"]).any():
        raise InputError(
            f"{origin(result)}a life at the use temperature needs the temperature of every test; "
            "state it in a column, a title, the file name or with --temperature."
        )
    return tests


def _rates(tests: xr.Dataset) -> tuple[Floats, Floats, float]:
    """ln(rate), the half-width of its 90 % interval, and the rate × time that ends a life."""
    lumen = tests.attrs["kind"] == "lumen"
    rates = tests["fitted_alpha"].values if lumen else 1 / tests["final_median_life"].values
    if not np.all(rates > 0):
        label = tests["condition"].values[~(rates > 0)][0]
        raise InputError(f"{origin(tests)}{label}: this test gives no rate of loss to accelerate.")
    if not lumen:
        with np.errstate(divide="ignore"):
            ratio = tests["final_median_life_high"].values / tests["final_median_life_low"].values
        return np.log(rates), np.log(ratio) / 2, 1.0
    percent = tests.attrs["settings"]["percent"]
    loss = float(np.log(100 * tests["fitted_B"].values / percent).mean())
    if loss <= 0:
        raise InputError(
            f"{origin(tests)}{percent:g} % is reached before the fitted part of the tests; "
            "choose a lower --percent."
        )
    return np.log(rates), _NORMAL_95 * tests["alpha_error"].values / rates, loss


def _fit(
    coldness: Floats, log_rates: Floats, errors: Floats, energy: float | None
) -> tuple[tuple[float, float], tuple[float, float]]:
    """(ln rate at use, energy) and their 90 % half-widths: the tests' own uncertainty, or the
    scatter about the line where that is larger."""
    design = np.column_stack([np.ones_like(coldness), -coldness])
    if energy is not None:
        design, log_rates = design[:, :1], log_rates + energy * coldness
    estimator = np.linalg.pinv(design)
    solution = estimator @ log_rates
    widths = np.sqrt(estimator**2 @ errors**2)
    if freedom := coldness.size - solution.size:
        scatter = np.sum((design @ solution - log_rates) ** 2) / freedom
        widths = np.fmax(
            widths, student_quantile(freedom, 0.95) * np.sqrt(scatter * np.sum(estimator**2, 1))
        )
    if energy is not None:
        return (solution[0], energy), (widths[0], 0.0)
    return (solution[0], solution[1]), (widths[0], widths[1])
