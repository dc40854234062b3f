"""One spectrum as IES TM-27-14 XML (.spdx)."""

from __future__ import annotations

import datetime
import os
import re
from xml.etree import ElementTree

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError
from spdshift.core.text import printable
from spdshift.report.atomic import write_atomically

_NAMESPACE = "http://www.ies.org/iestm2714"
_QUANTITIES = {
    "W/nm": "flux",
    "W/m²/nm": "irradiance",
    "W/sr/nm": "intensity",
    "W/sr/m²/nm": "radiance",
}
_NOT_IN_XML = re.compile("[\ufffe\uffff]")


def write_tm27(spd: xr.DataArray, path: str | os.PathLike[str]) -> None:
    """Write one spectrum as IES TM-27-14 XML, replacing `path` only once it is complete.

    Args:
        spd: It has a `wavelength` coordinate in nm, and any other dimension has length 1. Its
            `attrs["units"]` sets the spectral quantity, which is "relative" where the unit is
            unknown. `attrs["title"]` and the other coordinates, such as unit and hours, make the
            description.
        path: The file, usually named *.spdx.

    Returns:
        None.

    Raises:
        InputError: If `spd` is not one whole spectrum, or the file cannot be written.

    Example:
        >>> import spdshift
        >>> new = spdshift.example_study().sel(unit="LED01", hours=0)
        >>> import pathlib, tempfile
        >>> folder = pathlib.Path(tempfile.mkdtemp())
        >>> spdshift.write_tm27(new, folder / "new.spdx")
        >>> "IESTM2714" in (folder / "new.spdx").read_text("utf-8")
        True
    """
    wavelength, values = _one_spectrum(spd, os.fspath(path))
    units = "" if spd.attrs.get("relative") else str(spd.attrs.get("units", ""))
    root = ElementTree.Element("IESTM2714", xmlns=_NAMESPACE, version="1.0")
    header = ElementTree.SubElement(root, "Header")
    ElementTree.SubElement(header, "Description").text = _description(spd)
    ElementTree.SubElement(header, "DocumentCreator").text = "spdshift"
    ElementTree.SubElement(header, "DocumentCreationDate").text = datetime.date.today().isoformat()
    if units and units not in _QUANTITIES:
        ElementTree.SubElement(header, "Comments").text = _xml_text(f"Units: {units}")
    spectrum = ElementTree.SubElement(root, "SpectralDistribution")
    quantity = _QUANTITIES.get(units, "other" if units else "relative")
    ElementTree.SubElement(spectrum, "SpectralQuantity").text = quantity
    for nm, value in zip(wavelength.tolist(), values.tolist(), strict=True):
        ElementTree.SubElement(spectrum, "SpectralData", wavelength=repr(nm)).text = repr(value)
    ElementTree.indent(root)
    write_atomically(path, ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n")


def _one_spectrum(spd: xr.DataArray, path: str) -> tuple[Floats, Floats]:
    if not isinstance(spd, xr.DataArray) or "wavelength" not in spd.indexes:
        raise InputError(f"{path}: give a DataArray with a `wavelength` coordinate, in nm.")
    if several := [
        str(dim) for dim, size in spd.sizes.items() if dim != "wavelength" and size != 1
    ]:
        raise InputError(
            f"{path}: a TM-27 file holds one spectrum. Select one first, as in "
            f"spd.isel({several[0]}=0)."
        )
    wavelength, order = np.unique(np.asarray(spd["wavelength"], dtype=float), return_index=True)
    values = np.asarray(spd, dtype=float).ravel()
    if len(wavelength) < max(len(values), 2):
        raise InputError(f"{path}: a spectrum needs two or more wavelengths, and none twice.")
    if not (np.isfinite(values).all() and np.isfinite(wavelength).all()):
        raise InputError(f"{path}: the spectrum has missing values. Select a complete reading.")
    return wavelength, values[order]


def _description(spd: xr.DataArray) -> str:
    parts = [str(spd.attrs["title"])] if spd.attrs.get("title") else []
    for name, coordinate in spd.coords.items():
        if coordinate.size == 1:
            value = coordinate.to_numpy().ravel()[0]
            text = f"{value:g}" if isinstance(value, float) else str(value)
            parts.append(text if name == "spectrum" else f"{name} {text}")
    return _xml_text(", ".join(parts) or "Spectrum")


def _xml_text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(text))
