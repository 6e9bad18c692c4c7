import numpy as np
import pytest

from analysis.agreement.marking import ClusteredMark, marking_agreement


def test_positive_agreement_channels_and_distance_match_a_count_by_hand():
    marks = [
        ClusteredMark(0, "a", "F7-T3", 1.00),
        ClusteredMark(0, "a", "O1-O2", 1.30),  # A second box on the same cluster counts once.
        ClusteredMark(1, "a", "F7-T3", 1.02),
        ClusteredMark(2, "a", "T3-T5", 1.06),
        ClusteredMark(0, "b", "F8-Avg", 5.00),
        ClusteredMark(1, "b", "O1-Avg", 5.10),
        ClusteredMark(0, "c", "C3-P3", 9.00),
    ]

    found = marking_agreement(marks, scorers=4)

    np.testing.assert_allclose(found.pairs[0], [np.nan, 4 / 5, 2 / 4, 0])
    assert found.overall == pytest.approx(8 / 18)
    assert found.marked.tolist() == [3, 2, 1, 0]
    assert found.alone.tolist() == [1, 0, 0, 0]
    assert found.clusters_by_scorers.tolist() == [1, 1, 1, 0]
    assert (found.same_channel, found.same_electrode) == (1 / 4, 3 / 4)
    assert found.median_distance_s == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        *((f"F7-{common}", f"O1-{common}", 0) for common in ("Cz", "A1", "Ears", "LE")),
        ("C3-Cz", "Cz-C4", 1),
        ("T3", "T3-A1", 1),
        ("EEG T7-Ref", "F7-T3", 1),
        ("Ch 1", "Ch 2", 0),
    ],
)
def test_a_common_reference_is_not_a_shared_electrode(first, second, shared):
    marks = [ClusteredMark(0, 0, first, 0), ClusteredMark(1, 0, second, 0)]

    assert marking_agreement(marks, scorers=2).same_electrode == shared


def test_without_marks_agreement_is_undefined():
    found = marking_agreement([], scorers=2)

    assert np.isnan([found.overall, found.same_channel, found.pairs[0, 1]]).all()


def test_rows_of_depth_contacts_share_a_contact():
    rows = [("LA1-LA2", ["channel 1", "channel 2"]), ("LA2-LA3", ["channel 2", "channel 3"])]
    marks = [ClusteredMark(scorer, 0, row, 0, own) for scorer, (row, own) in enumerate(rows)]
    found = marking_agreement(marks, scorers=2)

    assert (found.same_channel, found.same_electrode) == (0, 1)
