"""Numbered series of channels: a depth shaft's contacts, a grid's, or a cap's sockets."""

import re
from collections import defaultdict
from collections.abc import Sequence

from analysis.electrodes import labels
from analysis.electrodes.names import NAMES, is_scalp, side

_SHORTEST_RUN = 4
_SPARE_INPUTS = re.compile(
    r"EXG|EXT|AUX|BIP|BP|DIF+|DIO|DIN|INPUT|ADC|ACC\w+|GYRO\w*|MISC|MEG|ANALOG.*|OTHER"
    r"|LEG|FLOW|SENSOR|BLANK|EMPTY|UNUSED|BN|CQ.*|"
)
# Amplifiers call their spare inputs so, and surgeons their shafts: AI is the anterior insula.
_INPUTS_OR_SHAFTS = {"AI", "IN", "AC", "ACC", "TEMP"}
_SHORTEST_SHAFT = 5


def contact_stems(channel_labels: Sequence[str]) -> set[str]:
    """The stems that number contacts in this recording, such as `LA` of `LA1` to `LA10`.

    `T1` to `T6` and `F1` to `F8` are scalp electrodes too. They count as contacts only beside
    other contacts, in a recording with no set of scalp electrodes to which they could belong.
    """
    series: dict[str, set[int]] = defaultdict(set)
    for label in channel_labels:
        contact = labels.numbered(label)
        if contact and not labels.stated_kind(label) and not _SPARE_INPUTS.fullmatch(contact.stem):
            series[contact.stem].add(contact.number)
    doubtful = {stem: series.pop(stem) for stem in _INPUTS_OR_SHAFTS & series.keys()}
    runs = {stem for stem, numbers in series.items() if _has_run(stem, numbers)}
    has_scalp = _has_scalp_set(channel_labels, runs)
    # Clinical amplifiers call their spare inputs X1, X2 and so on; so may a surgeon a shaft.
    certain = {stem for stem in runs - {"X"} if _unnamed(stem, series[stem]) >= 2}
    repeating = {stem for stem in runs if _repeats_an_electrode(stem, series[stem])}
    if has_scalp:
        return certain | repeating if certain else set()
    if not certain | repeating:
        return set()
    shafts = {stem for stem, numbers in doubtful.items() if len(numbers) >= _SHORTEST_SHAFT}
    legs = {"LAT", "RAT"} - runs  # The anterior tibial muscles have two electrodes each.
    return shafts | {stem for stem, numbers in series.items() if len(numbers) > 1} - legs


def _has_run(stem: str, numbers: set[int]) -> bool:
    """Unused inputs called C125 to C128 must not make contacts of C3 and C4."""
    firsts = {1} if f"{stem}1" in NAMES else numbers
    return any(numbers.issuperset(range(first, first + _SHORTEST_RUN)) for first in firsts)


def _unnamed(stem: str, numbers: set[int]) -> int:
    return sum(f"{stem}{number}" not in NAMES for number in numbers)


def _repeats_an_electrode(stem: str, numbers: set[int]) -> bool:
    """On the scalp, T7 is T3 and T8 is T4, so a cap does not have all four."""
    return stem == "T" and numbers.issuperset(range(1, 9))


def _has_scalp_set(channel_labels: Sequence[str], runs: set[str]) -> bool:
    """Whether electrodes off the midline lie outside every run. Fz and Cz often go with shafts."""
    actives = {labels.parts(label).active for label in channel_labels}
    outside = [
        NAMES[active]
        for active in actives
        if active in NAMES and active.rstrip("0123456789") not in {*runs, ""}
    ]
    return sum(is_scalp(name) and side(name) != "midline" for name in outside) >= 2
