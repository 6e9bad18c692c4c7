"""EDF, EDF+ and BDF: the header."""

import re
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction

from analysis.errors import InputError
from analysis.readers import limits, text
from analysis.readers.code_pages import Decoder
from analysis.readers.edf_samples import Layout, blocks
from analysis.readers.edf_timeline import Timeline, read_timeline
from analysis.readers.files import Binary, Entry, Files
from analysis.readers.source import Signal, Source, listed

_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
    "reserved": 32,
}
_MOST_ANNOTATION_SIGNALS = 64
_ANNOTATION_LABELS = ("EDF ANNOTATIONS", "BDF ANNOTATIONS")


def recognises(start: bytes) -> bool:
    """By the version field or, since some devices put a date there, by the header's length."""
    if _has_version(start):
        return True
    count = text.optional_number(text.field(start[252:256]))
    return bool(count and text.optional_number(text.field(start[184:192])) == 256 * (count + 1))


def holds_only_annotations(start: bytes) -> bool:
    count = text.optional_number(text.field(start[252:256])) or 0
    return (
        recognises(start)
        and 1 <= count <= _MOST_ANNOTATION_SIGNALS
        and all(
            text.field(start[at : at + 16]).upper() in _ANNOTATION_LABELS
            for at in range(256, 256 + 16 * int(count), 16)
        )
    )


def started_s(start: bytes) -> float | None:
    """The header's date and time, in seconds from an arbitrary moment."""
    numbers = [int(digits) for digits in re.findall(rb"\d\d", start[168:184])]
    try:
        day, month, year, hour, minute, second = numbers
        started = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
    except ValueError:
        return None
    return (started - datetime(2000, 1, 1)).total_seconds()


def _has_version(start: bytes) -> bool:
    return start.startswith(b"\xffBIOSEMI") or (
        start[:8].rstrip(b" \0") == b"0" and len(start) >= 8
    )


def read(files: Files) -> Source:
    file = files.open(files.header)
    if file.size < 256:
        raise InputError(f"The header is cut short: the file has only {file.size} bytes.")
    head = file.read(0, 256)
    width, name = (3, "BDF") if head[0] == 0xFF else (2, "EDF")
    count = text.integer(text.field(head[252:256]), "the number of channels (byte 252)")
    limits.check_channels(count, spare=_MOST_ANNOTATION_SIGNALS)
    fields = _signal_fields(file, count, files.decoder)

    warnings: list[str] = []
    if not _has_version(head):
        warnings.append(
            f"The header's version field is not the standard one; it was read as {name}."
        )
    channels, slots, annotation_slots, record_bytes = [], [], [], 0
    for index, field in enumerate(fields, 1):
        samples = text.integer(field["samples per record"], f"channel {index}'s samples per record")
        if field["label"].upper() in _ANNOTATION_LABELS:
            annotation_slots.append((record_bytes, samples * width))
        elif samples:
            channels.append(field)
            slots.append((record_bytes, samples))
        else:
            warnings.append(f"Channel {index} has no samples and was left out.")
        record_bytes += samples * width
    if not channels:
        raise InputError("The file has no samples: none of its channels holds any.")
    limits.check_channels(len(channels))

    record_s = Fraction(
        repr(text.number(text.field(head[244:252]), "the record length (byte 244)"))
    )
    if record_s <= 0:
        raise InputError("The header is damaged: the record length (byte 244) is not above zero.")
    limits.check_duration(float(record_s))
    rates = [samples / float(record_s) for _, samples in slots]
    limits.check_rates(rates)
    header_bytes, records = _extent(head, file.size, 256 * (count + 1), record_bytes, warnings)
    limits.check_duration(records * float(record_s))
    layout = Layout(file, header_bytes, record_bytes, record_s, width, slots)
    signals = _signals(channels, layout, warnings)

    variant = text.field(head[192:236]).upper()[3:5]
    annotations = _annotation_bytes(file, header_bytes, record_bytes, records, annotation_slots)
    timeline = read_timeline(
        annotations, records, float(record_s), max(rates), variant == "+D", files.decoder
    )
    last = timeline.stretches[-1]
    return Source(
        name + (variant if variant in ("+C", "+D") else ""),
        signals,
        last.onset_s + float(last.records * record_s),
        lambda: blocks(layout, timeline.stretches),
        timeline.notes,
        timeline.gaps,
        warnings + timeline.warnings,
        started_s=started_s(head),
        origin_s=timeline.origin_s,
    )


