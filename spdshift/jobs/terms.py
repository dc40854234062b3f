"""What a lab asks of every study: requirements, a warranty, and the fields of its report."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from spdshift.core.errors import InputError
from spdshift.report.fields import checked_fields
from spdshift.warranty.judgment import judge_warranty, warranty_lengths
from spdshift.warranty.requirements import requirements_of

_KEYS = ("require", "warranty", "report")
_MOST_BYTES = 100_000


@dataclass(frozen=True)
class Terms:
    """Plain data, which is checked here, before any work is done."""

    require: Sequence[str] = ()  # such as "B10>=25000"
    warranty: Sequence[float] = ()  # hours
    fields: Mapping[str, Any] = field(default_factory=dict)  # as for `write_report`

    def __post_init__(self) -> None:
        requirements_of(self.require)
        warranty_lengths(self.warranty)
        checked_fields(self.fields)

    def after(self, path: Path | None) -> Terms:
        """The terms in the TOML file at `path`, followed by these."""
        if path is None:
            return self
        filed = read_terms(path)
        return Terms(
            [*filed.require, *self.require],
            [*filed.warranty, *self.warranty],
            {**filed.fields, **self.fields},
        )

    @property
    def need_flux_forecast(self) -> bool:
        wanted = requirements_of(self.require)
        return bool(self.warranty) or any(each.percent and each.failed_percent for each in wanted)

    def lumen_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments of `lumen_life`, with each Lp that a requirement names."""
        needed = (each.percent for each in requirements_of(self.require))
        return {**settings, "percent": _with(settings.get("percent", 70), needed)}

    def predict_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments of `predict`, with each Lp, Bx and hour that a requirement names."""
        wanted, widened = requirements_of(self.require), self.lumen_settings(settings)
        shares = (each.failed_percent for each in wanted if each.percent is None)
        widened["failed_percent"] = _with(settings.get("failed_percent", (10, 50)), shares)
        if settings.get("at") is not None:
            widened["at"] = _with(settings["at"], (each.hours for each in wanted if each.shift))
        return widened

    def judged(self, result: xr.Dataset) -> xr.Dataset:
        if self.require or self.warranty:
            result = judge_warranty(result, self.require, hours=self.warranty)
        fields = checked_fields(self.fields)
        return result.assign_attrs(report=fields) if fields else result


def _with(given: Any, needed: Iterable[float | None]) -> list[float]:
    return list(dict.fromkeys([*np.ravel(given).tolist(), *filter(None, needed)]))


def read_terms(path: Path) -> Terms:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(f"it has over {_MOST_BYTES:,} bytes, and is no file of settings.")
        return _terms(tomllib.loads(content.decode("utf-8-sig")))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path} is not TOML: {error}. Text needs quotes, as in require = ["B10>=25000"].'
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _terms(stated: dict[str, Any]) -> Terms:
    """A key that is misspelt or misplaced is refused, or its requirements would go unjudged."""
    if unknown := [key for key in stated if key not in _KEYS]:
        raise InputError(
            f"{unknown[0]!r} is no setting. Use require and warranty, and put the report's "
            "fields under [report]."
        )
    fields = stated.get("report", {})
    # A warranty in words, such as "5 years", is a field like any other.
    misplaced = isinstance(fields, dict) and (
        "require" in fields or not isinstance(fields.get("warranty", ""), str)
    )
    if misplaced:
        raise InputError("require and warranty must stand above the line [report].")
    require, warranty = (
        value if isinstance(value := stated.get(key, []), list) else [value] for key in _KEYS[:2]
    )
    if not all(isinstance(text, str) for text in require):
        raise InputError('require must hold texts, as in require = ["B10>=25000"].')
    if not all(type(hours) in (int, float) for hours in warranty):
        raise InputError("warranty must hold hours, as in warranty = 25000.")
    return Terms(require, warranty, fields)
