"""One look for all plots: measured is black and solid, predicted is blue and dashed.

The colors are Okabe and Ito's, which color-blind readers can separate. Every difference in color
is also one in line or marker, so that it survives a print in gray.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spdshift.core.arrays import Floats
from spdshift.core.text import printable
from spdshift.report.plots.fonts import families_for

Look = dict[str, Any]

BLACK, GRAY, FAINT = "#1a1a1a", "#6b6b6b", "#e6e6e6"
BLUE, SKY, ORANGE = "#0072b2", "#56b4e9", "#e69f00"
VERMILION, GREEN, PURPLE = "#d55e00", "#009e73", "#cc79a7"
SERIES = tuple(zip((BLUE, GREEN, VERMILION, PURPLE, ORANGE, SKY, GRAY), "os^DvPX", strict=True))

SLATE = "#5d86a3"

DASHED = (0, (4, 1.6))
DOTTED = (0, (1, 1.4))

# Past this many points, a layer is embedded as pixels, which keeps an SVG or PDF small and quick.
_MOST_VECTOR_POINTS = 1000
_LONGEST_TITLE = 48
_THOUSANDS_FROM_HOURS = 5000


class PanelFigure(Figure):
    """It has one legend for all its plots, which therefore make none of their own."""


def axes_for(ax: Axes | None) -> Axes:
    """`ax`, or the axes of a new pyplot figure, so that `plt.show()` and notebooks show it."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def finish(ax: Axes, title: str, x_label: str, y_label: str) -> Axes:
    """Add the title, which may hold users' text, the labels and the legend."""
    title = " ".join(printable(title).split())
    if len(title) > _LONGEST_TITLE:
        title = f"{title[: _LONGEST_TITLE - 1]}…"
    heading = ax.set_title(title, parse_math=False, usetex=False)
    heading.set_fontfamily(families_for(title, heading.get_fontproperties()))
    ax.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.grid(visible=True, color=FAINT, linewidth=0.5)
    ax.spines[["top", "right"]].set_visible(False)
    if not isinstance(ax.figure, PanelFigure) and ax.get_legend_handles_labels()[1]:
        ax.legend(fontsize="small", framealpha=0.85, edgecolor="none")
    return ax


def hours_axis(ax: Axes, start: float | None = 0.0) -> None:
    ax.set_xlim(left=start)
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    write_hours(ax.xaxis)


def write_hours(axis: Axis) -> None:
    """Long times are written in thousands, as in "20k", so that narrow panels hold enough ticks."""

    def written(hours: float, _: int) -> str:
        long = hours and axis.get_view_interval()[1] >= _THOUSANDS_FROM_HOURS
        return f"{hours / 1000:,.10g}k" if long else f"{hours:,.10g}"

    axis.set_major_formatter(FuncFormatter(written))


def measured(ax: Axes, x: Floats, y: Floats, label: str | None = "Measured", **style: Any) -> None:
    """Dots, smaller the more there are."""
    x, y = np.broadcast_arrays(x, y)
    read = np.isfinite(x) & np.isfinite(y)
    count = int(read.sum())
    size = 3.6 if count <= 40 else 2.6 if count <= 400 else 1.8
    look: Look = {"color": BLACK, "marker": "o", "markersize": size, "markeredgewidth": 0}
    look |= {"zorder": 4} | style
    many = count > _MOST_VECTOR_POINTS
    ax.plot(x[read], y[read], linestyle="none", label=label, rasterized=many, **look)


def predicted(
    ax: Axes, x: Floats, y: Floats, label: str | None, *, apart: bool = False, **style: Any
) -> None:
    """A dashed line; or open markers for points so far `apart` that no line may join them."""
    look: Look = {"color": BLUE, "linestyle": DASHED, "linewidth": 1.6, "zorder": 3}
    look |= style
    if apart:
        look = {"marker": "D", "markersize": 5, "markerfacecolor": "white"} | look
        look["linestyle"] = "none"
    ax.plot(x, y, label=label, **look)


def band(
    ax: Axes, x: Floats, low: Floats, high: Floats, label: str | None, *, apart: bool = False
) -> None:
    """Its edges are drawn, so that it shows against the curves of many units."""
    fill = to_rgba(SKY, 0.3)
    if apart:
        ax.vlines(x, low, high, linewidth=8, color=fill, label=label or "", zorder=1)
    else:
        edge: Look = {"edgecolor": to_rgba(BLUE, 0.7), "linewidth": 0.5}
        ax.fill_between(x, low, high, facecolor=fill, label=label or "", zorder=2.5, **edge)


def unit_curves(ax: Axes, x: Floats, y: Floats, label: str) -> None:
    """A thin line for each row of `y`, fainter the more there are."""
    points = np.stack(np.broadcast_arrays(x, y), axis=-1)
    lines = LineCollection(
        [line[np.isfinite(line).all(1)] for line in points],
        colors=SLATE,
        linewidths=0.45,
        alpha=float(np.clip(1.6 / np.sqrt(len(points)), 0.06, 0.5)),
        label=label,
        zorder=2,
        rasterized=y.size > _MOST_VECTOR_POINTS,
    )
    ax.add_collection(lines)
    ax.autoscale_view()


def limit(ax: Axes, level: float, text: str, *, main: bool = True) -> None:
    """A labeled horizontal line."""
    color = VERMILION if main else GRAY
    ax.axhline(level, color=color, linewidth=1.0 if main else 0.5, zorder=1.5)
    # Readings crowd the lower left of a plot, and forecasts reach the main limit on the right.
    side, align = (0, "left") if main else (1, "right")
    look: Look = {"color": color, "fontsize": "small", "ha": align, "zorder": 3.5}
    offset = (2 if main else -1, 2)
    ax.annotate(text, (side, level), offset, ax.get_yaxis_transform(), "offset points", **look)


def moment(ax: Axes, hours: float, label: str, *, main: bool = False) -> None:
    """A vertical line, if the time is known."""
    if np.isfinite(hours):
        look = (VERMILION, "-.") if main else (GRAY, DOTTED)
        ax.axvline(hours, color=look[0], linestyle=look[1], linewidth=1.0, label=label, zorder=1.5)
