"""What each page of a PDF draws: glyphs, straight rules and pictures. Slow to import."""

from __future__ import annotations

import base64
import io
import logging
import math
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

from pdfminer import pdftypes
from pdfminer.pdfdevice import PDFDevice
from pdfminer.pdfdocument import PDFDocument, PDFEncryptionError
from pdfminer.pdffont import PDFFont, PDFUnicodeNotDefined
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.utils import apply_matrix_pt, decode_text, mult_matrix

from spdshift.core.errors import InputError
from spdshift.readers import limits
from spdshift.readers.cells.pdf.page import UNREADABLE, Drawing, Glyph, too_large

# Without a handler, Python prints pdfminer's remarks on harmless flaws to the terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())

_INVISIBLE = 3  # the rendering mode of the text that OCR lays over a scan
_THICKEST_RULE = 3.0  # points
_MOST_RULES = 20_000  # on a page; more are a drawing
# Word processors give the Symbol font's glyphs private codes. U+2206 is the increment sign.
_SYMBOLS = dict(zip("\uf044\uf046\uf066\uf06d\uf073\uf0a2\uf0b0\uf0b1\uf0b4\uf02d\uf020\u2206\xad",
                    "ΔΦφμσ′°±×- Δ-", strict=True))  # fmt: skip


def drawings(data: bytes, source: str) -> Iterator[Drawing]:
    """Each page in turn. InputError for a locked, damaged or oversized file."""
    try:
        document, resources = PDFDocument(_Parser(data, source)), PDFResourceManager()
        pages = list(islice(PDFPage.create_pages(document), limits.MAX_PDF_PAGES + 1))
        if len(pages) > limits.MAX_PDF_PAGES:
            raise too_large(source, f"{limits.MAX_PDF_PAGES} pages")
        streams = (pdftypes.stream_value(each) for page in pages for each in page.contents)
        if sum(len(stream.get_data()) for stream in streams) > limits.MAX_PDF_CONTENT_BYTES:
            raise _too_much_drawn(source)
        recorder = _Recorder(resources, source)
        glyphs = 0
        for page in pages:
            _Interpreter(resources, recorder).process_page(page)
            if (glyphs := glyphs + len(recorder.drawing.glyphs)) > limits.MAX_PDF_GLYPHS:
                raise too_large(source, f"{limits.MAX_PDF_GLYPHS:,} characters")
            recorder.drawing.entries = _entries(page)
            yield recorder.drawing
    except InputError:
        raise
    except Exception as error:  # pdfminer meets damage with errors of every kind
        if isinstance(error, PDFEncryptionError):
            raise InputError(
                f"{source} is a PDF that is locked with a password. Open it with the password "
                "and save an unlocked copy, or ask the lab for one."
            ) from None
        raise InputError(
            f"{source} is a damaged PDF that cannot be opened. Download or export it again."
        ) from None


def _too_much_drawn(source: str) -> InputError:
    return too_large(source, f"{limits.MAX_PDF_CONTENT_BYTES // 2**20} MB of text and lines")


def _entries(page: PDFPage) -> list[str]:
    """The text in a page's form fields and comments (ISO 32000-1, 12.5.2 and 12.7.3)."""
    texts = []
    for note in map(pdftypes.dict_value, pdftypes.list_value(page.annots or [])):
        field = {**pdftypes.dict_value(note.get("Parent", {})), **note}
        kind = getattr(note.get("Subtype"), "name", "")
        text = pdftypes.resolve1(field.get("V" if kind == "Widget" else "Contents"))
        if isinstance(text, bytes) and kind not in ("Link", "Popup"):
            texts.append(" ".join(decode_text(text[:400]).split()))
    return list(filter(None, texts))


class _Parser(PDFParser):
    """Hands out streams that share one limit, from the cross-reference stream on."""

    def __init__(self, data: bytes, source: str) -> None:
        super().__init__(io.BytesIO(data))
        self.source, self.room = source, limits.MAX_PDF_UNPACKED_BYTES

    def push(self, *objs: Any) -> None:
        for at, each in objs:
            is_stream = isinstance(each, pdftypes.PDFStream)
            super().push((at, _Stream(each, self) if is_stream else each))


class _Stream(pdftypes.PDFStream):
    """Measured before it is unpacked: pdfminer unpacks any size, and hides damage."""

    def __init__(self, packed: pdftypes.PDFStream, parser: _Parser) -> None:
        super().__init__(packed.attrs, packed.rawdata or b"", packed.decipher)
        self.parser = parser

    def decode(self) -> None:
        self.parser.room -= _unpacked_size(self, self.parser.room)
        if self.parser.room < 0:
            limit = f"{limits.MAX_PDF_UNPACKED_BYTES // 2**20} MB unpacked"
            raise too_large(self.parser.source, limit)
        super().decode()


def _unpacked_size(stream: pdftypes.PDFStream, room: int) -> int:
    data = stream.rawdata or b""
    if data and stream.decipher:
        data = stream.decipher(stream.objid or 0, stream.genno or 0, data, stream.attrs)
    for kind, _ in stream.get_filters():
        if kind in pdftypes.LITERALS_ASCII85_DECODE:
            data = base64.a85decode(data.strip().removeprefix(b"<~").partition(b"~")[0])
        elif kind in pdftypes.LITERALS_FLATE_DECODE and len(data) <= room:
            data = zlib.decompressobj().decompress(data, room + 1)
        else:
            break
    return len(data)


