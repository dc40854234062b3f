import pytest
from scipy.stats import t

from spdshift.core.student import student_quantile


@pytest.mark.parametrize("probability", [0.5, 0.9, 0.95, 0.999])
def test_quantiles_equal_scipys(probability):
    freedoms = [*range(1, 40), 1000, 20_001]
    found = [student_quantile(freedom, probability) for freedom in freedoms]
    assert found == pytest.approx(t.ppf(probability, freedoms), rel=1e-10, abs=1e-12)
