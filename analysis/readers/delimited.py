"""EEG saved as text: a row for each sample, and a column for each channel."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from analysis import electrodes
from analysis.errors import InputError
from analysis.readers import delimited_clock, limits
from analysis.readers.delimited_clock import Clock
from analysis.readers.delimited_layout import (
    COMMENT,
    LONGEST_LINE,
    Layout,
    Role,
    find_layout,
    open_text,
    split,
)
from analysis.readers.files import Binary, Files
from analysis.readers.source import Note, Signal, Source, listed
from analysis.readers.uniform import Run, time_of, uniform_source
from analysis.tables import cells
from analysis.tables.reading import quote

_CELLS_AT_A_TIME = 100_000
_Read = Callable[[int, int], np.ndarray]


def read(files: Files) -> Source:
    layout = find_layout(files.header)
    if layout is None:
        raise InputError("The file does not hold rows of numbers.")
    limits.check_bytes(files.header.path.stat().st_size, "The file holds")
    for column in layout.columns:
        column.label = _decoded(column.label, files)
    roles = [column.role for column in layout.columns]
    limits.check_channels(roles.count("signal"))
    warnings: list[str] = []
    signals = _signals(layout, files, warnings)
    if "clock" not in roles:
        _rate_hz(layout, files, None, [])  # Ask before reading a long file, not after.
    kept = [n for n, role in enumerate(roles) if role in ("signal", "trigger")]
    order = kept + [roles.index(role) for role in ("clock", "counter") if role in roles]
    total, take, markers = _spool(files, layout, order, warnings)
    if total < len(kept) and not layout.names_electrodes:
        raise InputError(
            f"The file has {total:,} rows and {len(kept):,} columns, so it seems to have a row for "
            "each channel. Save it with a row for each sample and a column for each channel."
        )

    def column_of(role: Role) -> _Read:
        return lambda start, stop: take(start, stop)[order.index(roles.index(role))]

    clock = None
    if "clock" in roles:
        times = layout.columns[roles.index("clock")]
        label = "seconds" if times.is_written_out else times.label
        start = column_of("clock")(0, min(total, 2000))
        unit_s = delimited_clock.unit_of(label, start, layout.rate_hz or files.options.rate_hz)
        unit_s = unit_s or delimited_clock.unit_of(label, start, None)
        clock = Clock(column_of("clock"), total, unit_s) if unit_s else None
    rate_hz = _rate_hz(layout, files, clock, warnings)
    for signal in signals:
        signal.rate_hz = rate_hz
    runs = _runs(clock.jumps if clock else [], total, rate_hz)
    source = uniform_source(
        "Text", signals, runs, lambda start, stop: take(start, stop)[: len(kept)]
    )
    source.joins_s = [run.first / rate_hz for run in runs[1:]]
    source.notes = [Note(time_of(row, runs, rate_hz), 0.0, words) for row, words in markers]
    if len(runs) > 1:
        warnings.append(f"Its times jump in {len(runs) - 1:,} places, which became gaps or joins.")
    elif "counter" in roles and (lost := delimited_clock.lost_samples(column_of("counter"), total)):
        warnings.append(
            f"Its sample numbers skip {lost:,} samples. The rest were laid end to end, so later "
            f"times are up to {lost / rate_hz:.3g} s early."
        )
    if not layout.has_header:
        warnings.append(f"The columns have no names; {len(signals)} were taken as channels of EEG.")
    others = [c.label for c in layout.columns if c.role in ("clock", "counter", "unused")]
    if others:
        warnings.append(f"These columns are not signals, and were left out: {listed(others, 12)}.")
    source.warnings = warnings
    return source


def _decoded(words: str, files: Files) -> str:
    return files.decoder.decode(words.encode("utf-8", "surrogateescape"))


def _signals(layout: Layout, files: Files, warnings: list[str]) -> list[Signal]:
    """A unit that the file states holds; then comes the one given, and then the maker's habit."""
    columns = [column for column in layout.columns if column.role in ("signal", "trigger")]
    identities = electrodes.identify([column.label for column in columns])
    names_sites = any(identity.electrode for identity in identities)
    given = files.options.unit
    signals, unstated = [], False
    for column, identity in zip(columns, identities, strict=True):
        kind = "trigger" if column.role == "trigger" else column.kind
        kind = kind or (identity.kind if names_sites or identity.kind != "other" else "eeg")
        unit = column.unit
        if not unit and kind not in ("trigger", "other"):
            unit = layout.unit or given or "uV"
            unstated |= not layout.unit
        signals.append(Signal(column.label, 0.0, unit, "f8", kind=kind))
    if unstated and given:
        files.used_options["unit"] = given
    elif unstated and layout.device:
        warnings.append(f"The file states no unit; µV is assumed, as {layout.device} writes it.")
    elif unstated:
        has_rate = layout.rate_hz or files.options.rate_hz
        has_clock = any(column.role == "clock" for column in layout.columns)
        raise _question(["unit"] if has_rate or has_clock else ["sampling rate", "unit"])
    elif given and any(
        signal.kind == "eeg" and signal.recorded_unit != given for signal in signals
    ):
        warnings.append(f"The file states its own unit, so {given} was not used.")
    return signals


