"""From chosen terms to design matrices, with every reason why they could not be fitted."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from analysis.erp.epochs import SubjectEpochs
from analysis.erp.erfia.scaling import first_dependency
from analysis.erp.erfia.terms import Model, Term, Variable
from analysis.errors import InputError

MIN_SUBJECTS = 3
MAX_FIXED_COLUMNS = 40
MAX_RANDOM_COLUMNS = 6
INTERCEPT = "intercept"

_Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Design:
    """The rows are the trials that are kept and have a value for every variable."""

    fixed: np.ndarray  # rows × columns, the intercept first
    random: np.ndarray
    fixed_labels: list[str]
    random_labels: list[str]
    subject: np.ndarray  # rows; positions in the list of subjects
    used: np.ndarray  # every stimulus of every subject in turn; true where it is a row
    incomplete: dict[str, int]  # per variable, the kept trials that have no value for it
    codings: list[str]  # how each centred or categorical variable was coded
    # Per fixed column, the subjects who cannot show its effect: those without a target, say.
    lacking: list[set[int]]


def build_design(
    subjects: Sequence[SubjectEpochs],
    offered: Mapping[str, Variable],
    model: Model,
    latencies_ms: np.ndarray | None = None,
) -> Design:
    """Code the model's terms. ``latencies_ms`` has every stimulus of every subject in turn."""
    _check_terms(model, offered)
    values = {
        key: np.asarray(latencies_ms, dtype=float)
        if offered[key].source == "peak"
        else np.concatenate([offered[key].values(epochs) for epochs in subjects])
        for key in model.keys
    }
    kept = np.concatenate([epochs.kept for epochs in subjects])
    used, incomplete = kept.copy(), {}
    for key, column in values.items():
        missing = kept & (~np.isfinite(column) if offered[key].numeric else column == "")
        used &= ~missing
        if missing.any():
            incomplete[offered[key].label] = int(missing.sum())
    owners = np.repeat(np.arange(len(subjects)), [len(epochs.kept) for epochs in subjects])[used]
    _check_subjects(len(np.unique(owners)), len(subjects), incomplete)

    coded = {key: _code(offered[key], column[used], model) for key, column in values.items()}
    columns = {key: code[0] for key, code in coded.items()}
    fixed_labels, fixed = _matrix(model.fixed, columns, len(owners), "fixed", MAX_FIXED_COLUMNS)
    random_labels, random = _matrix(
        model.random, columns, len(owners), "random", MAX_RANDOM_COLUMNS
    )
    codings = [code[1] for code in coded.values() if code[1]]
    lacking = {key: _lacking(offered[key], columns[key], owners) for key in columns}
    by_column = [
        set().union(*factors)
        for term in [(), *model.fixed]
        for factors in product(*(lacking[key] for key in term))
    ]
    design = Design(
        fixed, random, fixed_labels, random_labels, owners, used, incomplete, codings, by_column
    )
    _check_levels(design, model.covariance)
    _check_rank(design)
    return design


def _check_terms(model: Model, offered: Mapping[str, Variable]) -> None:
    for key in model.keys:
        if key not in offered:
            raise InputError(f"This study has no variable {key!r}.")
    if not model.fixed:
        raise InputError("Choose at least one fixed term.")
    fixed = [tuple(sorted(term)) for term in model.fixed]
    for term in model.fixed + model.random:
        label = " × ".join(offered[key].label for key in term)
        if fixed.count(tuple(sorted(term))) > 1:
            raise InputError(f"{label} is in the model twice.")
        if tuple(sorted(term)) not in fixed:
            raise InputError(
                f"{label} is a random term but not a fixed one, which would force its average "
                "effect to zero. Add it to the fixed terms, or take it out of the random ones."
            )


def _check_subjects(usable: int, subjects: int, incomplete: Mapping[str, int]) -> None:
    if usable >= MIN_SUBJECTS:
        return
    cause = f"this study has {subjects}"
    if usable < subjects:
        cause = f"only {usable} of the {subjects} have trials with a value for every term"
        cause += f" ({', '.join(incomplete)} missing)" if incomplete else ""
    raise InputError(
        f"A multilevel model needs at least {MIN_SUBJECTS} subjects to estimate how they differ, "
        f"and {cause}."
    )


