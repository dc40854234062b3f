"""Color life and lumen life of LEDs, predicted from aging tests.

The names in `__all__` are the whole public interface. Each is imported on first use, so that a
command pays only for the libraries that it needs.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spdshift._errors import InputError, SpdshiftWarning
    from spdshift._example import example_study
    from spdshift._inputs import as_spectra, as_study, to_colour
    from spdshift._predict import color_lives, predict
    from spdshift.color._colorimetry import colorimetry
    from spdshift.color._decompose import decompose
    from spdshift.color._future_spectra import predicted_spectra
    from spdshift.color._reconstruct import reconstruct
    from spdshift.color._rendering import color_rendering
    from spdshift.lumen._accelerated import life_at_use
    from spdshift.lumen._cutoff import cutoff_time
    from spdshift.lumen._life import lumen_life
    from spdshift.lumen._lm80 import junction_temperature
    from spdshift.readers._chromaticity import read_chromaticity
    from spdshift.readers._lumen import read_lives, read_lumens
    from spdshift.readers._spectra import read_spectra
    from spdshift.readers._study import read_study
    from spdshift.report._netcdf import load_result, save_result
    from spdshift.report._tm27 import write_tm27
    from spdshift.report._write import write_report

__version__ = "0.1.0"

_MODULES = {
    "_errors": ("InputError", "SpdshiftWarning"),
    "_example": ("example_study",),
    "_inputs": ("as_spectra", "as_study", "to_colour"),
    "_predict": ("color_lives", "predict"),
    "color._colorimetry": ("colorimetry",),
    "color._decompose": ("decompose",),
    "color._future_spectra": ("predicted_spectra",),
    "color._reconstruct": ("reconstruct",),
    "color._rendering": ("color_rendering",),
    "lumen._accelerated": ("life_at_use",),
    "lumen._cutoff": ("cutoff_time",),
    "lumen._life": ("lumen_life",),
    "lumen._lm80": ("junction_temperature",),
    "readers._chromaticity": ("read_chromaticity",),
    "readers._lumen": ("read_lives", "read_lumens"),
    "readers._spectra": ("read_spectra",),
    "readers._study": ("read_study",),
    "report._netcdf": ("load_result", "save_result"),
    "report._tm27": ("write_tm27",),
    "report._write": ("write_report",),
}

__all__ = [
    "InputError",
    "SpdshiftWarning",
    "as_spectra",
    "as_study",
    "color_lives",
    "color_rendering",
    "colorimetry",
    "cutoff_time",
    "decompose",
    "example_study",
    "junction_temperature",
    "life_at_use",
    "load_result",
    "lumen_life",
    "predict",
    "predicted_spectra",
    "read_chromaticity",
    "read_lives",
    "read_lumens",
    "read_spectra",
    "read_study",
    "reconstruct",
    "save_result",
    "to_colour",
    "write_report",
    "write_tm27",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
