"""What a verdict is made of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr


@dataclass(frozen=True)
class Finding:
    """One question of the verdict, and the sentences that answer it. They are not escaped."""

    topic: str
    sentences: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.sentences)


def by_condition(tests: list[xr.Dataset], answer: Callable[[xr.Dataset], str]) -> list[str]:
    """One sentence for each different answer, led by the conditions that share it."""
    labels: dict[str, list[str]] = {}
    for test in tests:
        labels.setdefault(answer(test), []).append(test["condition"].item())
    if len(tests) > 1 and len(labels) == 1:
        return [f"At every condition: {text}." for text in labels]
    if tests[0]["condition"].item() == "all units" and len(tests) == 1:
        return [f"{sentence_case(text)}." for text in labels]
    return [f"{sentence_case('; '.join(names))}: {text}." for text, names in labels.items()]


def at(label: str) -> str:
    """Such as " at 85 °C"; nothing where the study states no condition."""
    return "" if label == "all units" else f" at {label}"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
