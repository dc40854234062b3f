"""What a front end says about its input, the ways to read with it, and what was understood."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
import xarray as xr

from spdshift.core.conditions import STRESSES, conditions_of, is_control
from spdshift.core.errors import Gravity, InputError, collected_warnings, warn
from spdshift.jobs.failures import failure_records, reason_for
from spdshift.readers.chromaticity import read_aging
from spdshift.readers.folder import PlannedFile
from spdshift.readers.lumen import flux_in, read_lives
from spdshift.readers.study import plan_study
from spdshift.readers.tables.account import ROLES as ROLES
from spdshift.readers.tables.account import Account
from spdshift.report.strict import strict

Study = xr.DataArray | xr.Dataset
Progress = Callable[[int, int], None]
Document = dict[str, Any]
Subject = Literal["study", "flux", "lives"]
_Data = TypeVar("_Data", xr.DataArray, xr.Dataset, Study)

FILE_COLUMNS = ("file", "kind", "unit", "hours", "temperature", "current", "note")
_SYMBOLS = {"u": "u'", "v": "v'", "delta_u": "Δu'", "delta_v": "Δv'", "delta_uv": "Δu'v'"}


@dataclass(frozen=True)
class Hints:
    """All that the command line or the app says about its input, as plain data."""

    pattern: str | None = None
    # For the units that state none: °C, mA and % RH.
    temperature: float | None = None
    current: float | None = None
    humidity: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # header -> one of ROLES
    group_by: Sequence[str] = ()  # headers
    control: str | None = None  # names of unaged units, such as "REF*"
    # Corrections, by a condition's label as it was read: {"85 °C": {"temperature": 105}}.
    stresses: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)
    # For flux alone; see `read_lumens`.
    units: int | None = None
    values: str = "auto"
    quantity: str | None = None

    def __post_init__(self) -> None:
        self._account()  # It refuses impossible stresses and unknown roles.
        for stated in self.stresses.values():
            Account(
                stresses=(stated.get("temperature"), stated.get("current"), stated.get("humidity"))
            )
        if unknown := {name for each in self.stresses.values() for name in each} - set(STRESSES):
            raise InputError(f"{min(unknown)!r} is no stress; choose {', '.join(STRESSES)}.")

    def read(self, path: Path, progress: Progress | None = None) -> Study:
        """The study at `path`, without the files that `attrs["failed"]` lists."""
        study = read_aging(
            path, pattern=self.pattern, skip_bad=True, progress=progress, account=self._account()
        )
        return self._corrected(study)

    def read_flux(self, paths: Sequence[Path], progress: Progress | None = None) -> xr.DataArray:
        """Flux from tables of it, or from the spectra in a table or a folder."""
        flux = flux_in(
            paths,
            self._account(),
            units=self.units,
            values=self.values,
            quantity=self.quantity,
            pattern=self.pattern,
            skip_bad=True,
            progress=progress,
        )
        return self._corrected(flux)

    def read_lives(self, paths: Sequence[Path]) -> xr.DataArray:
        """Each unit's life at each cut-off time."""
        stresses = {name: getattr(self, name) for name in STRESSES}
        lives = read_lives(
            paths, columns=self.columns, group_by=self.group_by, control=self.control, **stresses
        )
        return self._corrected(lives)

    def _account(self) -> Account:
        stresses = self.temperature, self.current, self.humidity
        return Account(self.columns, self.group_by, self.control, stresses)

    def _corrected(self, data: _Data) -> _Data:
        if not self.stresses:
            return data
        aged = np.flatnonzero(~is_control(data))
        members = {each.label: aged[each.units] for each in conditions_of(data.isel(unit=aged))}
        for label, stresses in self.stresses.items():
            if label not in members:
                raise InputError(f"There is no condition {label!r}, only {'; '.join(members)}.")
            for name, value in stresses.items():
                stated = _stated(data, name)
                stated[members[label]] = math.nan if value is None else value
                data = data.assign_coords({name: ("unit", stated, {"units": STRESSES[name]})})
        messages: list[str]
        # A report names its input, and so must say where it departs from it.
        with collected_warnings() as messages:
            for now in conditions_of(data.isel(unit=aged)):
                sets = [label for label, units in members.items() if units[0] in aged[now.units]]
                pooled = " Its units are pooled with the others there." * (len(sets) > 1)
                for label in (label for label in sets if label != now.label):
                    taken = f"What was read as {label} is taken as {now.label}, as the user stated."
                    warn(taken + pooled, Gravity.UNDERMINES)
        return data.assign_attrs(warnings=[*data.attrs.get("warnings", []), *messages])


