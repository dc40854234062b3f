"""The fields of the forms, each with its flag on the command line, and how their text is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from spdshift.core.errors import InputError

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?|0,\d+", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
# 25.000 means 25,000 in much of the world, and a warranty of 25 h would always look safe.
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_FLAG = re.compile(r"(?<=[ (])--[a-z][a-z-]*")
_BETWEEN_ITEMS = re.compile(r"[;\r\n]|,\s")


@dataclass(frozen=True)
class Field:
    """`name` is the keyword of the job. A `subject` limits it to "study" or "flux"."""

    name: str
    label: str
    flag: str = ""
    kind: Literal["number", "numbers", "count", "text", "texts", "choice", "switch"] = "number"
    help: str = ""
    subject: str = ""
    choices: tuple[str, ...] = ()  # The first is the default.

    def value_of(self, text: str) -> Any:
        """What the job takes; None where the default holds."""
        if not (text := text.strip()) or text in self.choices[:1]:
            return None
        items = [item for part in _BETWEEN_ITEMS.split(text) if (item := part.strip())]
        match self.kind:
            case "number":
                return number_in(text)
            case "numbers":
                return [number_in(x, " Put a semicolon between two.") for x in items] or None
            case "count":
                if not (count := number_in(text)).is_integer():
                    raise InputError(f"{text!r} is not a whole number.")
                return int(count)
            case "texts":
                return items or None
            case "switch":
                return True
        return text


class FieldError(InputError):
    """`field_name` lets the page mark the field."""

    def __init__(self, field_name: str, message: str) -> None:
        super().__init__(message)
        self.field_name = field_name


@contextmanager
def blaming(name: str, label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise FieldError(name, f"{label}: {error}") from None


def number_in(text: str, advice: str = "") -> float:
    if _THOUSANDS.fullmatch(text):
        return float(text.replace(",", ""))
    if _AMBIGUOUS.fullmatch(text):
        raise InputError(f"{text!r} has two meanings. Write {text.replace('.', '')} or {text}0.")
    if not _PLAIN.fullmatch(text):
        raise InputError(
            f"{text!r} is not understood. Write a number like 25000 or 85.5, without its unit."
            + advice
        )
    return float(text.replace(",", "."))


def fields_for(fields: Iterable[Field], subject: str) -> list[Field]:
    return [field for field in fields if field.subject in ("", subject)]


def values_of(
    fields: Iterable[Field], texts: Mapping[str, str], check: Callable[..., object] = dict
) -> dict[str, Any]:
    """By keyword, for the fields that are filled in.

    `check` gets the values so far after each field, which tells what field it refuses.
    """
    values = {}
    for field in fields:
        with blaming(field.name, field.label):
            if (value := field.value_of(texts.get(field.name, ""))) is not None:
                values[field.name] = value
                check(**values)
    return values


# fmt: off
UNSTATED = (
    Field("temperature", "Test temperature (°C)", "--temperature", help="Where none is stated."),
    Field("current", "Test current (mA)", "--current", help="Where none is stated."),
    Field("humidity", "Test humidity (% RH)", "--humidity", help="Where none is stated."),
    Field("control", "Control units", "--control", "text", "Units not aged, such as REF*"),
    Field("group_by", "Keep apart by", "--group-by", "texts", "A column, such as Lot."),
    Field("pattern", "Pattern of file names", "--pattern", "text", "Such as {unit}_{hours}h.csv"),
    Field("units", "Units behind a mean", "--units", "count", "For a table of means.", "flux"),
    Field("values", "Flux after 0 h is", "--values", "choice", "", "flux",
          ("auto", "percent", "absolute")),
    Field("quantity", "Kind of flux", "--quantity", "choice", "", "flux",
          ("auto", "luminous", "photon", "radiant")),
)
USE = (
    Field("in_situ", "Case temperature (°C)", "--in-situ",
          help="In your product. If empty, the worst tested condition leads."),
    Field("in_situ_current", "Drive current (mA)", "--in-situ-current"),
    Field("in_situ_humidity", "Humidity (% RH)", "--in-situ-humidity"),
)
LIMITS = (
    Field("thresholds", "Color shift Δu'v'", "--threshold", "numbers",
          "If empty: 0.002; 0.004; 0.007", "study"),
    Field("percent", "Light left (%)", "--percent", "numbers", "If empty: 70, for L70."),
    Field("failed_percent", "Further Bx (% failed)", "--failed-percent", "numbers",
          "B10 and B50 are always given.", "study"),
)
TERMS = (
    Field("require", "Requirements", "--require", "texts",
          "One on each line, such as L70>=36000, or B10>=25000 for color."),
    Field("warranty", "Warranty (h)", "--warranty", "numbers", "Gives the share failed by then."),
)
REPORT = (
    Field("product", "Product", kind="text"),
    Field("lab", "Lab", kind="text"),
    Field("instrument", "Instrument", kind="text"),
    Field("calibration", "Calibration", kind="text"),
    Field("signatures", "Signatures", kind="texts", help="Such as Tested by; Approved by"),
)
METHOD = (
    Field("standard", "Lumen standard", "--standard", "choice",
          choices=("TM-21-11", "TM-21-21", "TM-28")),
    Field("at", "Give values at (h)", "--at", "numbers"),
    Field("drift", "Instrument drift in u'v'", "--drift", "number",
          "A standard deviation over the test, such as 0.0005", "study"),
    Field("planned_hours", "Planned test length (h)", "--planned-hours", "number",
          "The test may stop on reaching it.", "study"),
    Field("conditions_apart", "Forecast each condition alone", "--conditions-apart", "switch",
          subject="study"),
    Field("with_forecast", "Add the flux forecast", "--forecast", "switch",
          subject="flux"),
    Field("correct_lumens", "Correct flux by the controls", "--correct-lumens", "switch"),
)
# fmt: on
SETTINGS = (*USE, *LIMITS, *TERMS, *REPORT, *METHOD)
SETTING_GROUPS = {
    "Use conditions": USE,
    "End of life": LIMITS,
    "To be judged": TERMS,
    "On the report": REPORT,
    "Method": METHOD,
}
_PLACES = {each.flag: each.label for each in (*UNSTATED, *SETTINGS) if each.flag} | {
    "--column": "What each column holds",
    "--restate": "Conditions",
}


def in_page_terms(message: object) -> str:
    """A message whose cure names a flag, with that flag's place on the page instead."""
    text = re.sub(r" In a shell, [^.]*\.", "", str(message))
    return _FLAG.sub(lambda m: f"“{_PLACES[m[0]]}”" if m[0] in _PLACES else m[0], text)
