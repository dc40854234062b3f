"""What only a process of its own can show."""

import functools
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import spdshift
from spdshift_kernels.notice import announce

LUMENS = Path(__file__).parents[2] / "reference_spectra" / "example_lumens.csv"
COMMANDS = ["demo", "predict", "measure", "decompose", "lumen", "cutoff"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes and signals")


def loaded(process):
    """The packages that a process started with -v has run."""
    _, log = process.communicate()
    assert process.returncode == 0, log[-2000:]
    return set(re.findall(r"^import '(\w+)", log, re.MULTILINE))


def test_version(run):
    assert run("--version").stdout == f"spdshift {spdshift.__version__}\n"


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(run, command):
    text = run(*command.split(), "--help").stdout
    assert re.search(rf"Examples:\s+spdshift {command}", text)
    assert "…" not in text  # nothing is cut off


def test_help_loads_no_analysis(start):
    packages = loaded(start("predict", "--help", python=["-v"]))
    assert "typer" in packages
    assert not packages & {"numba", "colour", "numpy", "xarray"}


def test_lumen_loads_neither_numba_nor_colour(start):
    packages = loaded(start("lumen", LUMENS, python=["-v"]))
    assert "xarray" in packages
    assert not packages & {"numba", "colour", "matplotlib"}


def test_no_cluster_code_without_a_scheduler(start, color_csv):
    packages = loaded(start("predict", color_csv("a.csv"), color_csv("b.csv"), python=["-v"]))
    assert not packages & {"dask", "distributed"}


def test_compiling_is_announced_once(run, monkeypatch):
    def example_study(real=spdshift.example_study):
        announce()  # as each kernel does that is not in the cache
        announce()
        return real()

    monkeypatch.setattr("spdshift._example.example_study", example_study)
    result = run("demo")
    assert result.stderr.count("Compiling") == 1
    assert "Compiling" not in result.stdout


@pytest.mark.parametrize("words", [["predict", "--help"], ["lumen", LUMENS, "灯.csv"], ["demo"]])
def test_an_ascii_terminal(start, words):
    text = "".join(start(*words, env={"PYTHONIOENCODING": "ascii"}).communicate())
    assert text.isascii()
    assert "Traceback" not in text
    assert "du'v'" in text or r"\u706f.csv" in text


@posix
def test_a_closed_pipe(start):
    reading, writing = os.pipe()
    os.close(reading)
    process = start("lumen", LUMENS, stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == ("", 141)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk(start):
    with Path("/dev/full").open("w") as full:
        process = start("--version", stdout=full)
    assert process.communicate()[1].startswith("error: the output cannot be written")
    assert process.returncode == 2


@posix
def test_ctrl_c(start, color_csv):
    paths = [color_csv(f"{number}.csv") for number in range(5)]
    terminal = {"TTY_COMPATIBLE": "1", "TERM": "xterm"}
    # A test run in the background ignores Ctrl-C, and would pass that on.
    heed = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = start("predict", *paths, "--out", "out", env=terminal, preexec_fn=heed)
    process.stderr.read(1)  # The progress bar has begun.
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130


def test_dask_is_left_out_without_an_entry_that_xarray_would_take_for_it():
    code = (
        "import atexit, sys; from spdshift.cli import main;"
        "atexit.register(lambda: print('dask' in sys.modules)); main()"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, "lumen", LUMENS])
    assert printed.split()[-1] == b"False"
