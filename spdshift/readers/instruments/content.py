"""What every format's reader hands on."""

from __future__ import annotations

from dataclasses import dataclass, field

from spdshift.core.arrays import Floats


@dataclass(frozen=True)
class Curves:
    """Series of numbers over one set of wavelengths, as the file has them."""

    place: str  # for messages
    wavelength: Floats  # nm, in the file's order
    values: Floats  # (series, wavelength); NaN where a value is missing
    names: list[str]  # of each series; "" where it has none
    headings: list[str]  # all that labels each series, units included
    preamble: str = ""  # the lines above the numbers, with tabs between cells


@dataclass(frozen=True)
class Content:
    """The blocks of a file, and the CIE 1931 x, y that it prints, in the file's order."""

    blocks: list[Curves]
    printed_xy: list[tuple[float, float]] = field(default_factory=list)
    footer: str = ""  # the lines under and beside the numbers, with tabs between cells
