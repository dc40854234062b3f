"""The `spdshift` command: arguments and printing only."""

from spdshift.cli._process import main

__all__ = ["main"]
