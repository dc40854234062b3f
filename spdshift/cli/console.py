"""What every command prints with: results to stdout, warnings and errors to stderr."""

from __future__ import annotations

import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Literal, TextIO

import typer
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from spdshift.cli.encoding import encodable
from spdshift.core.errors import InputError, collected_warnings
from spdshift.core.text import printable
from spdshift_kernels.notice import before_compiling

EXIT_PARTLY_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_NOT_PASSED = 3
EXIT_CLOSED_PIPE = 141  # as the shell reports a program that SIGPIPE ended

SCREEN_LINES = 23  # A terminal of 24 lines keeps one for the prompt.

_MOST_WARNINGS = 8
_LEAST_NAME_WIDTH = 16
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:h|%|°C|mA|eV)(?!\w))")
_GLUE = "\ue000"  # for private use, and one cell wide; Rich breaks lines at a no-break space
_COMPILING = "Compiling the peak-fitting kernels. This is done once, and takes some seconds."


def write(text: str) -> None:
    """Put CSV or JSON on stdout. A file or a pipe gets UTF-8, whatever the system's code page."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        with _using_stdout():
            sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    _print(text)


def _print(text: str) -> None:
    with _using_stdout():
        print(text, end="", flush=True)


@contextmanager
def _using_stdout() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(EXIT_CLOSED_PIPE) from None
        tell(f"error: the output cannot be written ({error.strerror}).")
        raise typer.Exit(EXIT_BAD_INPUT) from None


def tell(text: str) -> None:
    """Print a line that is not part of the result."""
    try:
        if sys.stderr is not None:  # or else print would fall back on stdout
            print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Python flushes the stream again as it exits, and would complain."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def say(text: str = "") -> None:
    """Print a paragraph of the result. Users' text in it is never taken for markup."""
    print_lines(paragraph(text))


def print_lines(lines: Iterable[str]) -> None:
    _print("".join(f"{line}\n" for line in lines))


def print_json(document: object) -> None:
    write(json.dumps(document, indent=2, allow_nan=False) + "\n")


def screen_width() -> int:
    return Console().width


def paragraph(text: str) -> list[str]:
    """The lines of `text` at the terminal's width. A figure stays on the line of its unit."""
    glued = _literal(text)
    glued.plain = _BEFORE_UNIT.sub(_GLUE, glued.plain)
    return [line.replace(_GLUE, " ") for line in _rendered(glued)]


def table_lines(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    ruled: bool = True,
    left: Sequence[int] = (0,),
) -> list[str]:
    """The lines of a table, whose columns `left` hold words.

    Where it is too wide the gaps narrow, then the words fold, and then it goes on in a second
    table below. A figure is never broken.
    """
    cells = [[_literal(cell.replace("\n", " ")) for cell in row] for row in (header, *rows)]
    widths = [max(cell.cell_len for cell in column) for column in zip(*cells, strict=True)]
    least = [min(w, _LEAST_NAME_WIDTH) if at in left else w for at, w in enumerate(widths)]
    room = screen_width()
    lines: list[str] = []
    for part in _parts_that_fit(least, room):
        gap = 2 if sum(widths[at] + 2 for at in part) - 2 <= room else 1
        table = Table(
            box=box.SIMPLE_HEAD if ruled else None,
            padding=(0, gap - ruled, 0, 0),
            show_edge=False,
            pad_edge=False,
        )
        for at in part:
            side: Literal["left", "right"] = "left" if at in left else "right"
            table.add_column(cells[0][at], justify=side, overflow="fold", no_wrap=at not in left)
        for row in cells[1:]:
            table.add_row(*(row[at] for at in part))
        lines += [""] * bool(lines and ruled) + _rendered(table)
    return lines


def _parts_that_fit(widths: list[int], room: int) -> list[list[int]]:
    """The columns of each part of a table. The first column, which names the rows, is in all."""
    parts = [[0]]
    for at in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[i] + 1 for i in parts[-1]) + widths[at] > room:
            parts.append([0])
        parts[-1].append(at)
    return parts


def _literal(text: str) -> Text:
    return Text(encodable(printable(text), getattr(sys.stdout, "encoding", None) or "utf-8"))


def _rendered(content: Text | Table) -> list[str]:
    console = Console()
    with _using_stdout(), console.capture() as capture:
        console.print(content)
    return [line.rstrip() for line in capture.get().removesuffix("\n").split("\n")]


def named_rows(
    header: Sequence[str], names: Sequence[str], rows: Sequence[Sequence[str]]
) -> list[list[str]]:
    """Each row led by its name, shortened to the room that the other columns leave."""
    taken = sum(max(map(cell_len, column)) + 1 for column in zip(header, *rows, strict=True))
    width = max(screen_width() - taken, _LEAST_NAME_WIDTH)
    return [[_shortened(name, width), *row] for name, row in zip(names, rows, strict=True)]


def _shortened(name: str, width: int) -> str:
    """Files are told apart by their folders, which come first, and by their names' ends."""
    text, kept = name, width - len("...")
    while cell_len(text) > width:
        text = f"{name[: kept // 3]}...{name[kept // 3 - kept :]}"
        kept -= 1
    return text


def counted(count: int, one: str, many: str = "") -> str:
    """Such as "1 file" or "2,000 files"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def tell_warnings(messages: Sequence[str]) -> None:
    """The warnings of a batch, which may be thousands."""
    for message in messages[:_MOST_WARNINGS]:
        tell(f"warning: {message}")
    if (more := len(messages) - _MOST_WARNINGS) > 0:
        tell(f"warning: and {more:,} more. --json and --out give them all.")


@contextmanager
def progress_bar(what: str, *, keep: bool) -> Iterator[Callable[[int, int], None]]:
    """Yield `advance(done, total)`. With `keep` the finished bar stays, and a log gets it too."""
    console = Console(stderr=True)
    if sys.stderr is None or not (keep or console.is_interactive):
        yield lambda done, total: None
        return
    from rich import progress

    with progress.Progress(
        progress.TextColumn(what),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        transient=not keep,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def reporting() -> Iterator[list[str]]:
    """Run a command's body: yield its warnings, print them, and turn bad input into exit 2."""
    with collected_warnings(quiet=True) as messages, before_compiling(lambda: tell(_COMPILING)):
        try:
            try:
                yield messages
            finally:
                for message in messages:
                    tell(f"warning: {message}")
        except InputError as error:
            tell(f"error: {error}")
            raise typer.Exit(EXIT_BAD_INPUT) from None
