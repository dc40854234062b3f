"""Full disks, Windows code pages, and jobs that travel between unlike machines."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import pytest
import xarray as xr

from spdshift import __version__
from spdshift.jobs import cluster
from spdshift.jobs.plain import from_plain, to_plain
from spdshift.jobs.reading import Hints
from spdshift.jobs.study import Job
from spdshift.jobs.terms import Terms

LUMENS = Path(__file__).parents[2] / "reference_spectra" / "example_lumens.csv"


def test_a_disk_that_fills_under_the_netcdf_file(run):
    resource = pytest.importorskip("resource")
    run("lumen", LUMENS, "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    # The page is left undrawn, so that results.nc is the first file to pass the limit.
    program = (
        "import sys, types, spdshift.cli\n"
        "sys.modules['spdshift.report.page'] = types.SimpleNamespace(page_of=lambda *_: '')\n"
        "spdshift.cli.main()"
    )
    room = len(before[Path("out/results.nc")]) - 1000
    assert room > len(before[Path("out/results.json")])
    ended = subprocess.run(
        [sys.executable, "-B", "-c", program, "lumen", LUMENS, "--out", "out"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
        check=False,
    )
    [line] = ended.stderr.splitlines()
    assert ended.returncode == 2
    assert line.startswith("error: out cannot be written (File too large)")
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_redirected_csv_is_utf8(start, color_csv):
    table = color_csv("灯 Ölçü.csv", {85: 12_000}, units=3)
    text, _ = start("predict", table, "--csv", env={"PYTHONIOENCODING": "cp1252"}).communicate()
    assert "灯 Ölçü.csv,ok,85 °C" in text.replace('"', "")


@pytest.mark.parametrize("spectra", [False, True])
def test_a_job_travels_whole_as_json(color_csv, folder, spectra):
    path = folder("exports") if spectra else color_csv("灯.csv", {85: 9000, 105: 5000}, units=3)
    terms = Terms(["B10>=5000"], [4000.0], {"lab": "Ölçü"})
    job = Job(path, hints=Hints(humidity=30), terms=terms, settings={"at": (9000.0,)}).read()
    message = to_plain(job)
    json.loads(message)
    arrived = from_plain(message)
    xr.testing.assert_identical(arrived.study, job.study)
    assert replace(arrived, study=None) == replace(job, study=None)
    done = from_plain(cluster._on_worker(message, False, __version__))
    xr.testing.assert_identical(done.result, job.forecast().result)
    assert all(done.result[name].dtype == x.dtype for name, x in job.result.variables.items())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a worker that is not on Windows")
def test_a_windows_client(color_csv):
    job = replace(Job(color_csv("a.csv", units=3)).read(), path=PureWindowsPath(r"C:\lots\a.csv"))
    assert from_plain(cluster._on_worker(to_plain(job), False, __version__)).status == "ok"
    refused = from_plain(cluster._on_worker(to_plain(job), True, __version__))
    assert refused.error.startswith(r"C:\lots\a.csv is no path on the worker's system")


def test_unbuffered_output_that_is_cut_short_is_an_error(start, color_csv, tmp_path):
    resource = pytest.importorskip("resource")
    with (tmp_path / "cut.json").open("w") as file:
        process = start(
            *("predict", color_csv("a.csv"), "--json"),
            env={"PYTHONUNBUFFERED": "1"},
            stdout=file,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        )
        assert "cannot be written" in process.communicate()[1]
    assert process.returncode == 2
