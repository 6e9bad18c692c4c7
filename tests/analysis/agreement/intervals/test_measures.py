import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from irrCAC.raw import CAC
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import cohen_kappa_score

from analysis.agreement import interval_agreement
from analysis.agreement.intervals.matching import match
from analysis.agreement.intervals.spans import merge
from analysis.errors import InputError
from tests.support.marked_intervals import mask, simulated_marks

ONE = [("r", 100)]


def rows(**marks):
    return [(name, "r", a, b - a, "x") for name, spans in marks.items() for a, b in spans]


def only_label(marks, recordings=ONE, **options):
    (label,) = interval_agreement(marks, recordings, **options)["labels"]
    return label


def fleiss(scores):
    return CAC(pd.DataFrame(scores), digits=12).fleiss()["est"]["coefficient_value"]


def test_kappas_equal_scikit_learns_and_irrcacs_on_every_second():
    marks, recordings = simulated_marks(np.random.default_rng(0), 5, spread=0.3)
    masks = {name: mask(marks, recordings, name) for name in "ABC"}

    label = only_label(marks, recordings)

    for pair in label["pairs"]:
        assert pair["kappa"] == pytest.approx(cohen_kappa_score(*map(masks.get, pair["raters"])))
    scores = np.array(list(masks.values()), float).T
    assert label["fleiss_kappa"]["value"] == pytest.approx(fleiss(scores))
    burden = sum(row["marked_s"] for row in label["burden"] if row["rater"] == "B")
    assert burden == masks["B"].sum()
    agreed = [("all", *row.values()) for row in label["consensus"]]
    np.testing.assert_array_equal(mask(agreed, recordings, "all"), scores.sum(axis=1) >= 2)


def test_time_that_a_scorer_was_not_given_is_missing_and_not_unmarked():
    random = np.random.default_rng(1)
    marks, recordings = simulated_marks(random, 5, spread=0.3)
    stretches = [
        (name, recording, start, 250)
        for name in "ABC"
        for recording, duration, _ in recordings
        for start in range(0, duration, 300)
        if random.random() < 0.7
    ]
    marked, read = ({n: mask(r, recordings, n) for n in "ABC"} for r in (marks, stretches))

    label = only_label(marks, recordings, given=stretches)

    for pair in label["pairs"]:
        a, b = pair["raters"]
        both = read[a] & read[b]
        assert pair["shared_s"] == both.sum()
        assert pair["kappa"] == pytest.approx(cohen_kappa_score(marked[a][both], marked[b][both]))
    scores = np.array([np.where(read[name], marked[name], np.nan) for name in "ABC"]).T
    is_read = ~np.isnan(scores).all(axis=1)
    assert label["fleiss_kappa"]["value"] == pytest.approx(fleiss(scores[is_read]))
    by_half = is_read & (2 * np.nansum(scores, axis=1) >= (~np.isnan(scores)).sum(axis=1))
    agreed = [("all", *row.values()) for row in label["consensus"]]
    np.testing.assert_array_equal(mask(agreed, recordings, "all"), by_half)


def test_a_mark_across_a_gap_is_one_mark_and_one_that_the_other_never_saw_is_no_miss():
    stretches = [("A", "r", 0, 40), ("A", "r", 50, 50), ("B", "r", 0, 40), ("B", "r", 50, 20)]

    label = only_label(rows(A=[(30, 60), (80, 90)], B=[(30, 60)]), given=stretches)

    assert label["counts"] == {"A": 2, "B": 1}
    assert [label["pairs"][0][key] for key in ("kappa", "f1", "matched")] == [1, 1, 1]
    assert label["burden"][0]["marked_s"] == 30


def test_scorers_with_no_time_in_common_are_not_compared():
    label = only_label(
        rows(A=[(1, 5)], B=[(60, 70)]), given=[("A", "r", 0, 50), ("B", "r", 50, 50)]
    )

    assert (label["pairs"][0]["kappa"], label["pairs"][0]["f1"]) == (None, None)
    assert "no time was given to two" in label["fleiss_kappa"]["reason"]


def spans_of(pairs):
    starts, lengths = np.array(pairs, np.int64).reshape(-1, 2).T
    return merge(starts, starts + lengths)


SPANS = st.lists(st.tuples(st.integers(0, 120), st.integers(1, 14)), max_size=12).map(spans_of)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(SPANS, SPANS, st.sampled_from([0, 0.2, 0.5]))
def test_the_matching_is_the_largest_and_then_the_closest(a, b, min_iou):
    shared = np.minimum.outer(a.stops, b.stops) - np.maximum.outer(a.starts, b.starts)
    iou = shared / (np.maximum.outer(a.stops, b.stops) - np.minimum.outer(a.starts, b.starts))
    worth = np.where((shared > 0) & (iou >= min_iou), 100 + iou, 0)

    in_a, in_b = match(a, b, min_iou)

    assert len(set(in_a)) == len(set(in_b)) == len(in_a)
    assert worth[in_a, in_b].sum() == pytest.approx(worth[linear_sum_assignment(-worth)].sum())


def test_one_long_mark_matches_only_the_short_one_most_like_it():
    (pair,) = only_label(rows(A=[(10, 60)], B=[(11, 13), (20, 55), (58, 59)]))["pairs"]

    assert pair["f1"] == 2 * 1 / (1 + 3)
    assert (pair["onset_difference_s"]["mean"], pair["offset_difference_s"]["mean"]) == (10, -5)


