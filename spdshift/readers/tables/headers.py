"""Which of the rows above a table are its header, and which are titles, settings or results."""

from __future__ import annotations

import itertools
import re

from spdshift.readers.tables.facts import DATE, facts_in
from spdshift.readers.tables.quantities import hours_in
from spdshift.readers.tables.runs import AXES, SETTINGS, Row, announces_data, cell_at
from spdshift.readers.tables.wavelengths import heads_wavelengths, wavelength_digits
from spdshift.readers.tables.words import is_measure, is_numeric, is_role_word, role_of

_MAX_HEADER_ROWS = 12


def headed(
    above: list[Row], last: list[Row], width: int, axis: int | None = None
) -> tuple[list[Row], list[Row]]:
    """The titles and the header among the rows `above` a table; or else the `last` table's header.

    `axis` is the column of wavelengths in a table of spectra.
    """
    titles: list[Row] = []
    header: list[Row] = []
    searching = True
    for at, row in reversed(list(enumerate(above))):
        filled = [cell for cell in row if cell]
        if not (filled and searching):
            belongs = False
        elif axis is not None and (len(filled) > 1 or heads_wavelengths(cell_at(row, axis))):
            belongs = _heads_spectra(
                above[max(at - 3, 0) : at], row, header, axis, width, near=not any(titles)
            )
        elif len(filled) == 1:
            belongs = is_role_word(filled[0]) and (not header or role_of(filled[0]) in AXES)
            belongs |= not header and is_measure(filled[0])
            belongs |= axis is not None and len(row) == width > 1 and not (header or any(titles))
            # A heading that spans the values, unlike a title, starts above the first of them.
            belongs |= bool(header) and 2 < len(row) <= len(header[-1]) and not titles
        elif all(map(is_measure, filled)) or all(map(_is_slight, header)):
            belongs = not _is_setting(row) or not header
        else:
            labeled = not row[0] or role_of(row[0]) is not None
            belongs = searching = (labeled or len(filled) >= width > 4) and not _is_setting(row)
        (header if belongs and len(header) < _MAX_HEADER_ROWS else titles).append(row)
    titles, header = titles[::-1], header[::-1]
    short = header and len(with_measures_joined(header)[-1]) < width
    if last and short and not any(map(announces_data, header)):
        titles, header = above, []
    return titles, header or (last if width <= max(map(len, last), default=0) else [])


def _heads_spectra(
    over: list[Row], row: Row, below: list[Row], axis: int, width: int, *, near: bool
) -> bool:
    """Whether a row belongs to the header `below` it, and is no result such as "CCT, 3000, 3010".

    Results may stand among a header's rows. Beyond one, a row is no longer `near` the spectra.
    """
    corner, role = cell_at(row, axis), role_of(cell_at(row, axis))
    if heads_wavelengths(corner):
        return not re.search("[=:]", corner) and (near or len(row) > 2 or not is_numeric(row[-1]))
    if not corner or role not in (None, "wavelength"):
        fits = near or 2 < len(row) <= width + 1
        return fits and (not _is_setting(row) or (near and not below))
    if len(row) > width + 1 or re.search(r'[:=]$|^"|^>>|^[1-9][\d.]*$', corner):
        return False  # a remark, or a line such as "380, 780, 5"
    if len(row) == 2 and below:
        return False
    cells = row[axis + 1 :] or row[:axis]
    from_zero = cells[0] == "0" and announces_data(row)
    if from_zero or all(hours_in(cell) is not None for cell in cells):
        return True
    result = facts_in(corner, measured=True).quantity and not all(map(str.isalpha, cells))
    if result or any(heads_wavelengths(cell_at(other, axis)) for other in over):
        return False
    if is_numeric(cells[-1]):  # Numbers name the spectra, unless the row ends a list of results.
        listed = not near or any(len(other) == len(row) for other in over[-1:])
        return len(set(cells)) > 1 and not below and (announces_data(row) or not listed)
    if DATE.match(cells[0]) or (len(row) == 2 and cells[0][:1].isdigit()):
        return False
    if all(map(_is_slight, below)):  # The row is the one that names the columns.
        return near or len(row) == width > 2
    return len(set(cells)) > 1 and len(row) >= width > 4


def _is_slight(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) == 1 or all(map(is_measure, filled))


