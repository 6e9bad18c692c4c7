"""From a derivation's name, such as ``F7-T3`` or ``LA1-LA2``, to weights on the channels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from analysis import electrodes
from analysis.montages.inputs import Channel, Inputs

AVERAGE = "Avg"
LINKED_EARS = "Ears"
_SPECIAL = {AVERAGE.lower(): AVERAGE, LINKED_EARS.lower(): LINKED_EARS}
_FEWEST_CONTACTS = 4
_FEWEST_AGAINST_ONE = 3


@dataclass(frozen=True)
class Derivation:
    """One row of a montage: a weighted sum of channels, less the common average if `averaged`.

    `label` is in the recording's spelling (F7-T7), and `usual_name` in the usual one (F7-T3).
    """

    label: str
    weights: dict[int, float] = field(hash=False)
    averaged: bool = False
    usual_name: str = ""

    @property
    def shown(self) -> list[int]:
        """The channels that can be read in this row: not those that are only in an average."""
        return [index for index, weight in self.weights.items() if abs(weight) >= 0.5]


class Derivations:
    """Every derivation that a recording's channels allow. Indices are positions in `channels`.

    A shared reference that is an electrode stands last in `channels`, as a zero channel.
    """

    def __init__(self, channels: Sequence[Channel]) -> None:
        self.inputs = Inputs(channels)
        self.channels, self.by_electrode = self.inputs.channels, self.inputs.by_electrode
        self.scalp = [name for name in self.by_electrode if electrodes.is_scalp(name)]
        self.good_scalp = [
            name for name in self.scalp if not self.channels[self.by_electrode[name]].bad
        ]
        self._scalp_average, self._contact_average = self._averages()
        self.average = max(self._scalp_average, self._contact_average, key=len)
        self.recorded = {
            label: Derivation(label, {index: 1.0}) for index, label in self.inputs.labels.items()
        }
        against = Counter(name.partition("-")[2] for name in self.by_electrode if "-" in name)
        common = [name for name, count in against.items() if count >= _FEWEST_AGAINST_ONE]
        self._references = [*electrodes.EARS, *common]

    def find(self, label: str) -> Derivation | None:
        """A channel by its label, or a difference in any spelling; None if it cannot be had."""
        if label in self.recorded:
            return self.recorded[label]
        for at in (at for at, character in enumerate(label) if character == "-"):
            if derivation := self._difference(label[:at], label[at + 1 :]):
                return derivation
        if electrodes.canonical(label) == electrodes.ECG:
            return self.recorded.get(electrodes.ECG)
        index = self.inputs.index_of(label)
        if index is None:
            return None
        return Derivation(self.inputs.names[index], {index: 1.0}, usual_name=self._usual(index))

    def between(self, active: str, reference: str) -> Derivation | None:
        """Electrode `active` minus `reference`: an electrode, `AVERAGE` or `LINKED_EARS`."""
        if reference in (AVERAGE, LINKED_EARS):
            index = self.by_electrode.get(active)
            return None if index is None else self.against(index, reference)
        if active == reference:
            return None
        name = f"{active}-{reference}"
        for terms in self._ways_to_derive(active, reference):
            if all(term in self.by_electrode for term in terms):
                weights = {self.by_electrode[term]: weight for term, weight in terms.items()}
                return Derivation(self.inputs.spelling.of(name), weights, usual_name=name)
        return None

    def pair(self, active: int, reference: int) -> Derivation | None:
        """One voltage channel minus another."""
        if active == reference:
            return None
        label = f"{self.inputs.names[active]}-{self.inputs.names[reference]}"
        usual_name = f"{self._usual(active)}-{self._usual(reference)}"
        return Derivation(label, {active: 1.0, reference: -1.0}, usual_name=usual_name)

    def against(self, active: int, reference: str) -> Derivation | None:
        """A voltage channel minus `AVERAGE` or `LINKED_EARS`."""
        label = f"{self.inputs.names[active]}-{reference}"
        row = Derivation(label, {active: 1.0}, usual_name=f"{self._usual(active)}-{reference}")
        if reference == LINKED_EARS:
            mean = [self.by_electrode[ear] for ear in electrodes.EARS if ear in self.by_electrode]
        else:
            mean = self._contact_average if active in self.inputs.contacts else self._scalp_average
        if len(mean) < 2:
            return None
        if mean is self.average:
            return replace(row, averaged=True)
        return replace(row, weights=_less_mean(row.weights, mean))

    def weights(self, label: str) -> dict[int, float] | None:
        """The weight of each stored channel in a derivation, with the average written out."""
        derivation = self.find(label)
        if derivation is None:
            return None
        weights = _less_mean(derivation.weights, self.average if derivation.averaged else [])
        return {index: weight for index, weight in weights.items() if index != self.inputs.zero}

    def _averages(self) -> tuple[list[int], list[int]]:
        """The channels that a scalp electrode is averaged with, and those that a contact is.

        Depth contacts are many times larger than the scalp, so each side has an average of its
        own. A net's sensors are on the scalp, and too few of one side join the other.
        """
        scalp = [self.by_electrode[name] for name in self.good_scalp]
        contacts = [index for index in self.inputs.contacts if not self.channels[index].bad]
        if self.inputs.is_net or len(scalp) < 2:
            together = scalp + contacts
            return together, together
        return scalp, contacts if len(contacts) >= _FEWEST_CONTACTS else scalp

    def _difference(self, first: str, second: str) -> Derivation | None:
        active = self.inputs.index_of(first)
        if special := _SPECIAL.get(second.strip().lower()):
            return None if active is None else self.against(active, special)
        reference = self.inputs.index_of(second)
        if active is not None and reference is not None:
            return self.pair(active, reference)
        names = electrodes.single(first), electrodes.single(second)
        return self.between(*names) if all(names) else None

    def _usual(self, index: int) -> str:
        electrode = self.channels[index].electrode
        return electrode if self.by_electrode.get(electrode) == index else self.inputs.names[index]

    def _ways_to_derive(self, active: str, reference: str) -> list[dict[str, float]]:
        """Sums of recorded channels that give the difference, the most direct first."""
        return [
            {active: 1.0, reference: -1.0},
            {f"{active}-{reference}": 1.0},
            {f"{reference}-{active}": -1.0},
            *({f"{active}-{one}": 1.0, f"{reference}-{one}": -1.0} for one in self._references),
        ]


def _less_mean(weights: dict[int, float], channels: Sequence[int]) -> dict[int, float]:
    lessened = dict(weights)
    for index in channels:
        lessened[index] = lessened.get(index, 0.0) - 1 / len(channels)
    return lessened
