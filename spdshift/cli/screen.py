"""A result of `predict` on one screen: the verdict, the conditions, and more where it fits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import xarray as xr

from spdshift.cli.console import SCREEN_LINES, counted, paragraph, table_lines
from spdshift.report import color_tables as full_tables
from spdshift.report import life_tables as tables
from spdshift.report.color_life import (
    deciding_threshold,
    each_test,
    lives_of,
)
from spdshift.report.color_verdict import brief_verdict, cause_hints, color_verdict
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
        paragraph("\n".join(brief_verdict(result, worst))),
        _compact(tables.lives(result, tests)) + paragraph(_legend(tests)),
        _compact(tables.course(tests), left=(0, 1, 2)) + _hints(tests[worst:][:1]),
        *map(_compact, tables.forecasts(result, tests) if result.attrs["settings"]["at"] else []),
    ]
    ending = paragraph(_scope(result))
    optional = (
        (wishes.thresholds, result.sizes["threshold"] > 1, tables.other_thresholds),
        (wishes.units, result.sizes["unit"] > len(tests), _units),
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


def _legend(tests: list[xr.Dataset]) -> str:
    def hours(name: str, otherwise: str) -> str:
        found = {x for test in tests if not math.isnan(x := test[name].item())}
        return f"{found.pop():,.6g} h" if len(found) == 1 else otherwise

    legend = f"Lives in hours. Inside: at {hours('inside_hours', 'test end')}."
    if any(test["backtest_until"].notnull() for test in tests):
        legend += f" Backtest: last miss in u'v' from {hours('backtest_until', 'midway')}."
    return legend


def _hints(tests: list[xr.Dataset]) -> Lines:
    return [line for hint in cause_hints(tests) for line in paragraph(hint)]


def _units(result: xr.Dataset, tests: list[xr.Dataset]) -> TextTable:
    """Each unit's life. Its condition's name stands in a line of its own, to leave room."""
    table = full_tables.unit_table(result)
    rows = []
    for condition, *rest in table.rows:
        if condition and len(tests) > 1:
            rows.append([condition, *[""] * (len(rest) - 1)])
        rows.append(["  " * (len(tests) > 1) + rest[0], *rest[1:]])
    return TextTable("", table.header[1:], rows)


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
    return [
        verdict,
        *map(_compact, tables.each_threshold(result, tests)),
        _compact(tables.course(tests), left=(0, 1, 2)) + _hints(tests),
        _compact(full_tables.peak_share_table(result), left=(0, 1)),
        _compact(full_tables.backtest_table(result)),
        *map(_compact, tables.forecasts(result, tests)),
        _compact(_units(result, tests)) if wishes.units else [],
        paragraph(result.attrs["title"]) if result.attrs.get("title") else [],
    ]
