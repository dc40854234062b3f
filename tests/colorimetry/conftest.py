import numpy as np
import pytest
import xarray as xr

from spdshift.color.observer import colour_science


@pytest.fixture(scope="session")
def colour():
    return colour_science()


@pytest.fixture(scope="session")
def white_led():
    """A smooth phosphor white on any grid; more `blue` makes it cooler."""

    def make(nm, blue=1.0):
        nm = np.asarray(nm, dtype=float)
        peaks = ((blue, 450, 10), (0.6, 540, 40), (0.7, 610, 45))
        values = sum(a * np.exp(-0.5 * ((nm - center) / width) ** 2) for a, center, width in peaks)
        return xr.DataArray(values, dims="wavelength", coords={"wavelength": nm})

    return make
