"""Several plots side by side, with one legend."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spdshift.core.errors import InputError
from spdshift.report.plots.flux import IN_SITU, plot_lumen
from spdshift.report.plots.style import PanelFigure
from spdshift.report.plots.subjects import NothingToPlotError

Plot = Callable[..., Axes]
Panel = Callable[[Axes], Axes]

WIDTH = 7.2  # inches: the text of an A4 or Letter page

# In font sizes. Fixed margins spare the layout engine's trial drawings, which double the time.
_LEFT, _RIGHT, _BELOW, _TITLE, _LEGEND_LINE = 6.8, 1.8, 4.2, 2.4, 1.7
_SHARED_GAP, _OWN_GAP = 2.0, 4.6


def plot_conditions(plot: Plot, result: xr.Dataset, **options: Any) -> Figure:
    """A figure with `plot` for each condition that has something to show, on common scales.

    The figure is not registered with pyplot; save it with its `savefig`.

    Args:
        plot: One of the other functions of this module.
        result: Of the analysis that `plot` draws.
        options: Passed on to `plot`.

    Returns:
        The figure.

    Raises:
        InputError: If the result lacks what is to be drawn.

    Example:
        >>> import spdshift
        >>> from spdshift import plots
        >>> result = spdshift.predict(spdshift.example_study())
        >>> figure = plots.plot_conditions(plots.plot_shift, result)
    """
    figure = panel_figure(condition_panels(plot, result, **options))
    if figure is None:
        raise InputError("Nothing to plot: no condition of this result holds what the plot shows.")
    return figure


def condition_panels(plot: Plot, result: xr.Dataset, **options: Any) -> list[Panel]:
    if "condition" not in getattr(result, "coords", ()):
        raise InputError("The plots take a result of predict, lumen_life or cutoff_time.")
    labels = [*result["condition"].values.tolist(), *[IN_SITU] * (plot is plot_lumen)]
    return [partial(plot, result, condition=label, **options) for label in labels]


def panel_figure(
    panels: Sequence[Panel], *, height: float = 1.0, columns: int | None = None, shared: bool = True
) -> Figure | None:
    """The panels that have something to show, if any has. `height` scales each panel's."""
    figure = PanelFigure()
    for panel in panels:
        ax = figure.add_axes((0, 0, 1, 1), label=str(len(figure.axes)))
        try:
            panel(ax)
        except NothingToPlotError:
            ax.remove()
    if not (axes := figure.axes):
        return None
    columns = columns or (len(axes) if len(axes) < 4 else 2 if len(axes) == 4 else 3)
    if shared:
        _share_scales(axes, columns)
    height *= {1: 2.5, 2: 2.1}.get(columns, 1.6)
    _arrange(figure, columns, height, _one_legend(figure), _SHARED_GAP if shared else _OWN_GAP)
    return figure


def _share_scales(axes: list[Axes], columns: int) -> None:
    """Unlike shared axes, this lets each plot choose its limits, and takes the widest."""
    x = [edge for ax in axes for edge in ax.get_xlim()]
    y = [edge for ax in axes for edge in ax.get_ylim()]
    for index, ax in enumerate(axes):
        ax.set_ylim(min(y), max(y))
        # A life on Weibull paper may be a hundred times another, and would shrink to a point.
        if ax.get_xscale() == "linear":
            ax.set_xlim(min(x), max(x))
        if index % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)


def _one_legend(figure: Figure) -> int:
    """One legend above all the panels. Returns how many lines that takes."""
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if not entries:
        return 0
    # A character is about half a font size wide, and a handle with its gaps 3.7.
    needed = sum(0.5 * len(label) + 3.7 for label in entries) * _font_inches(figure) * 0.9
    lines = math.ceil(needed / WIDTH)
    legend = figure.legend(
        list(entries.values()),
        list(entries),
        loc="upper center",
        ncols=math.ceil(len(entries) / lines),
        frameon=False,
        fontsize=0.9 * 72 * _font_inches(figure),
        columnspacing=1.2,
        handletextpad=0.5,
        borderaxespad=0,
    )
    for line in legend.get_lines():
        if line.get_linewidth() < 1:  # The curve of one unit among many is too faint to see.
            line.set(rasterized=False, alpha=1.0)
    return lines


def _arrange(figure: Figure, columns: int, height: float, legend_lines: int, gap: float) -> None:
    em, rows = _font_inches(figure), math.ceil(len(figure.axes) / columns)
    left = _LEFT if gap == _SHARED_GAP else gap
    width = (WIDTH - em * (left + _RIGHT + gap * (columns - 1))) / columns
    row_height = height + em * (_BELOW + _TITLE)
    total = rows * row_height + em * _LEGEND_LINE * legend_lines
    figure.set_size_inches(WIDTH, total)
    for index, ax in enumerate(figure.axes):
        row, column = divmod(index, columns)
        x, y = em * left + column * (width + em * gap), (rows - 1 - row) * row_height + em * _BELOW
        ax.set_position((x / WIDTH, y / total, width / WIDTH, height / total))
        if ax.get_xscale() == "linear":
            ax.locator_params(axis="x", nbins=int(min(max(width / em / 3.4, 3), 9)))


def _font_inches(figure: Figure) -> float:
    return float(figure.axes[0].xaxis.label.get_fontsize()) / 72
