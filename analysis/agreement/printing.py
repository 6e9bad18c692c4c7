"""An agreement analysis as text for a terminal."""

import textwrap
from collections.abc import Iterator

from analysis.agreement import algorithm_wording, class_wording, tables, wording
from analysis.agreement.summary import Agreement, Summary
from analysis.findings import Table

_LINE_WIDTH = 90
_HEADER_WIDTH = 14
_MOST_PATIENTS = 30


def as_text(found: Agreement) -> str:
    return "\n\n".join(filter(None, _blocks(found.summary)))


def paragraph(text: str, title: str = "") -> str:
    return f"{title}\n{textwrap.fill(_cell(text), _LINE_WIDTH, break_on_hyphens=False)}".strip()


def table_text(table: Table) -> str:
    """Columns padded to one width, text to the left and numbers to the right, then the note."""
    rows = list(table.rows)
    columns = []
    for header, *values in zip(table.columns, *rows, strict=True):
        cells = [_cell(value) for value in values]
        width = max([_HEADER_WIDTH, *map(len, cells)])
        heading = textwrap.wrap(_cell(header), width, break_long_words=False)
        width = max(map(len, [*heading, *cells]), default=0)
        align = "<" if any(isinstance(value, str) for value in values) else ">"
        columns.append(([f"{text:{align}{width}}" for text in [*heading, *cells]], width))
    height = max(len(lines) for lines, _ in columns)
    padded = [[" " * width] * (height - len(lines)) + lines for lines, width in columns]
    text = "\n".join("  ".join(line).rstrip() for line in zip(*padded, strict=True))
    return f"{text}\n{paragraph(table.note)}".rstrip()


def _blocks(summary: Summary) -> Iterator[str]:
    labels = [str(category) for category in summary["categories"]]
    hint = "" if "patients" in summary else "--patient names the column of patients."
    opening = [wording.headline(summary), hint, wording.kappa_gap(summary)]
    yield paragraph(" ".join(filter(None, opening)))
    for algorithm in summary.get("algorithms", []):
        yield paragraph(algorithm_wording.in_full(algorithm, summary["weights"]))
    yield paragraph(wording.overlap(summary))
    yield paragraph(f"Scale {', '.join(labels)}; {summary['weights']} weights", "COEFFICIENTS")
    yield table_text(tables.coefficients(summary))
    for algorithm in summary.get("algorithms", []):
        yield from _algorithm(algorithm, labels)
    yield paragraph(class_wording.classes(summary, labels), "CLASSES")
    yield table_text(tables.classes(summary, labels))
    yield table_text(tables.confusion(summary, labels))
    yield paragraph(
        f"{class_wording.consensus_labels(summary)} --labels writes every event's labels.",
        "CONSENSUS LABELS",
    )
    yield table_text(tables.consensus(summary, labels))
    yield paragraph(f"{wording.scale_use(summary)} {wording.pairs(summary)}", "USE OF THE SCALE")
    yield table_text(tables.scale_use(summary, labels))
    yield paragraph(wording.top_scorers(summary), "TOP SCORERS")
    if wording.ranked_groups(summary):
        yield table_text(tables.top_groups(summary))
    yield paragraph(wording.enough_experts(summary), "HOW MANY EXPERTS ARE ENOUGH?")
    if summary["panel_size"]["sizes"]:
        yield table_text(tables.panel_sizes(summary))
    if summary["disputed"]:
        yield paragraph(wording.disputed(summary), "EVENTS THAT SPLIT THE PANEL MOST")
        yield table_text(tables.disputed(summary, labels))


def _algorithm(algorithm: Summary, labels: list[str]) -> Iterator[str]:
    if not algorithm["events"]:
        return
    yield paragraph(algorithm_wording.MEANING, f"{_cell(algorithm['name'])} AGAINST THE EXPERTS")
    yield table_text(tables.algorithm_classes(algorithm, labels, "algorithm"))
    if len(algorithm["by_patient"]) > _MOST_PATIENTS:
        yield paragraph(f"{algorithm_wording.by_patient(algorithm)} --json and --report list them.")
    elif len(algorithm["by_patient"]) > 1:
        yield paragraph(algorithm_wording.by_patient(algorithm))
        yield table_text(tables.algorithm_patients(algorithm, "algorithm"))


def _cell(value: object) -> str:
    if value is None:
        return "undefined"
    if isinstance(value, float):
        return f"{value:z.3f}"
    return "".join(char if char.isprintable() else " " for char in str(value))
