"""All that the user has chosen, as a job and as the command that runs the same job."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spdshift.app import fields
from spdshift.app.fields import Field, blaming, fields_for, number_in, values_of
from spdshift.core.conditions import STRESSES
from spdshift.core.errors import InputError
from spdshift.forecast.protocol import MIN_HOURS
from spdshift.forecast.settings import Settings
from spdshift.jobs.lumen import LumenJob
from spdshift.jobs.reading import Hints
from spdshift.jobs.study import BaseJob, Job
from spdshift.jobs.terms import Terms
from spdshift.readers.tables.roster import natural_key

if TYPE_CHECKING:
    from spdshift.app.work import Reading

CONFIG_NAME = "report.toml"
_MOST_ALIKE = 12


@dataclass(frozen=True)
class Choices:
    """`texts` holds each field as it was typed."""

    texts: Mapping[str, str] = field(default_factory=dict)
    hints: Hints = field(default_factory=Hints)
    only_flux: bool = False

    def for_another_input(self) -> Choices:
        """The settings, without the corrections, which belong to one input."""
        return Choices({each.name: self.texts.get(each.name, "") for each in fields.SETTINGS})

    def typed(self, shown: Iterable[Field], form: Mapping[str, str]) -> Choices:
        return replace(self, texts={**self.texts, **{f.name: form.get(f.name, "") for f in shown}})

    def corrected(self, form: Mapping[str, str], reading: Reading) -> Choices:
        """With the form under `reading`, whose columns and conditions are known by number."""
        typed = self.typed(fields.UNSTATED, form)
        named = enumerate(column_names(reading))
        columns = {name: role for at, name in named if (role := form.get(f"role-{at}"))}
        if title := form.get("title", "").strip():
            columns[title] = form.get("title-role", "ignore")
        hints = Hints(
            columns=columns,
            stresses=_stresses(form, reading) if reading.as_read else reading.hints.stresses,
            **values_of(fields.UNSTATED, typed.texts, Hints),
        )
        return Choices(typed.texts, hints, "only_flux" in form)

    def job(self, name: str, reading: Reading, out: Path) -> BaseJob:
        subject = reading.entry["subject"]
        shown = fields_for((*fields.USE, *fields.LIMITS, *fields.METHOD), subject)
        settings = values_of(shown, self.texts, partial(_check_settings, reading))
        terms = Terms(**values_of(fields.TERMS, self.texts, Terms), fields=self._report_fields)
        asked: dict[str, Any] = {"hints": self.hints, "terms": terms, "out": out}
        if subject == "flux":
            # A test that is too short for TM-21 gets its report too, which says so.
            asked["with_forecast"] = settings.pop("with_forecast", False)
            return LumenJob([Path(name)], settings=settings | {"on_breach": "skip"}, **asked)
        if further := settings.get("failed_percent"):
            settings["failed_percent"] = list(dict.fromkeys([10.0, 50.0, *further]))
        return Job(Path(name), settings=settings, **asked)

    def arguments(self, name: str, subject: str) -> list[str]:
        """The command's words, to be run in the folder that holds the input."""
        path = f"./{name}" if name[0] in "-~" else name
        words = ["lumen", path, "--lm80"] if subject == "flux" else ["predict", path]
        for flag, value in self._options(subject):
            text = number_text(value) if isinstance(value, float) else str(value)
            if value is True:
                words.append(flag)
            elif text.startswith("-") or set(text) & set("*?["):
                # On Windows, a word like REF* becomes the files that it fits, even in quotes.
                words.append(f"{flag}={text}")
            else:
                words += [flag, text]
        words += ["--config", CONFIG_NAME] * bool(self.config)
        return ["spdshift", *words, "--out", "results" if name.lower() == "report" else "report"]

    @property
    def config(self) -> str:
        """The report's fields as TOML, since they have no flags; empty if there are none."""
        lines = [
            f"{name} = {json.dumps(value, ensure_ascii=False)}\n".replace("\x7f", r"\u007f")
            for name, value in self._report_fields.items()
        ]
        return "".join(["[report]\n", *lines]) if lines else ""

    @property
    def _report_fields(self) -> dict[str, Any]:
        return values_of(fields.REPORT, self.texts)

    def _options(self, subject: str) -> Iterator[tuple[str, object]]:
        for header, role in self.hints.columns.items():
            yield "--column", f"{header}={role}"
        for label, stated in self.hints.stresses.items():
            for name, value in stated.items():
                yield "--restate", f"{label}:{name}={number_text(value)}"
        for each in fields_for((*fields.UNSTATED, *fields.SETTINGS), subject):
            if each.flag and (value := each.value_of(self.texts.get(each.name, ""))) is not None:
                yield from ((each.flag, x) for x in (value if isinstance(value, list) else [value]))


def _check_settings(reading: Reading, with_forecast: bool = False, **settings: Any) -> None:
    planned = Settings(**settings).planned_hours
    tested = max((hours for each in reading.as_read for hours in each["hours"]), default=0)
    # A test may overrun its plan, but a plan this short would be passed over without a word.
    if planned is not None and planned <= MIN_HOURS < tested:
        raise InputError(
            f"the test was already read to {tested:,.6g} h, and only a plan of over "
            f"{MIN_HOURS:,.0f} h can end it. Correct this, or leave it empty."
        )


def number_text(value: float | None) -> str:
    """As `number_in` reads it back: with four decimals where three would look like thousands."""
    text = "" if value is None else f"{value:.12g}"
    return text + "0" * (len(text.partition(".")[2]) == 3 and text[0] != "0")


def column_names(reading: Reading) -> dict[str, list[str]]:
    """Each header, once however many tables have it, with the roles that it was read in."""
    names: dict[str, list[str]] = {}
    for each in reading.entry["roles"]:
        if each["role"] not in (roles := names.setdefault(each["column"], [])):
            roles.append(each["role"])
    times = sorted((name for name in names if name[:1].isdigit()), key=natural_key)
    for name in times:  # "0 h" may first be met in a report's second table.
        names[name] = names.pop(name)
    return names | {name: [] for name in reading.hints.columns if name not in names}


def repeated_columns(names: Mapping[str, list[str]]) -> list[str]:
    """Those past the first few of their kind, as in a table with one for each wavelength."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, roles in names.items():
        alike.setdefault(tuple(roles), []).append(name)
    return [name for kind in alike.values() if len(kind) > _MOST_ALIKE for name in kind[2:]]


def _stresses(form: Mapping[str, str], reading: Reading) -> dict[str, dict[str, float | None]]:
    changed: dict[str, dict[str, float | None]] = {}
    for at, condition in enumerate(reading.as_read):
        label = condition["condition"]
        for name in STRESSES:
            if (text := form.get(f"{name}-{at}")) is None:
                raise InputError("This form is incomplete. Load the page again.")
            if (text := text.strip()) != number_text(condition[name]):
                with blaming(f"{name}-{at}", f"The {name} of {label}"):
                    value = number_in(text) if text else None
                    Hints(stresses={label: {name: value}})
                changed.setdefault(label, {})[name] = value
    return changed
