"""Agreement among scorers, and of an algorithm with them.

Scores are events × scorers, NaN where missing. `categories` is the declared scale, which counts
in full even where a category went unused.
"""

from analysis.agreement.algorithms import judge_algorithm
from analysis.agreement.classes import specific_agreement
from analysis.agreement.coefficients import ac2
from analysis.agreement.groups import top_groups
from analysis.agreement.intervals.summary import interval_agreement
from analysis.agreement.labels import consensus_labels
from analysis.agreement.summary import summarise

__all__ = [
    "ac2",
    "consensus_labels",
    "interval_agreement",
    "judge_algorithm",
    "specific_agreement",
    "summarise",
    "top_groups",
]
