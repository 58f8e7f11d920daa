"""Bytes to text."""

import codecs
import re
from typing import NamedTuple

from okun.errors import DataError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "koi8_r", "cp1255", "cp1256", "cp874"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Text(NamedTuple):
    text: str
    encoding: str
    guessed: bool


def _marked(raw: bytes) -> str | None:
    """By a byte-order mark, or by the zero byte that UTF-16 puts beside each ASCII character."""
    head = raw[:4096]
    if marked := next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None):
        return marked
    even, odd = head[::2].count(0), head[1::2].count(0)
    return ("utf-16-be" if even > odd else "utf-16-le") if abs(even - odd) > len(head) / 5 else None


def _code_page(raw: bytes) -> str:
    """Western European text has lone accented letters. Whole words beyond ASCII are another script."""
    sample = b"\n".join(line[:2000] for line in raw[: 2**22].splitlines() if not line.isascii())[:50_000]
    if len(re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xff]){3,}", sample)) * 4 > len(
        re.findall(rb"[\x80-\xff]+", sample)
    ):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252"


def _refuse_mixed(raw: bytes, name: str) -> None:
    text = raw[: 2**22].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if broken and len(re.findall(r"[^\x00-\x7f]", text)) > 3 * broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise DataError(f"{name} is UTF-8, but line {line} has a stray byte. Correct it, or name another --encoding.")


def unfenced(text: str) -> str:
    """Without the code fence of a chat or a README."""
    fence = re.match(r"\s*```\w*[ \t]*[\r\n]", text[:200])
    return text[fence.end() :].rstrip().removesuffix("```") if fence else text


def decode(raw: bytes, name: str, encoding: str | None = None) -> Text:
    encoding, guessed = encoding or _marked(raw), False
    try:
        try:
            text = raw.decode(encoding or "utf-8")
        except UnicodeError:
            if encoding:
                raise
            _refuse_mixed(raw, name)
            encoding, guessed = _code_page(raw), True
            text = raw.removeprefix(codecs.BOM_UTF8).decode(encoding)
    except UnicodeError:
        raise DataError(
            f"{name} is not whole {encoding} text: it is truncated, binary or in another encoding. Save it again as "
            "UTF-8, or name its encoding with --encoding."
        ) from None
    if _CONTROL.search(text, 0, 100_000) or "\0" in text:
        raise DataError(f"{name} is binary, and not text. Give a CSV file, a workbook, or a Stata or Parquet file.")
    return Text(text.lstrip("\ufeff").rstrip("\x1a"), (encoding or "utf-8").upper(), guessed)
