"""Tell the user which spectra were not fitted, or fitted badly, and why."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spdshift.core.arrays import Ints
from spdshift.core.errors import Gravity, warn
from spdshift.peaks.blocks import Records
from spdshift.peaks.quality import POOR_R_SQUARED
from spdshift.peaks.screening import Flaw

_MOST_NAMED = 10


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


def warn_of_trouble(records: Records, series: Ints, places: Places) -> None:
    """One warning for each cause."""
    flaws, converged, poor = (records[name].copy() for name in ("flaw", "converged", "poor"))
    # In an aging test a missing reading is ordinary.
    blank = (flaws == Flaw.MISSING) & ("hours" not in places.labels)
    causes = (
        (blank, "not fitted, because every value is NaN"),
        (flaws == Flaw.GAPS, "not fitted, because some values are NaN or infinite; fill them in"),
        (flaws == Flaw.DARK, "not fitted, because it is dark (no light above the noise) or flat"),
        (
            (flaws == Flaw.NONE) & ~converged & ~poor,
            "the peak fit did not converge; try fewer peaks, and check any constraints",
        ),
        (poor, "the peaks fit poorly, so the fit is not marked as converged; check the spectrum"),
        (
            converged & (records["r_squared"] < POOR_R_SQUARED),
            f"the stated number of peaks fits poorly (R² below {POOR_R_SQUARED}); try more",
        ),
        (
            records["noisy"],
            "large values beyond 380-780 nm were taken for detector noise and left out of the fit",
        ),
    )
    for affected, cause in causes:
        which, reading = np.nonzero(affected)
        if which.size:
            flat = series[which] * records.shape[1] + reading
            names = [places.name(index) for index in flat[:_MOST_NAMED]]
            more = f" and {flat.size - len(names)} more" if flat.size > len(names) else ""
            # A spectrum that no peaks describe is often a faulty reading, which also has a color.
            gravity = Gravity.UNDERMINES if affected is poor else Gravity.NOTE
            warn(f"{'; '.join(names)}{more}: {cause}{'.' if gravity else ''}", gravity)
