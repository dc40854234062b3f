"""`predict --scheduler` on a real cluster: a scheduler and two worker processes on loopback."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "the cluster did not get there"
        time.sleep(0.01)
    return found


class Cluster:
    """Its processes run in a folder of their own, so relative paths mean nothing to them."""

    def __init__(self, home):
        self.home, self.processes = home, {}

    def start(self, name, *arguments):
        with (self.home / f"{name}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            self.processes[name] = subprocess.Popen(command, cwd=self.home, stdout=log, stderr=log)

    def start_scheduler(self):
        self.start("scheduler", "scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = self.home / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start_worker(self, name):
        self.start(name, "worker", self.address, "--name", name, "--nthreads", "1", "--no-nanny")

    def stop(self):
        for process in self.processes.values():
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start_scheduler()
        with distributed.Client(cluster.address, set_as_default=False) as cluster.client:
            yield cluster
    finally:
        cluster.stop()


@pytest.fixture
def cluster(running_cluster):
    """With both its workers, whatever the test before did to them."""
    for name in ("first", "second"):
        if name not in running_cluster.processes or running_cluster.processes[name].poll():
            running_cluster.start_worker(name)
    running_cluster.client.wait_for_workers(2, timeout=120)
    return running_cluster


@pytest.fixture
def idle_cluster(tmp_path):
    """A scheduler without workers."""
    cluster = Cluster(tmp_path)
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        cluster.stop()


def test_results_equal_the_local_ones(cluster, color_csv, folder, document):
    (folder("exports") / "LED11_1000h.csv").write_text("")
    color_csv("a.csv")
    color_csv("short.csv", units=1).write_text("unit,hours,u',v'\n1,0,0.2,0.5\n1,9,0.2,0.5")
    words = ["predict", "exports", "a.csv", "absent.csv", "short.csv", "--at", 9000]
    spread = document(*words, "--scheduler", cluster.address, code=1)
    assert [entry["status"] for entry in spread["studies"]] == ["partial", "ok", "failed", "failed"]
    assert spread == document(*words, code=1)


@pytest.mark.parametrize("flags", [[], ["--shared-disk"]])
def test_reports_land_in_the_clients_folder(cluster, color_csv, document, flags):
    color_csv("a.csv", units=3)
    found = document("predict", "a.csv", "--out", "out", "--scheduler", cluster.address, *flags)
    saved = json.loads(Path("out/results.json").read_text())
    assert saved["conditions"] == found["conditions"] == document("predict", "a.csv")["conditions"]
    assert not (cluster.home / "out").exists()


def test_a_worker_killed_midway(cluster, color_csv, document):
    paths = [color_csv(f"{life}.csv", life) for life in range(8000, 20_000, 1000)]

    def kill_a_busy_worker():
        workers = cluster.client.scheduler_info()["workers"]
        [address] = [address for address, about in workers.items() if about["name"] == "first"]
        wait_for(lambda: cluster.client.processing()[address])
        cluster.processes["first"].kill()
        cluster.processes["first"].wait()

    with ThreadPoolExecutor() as pool:
        killed = pool.submit(kill_a_busy_worker)
        spread = document("predict", *paths, "--scheduler", cluster.address)
        killed.result()
    assert spread == document("predict", *paths)


def test_no_worker_and_then_no_scheduler(idle_cluster, color_csv, run, start):
    words = ["predict", color_csv("a.csv"), color_csv("b.csv"), "--scheduler", idle_cluster.address]
    # The scheduler imports what a task needs, which may take longer than this timeout.
    with distributed.Client(idle_cluster.address, set_as_default=False) as client:
        client.run_on_scheduler(exec, "import spdshift.jobs.cluster", {})
    assert run(*words, "--timeout", 1, code=2).stderr.count("had no worker for 1 s") == 2
    process = start(*words, "--timeout", 3)
    assert "Waiting" in process.stderr.readline()
    idle_cluster.stop()
    told = process.communicate()[1]
    assert (told.count("was lost"), "Traceback" in told, process.returncode) == (2, False, 2)


def test_an_unreachable_scheduler(color_csv, run):
    with socket.socket() as deaf:  # bound, so that the port is ours, but not listening
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = run(
            "predict", color_csv("a.csv"), "--scheduler", address, "--timeout", 0.3, code=2
        )
    assert f"No Dask scheduler answers at {address}" in result.stderr


def test_without_dask(color_csv, run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("predict", color_csv("a.csv"), "--scheduler", "unused", code=2)
    assert "pip install 'spdshift[cluster]'" in result.stderr


def test_only_plain_data_is_sent(cluster, color_csv, run, monkeypatch):
    sent = []

    def submit(client, function, *arguments, real=distributed.Client.submit, **options):
        sent.append((arguments, real(client, function, *arguments, **options)))
        assert type(sent[-1][1].result()) is bytes
        return sent[-1][1]

    monkeypatch.setattr(distributed.Client, "submit", submit)
    run("predict", color_csv("a.csv", units=3), "--scheduler", cluster.address)
    assert [list(map(type, arguments)) for arguments, _ in sent] == [[bytes, bool, str]]


@pytest.mark.parametrize("package", ["distributed", "python"])
def test_another_version_on_the_client(cluster, color_csv, run, monkeypatch, package):
    def get_versions(*arguments, real=distributed.versions.get_versions, **options):
        found = real(*arguments, **options)
        return found | {"packages": found["packages"] | {package: "3.13.0"}}

    monkeypatch.setattr(distributed.versions, "get_versions", get_versions)
    words = ["predict", color_csv("a.csv"), color_csv("b.csv"), "--scheduler", cluster.address]
    if package == "python":
        assert "ismatch" not in run(*words).stderr
    else:
        [line] = [x for x in run(*words, code=2).stderr.splitlines() if "Studies" not in x]
        assert line.startswith("error: The Dask versions differ: 3.13.0 here")
