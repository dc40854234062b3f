"""Color life and lumen life of LEDs, predicted from aging tests.

The names in `__all__` are the whole public interface. Each is imported on first use, so that a
command pays only for the libraries that it needs.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spdshift._example import example_study
    from spdshift._measure import color_rendering, colorimetry, decompose
    from spdshift._predict import color_lives, predict
    from spdshift.core.errors import InputError, SpdshiftWarning
    from spdshift.forecast.flux_result import forecast_flux
    from spdshift.forecast.future_spectra import predicted_spectra
    from spdshift.lumen.accelerated import life_at_use
    from spdshift.lumen.cutoff import cutoff_time
    from spdshift.lumen.life import lumen_life
    from spdshift.lumen.lm80 import junction_temperature
    from spdshift.peaks.reconstruction import reconstruct
    from spdshift.readers.chromaticity import read_chromaticity
    from spdshift.readers.in_memory import as_spectra, as_study, to_colour
    from spdshift.readers.lumen import read_lives, read_lumens
    from spdshift.readers.spectra import read_spectra
    from spdshift.readers.study import read_study
    from spdshift.report.netcdf import load_result, save_result
    from spdshift.report.tm27 import write_tm27
    from spdshift.report.write import write_report
    from spdshift.warranty.judgment import judge_warranty

__version__ = "0.1.0"

_MODULES = {
    "core.errors": ("InputError", "SpdshiftWarning"),
    "_example": ("example_study",),
    "readers.in_memory": ("as_spectra", "as_study", "to_colour"),
    "_measure": ("color_rendering", "colorimetry", "decompose"),
    "_predict": ("color_lives", "predict"),
    "forecast.flux_result": ("forecast_flux",),
    "forecast.future_spectra": ("predicted_spectra",),
    "peaks.reconstruction": ("reconstruct",),
    "lumen.accelerated": ("life_at_use",),
    "lumen.cutoff": ("cutoff_time",),
    "lumen.life": ("lumen_life",),
    "lumen.lm80": ("junction_temperature",),
    "readers.chromaticity": ("read_chromaticity",),
    "readers.lumen": ("read_lives", "read_lumens"),
    "readers.spectra": ("read_spectra",),
    "readers.study": ("read_study",),
    "report.netcdf": ("load_result", "save_result"),
    "report.tm27": ("write_tm27",),
    "report.write": ("write_report",),
    "warranty.judgment": ("judge_warranty",),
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
    "forecast_flux",
    "judge_warranty",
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
