import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from analysis.agreement import interval_agreement
from analysis.agreement.intervals import tables, wording
from tests.support.marked_intervals import simulated_marks

# Steps that land on the rules' edges: 30 s before, 60 s after, 90 s apart and 300 s long.
STEPS = st.one_of(
    st.sampled_from([1, 4, 5, 10, 2990, 3000, 3005, 5999, 6000, 8999, 9000, 30000, 30001, 60000]),
    st.integers(1, 70_000),
)
EVENTS = st.lists(st.tuples(STEPS, STEPS), max_size=6).map(
    lambda steps: (np.cumsum(steps).reshape(-1, 2) / 100).tolist()
)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.lists(st.tuples(EVENTS, EVENTS, st.integers(0, 100)), min_size=1, max_size=2))
@example([([[100, 110]], [[60, 70], [170, 180]], 0)])
def test_szcores_counts_and_scores_equal_timescorings(files):
    marks, recordings, theirs = [("expert", "pad", 0, 1, "other")], [("pad", 1)], []
    for number, (reference, detected, spare) in enumerate(files):
        duration = int(np.ceil(max(1, *np.ravel(reference), *np.ravel(detected), 1))) + spare
        recordings.append((f"r{number}", duration))
        for name, events in (("expert", reference), ("net", detected)):
            marks += [(name, f"r{number}", a, b - a, "seizure") for a, b in events]
        theirs.append(EventScoring(*(Annotation(e, 1, duration) for e in (reference, detected))))
    events, found, false = np.sum([(one.refTrue, one.tp, one.fp) for one in theirs], axis=0)

    result = interval_agreement(marks, recordings, raters=["expert", "net"], algorithms=["net"])

    for label in result["labels"][1:]:
        ours = label["algorithms"][0]["szcore"]
        assert (ours["events"], ours["found"], ours["false_alarms"]) == (events, found, false)
    assert len(result["labels"]) == 1 + bool(events + false)


def test_szcores_four_scores_equal_timescorings():
    reference, detected = [(100, 130), (1000, 1700), (3000, 3010)], [(90, 95), (1690, 2500)]
    theirs = EventScoring(Annotation(reference, 1, 3600), Annotation(detected, 1, 3600))
    marks = [("expert", "r", a, b - a, "sz") for a, b in reference]
    marks += [("net", "r", a, b - a, "sz") for a, b in detected]

    result = interval_agreement(marks, [("r", 3600)], algorithms=["net"])

    (net,) = result["labels"][0]["algorithms"]
    keys = ("sensitivity", "precision", "f1", "false_alarms_per_day")
    expected = [theirs.sensitivity, theirs.precision, theirs.f1, theirs.fpRate]
    assert [net["szcore"][key]["value"] for key in keys] == pytest.approx(expected)
    assert net["verdict"] == "undecided"
    assert net["kappa"]["difference"]["reason"] == "there is only one expert"


def test_an_algorithm_is_no_part_of_the_panel_and_is_compared_by_its_pairs():
    panel = {"A": 1, "B": 1, "C": 1, "net": 0.5}
    marks, recordings = simulated_marks(np.random.default_rng(0), 30, sensitivities=panel)
    pairs = interval_agreement(marks, recordings)["labels"][0]["pairs"]
    without = interval_agreement(marks, recordings, raters=["A", "B", "C"])["labels"][0]

    result = interval_agreement(marks, recordings, algorithms=["net"])

    (label,) = result["labels"]
    (net,) = label["algorithms"]
    assert result["raters"] == 3
    assert all(label[key] == without[key] for key in ("fleiss_kappa", "pairs", "consensus"))
    for key in ("kappa", "f1"):
        own = np.mean([pair[key] for pair in pairs if "net" in pair["raters"]])
        theirs = np.mean([pair[key] for pair in pairs if "net" not in pair["raters"]])
        assert net[key]["difference"]["value"] == pytest.approx(own - theirs)
    assert net["verdict"] == "worse"
    assert sum(row["found"] for row in net["patients"]) == net["szcore"]["found"]
    first = [mark for mark in marks if mark[1] == "r0"]
    alone = interval_agreement(first, recordings[:1], raters=list(panel), algorithms=["net"])
    assert alone["labels"][0]["algorithms"][0]["patients"] == [pytest.approx(net["patients"][0])]


def test_a_keener_algorithm_is_better_and_an_equal_one_is_as_good_within_a_wide_margin():
    panel = {"A": 0.7, "B": 0.7, "C": 0.7, "keen": 2, "equal": 0.7}
    marks, recordings = simulated_marks(np.random.default_rng(1), 60, sensitivities=panel)

    result = interval_agreement(marks, recordings, algorithms=["keen", "equal"], margin=0.1)

    assert [row["verdict"] for row in result["labels"][0]["algorithms"]] == ["better", "as good"]


def test_a_perfect_match_on_a_few_marks_proves_nothing():
    marks = [(name, f"r{n}", 10, 5, "x") for name in ("A", "B", "net") for n in range(6)]

    result = interval_agreement(marks, [(f"r{n}", 60) for n in range(6)], algorithms=["net"])

    assert result["labels"][0]["algorithms"][0]["verdict"] == "undecided"
    assert "the marks are too few and too alike to trust that interval" in wording.headline(result)
    assert tables.verdicts(result["labels"][0], "net").rows[0][-1] == "undecided (fragile)"


def test_an_algorithm_is_judged_only_on_the_time_that_it_was_given():
    marks = [(name, r, 10, 5, "x") for name in "AB" for r in "rs"] + [("net", "r", 10, 5, "x")]
    stretches = [(name, r, 0, 60) for name in "AB" for r in "rs"] + [("net", "r", 0, 60)]

    result = interval_agreement(marks, [("r", 60), ("s", 60)], algorithms=["net"], given=stretches)

    (net,) = result["labels"][0]["algorithms"]
    assert (net["judged_s"], net["f1"]["agreement"], net["szcore"]["events"]) == (60, 1, 1)
