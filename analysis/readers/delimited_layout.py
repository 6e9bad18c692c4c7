"""What the first lines of EEG saved as text say: its delimiter, and what each column holds."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import IO, Literal

import numpy as np

from analysis import electrodes
from analysis.readers import bids, text, units
from analysis.readers.delimited_clock import seconds_of
from analysis.readers.files import Entry
from analysis.tables import cells

LONGEST_LINE = 2**20
COMMENT = re.compile(r"%|#(?![A-Z/0]+[!?]|N/A)")  # A spreadsheet's #DIV/0! is a damaged value.
_SUFFIXES = (".txt", ".csv", ".tsv", ".asc")
_CHARACTERS_SAMPLED = 200_000
_LINES_SAMPLED = 400
_FEWEST_ROWS = 20
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b|\bs?rate\b|\bsfreq\b)(?:\W*hz)?[^\w.-]{1,6}"
    r"(\d{1,2} \d{3}\b|\d+(?:[.,]\d+)?) ?(k?)",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\bunits?[^\w?]{1,4}(\w+)", re.IGNORECASE)
_UNIT_IN_LABEL = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]+)[)\]]|[ _]([uµμmn]V))")
_CLOCK = re.compile(r"t|secs?|seconds|ms|(unix|lsl|original)?time.*|zeit.*|temps.*")
_COUNTER = re.compile(
    r"n|nr|no|id|samples?|(sample|packet|package|frame)(no|num.*)|.*(index|counter)"
)
_MARKER = re.compile(r"(marker|trigger|event|stim|annotation|label)s?(channel|code|id|value)?\d*")
_NOT_EEG = re.compile(
    r"(?:^|[^a-z])(aux|acc|gyr|digital|analog|other|battery|ppg|c?q[._]|hsi|headband|validation"
    r"|interpolated|delta|theta|alpha|beta|gamma)",
    re.IGNORECASE,
)

Role = Literal["signal", "trigger", "words", "clock", "counter", "unused"]


@dataclass
class Column:
    """`unit` is what the label states, if anything. `words` are markers written as text.

    A clock that `is_written_out` holds times such as `12:00:01.004`, not numbers.
    """

    label: str
    role: Role
    unit: str = ""
    kind: str = ""
    is_written_out: bool = False


@dataclass
class Layout:
    """`delimiter` is None for spaces. `device` is a maker whose files are known to be in µV."""

    delimiter: str | None
    skipped_lines: int
    columns: list[Column]
    has_header: bool
    rate_hz: float | None
    unit: str
    device: str

    @property
    def names_electrodes(self) -> bool:
        labels = [column.label for column in self.columns if column.role == "signal"]
        named = any(identity.electrode for identity in electrodes.identify(labels))
        return bool(self.device) or (self.has_header and named)


def open_text(entry: Entry) -> IO[str]:
    """Bytes that are not UTF-8 pass through, for `Decoder` to judge."""
    if entry.start(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return entry.path.open(encoding="utf-16", errors="replace")
    return entry.path.open(encoding="utf-8-sig", errors="surrogateescape")


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.rstrip("\n").split(delimiter)


def find_layout(entry: Entry) -> Layout | None:
    """None unless the file goes on as rows of numbers."""
    if entry.suffix not in _SUFFIXES or bids.is_table(entry) or not entry.path.is_file():
        return None
    lines: list[str] = []
    with open_text(entry) as file:
        size = 0
        for line in islice(iter(lambda: file.readline(LONGEST_LINE), ""), _LINES_SAMPLED):
            lines.append(line)
            size += len(line)
            if size > _CHARACTERS_SAMPLED + 100 * len(line):
                break
    filled = [line for line in lines if line.strip(" \t\n,;") and "\0" not in line]
    if len(filled) < _FEWEST_ROWS:
        return None
    delimiter = _delimiter(filled)
    rows = [[cell.strip() for cell in split(line, delimiter)] for line in lines]
    width = Counter(len(row) for row in rows if any(row)).most_common(1)[0][0]
    numeric = [index for index, row in enumerate(rows) if len(row) == width and _is_data(row)]
    if len(numeric) < max(_FEWEST_ROWS - 1, len(filled) / 2):
        return None
    first = numeric[0]
    if rows[first] == [str(n) for n in range(width)] and width > 1:
        first = numeric[1]  # pandas numbers the columns that have no names.
    header, stated_units, first = _heading(rows[:first], width)
    preamble = "".join(lines[:first])
    body = [rows[index] for index in numeric if index >= first]
    columns = _columns(header, body)
    for column, unit in zip(columns, stated_units, strict=False):
        if column.role == "clock":
            column.label += f" ({unit})" if unit else ""
        elif column.role == "signal":
            column.unit = unit or column.unit
    stated_rate, stated_unit = _RATE.search(preamble), _UNIT.search(preamble)
    rate_hz = _stated_rate_hz(stated_rate[1], bool(stated_rate[2])) if stated_rate else None
    unit = units.normalise(stated_unit[1]) if stated_unit else ""
    device = _device(preamble, columns, header is not None)
    unit = unit if unit in units.MICROVOLTS else ""
    return Layout(delimiter, first, columns, header is not None, rate_hz, unit, device)


def _stated_rate_hz(number: str, is_kilohertz: bool) -> float:
    """No EEG is sampled at 1 or 2 Hz, so `1,000` and `2.048` hold a separator of thousands."""
    value = float(re.sub("[, ]", ".", number))
    has_thousands = " " in number or (value < 25 and re.fullmatch(r"[1-9]\d?\D\d{3}", number))
    return round(value * 1000, 6) if is_kilohertz or has_thousands else value


def _delimiter(lines: list[str]) -> str | None:
    """Commas beside tabs or semicolons are decimal marks, as they are in a lone column."""
    last = lines[-_FEWEST_ROWS // 2 :]
    for delimiter in "\t;|":
        if sum(delimiter in line.strip() for line in last) > len(last) / 2:
            return delimiter
    if sum("," in line for line in last) <= len(last) / 2:
        return None
    numbers = [cell for line in last for cell in line.split()]
    could_be_decimal = all(re.fullmatch(r"[+-]?\d+(,\d+)?", cell) for cell in numbers)
    header_has_none = "," not in lines[0] and not _is_data(lines[0].split())
    has_spaces = len(numbers) > len(last)
    return None if could_be_decimal and (header_has_none or has_spaces) else ","


def _is_data(row: list[str]) -> bool:
    """Mostly numbers, beside perhaps a time of day or a marker's name."""
    filled = [cell for cell in row if not cells.is_missing(cell)]
    numbers = sum(cells.parse_number(cell) is not None for cell in filled)
    return numbers > 0 and numbers >= len(filled) / 2 and not COMMENT.match(row[0])


