"""Naming the row of a montage in which a reader would box a wave."""

from collections.abc import Mapping
from functools import lru_cache

from analysis.electrodes import ECG
from analysis.montages.derivations import AVERAGE, Derivations
from analysis.montages.inputs import ZeroChannel
from analysis.montages.standard import standard_montages


def best_derivation(focus: str, field: Mapping[str, float], electrodes: tuple[str, ...]) -> str:
    """Bipolar if there is such a row at ``focus``, and then the one with the steepest gradient.

    ``field`` is the wave's voltage by electrode, and ``electrodes`` names the recorded channels.
    """
    gradients = {
        "-".join(pair): abs(field[pair[0]] - field[pair[1]])
        for pair in _bipolar_rows(electrodes)
        if focus in pair and set(pair) <= field.keys()
    }
    recorded = [name for name in electrodes if focus in name.split("-") and "-" in name]
    fallback = recorded[0] if recorded else f"{focus}-{AVERAGE}"
    return max(gradients, key=gradients.__getitem__, default=fallback)


@lru_cache(maxsize=16)
def _bipolar_rows(electrodes: tuple[str, ...]) -> list[list[str]]:
    channels = [ZeroChannel(name, name) for name in electrodes if name != ECG]
    montages = standard_montages(Derivations(channels))
    chains = next((montage.chains for montage in montages if montage.key == "ap"), [])
    return [row.label.split("-") for chain in chains for row in chain]
