"""The sections of an agreement result on marking, and on each scorer's own consistency."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.agreement import ac2, wording
from analysis.agreement.marking import ClusteredMark, marking_agreement
from analysis.agreement.ratings import divide
from analysis.figures import agreement as figures
from analysis.findings import Plot, Section, Table
from annotation.reader.rows import Rows
from annotation.spikes.clusters import find_clusters
from annotation.spikes.panel import Matrix, Panel


def marking(panel: Panel) -> Section | None:
    """Over every cluster, including those that too few marked to make an event."""
    if len(panel.markers) < 2 or not panel.marks:
        return None
    column = {member.pk: index for index, member in enumerate(panel.markers)}
    names = [member.pseudonym for member in panel.markers]
    rows = Rows()
    marks = [
        ClusteredMark(
            column[mark.member_id],
            number,
            rows.label(mark.segment.recording, mark.channel),
            mark.onset_s + mark.duration_s / 2,
            rows.electrodes(mark.segment.recording, mark.channel),
        )
        for number, cluster in enumerate(find_clusters(panel.marks, panel.design.overlap))
        for mark in cluster.marks
        if mark.member_id in column
    ]
    found = marking_agreement(marks, len(names))
    sentence = (
        "When one scorer marked a place, another chosen at random had marked it too "
        f"{found.overall:.0%} of the time."
    )
    if found.overall:
        sentence += (
            f" Two who marked the same place chose the same channel {found.same_channel:.0%} of "
            f"the time and a shared electrode {found.same_electrode:.0%}, and their boxes' centres "
            f"were a median of {1000 * found.median_distance_s:.0f} ms apart."
        )

    def items() -> Iterator[Plot | Table]:
        figure = figures.clusters_by_scorers(found.clusters_by_scorers, panel.design.min_scorers)
        yield Plot("clusters", "How many scorers marked each place", figure)
        if len(names) > 2:
            yield Plot(
                "pair-marking",
                "Agreement of each pair on where to mark",
                figures.heat_map(found.pairs, names, "Positive agreement"),
                "Twice the places that both marked, over the sum of the places that each marked.",
            )
        counts = np.bincount([mark.scorer for mark in marks], minlength=len(names))
        with_others = divide(np.nansum(found.pairs, axis=1), np.isfinite(found.pairs).sum(axis=1))
        yield Table(
            "marking",
            "Each scorer's marks",
            ["Scorer", "Marks", "Places", "Marked by nobody else", "Mean positive agreement"],
            zip(names, counts, found.marked, found.alone, with_others, strict=True),
        )

    return Section("Where to mark", sentence, items())


def between_phases(panel: Panel, weights: str) -> Section | None:
    """Whether each scorer's scores fit their own marks, and what rescoring changed."""
    rows, agreeing, compared = [], 0, 0
    for index, scorer in enumerate(panel.scorers):
        first, rescored = panel.first[:, index], panel.rescored[:, index]
        scored, again = ~np.isnan(first), ~np.isnan(rescored)
        if scorer not in panel.markers or not scored.any():
            continue
        marked = panel.marked[:, panel.markers.index(scorer)]
        high = first >= panel.design.positive_from
        consistent = (marked == high)[scored]
        agreeing, compared = agreeing + consistent.sum(), compared + len(consistent)
        crossed = again & (high != (rescored >= panel.design.positive_from))
        rows.append(
            [
                scorer.pseudonym,
                consistent.mean(),
                (marked & scored & ~high).sum(),
                (~marked & high).sum(),
                again.sum(),
                (again & (first != rescored)).sum(),
                crossed.sum(),
                _with_self(first, rescored, panel, weights)[0],
            ]
        )
    if not rows:
        return None
    name = wording.coefficient_name(weights)
    columns = [
        *("Scorer", "Score fits mark", "Marked, scored low", "Not marked, scored high"),
        *("Rescored", "Score changed", "Verdict changed", f"{name} of score and rescore"),
    ]
    note = (
        f"High is {panel.design.positive_from} or more. Only inconsistent events are rescored, so "
        f"this {name} understates how well a scorer repeats; it is undefined with no rescores."
    )
    return Section(
        "Consistency between phases",
        f"{agreeing / compared:.0%} of first scores fitted the same scorer's marking: "
        "high where they had marked, and low where they had not.",
        [Table("phases", "Each scorer's marks, scores and rescores", columns, rows, note)],
    )


def hidden_repeats(panel: Panel, weights: str, patients: Sequence[str]) -> Section | None:
    both = ~np.isnan(panel.first) & ~np.isnan(panel.repeated)
    if not both.any():
        return None
    same, name = panel.first == panel.repeated, wording.coefficient_name(weights)
    rows = [
        [
            scorer,
            both[:, index].sum(),
            divide(same[:, index].sum(), both[:, index].sum()),
            *_with_self(panel.first[:, index], panel.repeated[:, index], panel, weights, patients),
        ]
        for index, scorer in enumerate(panel.names)
    ]
    pooled = _with_self(panel.first.ravel(), panel.repeated.ravel(), panel, weights)[0]
    return Section(
        "Hidden repeats",
        f"Shown an event twice without being told, scorers gave the same score "
        f"{same.sum() / both.sum():.0%} of the time ({name} with themselves {pooled:.2f}).",
        [
            Table(
                "repeats",
                "Each scorer's agreement with themselves",
                ["Scorer", "Events scored twice", "Same score", name, "95% from", "95% to"],
                rows,
                "An interval needs two events scored twice. Repeats count towards nothing else. "
                + wording.INTERVALS_BY_PATIENT,
            )
        ],
    )


def _with_self(
    once: Matrix, twice: Matrix, panel: Panel, weights: str, patients: Sequence[str] | None = None
) -> tuple[float, ...]:
    """AC2 and its interval, on the events that have both of a scorer's answers."""
    answers = np.column_stack([once, twice])
    answers[np.isnan(answers).any(axis=1)] = np.nan
    found = ac2(answers, panel.design.categories, weights=weights, patients=patients)
    return found.value, *found.ci
