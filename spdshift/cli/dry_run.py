"""`predict --dry-run`: how each file was understood, and what study they make."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from spdshift.cli.console import counted, paragraph, table_lines
from spdshift.core.conditions import conditions_of
from spdshift.core.errors import InputError, collected_warnings
from spdshift.jobs.study import Job, Study, outcome_of
from spdshift.readers.folder import PlannedFile
from spdshift.readers.study import plan_study
from spdshift.report.strict import strict

Document = dict[str, Any]

FILE_COLUMNS = ("file", "kind", "unit", "hours", "temperature", "current", "note")


def understanding_of(job: Job) -> Document:
    """The files are listed also where they make no study, as that is when the list is needed."""
    plan: list[PlannedFile] = []
    with suppress(InputError), collected_warnings(quiet=True):  # Reading reports the same.
        plan = plan_study(job.path, pattern=job.hints.pattern)
    study = job.read().study
    used = None if study is None else set(study.attrs["sources"])
    return {
        **outcome_of(job),
        "files": [_file(file, job, used) for file in plan],
        "holds": None if study is None else _holds(study),
        "conditions": [] if study is None else _conditions(study),
    }


def _file(file: PlannedFile, job: Job, used: set[str] | None) -> Document:
    kind, note, facts = str(file.kind), file.note, file.facts
    if file.path in job.failed and kind != "unplaced":
        kind, note = "failed", job.failed[file.path].removeprefix(file.path).lstrip(":, ")
    elif kind in ("reading", "table") and used is not None and file.path not in used:
        kind, note = "ignored", "no readings"
    unit = "/".join(filter(None, [facts.group, facts.unit]))
    stated = (unit or None, facts.hours, facts.temperature, facts.current)
    return dict(zip(FILE_COLUMNS, (file.path, kind, *stated, note or None), strict=True))


def _holds(study: Study) -> str:
    if isinstance(study, xr.Dataset):
        return f"chromaticity ({', '.join(map(str, study.data_vars))})"
    nm = study["wavelength"].values
    units = "relative" if study.attrs.get("relative") else study.attrs.get("units") or "no unit"
    return f"spectra ({nm[0]:g} to {nm[-1]:g} nm, {nm.size:,} points, {units})"


def _conditions(study: Study) -> list[Document]:
    values = study if isinstance(study, xr.DataArray) else next(iter(study.data_vars.values()))
    read = np.isfinite(values.values.reshape(*values.shape[:2], -1)).any(axis=-1)
    return [
        {
            "condition": condition.label,
            **strict({"temperature": condition.temperature, "current": condition.current}),
            "units": study["unit"].values[condition.units].tolist(),
            "hours": study["hours"].values[read[condition.units].any(axis=0)].tolist(),
            "readings": int(read[condition.units].sum()),
        }
        for condition in conditions_of(study)
    ]


def understanding_lines(entry: Document) -> list[str]:
    """Every file has its line, however many there are."""
    lines = paragraph(f"{entry['path']}: {entry['holds'] or 'no usable study'}")
    if [file["file"] for file in entry["files"]] not in ([], [entry["path"]]):
        header = ["File", "Taken as", "Unit", "Hours", "°C", "mA"]
        rows = [_file_cells(file, entry["path"]) for file in entry["files"]]
        lines += [*table_lines(header, rows, left=(0, 1, 2)), ""]
    if entry["conditions"]:
        header = ["Condition", "Units", "Times", "Readings"]
        lines += table_lines(header, map(_condition_cells, entry["conditions"]), left=(0, 1, 2))
    return lines


def _file_cells(file: Document, root: str) -> list[str]:
    figures = ("–" if (x := file[name]) is None else f"{x:,.8g}" for name in FILE_COLUMNS[3:6])
    kind = f"ignored: {file['note']}" if file["kind"] == "ignored" else file["kind"]
    return [file["file"].removeprefix(root + os.sep), kind, file["unit"] or "–", *figures]


def _condition_cells(condition: Document) -> list[str]:
    units, hours = condition["units"], condition["hours"]
    names = ", ".join(units if len(units) < 3 else [units[0], "...", units[-1]])
    span = f": {hours[0]:,.6g} to {hours[-1]:,.6g} h" if hours else ""
    missing = len(units) * len(hours) - condition["readings"]
    readings = f"{condition['readings']:,}" + f", {counted(missing, 'gap')}" * bool(missing)
    return [condition["condition"], f"{len(units):,}: {names}", f"{len(hours):,}{span}", readings]
