"""The folder that --out names: checked before the work begins, and filled after it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from spdshift.core.errors import InputError, warn

if TYPE_CHECKING:
    import xarray as xr

_LONGEST_NAME = 50  # characters, each of up to 4 bytes; a file's name may have 255
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(?:com|lpt)\d", re.IGNORECASE)


def require_writable(out: Path | None, inputs: Iterable[Path] = ()) -> None:
    """Refuse now what would otherwise fail after all the work, or spoil the next run."""
    if out is None:
        return
    nearest = next(place for place in (out, *out.absolute().parents) if os.path.lexists(place))
    if not os.path.isdir(nearest):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        raise InputError(f"{out} cannot be written: {nearest} is not a folder. Choose another.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{out} cannot be written: {nearest} is read-only. Choose another place.")
    if nearest == out and os.path.realpath(out) in map(os.path.realpath, inputs):
        raise InputError(
            f"{out} is an input, where the next run would take the results for readings. Give "
            f"--out another folder, such as {out / 'report'}."
        )


def file_names(labels: Iterable[str]) -> list[str]:
    """A name for each label that is safe on every system, and unlike the others in any case."""
    names, taken = [], set()
    for label in labels:
        stem = re.sub(r"[^\w-]+", "_", label)[-_LONGEST_NAME:].strip("_-") or "unnamed"
        stem += "_" * bool(_WINDOWS_DEVICE.fullmatch(stem))
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        names.append(name)
    return names


def distinct_ends(paths: Sequence[str | Path]) -> list[str]:
    """Each path without the folders that all of them share."""
    parts = [Path(os.path.abspath(path)).parts for path in paths]  # noqa: PTH100 (keeps links)
    levels = zip(*(each[:-1] for each in parts), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, levels))
    return ["/".join(each[shared:]) for each in parts]


def write_spectra(result: xr.Dataset, out: Path) -> None:
    """Each unit's predicted spectrum at each forecast hour as TM-27."""
    from spdshift.forecast.future_spectra import predicted_spectra
    from spdshift.report.folder import SPECTRA_FOLDER, SPECTRUM_ENDING
    from spdshift.report.tm27 import write_tm27

    if "baseline_spectrum" not in result:
        warn("No TM-27 files were written, as the study has chromaticity but no spectra.")
        return
    folder, spectra = out / SPECTRA_FOLDER, predicted_spectra(result)
    horizons = result["horizon"].sel(condition=result["unit_condition"]).values
    units = spectra["unit"].values.tolist()
    for unit, name, horizon, own in zip(units, file_names(units), horizons, spectra, strict=True):
        if own.isnull().any():
            warn(f"Unit {unit} has no forecast, and so no TM-27 file.")
            continue
        for spectrum in own:
            hours = spectrum["forecast_hours"].item()
            caveat = ", past the horizon of the test" * bool(hours > horizon)
            title = f"Predicted by spdshift, not measured{caveat}"
            path = folder / f"{name}_{hours:.12g}{SPECTRUM_ENDING}"
            write_tm27(
                spectrum.drop_vars("unit_condition", errors="ignore").assign_attrs(title=title),
                path,
            )
