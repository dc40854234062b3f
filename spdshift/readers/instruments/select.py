"""Which of a file's series to return: every spectrum, once, in the best form that it has."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from spdshift.core.arrays import Floats
from spdshift.core.errors import InputError, warn
from spdshift.core.text import listed
from spdshift.readers.doubtful import check_photons, check_quantity, refuse_huge, without_markers
from spdshift.readers.instruments.block import Block, Content
from spdshift.readers.instruments.vendors import (
    check_stated_length,
    footer_quantity,
    named_quantity,
    stated_quantity,
)
from spdshift.readers.instruments.words import CALIBRATED, COMPANION, DARK, REFERENCE, SIGNAL
from spdshift.readers.tables.units import COUNTS, RELATIVE, UNKNOWN, Quantity, quantity_in

_OCEAN_CHANNELS = {"d", "r", "s", "p"}  # dark, reference, sample, processed
_MAX_SETTINGS = 16  # of a gain or a status
_SAME_SHAPE = 0.003  # largest difference between two spectra's cumulative shares
_MAX_CHANNELS = 3  # sample, dark and reference


@dataclass(frozen=True)
class Series:
    """One spectrum, in energy units where its quantity allows."""

    place: str
    name: str
    wavelength: Floats
    values: Floats
    quantity: Quantity


def select_series(content: Content, source: str) -> list[Series]:
    """The spectra among the blocks' series. Warns of raw counts; refuses what is no emission."""
    series: list[Series] = []
    stated = footer = footer_quantity(content.footer)
    for block in content.blocks:
        check_stated_length(block)
        own = stated_quantity(block.preamble, block.wavelength, block.values[-1])
        stated = stated if own is UNKNOWN or (footer.kind == "unusable" and not own.units) else own
        series += _block_series(block, stated, source)
    if all(each.quantity is UNKNOWN for each in series):
        named = named_quantity(source)
        series = series if named is UNKNOWN else [replace(each, quantity=named) for each in series]
    series = _without_empty(series, source)
    if len(series) > 1:
        series = _without_restatements(_without_counts(_without_unusable(series), source))
    check_quantity(series[0].quantity, series[0].place, source)
    return series


def _block_series(block: Block, stated: Quantity, source: str) -> list[Series]:
    columns = _without_settings(block, _main_columns(block.headings))
    names = [spectrum_name(source, block.names[at], len(columns)) for at in columns]
    given = block.values if len(columns) == len(block.values) else block.values[columns]
    values = without_markers(block.wavelength, given, names.__getitem__)
    refuse_huge(values, block.place)
    quantities = _quantities([block.headings[at] for at in columns], stated)
    if all(quantity.kind == "photons" for quantity in quantities):
        check_photons(block.wavelength, values, names.__getitem__)
    return [
        Series(
            block.place,
            block.names[at],
            block.wavelength,
            quantity.to_energy(own, block.wavelength),
            quantity,
        )
        for at, own, quantity in zip(columns, values, quantities, strict=True)
    ]


def spectrum_name(place: str, name: str, count: int) -> str:
    """Words for one of `count` spectra."""
    return f"spectrum {name!r} of {place}" if name and count > 1 else place


def _main_columns(headings: list[str]) -> list[int]:
    """All but the dark, reference and other series that only accompany a spectrum."""
    if len(headings) == 1:
        return [0]
    lowered = [heading.lower() for heading in headings]
    if set(lowered) <= _OCEAN_CHANNELS and {"s", "p"} & set(lowered):
        return [lowered.index("p" if "p" in lowered else "s")]
    columns = [at for at, heading in enumerate(headings) if not COMPANION.fullmatch(heading)]
    if any(map(DARK.match, headings)):
        # Without a dark channel beside it, "Reference" may well be a control LED.
        with_dark = len(columns) < len(headings)
        columns = [at for at in columns if not (with_dark and REFERENCE.fullmatch(headings[at]))]
    corrected = [at for at in columns if "corrected for dark" in lowered[at]]
    return corrected or columns or list(range(len(headings)))


def _without_settings(block: Block, columns: list[int]) -> list[int]:
    """Drop each column without a heading that holds a few whole numbers, as a gain does."""

    def is_setting(at: int) -> bool:
        values = block.values[at]
        whole = not block.headings[at].strip() and (values == values.round()).all()
        return bool(whole) and len(np.unique(values)) <= min(_MAX_SETTINGS, len(values) / 4)

    settings = [at for at in columns[1:] if is_setting(at)]
    if not settings or is_setting(columns[0]):
        return columns
    warn(f"{block.place}: left out {len(settings)} column(s) of whole numbers, as a gain or flag.")
    return [at for at in columns if at not in settings]


