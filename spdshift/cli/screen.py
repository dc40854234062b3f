"""A verdict on the screen, and after that of `predict` as many of its tables as fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr

from spdshift.cli.console import SCREEN_LINES, paragraph, table_lines
from spdshift.report import color_tables as full_tables
from spdshift.report import life_tables as tables
from spdshift.report.color_verdict import cause_hints
from spdshift.report.heading import scope_of
from spdshift.report.lumen_tables import TextTable
from spdshift.report.statement import FAULTY_FIGURES
from spdshift.report.verdict import Verdict, verdict_of
from spdshift.warranty.color_life import each_test

Lines = list[str]

_MOST_DOUBTS = 4


@dataclass(frozen=True)
class Wishes:
    """What the user asked to see, whether it fits the screen or not."""

    thresholds: bool = False
    units: bool = False
    details: bool = False


def verdict_blocks(
    verdict: Verdict, *, whole: bool = False, conditions: bool = True
) -> list[Lines]:
    """The statement with its doubts, what was asked, the findings, and each condition."""
    doubts = verdict.doubts if whole else verdict.doubts[:_MOST_DOUBTS]
    if more := len(verdict.doubts) - len(doubts):
        doubts = [*doubts, f"And {more:,} more, among the warnings above."]
    lead = [*filter(None, [verdict.lead]), *(f"! {x}" for x in doubts)]
    findings = [f"{x.topic}{':' * (not x.topic.endswith('?'))} {x.text}" for x in verdict.findings]
    asked = [_compact(table, left=(0,) if table.title else (0, 1, 3)) for table in verdict.asked]
    return [
        _paragraphs(lead),
        *asked,
        _paragraphs(findings),
        *map(_compact, verdict.conditions * conditions),
    ]


def screen_lines(result: xr.Dataset, wishes: Wishes) -> Lines:
    tests, verdict = each_test(result), verdict_of(result)
    blocks = verdict_blocks(verdict, whole=wishes.details)
    title = f"{result.attrs['title']}: " if result.attrs.get("title") else ""
    scope = f"{title}{', '.join(scope_of(result))}."
    if wishes.details:
        blocks.append(paragraph(FAULTY_FIGURES) * verdict.withheld)
        return spaced([*blocks, *_all_details(result, tests, wishes), paragraph(scope)])
    ending = paragraph(f"{scope} More: --details, --units.")
    if verdict.withheld:
        return spaced([*blocks, ending])
    blocks += map(
        _compact, tables.forecasts(result, tests) if result.attrs["settings"]["at"] else []
    )
    optional: tuple[tuple[bool, bool, Callable[[], Lines]], ...] = (
        (wishes.units, result.sizes["unit"] > len(tests), lambda: _compact(_units(result, tests))),
        (False, True, lambda: _compact(tables.course(tests), left=(0, 1, 2))),
        (
            wishes.thresholds,
            result.sizes["threshold"] > 1,
            lambda: _compact(tables.other_thresholds(result, tests)),
        ),
    )
    for wished, telling, lines_of in optional:
        if wished or (telling and len(spaced(blocks)) < SCREEN_LINES):
            lines = lines_of()
            if wished or len(spaced([*blocks, lines]) + ending) <= SCREEN_LINES:
                blocks.append(lines)
    return spaced(blocks) + ending


def spaced(blocks: list[Lines]) -> Lines:
    return [line for block in blocks if block for line in ("", *block)][1:]


def _paragraphs(texts: list[str]) -> Lines:
    return [line for text in texts for line in paragraph(text)]


def _compact(table: TextTable, left: tuple[int, ...] = (0,)) -> Lines:
    if not table.rows:
        return []
    title = paragraph(table.title) if table.title else []
    return title + table_lines(table.header, table.rows, ruled=False, left=left)


def _units(result: xr.Dataset, tests: list[xr.Dataset]) -> TextTable:
    """Each unit's life. Its condition's name stands in a line of its own, to leave room."""
    table = full_tables.unit_table(result)
    rows = []
    for condition, *rest in table.rows:
        if condition and len(tests) > 1:
            rows.append([condition, *[""] * (len(rest) - 1)])
        rows.append(["  " * (len(tests) > 1) + rest[0], *rest[1:]])
    return TextTable("", table.header[1:], rows)


def _all_details(result: xr.Dataset, tests: list[xr.Dataset], wishes: Wishes) -> list[Lines]:
    """The report's tables."""
    return [
        *map(_compact, tables.each_threshold(result, tests)),
        paragraph(tables.legend(result)),
        _compact(tables.course(tests), left=(0, 1, 2)) + _paragraphs(cause_hints(tests)),
        _compact(full_tables.peak_share_table(result), left=(0, 1)),
        _compact(full_tables.backtest_table(result)),
        *map(_compact, tables.forecasts(result, tests)),
        _compact(_units(result, tests)) if wishes.units else [],
    ]
