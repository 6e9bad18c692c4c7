from itertools import combinations

import numpy as np
import pytest
from statsmodels.stats.contingency_tables import SquareTable, mcnemar

from analysis.agreement import ac2, summarise, tables
from analysis.agreement.pairs import compare_pairs
from analysis.agreement.ratings import make_ratings
from tests.support.ratings import SCALE, irrcac, simulated_scores


def pair_from(table):
    cells = [(a + 1, b + 1) for (a, b), count in np.ndenumerate(table) for _ in range(count)]
    return compare_pairs(make_ratings(cells, SCALE))


def test_each_pairs_ac2_equals_irrcac_with_missing_scores():
    scores = simulated_scores(30, 4, missing=0.3)

    pairs = compare_pairs(make_ratings(scores, SCALE))

    for a, b in combinations(range(4), 2):
        expected = irrcac(scores[:, [a, b]])["coefficient_value"]
        assert pairs.ac2[a, b] == pairs.ac2[b, a] == pytest.approx(expected)


def test_each_pair_has_the_interval_of_its_two_columns_unless_it_shares_few_events():
    scores, patients = simulated_scores(120, 4, missing=0.2), np.arange(120) ** 2 // 1500
    scores[10:, 3] = np.nan

    by_event, by_patient = (summarise(scores, SCALE, patients=one) for one in (None, patients))

    for place, pair in enumerate(combinations(range(4), 2)):
        plain, clustered = by_event["pairs"][place], by_patient["pairs"][place]
        if 3 in pair:
            assert (clustered["ac2_ci"], clustered["few_events"]) == ([None, None], True)
            continue
        assert plain["ac2_se"] == pytest.approx(irrcac(scores[:, pair])["se"])
        expected = ac2(scores[:, pair], SCALE, patients=patients)
        assert clustered["ac2_ci"] == pytest.approx(expected.ci)
    table = tables.pairs(by_patient)
    assert table.rows[0][-3:-1] == by_patient["pairs"][0]["ac2_ci"]
    assert "with patients as the sample" in table.note


def test_a_panel_with_too_many_pairs_for_intervals_says_so(monkeypatch):
    monkeypatch.setattr("analysis.agreement.pairs._MOST_WORK", 1)

    table = tables.pairs(summarise(simulated_scores(40, 3), SCALE))

    assert "too many pairs" in table.note and "AC2 from" not in table.columns


def test_stuart_maxwell_equals_statsmodels_without_padding():
    table = np.random.default_rng(1).integers(0, 6, (5, 5))
    expected = SquareTable(table, shift_zeros=False).homogeneity()

    pairs = pair_from(table)

    assert (table == 0).any()
    assert pairs.statistic[0, 1] == pytest.approx(expected.statistic)
    assert (pairs.df[0, 1], pairs.p[0, 1]) == (4, pytest.approx(expected.pvalue))


def test_a_singular_table_is_the_sum_of_its_separate_blocks():
    low, high = np.array([[3, 7], [1, 4]]), np.array([[2, 2], [6, 5]])
    table = np.diag([0, 0, 9, 0, 0])
    table[:2, :2], table[3:, 3:] = low, high

    pairs = pair_from(table)

    blocks = [mcnemar(block, exact=False, correction=False).statistic for block in (low, high)]
    assert (pairs.statistic[0, 1], pairs.df[0, 1]) == (pytest.approx(sum(blocks)), 2)


def test_raters_who_never_differ_give_no_evidence_of_a_difference():
    pairs = pair_from(np.diag([1, 2, 3, 0, 0]))

    assert (pairs.statistic[0, 1], pairs.df[0, 1], pairs.p[0, 1]) == (0, 0, 1)


def test_raters_with_no_event_in_common_are_undefined():
    pairs = compare_pairs(make_ratings([[1, np.nan], [np.nan, 2]], SCALE))

    assert np.isnan([pairs.ac2[0, 1], pairs.statistic[0, 1], pairs.p[0, 1]]).all()
