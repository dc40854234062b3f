"""Imports run one way, from the front ends down to the core."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CALLS = {"_predict", "_measure", "_example", "plots"}
# Each layer may import those after it. `forecast` uses `lumen`, and not the other way.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"app"},
    {"jobs"},
    CALLS,
    {"readers", "report"},
    {"warranty"},
    {"forecast"},
    {"lumen"},
    {"peaks"},
    {"color"},
    {"core"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def files_of(part):
    folder = ROOT / "spdshift" / part
    return list(folder.rglob("*.py")) if folder.is_dir() else [folder.with_suffix(".py")]


PARTS = sorted(
    {path.relative_to(ROOT / "spdshift").parts[0].removesuffix(".py") for path in files_of("")}
    - {"__init__"}
)


@pytest.mark.parametrize("part", PARTS)
def test_a_part_imports_only_the_layers_below_it(part):
    for path in files_of(part):
        used = {name.split(".")[1] for name in imported(path) if name.startswith("spdshift.")}
        for other in used - {part, "__version__"}:
            assert DEPTH[other] > DEPTH[part], f"{path} imports {other}"


@pytest.mark.parametrize("part", ["warranty", "forecast", "lumen", "peaks", "color", "core"])
def test_analysis_neither_prints_nor_draws(part):
    for path in files_of(part):
        libraries = {name.split(".")[0] for name in imported(path)}
        assert not libraries & {"matplotlib", "rich", "typer", "jinja2"}, path


def test_the_kernels_import_nothing_from_spdshift():
    for path in (ROOT / "kernels").rglob("*.py"):
        assert "spdshift" not in {name.split(".")[0] for name in imported(path)}, path
