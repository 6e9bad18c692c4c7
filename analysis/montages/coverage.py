"""Which of a recording's EEG channels a set of rows shows."""

from collections.abc import Iterable

from analysis import electrodes
from analysis.montages.derivations import Derivation, Derivations


def channels_to_read(source: Derivations) -> list[int]:
    """The good EEG channels, except the ears, which are recorded to serve as references."""
    return [
        index
        for index, channel in enumerate(source.channels)
        if channel.kind == "eeg" and not channel.bad and index != source.inputs.zero
        if not set(channel.electrode.split("-")) <= set(electrodes.EARS)
    ]


def left_out(source: Derivations, chains: Iterable[Iterable[Derivation]]) -> list[int]:
    """The channels to read that no row shows."""
    shown = {index for chain in chains for row in chain for index in row.shown}
    return [index for index in channels_to_read(source) if index not in shown]
