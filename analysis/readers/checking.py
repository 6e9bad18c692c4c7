"""What is done to every recording, whichever reader opened it."""

import re
from collections import Counter
from typing import Any

from analysis import electrodes
from analysis.electrodes.labels import parts
from analysis.errors import InputError
from analysis.readers import limits, text, units
from analysis.readers.source import Signal, Source, listed

_COMMON = re.compile("ref|av|gnd|common", re.IGNORECASE)
_LARGEST_FACTOR = 1e30
_LONGEST_TEXT = 5000
_LATEST_S = 1e10
_FEWEST_UNKNOWN = 4


def finish(source: Source) -> None:
    """Hold the source to the limits, name its channels and make its text safe to store."""
    limits.check_duration(source.duration_s)
    limits.check_gaps(len(source.gaps))
    limits.check_annotations(len(source.notes))
    stated_reference = _use_references(source)
    for number, signal in enumerate(source.signals, 1):
        signal.label = text.clean(signal.label, 100) or f"Channel {number}"
        signal.recorded_unit = text.clean(units.normalise(signal.recorded_unit), 20)
        if not abs(signal.gain) + abs(signal.offset) < _LARGEST_FACTOR:
            raise InputError(f"The header is damaged: channel {number}'s calibration is absurd.")
    _name_signals(source)
    _warn_of_mixed_references(source)
    labels = [signal.label for signal in source.signals]
    reference = electrodes.shared_reference(labels) or stated_reference
    for signal in source.signals:
        signal.reference = reference if signal.kind == "eeg" else ""
    count = len(source.notes)
    source.notes = [
        note for note in source.notes if abs(note.onset_s) + abs(note.duration_s) < _LATEST_S
    ]
    if len(source.notes) < count:
        source.warnings.append("Annotations without a usable time were left out.")
    for note in source.notes:
        note.text = text.clean(note.text, _LONGEST_TEXT)
        note.duration_s = max(note.duration_s, 0.0)
        note.extra = {text.clean(name, 100): _cell(value) for name, value in note.extra.items()}
    if source.epoch_samples:
        epochs = sum(note.source == "epoch" for note in source.notes)
        source.warnings.append(
            f"The file was already cut into {epochs:,} epochs. They lie end to end, so the signal "
            "jumps where one meets the next."
        )


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float) else text.clean(str(value), _LONGEST_TEXT)


def _use_references(source: Source) -> str:
    """The electrode that the header gives as the reference of most of the EEG, if it gives one.

    An EEG channel that has another reference is called as it is recorded: `Fp1-F7`.
    """
    pairs = list(zip(source.signals, source.references, strict=False))
    identities = electrodes.identify([signal.label for signal, _ in pairs])
    eeg = [pair for pair, one in zip(pairs, identities, strict=True) if one.kind == "eeg"] or pairs
    counts = Counter(reference.casefold() for _, reference in eeg)
    shared = next((name for name, count in counts.items() if count > 0.75 * len(eeg)), "")
    for signal, reference in eeg:
        is_own = reference.casefold() not in ("", shared) and not _COMMON.match(reference)
        if is_own and "-" not in signal.label:
            signal.label = f"{signal.label}-{reference}"
    return electrodes.single(shared)


def _name_signals(source: Source) -> None:
    identities = electrodes.identify([signal.label for signal in source.signals])
    blank, strange = [], []
    for index, (signal, identity) in enumerate(zip(source.signals, identities, strict=True)):
        if index not in source.intracranial:
            _apply(identity, signal)
        if signal.kind in ("trigger", "other") or signal.recorded_unit in units.MICROVOLTS:
            continue
        if units.is_blank(signal.recorded_unit):
            signal.recorded_unit = "uV"
            blank.append(signal.label)
        elif signal.kind == "eeg":
            signal.kind = "other"
            strange.append(signal.label)
    unknown = [one.label for one in source.signals if one.recorded_unit in units.MICROVOLTS]
    if len(unknown) >= _FEWEST_UNKNOWN and not any(one.kind == "eeg" for one in source.signals):
        source.warnings.append(
            f"No label was recognised as EEG ({listed(unknown)}). Give the channels their types "
            "and electrodes on the recording's page."
        )
    if blank:
        source.warnings.append(f"The unit is blank for {listed(blank)}; µV is assumed.")
    if strange:
        source.warnings.append(
            f"The unit is not a voltage for {listed(strange)}, so the type was set to other."
        )


def _warn_of_mixed_references(source: Source) -> None:
    """`F3-Avg` and `C3-A1A2` each count as their electrode, so a montage subtracts them."""
    examples: dict[str, str] = {}
    for signal in source.signals:
        reference = parts(signal.label).reference
        # EDF's 16 characters cut a long reference off, so two letters have to tell them apart.
        if electrodes.is_scalp(signal.electrode) and len(reference) >= 2:
            examples.setdefault(reference[:2], signal.label)
    if len(examples) > 1:
        source.warnings.append(
            f"The labels name different references ({listed(list(examples.values()))}), but "
            "montages take them for one. If they do differ, mark one group of channels as bad."
        )


def _apply(identity: electrodes.Identity, signal: Signal) -> None:
    """A kind that the file states holds, unless it is the default, EEG, and the label knows."""
    if not signal.kind or (signal.kind == "eeg" and identity.kind != "other"):
        signal.kind = identity.kind
    if signal.kind == "ecg":
        signal.electrode = electrodes.ECG
    elif signal.kind == identity.kind:
        signal.electrode = identity.electrode
