"""Which of a file's series to return: every spectrum, once, in the best form that it has."""

from __future__ import annotations

import math
import re

import numpy as np

from spdshift.core.errors import InputError, warn
from spdshift.core.text import listed
from spdshift.readers.doubtful import check_quantity
from spdshift.readers.instruments.content import Content, Curves
from spdshift.readers.instruments.vendors import check_stated_length
from spdshift.readers.tables.energy import in_energy
from spdshift.readers.tables.facts import Facts
from spdshift.readers.tables.series import CALIBRATED, COMPANION, DARK, REFERENCE, SIGNAL
from spdshift.readers.tables.spectrum import Spectrum
from spdshift.readers.tables.units import COUNTS, UNKNOWN, Quantity

_OCEAN_CHANNELS = {"d", "r", "s", "p"}  # dark, reference, sample, processed
_MAX_SETTINGS = 16  # of a gain or a status
_SAME_SHAPE = 0.003  # largest difference between two spectra's cumulative shares
_NUMBERS = re.compile(r"(?<![\dm^/⁻-])\d+(?!\d| ?nm)")  # in a name, but not in its unit
_MAX_CHANNELS = 3  # sample, dark and reference


def select_spectra(content: Content, source: str) -> list[Spectrum]:
    """The spectra among the blocks' series. Warns of raw counts; refuses what is no emission."""
    series = []
    for number, block in enumerate(content.blocks):
        check_stated_length(block)
        columns = _without_settings(block, _main_columns(block.headings))
        for at, heading in zip(
            columns, _spelled_out([block.headings[at] for at in columns]), strict=True
        ):
            name = block.names[at]
            facts = Facts(name, str(number), header=heading, title=block.preamble)
            place = (
                f"{block.place}, spectrum {name!r}" if name and len(columns) > 1 else block.place
            )
            series.append(Spectrum(facts, place, block.wavelength, block.values[at]))
    series = _without_empty(in_energy(series, source, content.footer), source)
    if len(series) > 1:
        series = _without_restatements(_without_counts(_without_unusable(series), source))
    check_quantity(series[0].quantity, series[0].place, source)
    return series


def _spelled_out(headings: list[str]) -> list[str]:
    """The headings, with those in plain words whose meaning only their company shows."""
    short = [heading.lower().rstrip(".") for heading in headings]
    if len(short) == 1:
        return ["absorbance"] if short[0] in ("abs", "a (au)", "a [au]") else headings
    calibrated = any(map(CALIBRATED.match, headings))
    meant = {word: "counts" for word in short if calibrated and SIGNAL.fullmatch(word)}
    meant["pl"] = "relative"  # Everfine's, beside PE
    return list(map(meant.get, short, headings))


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


def _without_settings(block: Curves, columns: list[int]) -> list[int]:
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


def _without_empty(series: list[Spectrum], source: str) -> list[Spectrum]:
    empty = [math.isnan(each.values[0]) and np.isnan(each.values).all() for each in series]
    if all(empty):
        raise InputError(f"{source} has wavelengths but no values. Export it again.")
    if any(empty):
        left_out = [each for each, is_empty in zip(series, empty, strict=True) if is_empty]
        warn(f"{source}: left out {_listed(left_out)}, for lack of values.")
    return [each for each, is_empty in zip(series, empty, strict=True) if not is_empty]


def _without_unusable(series: list[Spectrum]) -> list[Spectrum]:
    unusable = [each for each in series if each.quantity.kind == "unusable"]
    usable = [each for each in series if each.quantity.kind != "unusable"]
    if not unusable:
        return series
    kinds = [each.quantity.kind for each in usable]
    if not {"energy", "photons"} & set(kinds) and kinds.count("unknown") <= _MAX_CHANNELS:
        return unusable  # the others are the signals that the ratio was computed from
    warn(f"{unusable[0].place}: left out {_listed(unusable)}, as {unusable[0].quantity.cause}.")
    return usable


def _without_counts(series: list[Spectrum], source: str) -> list[Spectrum]:
    counts = [each for each in series if each.quantity == COUNTS]
    others = [each for each in series if each.quantity != COUNTS]
    if counts and others and (len(counts) > len(others) or others[0].quantity is UNKNOWN):
        warn(f"{source}: left out the raw signal in {_listed(counts)}.")
    return others or counts


def _without_restatements(series: list[Spectrum]) -> list[Spectrum]:
    """Drop each group that says again, in other units or coarser steps, what a better one says."""
    groups: dict[tuple[Quantity, int], list[Spectrum]] = {}
    for each in series:
        groups.setdefault((each.quantity, len(each.wavelength)), []).append(each)
    if len(groups) == 1 or len(groups) > 8 or len(set(map(len, groups.values()))) > 1:
        return _without_normalized_copy(series)
    kept: list[list[Spectrum]] = []
    for group in sorted(groups.values(), key=_preference):
        if not any(_restates(group, better) for better in kept):
            kept.append(group)
    chosen = {id(each) for group in kept for each in group}
    return [each for each in series if id(each) in chosen]


def _without_normalized_copy(series: list[Spectrum]) -> list[Spectrum]:
    """Of two columns, drop one that is exactly the other with its peak set to 1 or 100."""
    if len(series) != 2 or series[0].facts.group != series[1].facts.group:
        return series
    for copy, original in (series, series[::-1]):
        peak, other = np.nanmax(copy.values), np.nanmax(original.values)
        apart = other > 0 and peak in (1, 100) and not 0.5 < peak / other < 2
        if apart and np.allclose(copy.values / peak, original.values / other, rtol=0, atol=1e-3):
            return [original]
    return series


def _preference(group: list[Spectrum]) -> tuple[int, bool, int]:
    quantity = group[0].quantity
    rank = {"energy": 0, "photons": 1, "relative": 3}.get(quantity.kind, 2)
    return rank, not quantity.units, -len(group[0].wavelength)


def _restates(group: list[Spectrum], better: list[Spectrum]) -> bool:
    ours, theirs = group[0], better[0]
    numbers = [_NUMBERS.findall(each.facts.unit) for each in (ours, theirs)]
    if all(numbers) and numbers[0] != numbers[1]:
        return False
    if ours.quantity.kind == theirs.quantity.kind:
        # Two readings of one LED are alike too, but differ by name or share their step.
        coarser = _step(ours) > 1.3 * _step(theirs)
        if not coarser or (ours.facts.unit and ours.facts.unit != theirs.facts.unit):
            return False
    return all(map(_same_shape, group, better))


def _step(series: Spectrum) -> float:
    return float(np.ptp(series.wavelength)) / len(series.wavelength)


def _same_shape(ours: Spectrum, theirs: Spectrum) -> bool:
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


def _listed(series: list[Spectrum]) -> str:
    return listed([repr(each.facts.unit) if each.facts.unit else "a series" for each in series])
