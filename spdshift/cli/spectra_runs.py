"""What `measure` and `decompose` share: the run over the files, its output and its exit code."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer
import xarray as xr

from spdshift.cli.console import (
    EXIT_BAD_INPUT,
    EXIT_PARTLY_FAILED,
    SCREEN_LINES,
    named_rows,
    print_json,
    print_lines,
    say,
    table_lines,
    tell,
    tell_warnings,
    write,
)
from spdshift.cli.ending import save
from spdshift.cli.spectra_files import Analysis, Survey
from spdshift.core.errors import collected_warnings
from spdshift.core.text import listed
from spdshift.jobs.failures import failure_records
from spdshift.jobs.output import distinct_ends, require_writable
from spdshift.report.csv import csv_text
from spdshift.report.document import document_of
from spdshift.report.lumen_tables import TextTable


@dataclass(frozen=True)
class SpectraCommand:
    """How one command analyzes spectra and shows the results."""

    kind: str
    settings: dict[str, Any]
    analysis: Analysis
    essential: str  # the variable that is NaN for a spectrum that gave no result
    no_result: str  # why that happens
    table: Callable[[xr.Dataset], TextTable]  # for the screen, without the spectra's names

    def run(
        self,
        paths: Sequence[Path],
        *,
        as_studies: bool,
        out: Path | None,
        as_json: bool,
        as_csv: bool,
        show_all: bool,
    ) -> None:
        require_writable(out, paths)
        survey = Survey(self.analysis)
        with collected_warnings(quiet=True) as messages:
            result = survey.run(paths, as_studies=as_studies)
        failed = survey.failed | ({} if result is None else self._without_result(result))
        tell_warnings(messages)
        for reason in failed.values():
            tell(f"error: {reason}")
        if result is None or result[self.essential].isnull().all():
            raise typer.Exit(EXIT_BAD_INPUT)
        result.attrs = {
            "kind": self.kind,
            "settings": self.settings,
            "sources": survey.sources,
            "warnings": [*messages, *(f"No result: {reason}" for reason in failed.values())],
        }
        save(result, out)
        if as_json:
            print_json(document_of(result) | {"failed": failure_records(failed)})
        elif as_csv:
            write(_as_csv(result))
        else:
            self._print(result, show_all=show_all)
        raise typer.Exit(EXIT_PARTLY_FAILED if failed else 0)

    def _without_result(self, result: xr.Dataset) -> dict[str, str]:
        blank = result[self.essential].isnull().values
        names: dict[str, list[str]] = {}
        for file, name in zip(*(result[n].values[blank] for n in ("file", "name")), strict=True):
            names.setdefault(str(file), []).append(str(name))
        return {
            file: f"{file}, spectrum {listed(some)}: {self.no_result}"
            for file, some in names.items()
        }

    def _print(self, result: xr.Dataset, *, show_all: bool) -> None:
        count = result.sizes["spectrum"]
        shown = count if show_all or count <= SCREEN_LINES - 3 else SCREEN_LINES - 4
        table = self.table(result.isel(spectrum=slice(shown)))
        rows = named_rows(table.header, _short_names(result)[:shown], table.rows)
        print_lines(table_lines(["Spectrum", *table.header], rows))
        if shown < count:
            say(f"... and {count - shown:,} more. --all, --csv, --json or --out gives all.")
        if table.title:
            say(table.title)


def _short_names(result: xr.Dataset) -> list[str]:
    """Only as much of each label as tells it from the others."""
    labels, files, names = (result[name].values.tolist() for name in ("spectrum", "file", "name"))
    distinct = list(dict.fromkeys(files))
    if len(distinct) == 1 and len(names) > 1:
        return list(names)
    ends = dict(zip(distinct, distinct_ends(distinct), strict=True))
    return [
        ends[file] + label.removeprefix(file) for label, file in zip(labels, files, strict=True)
    ]


def _as_csv(result: xr.Dataset) -> str:
    """A row for each spectrum, or for each of its peaks; a spectrum without peaks keeps one."""
    frame = result.to_dataframe(dim_order=[d for d in ("spectrum", "peak") if d in result.dims])
    frame = frame.reset_index()
    if "peak" in frame:
        frame = frame[frame["center"].notna() | (frame["peak"] == 0)]
    labels = ["spectrum", "file", "name", "unit", "hours"]
    header = [*labels, *(name for name in frame.columns if name not in labels)]
    return csv_text(header, frame[header].itertuples(index=False))
