import io

import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import findSystemFonts, fontManager

from spdshift.report.blocks import picture
from spdshift.report.plots import fonts, style


def title_of(text):
    return style.finish(Figure().add_subplot(), text, "x", "y").title


@pytest.mark.filterwarnings("error")  # Matplotlib warns of each glyph that it draws as a box.
@pytest.mark.parametrize("listed", [True, False])
def test_cjk_names_get_an_installed_font(monkeypatch, listed):
    if not any("CJK" in path for path in findSystemFonts()):
        pytest.skip("needs a CJK font")
    known = [font for font in fontManager.ttflist if listed or "DejaVu" in font.name]
    monkeypatch.setattr(fontManager, "ttflist", known)
    fonts._fallbacks.cache_clear()
    title_of("85 °C, 批次甲 ロット 로트").figure.savefig(io.BytesIO(), format="png")


def test_other_names_keep_the_callers_font():
    assert title_of("85 °C, Δu'v'").get_fontfamily() == title_of("").get_fontfamily()


def test_a_report_leaves_characters_without_a_font_to_the_browser(recwarn):
    assert picture("any", [lambda ax: style.finish(ax, "lot \U00013000", "x", "y")], "")
    assert not recwarn.list
