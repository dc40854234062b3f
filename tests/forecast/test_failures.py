"""Color and lumen count the same units as failed."""

import numpy as np
import pytest
import xarray as xr

from spdshift import predict

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")
HOURS = np.arange(0.0, 6001.0, 1000.0)


@pytest.mark.parametrize(
    ("left", "since", "count"), [(0.05, 3, 18), (0.0, 1, 18), (0.05, 6, 2), (np.nan, 4, 5)]
)
def test_a_failed_unit_is_not_inside(left, since, count):
    rng = np.random.default_rng(0)
    shift = 1e-7 * HOURS + rng.normal(0, 2e-5, (30, HOURS.size))
    flux = np.exp(-HOURS / 2e5) * np.ones((30, 1))
    flux[:count, since:] = left
    shift[np.isnan(flux)] = np.nan
    dims = ("unit", "hours")
    study = xr.Dataset(
        {"u": (dims, 0.22 + 0 * shift), "v": (dims, 0.5 + shift), "flux": (dims, flux)},
        {"hours": HOURS},
    )
    result = predict(study).sel(threshold=0.007)
    assert result["lumen_failures"].item() == count
    assert result["share_inside"].item() == pytest.approx(1 - count / 30)
    assert result["failed_hours"].values.tolist() == [HOURS[since]] * count + [np.inf] * (
        30 - count
    )
