"""The panel's verdict on each event, and how it settles as the panel grows."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import comb

from analysis.agreement.coefficients import event_agreement
from analysis.agreement.ratings import Floats, Ratings, divide

SETTLED = 0.95
RELIABLE = 0.9
SEED = 0
_SAMPLED_CELLS = 2 * 10**7
_MOST_DRAWS = 500
_ENOUGH_PANELS = 100_000


@dataclass(frozen=True)
class PanelSize:
    """What to expect of a panel of one size, drawn at random from those who scored each event."""

    size: int
    events: int  # with at least this many scores
    matches_panel: float  # share of verdicts that are the whole panel's
    matches_other_panel: float  # share that are a second, separate panel's; NaN if too few remain
    mean_score_error: float  # root mean square distance from the whole panel's mean score
    reliability: float  # of the mean score


@dataclass(frozen=True)
class Verdicts:
    """Per event; NaN where there are too few scores."""

    count: Floats
    mean: Floats
    sd: Floats
    positive_share: Floats
    is_discharge: Floats  # 1 or 0


def verdicts(ratings: Ratings, positive_from: float) -> Verdicts:
    """An event is a discharge when at least half of its scores reach `positive_from`."""
    count = ratings.counts.sum(axis=1)
    share = divide(ratings.counts @ (ratings.categories >= positive_from), count)
    mean, sd = mean_and_sd(ratings.counts, ratings.categories)
    return Verdicts(count, mean, sd, share, np.where(count > 0, share >= 0.5, np.nan))


def default_positive_from(categories: Floats) -> float:
    """The lowest category above the middle of the scale: 4 on a scale of 1 to 5."""
    return float(np.sort(categories)[(len(categories) + 1) // 2])


def disagreement(ratings: Ratings) -> Floats:
    """Per event, 1 minus the mean weight of its pairs of scores; NaN with fewer than two."""
    return np.round(1 - event_agreement(ratings.counts, ratings.weights), 12) + 0.0


def most_disputed(ratings: Ratings, count: int) -> list[int]:
    """The events that split the panel most, worst first; more scores break a tie."""
    split = np.nan_to_num(disagreement(ratings))
    order = np.lexsort((-ratings.counts.sum(axis=1), -split))[:count]
    return [int(event) for event in order if split[event] > 0]


def mean_and_sd(counts: Floats, categories: Floats) -> tuple[Floats, Floats]:
    """The mean and sample standard deviation of each row of counts; NaN where undefined."""
    total = counts.sum(axis=1)
    mean = divide(counts @ categories, total)
    squares = (counts * (categories - mean[:, None]) ** 2).sum(axis=1)
    return mean, np.sqrt(divide(squares, total - 1))


def panel_sizes(ratings: Ratings, positive_from: float) -> list[PanelSize]:
    """One row per panel size, up to the number of scores that the median event has.

    On an ordered scale the verdict is positive when at least half of the scores reach
    `positive_from`, and every figure is an exact average over all possible panels. On an
    unordered one it is the commonest category, and panels are sampled.
    """
    ratings = ratings.of_events(ratings.counts.sum(axis=1) >= 2)
    if not ratings.event_count:
        return []
    r = ratings.counts.sum(axis=1)
    sizes = range(1, int(np.median(r)) + 1)
    if not ratings.is_ordered:
        whole, other = _sampled_matches(ratings, sizes)
        return [
            PanelSize(k, int((r >= k).sum()), whole[k - 1], other[k - 1], math.nan, math.nan)
            for k in sizes
        ]
    positives = ratings.counts[:, ratings.categories >= positive_from].sum(axis=1)
    votes, repeats = np.unique(np.column_stack([r, positives]), axis=0, return_counts=True)
    variance = mean_and_sd(ratings.counts, ratings.categories)[1] ** 2
    single = single_score_reliability(ratings)
    return [
        PanelSize(
            k,
            int((r >= k).sum()),
            *_exact_matches(votes, repeats.astype(float), k),
            mean_score_error=math.sqrt((variance * (1 / k - 1 / r))[r >= k].mean()),
            reliability=k * single / (1 + (k - 1) * single),
        )
        for k in sizes
    ]


def settles_at(rows: list[PanelSize]) -> int | None:
    """The least size from which verdicts stay the whole panel's, unless that takes everyone."""
    last_unsettled = max((row.size for row in rows if row.matches_panel < SETTLED), default=0)
    return last_unsettled + 1 if last_unsettled + 1 < len(rows) else None


