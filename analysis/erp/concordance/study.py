"""Agreement for every pair of methods, peak and subject, and the tests across them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from statistics import mode
from typing import Any

import numpy as np

from analysis.arrays import as_floats, is_missing_label
from analysis.erp.concordance.friedman import Comparison, compare
from analysis.erp.concordance.indices import Agreement, pair_agreement
from analysis.erp.concordance.levels import natural_order
from analysis.erp.epochs import PeakPicks
from analysis.erp.peaks.picks import Floats, Picks
from analysis.errors import InputError

Pair = tuple[str, str]

PRESENCE_TESTED = ("positive", "negative", "kappa", "overall", "chance")
SIZE_TESTED = tuple(
    f"{measure}_{index}"
    for measure in ("amplitude", "latency")
    for index in ("absolute_bias", "limit", "cv", "icc")
)
TESTED_BY_LEVEL = ("kappa", "amplitude_cv", "latency_cv")
FEWEST_TRIALS_TO_RANK = 30


@dataclass(frozen=True)
class Concordance:
    """The result of `peak_agreement`.

    picks: by (method, subject, peak).
    agreements: by (peak, pair, subject).
    across_pairs: by (peak, index); subjects x pairs.
    level_agreements: by (peak, pair, subject, level).
    across_levels: by (peak, pair, index); subjects x levels.
    """

    methods: list[str]
    subjects: list[str]
    peaks: list[str]
    pairs: list[Pair]
    levels: list[str]
    alpha: float
    picks: dict[tuple[str, str, str], PeakPicks]
    agreements: dict[tuple[str, Pair, str], Agreement]
    across_pairs: dict[tuple[str, str], Comparison]
    level_agreements: dict[tuple[str, Pair, str, str], Agreement]
    across_levels: dict[tuple[str, Pair, str], Comparison]

    def median(self, index: str, pair: Pair, peaks: Sequence[str]) -> float:
        """An index's median over subjects and `peaks`, NaN if it is undefined in them all."""
        cells = product(peaks, self.subjects)
        values = [self.agreements[peak, pair, subject].values[index] for peak, subject in cells]
        return np.nan if np.isnan(values).all() else float(np.nanmedian(values))

    def reason(self, index: str, pair: Pair, peaks: Sequence[str]) -> str:
        """The commonest reason for which an index is undefined."""
        cells = [self.agreements[peak, pair, s] for peak, s in product(peaks, self.subjects)]
        return mode(cell.reasons[index] for cell in cells if index in cell.reasons)

    def is_found(self, peak: str) -> bool:
        """Whether any method saw the peak in any trial."""
        return any(one.present.any() for (_, _, name), one in self.picks.items() if name == peak)

    def ranks(self, peaks: Sequence[str]) -> list[list[Pair]]:
        """The pairs from best to worst by median kappa; those equal to two decimals share a rank.

        Overall agreement decides only if no pair has a kappa. A pair that shares few trials, where
        another shares more, is not ranked.
        """
        for index in ("kappa", "overall"):
            medians = {p: round(self.median(index, p, peaks), 2) for p in self.rankable(peaks)}
            if values := sorted({x for x in medians.values() if not np.isnan(x)}, reverse=True):
                return [[pair for pair in medians if medians[pair] == value] for value in values]
        return [self.pairs]

    def rankable(self, peaks: Sequence[str]) -> list[Pair]:
        """The pairs that answered enough of the same trials to be compared with other pairs."""

        def shared_trials(pair: Pair, subject: str) -> int:
            first, second = (
                [self.picks[m, subject, peak].answered for peak in peaks] for m in pair
            )
            return int(np.logical_and(first, second).any(axis=0).sum())

        shared = {pair: sum(shared_trials(pair, s) for s in self.subjects) for pair in self.pairs}
        enough = min(FEWEST_TRIALS_TO_RANK, max(shared.values()))
        return [pair for pair, count in shared.items() if count >= enough]

    def extreme_pairs(self, peaks: Sequence[str]) -> list[Pair]:
        """A pair of the best rank and one of the worst, or just one if all pairs are equal."""
        ranks = self.ranks(peaks)
        return list(dict.fromkeys([ranks[0][0], ranks[-1][0]]))

    def paired(self, peak: str, pair: Pair, field: str) -> Floats:
        """2 x trials: `amplitude_uv` or `latency_s` wherever both saw the peak, over subjects."""
        columns = []
        for subject in self.subjects:
            a, b = (self.picks[method, subject, peak] for method in pair)
            values = np.array([getattr(a, field), getattr(b, field)])
            columns.append(values[:, a.present & b.present & ~np.isnan(values).any(axis=0)])
        return np.hstack(columns)


