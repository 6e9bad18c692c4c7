"""Which reader a file is for, and which files are companions of which."""

from collections.abc import Callable

from analysis.readers import (
    archives,
    brainvision,
    edf,
    eeglab,
    fif,
    makers,
    neuroscan,
    nihon_kohden,
    persyst,
)
from analysis.readers.files import Entry, Files
from analysis.readers.source import Source

Reader = Callable[[Files], Source]

FORMATS = (
    "EDF, BDF, BrainVision, EEGLAB, FIF, Nihon Kohden, Persyst, Neuroscan CNT, EGI, Curry, GDF, "
    "ANT Neuro or columns of numbers as text"
)
HEADER_SUFFIXES = {
    ".edf": "an EDF",
    ".bdf": "a BDF",
    ".vhdr": "a BrainVision",
    ".ahdr": "a BrainVision",
    ".set": "an EEGLAB",
    ".fif": "a FIF",
    ".lay": "a Persyst",
    ".cnt": "a Neuroscan or ANT Neuro",
    ".gdf": "a GDF",
    ".cdt": "a Curry",
}
# The usual header comes first. An empty suffix is for `a.cdt.dpa`, which goes with `a.cdt`.
_HEADERS_OF_COMPANION = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    **dict.fromkeys((".21e", ".log", ".pnt"), (".EEG",)),
    ".fdt": (".set",),
    ".dat": (".lay", ".dap"),
    ".rs3": (".dap",),
    **dict.fromkeys((".dpa", ".dpo"), ("",)),
    **dict.fromkeys((".cef", ".ceo"), ("", ".dap")),
    **dict.fromkeys((".evt", ".seg"), (".cnt",)),
}
_READERS = (edf, brainvision, eeglab, fif, nihon_kohden, persyst, neuroscan)
# Nihon Kohden's side files start just as its recordings do, and any MAT file as EEGLAB's.
_ONLY_WITH_SUFFIX = {nihon_kohden: ".eeg", eeglab: ".set"}


def header_names(entry: Entry) -> list[str]:
    """What the header may be called, if the file is a companion."""
    return [entry.path.stem + suffix for suffix in _HEADERS_OF_COMPANION.get(entry.suffix, ())]


def reader_for(entry: Entry) -> Reader | None:
    """Chosen by content: names mislead, as with a BDF file called `.edf`. Text is not tried."""
    if entry.suffix in (".fdt", ".dat"):
        return None
    start = entry.start()
    if found := makers.reader_for(entry, start):
        return found
    for reader in _READERS:
        if reader.recognises(start) and _ONLY_WITH_SUFFIX.get(reader) in (None, entry.suffix):
            is_raw_samples = (
                reader is edf and entry.suffix == ".eeg" and not start[252:256].strip().isdigit()
            )
            return None if is_raw_samples else reader.read
    return None


def why_unknown(entry: Entry) -> str:
    start = entry.start()
    if not start:
        return "The file is empty."
    if archives.is_archive(entry):
        return "An archive inside a zip is not unpacked. Add it by itself."
    if edf.holds_only_annotations(start):
        return (
            "The file has no samples: it holds only annotations. Add it together with its "
            "recording, under a name that starts with the recording's."
        )
    if entry.suffix in HEADER_SUFFIXES:
        return (
            f"The file does not start as {HEADER_SUFFIXES[entry.suffix]} file does. It is "
            "damaged, or not a recording."
        )
    return f"The file is not a recording in a known format: {FORMATS}."
