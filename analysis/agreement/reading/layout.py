"""How a table of scores is laid out, and which of its columns hold scores."""

import re
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from analysis.agreement.reading import headers
from analysis.agreement.reading.headers import is_one_of
from analysis.tables.cells import header_key, is_missing, parse_number
from analysis.tables.reading import Table

OnScale = Callable[[str], bool]

_MOST_WORDS = 30
_TITLES = ("dr", "prof", "md", "mr", "mrs", "ms")


def long_columns(table: Table, on_scale: OnScale) -> tuple[int, int] | None:
    """The rater column and the score column of a table with one score a row."""
    rater = headers.first_column(table, headers.RATERS)
    score = headers.first_column(table, headers.SCORES)
    if rater is not None and score is not None:
        return rater, score
    if len(table.headers) == 3 and _first_two_are_keys(table):
        said_so = rater is not None or score == 2 or is_one_of(table.headers[0], headers.EVENTS)
        if said_so or not all(map(on_scale, [*values(table, 0), *values(table, 1)])):
            return (0 if rater == 0 else 1), 2
    if rater is not None and len(table.headers) > 3 and _repeats_names(table, rater, on_scale):
        scored = [c for c in rater_columns(table, on_scale) if c != rater]
        if len(scored) <= 1 and rater < len(table.headers) - 1:
            return rater, scored[0] if scored else len(table.headers) - 1
    return None


def has_raters_in_rows(table: Table, on_scale: OnScale) -> bool:
    """Whether the first column plainly names raters, or the other headers plainly name events."""
    names, first = values(table, 0), table.headers[0]
    each_once = len(names) == _filled_count(table, 0)
    if is_one_of(first, headers.RATERS):  # But it may hold the scores of one called "Expert".
        return each_once or not all(map(on_scale, names))
    if is_one_of(first, headers.EVENTS) or not each_once or len(names) < 2:
        return False
    people = (*headers.RATERS, *_TITLES)
    if sum(_first_word(name) in people for name in names) > len(names) / 2:
        return not any(_first_word(header) in people for header in table.headers[1:])
    events = set(headers.EVENTS) - {"participant", "subject"}  # These may be the raters.
    numbered = [h for h in table.headers[1:] if _first_word(h) in events and _is_numbered(h)]
    return len(numbered) == len(table.headers) - 1 > 1


def may_have_raters_in_rows(table: Table, raters: list[int]) -> bool:
    """Whether a table that was read as wide has more raters than events, or numbered raters and
    events with names like people's, and no header to say that this is right.
    """
    names = [table.headers[column] for column in raters]
    if is_one_of(table.headers[0], headers.EVENTS) or table.row_count < 2:
        return False
    if len(raters) < 3 or any(_first_word(name) in (*headers.RATERS, "r") for name in names):
        return False
    if 0 in raters:
        return len(raters) > 2 * table.row_count
    names_people = not any(map(_is_numbered, values(table, 0)))
    return len(raters) > table.row_count or (names_people and all(map(_is_numbered, names)))


def rater_columns(table: Table, on_scale: OnScale) -> list[int]:
    """The columns of a wide table that hold raters' scores."""
    found: list[int] = []
    for column in _unexplained_columns(table):
        if _is_spread(table, column, on_scale):
            continue
        labels = _holds_labels(table, column, on_scale, leading=not found)
        if not labels or headers.has_siblings(table, column):
            found.append(column)
    return found


def columns_with_shared_words(table: Table) -> list[int]:
    """Columns that draw on the same few texts, as scores on some other scale do."""
    words = {column: set(values(table, column)) for column in _unexplained_columns(table)}
    words = {column: texts for column, texts in words.items() if len(texts) <= _MOST_WORDS}
    return [
        column
        for column, texts in words.items()
        if any(2 * len(texts & others) >= len(texts) for c, others in words.items() if c != column)
    ]


def values(table: Table, column: int) -> list[str]:
    """The different texts in a column, without those that mean "missing"."""
    return [text for text in table.distinct(column) if not is_missing(text)]


def _filled_count(table: Table, column: int) -> int:
    codes, counts = np.unique(table.filled(column)[1], return_counts=True)
    return int(counts[[not is_missing(table.texts[code]) for code in codes.tolist()]].sum())


def _unexplained_columns(table: Table) -> list[int]:
    """The columns that hold something and are not headed as ids or descriptions."""
    return [
        column
        for column, header in enumerate(table.headers)
        if not (headers.is_numbering(header) or headers.is_description(header))
        if not is_one_of(header, headers.EVENTS) and values(table, column)
    ]


def _first_two_are_keys(table: Table) -> bool:
    """Two columns that each repeat, but together never do."""
    repeat = all(len(values(table, column)) <= table.row_count * 0.6 for column in (0, 1))
    both = table.codes(0).astype(np.int64) * len(table.texts) + table.codes(1)
    return repeat and len(np.unique(both)) == table.row_count and not headers.has_siblings(table, 1)


def _repeats_names(table: Table, column: int, on_scale: OnScale) -> bool:
    names = values(table, column)
    return 1 < len(names) <= table.row_count / 2 and not any(map(on_scale, names))


def _first_word(text: str) -> str:
    return re.split(r"[\W\d_]", text.casefold(), maxsplit=1)[0]


def _is_numbered(header: str) -> bool:
    return any(map(str.isdigit, header))


def _is_spread(table: Table, column: int, on_scale: OnScale) -> bool:
    """SD, Min and Max may as well be people."""
    key = header_key(table.headers[column])
    if key == "sd":
        return not all(map(on_scale, values(table, column)))
    return key in ("min", "max") and {"min", "max"} <= set(map(header_key, table.headers))


def _holds_labels(table: Table, column: int, on_scale: OnScale, *, leading: bool) -> bool:
    """Whether a column names or describes events. A rater's column with a slip in it does not."""
    distinct = values(table, column)
    outside = [text for text in distinct if not on_scale(text)]
    if len(outside) == len(distinct):
        return leading or any(parse_number(text) is None for text in outside)
    if len(distinct) < _filled_count(table, column):
        return False
    texts = (table.texts[code] for code in table.filled(column)[1].tolist())
    numbers = [parse_number(text) for text in texts if not is_missing(text)]
    counts_up = all(a is not None and b == a + 1 for a, b in pairwise(numbers))
    starts_a_count = numbers[0] in (0, 1) and len(numbers) >= (3 if leading else 5)
    return len(outside) >= 2 or (counts_up and (starts_a_count or bool(outside)))
