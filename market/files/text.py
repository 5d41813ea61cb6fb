"""Text from a file, in whichever encoding an editor or a spreadsheet saved it."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import Final

from market.errors import RuedaError

MAX_FILE_MEGABYTES: Final = 64

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# From the stand-in that "surrogateescape" leaves for a byte, to its Windows-1252 character.
_WINDOWS_1252: Final = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}


def read_bytes(path: Path) -> bytes:
    limit = MAX_FILE_MEGABYTES * 2**20
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise RuedaError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > limit:
        raise RuedaError(f"{path}: is over the limit of {MAX_FILE_MEGABYTES} MB")
    return content


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def decode(content: bytes, source: str) -> str:
    """With `\\n` for line ends, plain spaces for no-break ones, and accents composed."""
    if encoding := _wide_encoding(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            raise RuedaError(f"{source}: is damaged, or is not text") from None
    else:
        # Byte by byte, since a UTF-8 file edited on Windows may hold some of each.
        text = content.decode("utf-8-sig", "surrogateescape").translate(_WINDOWS_1252)
    if "\0" in text:
        raise RuedaError(f"{source}: is damaged, or is not text")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.replace("\N{NO-BREAK SPACE}", " "))


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero in every other byte of Latin text.
    even, odd = content[0:200:2], content[1:200:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def words(text: str) -> list[str]:
    """What is left of a name without its case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def quoted(value: object) -> str:
    """A value from a file, short and safe to show in a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
