"""Simulated lab reports as PDF, for tests: `write_pdf(path, ["A title", Table(header, rows)])`."""

from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import escape

import matplotlib as mpl
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

NEW_PAGE = object()
RULES = ("grid", "horizontal", "none")
MARGIN = 40

pdfmetrics.registerFont(TTFont("Sans", Path(mpl.get_data_path()) / "fonts/ttf/DejaVuSans.ttf"))
for _name in ("STSong-Light", "HeiseiMin-W3", "HYSMyeongJo-Medium"):
    pdfmetrics.registerFont(UnicodeCIDFont(_name))


@dataclass
class Table:
    """Equal neighbors in a row of `header` are printed as one merged cell. "\\n" wraps a cell."""

    header: list[list[str]]
    rows: list[list[str]]


def font_for(text):
    if any("\uac00" <= letter <= "\ud7a3" for letter in text):
        return "HYSMyeongJo-Medium"
    if any("\u2e80" <= letter <= "\u9fff" for letter in text):
        return (
            "STSong-Light"
            if text.encode("gb2312", "ignore").decode("gb2312") == text
            else "HeiseiMin-W3"
        )
    return "Sans"


def write_pdf(
    path,
    blocks,
    *,
    rules="grid",
    repeat_header=True,
    align="CENTER",
    header_align=None,
    head="",
    foot="Page {page} of 99",
    watermark="",
    height=A4[1],
    size=8,
    padding=6,
    encrypt=None,
):
    """Print `blocks`: titles (str), `Table`s, `NEW_PAGE` and reportlab's own flowables.

    The page is as wide as the widest table needs. A small `height` makes tables run over pages.
    `head` is a text, or a function of the page's number.
    """
    story, width = [], A4[0]
    for block in blocks:
        if isinstance(block, str):
            style = ParagraphStyle("", fontName=font_for(block), fontSize=size + 2, spaceAfter=6)
            block = platypus.Paragraph(escape(block), style)
        elif isinstance(block, Table):
            block = _table(block, rules, repeat_header, align, header_align or align, size, padding)
            width = max(width, sum(block._argW) + 2 * MARGIN + 12)
        story.append(platypus.PageBreak() if block is NEW_PAGE else block)

    def decorate(canvas, document):
        top = head(document.page) if callable(head) else head
        canvas.setFont(font_for(top + foot), 7)
        canvas.drawString(MARGIN, height - 25, top)
        canvas.drawCentredString(width / 2, 20, foot.format(page=document.page))
        canvas.saveState()
        canvas.translate(width / 2, height / 2)
        canvas.rotate(40)
        canvas.setFont("Sans", 50)
        canvas.setFillGray(0.85)
        canvas.drawCentredString(0, 0, watermark)
        canvas.restoreState()

    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    document = platypus.SimpleDocTemplate(
        str(path), pagesize=(width, height), encrypt=encrypt, invariant=True, **margins
    )
    document.build(story, onFirstPage=decorate, onLaterPages=decorate)
    return path


def _table(table, rules, repeat_header, align, header_align, size, padding):
    count, depth = max(map(len, table.header + table.rows)), len(table.header)
    cells = [[*map(str, row), *[""] * (count - len(row))] for row in table.header + table.rows]
    style = [
        ("FONT", (0, 0), (-1, -1), "Sans", size),
        ("ALIGN", (0, 0), (-1, -1), align),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (-1, -1), padding),
        ("RIGHTPADDING", (0, 0), (-1, -1), padding),
    ]
    widths = [size + 2 * padding] * count
    for y, row in enumerate(cells):
        x = 0
        while x < count:
            text, end = row[x], x + 1
            while y < depth and text and end < count and row[end] == text:
                end += 1
            font = font_for(text)
            needed = max(pdfmetrics.stringWidth(line, font, size) for line in text.split("\n"))
            for at in range(x, end):
                widths[at] = max(widths[at], (needed + 2 * padding) / (end - x))
            style.append(("FONT", (x, y), (x, y), font, size))
            if y < depth:
                style.append(("ALIGN", (x, y), (x, y), "CENTER" if end > x + 1 else header_align))
                style.append(("SPAN", (x, y), (end - 1, y)))
            x = end
    if rules == "grid":
        style.append(("GRID", (0, 0), (-1, -1), 0.5, "black"))
    elif rules == "horizontal":
        style.append(("LINEBELOW", (0, 0), (-1, -1), 0.5, "black"))
    repeated = depth if repeat_header else 0
    return platypus.Table(
        cells, widths, style=style, repeatRows=repeated, spaceAfter=14, hAlign="LEFT"
    )
