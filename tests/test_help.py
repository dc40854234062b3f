"""`help()` on each public function is complete, and its example runs."""

import doctest
import inspect
import re

import matplotlib.pyplot as plt
import pytest

import spdshift
from spdshift import plots

FUNCTIONS = [
    function
    for module in (spdshift, plots)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name))
]
each_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)


@each_function
def test_help_names_every_parameter_and_no_page_that_the_wheel_lacks(function):
    text = inspect.getdoc(function)
    for name in inspect.signature(function).parameters:
        assert re.search(rf"^    {name}: ", text, re.M), name
    assert all(f"\n{section}:\n" in text for section in ("Returns", "Raises", "Example"))
    assert ".md" not in text


@each_function
@pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")
def test_the_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    plt.switch_backend("agg")
    [example] = doctest.DocTestFinder().find(function, globs={})
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    plt.close("all")
    assert outcome.attempted > 1
    assert not outcome.failed
