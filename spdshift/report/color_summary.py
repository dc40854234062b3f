"""All that is said of a result of `predict` without drawing: document, verdict and tables."""

from spdshift.report.color_json import color_document
from spdshift.report.color_tables import (
    backtest_table,
    behavior_table,
    forecast_table,
    life_table,
    overview_table,
    rendering_table,
    unit_table,
)
from spdshift.report.color_verdict import color_verdict
from spdshift.report.findings import Finding

__all__ = [
    "Finding",
    "backtest_table",
    "behavior_table",
    "color_document",
    "color_verdict",
    "forecast_table",
    "life_table",
    "overview_table",
    "rendering_table",
    "unit_table",
]
