"""Agreement class by class: how well each is agreed on, and what it is confused with."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.agreement.ratings import Floats, Ratings, make_ratings
from analysis.agreement.uncertainty import Coefficient, with_interval

UNUSED = "nobody used this class"


def specific_agreement(
    scores: ArrayLike, categories: ArrayLike, *, patients: Sequence[object] | None = None
) -> list[Coefficient]:
    """Per category: when one rater chose it, the chance that a second rater did too.

    Use it to see which classes a panel agrees on; for two raters it is the F1 or Dice score.
    It is not corrected for chance, so a common class does better by chance alone. `scores` is
    events × raters, NaN where missing, and `patients` names each event's patient.
    """
    return agreement_by_class(make_ratings(scores, categories, "identity", patients))


def agreement_by_class(ratings: Ratings) -> list[Coefficient]:
    """As `specific_agreement`, for scores that are already checked."""
    found = []
    for votes in ratings.counts.T:
        chances = votes * (ratings.scores_per_event - 1)
        counted = chances > 0
        if not counted.any():
            alone = "it was used only on events with a single score"
            found.append(Coefficient(reason=alone if votes.any() else UNUSED))
            continue
        value, influence = ratio_of_sums((votes * (votes - 1))[counted], chances[counted])
        patient = None if ratings.patient is None else ratings.patient[counted]
        sizes = chances[counted]
        found.append(with_interval(value, influence, patient, sizes=sizes, limits=(0.0, 1.0)))
    return found


def confusion(ratings: Ratings) -> Floats:
    """Classes × classes: how often one rater chose the row and another the column."""
    return ratings.counts.T @ ratings.counts - np.diag(ratings.counts.sum(axis=0))


def ratio_of_sums(top: Floats, bottom: Floats) -> tuple[float, Floats]:
    """Σ top / Σ bottom, and each term's part of its error."""
    value = top.sum() / bottom.sum()
    return float(value), (top - value * bottom) / bottom.sum()
