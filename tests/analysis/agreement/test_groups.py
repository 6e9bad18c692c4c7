import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from analysis.agreement import (
    ac2,
    exact_search,
    group_sums,
    groups,
    summarise,
    tables,
    top_groups,
    wording,
)
from tests.support.ratings import SCALE, irrcac, simulated_scores


@pytest.mark.parametrize("missing", [0, 0.1, 0.5])
def test_top_groups_equal_brute_force_with_irrcac(missing, monkeypatch):
    monkeypatch.setattr(exact_search, "_CELLS_IN_CACHE", 1)  # Split even this small panel.
    scores = simulated_scores(40, 7, missing=missing, seed=3)

    def reference(raters):
        return irrcac(scores[:, list(raters)])["coefficient_value"]

    rows = top_groups(scores, SCALE, fewest_shared=1)

    assert [row.size for row in rows] == [2, 3, 4, 5, 6]
    for row in rows:
        best = max(combinations(range(7), row.size), key=reference)
        rest = sorted(set(range(7)) - set(best))
        assert (row.raters, row.exact) == (best, True)
        assert row["ac2"] == row.ac2 == pytest.approx(reference(best), abs=1e-10)
        expected_rest = reference(rest) if len(rest) > 1 else math.nan
        assert row.rest_ac2 == pytest.approx(expected_rest, abs=1e-10, nan_ok=True)


def brute_force(scores, size, group_needs, member_needs):
    """The AC2 of each group that shares enough events."""
    found = {}
    for group in combinations(range(scores.shape[1]), size):
        present = ~np.isnan(scores[:, group])
        shared = present[present.sum(axis=1) >= 2]
        if len(shared) >= group_needs and shared.sum(axis=0).min() >= member_needs:
            found[group] = ac2(scores[:, group], SCALE).value
    return found


@given(
    arrays(
        float,
        st.tuples(st.integers(1, 8), st.integers(3, 6)),
        elements=st.sampled_from([1, 2, 5, np.nan]),
        fill=st.nothing(),
    ),
    st.sampled_from([1, 2, 3, 30]),
    st.booleans(),
)
def test_no_group_beats_the_top_group_however_sparse_or_tied_the_scores(scores, fewest, exact):
    needs = summarise(scores, SCALE, fewest_shared=fewest)["overlap"]
    with pytest.MonkeyPatch.context() as patch:
        if not exact:
            patch.setattr(groups, "search_exactly", lambda *_: None)
        rows = {row.size: row for row in top_groups(scores, SCALE, fewest_shared=fewest)}

    for size in range(2, scores.shape[1]):
        found = brute_force(scores, size, needs["needed_by_group"], needs["needed_by_scorer"])
        if size not in rows or not rows[size].raters:
            assert not found or not exact
            continue
        assert found[rows[size].raters] == pytest.approx(rows[size].ac2)
        if rows[size].exact:
            best = [group for group in found if found[group] > max(found.values()) - 1e-9]
            assert (rows[size].raters, rows[size].tied) == (best[0], len(best) > 1)


@pytest.mark.parametrize("missing", [0, 0.3, 0.6])
@pytest.mark.parametrize("in_parts", [False, True])
def test_the_approximate_search_finds_the_exact_groups_of_a_middling_panel(
    missing, in_parts, monkeypatch
):
    scores = simulated_scores(170, 10, missing=missing)
    exact = top_groups(scores, SCALE)
    monkeypatch.setattr(groups, "search_exactly", lambda *_: None)
    if in_parts:  # As in a large table, where only the events that change are summed again.
        monkeypatch.setattr(group_sums, "_PART_SETUP", 0)
        monkeypatch.setattr(group_sums, "_PART_COST", 0)

    found = top_groups(scores, SCALE)

    assert [row.raters for row in found] == [row.raters for row in exact]
    assert [row.ac2 for row in found] == pytest.approx([row.ac2 for row in exact], abs=1e-10)


def test_a_scorer_of_a_handful_of_events_is_in_no_top_group_however_well_they_agree():
    scores = simulated_scores(100, 5)
    scores[:, 4] = np.nan
    scores[:3, :] = 3

    summary = summarise(scores, SCALE)

    assert [(row["size"], row["events"]) for row in summary["top_groups"]] == [
        (size, 100) for size in (2, 3, 4)
    ]
    assert not any("5" in row["raters"] for row in summary["top_groups"])
    assert [pair["few_events"] for pair in summary["pairs"]].count(True) == 4
    assert summary["scale_use"][4]["mean_pair_ac2"] is None
    assert "4 of 10 pairs shared fewer than 30 events" in wording.pairs(summary)
    assert "saw different events" in wording.overlap(summary)
    assert 4 in top_groups(scores, SCALE, fewest_shared=3)[0].raters


def test_nobody_is_ranked_where_no_group_shares_enough_events():
    scores = simulated_scores(60, 12)
    scores[np.arange(60)[:, None] // 10 != np.arange(12) // 2] = np.nan

    summary = summarise(scores, SCALE)

    assert [(row["raters"], row["ac2"]) for row in summary["top_groups"]] == [([], None)] * 10
    assert "Nobody is ranked" in wording.top_scorers(summary)


def test_each_size_keeps_its_place_in_the_list_though_no_pair_can_be_ranked():
    scores = simulated_scores(40, 4)
    scores[np.arange(40), np.arange(40) % 4] = np.nan

    pair, trio = top_groups(scores, SCALE)
    summary = summarise(scores, SCALE)

    assert (pair.size, pair.raters, math.isnan(pair.ac2)) == (2, (), True)
    assert (trio.size, len(trio.raters), trio.events) == (3, 3, 40)
    assert summary["top_groups_search"] == "exact"
    assert [row[0] for row in tables.top_groups(summary).rows] == [3]
    assert "For 1 size no such group was found" in wording.top_scorers(summary)


def test_the_need_for_shared_events_is_stated_even_if_one_score_is_missing():
    scores = simulated_scores(25, 5)
    scores[0, 0] = np.nan

    assert "only on at least 25 events" in wording.top_scorers(summarise(scores, SCALE))


def test_a_large_panel_is_said_to_be_approximate_and_its_planted_group_is_found():
    scores = simulated_scores(60, 28)
    planted = (3, 9, 14, 20, 27)
    scores[:, planted] = scores[:, [3]]

    rows = {row.size: row for row in top_groups(scores, SCALE)}

    assert (rows[5].raters, rows[5].ac2, rows[5].exact) == (planted, pytest.approx(1), False)
    assert rows[2].exact and rows[27].exact


@pytest.mark.parametrize("gap", [3, np.nan])
def test_a_tie_is_reported_as_a_tie(gap):
    scores = np.full((40, 6), 3.0)
    scores[0, 0] = gap

    summary = summarise(scores, SCALE)

    assert [(row.raters, row.tied) for row in top_groups(scores, SCALE)] == [
        (tuple(range(size)), True) for size in range(2, 6)
    ]
    assert wording.top_scorers(summary).startswith("No one group of 3 scorers agrees best")
    assert "1.00 for every pair" in wording.pairs(summary)
    assert all(row[-1].startswith("a tie") for row in tables.top_groups(summary).rows)


def test_two_raters_have_no_groups():
    assert top_groups(simulated_scores(10, 2), SCALE) == []
