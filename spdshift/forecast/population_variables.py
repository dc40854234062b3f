"""The variables that `predict` and `forecast_flux` have in common."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.conditions import STRESSES
from spdshift.forecast.flux import FluxForecast
from spdshift.forecast.in_situ import InSitu, Tested, activation_energy, in_situ_lives
from spdshift.forecast.lives import Banded, Population
from spdshift.forecast.result_arrays import ResultArrays
from spdshift.forecast.settings import Settings
from spdshift.forecast.study import Study

_TOO_FEW = "there are too few readings"
_ONE_UNIT = "one unit or one mean curve gives no bound on a population"


def common_coordinates(
    hours: Floats, forecast_hours: Floats, horizons: list[float], settings: Settings
) -> dict[str, xr.Variable]:
    """`life_hours` steps by under 1 % from a third of the shortest horizon on."""
    even = np.linspace(0, min(horizons), 361)[1:]
    steps = int(np.ceil(150 * np.log(max(horizons) / min(horizons))))
    early = np.geomspace(even[0] / 10, even[8], 20)
    life_hours = np.unique(
        [*early, *even[9:], *np.geomspace(even[-1], max(horizons), steps + 1), *horizons]
    )
    timed = {"hours": hours, "forecast_hours": forecast_hours, "life_hours": life_hours}
    coords = {name: xr.Variable(name, x, {"units": "h"}) for name, x in timed.items()}
    return coords | {
        "flux_percent": xr.Variable("flux_percent", list(settings.percent), {"units": "%"})
    }


def write_model(arrays: ResultArrays, study: Study, tested: dict[int, Tested]) -> None:
    """What the model says of the study as a whole, and why a condition has no bounds."""
    for index in range(len(study.conditions)):
        reason = cannot_tell(tested[index].population) if index in tested else _TOO_FEW
        arrays.put("cannot_tell", reason, condition=index)
        # A text without a dimension would make xarray refuse `result.mean("unit")`.
        arrays.put("drift_basis", study.drift_basis, condition=index)
    for index, each in tested.items():
        arrays.put("shared_support", each.laws.shared.mean(), "1", condition=index)
        arrays.put("horizon", each.population.horizon, "h", condition=index)
        arrays.put("test_hours", each.population.test_hours, "h", condition=index)
    arrays.put_banded("activation_energy", activation_energy(list(tested.values())), "eV")


def cannot_tell(population: Population) -> str:
    return _ONE_UNIT if len(population.lives) == 1 else ""


def write_use(arrays: ResultArrays, found: InSitu, quantity: str) -> None:
    found.warn(quantity)
    for name, unit in STRESSES.items():
        arrays.put(f"in_situ_{name}", getattr(found.use, name), unit)
    arrays.put("in_situ_extrapolated", found.extrapolated)
    arrays.put("in_situ_cannot_tell", cannot_tell(found.population), in_situ=0)


def flux_tested(study: Study, forecasts: dict[int, FluxForecast]) -> dict[int, Tested]:
    return {
        index: Tested(study.conditions[index], each.fit.paths.laws, each.population)
        for index, each in forecasts.items()
    }


def write_flux(
    arrays: ResultArrays,
    tested: dict[int, Tested],
    forecasts: dict[int, FluxForecast],
    life_hours: Floats,
) -> None:
    """The variables are there, and blank, also where no condition has a flux forecast."""
    nothing = Banded(*np.empty((3, 0, 0)))
    arrays.put_banded("flux_maintenance", nothing, "1", unit=None, forecast_hours=None)
    curve = {"flux_percent": None, "life_hours": None}
    arrays.put_banded("flux_failed_share", nothing, "1", condition=0, **curve)
    for index, each in forecasts.items():
        where = {"unit": each.history.units, "forecast_hours": each.grid.shown}
        arrays.put_banded("flux_maintenance", each.maintenance[:, each.grid.steps], "1", **where)
        shares = tested[index].population.failed_share(life_hours)
        arrays.put_banded("flux_failed_share", shares, "1", condition=index, **curve)


def write_flux_in_situ(
    arrays: ResultArrays, tested: dict[int, Tested], life_hours: Floats, settings: Settings
) -> InSitu | None:
    found = in_situ_lives(list(tested.values()), settings) if tested else None
    shares = found.population.failed_share(life_hours) if found else Banded(*np.empty((3, 0, 0)))
    arrays.put_banded("in_situ_flux_failed_share", shares, "1", flux_percent=None, life_hours=None)
    return found
