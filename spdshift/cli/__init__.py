"""The `spdshift` command: arguments and printing only."""

from spdshift.cli.process import main

__all__ = ["main"]
