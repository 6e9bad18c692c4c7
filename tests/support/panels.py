"""Simulated panels whose events come from patients, and the true values behind them."""

import numpy as np
from scipy.special import expit

from analysis.agreement import coefficients
from analysis.agreement.algorithms import MARGIN, compare_with_experts
from analysis.agreement.classes import agreement_by_class
from analysis.agreement.ratings import make_ratings

CLASSES = [0, 1, 2]
EXPERTS = 3
_COMMONNESS = [3.0, 2.0, 1.5]
_SKILL, _SKILL_SD = 1.0, 0.6  # the log odds that an expert sees an event's class, over patients


def simulated_panel(random, patients, spread, *, median_events=20, shortfall=0.0, missing=0.0):
    """Experts' scores, an algorithm's answers, and each event's patient.

    Patients differ in their classes and in how hard they are. `spread` is the standard deviation
    of the log of their sizes. The algorithm's agreement is the experts' less `shortfall`.
    """
    sizes = np.ceil(median_events * np.exp(spread * random.normal(size=patients))).astype(int)
    patient = np.repeat(np.arange(patients), sizes)
    edges = random.dirichlet(_COMMONNESS, patients).cumsum(axis=1)[patient, :-1]
    truth = (random.random((len(patient), 1)) > edges).sum(axis=1, keepdims=True)
    sees = np.tile(expit(random.normal(_SKILL, _SKILL_SD, (patients, 1))), EXPERTS + 1)
    # Two who see with chances a and b, and otherwise guess, agree 1/3 + 2/3 ab of the time.
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    mean_square = np.average(expit(_SKILL + _SKILL_SD * nodes) ** 2, weights=weights)
    sees[:, -1] *= 1 - shortfall / (2 / 3 * mean_square)
    shape = (len(patient), EXPERTS + 1)
    given = np.where(random.random(shape) < sees[patient], truth, random.integers(3, size=shape))
    scores = np.where(random.random((len(patient), EXPERTS)) < missing, np.nan, given[:, :-1])
    return scores, given[:, -1].astype(float), patient


def estimates(scores, answers, patient):
    """Each kind of estimate that has an interval by patient, and the algorithm's verdict."""
    experts = make_ratings(scores, CLASSES, "identity", patient.tolist())
    algorithm = make_ratings(answers[:, None], CLASSES, "identity")
    judged = compare_with_experts(algorithm, experts, MARGIN, CLASSES, [""] * (patient[-1] + 1))
    found = {
        "AC1": coefficients.gwet(experts),
        "raw": coefficients.raw_agreement(experts, weighted=False),
        "Fleiss": coefficients.fleiss(experts),
        "alpha": coefficients.krippendorff(experts),
        "class": agreement_by_class(experts)[2],
        "difference": judged.difference,
        "class difference": judged.classes[2].difference,
    }
    return found, judged.verdict


def true_values():
    """Of a panel with an algorithm that is worse by the margin, worked out from the model."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    sees = expit(_SKILL + _SKILL_SD * nodes)
    mean, square = np.average(sees, weights=weights), np.average(sees**2, weights=weights)
    commonness = np.array(_COMMONNESS) / sum(_COMMONNESS)

    def chosen(skill):
        return skill * mean * commonness + (1 - skill * mean) / 3

    def both_chose(skill):
        """By an expert, and by a rater who sees `skill` times as often."""
        both_see, one_sees = skill * square, mean + skill * mean - 2 * skill * square
        return (both_see + one_sees / 3) * commonness + (1 - both_see - one_sees) / 9

    skill = 1 - MARGIN / (2 / 3 * square)
    raw, squared_shares = both_chose(1).sum(), chosen(1) @ chosen(1)
    specific = both_chose(1) / chosen(1)
    return {
        "AC1": 1 - (1 - raw) / (1 - (1 - squared_shares) / 2),
        "raw": raw,
        "Fleiss": 1 - (1 - raw) / (1 - squared_shares),
        "alpha": 1 - (1 - raw) / (1 - squared_shares),
        "class": specific[2],
        "difference": both_chose(skill).sum() - raw,
        "class difference": (2 * both_chose(skill) / (chosen(1) + chosen(skill)) - specific)[2],
    }


def coverage(patients, spread, runs, **options):
    """How often each interval holds its true value, and how often the algorithm passes."""
    random, truths = np.random.default_rng([patients, int(10 * spread)]), true_values()
    covered, passed = dict.fromkeys(truths, 0.0), 0.0
    for _ in range(runs):
        panel = simulated_panel(random, patients, spread, shortfall=MARGIN, **options)
        found, verdict = estimates(*panel)
        passed += (verdict in ("as good", "better")) / runs
        for name, one in found.items():
            covered[name] += (one.ci[0] <= truths[name] <= one.ci[1]) / runs
    return covered, passed
