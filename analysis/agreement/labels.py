"""Three consensuses for each event, to train or test an algorithm on."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.agreement.dawid_skene import fit_dawid_skene
from analysis.agreement.ratings import Floats, Ratings, divide, make_ratings
from analysis.errors import InputError
from analysis.findings import Table
from analysis.records import Record

if TYPE_CHECKING:
    from analysis.agreement.summary import Agreement

ITERATIONS = 30
_SETTLED_CHANGE = 1e-3
_PREVIEW_ROWS = 10


@dataclass(frozen=True, eq=False)
class ConsensusLabels(Record):
    """Labels are values of the scale. Everything is NaN for an event with no score."""

    votes: Floats  # events × categories: each category's share of the event's scores
    commonest: Floats  # NaN at a tie
    is_tie: NDArray[np.bool_]  # whether several categories share the most votes
    dawid_skene: Floats  # the most probable category; NaN at a tie
    probabilities: Floats  # events × categories, by Dawid-Skene
    rater_confusion: Floats  # raters × Dawid-Skene category × score given; rows sum to 1
    settled: bool  # whether the last iteration hardly changed the probabilities


def consensus_labels(
    scores: ArrayLike, categories: ArrayLike, *, iterations: int = ITERATIONS
) -> ConsensusLabels:
    """Per event: the shares of votes, the commonest category, and the Dawid-Skene estimate.

    Dawid and Skene (1979) weigh each vote by its rater's estimated errors, which helps where
    raters differ and saw different events. It takes raters to err independently, so its
    probabilities are too sure. `scores` is events × raters, NaN where missing.
    Checked against crowd-kit.
    """
    if not isinstance(iterations, Integral) or iterations < 1:
        raise InputError(f"The iterations must be a whole number from 1; they are {iterations!r}.")
    return find_labels(make_ratings(scores, categories, "identity"), iterations)


def find_labels(ratings: Ratings, iterations: int) -> ConsensusLabels:
    """As `consensus_labels`, for scores that are already checked."""
    votes = divide(ratings.counts, ratings.scores_per_event[:, None])
    commonest = _sole_highest(votes, ratings.categories)
    fit = fit_dawid_skene(ratings, iterations)
    return ConsensusLabels(
        votes=votes,
        commonest=commonest,
        is_tie=np.isnan(commonest) & (ratings.scores_per_event > 0),
        dawid_skene=_sole_highest(fit.probabilities, ratings.categories),
        probabilities=fit.probabilities,
        rater_confusion=fit.confusion,
        settled=fit.last_change < _SETTLED_CHANGE,
    )


def labels_table(found: "Agreement", details: dict[str, list[object]] | None = None) -> Table:
    """A row per event that the panel scored. `details` are more columns that describe events."""
    labels, names = found.labels, found.summary["categories"]
    described: dict[str, list[object]] = {"event": list(found.scores.events)}
    if found.scores.patients is not None:
        described["patient"] = list(found.scores.patients)
    described |= details or {}
    name_of = dict(zip(found.ratings.categories.tolist(), names, strict=True))

    def rows() -> Iterator[list[object]]:
        for event in np.flatnonzero(found.ratings.scores_per_event).tolist():
            votes = labels.votes[event].tolist()
            tied = [
                str(name) for name, share in zip(names, votes, strict=True) if share == max(votes)
            ]
            yield [
                *(column[event] for column in described.values()),
                int(found.ratings.scores_per_event[event]),
                name_of.get(labels.commonest[event]),
                " | ".join(tied) if labels.is_tie[event] else None,
                name_of.get(labels.dawid_skene[event]),
                *(round(share, 8) for share in votes),
                *labels.probabilities[event].round(8).tolist(),
            ]

    columns = [*described, "scores", "commonest", "tie_between", "dawid_skene"]
    columns += [f"{prefix}_{name}" for prefix in ("votes", "dawid_skene") for name in names]
    note = (
        "Where classes tie for the most votes, “commonest” is empty and “tie_between” names them. "
        "The last columns hold each class's share of the votes, and its Dawid-Skene probability."
    )
    return Table("labels", "Training labels", columns, rows(), note, preview_rows=_PREVIEW_ROWS)


def _sole_highest(shares: Floats, categories: Floats) -> Floats:
    is_highest = shares >= shares.max(axis=1, keepdims=True) - 1e-9
    return np.where(is_highest.sum(axis=1) == 1, categories[is_highest.argmax(axis=1)], np.nan)
