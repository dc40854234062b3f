"""A result of `predict` on one screen: the verdict, the conditions, and more where it fits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import xarray as xr

from spdshift.cli import screen_tables as tables
from spdshift.cli.console import SCREEN_LINES, counted, paragraph, screen_width, table_lines
from spdshift.forecast.first_to_end import PREFIX
from spdshift.report import color_tables as full_tables
from spdshift.report.color_life import (
    deciding_threshold,
    each_test,
    has_forecast,
    in_situ_label,
    in_situ_lives,
    lives_of,
)
from spdshift.report.color_verdict import color_verdict
from spdshift.report.findings import by_condition, sentence_case
from spdshift.report.lumen_tables import TextTable

Lines = list[str]


@dataclass(frozen=True)
class Wishes:
    """What the user asked to see, whether it fits the screen or not."""

    thresholds: bool = False
    units: bool = False
    details: bool = False


def screen_lines(result: xr.Dataset, wishes: Wishes) -> Lines:
    tests = each_test(result)
    if wishes.details:
        return _spaced(_all_details(result, tests, wishes))
    worst = _shortest_lived(tests)
    blocks = [
        _verdict(result, tests, worst),
        _compact(tables.lives(result, tests)) + paragraph(_legend(tests)),
        _compact(tables.course(tests), left=(0, 1, 2)) + _hint(tests, worst),
        *map(_compact, tables.forecasts(result, tests)),
    ]
    ending = paragraph(_scope(result))
    optional = (
        (wishes.thresholds, result.sizes["threshold"] > 1, tables.other_thresholds),
        (wishes.units, result.sizes["unit"] > len(tests), tables.units),
    )
    for wished, telling, table_of in optional:
        if wished or (telling and len(_spaced(blocks)) < SCREEN_LINES):
            lines = _compact(table_of(result, tests))
            if lines and (wished or len(_spaced([*blocks, lines]) + ending) <= SCREEN_LINES):
                blocks.append(lines)
    spaced, packed = _spaced(blocks) + ending, [line for b in blocks for line in b] + ending
    return packed if len(packed) <= SCREEN_LINES < len(spaced) else spaced


def _spaced(blocks: list[Lines]) -> Lines:
    return [line for block in blocks if block for line in ("", *block)][1:]


def _compact(table: TextTable, left: tuple[int, ...] = (0,)) -> Lines:
    if not table.rows:
        return []
    title = paragraph(table.title) if table.title else []
    return title + table_lines(table.header, table.rows, ruled=False, left=left)


def _shortest_lived(tests: list[xr.Dataset]) -> int:
    """By the median, then by how early its band starts. A life that cannot be told comes last."""

    def rank(index: int) -> tuple[bool, float, float]:
        life = lives_of(tests[index], "median_life")[deciding_threshold(tests[index])]
        return (not life.known, life.hours, min(life.low, life.horizon))

    return min(range(len(tests)), key=rank)


def _verdict(result: xr.Dataset, tests: list[xr.Dataset], worst: int) -> Lines:
    """The lives are those of the condition whose color life is shortest."""
    label = tests[worst]["condition"].item()
    findings = color_verdict(result.isel(condition=[worst]))
    color, light = (_lower(each.sentences[0].removeprefix(f"{label}: ")) for each in findings[:2])
    sentences = [f"{findings[0].topic}: {color}"]
    if len(tests) > 1:
        sentences.append(f"That is at {label}, the worst of {len(tests)} conditions.")
    there = " there" * (len(tests) > 1)
    sentences.append(f"Lumen life{there}: {light} {_first_to_end(tests[worst])}".rstrip())
    sentences += _in_situ(result)
    rules, stopping = _rules(tests), _stopping(tests)
    joined = f"{rules} {stopping}"
    sentences += [joined] if len(joined) <= screen_width() else [rules, stopping]
    return paragraph("\n".join(sentences))


def _first_to_end(test: xr.Dataset) -> str:
    first = str(test["first_to_end"].item())
    if first == "cannot tell":
        return "Cannot tell which ends first." if test["lumen_notation"].item() else ""
    doubt = "" if test["first_to_end_certain"].item() else " probably"
    return f"{sentence_case(first)}{doubt} ends first."


def _lower(sentence: str) -> str:
    """Symbols such as L70 keep their capital."""
    return sentence[0].lower() + sentence[1:] if sentence[1:2].islower() else sentence


def _in_situ(result: xr.Dataset) -> list[str]:
    if not (lives := in_situ_lives(result)):
        return []
    name = f"{PREFIX}in_situ_notation"
    light = f"; {result[name].item()}" if name in result and result[name].item() else ""
    color = lives[deciding_threshold(result)].text
    return [f"{sentence_case(in_situ_label(result))}: color {color}{light}."]


def _rules(tests: list[xr.Dataset]) -> str:
    broken = [test for test in tests if not (has_forecast(test) and test["rules_met"].item())]
    if not broken:
        return "Test rules: met."
    breaches = {test["rule_breaches"].item() or "too few readings" for test in broken}
    why = f" ({breaches.pop()})" if len(breaches) == 1 else " (see the warnings)"
    return f"Test rules: not met{_where(broken, tests)}{why}."


def _stopping(tests: list[xr.Dataset]) -> str:
    going_on = [test for test in tests if test["stopping"].item() != "stop"]
    if not going_on:
        return "Stopping rule: stop, as the predicted shifts agree."
    reasons = {test["stopping_reason"].item() for test in going_on}
    reason = reasons.pop() if len(tests) == 1 else ""
    why = f" ({reason})" if reason and reason not in going_on[0]["rule_breaches"].item() else ""
    return f"Stopping rule: keep testing{_where(going_on, tests)}{why}."


def _where(some: list[xr.Dataset], tests: list[xr.Dataset]) -> str:
    return "" if len(some) == len(tests) else f" at {len(some)} of {len(tests)} conditions"


def _legend(tests: list[xr.Dataset]) -> str:
    def hours(name: str, otherwise: str) -> str:
        found = {x for test in tests if not math.isnan(x := test[name].item())}
        return f"{found.pop():,.6g} h" if len(found) == 1 else otherwise

    legend = f"Lives in hours. Inside: at {hours('inside_hours', 'test end')}."
    if any(test["backtest_until"].notnull() for test in tests):
        legend += f" Backtest: last miss in u'v' from {hours('backtest_until', 'midway')}."
    return legend


def _hint(tests: list[xr.Dataset], worst: int) -> Lines:
    if not (hint := tests[worst]["cause_hint"].item()):
        return []
    shared = all(test["cause_hint"].item() == hint for test in tests)
    where = "" if shared else f" at {tests[worst]['condition'].item()}"
    return paragraph(f"Hint{where}: {hint}.")


def _scope(result: xr.Dataset) -> str:
    title = f"{result.attrs['title']}: " if result.attrs.get("title") else ""
    units = counted(result.sizes["unit"], "unit")
    return f"{title}{units}. More: --details, --units."


def _all_details(result: xr.Dataset, tests: list[xr.Dataset], wishes: Wishes) -> list[Lines]:
    """The report's whole verdict and its tables."""
    verdict = [
        line
        for finding in color_verdict(result)
        for line in paragraph("\n  ".join([finding.topic, *finding.sentences]))
    ]
    hinted = [test for test in tests if test["cause_hint"].item()]
    hints = by_condition(hinted, lambda test: test["cause_hint"].item()) if hinted else []
    return [
        verdict,
        *map(_compact, tables.each_threshold(result, tests)),
        _compact(tables.course(tests), left=(0, 1, 2)) + paragraph("\n".join(hints)) * bool(hints),
        _compact(full_tables.peak_share_table(result), left=(0, 1)),
        _compact(full_tables.backtest_table(result)),
        _compact(full_tables.forecast_table(result)),
        _compact(full_tables.rendering_table(result)),
        _compact(tables.units(result, tests)) if wishes.units else [],
        paragraph(result.attrs["title"]) if result.attrs.get("title") else [],
    ]
