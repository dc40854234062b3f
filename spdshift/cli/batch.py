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
from spdshift.lumen.notation import least_text
from spdshift.report.document import document_of
from spdshift.report.statement import PROMISED_PERCENT
from spdshift.warranty.rulings import CANNOT_TELL, PASS, WORST_FIRST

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
    *("humidity", "group", "b10_life_at_least", "withheld", "may_stop", "requirements"),
    *("requirements_not_passed", "statement", "doubts"),
)
_LEADING = ("study", "requirements", "requirements_not_passed", "statement", "doubts", "may_stop")
_VERDICT_FIRST = tuple(dict.fromkeys([*_LEADING, *COLUMNS]))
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
    study |= _verdict(result)
    rows = [study | _condition(test, result["threshold"]) for test in result["conditions"]]
    if in_situ := result["in_situ"]:
        where = {name: in_situ[name] for name in ("temperature", "current", "humidity")}
        lumen = (result["lumen"] or {}).get("in_situ") or {}
        where |= {"condition": _IN_SITU, "lumen_notation": lumen.get("notation")}
        rows.append(study | where | _lives(in_situ))
    return rows


def _verdict(result: Document) -> Document:
    """Of the whole study, and so the same in each of its rows."""
    ruled = result["requirements"]
    others = [f"{each['text']}: {each['verdict']}" for each in ruled if each["verdict"] != PASS]
    return {
        **{name: result[name] for name in ("threshold", "withheld", "may_stop", "statement")},
        "requirements": min((x["verdict"] for x in ruled), key=WORST_FIRST.index, default=None),
        "requirements_not_passed": "; ".join(others) or None,
        "doubts": " ".join(result["doubts"]) or None,
    }


def _condition(test: Document, threshold: float) -> Document:
    lives = next(each for each in test["lives"] if each["threshold"] == threshold)
    return {
        **{name: test[name] for name in (*_CONDITION, *_FINDINGS)},
        **{name: test.get(name) for name in ("humidity", "group")},
        **_lives(test),
        "exponential_life": lives["exponential_median"]["hours"],
        "share_inside": lives["inside"]["share"],
        "inside_hours": lives["inside"]["hours"],
        "backtest_miss": test["backtest"] and test["backtest"]["last_miss"],
    }


def _lives(place: Document) -> Document:
    life = place["color_life"]
    b10 = next(each for each in place["b_lives"] if each["failed_percent"] == PROMISED_PERCENT)
    return {
        "b10_life": b10["hours"],
        "b10_life_at_least": b10["at_least"] or None,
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
    from spdshift.report.workbook import write_table

    with staged_folder(out, [entry["path"] for entry in document["studies"]]) as folder:
        text = json.dumps(document, indent=2, allow_nan=False)
        (folder / "results.json").write_text(text + "\n", encoding="ascii")
        write_csv(folder / "results_summary.csv", COLUMNS, csv_rows(document))
        rows = ([row[name] for name in _VERDICT_FIRST] for row in document["summary"])
        write_table(folder / "results.xlsx", _VERDICT_FIRST, rows)


def summary_lines(document: Document, *, show_all: bool) -> list[str]:
    """The summary for the terminal, cut to one screen unless `show_all`."""
    entries, summary = document["studies"], document["summary"]
    paths = [entry["path"] for entry in entries]
    names = dict(zip(paths, distinct_ends(paths), strict=True))
    notes = [
        text
        for text, due in (
            (
                "* Without the files that could not be used.",
                "partial" in [x["status"] for x in summary],
            ),
            (
                "! There are doubts, which --csv or the study's own run names.",
                any(x["doubts"] for x in summary),
            ),
        )
        if due
    ]
    lines = paragraph(_headline(entries))
    room = SCREEN_LINES - len(lines) - len(notes) - 2
    shown = summary if show_all or len(summary) <= room else summary[: room - 1]
    judged = any(row["requirements"] for row in summary)
    header = [
        "Condition",
        "At least",
        "Median",
        _lumen_name(summary),
        "Stop?",
        *["Verdict"] * judged,
    ]
    labels = [
        names[row["study"]] + "*" * (row["status"] == "partial") + "!" * bool(row["doubts"])
        for row in shown
    ]
    rows = named_rows(header, labels, [_cells(row)[: len(header)] for row in shown])
    lines += table_lines(["Study", *header], rows, left=(0, 1))
    if more := len(summary) - len(shown):
        notes.append(f"... and {more:,} more rows. --all, --csv, --json or --out gives all.")
    return lines + [line for note in notes for line in paragraph(note)]


def _lumen_name(summary: list[Document]) -> str:
    """Such as "L70"."""
    return next(
        (x["lumen_notation"].partition("(")[0] for x in summary if x["lumen_notation"]), "Light"
    )


def _headline(entries: list[Document]) -> str:
    done = [entry["result"] for entry in entries if entry["result"]]
    studies = counted(len(entries), "study", "studies")
    share = studies if len(done) == len(entries) else f"{len(done):,} of {studies}"
    return (
        f"Color life (Δu'v' {done[0]['threshold']:g}) and lumen life of {share}, in hours. "
        "“At least” is for 90 % of units. “Stop?” and any verdict are for the whole study."
    )


def _cells(row: Document) -> list[str]:
    if row["status"] == "failed":
        return ["failed", *"–" * 5]
    condition = row["condition"]
    if condition == _IN_SITU:
        condition += f" {row['temperature']:g} °C"
    least = least_text(hours) if (hours := row["b10_life_at_least"]) else CANNOT_TELL
    median = row["color_life_text"].partition(" h")[0].replace(CANNOT_TELL, "–")
    light = (row["lumen_notation"] or "").partition(" ")[2].removeprefix("= ").removesuffix(" h")
    lives = ["withheld", "–", "–"] if row["withheld"] else [least, median, light or "–"]
    return [condition, *lives, row["may_stop"].replace(CANNOT_TELL, "–"), row["requirements"]]
