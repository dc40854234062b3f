"""The CIE's and IES's tables, from colour-science, and kept on disk between runs.

Importing colour-science takes longer than a whole forecast. The cache only saves that time: where
it is damaged or cannot be written, the tables come from colour-science again.
"""

from __future__ import annotations

import functools
import os
import sys
import threading
import uuid
import warnings
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spdshift.core.arrays import Floats

OBSERVER_NM = np.arange(360.0, 831.0)
RENDERING_NM = np.arange(380.0, 781.0)
# Steps of 1 mired keep the interpolation error under 0.02 % in CCT and 1e-6 in Duv.
LOCUS_MIREDS = np.arange(9.0, 1002.0)

_LAYOUT = 1  # part of the cache's name: raise it when a table's content changes

_colour_lock = threading.RLock()


class Tables(NamedTuple):
    """Wavelength runs along the first axis, on `RENDERING_NM` unless stated."""

    observer: Floats  # CIE 1931 2°, on `OBSERVER_NM`
    observer_10: Floats  # CIE 1964 10°
    planckian_locus: Floats  # CIE 1960 u, v at `LOCUS_MIREDS`
    cri_samples: Floats  # reflectances of CIE 13.3's test colors 1 to 9
    tm30_samples: Floats  # and of TM-30's 99
    daylight: Floats  # S0, S1 and S2
    led_b3: Floats  # the CIE illuminant, on 380-780 nm in steps of 5


@functools.cache
def colour_science() -> Any:
    """The colour-science package, imported on first use and without its side effects."""
    with _colour_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        print_options = np.get_printoptions()
        import colour

        np.set_printoptions(**print_options)
    return colour


@functools.cache
def tables() -> Tables:
    """The tables, which are shared and so cannot be written to."""
    with _colour_lock:
        path = _cache_file()
        if path is None or (found := _read(path)) is None:
            found = _from_colour_science()
            if path is not None:
                _write(path, found)
    for table in found:
        table.flags.writeable = False
    return found


def led_b3() -> Floats:
    """The relative spectrum of CIE illuminant LED-B3, on 380-780 nm in steps of 5."""
    return tables().led_b3.copy()


def _from_colour_science() -> Tables:
    colour, nm = colour_science(), RENDERING_NM
    with colour.domain_range_scale("reference"):  # a global, which the caller may have changed
        cri = colour.quality.SDS_TCS["CIE 1995"]
        basis = colour.colorimetry.SDS_BASIS_FUNCTIONS_CIE_ILLUMINANT_D_SERIES.values()
        found = (
            colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][OBSERVER_NM],
            colour.MSDS_CMFS["CIE 1964 10 Degree Standard Observer"][nm],
            colour.temperature.CCT_to_uv_Planck1900(1e6 / LOCUS_MIREDS),
            np.transpose([cri[f"TCS{number:02}"][nm] for number in range(1, 10)]),
            colour.quality.cfi2017.load_TCS_CIE2017(colour.SpectralShape(nm[0], nm[-1], 1)).values,
            np.transpose([np.interp(nm, sd.wavelengths, sd.values) for sd in basis]),
            colour.SDS_ILLUMINANTS["LED-B3"].values,
        )
    return Tables._make(np.array(table, float, order="C") for table in found)


def _cache_file() -> Path | None:
    try:
        return _cache_folder() / f"colour-{metadata.version('colour-science')}-{_LAYOUT}.npz"
    except (metadata.PackageNotFoundError, RuntimeError):  # the latter without a home folder
        return None


def _cache_folder() -> Path:
    if stated := os.environ.get("SPDSHIFT_CACHE_DIR"):
        return Path(stated)
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", ".cache"))
    base = Path(os.environ.get(variable, ""))
    return (base if base.is_absolute() else Path.home() / usual) / "spdshift"


def _read(path: Path) -> Tables | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            # NumPy may stop reading a member short of its end, where its checksum is compared.
            if stored.zip.testzip() is not None:
                return None
            return Tables._make(stored[name] for name in Tables._fields)
    except Exception:  # damage raises many kinds of error, in zipfile and in NumPy
        return None


def _write(path: Path, found: Tables) -> None:
    partial = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    try:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("xb") as file:
                np.savez(file, **found._asdict())
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()
