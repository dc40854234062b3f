"""`spdshift decompose`."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from spdshift.cli import options as shared
from spdshift.cli.console import reporting
from spdshift.cli.options import METHOD, option
from spdshift.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from spdshift.report.lumen_tables import TextTable

_CONSTRAINTS = "Constraints (repeatable; they need --peaks, and use lmfit)"
_MOST_PEAKS_NAMED = 6


class Engine(StrEnum):
    numba = "numba"
    lmfit = "lmfit"


def decompose(
    paths: Annotated[list[Path], shared.paths("Files of spectra, or folders of them.")],
    study: shared.AsStudies = False,
    shape: shared.ShapeOption = shared.Shape.auto,
    peaks: shared.Peaks = "auto",
    engine: Annotated[
        Engine | None, option("numba (compiled, the default) or lmfit.", "NAME", METHOD)
    ] = None,
    fix: Annotated[
        list[str] | None, option("Such as center_0=450.", "NAME=VALUE", _CONSTRAINTS)
    ] = None,
    bound: Annotated[
        list[str] | None,
        option("Such as center_1=500:570; an end may be left out.", "NAME=LOW:HIGH", _CONSTRAINTS),
    ] = None,
    tie: Annotated[
        list[str] | None, option("Such as center_2=center_1+60.", "NAME=FORMULA", _CONSTRAINTS)
    ] = None,
    show_all: shared.ShowAll = False,
    as_json: shared.AsJson = False,
    as_csv: shared.AsCsv = False,
    out: shared.Out = None,
) -> None:
    """Fit each spectrum with a sum of asymmetric peaks.

    A parameter's name is amplitude, center, left_width or right_width, and its peak's number.

    \b
    Examples:
      spdshift decompose leds.csv
      spdshift decompose exports/ --shape asym2sig --peaks 4 --csv > peaks.csv
      spdshift decompose led.txt --peaks 3 --fix center_0=450
      spdshift decompose study.csv --study --out report
    """
    from spdshift.cli.spectra_runs import SpectraCommand

    with reporting():
        shared.require_one_format(as_json, as_csv)
        constraints = _constraints(fix or (), bound or (), tie or ())
        if constraints and (peaks == "auto" or engine == Engine.numba):
            raise InputError("--fix, --bound and --tie need --peaks COUNT, and the engine lmfit.")
        arguments = {
            "shape": shape.value,
            "peaks": shared.peak_count(peaks),
            "engine": (engine or (Engine.lmfit if constraints else Engine.numba)).value,
            "constraints": constraints,
        }
        command = SpectraCommand(
            "decompose",
            _checked(arguments),
            functools.partial(_fit, arguments=arguments),
            "r_squared",
            "it is dark or flat, so no peaks were fitted. Check the measurement.",
            _table,
        )
        command.run(
            paths, as_studies=study, out=out, as_json=as_json, as_csv=as_csv, show_all=show_all
        )


def _constraints(fix: Iterable[str], bound: Iterable[str], tie: Iterable[str]) -> dict[str, Any]:
    kinds: tuple[tuple[str, Iterable[str], Callable[[str], object], str], ...] = (
        ("--fix", fix, float, "center_0=450"),
        ("--bound", bound, _limits, "center_1=500:570"),
        ("--tie", tie, str, "center_2=center_1+60"),
    )
    constraints: dict[str, Any] = {}
    for flag, texts, parse, example in kinds:
        for text in texts:
            try:
                name, value = map(str.strip, text.split("=", 1))
                constraint = parse(value)
            except ValueError:
                raise InputError(
                    f"{flag} {text} is not understood. Write it like {example}."
                ) from None
            if name in constraints:
                raise InputError(f"{name} is constrained twice. Fix, bound or tie it once.")
            constraints[name] = constraint
    return constraints


def _limits(text: str) -> tuple[float | None, float | None]:
    low, high = (float(end) if end.strip() else None for end in text.split(":"))
    return low, high


def _checked(arguments: dict[str, Any]) -> dict[str, Any]:
    """The settings to record. A bad constraint is refused here, and not once for every file."""
    from spdshift.peaks.lmfit_constraints import lmfit_hints

    given = arguments["constraints"]
    return arguments | {"constraints": lmfit_hints(given, arguments["peaks"]) if given else {}}


def _fit(spd: xr.DataArray, arguments: dict[str, Any]) -> xr.Dataset:
    import numpy as np

    from spdshift._measure import decompose

    result = decompose(spd, **arguments)
    units = "" if spd.attrs.get("relative") else spd.attrs.get("units", "")
    # Files in one batch may be in different units, so each row states its own.
    each = result["shape"]
    return result.assign(amplitude_units=(each.dims, np.full(each.shape, units or "arbitrary")))


def _table(result: xr.Dataset) -> TextTable:
    from spdshift.report.lumen_tables import TextTable, number_cell

    rows = []
    names = ("shape", "peak_count", "r_squared", "color_error", "converged", "peak_wavelength")
    for shape, count, fit, error, converged, places in zip(
        *(result[name].values for name in names), strict=True
    ):
        named = [f"{nm:.0f}" for nm in sorted(places[:count])]
        if count > _MOST_PEAKS_NAMED:
            named[_MOST_PEAKS_NAMED - 1 :] = ["..."]
        model = f"{count} {shape}{'' if converged else '!'}" if count else "none"
        rows.append([model, number_cell(fit, ".4f"), number_cell(error, ".5f"), " ".join(named)])
    note = "! Did not converge. " * any(row[0].endswith("!") for row in rows)
    note += "--csv, --json and --out give each peak's parameters."
    return TextTable(note, ["Peaks", "R²", "u'v' error", "Maxima, nm"], rows)
