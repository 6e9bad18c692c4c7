"""A group's AC2, and what it would be with any one rater added or dropped.

All of it follows from sums over events. When one rater joins or leaves, only the events that
they scored change, so a large sparse panel does not have to be summed again.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from analysis.agreement.coefficients import ac2_from
from analysis.agreement.ranking import Minimum
from analysis.agreement.ratings import Floats, Indices, Ratings, divide, tally

Members = NDArray[np.bool_]

# The columns of the sums. Those after them hold the sum of each category's share of an event.
_AGREEMENT, _PAIRED, _SHARES = 0, 1, 2
# Summing a part of the table costs this many scores' time to set up, and this much more a score.
_PART_SETUP, _PART_COST = 30_000, 5


@dataclass(frozen=True)
class GroupSums:
    inside: Members
    weights: Floats
    own: Floats  # agreement, paired events and shares
    changes: Floats  # per rater, what is added to `own` if they leave or join
    shared: Floats  # per rater, the events that they and another member scored
    alone: Floats  # raters × raters: the events that two members scored with no third

    @property
    def events(self) -> int:
        return int(self.own[_PAIRED])

    @property
    def ac2(self) -> float:
        return float(self._ac2(self.own[None])[0])

    def ac2_after_changes(self, minimum: Minimum) -> Floats:
        """Per rater, the AC2 without them if they are a member, or else with them.

        NaN where that group could not be ranked. This group itself must be one that can.
        """
        sums = self.own + self.changes
        would_have_few = self.shared[:, None] - self.alone < minimum.member
        np.fill_diagonal(would_have_few, False)
        is_needed = would_have_few[self.inside].any(axis=0)
        has_few = np.where(self.inside, is_needed, self.shared < minimum.member)
        return np.where(has_few | (sums[:, _PAIRED] < minimum.group), np.nan, self._ac2(sums))

    def _ac2(self, sums: Floats) -> Floats:
        pi = sums[:, _SHARES:]
        squared_shares = divide((pi**2).sum(axis=1), pi.sum(axis=1) ** 2)
        observed = divide(sums[:, _AGREEMENT], sums[:, _PAIRED])
        return ac2_from(observed, np.minimum(squared_shares, 1), self.weights)


class MovingGroup:
    """Gives the sums of one group after another, quickest when they differ by few raters."""

    def __init__(self, ratings: Ratings, *, with_changes: bool = False) -> None:
        self.ratings, self.with_changes = ratings, with_changes
        self.whole = _Table(ratings, with_changes)
        self.scores_near = np.bincount(
            ratings.rater, ratings.scores_per_event[ratings.event], ratings.rater_count
        )
        self.inside = np.zeros(ratings.rater_count, dtype=bool)
        self.sums = self.whole.sums(self.inside)
        self.work = 0.0  # in scores visited

    def move_to(self, inside: Members) -> GroupSums:
        ratings, moved = self.ratings, np.flatnonzero(inside != self.inside)
        work = _PART_SETUP + _PART_COST * self.scores_near[moved].sum()
        if work >= len(ratings.code):
            self.sums = self.whole.sums(inside)
        elif len(moved):
            scores = np.concatenate([ratings.scores_by_rater[rater] for rater in moved])
            is_touched = np.zeros(ratings.event_count, dtype=bool)
            is_touched[ratings.event[scores]] = True
            part = _Table(ratings.of_events(is_touched), self.with_changes)
            parts = zip(self.sums, part.sums(self.inside), part.sums(inside), strict=True)
            self.sums = [total - before + after for total, before, after in parts]
        self.work += min(work, len(ratings.code))
        self.inside = inside
        own, leaving, joining, shared, alone = self.sums
        changes = np.where(inside[:, None], leaving, joining)
        # An outsider shares every event that a member scored, which includes the newly paired.
        shared = shared + np.where(inside, 0, joining[:, _PAIRED])
        return GroupSums(inside, ratings.weights, own, changes, shared, alone)


class _Table:
    """Some events' scores as sparse matrices. Arrays are categories × events, which is quickest."""

    def __init__(self, ratings: Ratings, with_changes: bool) -> None:
        self.ratings, self.weights, self.with_changes = ratings, ratings.weights, with_changes
        self.raters, self.size = ratings.rater_count, len(ratings.categories)
        self.cell = ratings.code * ratings.event_count + ratings.event
        if with_changes:
            self.scored = self._by_event(ratings.rater, self.raters)
            self.chosen = self._by_event(
                ratings.rater * self.size + ratings.code, self.raters * self.size
            )

    def _by_event(self, row: Indices, rows: int) -> sparse.csc_array:
        starts = np.append(self.ratings.first_score, len(row))
        return sparse.csc_array((np.ones(len(row)), row, starts), (rows, self.ratings.event_count))

    def sums(self, inside: Members) -> list[Floats]:
        """The group's own sums, the changes on leaving and on joining, `shared` and `alone`."""
        rater = self.ratings.rater
        is_inside = inside.astype(float).take(rater)
        counts = np.bincount(self.cell, is_inside, self.size * self.ratings.event_count)
        counts = counts.astype(float, copy=False).reshape(self.size, -1)
        r = counts.sum(axis=0)
        against = self.weights @ counts
        credit = np.einsum("ke,ke->e", counts, against) - r
        agreement, per_score = credit * _inverse(r * (r - 1)), _inverse(r)
        own = np.array([agreement.sum(), np.count_nonzero(r > 1), *(counts @ per_score)])
        changes = np.zeros((2, self.raters, len(own)))
        if not self.with_changes:
            return [own, *changes, np.zeros(self.raters), np.zeros(0)]
        for change, step, own_credit in zip(changes, (-1, 1), (1, 0), strict=True):
            after = r + step
            per_pair, per_score_after = _inverse(after * (after - 1)), _inverse(after)
            gain = (2 * step * per_pair) * (against - own_credit)
            by_event = np.empty((len(r), len(own)))
            by_event[:, _AGREEMENT] = credit * per_pair - agreement
            by_event[:, _PAIRED] = (after > 1).astype(float) - (r > 1)
            by_event[:, _SHARES:] = (counts * (per_score_after - per_score)).T
            change += self.scored @ by_event
            change[:, _AGREEMENT] += np.bincount(rater, gain.take(self.cell), self.raters)
            change[:, _SHARES:] += step * (self.chosen @ per_score_after).reshape(-1, self.size)
        return [own, *changes, self.scored @ (r > 1).astype(float), self._alone(inside, r)]

    def _alone(self, inside: Members, r: Floats) -> Floats:
        raters = self.ratings.rater[(r == 2).take(self.ratings.event)]
        first, second = raters[inside[raters]].reshape(-1, 2).T
        alone = tally(first, second, (self.raters, self.raters))
        return alone + alone.T


def _inverse(counts: Floats) -> Floats:
    return (counts > 0) / np.maximum(counts, 1)
