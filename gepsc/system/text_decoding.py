"""The decoding of text files, however an editor saved them."""

import codecs
import locale
import re
from typing import NamedTuple

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (*(f"cp{number}" for number in range(1250, 1259)), "cp874", "mac-roman")
_CODE_PAGES += ("cp932", "gb18030", "cp949", "cp950")
# A name or two is little evidence, so the code page of the user's own system starts ahead.
_HEAD_START = 0.12
_UNLIKE_WESTERN = re.compile(rb"[\x80-\xff]{3}")
_PHRASE = re.compile(rb"[A-Za-z ]{0,20}[\x80-\xff][ @-\xff]{0,200}+")
_ASCII = bytes(range(128))
_SAMPLE_BYTES = 2**16
# A comment or a string, a space that is not ASCII's, or a space of no width.
_CODE_PIECE = re.compile(
    r"""(?P<kept>\#[^\n]*|(?P<quote>"{3}|'{3}|"|')(?:\\.?+|[^\\])*?(?:(?P=quote)|\Z))
    |(?P<space>[\xa0\u2000-\u200a\u202f\u205f\u3000])|[\u200b\u2060\ufeff]""",
    re.VERBOSE | re.DOTALL,
)


class Decoded(NamedTuple):
    """A file's text, and how it was encoded."""

    text: str
    """The file's text, with Unix line ends."""
    guess: str = ""
    """The legacy code page that it was taken to be in, if it is not Unicode."""


def decode_text(data: bytes) -> Decoded:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and data[:64].count(0) > len(data[:64]) // 4:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    guess = "" if marked or _can_decode(data, "utf-8") else _code_page(data)
    text = data.decode(marked or guess or "utf-8", errors="replace")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), guess)


def _can_decode(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    import chardet

    own = codecs.lookup(locale.getencoding()).name.replace("gbk", "gb18030")
    own = own if own in _CODE_PAGES else "cp1252"
    # Only the phrases that are not ASCII, or the code around them would pass for English.
    start = max(0, len(data) - len(data.lstrip(_ASCII)) - 20)
    sample = b" ".join(_PHRASE.findall(data, start, start + _SAMPLE_BYTES))
    odds = {own: 0.0}
    for found in chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES):
        if found["encoding"]:
            odds[codecs.lookup(found["encoding"]).name] = found["confidence"]
    if own != "cp1252" or not _UNLIKE_WESTERN.search(sample):
        odds[own] += _HEAD_START
    likeliest = sorted(odds, key=odds.__getitem__, reverse=True)
    return next((name for name in likeliest if _can_decode(data, name)), own)


def with_plain_spaces(code: str) -> str:
    """Python or TOML with a web page's no-break spaces made plain, except inside its strings."""

    def plain(found: re.Match[str]) -> str:
        return " " if found["space"] else found["kept"] or ""

    return _CODE_PIECE.sub(plain, code)
