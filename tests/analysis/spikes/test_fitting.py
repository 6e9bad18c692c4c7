import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from analysis.simulate.clinical import simulate_recording
from analysis.spikes.builtin.fitting import public_sets
from analysis.spikes.builtin.fitting.examples import Examples, Material, examples_of_scene
from analysis.spikes.builtin.fitting.training import fit, unseeing_network
from analysis.spikes.builtin.network import log_odds, shipped_weights


def simulated_material():
    people = [simulate_recording(seed, 15, spikes=[1] * 3 * (seed == 2)) for seed in range(3)]
    signals = [one.signals_uv[:19] for one in people]
    peaks_s = [spike.peak_s for spike in people[2].spikes]
    return Material({0: signals[0]}, {1: signals[1]}, {2: (signals[2], peaks_s)})


def examples(seeds):
    material = simulated_material()
    made = [examples_of_scene([7, seed], material) for seed in seeds]
    return Examples(*map(np.concatenate, zip(*made, strict=True)))


def test_a_short_fit_is_repeatable_and_ranks_unseen_discharges_first():
    seen, unseen = examples(range(50)), examples(range(50, 70))
    weights = fit(seen, seed=0)
    assert {name: one.shape for name, one in weights.items()} == {
        name: one.shape for name, one in shipped_weights().items()
    }
    odds = log_odds(unseen.measures.astype(np.float32), weights).mean(axis=0)
    assert roc_auc_score(unseen.labels, odds) > 0.85
    assert np.array_equal(examples(range(50, 70)).measures, unseen.measures)


@pytest.mark.filterwarnings("ignore:Got `batch_size`")  # There are very few examples.
def test_a_persons_unseeing_network_does_not_depend_on_their_labels():
    seen = examples(range(12))
    assert (seen.people == 0).any()
    flipped = seen._replace(labels=np.where(seen.people == 0, 1 - seen.labels, seen.labels))
    first, second = fit(seen, seed=0), fit(flipped, seed=0)

    def is_same(person):
        layers = [unseeing_network(one, person)["weights_0"] for one in (first, second)]
        return np.array_equal(*layers)

    assert is_same(0)
    assert not is_same(1)


def test_an_adults_two_files_are_one_person_and_no_child_is_fitted_to(real_data):
    people = public_sets.fitted_people(real_data)
    assert sum(name.startswith("Subject") for name in people) == 18
    children = public_sets.healthy(real_data, "children")
    assert len(children) == 27
    assert not people.keys() & map(public_sets.person, children)
