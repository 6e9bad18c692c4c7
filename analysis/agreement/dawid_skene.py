"""Each event's class and each rater's errors, estimated together (Dawid and Skene 1979)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analysis.agreement.ratings import Floats, Indices, Ratings, divide

_FLOOR = 1e-10  # No error is impossible, so that no single vote rules a class out.


@dataclass(frozen=True)
class Fit:
    probabilities: Floats  # events × classes; NaN for an event with no score
    confusion: Floats  # raters × estimated class × score given; NaN where they met no such event
    last_change: float  # the mean change in an event's probabilities in the last iteration


def fit_dawid_skene(ratings: Ratings, iterations: int) -> Fit:
    """Expectation-maximisation from the shares of votes, for a fixed number of iterations."""
    raters, size = ratings.rater_count, len(ratings.categories)
    is_scored = ratings.scores_per_event > 0
    probabilities = np.full((ratings.event_count, size), np.nan)
    if not is_scored.any():
        return Fit(probabilities, np.full((raters, size, size), np.nan), 0.0)
    scored, kind_of_event = _distinct_events(ratings.of_events(is_scored))
    repeats = np.bincount(kind_of_event).astype(float)
    used = np.flatnonzero(scored.use.any(axis=0))
    starts = np.append(scored.first_score, len(scored.code))
    votes = sparse.csr_array(
        (np.ones(len(scored.code)), scored.rater * size + scored.code, starts),
        (scored.event_count, raters * size),
    )
    repeated_votes = votes.copy()
    repeated_votes.data = repeats[scored.event]

    def expected_counts(belief: Floats) -> Floats:
        return (repeated_votes.T @ belief.T).reshape(raters, size, len(used))

    # Beliefs are classes × events, in which sums over the classes are quickest.
    belief = before = np.ascontiguousarray(scored.counts[:, used].T) / scored.scores_per_event
    for _ in range(iterations):
        errors = np.maximum(expected_counts(belief), _FLOOR)
        errors /= errors.sum(axis=1, keepdims=True)
        priors = np.maximum(belief @ repeats / repeats.sum(), _FLOOR)
        before = belief
        belief = np.ascontiguousarray((votes @ np.log(errors).reshape(-1, len(used))).T)
        belief += np.log(priors)[:, None]
        belief -= belief.max(axis=0)
        np.exp(belief, out=belief)
        belief /= belief.sum(axis=0)

    probabilities[is_scored] = 0
    probabilities[np.ix_(is_scored, used)] = belief.T[kind_of_event]
    counts = np.zeros((raters, size, size))
    counts[:, used] = expected_counts(belief).transpose(0, 2, 1)
    met = counts.sum(axis=2, keepdims=True)
    change = np.abs(belief - before).sum(axis=0) @ repeats / (2 * repeats.sum())
    return Fit(probabilities, divide(counts, np.where(met >= 0.5, met, 0)), float(change))


def _distinct_events(ratings: Ratings) -> tuple[Ratings, Indices]:
    """One of each set of events with the very same votes, and which one each event is.

    Events are told apart by the sum of a random 64-bit number for each vote.
    """
    shape = (ratings.rater_count, len(ratings.categories))
    numbers = np.random.default_rng(0).integers(2**64, size=shape, dtype=np.uint64)
    sums = np.add.reduceat(numbers[ratings.rater, ratings.code], ratings.first_score)
    _, examples, kind_of_event = np.unique(sums, return_index=True, return_inverse=True)
    # Events with as many scores lie together, which makes the sparse products twice as quick.
    order = np.argsort(ratings.scores_per_event[examples], kind="stable")
    return ratings.of_events(examples[order]), np.argsort(order)[kind_of_event]
