"""A path to bytes, and bytes to text with plain line feeds."""

from __future__ import annotations

import codecs
import os
import re
import stat

from spdshift.core.errors import InputError
from spdshift.readers.limits import MAX_FILE_BYTES

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNATURES = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF8": "a GIF image",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"\x89HDF": "an HDF5 or netCDF file",
    b"SQLite format": "an SQLite database",
}
_SAMPLE_BYTES = 8192
_CONTROL_BYTES = bytes([*range(1, 9), *range(14, 26), *range(28, 32)])

# A few non-ASCII bytes fit many code pages, and statistics cannot tell which. The words that this
# field's files hold can. Ties go to the earlier page.
_CODE_PAGES = (
    "cp1252",
    "gb18030",
    "cp932",
    "cp950",
    "cp949",
    "cp1251",
    "mac_roman",
    "cp850",
    "cp1253",
)
_FIELD_WORDS = re.compile(
    "°C|℃|[µμ](?:W|[Mm]ol)|m²|länge|波长|波長|光谱|光譜|分光|时间|時間|小时|小時|温度|溫度|电流|電流"
    "|光通|光束|样品|樣品|试验|試験|测试|測試|測定|编号|編號|파장|시간|온도|[Дд]лина|[Вв]ремя|[Тт]емпер"
    r"|[Δ∆] ?\(?(?:[uv]['’´]|uv|xy)"
)
_COMMON_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa9\xb0-\xd7][\xa1-\xfe])*+")  # GB 2312
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81-\x83\x86-\x90\x9d\xa1-\xa6\xa8\xaa\xac\xaf\xb8]")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a regular file within the size limit, or InputError."""
    source = os.fspath(path)
    try:
        status = os.stat(source)  # noqa: PTH116 (a Path costs as much as reading a small file)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{source} is a folder. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{source} is not a regular file. Save the data to a file first.")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{source} has {status.st_size / 2**20:,.0f} MB, over the limit of "
                f"{MAX_FILE_BYTES // 2**20} MB. Split it into smaller files."
            )
        with open(source, "rb", buffering=0) as file:  # noqa: PTH123
            return file.readall()
    except FileNotFoundError:
        raise InputError(f"{source}: no such file. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"{source} cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None


def decode(data: bytes, source: str) -> str:
    """Text in any common encoding, without NULs and with "\\n" line ends; InputError if binary."""
    encoding, start = _marked_encoding(data)
    if encoding not in (None, "utf-8"):
        text = data[start:].decode(str(encoding), "replace").replace("\0", "")
        _refuse_binary(text[:_SAMPLE_BYTES].encode(), source)
    else:
        data = data[start:].replace(b"\0", b"")
        _refuse_binary(data[:_SAMPLE_BYTES], source)
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = data.decode(encoding or _code_page(data), "replace")
    if "\r" in text:
        # "\r\r\n" is what a Windows program writes when it translates line ends twice.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = re.sub("[\x85\u2028\u2029]", "\n", re.sub("[\ufeff\u200b\u200e\u200f]", "", text))
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    if not text or text.isspace():
        raise InputError(f"{source} is empty. Export it again.")
    return text


def _marked_encoding(data: bytes) -> tuple[str | None, int]:
    """The encoding that a byte-order mark or the pattern of NULs shows, and the mark's length."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding, len(mark)
    if b"\0" in data[:_SAMPLE_BYTES]:
        # In UTF-16, ASCII puts NULs in every other place; padding puts them in both.
        even, odd = (data[first:_SAMPLE_BYTES:2] for first in (0, 1))
        filled_even, filled_odd = len(even) - even.count(0), len(odd) - odd.count(0)
        if filled_even > 2 * filled_odd:
            return "utf-16-le", 0
        if filled_odd > 2 * filled_even:
            return "utf-16-be", 0
    return None, 0


def _refuse_binary(sample: bytes, source: str) -> None:
    kind = next((name for mark, name in _SIGNATURES.items() if sample.startswith(mark)), None)
    controls = len(sample) - len(sample.translate(None, _CONTROL_BYTES))
    if kind or controls > 2 + len(sample) // 100:
        raise InputError(
            f"{source} is a binary file{f' ({kind})' if kind else ''}, not text or a workbook. "
            "Export the data as text, CSV or Excel from the program that wrote it."
        )


def _code_page(data: bytes) -> str:
    """The legacy code page in which the non-ASCII lines of `data` make most sense."""
    lines = [line for line in data[: 2**20].splitlines() if not line.isascii()]
    sample = b"\n".join(line[:2000] for line in lines[:200])
    as_utf8 = sample.decode("utf-8", "replace")
    if sum(character > "\x7f" for character in as_utf8) > 4 * as_utf8.count("\ufffd"):
        return "utf-8"  # cut short or slightly damaged
    hits = {page: len(_FIELD_WORDS.findall(sample.decode(page, "replace"))) for page in _CODE_PAGES}
    best = max(hits, key=hits.__getitem__)
    if hits[best]:
        return best
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    if _COMMON_CHINESE.fullmatch(sample):
        return "gb18030"
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_CODE_PAGES[:6], "cp1250"]).best()
    return match.encoding if match else "cp1252"
