"""What the user has stated about a table, and the account of what was made of it."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from spdshift.core.errors import Gravity, InputError, collected_warnings, warn
from spdshift.core.text import listed
from spdshift.readers.tables.facts import Stresses

KEY_ROLES = (
    *("unit", "hours", "temperature", "current", "humidity", "group", "control", "wavelength"),
    *("quantity", "sample_size", "failures"),
)
ROLES = (
    *KEY_ROLES,
    *("spectrum", "u", "v", "x", "y", "delta_u", "delta_v", "delta_uv"),
    *("flux", "maintenance", "voltage", "power", "life", "reading", "ignore"),
)
_MOST_ENTRIES = 2000  # of roles, and of sentences


def folded(header: str) -> str:
    return " ".join(header.casefold().split())


@dataclass
class Account:
    """One call of a reader. `columns`, `group_by`, `control` and `stresses` are the user's."""

    columns: Mapping[str, str] = field(default_factory=dict)
    group_by: Sequence[str] = ()
    control: str | None = None
    stresses: Stresses = (None, None, None)

    roles: dict[tuple[str, ...], None] = field(default_factory=dict)  # file, sheet, column, role
    unused: list[str] = field(default_factory=list)
    among: dict[str, dict[str, None]] = field(default_factory=dict)  # unused, by where they are
    clues: list[str] = field(default_factory=list)  # what may be why nothing could be read
    warnings: list[str] = field(default_factory=list)
    met: set[str] = field(default_factory=set)  # those of `columns` that the input has

    def __post_init__(self) -> None:
        self.columns = {folded(name): folded(role) for name, role in self.columns.items()}
        given = [self.group_by] if isinstance(self.group_by, str) else self.group_by
        grouping = [name for name, role in self.columns.items() if role == "group"]
        self.group_by = list(dict.fromkeys([*map(folded, given), *grouping]))
        for name, role in self.columns.items():
            if role not in ROLES:
                raise InputError(f"{name!r} cannot be {role!r}. Choose from {', '.join(ROLES)}.")
        celsius, current, humidity = self.stresses
        if celsius is not None and not -200 <= celsius <= 400:
            raise InputError(f"The temperature is in °C, and cannot be {celsius:g}.")
        if current is not None and not 0.001 <= current <= 1e6:
            raise InputError(f"The current is in mA, and cannot be {current:g}.")
        if humidity is not None and not 0 <= humidity <= 100:
            raise InputError(f"The humidity is in % RH, and cannot be {humidity:g}.")

    def stated_role(self, *names: str) -> str | None:
        """The user's role for a column, title or sheet that goes by these names."""
        for name in map(folded, names) if self.columns or self.group_by else ():
            if name in self.columns or name in self.group_by:
                self.met.add(name)
                return self.columns.get(name, "group")
        return None

    def leave(self, sentence: str, gravity: Gravity | None = None) -> None:
        """Name something as unused; with a `gravity`, in a warning too."""
        self.unused.append(sentence)
        if gravity is not None:
            self.clues.append(sentence)
            warn(sentence, gravity)

    def leave_among(self, where: str, name: str) -> None:
        """Name a column, row or line as unused, in one sentence with the others of its kind."""
        self.among.setdefault(where, {})[repr(name[:60])] = None

    def refusal(self, message: str) -> InputError:
        return InputError(" ".join([message, *list(dict.fromkeys(self.clues))[:3]]))

    def not_found(self, name: str) -> InputError:
        headers = listed(list(dict.fromkeys(column for _, _, column, _ in self.roles)), 12)
        return InputError(f"No column or sheet is called {name!r}. The columns are: {headers}.")

    def role_records(self) -> list[dict[str, str]]:
        fields = "file", "sheet", "column", "role"
        return [dict(zip(fields, x, strict=True)) for x in list(self.roles)[:_MOST_ENTRIES]]

    @property
    def attrs(self) -> dict[str, Any]:
        among = [f"{where} not used: {listed(list(x), 30)}." for where, x in self.among.items()]
        unused = list(dict.fromkeys([*self.unused, *among]))
        if len(unused) > _MOST_ENTRIES:
            unused[_MOST_ENTRIES:] = [f"{len(unused) - _MOST_ENTRIES:,} more are not listed."]
        return {"warnings": self.warnings, "unused": unused, "roles": self.role_records()}

    @contextmanager
    def kept(self) -> Iterator[Account]:
        """Gather the warnings. A refusal takes the roles along, so that they can be corrected."""
        collecting = gc.isenabled()
        gc.disable()  # Readings form no cycles, and searching them for any doubles the time.
        with collected_warnings() as self.warnings:
            try:
                yield self
                if unmet := [name for name in self.columns if name not in self.met]:
                    raise self.not_found(unmet[0])
            except InputError as error:
                vars(error)["roles"] = self.role_records()
                raise
            finally:
                if collecting:
                    gc.enable()
