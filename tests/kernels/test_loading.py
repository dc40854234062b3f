"""Compiling, caching and threads. A small kernel of the tests' own keeps the compiles short."""

import os
import subprocess
import sys
import threading

import pytest

from spdshift_kernels.threads import map_threads, thread_count

PROGRAM = """
import numpy as np
from spdshift_kernels._compile import Kernel
from spdshift_kernels.notice import before_compiling

@Kernel
def double(x):
    x[0] *= 2

@Kernel
def add_one(x):
    x[0] += 1

x = np.ones(1)
with before_compiling(lambda: print("compiling")):
    double(x)
    add_one(x)
print(x[0])
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def run(**environment):
        command = [sys.executable, str(tmp_path / "program.py")]
        return subprocess.check_output(command, env=inherited | environment, text=True).split()

    return run


def test_a_compile_is_announced_once_and_then_cached(run, tmp_path):
    assert run() == ["compiling", "3.0"]
    assert run() == ["3.0"]
    # Numba would trip over the first, and run the machine code in the second.
    (index,), (code,) = (tmp_path.glob(f"*/{name}") for name in ("*double*.nbi", "*add_one*.nbc"))
    index.write_bytes(b"")
    whole = code.read_bytes()
    start = max(whole.find(b"ELF"), 0) + 64
    code.write_bytes(whole[:start] + bytes(200) + whole[start + 200 :])
    assert run() == ["compiling", "3.0"]
    assert run() == ["3.0"]


def test_kernels_are_compiled_even_where_numba_is_switched_off(run):
    assert run(NUMBA_DISABLE_JIT="1") == ["compiling", "3.0"]


CHANGES_IN_NUMBA = {
    "loader": """
from numba.core.caching import Cache
load = Cache._load_overload
Cache.load_overload = lambda self, sig, context: (context.refresh(), load(self, sig, context))[1]
Cache._load_overload = lambda self, sig, context, another: None
""",
    "options": """
from numba.core import cpu
owner = next(kind for kind in cpu.CPUTargetOptions.__mro__ if "_nrt" in vars(kind))
del owner._nrt, owner.no_cfunc_wrapper
""",
}


@pytest.mark.parametrize("change", CHANGES_IN_NUMBA)
def test_kernels_are_still_cached_when_numbas_private_parts_change(run, tmp_path, change):
    (tmp_path / "program.py").write_text(CHANGES_IN_NUMBA[change] + PROGRAM)
    assert run() == ["compiling", "3.0"]
    assert run() == ["3.0"]


def test_kernels_run_where_no_cache_can_be_written(run, tmp_path):
    # A file in a folder's place stops even the superuser.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    assert run(HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["compiling", "3.0"]


def test_the_light_modules_do_not_load_numba():
    program = (
        "import sys, spdshift_kernels.notice, spdshift.peaks.decomposition;"
        "print({'numba', 'lmfit', 'dask', 'colour'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_thread_count_follows_the_environment_and_then_the_affinity(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 4, 5}, raising=False)
    monkeypatch.setenv("SPDSHIFT_THREADS", "7")
    monkeypatch.setenv("NUMBA_NUM_THREADS", "5")
    assert thread_count() == 7
    monkeypatch.delenv("SPDSHIFT_THREADS")
    assert thread_count() == 5
    monkeypatch.delenv("NUMBA_NUM_THREADS")
    assert thread_count() == 3


def test_work_runs_side_by_side_and_leaves_no_thread(monkeypatch):
    monkeypatch.setenv("SPDSHIFT_THREADS", "3")
    before, meeting, done = set(threading.enumerate()), threading.Barrier(3, timeout=30), []
    map_threads(lambda item: (meeting.wait(), done.append(item)), range(6))
    assert sorted(done) == list(range(6))
    assert set(threading.enumerate()) <= before


def test_an_error_in_any_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("SPDSHIFT_THREADS", "2")
    meeting, caller = threading.Barrier(2, timeout=30), threading.current_thread()

    def work(_):
        meeting.wait()
        if threading.current_thread() is not caller:
            raise KeyError

    with pytest.raises(KeyError):
        map_threads(work, range(2))
