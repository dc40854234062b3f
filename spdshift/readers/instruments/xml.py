"""Spectra in XML: IES TM-27-14 and GL Optic. TM-33 and any other XML are read like JSON."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from spdshift.core.errors import InputError
from spdshift.readers.cells.numbers import parse_number
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.instruments.other_axes import on_wavelengths
from spdshift.readers.instruments.tree import tree_content
from spdshift.readers.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from spdshift.readers.tables.words import is_missing

_START = re.compile(
    r"\s*<(?:\?xml|!--|!doctype|(?:\w+:)?iestm|measurement|spectr|luminaire)", re.IGNORECASE
)
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>", re.IGNORECASE)
# TM-27 gives no unit beside its SpectralQuantity: each is in SI units per nanometer.
_TM27_HEADINGS = {
    "flux": "W/nm",
    "irradiance": "W/m²/nm",
    "exitance": "W/m²/nm",
    "radiance": "W/sr/m²/nm",
    "intensity": "W/sr/nm",
    "r-factor": "reflectance",
    "t-factor": "transmittance",
}


def is_xml(text: str) -> bool:
    return _START.match(text) is not None


def xml_content(text: str, source: str) -> Content:
    """A block for each element whose children are spectral points."""
    root = _parse(text, source)
    fields = {name: value for name, value in _fields(root) if value}
    blocks = []
    for parent in root.iter():
        points = [child for child in parent if "wavelength" in child.attrib]
        if points:
            name = fields.get("description") or fields.get("catalognumber", "")
            blocks.append(_block(points, name, _heading(parent, fields), source))
    if not blocks or root.tag.startswith("iestm33"):
        return tree_content(_tree(root), source, "XML")
    x, y = (
        [parse_number(value, ".") or np.nan for name, value in _fields(root) if name == key]
        for key in ("x2", "y2")  # GL Optic's names for the 2° observer
    )
    return Content(blocks, list(zip(x, y, strict=False)))


def _parse(text: str, source: str) -> Element:
    """The tree, with names in small letters and without namespaces. Entities are refused."""
    from defusedxml import DefusedXmlException, ElementTree

    # The text is decoded already, whatever its declaration says.
    stream = io.StringIO(_DECLARATION.sub("", text).lstrip())
    depth = count = 0
    try:
        for event, element in ElementTree.iterparse(stream, events=("start", "end")):
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > MAX_XML_DEPTH or count > MAX_XML_ELEMENTS:
                raise InputError(
                    f"{source} is over the limits for XML: {MAX_XML_DEPTH} levels of nesting and "
                    f"{MAX_XML_ELEMENTS:,} elements. Export the spectrum by itself."
                )
            if event == "end":
                written = element.tag.rpartition("}")[2]
                element.tag = written.lower()
                element.attrib = {key.lower(): value for key, value in element.attrib.items()}
                element.tail = written  # for `_tree`, which tells words apart by their capitals
    except DefusedXmlException:
        raise InputError(
            f"{source} declares XML entities, which are never expanded. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        raise InputError(f"{source} is damaged XML ({error}). Export it again.") from None
    root: Element = element
    return root


def _tree(element: Element) -> Any:
    """The element as JSON would have it: attributes and children as keys, repeats as lists."""
    text = (element.text or "").strip()
    if not len(element) and not element.attrib:
        return text
    children = defaultdict(list)
    for child in element:
        children[child.tail].append(_tree(child))
    single = {key: found[0] if len(found) == 1 else found for key, found in children.items()}
    return (
        element.attrib
        | single
        | ({"value": text} if text or not (len(element) or len(element.attrib) > 1) else {})
    )


def _fields(root: Element) -> Iterator[tuple[str, str]]:
    for element in root.iter():
        yield element.get("name", element.tag), (element.text or "").strip()


def _heading(parent: Element, fields: dict[str, str]) -> str:
    quantity = parent.findtext("spectralquantity", "").strip().lower()
    # GL Optic's values include the factor that this element also declares.
    coefficient = parent.find("coefficient_y")
    if coefficient is not None:
        return coefficient.get("unit1", "")
    if quantity == "other" and fields.get("comments", "").startswith("Units: "):
        return fields["comments"]
    return _TM27_HEADINGS.get(quantity, quantity)


def _block(points: list[Element], name: str, heading: str, source: str) -> Curves:
    table = np.array([_point(point, source) for point in points])
    return on_wavelengths(Curves(source, table[:, 0], table[:, 1][None], [name], [heading]), "nm")


def _point(point: Element, source: str) -> tuple[float, float]:
    cells = point.attrib["wavelength"], point.get("value", point.text or "").strip()
    # XML numbers have no thousands separators, so a comma is a decimal mark.
    nm, value = (parse_number(cell.replace(",", "."), ".") for cell in cells)
    if nm is None or not abs(nm) < 1e9 or (value is None and not is_missing(cells[1])):
        raise InputError(
            f"{source}: the point at wavelength {cells[0][:40]!r} with value {cells[1][:40]!r} "
            "is not a pair of numbers. Correct or remove it."
        )
    return nm, np.nan if value is None else value
