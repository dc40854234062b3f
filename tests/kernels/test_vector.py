import numpy as np
import pytest

from spdshift_kernels._compile import Kernel
from spdshift_kernels._vector import aligned, by_sign, clip, exp, load, store, totals


def _operations(x, lanes, out, sums):
    for at in range(0, len(x), lanes):
        v = load(x, at)
        store(out, (0, at), exp(v))
        store(out, (1, at), by_sign(v, 2.0 - v, clip(v, 1.0, 3.0) / 4.0))
    first = load(x, 0)
    sums[0], sums[1], sums[2], sums[3] = totals((first, first * first, first + 1.0, load(x, lanes)))
    sums[4], sums[5] = totals((first * 3.0, first))
    sums[6] = totals((first,))[0]


@pytest.mark.parametrize(
    ("dtype", "reach", "tolerance"), [(np.float32, 17, 5e-7), (np.float64, 200, 2e-14)]
)
def test_vector_operations_agree_with_numpy(dtype, reach, tolerance):
    x = np.random.default_rng(0).uniform(-reach, reach, 4096).astype(dtype)
    x[-1] = np.nan
    lanes, out, sums = 64 // x.itemsize, np.empty((2, x.size), dtype), np.empty(7)
    Kernel(_operations)(x, lanes, out, sums)

    exact = x.astype(float)
    np.testing.assert_allclose(out[0], np.exp(exact), rtol=tolerance)
    np.testing.assert_allclose(out[1], np.where(x < 0, 2 - x, x.clip(1, 3) / 4), rtol=tolerance)
    first, second = exact[:lanes], exact[lanes : 2 * lanes]
    expected = np.sum([first, first**2, first + 1, second, 3 * first, first, first], axis=1)
    np.testing.assert_allclose(sums, expected, rtol=1e-5)


def test_aligned_arrays_start_on_a_cache_line():
    assert all(aligned((3, size), np.float32).ctypes.data % 64 == 0 for size in range(1, 40))
