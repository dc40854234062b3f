"""One folder, and runs that meet in it, are killed in it, or fill its disk."""

import errno
import os
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from spdshift import InputError, SpdshiftWarning, write_report
from spdshift.report import locks, page
from spdshift.report.folder import batch_turn, staged_folder

SPECTRUM = "predicted_spectra/灯1_9000h_predicted.spdx"


def run(folder, text, names=("report.html", "results_a.csv", SPECTRUM)):
    with staged_folder(folder) as stage:
        for name in names:
            (stage / name).parent.mkdir(exist_ok=True)
            (stage / name).write_text(text)


def contents(folder):
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {name: path.is_file() and path.read_bytes() for name, path in found.items()}


@pytest.fixture(params=["native", "windows"])
def system(request, monkeypatch):
    """Also a stand-in for Windows: msvcrt's locks, and no removal of a file that is open."""
    if request.param == "native":
        return
    fcntl = pytest.importorskip("fcntl")
    opened, unlink = {}, os.unlink

    def locking(descriptor, mode, _):
        try:
            fcntl.flock(descriptor, mode)
        except BlockingIOError:
            raise PermissionError(errno.EACCES, "Permission denied") from None

    def open_file(path, *arguments):
        with guard:
            descriptor = os.open(path, *arguments)
            opened[descriptor] = os.fstat(descriptor).st_ino
            return descriptor

    def close(descriptor):
        with guard:
            del opened[descriptor]
            os.close(descriptor)

    def remove(path, *, dir_fd=None):
        with guard:
            if os.stat(path, dir_fd=dir_fd).st_ino in opened.values():
                raise PermissionError(errno.EACCES, "The file is in use")
            unlink(path, dir_fd=dir_fd)

    guard = threading.Lock()
    modes = {"LK_NBLCK": fcntl.LOCK_EX | fcntl.LOCK_NB, "LK_UNLCK": fcntl.LOCK_UN}
    msvcrt = types.SimpleNamespace(locking=locking, **modes)
    monkeypatch.setattr(locks, "msvcrt", msvcrt, raising=False)
    monkeypatch.setattr(locks, "fcntl", None)
    monkeypatch.setattr(locks, "sys", types.SimpleNamespace(platform="win32"))
    files = vars(os) | {"open": open_file, "close": close}
    monkeypatch.setattr(locks, "os", types.SimpleNamespace(**files))
    monkeypatch.setattr(os, "unlink", remove)


def test_runs_at_once_leave_one_whole_report(tmp_path, system):
    def numbered(number):
        run(tmp_path, str(number), [f"results_{number}_{table}.csv" for table in range(20)])

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(numbered, range(12)))
    found = contents(tmp_path)
    assert len(found.pop("results.sha256").splitlines()) == len(found) == 20
    assert len(set(found.values())) == 1


def test_a_living_runs_work_is_left_alone(tmp_path, system):
    with staged_folder(tmp_path) as stage:
        (stage / "report.html").write_text("slow")
        run(tmp_path, "quick")
    assert contents(tmp_path).keys() == {"report.html", "results.sha256"}
    assert (tmp_path / "report.html").read_text() == "slow"


def test_without_locks_a_run_writes_and_clears_nothing(tmp_path, monkeypatch):
    def unsupported(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_lock", unsupported)
    test_a_living_runs_work_is_left_alone(tmp_path, None)


KILLED_AT_EACH_MOVE = """
import os, pathlib, sys
from spdshift.report.folder import staged_folder
replace = pathlib.Path.replace
for last, folder in enumerate(sys.argv[1:]):
    if os.fork():
        os.wait()
        continue
    moves = iter(range(100))
    pathlib.Path.replace = lambda *ends: os._exit(9) if next(moves) == last else replace(*ends)
    with staged_folder(folder) as stage:
        for name in ("report.html", "results_a.csv", "results_b.csv"):
            (stage / name).write_text("killed")
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_the_report_that_a_killed_run_was_replacing_comes_back(tmp_path):
    folders = [tmp_path / str(move) for move in range(8)]
    for folder in folders:
        run(folder, "earlier")
    before = contents(folders[0])
    subprocess.run([sys.executable, "-c", KILLED_AT_EACH_MOVE, *folders], check=True)
    for folder in folders:
        assert list(folder.glob(".spdshift-*"))
        with pytest.raises(KeyboardInterrupt), staged_folder(folder):
            raise KeyboardInterrupt
        assert contents(folder) == before


def test_a_killed_runs_work_is_cleared(tmp_path, system):
    for name in (".spdshift-0123abcd", ".spdshift-notes"):
        (tmp_path / name / "new").mkdir(parents=True)
        (tmp_path / name / "lock").touch()
    run(tmp_path, "next")
    assert [path.name for path in tmp_path.glob(".*")] == [".spdshift-notes"]


def test_earlier_spectra_go_with_their_report(tmp_path):
    run(tmp_path, "1")
    unlisted = tmp_path / "predicted_spectra" / "old_1h_predicted.spdx"
    unlisted.write_text("of the first release")
    run(tmp_path, "2", ["report.html"])
    assert contents(tmp_path).keys() == {"report.html", "results.sha256"}


def test_a_users_spectra_stay(tmp_path):
    run(tmp_path, "1")
    (tmp_path / SPECTRUM).write_text("edited")
    (tmp_path / "predicted_spectra" / "mine.spdx").write_text("mine")
    with pytest.warns(SpdshiftWarning, match="edited"):
        run(tmp_path, "2", ["report.html"])
    assert len(list((tmp_path / "predicted_spectra").iterdir())) == 2


def test_batches_take_turns(tmp_path, system, monkeypatch):
    monkeypatch.setattr(locks, "_PATIENCE_SECONDS", 0.05)
    out = tmp_path / "out"
    with (
        batch_turn(out),
        pytest.raises(InputError, match="Another run is writing"),
        batch_turn(out),
    ):
        pass
    assert not out.exists()


@pytest.mark.parametrize("suffix", [".html", ".json", ".nc", ".xlsx", ".csv", ".sha256"])
def test_a_disk_that_fills_at_any_file(cutoff, tmp_path, monkeypatch, suffix):
    def write_bytes(path, content, real=Path.write_bytes):
        real(path, content[:10])
        if path.suffix == suffix:
            raise OSError(errno.ENOSPC, "No space left on device")

    run(tmp_path, "earlier")
    before = contents(tmp_path)
    monkeypatch.setattr(page, "page_of", lambda *_: "not drawn, to save time")
    monkeypatch.setattr(Path, "write_bytes", write_bytes)
    with pytest.raises(InputError, match="No space left") as refusal:
        write_report(cutoff, tmp_path)
    assert ".spdshift" not in str(refusal.value)
    assert contents(tmp_path) == before