def test_marks_that_overlap_or_touch_are_merged_but_never_across_recordings_or_labels():
    marks = [("A", "r", 0.7, 0.1, "x"), ("A", "r", 0.8, 1, "x"), ("A", "r", 1, 0.1, "x")]
    marks += [("B", "r", 99, 1, "x"), ("B", "s", 0, 1, "x"), ("B", "s", 1, 1, "y")]

    result = interval_agreement(marks, [("r", 100), ("s", 100)])

    assert [label["counts"] for label in result["labels"]] == [{"A": 1, "B": 2}, {"A": 0, "B": 1}]
    assert "made 6 marks into 4" in result["warnings"][0]


def test_marks_outside_their_recording_are_cut_or_left_out_and_named():
    clean = rows(A=[(0, 5), (90, 100)], B=[(2, 8)])
    untidy = rows(A=[(-3, 5), (90, 130)], B=[(2, 8), (100, 110), (40, 40)])

    result = interval_agreement(untidy, ONE)

    assert result["labels"] == interval_agreement(clean, ONE)["labels"]
    outside, cut, empty, _ = result["warnings"]
    assert "outside the recording: 1 of 5 marks. The first is the mark of “B” at 100 s" in outside
    assert "Cut to fit the recording: 2 of 5" in cut
    assert "no duration: 1 of 5" in empty


def test_a_rater_who_marked_nothing_counts_once_named():
    result = interval_agreement(rows(A=[(0, 10)]), ONE, raters=["A", "B", "C"])

    pairs = result["labels"][0]["pairs"]
    assert [(pair["kappa"], pair["f1"]) for pair in pairs] == [(0, 0), (0, 0), (None, None)]
    assert "marked nothing" in pairs[2]["reason"]
    assert "“B” marked nothing" in result["warnings"][0]


def test_a_rater_who_seems_to_have_skipped_recordings_is_named():
    marks = [("A", f"r{n}", 0, 5, "x") for n in range(10)] + [("B", "r0", 0, 5, "x")]

    result = interval_agreement(marks, [(f"r{n}", 60) for n in range(10)])

    assert "“B” has no mark in 9 of the 10 recordings" in result["warnings"][0]


def test_an_algorithm_that_seems_to_have_been_run_on_some_recordings_is_named():
    marks = [(name, f"r{n}", 0, 5, "x") for n in range(10) for name in "AB"]
    marks += [("net", "r0", 0, 5, "x")]

    result = interval_agreement(marks, [(f"r{n}", 60) for n in range(10)], algorithms=["net"])

    (warning,) = result["warnings"]
    assert "“net” has no mark in 9 of the 10" in warning and "not run on those" in warning


@pytest.mark.parametrize(("least", "expected"), [(None, (5, 15)), (1, (0, 30)), (3, (8, 2))])
def test_the_consensus_takes_half_of_the_experts_or_the_number_given(least, expected):
    label = only_label(rows(A=[(0, 10)], B=[(5, 20)], C=[(8, 30)]), consensus=least)

    assert [(row["onset_s"], row["duration_s"]) for row in label["consensus"]] == [expected]


def test_data_frames_and_dictionaries_give_what_tuples_give():
    marks = rows(A=[(0, 10)], B=[(5, 20)])
    frame = pd.DataFrame(marks, columns=["rater", "recording", "onset_s", "duration_s", "label"])
    recordings = [{"recording": "r", "duration_s": 100, "patient": np.nan, "site": "north"}]

    assert interval_agreement(frame, recordings) == interval_agreement(marks, ONE)


TWO = rows(A=[(0, 10)], B=[(5, 20)])


@pytest.mark.parametrize(
    ("marks", "recordings", "options", "message"),
    [
        (TWO, [("s", 100)], {}, "no recording for the mark of “A” at 0 s in “r”"),
        (TWO, ONE * 2, {}, "listed twice"),
        (TWO, [("r", 0)], {}, "must last"),
        (TWO, [("r", 1e300)], {}, "more than 100 years"),
        (TWO[:1], ONE, {}, "two experts"),
        ([], ONE, {"raters": ["A", "B"]}, "no marks"),
        (rows(A=[(9, 2)], B=[(0, 1)]), ONE, {}, "negative"),
        (rows(A=[(np.nan, 2)], B=[(0, 1)]), ONE, {}, "Row 1 must hold"),
        (rows(A=[(5000, 9000)], B=[(4000, 8000)]), ONE, {}, "must be in seconds"),
        (TWO, ONE, {"algorithms": ["net"]}, "no mark by “net”"),
        (TWO, ONE, {"given": [("A", "r", 0, 50)]}, "“B” was given no time"),
        (TWO, ONE, {"min_iou": 20}, "from 0 to 1"),
        (TWO, ONE, {"consensus": 3}, "1 to 2 experts"),
    ],
)
def test_bad_input_is_refused_with_its_cause(marks, recordings, options, message):
    with pytest.raises(InputError, match=message):
        interval_agreement(marks, recordings, **options)


def test_two_real_experts_spindles_meet_the_reference(real_data):
    marks = [
        (f"expert {number}", "night", onset, duration, "spindle")
        for number in (1, 2)
        for onset, duration in np.loadtxt(
            real_data / f"sleep/spindles/Visual_scoring{number}_excerpt1.txt", skiprows=1
        )
    ]

    (pair,) = only_label(marks, [("night", 1800)], min_iou=0.2)["pairs"]

    assert (pair["kappa"], pair["f1"]) == pytest.approx((0.268771, 0.383234), abs=1e-6)
