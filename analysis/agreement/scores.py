"""A panel's scores as a list, which grows with the scores and not with events × scorers."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.arrays import as_floats
from analysis.errors import InputError


@dataclass(frozen=True, eq=False)
class Scores:
    """One entry per score, in any order. A rater scores an event at most once."""

    event: NDArray[np.intp]  # positions in `events`
    rater: NDArray[np.intp]  # positions in `raters`
    value: NDArray[np.float64]  # never NaN: a missing score has no entry
    events: Sequence[str]
    raters: Sequence[str]
    patients: Sequence[object] | None = None  # of each event, if they are known

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        events: Sequence[str] | None = None,
        raters: Sequence[str] | None = None,
        patients: Sequence[object] | None = None,
    ) -> "Scores":
        """From events × raters, NaN where missing. Without names, they are numbered from 1."""
        values = as_floats(matrix, "The scores")
        if values.ndim != 2:
            raise InputError(f"Scores must be events × raters; their shape is {values.shape}.")
        event, rater = np.nonzero(~np.isnan(values))
        return cls(
            event,
            rater,
            values[event, rater],
            _names(events, values.shape[0], "events"),
            _names(raters, values.shape[1], "raters"),
            patients,
        )

    def fingerprint(self) -> str:
        """The SHA-256 of the scores with their names, whatever the order of the entries."""
        patients = None if self.patients is None else [*map(str, self.patients)]
        digest = hashlib.sha256(json.dumps([[*self.events], [*self.raters], patients]).encode())
        order = np.lexsort((self.rater, self.event))
        for column in (self.event, self.rater, self.value):
            digest.update(column[order].astype("<f8").tobytes())
        return digest.hexdigest()


def _names(given: Sequence[str] | None, count: int, what: str) -> Sequence[str]:
    if given is None:
        return [str(number) for number in range(1, count + 1)]
    if len(given) != count:
        raise InputError(f"There are {len(given)} names for {count} {what}.")
    return list(given)
