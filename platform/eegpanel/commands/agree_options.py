"""The options of `eegpanel agree`, and which of them go together."""

import errno
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from analysis.agreement.algorithms import MARGIN
from analysis.agreement.ranking import FEWEST_SHARED
from analysis.agreement.ratings import WEIGHTS
from analysis.agreement.reading.request import LAYOUTS
from analysis.errors import InputError

_FOR_BOTH = ("raters", "algorithms", "margin", "patient", "patient_pattern", "encoding")
_FOR_SCORES = ("categories", "weights", "layout", "long", "min_shared")
_FOR_MARKS = ("min_iou", "consensus", "burden")
_OUTPUTS = ("report", "labels", "burden")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "table",
        type=Path,
        metavar="TABLE",
        help="CSV, TSV or xlsx with a column per rater, or the columns event, rater and score; "
        "with --intervals, the columns rater, recording, onset_s, duration_s and label",
    )
    add("--raters", type=_split, metavar="A,B,...", help="the panel is only these raters")
    add("--algorithms", type=_split, metavar="A,B,...", help="judge these against the panel")
    add("--margin", type=float, help=f"how much worse still counts as good (default: {MARGIN})")
    add("--patient", metavar="COLUMN", help="the column of patients, who become the sample")
    add(
        "--patient-pattern",
        metavar="REGEX",
        help="finds the patient within that column, or else within each event's or recording's "
        "name; '(.*)_' takes all before the last underscore",
    )
    add("--encoding", help="the file's code page, such as cp1251, if not Unicode")
    _add_for_scores(parser)
    _add_for_marks(parser)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print everything, as JSON")
    add("--report", type=Path, metavar="FILE", help="write a report with figures, as HTML")
    add(
        "--labels",
        type=Path,
        metavar="FILE",
        help="write each event's consensus, or the consensus intervals, as CSV or xlsx",
    )


def _add_for_scores(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("a table of scores").add_argument
    add(
        "--categories",
        type=_split,
        help="the whole scale, as numbers or as words from lowest to highest (default: 1,2,3,4,5); "
        "one that starts below zero needs an equals sign: --categories=-1,0,1",
    )
    add(
        "--weights",
        choices=WEIGHTS,
        help="credit for near misses; identity gives AC1, for unordered classes (default: linear)",
    )
    add("--layout", choices=LAYOUTS, help="how the table is laid out, if the guess is wrong")
    add(
        "--long",
        type=_split,
        metavar="EVENT,...,RATER,SCORE",
        help="the headers of a table with one score a row; an event may take several columns",
    )
    add(
        "--min-shared",
        type=int,
        metavar="N",
        help=f"the fewest shared events on which scorers are ranked (default: {FEWEST_SHARED})",
    )


def _add_for_marks(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("a table of marked intervals").add_argument
    add(
        "--intervals",
        type=Path,
        metavar="RECORDINGS",
        help="the table of recordings: recording, duration_s and optionally patient",
    )
    add(
        "--min-iou",
        type=float,
        metavar="SHARE",
        help="the least intersection over union of two marks that match, such as 0.2 for "
        "spindles (default: any overlap)",
    )
    add(
        "--consensus",
        type=int,
        metavar="N",
        help="the fewest experts who make a consensus (default: half)",
    )
    add("--burden", type=Path, metavar="FILE", help="write the burden per recording and scorer")


def check_arguments(args: Namespace) -> None:
    """Refuse options that do not go together, and outputs that cannot be written, at once."""
    for name in _FOR_SCORES if args.intervals else _FOR_MARKS:
        if getattr(args, name) is not None:
            cause = "is for scores, not for" if args.intervals else "needs"
            raise InputError(f"{_flag(name)} {cause} --intervals.")
    if args.long and (len(args.long) < 3 or len(set(args.long)) < len(args.long)):
        raise InputError(
            "--long takes three headers or more: the event's, then the rater's and the score's."
        )
    if args.long and args.layout not in (None, "long"):
        raise InputError(f"--long does not go with --layout {args.layout}.")
    taken = [path for path in (args.table, args.intervals) if path]
    for name in _OUTPUTS:
        if path := getattr(args, name):
            if any(_is_same_file(path, other) for other in taken):
                raise InputError(f"{_flag(name)} would overwrite {path}, which this command uses.")
            if not path.parent.is_dir():
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path.parent))
            taken.append(path)
    if args.report and args.report.suffix.lower() not in (".html", ".htm", ""):
        raise InputError("The report is a web page: end its name in .html. A browser prints a PDF.")


def options_used(args: Namespace) -> dict[str, object]:
    """The options that were given and that bear on the numbers."""
    names = [name for name in (*_FOR_BOTH, *_FOR_SCORES, *_FOR_MARKS) if name not in _OUTPUTS]
    used = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    return used | ({"intervals": args.intervals.name} if args.intervals else {})


def _is_same_file(a: Path, b: Path) -> bool:
    return a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _split(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]