def _heading(rows: list[list[str]], width: int) -> tuple[list[str] | None, list[str], int]:
    """From the rows above the first good row of numbers: names, units, and where samples start.

    Rows of missing values right above it are samples too.
    """
    first = len(rows)
    stated_units: list[str] = []
    for index, row in reversed(list(enumerate(rows))):
        if not any(row):
            continue
        fits = len(row) == width
        as_units = [units.normalise(text.decode(_bytes(cell)).strip("[]()'")) for cell in row]
        labels = [
            one for one in row if not cells.is_missing(one) and cells.parse_number(one) is None
        ]
        has_units = set(as_units) & set(units.MICROVOLTS) or set(row) <= {"", "-"}
        if fits and not stated_units and has_units:
            stated_units = as_units
        elif fits and not labels and row != [str(n) for n in range(width)]:
            first = index
        else:
            return _header(row, width), stated_units, first
    return None, stated_units, first


def _header(row: list[str], width: int) -> list[str] | None:
    names = [row[0].lstrip("%# "), *row[1:]]
    if len(names) == width + 1 and not (names[0] and names[-1]):
        names = names[:-1] if names[0] else names[1:]
    is_comment = row[0].startswith(("%", "#")) and re.search("[=:]", "".join(row))
    if len(names) != width or is_comment or _RATE.search("".join(names)):
        return None
    return [re.sub(r"^[\['\"](.*)[\]'\"]$", r"\1", name) for name in names]


def _columns(header: list[str] | None, body: list[list[str]]) -> list[Column]:
    columns = []
    for index, cells_below in enumerate(zip(*body, strict=True)):
        label = header[index] if header else ""
        role = _role(label, [cell for cell in cells_below if not cells.is_missing(cell)], len(body))
        if len(body[0]) == 1 and role != "unused" and not label:
            role = "signal"
        column = Column(label or f"Column {index + 1}", role)
        if role == "signal" and (match := _UNIT_IN_LABEL.fullmatch(label)):
            unit = units.normalise(text.decode(_bytes(match[2] or match[3])))
            if unit in units.MICROVOLTS or _NOT_EEG.search(label):
                column.label, column.unit = match[1], unit
        if role == "signal" and _NOT_EEG.search(label):
            column.kind = "other"
        columns.append(column)
    if not any(column.role == "clock" for column in columns):
        _take_written_clock(columns, body)
    return columns


def _take_written_clock(columns: list[Column], body: list[list[str]]) -> None:
    for index, column in enumerate(columns):
        if column.role == "unused" and all(seconds_of(row[index]) is not None for row in body):
            column.role, column.is_written_out = "clock", True
            return


def _bytes(words: str) -> bytes:
    return words.encode("utf-8", "surrogateescape")


def _role(label: str, filled: list[str], rows: int) -> Role:
    """By the column's name, or else by its values: a counter or a clock only ever goes up."""
    key = cells.header_key(label)
    numbers = [number for cell in filled if (number := cells.parse_number(cell)) is not None]
    if _MARKER.fullmatch(key):
        return "trigger" if numbers and len(numbers) == len(filled) else "words"
    if key == "notused" or len(numbers) < len(filled) / 2 or not (numbers or label):
        return "unused"
    if _CLOCK.fullmatch(key):
        return "clock"
    if _COUNTER.fullmatch(key):
        return "counter"
    if len(numbers) == rows and not electrodes.canonical(label):
        steps = np.diff(numbers)
        if np.mean(steps == 1) > 0.9:
            return "counter"
        usual = np.median(steps)
        is_even = usual > 0 and np.mean(np.abs(steps - usual) < 0.3 * usual) > 0.98
        is_unix_time = numbers[0] > 1e9 and (steps >= 0).all() and steps.any()
        if is_even or is_unix_time:
            return "clock"
    return "signal"


def _device(preamble: str, columns: list[Column], has_header: bool) -> str:
    signals = [column for column in columns if column.role == "signal"]
    if [column.label for column in signals[:4]] == ["TP9", "AF7", "AF8", "TP10"]:
        return "Muse"
    if not preamble.startswith("%OpenBCI"):
        return ""
    stated = re.search(r"Number of channels = (\d{1,4})", preamble)
    if stated and not has_header:
        for column in signals[int(stated[1]) :]:
            column.kind = "other"
    return "OpenBCI"
