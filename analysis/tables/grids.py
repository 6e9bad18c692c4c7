"""From the bytes of a CSV, TSV or xlsx file to a grid of trimmed text."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.tables.cells import FORMULA, header_key, parse_number
from analysis.tables.encodings import decode

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 5_000_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 2_000
ROWS_SEARCHED_FOR_HEADER = 50

_SHEETS_SEARCHED = 20
_ROWS_AT_ONCE = 500
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"
_DELIMITERS = "\t;,|"
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Limits:
    bytes: int = MAX_BYTES
    rows: int = MAX_ROWS
    cells: int = MAX_CELLS
    filled_cells: int = MAX_CELLS


@dataclass
class Grid:
    """A file's rows that hold anything. Only filled cells are kept, and each text only once."""

    texts: list[str]  # A cell's code is its place here; 0 is the empty text.
    lines: NDArray[np.intp]  # Each row's number, as a spreadsheet shows it.
    bounds: NDArray[np.intp]  # Row i has the cells from bounds[i] to bounds[i + 1].
    columns: Codes
    codes: Codes
    delimiter: str | None = None  # None for a workbook
    warnings: list[str] = field(default_factory=list)

    def row(self, index: int, width: int = 0) -> list[str]:
        """A row's texts up to its last filled cell, and at least `width` of them."""
        cells = slice(self.bounds[index], self.bounds[index + 1])
        columns = self.columns[cells].tolist()
        texts = [""] * max(width, columns[-1] + 1)
        for column, code in zip(columns, self.codes[cells].tolist(), strict=True):
            texts[column] = self.texts[code]
        return texts


