"""Text and numbers as devices write them."""

import codecs
import math
import re

from analysis.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def decode(data: bytes) -> str:
    """UTF-8 where the bytes are that, otherwise the Western code page."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def decode_file(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    return decode(data.removeprefix(codecs.BOM_UTF8))


def unpadded(data: bytes) -> bytes:
    return data.lstrip(b"\0").partition(b"\0")[0]


def field(data: bytes) -> str:
    """A fixed-width field of plain letters and digits, padded with spaces or NULs."""
    return decode(unpadded(data)).strip()


def clean(text: str, most: int) -> str:
    """One line of at most `most` characters that any database and terminal can take."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]+", " ", text).strip()[:most]


def optional_number(text: str) -> float | None:
    """A finite number, with a decimal point or comma; otherwise None."""
    text = text.strip().replace(",", ".")
    if len(text) > 40 or not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        return None
    return float(text)


def number(text: str, what: str) -> float:
    """The message leaves the text out: in a damaged header it could be the patient's name."""
    value = optional_number(text)
    if value is None:
        raise InputError(f"The header is damaged: {what} is missing or not a number.")
    return value


def integer(text: str, what: str, least: int = 0) -> int:
    value = number(text, what)
    if value != int(value) or not least <= value < 2**53:
        raise InputError(f"The header is damaged: {what} is not a whole number from {least} up.")
    return int(value)


def sections(content: str) -> dict[str, list[str]]:
    """The lines of an INI-like file under each heading. Headings are in lower case."""
    found: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in map(str.strip, re.split(r"[\r\n]+", content)):
        if line.startswith("[") and line.endswith("]"):
            lines = found.setdefault(line[1:-1].strip().lower(), [])
        elif line and not line.startswith(";"):
            lines.append(line)
    return found


def settings(lines: list[str]) -> dict[str, str]:
    """`Key=value` lines, with the keys in lower case."""
    pairs = (line.partition("=") for line in lines if "=" in line)
    return {key.strip().lower(): value.strip() for key, _, value in pairs}
