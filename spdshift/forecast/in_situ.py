"""Lives at the conditions of use: those of the nearest harsher test, with time running slower."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spdshift.core.arrays import Bools, Floats
from spdshift.core.conditions import STRESSES, Condition
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.forecast import priors
from spdshift.forecast.acceleration import LawDraws, comparable, prior_sensitivities, stresses_of
from spdshift.forecast.lives import Banded, Population, banded
from spdshift.forecast.settings import Settings

_SEED = 1889


@dataclass(frozen=True)
class Tested:
    condition: Condition
    laws: LawDraws
    population: Population


@dataclass(frozen=True)
class InSitu:
    use: Condition  # with a stress that was not asked for taken from the test
    population: Population
    neighbors: list[str]  # the labels of the tests on either side
    extrapolated: bool
    activation_energy: Floats  # (limit,): eV, from the lives of the tests on either side
    doubts: list[tuple[str, Gravity]]

    def warn(self, quantity: str) -> None:
        for doubt, gravity in self.doubts:
            warn(f"The {quantity} life at {self.use.label} {doubt}", gravity)


def activation_energy(tested: list[Tested]) -> Banded:
    """In eV; NaN unless conditions at different temperatures probably share a law, and the
    effect of temperature can be told from that of the other stresses.
    """
    drawn = [np.empty(0)]
    for alike in comparable([each.condition for each in tested]):
        informed = _shown([tested[index] for index in alike], np.eye(3)[:1])[:, 0]
        if informed.mean() >= 0.5:
            drawn.append(tested[alike[0]].laws.sensitivities[informed, 0])
    energies = np.concatenate(drawn)
    return (
        banded(np.array(np.median(energies)), energies)
        if energies.size
        else Banded(*np.full(3, np.nan))
    )


def _shown(tested: list[Tested], changes: Floats) -> Bools:
    """(draw, change): whether the conditions that share a law show the effect of those `changes`
    (change, stress). Stresses that were raised together show only their effect together."""
    usual = np.median(prior_sensitivities(), axis=0)
    shared = np.array([each.laws.shared for each in tested]).T[..., None]
    stress, changes = (
        np.array([stresses_of(each.condition) for each in tested]) * usual,
        changes * usual,
    )
    middle = (shared * stress).sum(1) / np.maximum(shared.sum(1), 1)
    spread = shared * (stress - middle[:, None])
    squares, directions = np.linalg.eigh(spread.swapaxes(1, 2) @ spread)
    unseen = squares < np.maximum(priors.SEPARABLE**2 * squares[:, -1:], priors.PACE_SCATTER**2 / 2)
    outside = ((changes @ directions) ** 2 * unseen[:, None]).sum(-1)
    return np.asarray(outside <= priors.SEPARABLE**2 * (changes**2).sum(1))


def in_situ_lives(tested: list[Tested], settings: Settings) -> InSitu:
    """Where the study has several groups, those of the shortest-lived. Each must cover the use."""
    found, refusals = [], {}
    for alike in comparable([each.condition for each in tested]):
        try:
            found.append(_in_situ([tested[index] for index in alike], settings))
        except InputError as error:
            refusals[tested[alike[0]].condition.group] = error
    for group in refusals.keys() - {each.use.group for each in found}:
        raise InputError(f"Group {group}: {refusals[group]}") if group else refusals[group]
    return min(found, key=lambda each: float(np.median(each.population.draws)))


def _use(conditions: list[Condition], settings: Settings) -> tuple[Condition, list[str]]:
    """The conditions of use, and the stresses that were asked for but that the test lacks."""
    asked = (settings.in_situ, settings.in_situ_current, settings.in_situ_humidity)
    values, unstated = [], []
    for (name, unit), value in zip(STRESSES.items(), asked, strict=True):
        levels = np.unique([getattr(condition, name) for condition in conditions])
        stated = ", ".join(f"{level:g} {unit}" for level in levels if np.isfinite(level))
        if value is None and levels.size > 1:
            raise InputError(
                f"The test has several {name.replace('ty', 'tie')}s ({stated}). Give the one in "
                f"use with --in-situ-{name} (in Python, in_situ_{name})."
            )
        if value is not None and (value > levels[-1] or (name == "temperature" and not stated)):
            raise InputError(
                f"The in-situ {name} of {value:g} {unit} must lie between two tested "
                f"{name.replace('ty', 'tie')}s ({stated or 'none stated'}) or below them: life is "
                "not extrapolated to a harsher stress."
            )
        unstated += [name] * (value is not None and not stated)
        values.append(float(levels[0]) if value is None or not stated else value)
    return Condition(values[0], values[1], values[2], conditions[0].group, np.arange(0)), unstated


def _in_situ(tested: list[Tested], settings: Settings) -> InSitu:
    use, unstated = _use([each.condition for each in tested], settings)
    doubts = [
        (f"ignores the {name}, which the test does not state.", Gravity.UNDERMINES)
        for name in unstated
    ]
    above = np.array([stresses_of(each.condition) for each in tested]) - stresses_of(use)
    harshness = above @ np.median(prior_sensitivities(), axis=0)
    harsher, milder = np.flatnonzero((above >= 0).all(1)), np.flatnonzero((above <= 0).all(1))
    if not harsher.size:
        raise InputError(
            f"No tested condition is at least as harsh as {use.label} in every stress, and life is "
            "not extrapolated to a harsher one. Choose conditions that one test covers."
        )
    hot = int(harsher[harshness[harsher].argmin()])
    reference = tested[hot]
    below = above.min(0) > 0
    slowing, modeled = _modeled_slowing(tested, hot, above[hot], below)
    own, neighbors = reference.population, [reference.condition.label]
    slowing = np.tile(slowing, (own.lives.shape[1], 1))
    known, energy = np.tile(modeled, (len(slowing), 1)), np.full(len(slowing), np.nan)
    if milder.size and above[hot].any():
        # For each milder test, how far the use lies toward it in each stress that differs.
        spans = above[hot] - above[milder]
        parts = np.where(spans > 0, above[hot] / np.where(spans > 0, spans, 1.0), np.nan)
        least, most = np.nanmin(parts, axis=1), np.nanmax(parts, axis=1)
        in_line = most - least < priors.SEPARABLE / 2
        best = int(np.lexsort((harshness[milder], in_line))[-1])
        cool = int(milder[best])
        ratio, seen = _life_ratio(tested[cool].population, own)
        # Off the line between the two tests, the stress that earns the least decides. Where the
        # milder test ends sooner, no such line holds, and its life is taken.
        between = np.minimum(ratio ** least[best], ratio)
        direct = (seen & in_line[best]) | (ratio < 1)
        slowing, known = np.where(direct, between, np.maximum(between, slowing)), known | direct
        neighbors.append(tested[cool].condition.label)
        if np.median(ratio[-1]) < 1:
            text = f"is doubtful: {neighbors[0]} outlasts the milder {neighbors[1]}."
            doubts.append((text, Gravity.UNDERMINES))
        heat, *others = above[hot] - above[cool]
        if not any(others):
            energy = np.where(seen.mean(1) > 0.5, np.log(np.median(ratio, axis=1)) / heat, np.nan)
    extrapolated = bool(below.any())
    if known[-1].mean() < 0.5:
        text = (
            f"takes little or no credit for the stress being milder than {neighbors[0]}, "
            "since the tests do not show how much that slows the aging. It is probably longer."
        )
        doubts.append((text, Gravity.NOTE))
    usual = np.median(slowing, axis=1)
    scaled = Population(own.lives * usual, own.draws * slowing, own.horizon, own.test_hours)
    return InSitu(use, scaled, neighbors, extrapolated, energy, doubts)


def _modeled_slowing(
    tested: list[Tested], reference: int, above: Floats, below: Bools
) -> tuple[Floats, Bools]:
    """(draw,): how much longer lives are in use, and whether the shared law could tell in full.

    `above` is the reference's stress over the use, which lies `below` all tests in some stresses.
    No credit is taken for a stress whose effect the test has not shown.
    """
    laws, rng = tested[reference].laws, np.random.default_rng(_SEED)
    shown = _shown(tested, np.vstack([np.eye(3), above]))
    credited = (shown[:, :3] | shown[:, 3:]) & laws.shared[:, None]
    chance, least = priors.BENT_ARRHENIUS
    holds = np.interp(rng.permutation(priors.DRAWS) / priors.DRAWS, [0, chance], [least, 1.0])
    each = np.maximum(laws.sensitivities, 0.0) * above * credited
    logs = np.where(below, each * holds[:, None], each).sum(1)
    # A tested condition scatters about the model, and so may the use.
    scatter = rng.normal(0, priors.PACE_SCATTER, logs.size) * np.minimum(credited @ above, 1.0)
    return np.exp(logs + scatter), (credited | (above == 0)).all(1)


def _life_ratio(cool: Population, hot: Population) -> tuple[Floats, Bools]:
    """(limit, draw): the cool median life over the hot, and whether both lie within their
    horizons. Where they do not, it is the least that the ratio can be."""
    cool_life, hot_life = (np.median(each.draws, axis=0) for each in (cool, hot))
    ratio = np.minimum(cool_life, cool.horizon) / np.maximum(hot_life, 1e-9)
    censored = cool_life > cool.horizon
    return np.where(censored, np.maximum(ratio, 1.0), ratio), ~censored & (hot_life <= hot.horizon)
