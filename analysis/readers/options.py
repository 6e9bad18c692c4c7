"""What a user can say about files that do not say it themselves."""

import codecs
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.readers import limits, units

_ASCII = bytes(range(32, 127))


@dataclass
class Options:
    """`encoding` is for text that is not Unicode; `rate_hz` and `unit` are for EEG saved as text.

    Each is checked, and put in its usual spelling.
    """

    encoding: str = ""
    rate_hz: float | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        if self.encoding:
            self.encoding = _code_page(self.encoding)
        if self.rate_hz is not None:
            self.rate_hz = float(self.rate_hz)
            limits.check_rates([self.rate_hz])
        self.unit = units.normalise(self.unit)
        if self.unit and self.unit not in units.MICROVOLTS:
            raise InputError(f"The unit must be one of {', '.join(units.MICROVOLTS)}.")


def _code_page(name: str) -> str:
    try:
        if _ASCII.decode(name) == _ASCII.decode("ascii"):
            return codecs.lookup(name).name
    except (LookupError, ValueError):
        pass
    raise InputError(f"There is no code page called {name!r}. Examples are cp1251 and shift_jis.")
