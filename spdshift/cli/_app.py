"""The command table. Commands import the analysis when they run, which keeps --help quick."""

from __future__ import annotations

import typer

from spdshift.cli._cutoff import cutoff
from spdshift.cli._lumen import lumen

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

app.command()(lumen)
app.command()(cutoff)


@app.callback()
def _root() -> None:
    """Predict the color life and lumen life of LEDs from an aging test."""


def main() -> None:
    app(prog_name="spdshift")
