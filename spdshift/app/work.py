"""What a worker does, in the folder of an upload: show how it is read, or run its job."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from spdshift.app.examples import is_blank_template, write_demo
from spdshift.app.preview import preview_of
from spdshift.jobs.reading import Document, Hints, Subject, understood
from spdshift.jobs.study import BaseJob, Steps
from spdshift.readers.manifest import confined_manifests
from spdshift.report.blocks import Picture
from spdshift_kernels.notice import before_compiling


@dataclass(frozen=True)
class Reading:
    """How an upload was understood. `entry` is what `--dry-run` shows."""

    entry: Document
    hints: Hints  # without the corrections of conditions that the input no longer has
    as_read: list[Document]  # the conditions before they were corrected
    pictures: list[Picture] = field(default_factory=list)
    why_no_color: str | None = None


def read(path: Path, hints: Hints, only_flux: bool, progress: Steps) -> Reading:
    """As a study of color where it is one, and else as flux."""
    progress("Reading", 0, 0)
    attempt = partial(understood, [path], progress=partial(progress, "Reading"))
    uncorrected, why_no_color = replace(hints, stresses={}), None
    subject: Subject = "flux" if only_flux else "study"
    with confined_manifests():
        entry, data = attempt(uncorrected, subject)
        if data is None and not only_flux:
            flux_entry, data = attempt(uncorrected, "flux")
            if data is not None:
                entry, subject, why_no_color = flux_entry, "flux", entry["error"]
            elif flux_entry["error"] != entry["error"] and flux_entry["roles"]:
                entry["error"] += f"\nRead for flux alone: {flux_entry['error']}"
        if data is None:
            if is_blank_template(path):
                entry["roles"], entry["error"] = (
                    [],
                    (
                        f"{path} is the template, and is still blank. Type a row for each reading "
                        "under its headers, save it, and drop it here again."
                    ),
                )
            elif path.is_file() and not entry["roles"] and "--column" in entry["error"]:
                entry["error"] = (
                    f"{path} holds no table of readings over time. If it should, open it to see "
                    "that it is not damaged, and save it again. If it is one export of a "
                    "spectrometer, drop the whole folder."
                )
            return Reading(entry, hints, [])
        as_read = entry["conditions"]
        labels = {each["condition"] for each in as_read}
        kept = {label: stated for label, stated in hints.stresses.items() if label in labels}
        if kept:
            entry, data = attempt(replace(hints, stresses=kept), subject)
    entry["warnings"] += [
        f"Your correction of {label} was dropped, as no condition is read as that any more."
        for label in hints.stresses
        if label not in kept
    ]
    progress("Drawing", 0, 0)
    pictures = [] if data is None else preview_of(data)
    return Reading(entry, replace(hints, stresses=kept), as_read, pictures, why_no_color)


def read_demo(path: Path, hints: Hints, only_flux: bool, progress: Steps) -> Reading:
    if not path.exists():
        write_demo(path)
    return read(path, hints, only_flux, progress)


def run(job: BaseJob, progress: Steps) -> str | None:
    """Write the job's report, or return its error."""
    compiling = partial(progress, "Compiling, which is done only once", 0, 0)
    with confined_manifests(), before_compiling(compiling):
        return job.run(progress).error
