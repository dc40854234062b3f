"""The single values, such as flux or u', in some files or folders of tables."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spdshift.core.errors import Gravity, InputError, collected_warnings
from spdshift.readers.cells.sheets import read_sheets
from spdshift.readers.folder import PlannedFile, conditions_around, plan_folder
from spdshift.readers.study import leave_ignored, settle_failures
from spdshift.readers.study_files import spectra_in_export, table_context
from spdshift.readers.tables.account import Account
from spdshift.readers.tables.chromaticity import CHROMATICITY
from spdshift.readers.tables.facts import Facts, facts_in
from spdshift.readers.tables.readings import Source, Value
from spdshift.readers.tables.summaries import settled_values
from spdshift.readers.tables.titles import subject_in, title_of
from spdshift.readers.tables.words import is_control_word

_FILES_PROBED = 3


@dataclass
class ValueFiles:
    """Gathers the `wanted` quantities. `subject` is "flux", "life" or "chromaticity"."""

    wanted: Collection[str]
    subject: str
    account: Account
    values: list[Value] = field(default_factory=list)
    titles: dict[str, str] = field(default_factory=dict)  # of each file that was used
    failed: dict[str, str] | None = None

    @property
    def attrs(self) -> dict[str, Any]:
        titles = set(self.titles.values())
        attrs: dict[str, Any] = {"sources": list(self.titles)}
        attrs |= {"title": titles.pop()} if len(titles) == 1 and all(titles) else {}
        return attrs | ({} if self.failed is None else {"failed": self.failed})

    def add(self, source: Source) -> bool:
        """Take one file's values, and say whether it has any of the subject."""
        values = settled_values(source, self.wanted, self.subject)
        self.values += values
        if all(each.facts.quantity in ("voltage", "power") for each in values):
            return False
        self.titles[source.file] = title_of(source.sheets)
        return True

    def add_folder(self, folder: Path, pattern: str | None, *, skip_bad: bool) -> None:
        plan, failed = plan_folder(folder, pattern), {}
        for file in plan:
            if file.kind == "unplaced":
                failed[file.path] = f"{file.path}: {file.note}. Rename or remove it."
            elif file.kind in ("reading", "table"):
                try:
                    source = table_source(file.path, self.account, table_context(file.facts))
                    if not self.add(source):
                        sentence = f"{file.path} shows no {self.subject}, and is not used."
                        self.account.leave(sentence, Gravity.UNDERMINES)
                except InputError as error:
                    failed[file.path] = str(error)
        leave_ignored(plan, self.account)
        settle_failures(folder, failed, skip_bad=skip_bad and bool(self.values))
        self.titles = dict.fromkeys(self.titles, "")
        self.failed = (self.failed or {}) | failed if skip_bad else None


def table_source(
    path: str, account: Account, context: Facts | None = None, sheets: Sequence[Any] = ()
) -> Source:
    """A table whose file's name may say what it holds, as in "du'v' 85C.csv"."""
    stem = Path(path).stem
    context = conditions_around(Path(path)) if context is None else context
    # A file called "flux" or "life test" may hold more than that, so only a color counts.
    quantity = subject_in(stem)
    context = context._replace(
        group=facts_in(context.group, measured=True).unit,
        quantity=quantity if quantity[:1] in "duvxy" else "",
        control=any(map(is_control_word, context.group.split("/"))) or None,
        tags=(("file", stem),) * ("file" in account.group_by),
    )
    return Source(path, sheets or read_sheets(path), context, account)


def holds_exports(folder: Path, pattern: str | None) -> bool:
    """Whether a folder is a study of spectra, by the look of a few of its files."""
    with collected_warnings(quiet=True):
        plan: list[PlannedFile] = plan_folder(folder, pattern)
    files = [file.path for file in plan if file.kind in ("reading", "table")]
    probed = files[:: len(files) // _FILES_PROBED + 1]
    return plan[0].kind == "manifest" or not files or any(map(_holds_spectra, probed))


def _holds_spectra(path: str) -> bool:
    """A table that names units and quantities holds none, though a column may run like nm."""
    with collected_warnings(quiet=True), contextlib.suppress(InputError):
        source = table_source(path, Account(), Facts(hours=0.0))
        values = source.values(CHROMATICITY, "")
        if len({each.facts.unit for each in values if each.facts.quantity}) > 1:
            return False
        if source.spectra():
            return True
    return bool(spectra_in_export(path))
