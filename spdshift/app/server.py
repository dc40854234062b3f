"""The page on Waitress, at the loopback address alone."""

from __future__ import annotations

import logging
import mimetypes
import os
import signal
import socket
from collections.abc import Callable
from contextlib import closing

import waitress

from spdshift.app.pages import create_app
from spdshift.app.runs import Runs
from spdshift.app.uploads import MOST_BYTES
from spdshift.core.errors import InputError

_ADDRESS = "127.0.0.1"
_THREADS = 8
_ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")  # beside Ctrl-C; no system has all three


def serve(port: int, ready: Callable[[str], object]) -> None:
    """Serve until Ctrl-C or a signal to end. `ready` is told the URL. Port 0 is any free one."""
    try:
        listener = socket.create_server((_ADDRESS, port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Give another, or "
            "leave --port out to take a free one."
        ) from None
    for name in _ENDING_SIGNALS:
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _end)
    # Windows' registry may call these plain text, which a browser then refuses to use.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with listener, closing(Runs()) as runs:
        server = waitress.create_server(
            create_app(runs),
            sockets=[listener],
            threads=_THREADS,
            # Above the page's own limit, so that it is the page that explains a near miss.
            max_request_body_size=2 * MOST_BYTES,
        )
        ready(f"http://{_ADDRESS}:{listener.getsockname()[1]}/")
        server.run()


def _end(*_: object) -> None:
    raise SystemExit
