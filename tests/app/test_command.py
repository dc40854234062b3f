"""`spdshift app` as a process."""

import http.client
import os
import signal
import socket
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from spdshift.cli.commands import app


@pytest.mark.skipif(os.name != "posix", reason="signals a process group")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM"])
def test_the_private_folder_goes_when_it_stops(ending, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "spdshift", "app", "--no-browser"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            address = process.stdout.readline().split("/")[2]
            assert address.startswith("127.0.0.1:")
            connection = http.client.HTTPConnection(address)
            form = {"Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST", "/", "demo=", form)
            assert connection.getresponse().status == 303
            connection.close()
            (folder,) = tmp_path.iterdir()
            assert folder.stat().st_mode & 0o777 == 0o700
            assert any(folder.iterdir())
            # Ctrl-C goes to the workers too. The pipes close only when all of them have ended.
            (os.killpg if ending == "SIGINT" else os.kill)(process.pid, getattr(signal, ending))
            assert process.communicate(timeout=60)[1] == ""
        finally:
            process.kill()
    assert process.returncode == (130 if ending == "SIGINT" else 0)
    assert not any(tmp_path.iterdir())


def test_a_busy_or_impossible_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = CliRunner().invoke(app, ["app", "--port", str(port), "--no-browser"])
    assert done.exit_code == 2
    assert f"Port {port} cannot be used" in done.output
    assert "up to 65535" in CliRunner().invoke(app, ["app", "--port", "70000"]).output
