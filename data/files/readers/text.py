"""Bytes to text, and text to names, as people really save them. Every reader starts here."""

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from data.errors import InputError, UnknownFormat, quote, warn
from data.files.size_limits import MOST_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u202a\u202b\u202c\u2060"
_EDGE = re.compile(f"[\\s{_INVISIBLE}]*")


def read_bytes(path: Path) -> bytes:
    too_large = InputError(f"{path}: the file is larger than {MOST_FILE_BYTES // 10**6} MB, which is the limit.")
    try:
        if path.stat().st_size > MOST_FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            content = file.read(MOST_FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MOST_FILE_BYTES:
        raise too_large
    return content


def decode(content: bytes, where: str, encoding: str | None = None) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-16 or UTF-8, else as Windows-1252."""
    known = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _bare_utf16(content)
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {quote(encoding)}; try one such as cp1252 or cp1256.") from None
    except UnicodeError as error:
        if known:
            raise InputError(f"{where}: the file is cut off or is not valid {known} ({error}).") from None
        text = content.decode("cp1252", "backslashreplace")
        if "\0" not in text:
            warn(f"{where} is not UTF-8, and was read as Windows-1252. If names look wrong, give --encoding.")
    if "\0" in text:
        raise UnknownFormat(f"{where}: this is a binary file, not text or an xlsx workbook.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise UnknownFormat(f"{where}: the file is empty.")
    return text


def _bare_utf16(content: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero half of each Latin letter."""
    head = content[:4000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 < len(head) or min(even, odd) * 4 > max(even, odd) or not head:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def trim(text: str) -> str:
    """Without stray spaces or direction marks at its ends, and with accents composed."""
    if text.isascii():
        return text.strip()
    before, after = (len(_EDGE.match(side)[0]) for side in (text, text[::-1]))  # type: ignore[index]
    return unicodedata.normalize("NFC", text[before : len(text) - after])


def latin_digits(text: str) -> str:
    """With the digits of every script, such as Persian, as 0 to 9."""
    return text if text.isascii() else "".join(str(unicodedata.decimal(sign, sign)) for sign in text)


def fold(name: str) -> str:
    """The form in which keys and references are compared: case, width, spacing and digit script do not count."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", latin_digits(trim(name))).casefold())


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one may be a misspelling of."""
    return next(iter(difflib.get_close_matches(name[:100], list(known), n=1, cutoff=0.74)), None)


class Names:
    """Ids that can be looked up exactly, or loosely where only one matches."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact = {name: position for position, name in enumerate(ids)}
        self._loose: dict[str, int | None] = {}
        for name, position in self._exact.items():
            self._loose[fold(name)] = None if fold(name) in self._loose else position

    def exact(self, name: str) -> int | None:
        return self._exact.get(name)

    def find(self, name: str) -> int | None:
        """The position of the id, if there is one."""
        return self._exact[name] if name in self._exact else self._loose.get(fold(name))
