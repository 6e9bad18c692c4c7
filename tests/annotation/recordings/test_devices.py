"""What particular devices and programs write, through `inspect` and through an upload."""

import struct
import sys

import mne
import numpy as np
import pandas as pd
import pytest

from analysis.errors import InputError
from analysis.readers.inspection import inspect
from analysis.readers.options import Options
from tests.support import eeg_files as make
from tests.support.eeg_files import counts, edf_bytes, write, write_all
from tests.support.reading import column_of, notes_of, spans_of, stored_samples, warned


def test_v_amp_has_one_hidden_column(read_both_ways, tmp_path):
    rows = counts(4)
    files = make.brainvision(
        rows=rows, NumberOfChannels=3, MarkerFile="rec.amrk", markers=["Stimulus,S  1,101,1,0"]
    )
    write_all(tmp_path / "a", {name.replace(".v", ".a"): data for name, data in files.items()})
    found = read_both_ways(tmp_path / "a")
    assert (found["duration_s"], notes_of(found)) == (4, [(1, "S  1")])
    np.testing.assert_allclose(stored_samples(found), rows[:3] / 10)


@pytest.mark.parametrize(
    ("references", "electrodes", "shared"),
    [
        (("F7", "T5"), ["Fp1-F7", "T3-T5", "ECG"], None),
        (("Cz", "Cz"), ["Fp1", "T3", "ECG"], "Cz"),
        (("REF", "REF"), ["Fp1", "T3", "ECG"], None),
    ],
)
def test_brainvisions_reference_field(read_both_ways, tmp_path, references, electrodes, shared):
    files = make.brainvision()
    for label, reference in zip(("Fp1", "T7"), references, strict=True):
        fields = f"{label},,".encode(), f"{label},{reference},".encode()
        files["rec.vhdr"] = files["rec.vhdr"].replace(*fields)
    found = read_both_ways(write_all(tmp_path, files))
    assert (column_of(found, "electrode"), found["reference"]) == (electrodes, shared)


def test_a_date_in_the_version_field_opens_with_a_warning(read_both_ways, tmp_path):
    found = read_both_ways(write(tmp_path / "a.edf", edf_bytes(head={"version": "20170101"})))
    np.testing.assert_allclose(stored_samples(found), counts() / 10)
    assert warned(found, "version field") and not warned(found, "2017")


def neuroscan_with(rows, stated, flags=()):
    """`flags` are (sample, the keypad byte)."""
    data = bytearray(
        make.neuroscan(rows, stated=stated, events=[(at, 0) for at, _ in flags])["rec.cnt"]
    )
    for index, (_, keypad) in enumerate(reversed(flags), 1):
        struct.pack_into("B", data, len(data) - 19 * index + 3, keypad)
    data[900 + 75 + 14] = 1
    return bytes(data)


def test_neuroscans_count_of_samples_rejected_spans_and_bad_channels(read_both_ways, tmp_path):
    rows = np.hstack([counts(), counts(3, 350, 1, most=30_000)])
    flags = [(50, 0xC0), (150, 0xD0), (200, 0xE0), (300, 0xC0), (700, 0xD0)]
    found = read_both_ways(write(tmp_path / "a.cnt", neuroscan_with(rows, 400, flags)))
    np.testing.assert_allclose(stored_samples(found), counts() / 10, rtol=1e-6)
    assert column_of(found, "bad") == [False, True, False]
    assert [span[:2] for span in spans_of(found) if "BAD" in span[2]] == [(0.5, 1), (3, 1)]
    assert found["joins_s"] == [2]
    assert warned(found, "header's 400 samples") and warned(found, "1 events lie after")


def test_a_neuroscan_signal_that_goes_on_past_the_stated_count_is_kept(tmp_path):
    rows = np.round(300 * np.sin(np.arange(700) / [[5], [7], [9]]))
    found = inspect(write(tmp_path / "a.cnt", neuroscan_with(rows, 400)))
    assert found["duration_s"] == 7 and warned(found, "All were read")