def reliable_at(rows: list[PanelSize]) -> int | None:
    """The size at which the mean score is reliable, by the Spearman-Brown formula."""
    if not rows or not rows[0].reliability > 0:
        return None
    single = rows[0].reliability
    return max(1, math.ceil(RELIABLE * (1 - single) / (single * (1 - RELIABLE)) - 1e-9))


def single_score_reliability(ratings: Ratings) -> float:
    """The one-way ICC(1), not below 0, for events that each have two scores or more."""
    r = ratings.counts.sum(axis=1)
    if len(r) < 2:
        return math.nan
    mean, sd = mean_and_sd(ratings.counts, ratings.categories)
    within = (r - 1) @ sd**2 / (r - 1).sum()
    between = r @ (mean - r @ mean / r.sum()) ** 2 / (len(r) - 1)
    typical = (r.sum() - r @ r / r.sum()) / (len(r) - 1)
    total = between + (typical - 1) * within
    return float(max(between - within, 0) / total) if total > 1e-20 else math.nan


def _exact_matches(votes: Floats, repeats: Floats, size: int) -> tuple[float, float]:
    """Votes are rows of (scores, positive scores), so a panel's positives are hypergeometric."""
    scores, positives = votes[:, :1], votes[:, 1:]

    def chances(drawn: int) -> Floats:
        found = np.arange(drawn + 1)
        ways = comb(positives, found) * comb(scores - positives, drawn - found)
        return divide(ways, comb(scores, drawn))

    def average(values: Floats) -> float:
        known = ~np.isnan(values)
        return float(divide(values[known] @ repeats[known], repeats[known].sum()))

    found = np.arange(size + 1)
    says_yes = 2 * found >= size
    whole = average((chances(size) * (says_yes == (2 * positives >= scores))).sum(axis=1))
    if repeats[scores[:, 0] >= 2 * size].sum() < repeats.sum() / 2:
        return whole, math.nan
    # Two panels are one double panel dealt in two: count the deals in which the halves concur.
    deals = np.outer(comb(size, found), comb(size, found))
    total = (found[:, None] + found).ravel()
    concurring = np.bincount(total, (deals * (says_yes[:, None] == says_yes)).ravel())
    return whole, average(chances(2 * size) @ (concurring / np.bincount(total, deals.ravel())))


def _sampled_matches(ratings: Ratings, sizes: range) -> tuple[list[float], list[float]]:
    """Tied categories share a verdict equally."""
    random = np.random.default_rng(SEED)
    cells = ratings.event_count * int(ratings.scores_per_event.max()) * len(ratings.categories)
    draws = min(_SAMPLED_CELLS // cells, _ENOUGH_PANELS // ratings.event_count, _MOST_DRAWS) or 1
    copies = ratings.of_events(np.tile(np.arange(ratings.event_count), draws))
    shuffled = copies.code[np.argsort(copies.event + random.random(len(copies.code)))]
    events, r = np.arange(copies.event_count), copies.scores_per_event
    is_commonest = copies.counts == copies.counts.max(axis=1, keepdims=True)
    first, second = np.zeros((2, *is_commonest.shape))
    whole, other = [], []
    for size in sizes:
        first[events, shuffled[copies.first_score + np.minimum(size, r) - 1]] += 1
        second[events, shuffled[copies.first_score + np.maximum(r - size, 0)]] += 1
        verdict = _commonest(first)
        whole.append(float(np.vecdot(verdict, is_commonest)[r >= size].mean()))
        separate = r >= 2 * size
        concur = np.vecdot(verdict, _commonest(second))[separate]
        other.append(float(concur.mean()) if separate.mean() >= 0.5 else math.nan)
    return whole, other


def _commonest(counts: Floats) -> Floats:
    tied = counts == counts.max(axis=1, keepdims=True)
    return tied / tied.sum(axis=1, keepdims=True)
