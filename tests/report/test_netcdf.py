import io
from pathlib import Path

import h5netcdf
import numpy as np
import pytest
import xarray as xr

from report.planted import AWKWARD
from spdshift import InputError, load_result, save_result
from spdshift.report.hdf5 import netcdf_bytes

VERSION_1 = Path(__file__).with_name("format_1.nc")


def version_1_content():
    """What format_1.nc holds. The file is never written again: later releases must open it."""
    return xr.Dataset(
        {
            "life": (("unit", "threshold"), [[1500.5, np.inf], [np.nan, 9000.0]], {"units": "h"}),
            "rules_met": ((), True),
            "count": ("threshold", np.array([1, 2], np.int32)),
            "note": ("unit", ["", "nul\x00inside"]),
            "none": ("at_hours", np.empty(0)),
        },
        {"unit": ["样品", "b"], "threshold": [0.004, 0.007], "temperature": ("unit", [55.0, 85])},
        {"kind": "predict", "settings": {"at": None, "thresholds": [0.004]}, "warnings": []},
    )


def assert_same(loaded, result):
    xr.testing.assert_identical(loaded, result)
    assert loaded.attrs == result.attrs
    assert {n: x.dtype for n, x in loaded.variables.items()} == {
        n: x.dtype for n, x in result.variables.items()
    }


@pytest.mark.parametrize("name", ["asked", "lumen", "cutoff", "peaks"])
def test_a_result_loads_back_whole(name, request, tmp_path):
    result = request.getfixturevalue(name)
    before = result.copy(deep=True)
    save_result(result, tmp_path / "a.nc")
    assert_same(load_result(tmp_path / "a.nc"), before)
    assert_same(result, before)


def test_the_reports_file_loads_back_whole(demo, demo_folder):
    assert_same(load_result(demo_folder / "results.nc"), demo)


def test_version_1_stays_readable():
    assert_same(load_result(VERSION_1), version_1_content())


def test_users_text_dates_and_objects_survive(tmp_path):
    count = len(AWKWARD)
    result = xr.Dataset(
        {"x": ("unit", np.arange(count, dtype=np.float32), {"units": "days", "range": [0, None]})},
        {
            "unit": AWKWARD,
            "read": ("unit", np.datetime64("2024-01-01", "s") + np.arange(count)),
            "lot": ("unit", np.array([None, 3, *"abcde"], object)),
        },
        {"title": AWKWARD[-1], "sources": AWKWARD},
    )
    save_result(result, tmp_path / "样品.nc")
    assert_same(load_result(tmp_path / "样品.nc"), result)


def test_other_programs_see_units_and_the_version(demo_folder):
    with xr.open_dataset(demo_folder / "results.nc", engine="h5netcdf") as stored:
        assert stored.attrs["spdshift_format_version"] == 1
        assert stored["life"].attrs["units"] == "h"


def test_a_newer_format_is_refused(tmp_path):
    save_result(version_1_content(), tmp_path / "new.nc")
    with h5netcdf.File(tmp_path / "new.nc", "a") as file:
        file.attrs["spdshift_format_version"] = 2
    with pytest.raises(InputError, match=r"new\.nc has format version 2.*Upgrade"):
        load_result(tmp_path / "new.nc")


@pytest.mark.parametrize("content", [b"", b"unit,hours\n", b"CDF\x01", "half", "foreign"])
def test_other_files_are_refused(content, tmp_path):
    path = tmp_path / "other.nc"
    if content == "foreign":
        xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(path, engine="h5netcdf")
    else:
        path.write_bytes(VERSION_1.read_bytes()[:4000] if content == "half" else content)
    with pytest.raises(InputError, match=r"other\.nc is damaged, or is not a result"):
        load_result(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.nc is not a file"):
        load_result(tmp_path / "gone.nc")


def test_a_failed_save_keeps_the_earlier_file(tmp_path):
    save_result(version_1_content(), tmp_path / "a.nc")
    with pytest.raises(InputError, match="cannot hold"):
        save_result(xr.Dataset({"a/b": 1.0}), tmp_path / "a.nc")
    assert_same(load_result(tmp_path / "a.nc"), version_1_content())
    assert [path.name for path in tmp_path.iterdir()] == ["a.nc"]


def test_other_programs_read_what_xarray_would_have_written():
    dataset = xr.Dataset(
        {
            "shift": (("unit", "hours"), np.linspace(0, 1, 4000).reshape(2, -1), {"units": "1"}),
            "converged": (("unit", "bare"), [[True, False, True]] * 2),
            "bare": ("unit", [1, 2]),
            "empty": ("none", np.zeros(0, np.float32)),
            "note": ((), "灯"),
        },
        {"unit": ["a", "b"], "temperature": ("unit", [85, np.nan]), "lot": 7},
        {"kind": "test"},
    )
    written = xr.load_dataset(io.BytesIO(netcdf_bytes(dataset)), engine="h5netcdf")
    xr.testing.assert_identical(written, dataset)
    assert written["converged"].dtype == bool
    assert written["shift"].encoding["coordinates"] == "bare lot temperature"
