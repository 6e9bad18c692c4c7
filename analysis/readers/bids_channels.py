"""A BIDS `channels.tsv` that came with a recording."""

from collections import defaultdict
from collections.abc import Sequence

from analysis.electrodes import labels
from analysis.errors import InputError
from analysis.readers import units
from analysis.readers.files import Entry, Files
from analysis.readers.source import Signal, Source, listed
from analysis.tables import cells

_INTRACRANIAL = ("SEEG", "ECOG", "DBS")
_OTHER_TYPES = "MISC OTHER AUDIO EYEGAZE PUPIL GSR PPG REF RESP SYSCLOCK TEMP ADC DAC PD BIO"
_KINDS = {
    **dict.fromkeys(("EEG", *_INTRACRANIAL), "eeg"),
    **dict.fromkeys(("ECG", "EKG"), "ecg"),
    **dict.fromkeys(("EOG", "HEOG", "VEOG"), "eog"),
    **dict.fromkeys(("TRIG", "STIM"), "trigger"),
    "EMG": "emg",
    **dict.fromkeys(_OTHER_TYPES.split(), "other"),
}


def describe_channels(source: Source, files: Files, entry: Entry) -> None:
    """Take each channel's type and status from the table, and its unit if the file has none."""
    try:
        table = files.read_table(entry, expect=["name", "type", "units", "status"])
        name = table.column("name")
        kind, unit, status = map(table.optional_column, ("type", "units", "status"))
        names = [row.text(name) for row in table.rows]
    except InputError as error:
        source.warnings.append(f"{error} The table was not used.")
        return
    source.warnings += table.warnings
    indices = _channels_named(names, [signal.label for signal in source.signals])
    strange, unclear, disputed = [], [], []
    for position, index in sorted(indices.items()):
        row, signal = table.rows[position], source.signals[index]
        stated = cells.header_key(row.optional_text(kind) or "").upper()
        if stated and stated not in _KINDS:
            strange.append(signal.label)
        signal.kind = _KINDS.get(stated, signal.kind)
        if stated in _INTRACRANIAL:
            source.intracranial.add(index)
        quality = (row.optional_text(status) or "good").lower()
        if quality not in ("good", "bad"):
            unclear.append(signal.label)
        signal.bad |= quality == "bad"
        if not _take_unit(signal, units.normalise(row.optional_text(unit) or "")):
            disputed.append(signal.label)
    unknown = [one for position, one in enumerate(names) if position not in indices]
    described = set(indices.values())
    unlisted = [one.label for index, one in enumerate(source.signals) if index not in described]
    problems = (
        (unknown, "lists {}, which the recording does not have. Those rows were not used."),
        (unlisted, "does not list {}, which stayed as the recording has them."),
        (strange, "gives a type that is not known for {}, which was not used."),
        (unclear, "gives a status other than good, bad or n/a for {}, which was not used."),
        (disputed, "gives another unit for {} than the recording, whose own unit was kept."),
    )
    source.warnings += [
        f"{entry.base_name} {sentence.format(listed(channels))}"
        for channels, sentence in problems
        if channels
    ]


def _channels_named(names: Sequence[str], channel_labels: Sequence[str]) -> dict[int, int]:
    """Each row's channel: the one of that label, or else the one that it spells another way."""
    found: dict[int, int] = {}
    for key in (_as_written, _as_meant):
        taken = set(found.values())
        waiting = defaultdict(list)
        for index, label in enumerate(channel_labels):
            if index not in taken:
                waiting[key(label)].append(index)
        for position, name in enumerate(names):
            if position not in found and waiting[key(name)]:
                found[position] = waiting[key(name)].pop(0)
    return found


def _as_written(label: str) -> str:
    return " ".join(label.casefold().split())


def _as_meant(label: str) -> str:
    """Converters write `Fp1` for `EEG Fp1-Ref`, and `T8-P8-1` for the second `T8-P8`."""
    active, reference = labels.parts(label)
    return active if labels.is_common_reference(reference) else f"{active}-{reference}"


def _take_unit(signal: Signal, stated: str) -> bool:
    """False if the table and the file name different voltages."""
    own = units.normalise(signal.recorded_unit)
    if units.is_blank(own) and signal.kind != "trigger":
        signal.recorded_unit = stated
    return own == stated or not {own, stated} <= set(units.MICROVOLTS)
