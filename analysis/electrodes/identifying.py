"""What each of a recording's channels records, from all of its labels read together."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from analysis.electrodes import labels
from analysis.electrodes.contacts import contact_stems
from analysis.electrodes.names import ECG, NAMES, is_scalp, single

# A reference is shared if more than this part of the channels have it.
_SHARED = 0.75
_FEWEST_LETTERS_LEFT = 4


class Identity(NamedTuple):
    """What a channel records. `electrode` is empty where it is unknown."""

    electrode: str
    kind: str


class _Referred(Protocol):
    @property
    def electrode(self) -> str: ...
    @property
    def kind(self) -> str: ...
    @property
    def reference(self) -> str: ...


def identify(channel_labels: Sequence[str]) -> list[Identity]:
    """The electrode and kind of each of a recording's channels.

    The labels are read together. `C3` among `A1 … A32, B1 … B32` is a socket on a cap, not the
    electrode; and `Fp1-CS2` is plain Fp1 when the other channels are also referred to CS2.
    """
    recording = _Recording(channel_labels)
    return [recording.identity(label) for label in channel_labels]


def shared_reference(channel_labels: Sequence[str]) -> str:
    """The electrode that the labels name as the channels' shared reference, or nothing."""
    recording = _Recording(channel_labels)
    return "" if recording.is_contact(recording.reference) else single(recording.reference)


def zero_electrode(channels: Iterable[_Referred]) -> str:
    """The shared reference, if it is an electrode with no channel of its own: it is zero."""
    eeg = [channel for channel in channels if channel.kind == "eeg"]
    reference = next((channel.reference for channel in eeg if channel.reference), "")
    return "" if any(channel.electrode == reference for channel in eeg) else reference


def named_in(row: str) -> list[str]:
    """The one or two electrodes of a montage's row, such as `F7-Avg` or `EEG T8-P8 (2)`."""
    [(electrode, _)] = identify([re.sub(r" \(\d+\)$", "", row)])
    return electrode.split("-") if electrode else []


class _Recording:
    """What is known from all labels, by which each one is then read."""

    def __init__(self, channel_labels: Sequence[str]) -> None:
        self.stems = contact_stems(channel_labels)
        unstated = [label for label in channel_labels if not labels.stated_kind(label)]
        self.actives = {labels.parts(label).active for label in unstated}
        scalp = [
            labels.parts(label)
            for label in unstated
            if not self.is_contact(label) and is_scalp(single(labels.parts(label).active))
        ]
        self.has_scalp = sum(not active.isdigit() for active, _ in scalp) >= 2
        contacts = [labels.numbered(label) for label in unstated if self.is_contact(label)]
        references = [one.reference for one in contacts if one]
        self.reference = _shared([one.reference for one in scalp] if self.has_scalp else references)

    def is_contact(self, label: str) -> bool:
        contact = labels.numbered(label)
        return contact is not None and contact.stem in self.stems

    def identity(self, label: str) -> Identity:
        kind = labels.stated_kind(label)
        is_contact = self.is_contact(label)
        if kind and not (kind == "eog" and is_contact):
            return Identity(ECG if kind == "ecg" else "", kind)
        if is_contact:
            return Identity("", "eeg")
        active, reference = labels.parts(label)
        if active in NAMES and (reference or not active.isdigit() or self._is_occipital(active)):
            return Identity(self._electrode(NAMES[active], reference), "eeg")
        if active in ("VREF", "VERTEX") and "E" in self.stems:
            return Identity("Cz", "eeg")  # the reference of a geodesic net
        if active in ("E1", "E2") and self.has_scalp and not self._has_other_net_sensors():
            return Identity("", "eog")  # the eye electrodes of a polysomnogram
        text = labels.without_type(label).upper().replace(" ", "")
        says_eeg = re.search("EEG|ЭЭГ|ECOG", label.upper())
        is_eeg = says_eeg or re.fullmatch(r"(E|CH|CHAN|CHANNEL)?\d+", text)
        return Identity("", "eeg" if is_eeg else "other")

    def _is_occipital(self, digits: str) -> bool:
        """`01` is a mistyped O1, unless there is an O1 or it is one of the numbered channels."""
        numbers = {active for active in self.actives if active.isdigit()}
        return self.has_scalp and numbers <= {"01", "02"} and NAMES[digits] not in self.actives

    def _has_other_net_sensors(self) -> bool:
        return any(re.fullmatch(r"E\d+", active) for active in self.actives - {"E1", "E2"})

    def _electrode(self, name: str, reference: str) -> str:
        other = single(reference)
        if other == name or _are_same(reference, self.reference):
            return name
        if other:
            return f"{name}-{other}"
        if not self.reference:
            return name if labels.is_common_reference(reference) else ""
        # Against another reference than the rest, it cannot be subtracted from them.
        return "" if reference or name == single(self.reference) else name


def _are_same(one: str, other: str) -> bool:
    """EDF's 16 characters cut a long reference off at another letter in each label."""
    if single(one) or single(other):
        return single(one) == single(other)
    shorter, longer = sorted((one, other), key=len)
    is_cut = len(shorter) >= _FEWEST_LETTERS_LEFT and longer.startswith(shorter)
    return is_cut or (one == other != "")


def _shared(references: Sequence[str]) -> str:
    """The reference of nearly all channels, unless it is just a word for the amplifier's own."""
    named = Counter(one for one in references if not labels.is_common_reference(one))
    for reference, _ in named.most_common(1):
        count = sum(_are_same(one, reference) for one in references)
        if count >= 2 and count > _SHARED * len(references):
            return reference
    return ""
