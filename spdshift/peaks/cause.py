"""A hint at which part of an LED moves its color, from the form in which its spectrum changes.

Every explanation by one, two or three signatures is weighed by its Bayesian evidence, against
what calibration errors and noise could have done. A part is named only if nearly all the weight
lies on explanations in which it carries much of the color shift.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from spdshift.color.observer import tristimulus_weights, uv_from_xyz
from spdshift.core.arrays import Floats, Ints
from spdshift.peaks.signatures import Signature, signatures
from spdshift.peaks.spectral_change import Change, change_over, comparable

_CLEAR_EVIDENCE = 6.0  # log odds of aging against calibration errors and noise alone
_LEAST_SHIFT = 0.0003  # Δu'v'
_SURE = 0.9  # probability that the part named carries at least this share of the shift:
_LEADING_SHARE = 0.42
_NOTABLE_SHARE = 0.25  # of a second part, which is then mentioned
_MOST_UNEXPLAINED = 0.35  # share of the change in form, as a root mean square beyond the noise
_ANOTHER_MECHANISM = 0.3  # prior odds
_EXTENDED = 40  # best pairs, to which a third signature is added
_FEWEST_AFTER_BURN_IN = 4  # readings
_NOTABLE_BURN_IN = 0.5  # as a share of all the later shift

_TOO_FEW = "cannot tell: there are too few usable spectra to compare"
_NO_CHANGE = "cannot tell: the spectrum has changed its form no more than calibration errors could"
_UNKNOWN = "cannot tell: the spectrum changes in a way that fits none of the usual causes"


class _Judgment(NamedTuple):
    part: str  # empty where it cannot be told
    text: str
    shift: float = 0.0  # Δu'v', summed over the parts


class _Explanations(NamedTuple):
    """Every field runs along the explanations."""

    doses: Floats  # (explanation, signature)
    fit: Floats  # the fall in χ²
    price: Floats  # in log probability, for the freedom that it took


def likely_cause(spectra: Floats, hours: Floats, wavelength: Floats) -> str:
    """A sentence that starts with "optics:", "phosphor:", "chip:", "emitter:" or "cannot tell:".

    `spectra` (unit, hours, wavelength) are one condition's, with NaN for missing readings. Both
    axes ascend. The change that goes on after the first interval decides, since that will end the
    life; where it is too small to judge, the whole change does.
    """
    found = comparable(np.asarray(spectra, float), np.asarray(wavelength, float))
    if found is None:
        return _TOO_FEW
    nm, scaled = found
    read = ~np.isnan(scaled[..., 0]).all(axis=0)
    scaled, hours = scaled[:, read], np.asarray(hours, float)[read]
    if hours.size > _FEWEST_AFTER_BURN_IN:
        later = _judge(change_over(nm, scaled[:, 1:], hours[1:]))
        if later.part:
            early = _judge(change_over(nm, scaled[:, :2], hours[:2]))
            if early.part in ("", later.part) or early.shift < _NOTABLE_BURN_IN * later.shift:
                return later.text
            return f"{later.text}; up to {hours[1]:,.0f} h, the {early.part} changed most"
    return _judge(change_over(nm, scaled, hours)).text


def _judge(seen: Change | None) -> _Judgment:
    if seen is None:
        return _Judgment("", _TOO_FEW)
    known = signatures(seen.nm, seen.spd)
    changes = np.array([one.change for one in known])
    lower = np.linalg.cholesky(seen.covariance)
    whitened = np.linalg.solve(lower, np.column_stack([seen.change, changes.T]))
    target, forms = whitened[:, 0], whitened[:, 1:]
    doses, fit, price = _explanations(forms.T @ forms, forms.T @ target, _log_priors(known))
    # A misfit beyond the stated errors shows that they are larger.
    misfit = max(1.0, (target @ target - fit.max()) / target.size)
    evidence = fit / (2 * misfit) - price
    weight = np.exp(evidence - evidence.max())
    likely = weight > 1e-6
    doses, weight = doses[likely], weight[likely] / weight[likely].sum()
    if _is_unexplained(seen, weight @ doses @ changes):
        return _Judgment("", _UNKNOWN)
    if evidence.max() < _CLEAR_EVIDENCE:
        return _Judgment("", _NO_CHANGE)
    return _attribute(known, doses[..., None] * _shifts(seen, changes), weight)


def _log_priors(known: list[Signature]) -> Floats:
    """Parts are equally likely, and so are a part's findings and a finding's signatures."""
    forms = Counter((one.part, one.finding) for one in known)
    findings = Counter(part for part, _ in forms)
    return -np.log([findings[one.part] * forms[one.part, one.finding] for one in known])


def _explanations(gram: Floats, overlap: Floats, log_priors: Floats) -> _Explanations:
    """No aging, and the sets of signatures whose doses all come out positive.

    A dose has a half-normal prior of unit scale; its evidence is Laplace's approximation.
    """
    count = overlap.size

    def weigh(sets: Ints) -> tuple[Ints, _Explanations]:
        precision = gram[sets[:, :, None], sets[:, None]] + np.eye(sets.shape[1])
        sizes = np.linalg.solve(precision, overlap[sets][..., None])[..., 0]
        possible = (sizes > 0).all(axis=1)
        sets, sizes, precision = sets[possible], sizes[possible], precision[possible]
        doses = np.zeros((len(sets), count))
        np.put_along_axis(doses, sets, sizes, axis=1)
        prior = (log_priors[sets] + np.log(_ANOTHER_MECHANISM)).sum(axis=1)
        return sets, _Explanations(
            doses, doses @ overlap, np.linalg.slogdet(precision)[1] / 2 - prior
        )

    _, singles = weigh(np.arange(count)[:, None])
    sets, pairs = weigh(np.column_stack(np.triu_indices(count, 1)))
    best = sets[np.argsort(pairs.price - pairs.fit / 2)[:_EXTENDED]]
    grown = np.sort(np.column_stack([best.repeat(count, 0), np.tile(np.arange(count), len(best))]))
    _, triples = weigh(np.unique(grown[(np.diff(grown) > 0).all(axis=1)], axis=0))
    none = _Explanations(np.zeros((1, count)), np.zeros(1), np.zeros(1))
    return _Explanations(*map(np.concatenate, zip(none, singles, pairs, triples, strict=True)))


def _is_unexplained(seen: Change, explained: Floats) -> bool:
    """Whether much of the change is left that is neither aging, calibration nor noise."""
    whole, left = (
        ((change - np.linalg.lstsq(forms.T, change, rcond=None)[0] @ forms) ** 2).sum()
        for change, forms in (
            (seen.change, seen.errors[:1]),
            (seen.change - explained, seen.errors),
        )
    )
    return bool(left > _MOST_UNEXPLAINED**2 * whole + 3 * seen.noise.sum())


def _shifts(seen: Change, changes: Floats) -> Floats:
    """(signature, 2): the shift in u'v', or for invisible light that of its mean wavelength."""
    weights = tristimulus_weights(seen.nm)
    xyz = seen.spd @ weights
    if xyz.sum() > 0.01 * seen.spd.sum() * (seen.nm[1] - seen.nm[0]):
        return np.asarray(uv_from_xyz(xyz + 1e-3 * changes @ weights) - uv_from_xyz(xyz)) / 1e-3
    mean = seen.spd @ seen.nm / seen.spd.sum()
    return np.outer(changes @ (seen.nm / mean - 1) / seen.spd.sum(), [1.0, 0.0])


def _attribute(known: list[Signature], shifts: Floats, weight: Floats) -> _Judgment:
    """Word the `shifts` (explanation, signature, 2) of explanations with these probabilities."""
    part_of = np.array([one.part for one in known])
    parts = [str(part) for part in np.unique(part_of)]
    sizes = np.array([np.hypot(*shifts[:, part_of == part].sum(axis=1).T) for part in parts])
    if (shift := float(weight @ sizes.sum(axis=0))) < _LEAST_SHIFT:
        return _Judgment("", "cannot tell: the color has hardly moved")
    shares = sizes / np.maximum(sizes.sum(axis=0), np.finfo(float).tiny)
    first, *others = np.argsort(-shares @ weight)
    if (shares[first] >= _LEADING_SHARE) @ weight < _SURE:
        either = " or the ".join(parts[index] for index in (first, *others[:1]))
        return _Judgment("", f"cannot tell: the change could come from the {either}")
    findings: dict[str, float] = {}
    for one, size in zip(known, weight @ np.linalg.norm(shifts, axis=-1), strict=True):
        if one.part == parts[first]:
            findings[one.finding] = findings.get(one.finding, 0.0) + size
    text = f"{parts[first]}: {max(findings, key=findings.__getitem__)}"
    if others and (shares[others[0]] >= _NOTABLE_SHARE) @ weight >= _SURE:
        text += f"; there is also a change in the {parts[others[0]]}"
    return _Judgment(parts[first], text, shift)