def _quantities(headings: list[str], stated: Quantity) -> list[Quantity]:
    """Each series' quantity by its own heading, else its neighbors', else the file's header."""
    own = [quantity_in(heading) for heading in headings]
    short = [heading.lower().rstrip(".") for heading in headings]
    if short == ["abs"]:
        return [quantity_in("absorbance")]
    if stated.kind == "unusable":
        return [q if q.units.startswith("W") else stated for q in own]
    units = {quantity for quantity in own if quantity.units.startswith("W")}
    shared = units.pop() if len(units) == 1 else stated
    calibrated = any(map(CALIBRATED.match, headings))
    resolved = []
    for quantity, heading in zip(own, short, strict=True):
        if heading == "pl" and len(own) > 1:  # Everfine's relative column, beside PE
            quantity = RELATIVE
        elif calibrated and SIGNAL.fullmatch(heading):
            quantity = COUNTS
        vague = not quantity.units and (
            quantity.kind == shared.kind or (quantity.kind, shared.kind) == ("energy", "photons")
        )
        resolved.append(shared if quantity is UNKNOWN or vague else quantity)
    return resolved


def _without_empty(series: list[Series], source: str) -> list[Series]:
    empty = [math.isnan(each.values[0]) and np.isnan(each.values).all() for each in series]
    if all(empty):
        raise InputError(f"{source} has wavelengths but no values. Export it again.")
    if any(empty):
        left_out = [each for each, is_empty in zip(series, empty, strict=True) if is_empty]
        warn(f"{source}: left out {_listed(left_out)}, for lack of values.")
    return [each for each, is_empty in zip(series, empty, strict=True) if not is_empty]


def _without_unusable(series: list[Series]) -> list[Series]:
    unusable = [each for each in series if each.quantity.kind == "unusable"]
    usable = [each for each in series if each.quantity.kind != "unusable"]
    if not unusable:
        return series
    kinds = [each.quantity.kind for each in usable]
    if not {"energy", "photons"} & set(kinds) and kinds.count("unknown") <= _MAX_CHANNELS:
        return unusable  # the others are the signals that the ratio was computed from
    warn(f"{unusable[0].place}: left out {_listed(unusable)}, as {unusable[0].quantity.cause}.")
    return usable


def _without_counts(series: list[Series], source: str) -> list[Series]:
    counts = [each for each in series if each.quantity == COUNTS]
    others = [each for each in series if each.quantity != COUNTS]
    if counts and others and (len(counts) > len(others) or others[0].quantity is UNKNOWN):
        warn(f"{source}: left out the raw signal in {_listed(counts)}.")
    return others or counts


def _without_restatements(series: list[Series]) -> list[Series]:
    """Drop each group that says again, in other units or coarser steps, what a better one says."""
    groups: dict[tuple[Quantity, int], list[Series]] = {}
    for each in series:
        groups.setdefault((each.quantity, len(each.wavelength)), []).append(each)
    if len(groups) == 1 or len(groups) > 8:
        return _without_normalized_copy(series)
    kept: list[list[Series]] = []
    for group in sorted(groups.values(), key=_preference):
        if not any(_restates(group, better) for better in kept):
            kept.append(group)
    chosen = {id(each) for group in kept for each in group}
    return [each for each in series if id(each) in chosen]


def _without_normalized_copy(series: list[Series]) -> list[Series]:
    """Of two columns, drop one that is exactly the other with its peak set to 1 or 100."""
    if len(series) != 2 or series[0].wavelength is not series[1].wavelength:
        return series
    for copy, original in (series, series[::-1]):
        peak, other = np.nanmax(copy.values), np.nanmax(original.values)
        apart = other > 0 and peak in (1, 100) and not 0.5 < peak / other < 2
        if apart and np.allclose(copy.values / peak, original.values / other, rtol=0, atol=1e-3):
            return [original]
    return series


def _preference(group: list[Series]) -> tuple[int, bool, int]:
    quantity = group[0].quantity
    rank = {"energy": 0, "photons": 1, "relative": 3}.get(quantity.kind, 2)
    return rank, not quantity.units, -len(group[0].wavelength)


def _restates(group: list[Series], better: list[Series]) -> bool:
    ours, theirs = group[0], better[0]
    if len(group) != len(better):
        return False
    if ours.quantity.kind == theirs.quantity.kind:
        # Two readings of one LED are alike too, but differ by name or share their step.
        coarser = _step(ours) > 1.3 * _step(theirs)
        if not coarser or (ours.name and ours.name != theirs.name):
            return False
    return all(map(_same_shape, group, better))


def _step(series: Series) -> float:
    return float(np.ptp(series.wavelength)) / len(series.wavelength)


def _same_shape(ours: Series, theirs: Series) -> bool:
    low = max(ours.wavelength.min(), theirs.wavelength.min())
    grid = np.linspace(low, min(ours.wavelength.max(), theirs.wavelength.max()), 2000)
    shares = []
    for each in (ours, theirs):
        known = np.flatnonzero(np.isfinite(each.values))
        known = known[np.argsort(each.wavelength[known])]
        total = np.cumsum(np.abs(np.interp(grid, each.wavelength[known], each.values[known])))
        shares.append(total / (total[-1] or 1))
    tolerance = _SAME_SHAPE * (1 if len(ours.wavelength) == len(theirs.wavelength) else 3)
    return bool(np.abs(shares[0] - shares[1]).max() < tolerance)


def _listed(series: list[Series]) -> str:
    return listed([repr(each.name) if each.name else "a series" for each in series])
