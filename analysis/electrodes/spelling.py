"""Electrodes as one recording spells them."""

from collections.abc import Iterable
from typing import Protocol

from analysis.electrodes import labels
from analysis.electrodes.names import MASTOIDS, MODERN


class _Labelled(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def electrode(self) -> str: ...


class Spelling:
    """T7 for T3 and M1 for A1, where the recording's labels say so.

    An electrode that no label names, because a manager named it, is spelled like its fellows.
    """

    def __init__(self, channels: Iterable[_Labelled]) -> None:
        written = {word for one in channels if one.electrode for word in labels.parts(one.label)}
        self._shown = {
            usual: other
            for group in (MODERN, MASTOIDS)
            for usual, other in group.items()
            if usual not in written
            and (other in written or (written & {*group.values()} and not written & {*group}))
        }

    def of(self, name: str) -> str:
        """An electrode or a derivation by its usual name (`F7-T3`), as it is shown (`F7-T7`)."""
        return "-".join(self._shown.get(part, part) for part in name.split("-"))
