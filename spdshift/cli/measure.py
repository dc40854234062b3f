"""`spdshift measure`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spdshift.cli import options as shared
from spdshift.cli.console import reporting, screen_width
from spdshift.report.columns import COLOR_COLUMNS

if TYPE_CHECKING:
    import xarray as xr

    from spdshift.report.lumen_tables import TextTable

_COLUMNS = {
    "x": ("x", ".4f"),
    "y": ("y", ".4f"),
    "u": ("u'", ".4f"),
    "v": ("v'", ".4f"),
    **COLOR_COLUMNS,
}
_WIDTH_FOR_XY = 100


def measure(
    paths: Annotated[list[Path], shared.paths("Files of spectra, or folders of them.")],
    study: shared.AsStudies = False,
    show_all: shared.ShowAll = False,
    as_json: shared.AsJson = False,
    as_csv: shared.AsCsv = False,
    out: shared.Out = None,
) -> None:
    """Give each spectrum's chromaticity, CCT, Duv, color rendering and flux.

    \b
    Examples:
      spdshift measure lamp.txt
      spdshift measure exports/ --csv > colors.csv
      spdshift measure monday/ tuesday/ --out report
    """
    from spdshift.cli.spectra_runs import SpectraCommand

    with reporting():
        shared.require_one_format(as_json, as_csv)
        why = "it is dark, or has no light between 380 and 780 nm. Check the measurement."
        command = SpectraCommand("measure", {}, _figures, "u", why, _table)
        command.run(
            paths, as_studies=study, out=out, as_json=as_json, as_csv=as_csv, show_all=show_all
        )


def _figures(spd: xr.DataArray) -> xr.Dataset:
    import numpy as np

    from spdshift._measure import color_rendering, colorimetry

    color = colorimetry(spd)
    flux = color["flux"].variable
    # Files in one batch may be in different units, so each row states its own.
    color["flux_units"] = flux.dims, np.full(flux.shape, flux.attrs["units"])
    return color.assign(color_rendering(spd).data_vars)


def _table(result: xr.Dataset) -> TextTable:
    from spdshift.report.lumen_tables import TextTable, number_cell

    columns = list(_COLUMNS.items())[0 if screen_width() >= _WIDTH_FOR_XY else 2 :]
    cells = [[number_cell(x, style) for x in result[name].values] for name, (_, style) in columns]
    units = [unit.replace("arbitrary", "a.u.") for unit in result["flux_units"].values]
    flux = [
        f"{number_cell(x, '.4g')} {u}" for x, u in zip(result["flux"].values, units, strict=True)
    ]
    header = [*(heading for _, (heading, _) in columns), "Flux"]
    return TextTable("", header, list(map(list, zip(*cells, flux, strict=True))))