def peak_agreement(
    picks: Mapping[str, Mapping[str, Mapping[str, Picks | PeakPicks | Mapping[str, Any]]]],
    *,
    intensities: Mapping[str, Sequence[str]] | None = None,
    alpha: float = 0.05,
) -> Concordance:
    """Compare methods that picked peaks on the same trials, as Biurrun Manresa et al. (2015) do.

    `picks[method][subject]` is what `driv` or `wvlt` returns for that subject, or the same as
    plain dictionaries: `{"N2": {"latency_s": [...], "amplitude_uv": [...]}}`, NaN where absent.
    A subject or peak that a method lacks counts as unanswered, never as absent. `intensities`
    gives, per subject, each trial's level ("", None or NaN for none), for the tests across them.
    """
    methods = list(picks)
    if len(methods) < 2:
        raise InputError(f"Agreement needs the picks of two methods, but there are {len(methods)}.")
    if not 0 < alpha < 1:
        raise InputError(f"Alpha is {alpha:g}; it must lie between 0 and 1.")
    subjects = list(dict.fromkeys(subject for method in picks.values() for subject in method))
    given = {
        (method, subject, peak): _as_answers(by_peak[peak], f"{method}, {subject}, {peak}")
        for method, by_subject in picks.items()
        for subject, by_peak in by_subject.items()
        for peak in by_peak
    }
    peaks = list(dict.fromkeys(peak for _, _, peak in given))
    pairs = list(combinations(methods, 2))
    labels = {s: _labels((intensities or {}).get(s, ())) for s in subjects}
    levels = sorted({str(x) for row in labels.values() for x in row} - {""}, key=natural_order)

    table = {}
    for subject in subjects:
        trials = _trial_count(given, subject, len(labels[subject]))
        if not len(labels[subject]):
            labels[subject] = np.full(trials, "")
        unanswered = PeakPicks(np.zeros(trials, bool), *np.full((2, trials), np.nan))
        for method, peak in product(methods, peaks):
            table[method, subject, peak] = given.get((method, subject, peak), unanswered)

    agreements, by_level = {}, {}
    for peak, pair, subject in product(peaks, pairs, subjects):
        first, second = (table[method, subject, peak] for method in pair)
        agreements[peak, pair, subject] = pair_agreement(first, second)
        for level in levels:
            among = labels[subject] == level
            by_level[peak, pair, subject, level] = pair_agreement(first, second, among)

    across_pairs, across_levels = {}, {}
    for peak, index in product(peaks, PRESENCE_TESTED + SIZE_TESTED):
        rows = [[agreements[peak, pair, s].values[index] for pair in pairs] for s in subjects]
        across_pairs[peak, index] = compare(np.array(rows), alpha)
    for peak, pair, index in product(peaks, pairs, TESTED_BY_LEVEL if len(levels) > 1 else ()):
        rows = [[by_level[peak, pair, s, x].values[index] for x in levels] for s in subjects]
        across_levels[peak, pair, index] = compare(np.array(rows), alpha)
    return Concordance(
        methods=methods,
        subjects=subjects,
        peaks=peaks,
        pairs=pairs,
        levels=levels,
        alpha=alpha,
        picks=table,
        agreements=agreements,
        across_pairs=across_pairs,
        level_agreements=by_level,
        across_levels=across_levels,
    )


def _labels(levels: Sequence[Any]) -> np.ndarray:
    return np.array(["" if is_missing_label(level) else str(level) for level in levels], dtype=str)


def _trial_count(table: Mapping[tuple[str, str, str], PeakPicks], subject: str, labels: int) -> int:
    counts = {
        len(values)
        for (_, whose, _), peak in table.items()
        if whose == subject
        for values in (peak.latency_s, peak.amplitude_uv)
    }
    counts |= {labels} - {0}
    if len(counts) > 1:
        listed = " and ".join(map(str, sorted(counts)))
        raise InputError(f"The picks and intensities of {subject} are for {listed} trials.")
    return max(counts, default=0)


def _as_answers(picks: Picks | PeakPicks | Mapping[str, Any], place: str) -> PeakPicks:
    if isinstance(picks, PeakPicks):
        return picks
    try:
        latency_s = as_floats(picks["latency_s"], f"{place}: latency_s").ravel()
        amplitude_uv = as_floats(picks["amplitude_uv"], f"{place}: amplitude_uv").ravel()
    except (LookupError, TypeError):
        raise InputError(
            f"{place}: picks[method][subject][peak] must have latency_s and amplitude_uv."
        ) from None
    return PeakPicks(np.ones(len(latency_s), bool), latency_s, amplitude_uv)
