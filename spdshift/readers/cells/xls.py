"""The marks of Excel 97-2003 sheets, from their BIFF8 records ([MS-XLS] and [MS-CFB])."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import dropwhile, takewhile
from struct import iter_unpack, unpack_from

from spdshift.readers.cells.marks import ERROR_CODES, Marks, is_percent_format

_BOF, _EOF, _SHEET, _FORMAT, _XF, _ROW, _COLUMNS = 0x809, 0xA, 0x85, 0x41E, 0xE0, 0x208, 0x7D
_FORMULA, _BOOL_OR_ERROR, _NUMBER, _RK, _MANY_RK = 0x6, 0x205, 0x203, 0x27E, 0xBD
_DIMENSIONS, _TEXTS = 0x200, (0xFD, 0x204, 0xD6)
_SHARED_TEXTS, _CONTINUE = 0xFC, 0x3C
_CELLS = {_FORMULA, _BOOL_OR_ERROR, _NUMBER, _RK, _MANY_RK, *_TEXTS}
_SMALL_STREAM = 4096  # bytes; one below this is stored in sectors of 64


def xls_extent(data: bytes) -> int:
    """The most cells that any sheet claims. One damaged address can ask for 100 GB."""
    stream, most = _workbook_stream(data, ("workbook", "book")), 0
    _check_shared_texts(stream)
    for start in {
        unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET
    }:
        height = width = 0
        for kind, body in _records(stream, start):
            if kind in _CELLS:
                row, column = unpack_from("<2H", body)
                more = len(body) // 6 - 2 if kind == _MANY_RK else 0
                height, width = max(height, row + 1), max(width, column + more + 1)
            elif kind == _DIMENSIONS:
                top, bottom, left, right = unpack_from("<2I2H" if len(body) > 10 else "<4H", body)
                if top > bottom or left > right:
                    raise ValueError("a sheet ends before it starts")
                most = max(most, (bottom - top) * (right - left))
        most = max(most, height * width)
    return most


def _check_shared_texts(stream: bytes) -> None:
    """Calamine panics where a record ends within a text's header, and Rust prints that at once."""
    records = dropwhile(lambda record: record[0] != _SHARED_TEXTS, _records(stream, 0))
    letters, extra = 0, 8  # what is left of a text when its record ends, and of the bytes after it
    for _, body in takewhile(lambda record: record[0] in (_SHARED_TEXTS, _CONTINUE), records):
        at, flags = (1, body[0]) if letters and body else (0, 0)
        while True:
            width = 1 + (flags & 1)
            fitting = min(letters, (len(body) - at) // width)
            letters, at = letters - fitting, at + fitting * width
            skipped = 0 if letters else min(extra, len(body) - at)
            extra, at = extra - skipped, at + skipped
            if letters or at + 3 > len(body):
                break
            letters, flags = unpack_from("<HB", body, at)
            rich, phonetic, sizes = 2 * bool(flags & 8), 4 * bool(flags & 4), at + 3
            if (at := sizes + rich + phonetic) > len(body):
                raise ValueError("its table of texts is damaged")
            extra = 4 * int.from_bytes(body[sizes : sizes + rich], "little")
            extra += int.from_bytes(body[sizes + rich : at], "little")


def xls_marks(data: bytes) -> list[Marks]:
    """The marks of each sheet, in the workbook's order; none for versions before Excel 97."""
    stream = _workbook_stream(data, ("workbook",))
    starts, codes, formats = [], {}, []
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _FORMAT:
            code = body[5:].decode("utf-16-le" if body[4] & 1 else "latin-1", "replace")
            codes[unpack_from("<H", body)[0]] = code
        elif kind == _XF:
            formats.append(unpack_from("<H", body, 2)[0])
    percents = {at for at, number in enumerate(formats) if is_percent_format(number, codes)}
    return [_sheet_marks(stream, start, percents) for start in starts]


def _sheet_marks(stream: bytes, start: int, percents: set[int]) -> Marks:
    marks = Marks()
    for kind, body in _records(stream, start):
        if kind == _ROW and body[12] & 0x20:
            marks.hidden_rows.add(unpack_from("<H", body)[0])
        elif kind == _COLUMNS and body[8] & 1:
            first, last = unpack_from("<2H", body)
            marks.hidden_columns.update(range(first, min(last, 255) + 1))
        elif kind == _MANY_RK:
            row, first = unpack_from("<2H", body)
            styles = enumerate(iter_unpack("<H4x", body[4:-2]), first)
            marks.percents.update((row, at) for at, (style,) in styles if style in percents)
        elif kind in (_FORMULA, _BOOL_OR_ERROR, _NUMBER, _RK):
            row, column, style = unpack_from("<3H", body)
            if kind == _BOOL_OR_ERROR and body[7]:
                marks.errors[row, column] = ERROR_CODES.get(body[6], "#N/A")
            elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
                marks.errors[row, column] = ERROR_CODES.get(body[8], "#N/A")
            elif style in percents:
                marks.percents.add((row, column))
    return marks


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts at `at`, without those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<2H", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes, names: tuple[str, ...]) -> bytes:
    size = 1 << min(unpack_from("<H", data, 30)[0], 12)
    directory, _, _, small_table, _, more, more_count = unpack_from("<7I", data, 48)
    sectors = data[size:]
    listing = _numbers(data[76:512])
    for _ in range(min(more_count, len(data) // size // 100)):
        *listed, more = _numbers(sectors[more * size : (more + 1) * size])
        listing += listed
    table = _numbers(
        b"".join(sectors[at * size : (at + 1) * size] for at in dict.fromkeys(listing))
    )
    entries = list(iter_unpack("<64s52x2I4x", _chain(sectors, size, table, directory)))
    for name, start, length in entries:
        if name.decode("utf-16-le", "replace").lower().partition("\0")[0] in names:
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, table, start)[:length]
            small = _chain(sectors, size, table, entries[0][1])
            return _chain(small, 64, _numbers(_chain(sectors, size, table, small_table)), start)
    return b""


def _numbers(data: bytes) -> list[int]:
    return list(unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: bytes, size: int, table: list[int], at: int) -> bytes:
    pieces: dict[int, bytes] = {}
    while at < len(table) and at not in pieces:
        pieces[at] = sectors[at * size : (at + 1) * size]
        at = table[at]
    return b"".join(pieces.values())
