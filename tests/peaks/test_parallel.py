"""However the work is divided, the result is the same to the last bit."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

from peaks.planted import NM, noisy, product, spectra, study
from spdshift import SpdshiftWarning, decompose, reconstruct

LAMPS = np.array([product(name) for name in ("cool white", "rgb", "laser", "red")])
STUDY = study(noisy(np.tile(LAMPS[[0, 0, 1], None], (40, 6, 1)), 1e-3))
STUDY.coords["temperature"] = ("unit", np.repeat([55.0, 85.0], 60))
STUDY[0, 0] = np.nan
UNRELATED = spectra(noisy(np.tile(LAMPS, (4, 1)), 1e-3))


@pytest.mark.parametrize("spd", [STUDY, UNRELATED], ids=["study", "unrelated"])
def test_any_number_of_threads(spd, monkeypatch):
    monkeypatch.setenv("SPDSHIFT_THREADS", "1")
    expected = decompose(spd)
    monkeypatch.setenv("SPDSHIFT_THREADS", "3")
    xr.testing.assert_identical(decompose(spd), expected)


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(decompose, [STUDY] * 6))
    assert all(result.identical(decompose(STUDY)) for result in results)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_calls_after_a_fork():
    expected = decompose(STUDY)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        xr.testing.assert_identical(pool.apply_async(decompose, [STUDY]).get(60), expected)


@pytest.mark.parametrize(
    ("spd", "chunks"),
    [
        (STUDY, {"unit": 17}),
        (STUDY.transpose(), {"unit": 50, "hours": 2, "wavelength": 100}),
        (UNRELATED, {"spectrum": 5}),
        (UNRELATED[0], {}),
    ],
)
def test_dask_input_stays_lazy(spd, chunks):
    dask = pytest.importorskip("dask")
    lazy = spd.copy(data=spd.chunk(chunks).data)
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed too early")):
        peaks = decompose(lazy)
        fitted = reconstruct(peaks, NM)
    expected = decompose(spd)
    xr.testing.assert_equal(peaks.compute().dropna("peak", how="all"), expected)
    xr.testing.assert_equal(fitted.compute(), reconstruct(expected, NM))


def test_a_lazy_result_warns_when_it_is_computed():
    pytest.importorskip("dask")
    spd = STUDY.copy()
    spd[100, 2] = 0
    peaks = decompose(spd.chunk(unit=30))
    with pytest.warns(SpdshiftWarning, match="unit u100 at 2000 h: .*dark"):
        peaks.compute()
