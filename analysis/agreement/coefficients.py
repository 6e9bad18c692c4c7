"""Chance-corrected agreement for any number of raters, with missing scores.

Formulas and linearised standard errors are those of Gwet 2014, with events as the sample and
the raters fixed. Locals follow his notation: `pa` and `pe` are observed and chance agreement,
`r` is the number of scores per event and `pi` each category's share. Checked against irrCAC.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.agreement.ratings import Floats, Indices, Ratings, divide, make_ratings
from analysis.agreement.uncertainty import Coefficient, has_enough_patients, with_interval

_BANDS = ((0.8, "very good"), (0.6, "good"), (0.4, "moderate"), (0.2, "fair"))
NO_PAIRS = "no event has two scores"
_NO_VARIATION = "every score is the same"


def ac2(
    scores: ArrayLike,
    categories: ArrayLike,
    *,
    weights: str = "linear",
    patients: Sequence[object] | None = None,
) -> Coefficient:
    """Gwet's AC2, with `value`, `se` and the 95% interval `ci`; identity weights give AC1.

    Choose it over κ when raters use the scale unevenly or one category dominates, where κ is
    low however often they agree (Gwet 2008). `scores` is events × raters, NaN where missing.
    `patients` names each event's patient, and makes patients the sample of `se` and `ci`.
    """
    return gwet(make_ratings(scores, categories, weights, patients))


def band(value: float) -> str | None:
    """The words that Bagheri et al. use for an AC2. A boundary belongs to the band above it."""
    if math.isnan(value):
        return None
    return next((words for lowest, words in _BANDS if round(value, 12) >= lowest), "poor")


def chance_scale(weights: Floats) -> float:
    """The factor that turns Σ π(1 − π) into Gwet's chance agreement."""
    return float(weights.sum()) / (len(weights) * (len(weights) - 1))


def ac2_from(pa: Floats, squared_shares: Floats, weights: Floats) -> Floats:
    """AC2 of many groups at once, from their observed agreement and their Σ π²."""
    pe = chance_scale(weights) * (1 - squared_shares)
    return (pa - pe) / (1 - pe)


def event_agreement(counts: Floats, weights: Floats) -> Floats:
    """Per event, the mean weight over pairs of its scores; NaN with fewer than two."""
    r = counts.sum(axis=1)
    return divide((counts * (counts @ weights - 1)).sum(axis=1), r * (r - 1))


def gwet(ratings: Ratings) -> Coefficient:
    """Gwet's AC2."""
    ratings = ratings.of_events(ratings.scores_per_event > 0)
    if not ratings.event_count:
        return Coefficient(reason=NO_PAIRS)
    shares = ratings.counts / ratings.scores_per_event[:, None]
    pe_i = chance_scale(ratings.weights) * shares @ (1 - shares.mean(axis=0))
    return _corrected(event_agreement(ratings.counts, ratings.weights), pe_i, ratings.patient)


def gwet_of_pair(ratings: Ratings, first: int, second: int) -> Coefficient:
    """As `gwet` for two of the raters, but quicker, since a panel has many pairs."""
    a, b = ratings.codes_of(first), ratings.codes_of(second)
    scored = np.flatnonzero((a >= 0) | (b >= 0))
    a, b = a[scored], b[scored]
    pa_i = np.where((a >= 0) & (b >= 0), ratings.weights[a, b], np.nan)
    # A single score has its event's whole share, so it stands for both raters.
    a, b = np.where(a >= 0, a, b), np.where(b >= 0, b, a)
    pi = np.bincount(np.append(a, b), minlength=len(ratings.categories)) / (2 * len(a))
    pe_i = chance_scale(ratings.weights) * (1 - (pi[a] + pi[b]) / 2)
    return _corrected(pa_i, pe_i, None if ratings.patient is None else ratings.patient[scored])


def fleiss(ratings: Ratings) -> Coefficient:
    """Fleiss' κ, weighted."""
    ratings = ratings.of_events(ratings.scores_per_event > 0)
    if not ratings.event_count:
        return Coefficient(reason=NO_PAIRS)
    shares = ratings.counts / ratings.scores_per_event[:, None]
    pe_i = shares @ (ratings.weights @ shares.mean(axis=0))
    return _corrected(event_agreement(ratings.counts, ratings.weights), pe_i, ratings.patient)


def raw_agreement(ratings: Ratings, *, weighted: bool) -> Coefficient:
    """The share of pairs of scores that agree, with no correction for chance."""
    ratings = ratings.of_events(ratings.scores_per_event >= 2)
    weights = ratings.weights if weighted else np.eye(len(ratings.categories))
    pa_i = event_agreement(ratings.counts, weights)
    return _corrected(pa_i, np.zeros(len(pa_i)), ratings.patient, lowest=0.0)


def krippendorff(ratings: Ratings) -> Coefficient:
    """Krippendorff's α, which leaves out events with a single score."""
    ratings = ratings.of_events(ratings.scores_per_event >= 2)
    if not ratings.event_count:
        return Coefficient(reason=NO_PAIRS)
    counts, r = ratings.counts, ratings.scores_per_event.astype(float)
    pi = counts.sum(axis=0) / r.sum()
    pe = pi @ ratings.weights @ pi
    if math.isclose(pe, 1, abs_tol=1e-12):
        return Coefficient(reason=_NO_VARIATION)
    pa_i = event_agreement(counts, ratings.weights) * r / r.mean()
    pa = pa_i.mean() + (1 - pa_i.mean()) / r.sum()
    uncorrected = (pa_i.mean() - pe) / (1 - pe)
    excess = r / r.mean() - 1
    pe_i = counts @ ratings.weights @ pi / r.mean() - pe * excess
    terms = (pa_i - pa * excess - pe - 2 * (1 - uncorrected) * (pe_i - pe)) / (1 - pe)
    influence = (terms - uncorrected) / len(r)
    return with_interval((pa - pe) / (1 - pe), influence, ratings.patient, sizes=r)


def _corrected(
    pa_i: Floats, pe_i: Floats, patient: Indices | None, lowest: float = -math.inf
) -> Coefficient:
    paired = ~np.isnan(pa_i)
    if not paired.any():
        return Coefficient(reason=NO_PAIRS)
    pe = pe_i.mean()
    if math.isclose(pe, 1, abs_tol=1e-12):
        return Coefficient(reason=_NO_VARIATION)
    value = (pa_i[paired].mean() - pe) / (1 - pe)
    by_chance = 2 * (1 - value) * (pe_i - pe)
    if has_enough_patients(None if patient is None else patient[paired]):
        # Gwet's terms treat the number of paired events as fixed. Summed within patients, they
        # would count a patient's many single scores as error, which resampling does not.
        observed = np.where(paired, pa_i - pa_i[paired].mean(), 0) / paired.mean()
        terms = (observed - by_chance) / (1 - pe)
    else:
        observed = np.where(paired, pa_i - pe, 0) / paired.mean()
        terms = (observed - by_chance) / (1 - pe) - value
    sizes = paired.astype(float)
    return with_interval(value, terms / len(terms), patient, sizes=sizes, limits=(lowest, 1.0))