def test_a_huge_stretch_is_not_blamed_on_the_unit(read_both_ways, tmp_path):
    rows = counts(samples=10_000).astype(float)
    rows[:, 3000:] *= 3000
    found = read_both_ways(write_all(tmp_path, make.brainvision(rows=rows, dtype="<f4")))
    assert len(found["warnings"]) == 1 and warned(found, "up to 70% of the recording")
    rows[:, :3000] *= 3000
    assert warned(inspect(write_all(tmp_path, make.brainvision(rows=rows, dtype="<f4"))), "like nV")


def test_a_drift_is_not_blamed_on_the_unit(read_both_ways, tmp_path):
    rows = counts(samples=3000) + np.linspace(0, 1_500_000, 3000)  # 5 mV a second
    found = read_both_ways(write_all(tmp_path, make.brainvision(rows=rows, dtype="<f4")))
    assert len(found["warnings"]) == 1 and warned(found, "drifts or jumps by many millivolts")
    in_nv = make.brainvision(rows=rows * 1000, dtype="<f4")
    assert warned(inspect(write_all(tmp_path, in_nv)), "like nV")


@pytest.mark.parametrize("name", ["paused.mff", "ant.cnt"])
def test_real_amplifiers_without_a_low_cut_keep_their_unit(real_data, name):
    found = inspect(real_data / "formats" / name)
    assert warned(found, "drifts or jumps") and not warned(found, "Implausible")


def test_a_recording_in_which_no_label_is_known_says_so(tmp_path):
    data = edf_bytes(labels=["1Z", "2Z", "1L", "1R"])
    assert warned(inspect(write(tmp_path / "a.edf", data)), "No label was recognised as EEG")


def cyrillic_file(folder):
    tals = make.stamps(0, 1, 2, 3)
    tals[0] += "+2\x14Спайк\x14\0".encode("cp1251")
    return write(folder / "a.edf", edf_bytes(tals=tals, unit="мкВ".encode("cp1251")))


def test_an_unknown_code_page_is_warned_of_and_can_be_named(read_both_ways, tmp_path):
    guessed = read_both_ways(cyrillic_file(tmp_path))
    assert warned(guessed, "“Ñïàéê”") and warned(guessed, "--encoding")
    named = read_both_ways(cyrillic_file(tmp_path), encoding="windows-1251")
    assert (notes_of(named), named["warnings"]) == ([(2, "Спайк")], [])
    assert column_of(named, "unit") == column_of(guessed, "unit") == ["uV"] * 3
    assert named["id"] != guessed["id"]


def test_a_named_code_page_serves_markers_and_tables_and_spares_the_micro_sign(tmp_path):
    files = make.brainvision(markers=["Comment,棘波,101,1,0"])
    files["rec.vmrk"] = files["rec.vmrk"].decode().encode("shift_jis")
    files["rec.vhdr"] = files["rec.vhdr"].decode().encode("cp1252")
    files["rec_events.tsv"] = "onset\tduration\ttrial_type\n2\t0\t開眼\n".encode("shift_jis")
    found = inspect(write_all(tmp_path, files), Options("shift_jis"))
    assert (notes_of(found), found["warnings"]) == ([(1, "棘波"), (2, "開眼")], [])


def test_text_that_is_not_kept_is_never_warned_of(tmp_path):
    data = edf_bytes(head={"patient": "Иванов".encode("cp1251")}, unit=b"\xb5V")
    assert inspect(write(tmp_path / "a.edf", data))["warnings"] == []


@pytest.mark.parametrize("name", ["klingon", "rot13", "utf-16", "a\0b"])
def test_only_a_code_page_is_taken_as_an_encoding(name):
    with pytest.raises(InputError, match="no code page called"):
        Options(name)


@pytest.mark.parametrize("has_pandas", [True, False])
def test_fif_metadata_is_the_same_without_pandas(read_both_ways, tmp_path, monkeypatch, has_pandas):
    metadata = pd.DataFrame({"intensity": [1.5, None], "side": ["left", "right"]})
    info = mne.create_info(["Cz"], 100.0, "eeg")
    data = counts(2, 50)[:, None] * 1e-7
    epochs = mne.EpochsArray(data, info, metadata=metadata, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    if not has_pandas:
        monkeypatch.setitem(sys.modules, "pandas", None)
    found = read_both_ways(tmp_path / "a-epo.fif")
    assert [note["extra"] for note in found["annotations"]] == [
        {"intensity": 1.5, "side": "left"},
        {"side": "right"},
    ]
