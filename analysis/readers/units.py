"""Units as devices write them."""

import re
import unicodedata

MICROVOLTS = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}

# A micro sign that went through the wrong code page: UTF-8 as Latin-1, DOS, Shift JIS, GBK, lost.
_MICRO = r"u|μ|micro|mikro|mc|âμ|î1⁄4|æ|\x83ê|ƒê|¦ì|\?|\ufffd"
_PREFIXES = {"uV": _MICRO, "mV": "m|milli", "nV": "n|nano", "V": ""}
# In Cyrillic letters, and in those letters taken for Western ones.
_CYRILLIC = {"мкв": "uV", "ìêâ": "uV", "мв": "mV", "ìâ": "mV", "нв": "nV", "в": "V"}
_BLANK = ("", "n/a", "na", "none", "-", "?")


def normalise(unit: str) -> str:
    """`nV`, `uV`, `mV` or `V` for any spelling of a voltage; any other unit as written."""
    unit = unit.strip("\x00 \t")
    key = re.sub(r"[\s\[\]().-]", "", unicodedata.normalize("NFKC", unit).lower())
    for name, prefix in _PREFIXES.items():
        if re.fullmatch(f"({prefix})v(olts?)?", key):
            return name
    return _CYRILLIC.get(key, unit)


def is_blank(unit: str) -> bool:
    return unit.lower() in _BLANK


def shown_unit(recorded_unit: str) -> str:
    """The unit in which samples are handed out: `uV` for every voltage."""
    return "uV" if recorded_unit in MICROVOLTS else recorded_unit


def factor(recorded_unit: str) -> float:
    """What turns the recorded unit into the shown one."""
    return MICROVOLTS.get(recorded_unit, 1.0)
