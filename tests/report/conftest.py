import numpy as np
import pytest
import xarray as xr

import spdshift
from report import planted
from spdshift import write_report
from spdshift.core.errors import collected_warnings


def quietly(analysis, *arguments, **options):
    with collected_warnings(quiet=True):
        return analysis(*arguments, **options)


@pytest.fixture(scope="session")
def demo():
    return quietly(spdshift.predict, spdshift.example_study(), in_situ=70)


@pytest.fixture(scope="session")
def demo_folder(demo, tmp_path_factory):
    return write_report(demo, tmp_path_factory.mktemp("demo")).parent


@pytest.fixture(scope="session")
def color():
    return quietly(spdshift.predict, planted.chromaticity(), in_situ=95)


@pytest.fixture(scope="session")
def asked():
    """Unsorted hours, one past the horizon, and a condition with too few readings."""
    study = planted.chromaticity()
    short = (study["temperature"] == 105) & (study["hours"] > 1000)
    return quietly(spdshift.predict, study.where(~short), at=[50_000, 10_000], until=np.inf)


@pytest.fixture(scope="session")
def distance_only():
    """One unit, Δu'v' alone, a test of three hours."""
    hours = np.linspace(0, 3, 7)
    shift = xr.DataArray([0.001 * hours], {"unit": ["a"], "hours": hours}, ("unit", "hours"))
    return quietly(spdshift.predict, shift.to_dataset(name="delta_uv"))


@pytest.fixture(scope="session")
def lumen():
    return quietly(spdshift.lumen_life, planted.chromaticity()["flux"], in_situ=95)


@pytest.fixture(scope="session")
def cutoff():
    return quietly(spdshift.cutoff_time, planted.settling_lives(), lives=True, tolerance=1)


@pytest.fixture(scope="session")
def peaks():
    return quietly(spdshift.decompose, spdshift.example_study()[:2, :3])


@pytest.fixture(scope="session")
def hostile_folder(tmp_path_factory):
    """A report in which every text that users control is awkward."""
    study = planted.chromaticity().isel(unit=slice(10, 10 + len(planted.AWKWARD)))
    title = " ".join(planted.AWKWARD)
    study = study.assign_coords(unit=planted.AWKWARD)
    study.attrs = {"title": title, "sources": planted.AWKWARD, "warnings": planted.AWKWARD}
    result = quietly(spdshift.predict, study)
    return write_report(result, tmp_path_factory.mktemp("hostile")).parent