def read_grid(
    data: bytes, name: str, expected: set[str], encoding: str | None, limits: Limits
) -> Grid:
    """Read a file by its content, whatever its extension. `expected` headers choose the sheet."""
    if len(data) > limits.bytes:
        raise InputError(f"{name}: the file is larger than {limits.bytes // 1_000_000} MB.")
    if data.startswith(_ZIP):
        return _read_workbook(data, name, expected, limits)
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{name}: this is an old or password-protected Excel file. Save it as xlsx or CSV."
        )
    text, notes = decode(data, name, encoding)
    if _CONTROL.search(text):
        raise InputError(f"{name}: this is not a CSV, TSV or xlsx table.")
    text = _tidy(text)
    if declared := re.match(r'"?sep=([^\r\n"])"?[ \t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text)
    grid = _collect(_records(text, delimiter, name), _unguard, name, limits)
    return replace(grid, delimiter=delimiter, warnings=notes)


def as_utf8(data: bytes, name: str, encoding: str) -> bytes:
    """A table whose encoding the user named, as bytes that `read_grid` need not guess about."""
    if len(data) > MAX_BYTES or data.startswith((_ZIP, _OLD_EXCEL)):
        return data
    return decode(data, name, encoding)[0].encode("utf-8", "replace")


def _find_delimiter(text: str) -> str:
    """The delimiter that splits most of the first rows into the same number of cells.

    Ties go to tab and semicolon, since commas beside them are decimal marks or prose.
    """

    def evenness(delimiter: str) -> int:
        rows = csv.reader(io.StringIO(text[:60_000], newline=""), delimiter=delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(widths.values(), default=0) + widths.total()

    best = max(_DELIMITERS, key=evenness)
    header, *lines = text[:60_000].split("\n")[:100] if text else [""]
    values = [line.strip() for line in lines if line.strip()]
    if best == "," and "," not in header and all(parse_number(v) is not None for v in values):
        return ";"  # One column of numbers with decimal commas.
    return best


def _records(text: str, delimiter: str, name: str) -> Iterator[list[str]]:
    # StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "replace")), "utf-8", newline="")
    # The line after the end shows whether an unclosed quote swallowed the rest of the file.
    reader = csv.reader(chain(lines, ["\x01"]), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, record in enumerate(reader, start=1):
            if record == ["\x01"]:
                return
            if record and record[-1].endswith("\x01"):
                raise InputError(f'{name}, row {number}: a quote (") is opened and never closed.')
            yield record
    except csv.Error:
        raise InputError(
            f'{name}, row {number + 1}: a cell is too long, or a quote (") is never closed.'
        ) from None


def _unguard(cell: str) -> str:
    """Trim, and undo what keeps a cell text in a spreadsheet: a leading apostrophe, or ="007"."""
    cell = cell.strip()
    if cell.startswith("'") and FORMULA.match(cell):
        return cell[1:].strip()
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    return cell


class _Coder(dict[str, int]):
    """Gives each cell's code. A text is cleaned only the first time that it is met."""

    def __init__(self, clean: Callable[[str], str]) -> None:
        self._clean = clean
        self.cleaned = {"": 0}

    def __missing__(self, cell: str) -> int:
        self[cell] = code = self.cleaned.setdefault(self._clean(cell), len(self.cleaned))
        return code


def _collect(
    records: Iterator[list[str]], clean: Callable[[str], str], name: str, limits: Limits
) -> Grid:
    coder = _Coder(clean)
    parts = [np.zeros((3, 0), np.int32)]  # The line, column and code of each filled cell.
    row_count = filled_count = 0
    for batch in _batches(records, name, limits):
        widths = np.array([len(record) for record in batch])
        codes = np.fromiter(map(coder.__getitem__, chain.from_iterable(batch)), np.int32)
        filled = np.flatnonzero(codes)
        starts = widths.cumsum() - widths
        rows = np.searchsorted(starts, filled, side="right") - 1
        lines, columns = row_count + rows + 1, filled - starts[rows]
        if (too_wide := columns >= MAX_COLUMNS).any():
            line = lines[too_wide.argmax()]
            raise InputError(f"{name}, row {line}: more than {MAX_COLUMNS:,} columns.")
        row_count += len(batch)
        filled_count += len(filled)
        if filled_count > limits.filled_cells:
            raise InputError(f"{name}: more than {limits.filled_cells:,} filled cells.")
        parts.append(np.array([lines, columns, codes[filled]], np.int32))
    lines, columns, codes = np.concatenate(parts, axis=1)
    firsts = np.flatnonzero(np.diff(lines, prepend=0))
    bounds = np.append(firsts, len(lines))
    return Grid(list(coder.cleaned), lines[firsts].astype(np.intp), bounds, columns, codes)


def _batches(records: Iterator[list[str]], name: str, limits: Limits) -> Iterator[list[list[str]]]:
    batch = []
    cell_count = 0
    for number, record in enumerate(records, start=1):
        cell_count += len(record)
        if cell_count > limits.cells or number > limits.rows:
            raise InputError(f"{name}: more than {limits.cells:,} cells or {limits.rows:,} rows.")
        batch.append(record)
        if len(batch) == _ROWS_AT_ONCE:
            yield batch
            batch = []
    if batch:
        yield batch


def _read_workbook(data: bytes, name: str, expected: set[str], limits: Limits) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{name}: the workbook unpacks to more than "
                    f"{MAX_UNPACKED_BYTES // 1_000_000} MB. Save the table as CSV."
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, never about values.
            return _likeliest_sheet(data, name, expected, limits)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, XML or openpyxl itself.
        raise InputError(f"{name}: the file is damaged, or is not an xlsx workbook.") from error


def _likeliest_sheet(data: bytes, name: str, expected: set[str], limits: Limits) -> Grid:
    import openpyxl

    def likelihood(sheet: Any) -> tuple[int, bool, bool]:
        """A cover or a sheet of notes loses to a table; among equals the first wins."""
        start = islice(_sheet_rows(sheet), ROWS_SEARCHED_FOR_HEADER)
        filled = [[text for text in row if text] for row in start]
        known = expected & {header_key(text) for row in filled for text in row}
        return len(known), sum(len(row) > 1 for row in filled) > 1, any(filled)

    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    try:
        sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        sheet = max(sheets[:_SHEETS_SEARCHED], key=likelihood)
        note = f"{name} has {len(sheets)} sheets; only “{sheet.title}” was read."
        grid = _collect(_sheet_rows(sheet), str, name, limits)
        return replace(grid, warnings=[note] if sheets[1:] else [])
    finally:
        workbook.close()


def _sheet_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs misstate them.
    return ([_as_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else repr(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return _tidy(str(value)).strip()


def _tidy(text: str) -> str:
    """Text that looks the same compares the same."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ")
