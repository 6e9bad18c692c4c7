"""From a text file's bytes to its text, whatever encoding it was saved in."""

import codecs
import re

from analysis.errors import InputError

# The encodings that forms offer, by the names that `codecs.lookup` gives them.
CODE_PAGES = {
    "utf-8": "Unicode (UTF-8)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1250": "Central European (Windows-1250)",
    "iso8859-2": "Central European (ISO 8859-2)",
    "gb18030": "Chinese, simplified (GB)",
    "cp950": "Chinese, traditional (Big5)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp866": "Cyrillic (DOS)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "cp1253": "Greek (Windows-1253)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp932": "Japanese (Shift JIS)",
    "cp949": "Korean (Windows-949)",
    "cp874": "Thai (Windows-874)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp1252": "Western European (Windows-1252)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Macintosh)",
}

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_UNDECODED = re.compile("[\udc80-\udcff]")
_CELL_EDGE = re.compile('[\t;,"\r\n]')


def decode(data: bytes, name: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a warning if its code page was guessed. A byte-order mark always decides."""
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(data[:2000])
    try:
        return data.decode(codec or "utf-8"), []
    except LookupError:
        raise InputError(f"{name}: there is no text encoding called {codec!r}.") from None
    except UnicodeError:
        if codec:
            raise InputError(f"{name}: the file is damaged, or is not {codec} text.") from None
    # Byte by byte, so that UTF-8 with a line pasted in from an older file keeps both parts right.
    text = data.decode("utf-8", "surrogateescape")
    # A few names are too little to tell code pages apart, so the user is shown one to judge.
    at = next(_UNDECODED.finditer(text)).start()
    before, after = text[max(at - 15, 0) : at], text[at : at + 20]
    example = (_CELL_EDGE.split(before)[-1] + _CELL_EDGE.split(after)[0]).translate(_WESTERN)
    note = (
        f"{name} is not UTF-8 and was read as Western European (Windows-1252), which gives "
        f"“{''.join(filter(str.isprintable, example))}”. If that looks wrong, name its "
        "encoding (beside the file in a form, or with --encoding), or save it as CSV UTF-8 or xlsx."
    )
    return text.translate(_WESTERN), [note]


def _unmarked_utf16(start: bytes) -> str | None:
    for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return codec
    return None
