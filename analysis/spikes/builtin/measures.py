"""All that the network is told about each candidate."""

import numpy as np

from analysis.spikes.builtin.bands import Bands
from analysis.spikes.builtin.candidates import Candidates
from analysis.spikes.builtin.fields import field_measures, spread_measures
from analysis.spikes.builtin.repeats import Repeats, repeat_measures
from analysis.spikes.builtin.waveforms import (
    near_peak,
    shape_measures,
    surroundings_measures,
    waveforms_of,
)


def measure(bands: Bands, candidates: Candidates, repeats: Repeats) -> np.ndarray:
    """Candidates x measures. Any change to a measure needs the network fitted again."""
    waveforms = waveforms_of(bands, candidates)
    waves = near_peak(waveforms.wide)
    columns = [
        *shape_measures(waves),
        *shape_measures(repeats.average(waves)),
        *surroundings_measures(bands, candidates, waveforms),
        *field_measures(bands, candidates, repeats.average(candidates.fields)),
        *spread_measures(bands, candidates),
        *repeat_measures(repeats),
    ]
    return np.column_stack(columns).astype(np.float32)
