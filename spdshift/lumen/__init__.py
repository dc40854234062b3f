"""Lumen maintenance: TM-21, Arrhenius, Weibull life and the cut-off time."""

from spdshift.lumen._accelerated import life_at_use
from spdshift.lumen._cutoff import cutoff_time
from spdshift.lumen._life import lumen_life
from spdshift.lumen._lm80 import junction_temperature

__all__ = ["cutoff_time", "junction_temperature", "life_at_use", "lumen_life"]