def _code(variable: Variable, values: np.ndarray, model: Model) -> tuple[_Columns, str]:
    """A variable's columns by label, and a few words on the coding."""
    label = variable.label
    if (values == values[0]).all():
        raise InputError(
            f"{label} is {values[0]} on every trial in the model, so its effect cannot be told "
            "from the intercept. Take it out."
        )
    if variable.numeric:
        if not model.centre or variable.source == "habituation":
            return {label: values}, ""
        return {label: values - values.mean()}, f"{label} is centred on {values.mean():.4g}"
    counts = Counter(values.tolist())
    if len(counts) > MAX_FIXED_COLUMNS:
        raise InputError(
            f"{label} is text with {len(counts)} different values, too many to compare one by one."
        )
    reference = max(sorted(counts), key=counts.__getitem__)
    if variable.source == "condition" and model.reference:
        reference = model.reference
        if reference not in counts:
            raise InputError(f"No trial in the model has {reference} as its {label}.")
    levels = [level for level in sorted(counts) if level != reference]
    columns = {f"{label}: {level} vs {reference}": (values == level) * 1.0 for level in levels}
    return columns, f"{label} is compared with {reference}"


def _lacking(variable: Variable, columns: _Columns, owners: np.ndarray) -> list[set[int]]:
    """Per column of a variable, the subjects in whose trials it makes no comparison.

    Nobody lacks a variable that differs only between subjects.
    """
    is_reference = ~np.any(list(columns.values()), axis=0)
    subjects = set(owners.tolist())
    found = []
    for column in columns.values():
        compared = variable.numeric | is_reference | (column == 1)
        same = {one for one in subjects if len(np.unique(column[compared & (owners == one)])) < 2}
        found.append(set() if same == subjects else same)
    return found


def _matrix(
    terms: Sequence[Term], columns: Mapping[str, _Columns], rows: int, part: str, limit: int
) -> tuple[list[str], np.ndarray]:
    count = 1 + sum(prod(len(columns[key]) for key in term) for term in terms)
    if count > limit:
        raise InputError(
            f"The {part} terms need {count} coefficients, and the limit is {limit}. A term that is "
            "text needs one for each of its values but the first; choose fewer terms."
        )
    labels, matrix = [INTERCEPT], [np.ones(rows)]
    for term in terms:
        for factors in product(*(columns[key].items() for key in term)):
            labels.append(" × ".join(label for label, _ in factors))
            matrix.append(np.prod([column for _, column in factors], axis=0))
    return labels, np.column_stack(matrix)


def _check_levels(design: Design, covariance: str) -> None:
    """Terms that differ only between subjects are estimated from the subjects, not the trials."""
    _, first, position = np.unique(design.subject, return_index=True, return_inverse=True)
    subjects = len(first)

    def between(matrix: np.ndarray, labels: list[str]) -> list[str]:
        constant = (matrix == matrix[first][position]).all(axis=0)
        return [label for label, same in zip(labels[1:], constant[1:], strict=True) if same]

    if slopes := between(design.random, design.random_labels):
        raise InputError(
            f"{slopes[0]} never changes within a subject, so it cannot have a random slope."
        )
    traits = between(design.fixed, design.fixed_labels)
    if subjects < len(traits) + MIN_SUBJECTS:
        raise InputError(
            f"{subjects} subjects are too few for terms that differ only between subjects "
            f"({'; '.join(traits)}): these need at least {len(traits) + MIN_SUBJECTS}."
        )
    terms = len(design.random_labels)
    if covariance == "unstructured" and subjects <= terms:
        raise InputError(
            f"{subjects} subjects are too few to estimate the correlations of {terms} random "
            "terms. Choose the diagonal covariance, or fewer random terms."
        )
    if len(design.subject) <= max(subjects * terms, len(design.fixed_labels) + subjects):
        raise InputError(
            f"{len(design.subject)} trials are too few for {len(design.fixed_labels)} fixed "
            f"coefficients and {terms} random terms in each of {subjects} subjects."
        )


def _check_rank(design: Design) -> None:
    if (dependency := first_dependency(design.fixed)) is None:
        return
    label, *others = (design.fixed_labels[column] for column in (dependency[0], *dependency[1]))
    if not others:
        raise InputError(f"No trial has the combination {label}. Take that product out.")
    raise InputError(
        f"The terms are collinear: {label} can be worked out exactly from {'; '.join(others)}, so "
        "their effects cannot be told apart. Take one of them out."
    )
