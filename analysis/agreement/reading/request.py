"""What the user said about a table, and what the reader had to assume."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from analysis.caseless import fold
from analysis.errors import InputError
from analysis.tables.cells import header_key, is_missing
from analysis.tables.reading import Table, quote

LAYOUTS = ("wide", "long", "raters-in-rows", "counts")

_SUMMARY_ROWS = frozenset({"total", "totals", "sum", "mean", "average", "median", "sd", "count"})


@dataclass(frozen=True)
class Request:
    raters: Sequence[str] = ()  # Only these; in a wide table they name the columns.
    algorithms: Sequence[str] = ()  # Read as raters, whether or not `raters` has them.
    layout: str | None = None
    long: Sequence[str] = ()  # The headers of the event (one or more), the rater and the score.
    patient: str | None = None  # A header.
    patient_pattern: str | None = None  # Finds the patient in that column, or in events' names.

    def chosen(self, table: Table, present: Sequence[str]) -> list[str]:
        """The raters to read, of those whom the table names in its cells."""
        named = [find_name(table, name, present) for name in (*self.raters, *self.algorithms)]
        return list(dict.fromkeys(named if self.raters else present))


@dataclass
class Remarks:
    """Guesses about a table: those that are safe, and those that the user should check."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def count_without_summaries(table: Table, warnings: list[str]) -> int:
    """How many rows lie above any that sum the table up, such as "Total"."""
    count = table.row_count
    while count and header_key(table.row(count - 1).cells[0]) in _SUMMARY_ROWS:
        count -= 1
        warnings.append(f"{table.name}, row {table.row(count).line} is a summary and was left out.")
    if not count:
        raise InputError(f"{table.name}: every row below the header is a summary.")
    return count


def warn_of_lookalikes(names: Iterable[str], kind: str) -> list[str]:
    """A warning for each name that differs from an earlier one only in spaces or a last dot."""
    earlier: dict[str, str] = {}
    return [
        f"{quote(first)} and {quote(name)} were read as two {kind}. "
        "If they are one, spell them alike."
        for name in names
        if (first := earlier.setdefault(re.sub(r"[\s_]|\.$", "", fold(name)), name)) != name
    ]


def find_name(table: Table, name: str, present: Sequence[str]) -> str:
    """The table's own spelling of a rater's name."""
    alike = [one for one in present if fold(one) == fold(name)]
    if not alike:
        listed = ", ".join(map(quote, present[:12]))
        raise table.not_recognised(
            f"{table.name}: there is no rater called {quote(name)}. The table has {listed}.", name
        )
    return name if name in alike else alike[0]


def texts_at(table: Table, column: int, rows: NDArray[np.integer]) -> list[str]:
    return [table.texts[code] for code in table.codes(column)[rows].tolist()]


def patients_at(table: Table, column: int, rows: NDArray[np.integer]) -> list[str]:
    """The patient column's texts in these rows. Every one must name a patient."""
    texts = texts_at(table, column, rows)
    if missing := [text for text in dict.fromkeys(texts) if is_missing(text)]:
        raise table.row(rows[texts.index(missing[0])]).error(
            column, "the patient is missing. Give every event its patient's code"
        )
    return texts


def name_patients(texts: Sequence[object], pattern: str | None) -> list[str]:
    """Each text's patient: the text, or what the pattern finds in it. Case is ignored."""
    try:
        finder = re.compile(pattern or "(?s).+")
    except re.error as error:
        raise InputError(f"--patient-pattern is not a regular expression: {error}.") from None
    spellings: dict[str, str] = {}
    patients = {}
    for text in dict.fromkeys(texts):
        found = finder.search(str(text))
        if not (name := found and found[min(finder.groups, 1)]):
            raise InputError(f"--patient-pattern finds no patient in {quote(str(text))}.")
        patients[text] = spellings.setdefault(fold(name), name)
    return [patients[text] for text in texts]