def _question(missing: list[str]) -> InputError:
    flags = {"sampling rate": "--rate", "unit": "--unit"}
    fields = {"sampling rate": "rate_hz", "unit": "unit"}
    return InputError(
        f"The file holds columns of numbers, but does not state their {' or '.join(missing)}. If "
        f"it is EEG, give the {' and the '.join(missing)} under Options in the upload form, with "
        f"{' and '.join(map(flags.__getitem__, missing))} in a command, or as "
        f"{' and '.join(map(fields.__getitem__, missing))} in the API."
    )


def _rate_hz(layout: Layout, files: Files, clock: Clock | None, warnings: list[str]) -> float:
    """A rate that the file states holds; then comes the one given, and then its times'."""
    given, timed = files.options.rate_hz, clock.nominal_rate_hz if clock else None
    rate_hz = layout.rate_hz or given or timed
    if not rate_hz:
        raise _question(["sampling rate"])
    limits.check_rates([rate_hz])
    if layout.rate_hz and given and given != rate_hz:
        warnings.append(f"The file states {rate_hz:g} Hz, so {given:g} Hz was not used.")
    elif given and not layout.rate_hz:
        files.used_options["rate_hz"] = given
    elif clock and not layout.rate_hz:
        warnings.append(
            f"The file states no sampling rate. Its times give {clock.rate_hz:.5g} Hz, which was "
            f"taken as {rate_hz:g} Hz. If that is wrong, import it again and give the rate."
        )
    if timed and abs(timed - rate_hz) > 0.02 * rate_hz:
        warnings.append(f"Its times give {timed:.5g} Hz, but it was read at {rate_hz:g} Hz.")
    return rate_hz


def _runs(jumps: list[tuple[int, float]], total: int, rate_hz: float) -> list[Run]:
    """A jump forwards leaves a gap. After one backwards, the samples follow without a gap."""
    runs = [Run(0, 0, total)]
    for row, step_s in jumps:
        limits.check_duration(step_s)
        last = runs[-1]
        runs[-1] = last._replace(stop=row)
        missing = max(round(max(step_s, 0) * rate_hz) - 1, 0)
        runs.append(Run(last.first + row - last.start + missing, row, total))
    return runs


def _spool(
    files: Files, layout: Layout, order: list[int], warnings: list[str]
) -> tuple[int, _Read, list[tuple[int, str]]]:
    """Write the columns in `order` to a temporary file as numbers, a few rows at a time.

    Returns the number of rows, a way to read them, and the row at which each text marker starts.
    """
    spool = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    of_words = [n for n, column in enumerate(layout.columns) if column.role == "words"]
    of_signals = [at for at, n in enumerate(order) if layout.columns[n].role == "signal"]
    previous = dict.fromkeys(of_words, "")
    markers: list[tuple[int, str]] = []
    rows = _rows(files, layout, warnings)
    total = empty = 0
    while some := list(islice(rows, max(_CELLS_AT_A_TIME // len(layout.columns), 1))):
        values = _numbers(some, order)
        empty += int(np.isnan(values[:, of_signals]).sum())
        if shutil.disk_usage(tempfile.gettempdir()).free < 2 * values.nbytes:
            raise InputError("The folder for temporary files has no room for the file's numbers.")
        spool.write(values.tobytes())
        for column in of_words:
            for number, (_, row) in enumerate(some, total):
                words = row[column].strip()
                if words != previous[column] and words != "0" and not cells.is_missing(words):
                    markers.append((number, _decoded(words, files)))
                previous[column] = words
        limits.check_annotations(len(markers))
        total += len(some)
    spool.flush()
    if empty:
        warnings.append(f"{empty:,} values are missing, and were left empty.")
    file = Binary(spool)
    return total, lambda start, stop: file.frames(0, "<f8", len(order), start, stop), markers


def _rows(files: Files, layout: Layout, warnings: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Each row of samples with its line's number. Only the last may be cut short."""
    width, short_line = len(layout.columns), None
    written_out = [index for index, column in enumerate(layout.columns) if column.is_written_out]
    with open_text(files.header) as file:
        lines = enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1)
        for number, line in islice(lines, layout.skipped_lines, None):
            if not line.strip(" \t\n,;\x1a") or COMMENT.match(line):
                continue
            row = split(line, layout.delimiter)
            if short_line or any(cell.strip() for cell in row[width:]):
                wrong = short_line or number
                raise InputError(f"Line {wrong:,} does not have {width} columns, as the others do.")
            if len(row) < width:
                short_line = number
                continue
            for index in written_out:
                seconds = delimited_clock.seconds_of(row[index])
                row[index] = row[index] if seconds is None else repr(seconds)
            yield number, row
    if short_line:
        warnings.append("The file is truncated: its last, incomplete line was left out.")


def _numbers(rows: list[tuple[int, list[str]]], order: list[int]) -> np.ndarray:
    chosen = [[row[column] for column in order] for _, row in rows]
    try:
        values = np.array(chosen, "<f8")
    except ValueError:
        values = np.empty((len(rows), len(order)), "<f8")
        for index, (line, row) in enumerate(rows):
            values[index] = [_number(row[column].strip(), line, column) for column in order]
    return np.where(np.isfinite(values), values, np.nan)


def _number(cell: str, line: int, column: int) -> float:
    number = np.nan if cells.is_missing(cell) else cells.parse_number(cell)
    if number is None:
        shown = quote(cell.encode("utf-8", "replace").decode())
        raise InputError(f"Line {line:,}, column {column + 1}: {shown} is not a number.")
    return number