class _Interpreter(PDFPageInterpreter):
    def execute(self, streams: Sequence[object]) -> None:
        """Count a form each time that it is drawn, since forms can nest without end."""
        assert isinstance(self.device, _Recorder)
        sizes = (len(pdftypes.stream_value(stream).get_data()) for stream in streams)
        self.device.drawn += sum(sizes) + 200  # starting on a form takes as long as 200 bytes
        if self.device.drawn > limits.MAX_PDF_CONTENT_BYTES:
            raise _too_much_drawn(self.device.source)
        super().execute(streams)


class _Recorder(PDFDevice):
    """Keeps plain tuples, in a fraction of the time and memory of pdfminer's layout objects."""

    def __init__(self, resources: PDFResourceManager, source: str) -> None:
        super().__init__(resources)
        self.source, self.drawn = source, 0
        self.drawing = Drawing(0, 0)
        self._outer: list[Any] = []

    def begin_page(self, page: PDFPage, ctm: Any) -> None:
        left, bottom, right, top = page.mediabox
        sides = abs(right - left), abs(top - bottom)
        self.drawing = Drawing(*(sides[::-1] if page.rotate % 180 else sides))

    def begin_figure(self, name: str, bbox: Any, matrix: Any) -> None:
        self._outer.append(self.ctm)

    def end_figure(self, name: str) -> None:
        self.ctm = self._outer.pop()

    def render_image(self, name: str, stream: Any) -> None:
        a, b, c, d, _, _ = self.ctm or (0,) * 6
        pictures, number = self.drawing.pictures, stream.objid or 0
        pictures[number] = pictures.get(number, 0) + abs(a * d - b * c)

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        """Place the glyphs by the rules of ISO 32000-1, 9.4.4."""
        font, page = textstate.font, self.drawing
        if font is None or self.ctm is None:
            return
        a, b, c, d, e, f = mult_matrix(textstate.matrix, self.ctm)
        stretch, (x, y) = textstate.scaling / 100, textstate.linematrix
        em, along = textstate.fontsize * stretch, math.hypot(a, b)
        size = abs(textstate.fontsize * (a * d - b * c)) / (along or 1)
        angle = round(math.degrees(math.atan2(b * em, a * em))) % 360
        e, f = e + c * (y + textstate.rise), f + d * (y + textstate.rise)
        before = len(page.glyphs)
        for item in seq:
            if isinstance(item, int | float):
                x -= item * em / 1000
                continue
            for code in font.decode(item) if isinstance(item, bytes) else ():
                text = _text(font, code)
                # Digits of no width would pile up, and pass for one that is printed bold.
                width = (font.char_width(code) or 0.5 * text.isalnum()) * em
                left, up = a * x + e, b * x + f
                if 0 <= left <= page.width and 0 <= up <= page.height and 0.1 < size < 1e4:
                    page.glyphs.append(Glyph(text, left, -up, abs(width * along), size, angle))
                x += width + textstate.charspace * stretch
                if code == 32 and not font.is_multibyte():
                    x += textstate.wordspace * stretch
            if len(page.glyphs) > limits.MAX_PDF_PAGE_GLYPHS:
                raise too_large(self.source, f"{limits.MAX_PDF_PAGE_GLYPHS:,} characters a page")
        textstate.linematrix = (x, y)
        if textstate.render == _INVISIBLE:
            page.invisible += len(page.glyphs) - before

    def paint_path(
        self, graphicstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Any
    ) -> None:
        shapes: list[list[tuple[float, float]]] = []
        for step in path:
            if step[0] in "cvy":
                self.drawing.curves += 1
            if step[0] == "m" or not shapes or (stroke and step[0] in "cvy"):
                shapes.append([])
            if step[0] == "h":
                shapes[-1] += shapes[-1][:1]
            elif self.ctm:
                x, y = apply_matrix_pt(self.ctm, step[-2:])
                shapes[-1].append((x, -y))
        for points in shapes:
            if stroke:
                for side in zip(points, points[1:], strict=False):  # noqa: RUF007
                    self._add_rule(side)
            elif points:
                self._add_rule(points)

    def _add_rule(self, points: Sequence[tuple[float, float]]) -> None:
        xs, ys = zip(*points, strict=True)
        thin, long = sorted((max(xs) - min(xs), max(ys) - min(ys)))
        if thin <= _THICKEST_RULE < long < 1e5 and len(self.drawing.rules) < _MOST_RULES:
            self.drawing.rules.append((min(xs), min(ys), max(xs), max(ys)))


def _text(font: PDFFont, code: int) -> str:
    try:
        return _plain(font.to_unichr(code))
    except PDFUnicodeNotDefined:
        return UNREADABLE


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    """A glyph's text as it would be typed: no ligature, wide form or CJK radical."""
    if len(text) != 1:
        return "".join(map(_plain, text[:8]))
    if text in _SYMBOLS or text.isspace():
        return _SYMBOLS.get(text, " ")
    if "\ufb00" <= text <= "\ufb06" or "\uff01" <= text <= "\uff5e" or "\u2e80" <= text <= "\u2fdf":
        return unicodedata.normalize("NFKC", text)
    category = unicodedata.category(text)
    return UNREADABLE if category in ("Cc", "Co", "Cs") else "" if category == "Cf" else text
