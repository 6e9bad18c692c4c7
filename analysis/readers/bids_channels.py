"""A BIDS `channels.tsv` that came with a recording."""

from collections import defaultdict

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
    table = files.read_table(entry, expect=["name", "type", "units", "status"])
    source.warnings += table.warnings
    name = table.column("name")
    kind, unit, status = map(table.optional_column, ("type", "units", "status"))
    waiting: dict[str, list[int]] = defaultdict(list)
    for index, signal in enumerate(source.signals):
        waiting[_key(signal.label)].append(index)
    unknown, strange, disputed = [], [], []
    for row in table.rows:
        if not waiting[_key(row.text(name))]:
            unknown.append(row.text(name))
            continue
        index = waiting[_key(row.text(name))].pop(0)
        signal = source.signals[index]
        stated = cells.header_key(row.optional_text(kind) or "").upper()
        if stated and stated not in _KINDS:
            strange.append(signal.label)
        signal.kind = _KINDS.get(stated, signal.kind)
        if stated in _INTRACRANIAL:
            source.intracranial.add(index)
        quality = (row.optional_text(status) or "good").lower()
        if quality not in ("good", "bad"):
            raise row.error(status, "the status must be good, bad or n/a")
        signal.bad |= quality == "bad"
        if not _take_unit(signal, units.normalise(row.optional_text(unit) or "")):
            disputed.append(signal.label)
    unlisted = [source.signals[index].label for indices in waiting.values() for index in indices]
    problems = (
        (unknown, "lists {}, which the recording does not have. Those rows were not used."),
        (unlisted, "does not list {}, which stayed as the recording has them."),
        (strange, "gives a type that is not known for {}, which was not used."),
        (disputed, "gives another unit for {} than the recording, whose own unit was kept."),
    )
    source.warnings += [
        f"{entry.base_name} {sentence.format(listed(labels))}"
        for labels, sentence in problems
        if labels
    ]


def _key(label: str) -> str:
    return " ".join(label.casefold().split())


def _take_unit(signal: Signal, stated: str) -> bool:
    """False if the table and the file name different voltages."""
    own = units.normalise(signal.recorded_unit)
    if units.is_blank(own) and signal.kind != "trigger":
        signal.recorded_unit = stated
    return own == stated or not {own, stated} <= set(units.MICROVOLTS)
