import pytest

import spdshift
from report.planted import chromaticity
from spdshift.core.errors import collected_warnings


@pytest.fixture(autouse=True)
def _quietly():
    with collected_warnings(quiet=True):
        yield


@pytest.fixture(scope="session")
def tested():
    """Color lives of 1,000,000, 14,000 and 12,000 h at 55, 85 and 105 °C; see report/planted.py."""
    with collected_warnings(quiet=True):
        return spdshift.predict(chromaticity(), percent=(70, 90))


@pytest.fixture(scope="session")
def in_use():
    with collected_warnings(quiet=True):
        return spdshift.predict(chromaticity(), in_situ=85)


@pytest.fixture(scope="session")
def cool():
    """Its color life lies far past the horizon."""
    with collected_warnings(quiet=True):
        return spdshift.predict(chromaticity().isel(unit=slice(10)))