def read_annotations(files: Files, entry: Entry) -> tuple[Timeline, float | None]:
    """The notes of a file that `holds_only_annotations`, and its `started_s`."""
    file = files.open(entry)
    head = file.read(0, 256)
    count = text.integer(text.field(head[252:256]), "the number of channels (byte 252)")
    slots, record_bytes = [], 0
    for field in _signal_fields(file, count, files.decoder):
        size = text.integer(field["samples per record"], "the samples per record", 1)
        slots.append((record_bytes, size * (3 if head[0] == 0xFF else 2)))
        record_bytes += slots[-1][1]
    warnings: list[str] = []
    header_bytes, records = _extent(head, file.size, 256 * (count + 1), record_bytes, warnings)
    annotations = _annotation_bytes(file, header_bytes, record_bytes, records, slots)
    timeline = read_timeline(annotations, records, 0.0, 0.0, False, files.decoder)
    timeline.warnings += warnings
    return timeline, started_s(head)


def _annotation_bytes(
    file: Binary, header_bytes: int, record_bytes: int, records: int, slots: list[tuple[int, int]]
) -> Iterator[list[bytes]]:
    for record in range(records if slots else 0):
        yield [file.read(header_bytes + record * record_bytes + at, size) for at, size in slots]


def _signal_fields(file: Binary, count: int, decoder: Decoder) -> list[dict[str, str]]:
    if file.size < 256 * (count + 1):
        raise InputError(
            f"The header is cut short: {count} channels need {256 * (count + 1):,} bytes, and the "
            f"file has {file.size:,}."
        )
    data, at = file.read(256, 256 * count), 0
    fields: list[dict[str, str]] = [{} for _ in range(count)]
    for name, width in _SIGNAL_FIELDS.items():
        for field in fields:
            decode = decoder.field if name in ("label", "unit") else text.field
            field[name] = decode(data[at : at + width])
            at += width
    return fields


def _extent(
    head: bytes, size: int, header_bytes: int, record_bytes: int, warnings: list[str]
) -> tuple[int, int]:
    """Where the records start, and how many whole ones there are to read."""
    promised = text.integer(text.field(head[236:244]), "the number of records (byte 236)", -1)
    stated_bytes = text.optional_number(text.field(head[184:192]))
    if stated_bytes != header_bytes:
        spare_bytes = size - promised * record_bytes
        if spare_bytes == stated_bytes and spare_bytes > header_bytes:
            header_bytes = spare_bytes
        elif spare_bytes != header_bytes:
            raise InputError(
                "The header is damaged: its length (byte 184) does not fit its number of channels."
            )
        warnings.append("The header's length does not fit its number of channels.")
    present, rest = divmod(size - header_bytes, record_bytes)
    if present == 0:
        cause = "is cut short before its first data record ends" if rest else "is only a header"
        raise InputError(f"The file has no samples: it {cause}.")
    if present < promised:
        warnings.append(
            f"The file is truncated: it holds {present:,} of the {promised:,} data records that "
            "its header promises."
        )
    elif promised > 0 and rest:
        warnings.append(
            f"{size - header_bytes - promised * record_bytes:,} bytes after the last data record "
            "were left out."
        )
        return header_bytes, promised
    elif rest:
        warnings.append("The file is truncated: its last, incomplete data record was left out.")
    elif present > promised >= 0:
        warnings.append(
            f"The header promises {promised:,} data records, but the file holds {present:,}. "
            "All were read."
        )
    return header_bytes, present


def _signals(channels: list[dict[str, str]], layout: Layout, warnings: list[str]) -> list[Signal]:
    signals, uncalibrated = [], []
    for index, (field, (_, samples)) in enumerate(zip(channels, layout.slots, strict=True), 1):
        low, high, digital_low, digital_high = (
            text.number(field[name], f"channel {index}'s {name}")
            for name in _SIGNAL_FIELDS
            if name.endswith(("minimum", "maximum"))
        )
        rate_hz = float(samples / layout.record_s)
        signal = Signal(field["label"], rate_hz, field["unit"], layout.sample_type)
        if low == high or digital_low == digital_high:
            signal.recorded_unit = "counts"
            uncalibrated.append(signal.label)
        else:
            signal.gain = (high - low) / (digital_high - digital_low)
            signal.offset = low - digital_low * signal.gain
        signals.append(signal)
    if uncalibrated:
        warnings.append(
            f"The header gives an empty range for {listed(uncalibrated)}, so the values are the "
            "stored numbers, not calibrated."
        )
    return signals