def _is_setting(row: Row) -> bool:
    """Whether a row is like "Temperature:, 85, °C, Current:, 350 mA"."""
    filled = [cell for cell, _ in itertools.groupby(filter(None, row))]
    if any(cell.endswith(":") for cell in filled[1:]):
        return True
    stated = [facts_in(cell).stresses for cell in filled[-2:]] if len(filled) in (2, 3) else []
    if [[value is not None for value in each[:2]] for each in stated] == [[1, 0], [0, 1]]:
        return True  # "Test condition, 85 °C, 350 mA"
    role = role_of(filled[0])
    if sum(cell[:1].isdigit() for cell in row) == len(row) - 1 > 2:
        return False  # one value for each column
    if len(filled) < 2 or role_of(filled[1]) or role in (None, "wavelength", "quantity"):
        return False
    if role == "hours":
        return len(filled) == 2 and filled[1][:1].isdigit() and sum(map(bool, row)) == 2
    if len(filled) == 2 or (len(filled) == 3 and is_measure(filled[2]) and role in SETTINGS):
        value = facts_in(filled[1], measured=True)
        return not value.quantity and value.hours is None
    labeled = role_of(filled[2]) in SETTINGS or (
        role in SETTINGS and len(facts_in(filled[2]).unit) > 8
    )
    return labeled and (role in SETTINGS or filled[1][:1].isdigit())


def with_measures_joined(header: list[Row]) -> list[Row]:
    """Bring a row like "nm, W/nm" into the row above, as "Wavelength (nm)"."""
    joined = header[:1]
    for row in header[1:]:
        pairs = list(itertools.zip_longest(joined[-1], row, fillvalue=""))
        own = [cell for name, cell in pairs if cell and cell != name]
        letters = all(len(cell) == 1 and cell.isupper() for cell in own)  # units called A and C
        apart = any(heads_wavelengths(cell) and role_of(name) in AXES[1:] for name, cell in pairs)
        if letters or apart or "v" in own or not all(map(is_measure, own)):
            joined.append(row)
            continue
        bare = ((name, cell.strip("()[]-") * (cell != name)) for name, cell in pairs)
        joined[-1] = [f"{name} ({cell})".strip() if cell else name for name, cell in bare]
    return joined


def as_settings(names: Row, values: Row) -> list[Row]:
    """Rows like "Ts (°C), 85", from a row of names over one row of their values; else []."""
    pairs = [[name, value] for name, value in zip(names, values, strict=False) if name]
    stresses = [value for name, value in pairs if role_of(name) in SETTINGS[:2]]
    if len(names) != len(values) or len(pairs) < 2 or any(name[:1].isdigit() for name in names):
        return []
    if announces_data(names) or not all(value.lstrip("-−")[:1].isdigit() for value in stresses):
        return []
    return [pair for pair in pairs if role_of(pair[0]) != "hours"] if stresses else []


def is_metadata(above: list[Row], body: list[Row], last_header: list[Row]) -> bool:
    """Whether rows with numbers in them are only lines like "Lot, 1234"."""
    widest = max(map(len, body))
    wide = [row for row in list(filter(None, above[-9:]))[-3:] if len(row) >= len(body[0])]
    wide = [row for row in wide if len(row) == widest or role_of(row[0])]
    if len(body) > 50 or any(announces_data(row) and not _is_setting(row) for row in wide):
        return False
    if wide and lists_keys(wide[-1]):
        return _is_setting(wide[-1]) or any(map(is_numeric, wide[-1]))
    worded = wide and not any(map(is_numeric, wide[-1]))  # a header, though in unknown words
    if worded and len(body) > 1 and len(wide[-1]) == min(map(len, body)) > 2:
        return False
    width = len(last_header[-1]) if last_header else 0
    return all(
        sum(map(is_numeric, row)) <= 2
        and not wavelength_digits(row[0])
        and hours_in(row[0]) is None
        and (len(row) < width or not width or (len(row) == 2 and row[0].isalpha()))
        for row in body
    )


def lists_keys(row: Row) -> bool:
    """Whether a row is like "Sample, Ts (°C), If (mA)"."""
    return bool(row) and role_of(row[0]) in ("group", "unit") and any(map(is_role_word, row[1:]))


def are_results(above: list[Row], body: list[Row], below: list[Row]) -> bool:
    """Whether rows with numbers between spectra are about those, and no table of their own.

    `below` are the rows from there to the next spectra.
    """
    header = next((row for row in reversed(above) if row), [])
    timed = announces_data(header) and not (all(below) or _is_setting(header))
    own = len(body) > 1 and (timed or lists_keys(header))
    return not own and not all(wavelength_digits(row[0]) for row in body)
