"""What counts of votes can say about agreement: all that does not need the raters' names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.agreement import printing, summary_parts, tables, wording
from analysis.agreement.ranking import FEWEST_SHARED, Minimum
from analysis.agreement.ratings import Ratings, check_scores
from analysis.agreement.scores import Scores
from analysis.agreement.summary import Summary, as_json, overall
from analysis.findings import Findings, Table

_LEFT_OUT = (
    "Counts do not say who gave each vote. So the number of scorers is the most votes on one "
    "event, and there are no results for single scorers, pairs or groups."
)


@dataclass(frozen=True)
class VoteAgreement:
    summary: Summary
    scores: Scores
    ratings: Ratings

    @property
    def _names(self) -> list[str]:
        return [str(category) for category in self.summary["categories"]]

    def as_text(self) -> str:
        shown = (
            tables.coefficients(self.summary),
            tables.classes(self.summary, self._names),
            tables.confusion(self.summary, self._names),
        )
        opening = printing.paragraph(f"{wording.headline(self.summary)} {_LEFT_OUT}")
        return "\n\n".join([opening, *(f"{t.title}\n{printing.table_text(t)}" for t in shown)])

    def findings(self) -> Findings:
        from analysis.agreement import sections  # Matplotlib is slow to load.

        summary = self.summary
        shown = [sections.overall(summary), sections.classes(summary, self._names)]
        fingerprint = self.scores.fingerprint()
        return Findings(wording.headline(summary), shown, fingerprint, summary, included=_LEFT_OUT)

    def labels(self) -> Table:
        def rows() -> Iterator[list[object]]:
            for event, counts in zip(self.scores.events, self.ratings.counts, strict=True):
                if counts.any():
                    most = [self._names[code] for code in np.flatnonzero(counts == counts.max())]
                    commonest = [most[0], None] if len(most) == 1 else [None, " | ".join(most)]
                    yield [event, int(counts.sum()), *commonest, *(counts / counts.sum())]

        shares = [f"votes_{name}" for name in self._names]
        columns = ["event", "scores", "commonest", "tie_between", *shares]
        return Table("labels", "Training labels", columns, rows())


def analyse(
    scores: Scores, categories: Sequence[float], labels: Sequence[str] | None, weights: str
) -> VoteAgreement:
    """`scores` has each vote as the score of a nameless rater."""
    ratings = check_scores(scores, categories, weights)
    names = list(labels or (int(one) if one.is_integer() else one for one in categories))
    summary = {
        "events": np.count_nonzero(ratings.scores_per_event),
        "raters": ratings.rater_count,
        "scores": len(ratings.code),
        "categories": names,
        "weights": weights,
        **overall(ratings),
        "overlap": summary_parts.overlap(ratings, Minimum(FEWEST_SHARED, FEWEST_SHARED)),
        **summary_parts.by_class(ratings, names),
        "pairs": [],
        "top_groups": [],
        "warnings": [],
    }
    return VoteAgreement(as_json(summary), scores, ratings)
