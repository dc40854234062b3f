"""The command table. Commands import the analysis when they run, which keeps --help quick."""

from __future__ import annotations

from typing import Annotated, Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from spdshift import __version__
from spdshift.cli.app import app as page
from spdshift.cli.console import say
from spdshift.cli.cutoff import cutoff
from spdshift.cli.decompose import decompose
from spdshift.cli.lumen import lumen
from spdshift.cli.measure import measure
from spdshift.cli.predict import demo, predict


class _PlainHelp:
    """Typer would show Python's types, such as "<bool>", beside --help and the paths."""

    def get_params(self, ctx: Any) -> Any:
        params = super().get_params(ctx)  # type: ignore[misc]
        for param in params:
            if param.name == "help":
                param.metavar = ""
            elif isinstance(param, TyperArgument):
                vars(param)["display_type_rich"] = lambda ctx: None
        return params


class _Command(_PlainHelp, TyperCommand): ...


class _Group(_PlainHelp, TyperGroup): ...


app = typer.Typer(
    cls=_Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)

for _command in (page, demo, predict, measure, decompose, lumen, cutoff):
    app.command(cls=_Command)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"spdshift {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            metavar="",
            help="Show the version.",
            callback=_print_version,
            is_eager=True,
        ),
    ] = False,
) -> None:
    """Predict the color life and lumen life of LEDs from an aging test.

    \b
    Examples:
      spdshift app
      spdshift demo --out report
      spdshift predict exports/ --at 25000
      spdshift lumen lm80.csv --in-situ 70
      spdshift predict --help

    Exit code: 0 on success, 1 if part of the input failed, 2 on bad input, 3 unless every
    requirement passes.
    """
