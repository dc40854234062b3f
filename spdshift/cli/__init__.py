"""The `spdshift` command: arguments and printing only."""

from spdshift.cli._app import main

__all__ = ["main"]
