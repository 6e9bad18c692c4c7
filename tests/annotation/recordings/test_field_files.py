"""Situations from the field and more makers' files, through `inspect` and through an upload."""

import pytest

from tests.support.reading import column_of, gaps_of, notes_of, spans_of


def summary(found):
    notes = notes_of(found)
    return {
        "duration_s": round(found["duration_s"], 3),
        "channels": len(found["channels"]),
        "eeg": column_of(found, "kind").count("eeg"),
        "rate_hz": found["channels"][0]["rate_hz"],
        "first": found["channels"][0]["electrode"],
        "units": set(column_of(found, "unit")),
        "ecg": [one["label"] for one in found["channels"] if one["kind"] == "ecg"],
        "bad": [one["label"] for one in found["channels"] if one["bad"]],
        "gaps": [(round(start, 2), round(stop - start, 2)) for start, stop in gaps_of(found)],
        "joins_s": found["joins_s"],
        "texts": [text for _, text in notes],
        "first_note": notes[:1],
        "codes": [(onset_s, text) for onset_s, text in notes if text in ("1", "2")],
        "stimuli": sum(text == "stim" for _, text in notes),
        "bad_spans": [span[:2] for span in spans_of(found) if span[2].startswith("BAD")],
        "extras": [note.get("extra") for note in found["annotations"]],
        "advises_nv": any("nV" in warning for warning in found["warnings"]),
        "warnings": len(found["warnings"]),
    }


RIGHT = {
    "field/bids_events_after_a_gap": {"stimuli": 58, "warnings": 0},
    "field/biosemi_button_during_stimulus.bdf": {"codes": [(2, "1"), (4, "2"), (6, "1")]},
    "field/biosemi_one_sample_skew.bdf": {"texts": ["17", "17", "17", "16"]},
    "field/bv_same_description_two_types": {"texts": ["1", "Response/1"] * 2},
    "field/bids_one_trial_type_many_values": {
        "extras": [{"value": value} for value in (11, 12, 12, 11, 12)]
    },
    "field/boundary_minus_99.set": {"gaps": [(20.4, 1.3)]},
    "field/eeglab_merged_boundary.set": {"joins_s": [6]},
    "field/vamp_ahdr": {"channels": 3, "duration_s": 12},
    "field/metadata-epo.fif": {"extras": [{"intensity": n} for n in range(1, 6)]},
    "field/bids_channels_tsv": {"bad": ["T3"], "ecg": ["X1"]},
    "field/emotiv_date_as_version.edf": {"duration_s": 12, "warnings": 1},
    "field/cp1251_annotations_and_unit.edf": {"units": {"uV"}, "warnings": 1},
    "field/sleep_edf_pair": {"texts": [f"Sleep stage {stage}" for stage in "W12"]},
    "field/bv_bipolar_reference_field": {"first": "Fp1-F7"},
    "field/stated_sample_count.cnt": {
        "duration_s": 90,
        "bad": ["F8"],
        "bad_spans": [(0, 47.334), (52.22, 18.024)],
    },
    "field/DolniBela_17.vhdr": {"advises_nv": False, "warnings": 1},
    "formats/curry8.cdt": {"duration_s": 10},
    "formats/ant.cnt": {"duration_s": 3.892, "channels": 64},
    "formats/test_1ch.gdf": {"duration_s": 30},
    "formats/test_egi.raw": {"duration_s": 0.308, "advises_nv": False},
    "formats/paused.mff": {"duration_s": 18.096, "gaps": [(1.3, 0.47), (8.66, 3.64)]},
    "formats/openbci.txt": {"eeg": 8, "rate_hz": 250, "duration_s": 8},
    "formats/muse.csv": {"eeg": 4, "rate_hz": 256},
}


@pytest.mark.parametrize("name", RIGHT)
def test_each_gives_its_right_result(real_data, read_both_ways, name):
    found = summary(read_both_ways(real_data / name))
    assert {key: found[key] for key in RIGHT[name]} == RIGHT[name]


def test_cyrillic_text_with_its_encoding_named(real_data, read_both_ways):
    path = real_data / "field/cp1251_annotations_and_unit.edf"
    found = summary(read_both_ways(path, encoding="cp1251"))
    assert (found["first_note"], found["warnings"]) == ([(2, "Спайк")], 0)


def test_a_folder_of_text_files_gives_only_its_eeg(real_data, read_both_ways):
    found = summary(read_both_ways(real_data / "sleep/spindles", rate_hz=100, unit="uV"))
    assert (found["first"], found["duration_s"]) == ("C3-A1", 1800)
