"""Fit the detector's networks again: ``python -m analysis.spikes.builtin.fitting FOLDER``.

FOLDER holds the public recordings. The children's are never read.
"""

import argparse
from itertools import groupby
from pathlib import Path

import numpy as np

from analysis.spikes.builtin.fitting import public_sets
from analysis.spikes.builtin.fitting.examples import Examples, Material, examples_of_scene
from analysis.spikes.builtin.fitting.public_sets import person, scalp_signals
from analysis.spikes.builtin.fitting.training import fit
from analysis.spikes.builtin.network import WEIGHTS_FILE

SEED = 0
SCENES = 12_000


def load_material(folder: Path) -> Material:
    numbers = public_sets.fitted_people(folder)
    adults = groupby(public_sets.healthy(folder, "adults"), key=person)
    return Material(
        adults={numbers[name]: np.hstack([*map(scalp_signals, paths)]) for name, paths in adults},
        patients_without={
            numbers[person(path)]: scalp_signals(path)
            for path in public_sets.patients_without_discharges(folder)
        },
        patients_with={
            numbers[person(path)]: (scalp_signals(path), times_s)
            for path, times_s in public_sets.patients_with_discharges(folder).items()
        },
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scenes", type=int, default=SCENES)
    parser.add_argument("--output", type=Path, default=WEIGHTS_FILE)
    options = parser.parse_args()
    material = load_material(options.folder)
    made = [examples_of_scene([SEED, number], material) for number in range(options.scenes)]
    examples = Examples(*map(np.concatenate, zip(*made, strict=True)))
    print(f"Fitting to {len(examples.labels):,} waves, {examples.labels.sum():,} of discharges.")
    np.savez_compressed(options.output, allow_pickle=False, **fit(examples, SEED))


if __name__ == "__main__":
    main()
