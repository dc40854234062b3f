"""What a page is made of: sections of notes, tables and pictures."""

from __future__ import annotations

import base64
import io
import math
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import xarray as xr

from spdshift.report.lumen_tables import TextTable
from spdshift.report.plots.panels import Panel, Plot, condition_panels, panel_figure

_PANELS_IN_A_ROW = _ROWS_ON_A_PAGE = 3
_LOOK = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # Spares the search for a free place.
    "axes.edgecolor": "#6b6b6b",
    "axes.linewidth": 0.6,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "svg.fonttype": "none",  # Text stays text, and the file small.
    "svg.hashsalt": "spdshift",  # The same result gives the same picture.
}
_GEOMETRY = re.compile(r' (?:d|x|y)="[^"]*"')
_SPARE_DECIMALS = re.compile(r"(?<=\.\d\d)\d+")
# Matplotlib reads these settings from one table for the whole process, so reports take turns.
_DRAWING = threading.RLock()


@dataclass(frozen=True)
class Picture:
    """`name` is that of its plot function without "plot_"; `uri` holds the SVG itself."""

    name: str
    caption: str
    uri: str


Block = str | TextTable | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


@contextmanager
def report_look() -> Iterator[None]:
    """Draw with the report's settings, whatever the caller's are, and leave those as they were."""
    with _DRAWING, matplotlib.style.context(["default", _LOOK]):
        yield


def pictures(plot: Plot, result: xr.Dataset, caption: str, *, height: float = 1.0) -> list[Picture]:
    """`plot` for each condition, in as few pictures as fit on pages; none if it does not apply."""
    panels = condition_panels(plot, result)
    count = math.ceil(len(panels) / (_PANELS_IN_A_ROW * _ROWS_ON_A_PAGE))
    size = _PANELS_IN_A_ROW * math.ceil(len(panels) / count / _PANELS_IN_A_ROW)
    parts = (panels[first : first + size] for first in range(0, len(panels), size))
    name = plot.__name__.removeprefix("plot_")
    return [found for part in parts for found in picture(name, part, caption, height=height)]


def picture(name: str, panels: Sequence[Panel], caption: str, **layout: Any) -> list[Picture]:
    """One picture, or none where no panel has anything to show."""
    svg = io.StringIO()
    # The reader's browser draws the text, so a character that no font here has is no loss.
    warnings.filterwarnings(
        "ignore", "Glyph .* missing|Matplotlib currently does not", module=__name__
    )
    with report_look():
        if (figure := panel_figure(panels, **layout)) is None:
            return []
        for ax in figure.axes:
            if ax.get_title() == "all units":
                ax.set_title("")
        figure.savefig(svg, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(_compact(svg.getvalue()).encode()).decode()
    return [Picture(name, caption, f"data:image/svg+xml;base64,{encoded}")]


def _compact(svg: str) -> str:
    """Without indents, and with places to a hundredth of a point."""
    svg = re.sub(r"\s*\n\s*", " ", svg)
    return _GEOMETRY.sub(lambda match: _SPARE_DECIMALS.sub("", match.group()), svg)
