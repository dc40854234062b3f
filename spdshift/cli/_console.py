"""What every command prints with: results to stdout, warnings and errors to stderr."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from spdshift._errors import InputError, collected_warnings
from spdshift._text import printable

EXIT_PARTLY_FAILED = 1
EXIT_BAD_INPUT = 2


def say(text: str = "") -> None:
    """Print a line of the result. Users' text in it is never taken for markup."""
    Console().print(Text(printable(text)))


def tell(text: str) -> None:
    """Print a line that is not part of the result."""
    print(printable(text), file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table with its first column to the left. Cells fold, so that no digit is cut."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(
            Text(printable(name)), justify="right" if index else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    Console().print(table)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Run a command's body: yield its warnings, print them, and turn bad input into exit 2."""
    with collected_warnings(quiet=True) as messages:
        try:
            try:
                yield messages
            finally:
                for message in messages:
                    tell(f"warning: {message}")
        except InputError as error:
            tell(f"error: {error}")
            raise typer.Exit(EXIT_BAD_INPUT) from None
