"""The text of a recording whose format does not say how text is encoded."""

import codecs
import re
from collections.abc import Iterable

from analysis.readers import text

# Devices in every country write these as Western Europe does.
_SAME_EVERYWHERE = set("µ°")
_WESTERN_MICROVOLT = b"\xb5v"


class Decoder:
    """Reads UTF-8 as that, and other text in the named code page or else as Western European.

    It remembers which characters depend on that choice. Only text that is kept is ever shown in a
    warning, since the rest of a header may be a patient's name.
    """

    def __init__(self, encoding: str = "") -> None:
        self.encoding = encoding
        self._chosen: set[str] = set()

    def decode(self, data: bytes) -> str:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            is_western = not self.encoding or data.strip().lower() == _WESTERN_MICROVOLT
            decoded = text.decode(data) if is_western else data.decode(self.encoding, "replace")
        self._chosen.update(char for char in set(decoded) if not char.isascii())
        return decoded

    def decode_file(self, data: bytes) -> str:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return text.decode_file(data)
        data = data.removeprefix(codecs.BOM_UTF8)
        if not self.encoding:
            return self.decode(data)
        return "µV".join(map(self.decode, re.split(rb"(?<=,)\xb5V", data)))

    def field(self, data: bytes) -> str:
        """A fixed-width field, padded with spaces or NULs."""
        return self.decode(text.unpadded(data)).strip()

    @property
    def used_named_encoding(self) -> bool:
        return bool(self.encoding and self._chosen)

    def warnings(self, kept: Iterable[str]) -> list[str]:
        """A warning with an example, if any of the kept texts may have been read wrongly."""
        doubtful = self._chosen & {"\ufffd"} if self.encoding else self._chosen - _SAME_EVERYWHERE
        example = next((words for words in kept if not doubtful.isdisjoint(words)), None)
        if example is None:
            return []
        shown = f"“{text.clean(example, 40)}”"
        if self.encoding:
            return [f"Some text is not valid {self.encoding}, as in {shown}. Check the encoding."]
        return [
            "Some text is not UTF-8 and was read as Western European (Windows-1252), which gives "
            f"{shown}. If that looks wrong, import the file again and name its encoding (under "
            "Options in the upload form, or with --encoding), such as cp1251 for Cyrillic."
        ]
