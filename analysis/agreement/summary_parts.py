"""The parts of a summary, each under the keys that `eegpanel agree --json` prints."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from itertools import combinations
from typing import Any

import numpy as np

from analysis.agreement import classes, consensus
from analysis.agreement.groups import find_top_groups
from analysis.agreement.labels import ITERATIONS, ConsensusLabels
from analysis.agreement.pairs import Pairs, pair_intervals
from analysis.agreement.ranking import Minimum
from analysis.agreement.ratings import Ratings, divide
from analysis.agreement.uncertainty import Coefficient

DISPUTED_EVENTS = 10
_FEW_EVENTS = Coefficient(reason="the pair shares too few events")

Summary = dict[str, Any]


def overlap(ratings: Ratings, minimum: Minimum) -> Summary:
    per_event = ratings.scores_per_event[ratings.scores_per_event > 0]
    return {
        "complete": ratings.is_complete,
        "paired_events": np.count_nonzero(per_event >= 2),
        "fewest_scores": per_event.min() if len(per_event) else 0,
        "most_scores": per_event.max(initial=0),
        "needed_by_group": minimum.group,
        "needed_by_scorer": minimum.member,
    }


def by_class(ratings: Ratings, names: Sequence[object]) -> Summary:
    found = classes.agreement_by_class(ratings)
    rows: list[Summary] = [
        {"category": name, "scores": int(scores), "specific_agreement": asdict(agreement)}
        for name, scores, agreement in zip(names, ratings.use.sum(axis=0), found, strict=True)
    ]
    if ratings.patient is not None:
        by_event = classes.agreement_by_class(ratings.without_patients())
        for row, agreement in zip(rows, by_event, strict=True):
            row["event_level"] = asdict(agreement)
    pairs = classes.confusion(ratings)
    shares = divide(pairs, pairs.sum(axis=1, keepdims=True))
    return {"classes": rows, "confusion": {"pairs": pairs.astype(int), "shares": shares}}


def labels_in_brief(ratings: Ratings, found: ConsensusLabels, raters: Sequence[str]) -> Summary:
    has_both = ~np.isnan(found.commonest) & ~np.isnan(found.dawid_skene)
    return {
        "ties": found.is_tie.sum(),
        "commonest": (found.commonest[:, None] == ratings.categories).sum(axis=0),
        "dawid_skene": (found.dawid_skene[:, None] == ratings.categories).sum(axis=0),
        "differ": (found.commonest != found.dawid_skene)[has_both].sum(),
        "iterations": ITERATIONS,
        "settled": found.settled,
        "scorers": [
            {"rater": name, "confusion": matrix}
            for name, matrix in zip(raters, found.rater_confusion, strict=True)
        ],
    }


def scale_tests(pairs: Pairs) -> Summary:
    tested = np.triu(~np.isnan(pairs.statistic))
    statistics = pairs.statistic[tested] if tested.any() else np.array([np.nan])
    by_patient = pairs.p_by_patient[np.triu(~np.isnan(pairs.p_by_patient))]
    return {
        "mean": statistics.mean(),
        "min": statistics.min(),
        "max": statistics.max(),
        "pairs": tested.sum(),
        "significant": (pairs.p[tested] < 0.05).sum(),
        "by_patient": {"pairs": len(by_patient), "significant": (by_patient < 0.05).sum()}
        if len(by_patient)
        else None,
    }


def top_groups(ratings: Ratings, pairs: Pairs, minimum: Minimum, raters: Sequence[str]) -> Summary:
    groups = find_top_groups(ratings, pairs, minimum)
    return {
        "top_groups": [
            asdict(group) | {"raters": [raters[index] for index in group.raters]}
            for group in groups
        ],
        "top_groups_search": "exact" if all(group.exact for group in groups) else "approximate",
    }


def every_pair(
    ratings: Ratings, pairs: Pairs, minimum: Minimum, raters: Sequence[str]
) -> list[Summary]:
    def test(statistic: float, df: float, p: float) -> Summary:
        return {"stuart_maxwell": statistic, "df": None if math.isnan(df) else int(df), "p": p}

    rows, intervals = [], pair_intervals(ratings, pairs, minimum.member)
    for pair in combinations(range(len(raters)), 2):
        events = 0 if math.isnan(pairs.events[pair]) else int(pairs.events[pair])
        estimate = intervals.get(pair, _FEW_EVENTS)
        row = {
            "raters": [raters[index] for index in pair],
            "events": events,
            "few_events": events < minimum.member,
            "ac2": pairs.ac2[pair],
            "ac2_se": estimate.se,
            "ac2_ci": estimate.ci,
            "ac2_reason": estimate.reason,
            **test(pairs.statistic[pair], pairs.df[pair], pairs.p[pair]),
        }
        if ratings.patient is not None:
            row["by_patient"] = test(
                pairs.statistic_by_patient[pair],
                pairs.df_by_patient[pair],
                pairs.p_by_patient[pair],
            )
        rows.append(row)
    return rows


def scale_use(
    ratings: Ratings, pairs: Pairs, minimum: Minimum, raters: Sequence[str]
) -> list[Summary]:
    mean, _ = consensus.mean_and_sd(ratings.use, ratings.categories)
    counts = pairs.events >= minimum.member
    with_others = divide(np.where(counts, pairs.ac2, 0).sum(axis=1), counts.sum(axis=1))
    return [
        {
            "rater": name,
            "counts": ratings.use[index].astype(int),
            "mean": mean[index] if ratings.is_ordered else None,
            "mean_pair_ac2": with_others[index],
        }
        for index, name in enumerate(raters)
    ]


def panel_size(ratings: Ratings, positive_from: float | None, names: Sequence[object]) -> Summary:
    if positive_from is None:
        positive_from = consensus.default_positive_from(ratings.categories)
    sizes = consensus.panel_sizes(ratings, positive_from)
    name_of = dict(zip(ratings.categories.tolist(), names, strict=True))
    return {
        "positive_from": positive_from if ratings.is_ordered else None,
        "positive_label": name_of.get(positive_from, positive_from) if ratings.is_ordered else None,
        "settles_at": consensus.settles_at(sizes),
        "reliable_at": consensus.reliable_at(sizes),
        "sizes": [asdict(row) for row in sizes],
    }


def disputed(ratings: Ratings, events: Sequence[str]) -> Summary:
    split, listed = (
        consensus.disagreement(ratings),
        consensus.most_disputed(ratings, DISPUTED_EVENTS),
    )
    return {
        "disputed": [
            {
                "event": events[event],
                "disagreement": split[event],
                "counts": ratings.counts[event].astype(int),
            }
            for event in listed
        ],
        "equally_disputed": (split >= split[listed[-1]]).sum() - len(listed) if listed else 0,
    }