def column_roles(statements: Iterable[str]) -> dict[str, str]:
    """`Hints.columns` from texts such as "Durée=hours"."""
    roles = {}
    for statement in statements:
        header, _, role = statement.rpartition("=")
        if not header.strip():
            raise InputError(f"Give --column as HEADER=ROLE, like Durée=hours, not {statement!r}.")
        roles[header.strip()] = role.strip()
    return roles


def _stated(data: Study, name: str) -> np.ndarray[Any, Any]:
    stated = data[name].values if name in data.coords else math.nan
    return np.array(np.broadcast_to(stated, data.sizes["unit"]), dtype=float)


def understanding(
    paths: Sequence[Path], hints: Hints, subject: Subject | None = "study"
) -> Document:
    """How the input is read, as JSON can hold it. Bad input gives an `error`, and raises nothing.

    A study has one path. Without a `subject` it is "study" if the input is one, and else "flux".
    The files are listed also where they make no study, as that is when the list is needed.
    """
    if subject is None:
        found = understanding(paths, hints, "study" if len(paths) == 1 else "flux")
        if found["error"] and found["subject"] == "study":
            flux = understanding(paths, hints, "flux")
            return found if flux["error"] else flux
        return found
    return understood(paths, hints, subject)[0]


def understood(
    paths: Sequence[Path], hints: Hints, subject: Subject, progress: Progress | None = None
) -> tuple[Document, Study | None]:
    """`understanding`, and the data where they could be read."""
    data: Study | None = None
    error, roles = None, []
    with collected_warnings(quiet=True) as messages:
        try:
            if subject == "study":
                data = hints.read(paths[0], progress)
            elif subject == "flux":
                data = hints.read_flux(paths, progress)
            else:
                data = hints.read_lives(paths)
        except Exception as raised:  # One input must not end the batch, whatever it meets.
            error, roles = reason_for(raised, paths[0]), vars(raised).get("roles", [])
    attrs = {} if data is None else data.attrs
    failed = dict(attrs.get("failed", {}))
    plan: list[PlannedFile] = []
    for path in paths:
        with suppress(InputError), collected_warnings(quiet=True):  # Reading reports the same.
            plan += plan_study(path, pattern=hints.pattern)
    return {
        "path": ", ".join(map(os.fspath, paths)),
        "status": "failed" if error else "partial" if failed else "ok",
        "error": error,
        "failed": failure_records(failed),
        "warnings": messages,
        "subject": subject,
        "files": [_file(file, failed, attrs.get("sources")) for file in plan],
        "holds": None if data is None else _holds(data),
        "conditions": [] if data is None else _conditions(data),
        "controls": [] if data is None else data["unit"].values[is_control(data)].tolist(),
        "roles": attrs.get("roles", roles),
        "unused": attrs.get("unused", []),
    }, data


def _file(file: PlannedFile, failed: dict[str, str], used: list[str] | None) -> Document:
    kind, note, facts = str(file.kind), file.note, file.facts
    if file.path in failed and kind != "unplaced":
        kind, note = "failed", failed[file.path].removeprefix(file.path).lstrip(":, ")
    elif kind in ("reading", "table") and used is not None and file.path not in used:
        kind, note = "ignored", "no readings"
    unit = "/".join(filter(None, [facts.group, facts.unit]))
    stated = (unit or None, facts.hours, facts.temperature, facts.current)
    return dict(zip(FILE_COLUMNS, (file.path, kind, *stated, note or None), strict=True))


def _holds(data: Study) -> str:
    if isinstance(data, xr.Dataset):
        names = (_SYMBOLS.get(str(name), str(name)) for name in data.data_vars)
        return f"chromaticity ({', '.join(names)})"
    if "wavelength" not in data.dims:
        electrical = [name for name in ("voltage", "power") if name in data.coords]
        flux = ", ".join([f"{data.attrs.get('quantity')} flux", *electrical])
        return "lives" if data.name == "life" else flux
    nm = data["wavelength"].values
    units = "relative" if data.attrs.get("relative") else data.attrs.get("units") or "no unit"
    return f"spectra ({nm[0]:g} to {nm[-1]:g} nm, {nm.size:,} points, {units})"


def _conditions(data: Study) -> list[Document]:
    data = data.isel(unit=~is_control(data)) if is_control(data).any() else data
    values = data if isinstance(data, xr.DataArray) else next(iter(data.data_vars.values()))
    read = ~np.isnan(values.values if values.ndim == 2 else values.values[..., 0])
    return [
        {
            "condition": condition.label,
            **strict({name: getattr(condition, name) for name in STRESSES}),
            "group": condition.group or None,
            "units": data["unit"].values[condition.units].tolist(),
            "hours": data["hours"].values[read[condition.units].any(axis=0)].tolist(),
            "readings": int(read[condition.units].sum()),
        }
        for condition in (conditions_of(data) if data.sizes["unit"] else [])
    ]
