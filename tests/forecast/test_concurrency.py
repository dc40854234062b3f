import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

import spdshift


def test_threads_get_the_same_results_and_only_their_own_warnings():
    study = spdshift.example_study()
    cuts = [None, 2000] * 3
    with pytest.warns(spdshift.SpdshiftWarning), ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda until: spdshift.predict(study, until=until), cuts))
    assert [bool(result.warnings) for result in results] == [False, True] * 3
    for result, same in zip(results[2:], results, strict=False):
        xr.testing.assert_identical(result, same)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_process_gets_the_same_result():
    study = spdshift.example_study()
    expected = spdshift.predict(study)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        xr.testing.assert_identical(pool.apply_async(spdshift.predict, [study]).get(60), expected)
