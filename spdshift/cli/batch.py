"""Several studies: their document, and their summary table on screen and as CSV."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from spdshift.cli.console import (
    SCREEN_LINES,
    counted,
    named_rows,
    paragraph,
    progress_bar,
    table_lines,
)
from spdshift.jobs.output import distinct_ends, file_names
from spdshift.jobs.study import Job, outcome_of
from spdshift.report.document import document_of

Document = dict[str, Any]

_CONDITION = ("condition", "temperature", "current", "sample_size", "duration", "horizon")
_FINDINGS = (
    *("lumen_notation", "first_to_end", "first_to_end_certain", "rules_met", "stopping"),
    *("behavior", "behavior_strength", "direction"),
)
COLUMNS = (
    *("study", "status", *_CONDITION, "threshold"),
    *("color_life", "color_life_low", "color_life_high", "beyond_horizon", "color_life_text"),
    *("b10_life", "exponential_life", "share_inside", "inside_hours", *_FINDINGS),
    *("backtest_miss", "folder", "error"),
)
_IN_SITU = "in situ"


def in_subfolders(jobs: Sequence[Job], out: Path) -> list[Job]:
    """The jobs, each with a folder of its own in `out`."""
    ends = distinct_ends([job.path for job in jobs])
    stems = (
        end if job.path.is_dir() else end.removesuffix(job.path.suffix)
        for job, end in zip(jobs, ends, strict=True)
    )
    return [replace(job, out=out / name) for job, name in zip(jobs, file_names(stems), strict=True)]


def run_here(jobs: Sequence[Job]) -> Iterator[tuple[int, Job]]:
    return ((index, replace(job).run()) for index, job in enumerate(jobs))


def gather(finished: Iterable[tuple[int, Job]], count: int) -> list[Document]:
    """An entry for each study, in the order given. A result is dropped once it is summed up."""
    entries = {}
    with progress_bar("Studies", keep=count > 1) as advance:
        advance(0, count)
        for index, job in finished:
            entries[index] = entry_of(job)
            advance(len(entries), count)
    return [entries[index] for index in range(count)]


def entry_of(job: Job) -> Document:
    return {
        **outcome_of(job),
        "folder": job.out.name if job.out and not job.error else None,
        "result": None if job.result is None else document_of(job.result),
    }


def batch_document(entries: list[Document]) -> Document:
    return {"summary": [row for entry in entries for row in _rows(entry)], "studies": entries}


def _rows(entry: Document) -> list[Document]:
    """One for each condition and for the in-situ life; one alone for a study that failed."""
    study = dict.fromkeys(COLUMNS) | {"study": entry["path"]}
    study |= {name: entry[name] for name in ("status", "folder", "error")}
    if (result := entry["result"]) is None:
        return [study]
    study["threshold"] = result["threshold"]
    rows = [study | _condition(test, result["threshold"]) for test in result["conditions"]]
    if in_situ := result["in_situ"]:
        where = {name: in_situ[name] for name in ("temperature", "current")}
        lumen = (result["lumen"] or {}).get("in_situ") or {}
        where |= {"condition": _IN_SITU, "lumen_notation": lumen.get("notation")}
        rows.append(study | where | _life(in_situ["color_life"]))
    return rows


def _condition(test: Document, threshold: float) -> Document:
    lives = next(each for each in test["lives"] if each["threshold"] == threshold)
    return {
        **{name: test[name] for name in (*_CONDITION, *_FINDINGS)},
        **_life(test["color_life"]),
        "b10_life": lives["b10"]["hours"],
        "exponential_life": lives["exponential_median"]["hours"],
        "share_inside": lives["inside"]["share"],
        "inside_hours": lives["inside"]["hours"],
        "backtest_miss": test["backtest"] and test["backtest"]["last_miss"],
    }


def _life(life: Document) -> Document:
    return {
        "color_life": life["hours"],
        "color_life_low": life["low"],
        "color_life_high": life["high"],
        "beyond_horizon": life["beyond_horizon"],
        "color_life_text": life["text"],
    }


def csv_rows(document: Document) -> list[list[object]]:
    return [[row[name] for name in COLUMNS] for row in document["summary"]]


def save_summary(document: Document, out: Path) -> None:
    from spdshift.report.csv import write_csv
    from spdshift.report.folder import staged_folder

    with staged_folder(out, [entry["path"] for entry in document["studies"]]) as folder:
        text = json.dumps(document, indent=2, allow_nan=False)
        (folder / "results.json").write_text(text + "\n", encoding="ascii")
        write_csv(folder / "results_summary.csv", COLUMNS, csv_rows(document))


def summary_lines(document: Document, *, show_all: bool) -> list[str]:
    """The summary for the terminal, cut to one screen unless `show_all`."""
    entries, summary = document["studies"], document["summary"]
    paths = [entry["path"] for entry in entries]
    names = dict(zip(paths, distinct_ends(paths), strict=True))
    shown = summary if show_all or len(summary) <= SCREEN_LINES - 4 else summary[: SCREEN_LINES - 5]
    header = ["Condition", "Color life (90 % band)", "L70", "Test"]
    labels = [names[row["study"]] + "*" * (row["status"] == "partial") for row in shown]
    rows = named_rows(header, labels, list(map(_cells, shown)))
    lines = paragraph(_headline(entries)) + table_lines(["Study", *header], rows, left=(0, 1))
    if any(entry["status"] == "partial" for entry in entries):
        lines += paragraph("* Without the files that could not be used.")
    if more := len(summary) - len(shown):
        lines += paragraph(f"... and {more:,} more rows. --all, --csv, --json or --out gives all.")
    return lines


def _headline(entries: list[Document]) -> str:
    done = [entry["result"] for entry in entries if entry["result"]]
    studies = counted(len(entries), "study", "studies")
    share = studies if len(done) == len(entries) else f"{len(done):,} of {studies}"
    return f"Color life (Δu'v' {done[0]['threshold']:g}) and lumen life of {share}, in hours"


def _cells(row: Document) -> list[str]:
    if row["status"] == "failed":
        return ["failed", "–", "–", "–"]
    condition = row["condition"]
    if condition == _IN_SITU:
        condition += f" {row['temperature']:g} °C"
    life = row["color_life_text"].replace(" h", "").replace(" to ", "–")
    light = (row["lumen_notation"] or "").partition(" ")[2].removeprefix("= ").removesuffix(" h")
    return [condition, life, light or "–", row["stopping"] or "–"]
