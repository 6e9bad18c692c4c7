"""Which of a file's first rows is the header."""

import re
from collections.abc import Sequence
from statistics import median_low

from analysis.tables.cells import header_key, parse_number


def find_header(rows: Sequence[list[str]], expected: set[str]) -> int:
    """The row with most of the expected names, or else the first that spans the table."""
    matches = [len(expected & {header_key(text) for text in texts}) for texts in rows]
    if max(matches) > 1:
        return matches.index(max(matches))
    width = median_low([len(texts) for texts in rows if len(texts) > 1] or [1])
    spanning = [
        index
        for index, texts in enumerate(rows)
        if len(texts) >= width and sum(map(bool, texts)) > width / 2
    ]
    for index, texts in enumerate(rows):
        names_a_column = matches[index] and (len(texts) > 1 or width == 1)
        if names_a_column and (not spanning or index <= spanning[0] or width == 1):
            return index
    first = spanning[0] if spanning else 0
    # Unquoted commas make the rows longer than their header, which must not pass for a title.
    if first and _looks_like_data(rows[first], rows[first + 1 :]):
        above = [index for index in range(first) if _could_be_header(rows[index])]
        worded = [index for index in above if not any(map(is_number, rows[index]))]
        return (worded or above or [first])[-1]
    return first


def is_number(text: str) -> bool:
    return parse_number(text) is not None


def _could_be_header(texts: list[str]) -> bool:
    is_remark = texts[0].startswith("#") or texts[0].endswith(":")
    return len(texts) > 1 and all(texts[1:]) and not is_remark


def _looks_like_data(texts: list[str], below: Sequence[list[str]]) -> bool:
    """Whether a row is like those below it. Raters may be called 1, 2, 3, but not 4, 2, 2."""
    alike = [
        any(_shape(text) == _shape(row[column]) for row in below if column < len(row))
        for column, text in enumerate(texts)
    ]
    numbers = [number for text in texts if (number := parse_number(text)) is not None]
    if all(alike) or len(numbers) == len(texts):
        return True
    could_be_names = len(numbers) > len(texts) / 2 and numbers == sorted(set(numbers))
    return sum(alike) >= len(alike) / 2 and not could_be_names


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)
