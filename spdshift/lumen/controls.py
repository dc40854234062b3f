"""Control units in a flux table: never counted as aged, and used only if that is asked for."""

from __future__ import annotations

import numpy as np
import xarray as xr

from spdshift.core.conditions import is_control
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.core.failures import dark_readings
from spdshift.core.results import origin
from spdshift.core.rounds import TOLERANCE_HOURS
from spdshift.core.study import aged_units
from spdshift.lumen.readings import column_means, normalized

# 1 % over 6000 h of test moves an L70 of 36,000 h by a fifth.
_NOTABLE_DRIFT = 0.01


def control_names(table: xr.DataArray) -> list[str]:
    return [str(name) for name in table["unit"].values[is_control(table)]]


def aged_flux(flux: xr.DataArray, *, corrected: bool) -> xr.DataArray:
    """The aged units' flux; if `corrected`, divided by the controls' mean change since 0 h."""
    aged, controls = aged_units(flux), normalized(flux.isel(unit=is_control(flux)))
    change = column_means(np.where(dark_readings(controls), np.nan, controls))
    hours, read = flux["hours"].values, ~np.isnan(change)
    if not corrected:
        if read.any() and abs(last := change[read][-1] - 1) > _NOTABLE_DRIFT:
            warn(
                f"The controls' flux moved by {100 * last:+.1f} %, and TM-21 is fitted to the "
                "flux as it was read. --correct-lumens takes that out.",
                Gravity.UNDERMINES,
            )
        return aged
    end = hours[aged.notnull().any("unit").values].max(initial=0)
    if not read.any() or hours[read][-1] < end - TOLERANCE_HOURS:
        raise InputError(
            f"{origin(flux)}correcting the lumens needs control units that were read from 0 h to "
            f"the end of the test, {end:g} h. Name them with --control, or leave out "
            "--correct-lumens."
        )
    return aged.copy(data=aged.values / np.interp(hours, hours[read], change[read]))
