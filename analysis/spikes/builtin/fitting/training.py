"""Fitting the networks to labelled candidates."""

from collections.abc import Mapping

import numpy as np
from sklearn.neural_network import MLPClassifier

from analysis.spikes.builtin.fitting.examples import NO_PERSON, Examples
from analysis.spikes.builtin.network import LAYERS, standardise

NETWORKS = 6
_HIDDEN = (96, 32)
_LEARNING_RATES = (2e-3,) * 8 + (1e-3,) * 3 + (3e-4,) * 2 + (1e-4,) * 2
_EASY_SHARE = 0.12
_EASY = 0.003
_POSITIVE_WEIGHT = 2.0


def fit(examples: Examples, seed: int) -> dict[str, np.ndarray]:
    """Each network leaves out every sixth person, so that it can be tried on them."""
    sample = examples.measures[::10].astype(np.float32)
    mean, deviation = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    inputs = standardise(examples.measures.astype(np.float32), mean, deviation)
    networks = []
    for index in range(NETWORKS):
        is_used = (examples.people % NETWORKS != index) | (examples.people == NO_PERSON)
        networks.append(_fit_one(inputs, examples, is_used, seed + index))
    weights = {"mean": mean, "deviation": deviation}
    for layer in range(LAYERS):
        weights[f"weights_{layer}"] = np.array([one.coefs_[layer] for one in networks], np.float16)
        weights[f"biases_{layer}"] = np.array([one.intercepts_[layer] for one in networks])
    return weights


def unseeing_network(weights: Mapping[str, np.ndarray], person: int) -> dict[str, np.ndarray]:
    """The weights of only that network which was not fitted to this person."""
    shared = ("mean", "deviation")
    return {
        name: values if name in shared else values[[person % NETWORKS]]
        for name, values in weights.items()
    }


def _fit_one(
    inputs: np.ndarray, examples: Examples, is_used: np.ndarray, seed: int
) -> MLPClassifier:
    """Most candidates are plainly nothing, so each pass takes only a weighted sample of those."""
    rng = np.random.default_rng(seed)
    network = MLPClassifier(_HIDDEN, alpha=0.15, batch_size=256, shuffle=False, random_state=seed)
    is_positive = examples.labels == 1
    is_easy = ~is_positive
    for index, learning_rate in enumerate(_LEARNING_RATES):
        is_drawn = is_used & (~is_easy | (rng.random(len(inputs)) < _EASY_SHARE))
        rows = rng.permutation(np.flatnonzero(is_drawn))
        weights = examples.weights[rows] * np.where(is_positive[rows], _POSITIVE_WEIGHT, 1)
        weights /= np.where(is_easy[rows], _EASY_SHARE, 1)
        # The noise keeps the network from leaning on fine detail, in which devices differ.
        noisy = inputs[rows] + 0.25 * rng.standard_normal((len(rows), inputs.shape[1]), np.float32)
        if index:
            network._optimizer.learning_rate_init = learning_rate
        network.partial_fit(noisy, examples.labels[rows], classes=[0, 1], sample_weight=weights)
        if index % 3 == 1:
            is_easy = ~is_positive & (network.predict_proba(inputs)[:, 1] < _EASY)
    return network
