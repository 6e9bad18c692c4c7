"""The samples of EDF and BDF, exactly as stored."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from analysis.readers.edf_timeline import Stretch
from analysis.readers.files import Binary
from analysis.readers.source import BLOCK_BYTES, BLOCK_S, Block, from_bytes


@dataclass
class Layout:
    """Where the samples are. `slots` holds each channel's byte offset and count in a record."""

    file: Binary
    header_bytes: int
    record_bytes: int
    record_s: Fraction
    width: int
    slots: list[tuple[int, int]]

    @property
    def sample_type(self) -> str:
        return f"i{self.width}"


def blocks(layout: Layout, stretches: list[Stretch]) -> Iterator[Block]:
    """Several records to a block, or several blocks to a record where records are long."""
    step = min(Fraction(BLOCK_S) // layout.record_s, BLOCK_BYTES // layout.record_bytes)
    record_s = float(layout.record_s)
    counts = np.array([count for _, count in layout.slots])
    for stretch in stretches:
        origins = np.floor(stretch.onset_s * counts / record_s + 0.5).astype(np.int64)
        for done in range(0, stretch.records, step or 1):
            at = layout.header_bytes + (stretch.first_record + done) * layout.record_bytes
            start_s, first = stretch.onset_s + done * record_s, origins + done * counts
            if step:
                records = min(step, stretch.records - done)
                stop_s = start_s + records * record_s
                yield Block(start_s, stop_s, first.tolist(), _whole_records(layout, at, records))
            else:
                yield from _parts_of_record(layout, at, start_s, first)


def _whole_records(layout: Layout, at: int, records: int) -> np.ndarray | list[np.ndarray]:
    data = layout.file.read(at, records * layout.record_bytes)
    table = from_bytes(data, layout.sample_type).reshape(records, -1)
    count, channels = layout.slots[0][1], len(layout.slots)
    is_one_table = all(
        slot == (index * count * layout.width, count) for index, slot in enumerate(layout.slots)
    )
    if is_one_table:
        cube = table[:, : channels * count].reshape(records, channels, count)
        return cube.transpose(1, 0, 2).reshape(channels, -1)
    starts = [(offset // layout.width, count) for offset, count in layout.slots]
    return [table[:, start : start + count].ravel() for start, count in starts]


def _parts_of_record(layout: Layout, at: int, start_s: float, first: np.ndarray) -> Iterator[Block]:
    parts = math.ceil(max(layout.record_s / BLOCK_S, layout.record_bytes / BLOCK_BYTES))
    part_s = float(layout.record_s) / parts
    for part in range(parts):
        firsts, rows = [], []
        for (offset, count), origin in zip(layout.slots, first.tolist(), strict=True):
            low, high = -(-count * part // parts), -(-count * (part + 1) // parts)
            data = layout.file.read(at + offset + low * layout.width, (high - low) * layout.width)
            firsts.append(origin + low)
            rows.append(from_bytes(data, layout.sample_type))
        yield Block(start_s + part * part_s, start_s + (part + 1) * part_s, firsts, rows)
