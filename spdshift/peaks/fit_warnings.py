"""Tell the user which spectra were not fitted, or fitted badly, and why."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spdshift.core.arrays import Ints
from spdshift.core.errors import warn
from spdshift.peaks.blocks import Records
from spdshift.peaks.screening import Flaw

_MOST_NAMED = 10
_POOR_R_SQUARED = 0.9


@dataclass(frozen=True)
class Places:
    """The labels along each leading dimension, by which a message names a spectrum."""

    labels: dict[str, pd.Index[Any]]

    @classmethod
    def of(cls, spd: xr.DataArray) -> Places:
        return cls({str(name): spd.get_index(name) for name in spd.dims[:-1]})

    def name(self, flat_index: int) -> str:
        """Such as "unit A3 at 2000 h"."""
        index = np.unravel_index(flat_index, [len(labels) for labels in self.labels.values()])
        found = {
            dim: labels[int(i)] for (dim, labels), i in zip(self.labels.items(), index, strict=True)
        }
        hours = found.pop("hours", None)
        which = ", ".join(f"{dim} {label}" for dim, label in found.items()) or "the spectrum"
        if hours is None:
            return which
        return (
            f"{which} at {hours:g} h"
            if isinstance(hours, float | np.floating)
            else f"{which} at {hours} h"
        )


def warn_of_trouble(records: Records, series: Ints, places: Places, *, chosen: bool) -> None:
    """One warning for each cause. `chosen` says that the count was not the user's own choice."""
    flaws, converged = records["flaw"].copy(), records["converged"].copy()
    # In an aging test a missing reading is ordinary.
    blank = (flaws == Flaw.MISSING) & ("hours" not in places.labels)
    poor = converged & chosen & (records["r_squared"] < _POOR_R_SQUARED)
    causes = (
        (blank, "not fitted, because every value is NaN"),
        (flaws == Flaw.GAPS, "not fitted, because some values are NaN or infinite; fill them in"),
        (flaws == Flaw.DARK, "not fitted, because it is dark (no light above the noise) or flat"),
        ((flaws == Flaw.NONE) & ~converged, "the peak fit did not converge; try fewer peaks"),
        (poor, f"the peaks fit poorly (R² below {_POOR_R_SQUARED}); check the spectrum"),
    )
    for affected, cause in causes:
        which, reading = np.nonzero(affected)
        if which.size:
            flat = series[which] * records.shape[1] + reading
            names = [places.name(index) for index in flat[:_MOST_NAMED]]
            more = f" and {flat.size - len(names)} more" if flat.size > len(names) else ""
            warn(f"{'; '.join(names)}{more}: {cause}")
