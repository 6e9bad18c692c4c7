"""The figures of a result on marked intervals. `label` is one label's part of the summary."""

from collections.abc import Iterator

import numpy as np

from analysis.agreement.intervals.spans import held_by
from analysis.agreement.intervals.summary import IntervalAnalysis
from analysis.agreement.intervals.tables import pair_name
from analysis.agreement.summary import Summary
from analysis.figures import marked_intervals as figures
from analysis.findings import Plot
from analysis.tables.reading import quote

_MOST_PAIRS = 21
_MOST_LANES = 60
_MOST_RECORDINGS = 5


def agreement(label: Summary, name: str) -> Iterator[Plot]:
    pairs = label["pairs"] if 1 < len(label["pairs"]) <= _MOST_PAIRS else []
    kappa, f1 = label["fleiss_kappa"], label["mean_f1"]
    figure = figures.agreement(
        ["Whole panel", *map(pair_name, pairs)],
        [(kappa["value"], kappa["ci"]), *((pair["kappa"], pair["kappa_ci"]) for pair in pairs)],
        [(f1["value"], f1["ci"]), *((pair["f1"], pair["f1_ci"]) for pair in pairs)],
    )
    caption = "Lines are 95% intervals. The whole panel has Fleiss' κ and the mean F1 of its pairs."
    yield Plot(name, "Agreement by time and by event", figure, caption)


def boundaries(label: Summary, name: str) -> Iterator[Plot]:
    pairs = [pair for pair in label["pairs"] if pair["matched"]]
    if not 0 < len(pairs) <= _MOST_PAIRS:
        return
    onsets, offsets = (
        [(pair[key]["median"], pair[key]["quartiles"]) for pair in pairs]
        for key in ("onset_difference_s", "offset_difference_s")
    )
    figure = figures.boundaries([pair_name(pair) for pair in pairs], onsets, offsets)
    caption = "Medians and quartiles. Above zero, the second expert of the pair is later."
    yield Plot(name, "Where matched marks start and end", figure, caption)


def burden(label: Summary, name: str) -> Iterator[Plot]:
    caption = "Each symbol is one scorer's burden in one recording."
    yield Plot(name, "Burden per recording", figures.burden(label["burden"]), caption)


def differences(label: Summary, name: str, margin: float) -> Iterator[Plot]:
    rows = label["algorithms"]
    kappa, f1 = (
        [(row[key]["difference"]["value"], row[key]["difference"]["ci"]) for row in rows]
        for key in ("kappa", "f1")
    )
    figure = figures.differences([row["name"] for row in rows], kappa, f1, margin)
    caption = "An algorithm is as good as an expert if both 95% intervals lie right of the margin."
    yield Plot(name, "Algorithms against the experts", figure, caption)


def timelines(label: str, name: str, analysis: IntervalAnalysis) -> Iterator[Plot]:
    """The recordings with the most time that some scorers marked and others did not."""
    marking, timeline = analysis.marking, analysis.marking.timeline
    seen = {scorer: marking.seen(label, scorer) for scorer in marking.given}
    by_anyone, by_all = (
        timeline.seconds_in_each(held_by(list(seen.values()), least)) for least in (1, len(seen))
    )
    order = np.lexsort((-by_anyone, by_all - by_anyone))
    room = min(_MOST_LANES // (len(seen) + 1), _MOST_RECORDINGS)
    if not (chosen := [index for index in order[:room] if by_anyone[index]]):
        return
    lanes = {quote(scorer) if scorer == "Consensus" else scorer: s for scorer, s in seen.items()}
    lanes["Consensus"] = analysis.consensus[label]
    located = {lane: timeline.locate(spans) for lane, spans in lanes.items()}
    recordings = []
    for index in chosen:
        recording = timeline.names[index]
        marks = {
            lane: [(r["onset_s"], r["duration_s"]) for r in rows if r["recording"] == recording]
            for lane, rows in located.items()
        }
        recordings.append((recording, timeline.durations_s[index], marks))
    caption = "The recordings with the most time that some scorers marked and others did not."
    yield Plot(name, "Where the scorers differ most", figures.timelines(recordings), caption)
