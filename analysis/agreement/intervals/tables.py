"""The tables of a result on marked intervals. `label` is one label's part of the summary."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from analysis.agreement.algorithm_wording import fragile_note, marked_verdict
from analysis.agreement.intervals import wording
from analysis.agreement.summary import Summary
from analysis.findings import Table

_PREVIEW_ROWS = 10
_MEASURES = {"kappa": "κ", "f1": "F1"}


def overall(label: Summary, name: str) -> Table:
    titles = {
        "fleiss_kappa": "Fleiss' κ, by time",
        "mean_kappa": "Mean Cohen's κ, by time",
        "mean_f1": "Mean F1, by event",
    }
    rows = [
        [title, label[key]["value"], label[key]["se"], *label[key]["ci"]]
        for key, title in titles.items()
    ]
    note = (
        "Where a few patients hold most of the marks, the interval is wider than Student's t "
        "times the SE."
    )
    columns = ["Measure", "Value", "SE", "95% from", "95% to"]
    return Table(name, "The whole panel", columns, rows, note)


def pair_name(pair: Summary) -> str:
    return " and ".join(pair["raters"])


def pairs(label: Summary, name: str, summary: Summary) -> Table:
    return Table(
        name,
        "Pairs of experts",
        ["Pair", "κ", "κ from", "κ to", "F1", "F1 from", "F1 to", "Matched marks"],
        [
            [pair_name(p), p["kappa"], *p["kappa_ci"], p["f1"], *p["f1_ci"], p["matched"]]
            for p in label["pairs"]
        ],
        f"“From” and “to” are 95% intervals. "
        f"Marks match one to one, with {wording.matching_rule(summary)}.",
    )


def boundaries(label: Summary, name: str) -> Table:
    keys = ("median", "median_absolute", "mean", "sd")
    return Table(
        name,
        "Differences between matched marks, in seconds",
        ["Pair", "Edge", "Median", "Median absolute", "Mean", "SD"],
        [
            [pair_name(pair), edge, *(pair[f"{edge}_difference_s"][key] for key in keys)]
            for pair in label["pairs"]
            for edge in ("onset", "offset")
        ],
        "Above zero, the second expert of the pair is later.",
    )


def burden_by_scorer(label: Summary, name: str) -> Table:
    totals: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(4))
    for row in label["burden"]:
        totals[row["rater"]] += row["marks"], row["marks"] > 0, row["marked_s"], row["given_s"]
    return Table(
        name,
        "Burden",
        ["Scorer", "Marks", "Recordings with a mark", "Minutes marked", "Minutes per hour"],
        [
            [rater, int(marks), int(recordings), float(marked / 60), float(60 * marked / given)]
            for rater, (marks, recordings, marked, given) in totals.items()
        ],
    )


def verdicts(label: Summary, name: str) -> Table:
    rows = []
    for algorithm in label["algorithms"]:
        for key, title in _MEASURES.items():
            row = algorithm[key]
            means = row["agreement"], row["experts_agreement"]
            difference = row["difference"]["value"], *row["difference"]["ci"]
            rows.append([algorithm["name"], title, *means, *difference, marked_verdict(row)])
    measures = [algorithm[key] for algorithm in label["algorithms"] for key in _MEASURES]
    return Table(
        name,
        "Algorithms against the experts",
        [
            "Algorithm",
            "Measure",
            "With experts",
            "Experts",
            "Difference",
            "95% from",
            "95% to",
            "Verdict",
        ],
        rows,
        "An algorithm's verdict is the less favourable of its two."
        + fragile_note(measures, "marks"),
    )


def szcore(label: Summary, name: str, summary: Summary) -> Table:
    rows = []
    for algorithm in label["algorithms"]:
        scores = algorithm["szcore"]
        titles = {
            "sensitivity": f"Sensitivity ({scores['found']:,} of {scores['events']:,} found)",
            "precision": "Precision",
            "f1": "F1",
            "false_alarms_per_day": f"False alarms a day ({scores['false_alarms']:,} in all)",
        }
        rows += [
            [algorithm["name"], title, scores[key]["value"], *scores[key]["ci"]]
            for key, title in titles.items()
        ]
    return Table(
        name,
        "SzCORE's event scores",
        ["Algorithm", "Score", "Value", "95% from", "95% to"],
        rows,
        f"The reference is {wording.consensus_rule(summary)}. {wording.szcore_rules()}",
    )


def per_patient(label: Summary, name: str) -> Table:
    titles = {
        "patient": "Patient",
        "kappa": "κ",
        "experts_kappa": "Experts' κ",
        "f1": "F1",
        "experts_f1": "Experts' F1",
        "events": "SzCORE events",
        "found": "Found",
        "false_alarms": "False alarms",
    }
    return Table(
        name,
        "Algorithms, patient by patient",
        ["Algorithm", *titles.values()],
        [
            [algorithm["name"], *(row[key] for key in titles)]
            for algorithm in label["algorithms"]
            for row in algorithm["patients"]
        ],
        "κ and F1 are undefined where neither scorer of a pair marked anything.",
    )


def consensus(labels: Sequence[Summary], name: str = "consensus") -> Table:
    """In the form of a table of marks, so that it can be read as one."""
    return Table(
        name,
        "Consensus intervals",
        ["rater", "recording", "onset_s", "duration_s", "label"],
        [
            ["consensus", row["recording"], row["onset_s"], row["duration_s"], label["label"]]
            for label in labels
            for row in label["consensus"]
        ],
        preview_rows=_PREVIEW_ROWS,
    )


def burden(labels: Sequence[Summary], name: str = "burden") -> Table:
    keys = ["recording", "rater", "marks", "marked_s", "given_s", "share"]
    return Table(
        name,
        "Burden per recording and scorer",
        ["label", *keys],
        [[label["label"], *(row[k] for k in keys)] for label in labels for row in label["burden"]],
        preview_rows=_PREVIEW_ROWS,
    )
