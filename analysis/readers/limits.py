"""How much one import may hold. Each limit is checked from headers, before samples are read."""

import math
from collections.abc import Sequence

from analysis.errors import InputError

BYTES = 64 * 10**9
FILES = 10_000
CHANNELS = 1024
DAYS = 31
RATE_HZ = 100_000
ANNOTATIONS = 500_000
GAPS = 100_000
TEXT_BYTES = 64 * 10**6
IN_MEMORY_BYTES = 2 * 10**9


def check_bytes(count: int, what: str, limit: int | None = None) -> None:
    """`what` starts the sentence, as in "The upload holds"."""
    limit = limit or BYTES
    if count > limit:
        raise InputError(f"{what} {count / 1e9:,.4g} GB; the limit is {limit / 1e9:g} GB.")


def check_files(count: int) -> None:
    if count > FILES:
        raise InputError(f"There are more than {FILES:,} files, the limit for one upload.")


def check_channels(count: int, spare: int = 0) -> None:
    """`spare` allows for entries in the header that will turn out not to be channels."""
    if count < 1:
        raise InputError("The file holds no channels, so it has no samples.")
    if count > CHANNELS + spare:
        raise InputError(f"The header lists {count:,} channels; the limit is {CHANNELS:,}.")


def check_rates(rates_hz: Sequence[float]) -> None:
    """The fastest channel decides. Others, such as a temperature, may be as slow as they like."""
    if not 0.1 <= max(rates_hz) <= RATE_HZ:
        raise InputError(
            f"The sampling rate is {max(rates_hz):g} Hz; the limits are 0.1 and {RATE_HZ:,} Hz."
        )


def check_duration(duration_s: float) -> None:
    if not math.isfinite(duration_s) or duration_s > DAYS * 86_400:
        raise InputError(
            f"The recording spans {duration_s / 86_400:,.4g} days; the limit is {DAYS} days."
        )


def check_annotations(count: int) -> None:
    if count > ANNOTATIONS:
        raise InputError(f"The recording has more than {ANNOTATIONS:,} annotations, the limit.")


def check_gaps(count: int, what: str = "gaps") -> None:
    if count > GAPS:
        raise InputError(f"The recording has more than {GAPS:,} {what}, the limit.")
