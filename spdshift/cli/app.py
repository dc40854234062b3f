"""`spdshift app`."""

from __future__ import annotations

import threading
import webbrowser
from typing import Annotated

from spdshift.cli.console import print_lines, reporting
from spdshift.cli.options import flag, option
from spdshift.core.errors import InputError

_HIGHEST_PORT = 65535


def app(
    port: Annotated[int | None, option("Listen on this port. By default a free one.", "N")] = None,
    no_browser: Annotated[bool, flag("--no-browser", "Only print the page's address.")] = False,
) -> None:
    """Open a page on this machine: drop a file on it, and get the verdict.

    \b
    Examples:
      spdshift app
      spdshift app --port 8000 --no-browser
    """
    from spdshift.app.server import serve

    def ready(url: str) -> None:
        print_lines([f"spdshift is at {url}", "Keep this window open. Ctrl-C stops it."])
        if not no_browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    with reporting():
        if not 0 <= (port or 0) <= _HIGHEST_PORT:
            raise InputError(f"--port takes a number up to {_HIGHEST_PORT}, not {port}.")
        serve(port or 0, ready)
