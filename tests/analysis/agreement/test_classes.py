"""Specific agreement, confusion and consensus labels."""

from itertools import permutations

import numpy as np
import pytest
from sklearn.metrics import f1_score

from analysis.agreement import (
    class_wording,
    consensus_labels,
    specific_agreement,
    summarise,
    wording,
)
from analysis.agreement.labels import labels_table
from analysis.agreement.scores import Scores
from analysis.agreement.summary import analyse
from tests.support.ratings import SCALE, simulated_scores

NAN = np.nan


def test_two_raters_specific_agreement_is_the_f1_score():
    scores = simulated_scores(80, 2)

    found = specific_agreement(scores, SCALE)

    assert [one.value for one in found] == pytest.approx(f1_score(*scores.T, average=None))


def test_the_confusion_matrix_counts_every_ordered_pair_of_scores():
    scores = simulated_scores(30, 5, missing=0.3)
    expected = np.zeros((5, 5))
    for event in scores:
        for first, second in permutations(event[~np.isnan(event)].astype(int) - 1, 2):
            expected[first, second] += 1

    summary = summarise(scores, SCALE)

    assert summary["confusion"]["pairs"] == expected.tolist()
    agreement = [row["specific_agreement"]["value"] for row in summary["classes"]]
    assert agreement == pytest.approx(np.diag(expected) / expected.sum(axis=1))
    assert agreement == pytest.approx(np.diag(summary["confusion"]["shares"]))


def test_a_class_that_nobody_used_or_confirmed_is_explained():
    summary = summarise([[1, 1], [1, 2], [2, 2], [3, NAN]] * 10, [1, 2, 3, 4], weights="identity")

    alone, unused = (row["specific_agreement"] for row in summary["classes"][2:])
    assert (alone["value"], unused["value"]) == (None, None)
    assert "single score" in alone["reason"] and "nobody used" in unused["reason"]
    assert summary["consensus"]["dawid_skene"][3] == 0
    sentence = class_wording.classes(summary, "abcd")
    assert "Nobody chose “d”" in sentence
    assert "When one scorer chose" not in sentence  # a and b are tied, so neither is the best.


def plain_dawid_skene(scores, classes, iterations):
    """The equations of the paper, an event and a rater at a time."""
    gave = scores[:, :, None] == np.array(classes)
    belief = gave.sum(axis=1) / gave.sum(axis=(1, 2))[:, None]
    for _ in range(iterations):
        errors = np.maximum(np.einsum("et,erg->rtg", belief, gave), 1e-10)
        errors /= errors.sum(axis=2, keepdims=True)
        belief = np.tile(belief.mean(axis=0), (len(scores), 1))
        for event, rater, given in np.argwhere(gave):
            belief[event] *= errors[rater, :, given]
        belief /= belief.sum(axis=1, keepdims=True)
    return belief


def test_dawid_skene_equals_the_plain_equations_with_repeated_and_unscored_events():
    scores = np.repeat(simulated_scores(50, 6, missing=0.2), np.arange(50) % 3 + 1, axis=0)

    found = consensus_labels(np.vstack([[NAN] * 6, scores]), SCALE, iterations=8)

    assert found.probabilities[1:] == pytest.approx(plain_dawid_skene(scores, SCALE, 8), abs=1e-9)
    assert np.isnan([found.commonest[0], found.dawid_skene[0]]).all() and not found.is_tie[0]


def test_dawid_skene_finds_a_planted_habit_and_beats_the_vote():
    random = np.random.default_rng(0)
    truth = random.integers(3, size=3000)
    is_right = random.random((3000, 5)) < [0.9, 0.9, 0.9, 0.2, 0.2]
    scores = np.where(is_right, truth[:, None], random.integers(3, size=(3000, 5)))
    scores[:, 2][truth == 2] = 1

    found = consensus_labels(scores, [0, 1, 2])

    assert found.rater_confusion[2, 2] == pytest.approx([0, 1, 0], abs=0.03)
    assert np.diag(found.rater_confusion[0]) == pytest.approx([0.9 + 0.1 / 3] * 3, abs=0.03)
    assert (found.dawid_skene == truth).mean() > (found.commonest == truth).mean() + 0.1


def test_the_training_labels_show_a_tie_as_a_tie():
    scores = [[1, 1, 2], [1, 3, NAN], [NAN] * 3, [3, 3, 3]]
    listed = Scores.from_matrix(scores, events=list("wxyz"), patients=list("ppqq"))

    table = labels_table(analyse(listed, [1, 2, 3], labels=["a", "b", "c"], weights="identity"))

    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    keys = ("event", "patient", "scores", "commonest", "tie_between", "votes_a")
    assert [[row[key] for key in keys] for row in rows] == [
        ["w", "p", 3, "a", None, pytest.approx(2 / 3)],
        ["x", "p", 2, None, "a | c", 0.5],
        ["z", "q", 3, "c", None, 0],
    ]
    assert rows[2]["dawid_skene"] == "c"


@pytest.mark.parametrize(("weights", "is_weighted"), [("quadratic", True), ("identity", False)])
def test_weighted_coefficients_are_called_weighted(weights, is_weighted):
    summary = summarise(simulated_scores(20, 3), SCALE, weights=weights)

    for key in ("fleiss_kappa", "krippendorff_alpha"):
        assert summary[key]["weighted"] == is_weighted
        assert wording.coefficient_names(weights)[key].startswith("Weighted") == is_weighted
