from types import SimpleNamespace

import pytest

from analysis.electrodes import (
    TEN_TWENTY,
    Spelling,
    canonical,
    identify,
    is_scalp,
    shared_reference,
    side,
)
from analysis.readers.units import normalise


@pytest.mark.parametrize(
    ("electrode", "kind", "labels"),
    [
        ("Fp1", "eeg", "EEG FP1-REF|Fp1-LE|fp1|Fp1.|EEG_Fp1|EEGFp1|Fp1 - AVG|FP1-Ref1|Fp1:G2"),
        ("Fp1", "eeg", "Fp1-A1A2|Fp1-A1+A2|Fp1-(M1+M2)|POL Fp1|Fp1Ref|Fp1 (EEG)|EEG Fp1-Org"),
        ("FC5", "eeg", "Fc5.|FC5..|EEG fc5"),
        ("T3", "eeg", "T3|T7|EEG T7-Ref|T7..|T3/T7"),
        ("T6", "eeg", "P8|t6"),
        ("O1", "eeg", "O1|EEG 01-REF"),
        ("A1", "eeg", "A1|M1|EEG A1-Ref"),
        ("FCC3h", "eeg", "FCC3H"),
        ("F7-T3", "eeg", "F7-T7|EEG F7-T3|F7 - T3"),
        ("A2-A1", "eeg", "EEG A2-A1"),
        ("C3-A2", "eeg", "C3M2|C3A2|EEG C3_M2|C3:M2|c3m2"),
        ("Fpz-Cz", "eeg", "FpzCz"),
        ("T4-T6", "eeg", "T8-P8-1|T8P8"),
        ("Sp1", "eeg", "Sp1|EEG SP1-REF|POL SP1"),
        ("ECG", "ecg", "EKG|ECG ECG|ECG1|EEG EKG1-REF|POL EKG2-Ref|ecg II|ECGL-ECGR"),
        ("", "eog", "VEOG|EOG(L)|EEG LOC-REF|HEOGR|E1-M2|E1M2|E2:M1|LOCA2|E2-Fpz"),
        ("", "emg", "EMG submental|Chin1"),
        ("", "trigger", "Status|STI 014|TRIGGER|Marker"),
        ("", "eeg", "EEG 001|EEG 01|Ch 7|E128|EEG(sec)"),
        ("", "other", "POL $A1|SaO2 X9|POL DC01|PHOTIC-REF|POL E|sine 8 Hz||-"),
    ],
)
def test_a_label_is_recognised_however_it_is_spelled(electrode, kind, labels):
    found = {label: tuple(identify([label])[0]) for label in labels.split("|")}
    assert found == dict.fromkeys(found, (electrode, kind))


def electrodes(labels):
    return [identity.electrode for identity in identify(labels)]


def test_a_caps_sockets_are_not_taken_for_electrodes():
    labels = [f"{bank}{number}" for bank in "ABC" for number in range(1, 33)]
    assert set(identify(labels)) == {("", "eeg")}


def test_a_grid_beside_scalp_electrodes_leaves_them_their_names():
    assert electrodes(["Cz", "C3", "A1", "A2", "A3", "A4"]) == ["Cz", "C3", "", "", "", ""]


def test_a_reference_shared_by_all_is_dropped():
    assert electrodes(["Fp1-Cz", "F3-Cz", "A1-Cz", "EKG"]) == ["Fp1", "F3", "A1", "ECG"]


@pytest.mark.parametrize(
    ("suffix", "electrode"),
    [
        *[("-CS2", ""), ("-Linked Ears", ""), ("-(C3+C4)/2", ""), ("_Nose", ""), ("-Ref", "")],
        *[("-FCz", "FCz"), (":CPZ", "CPz"), ("M1", "A1"), ("-Cz", "Cz")],
    ],
)
def test_a_shared_reference_is_recognised_whatever_its_name(suffix, electrode):
    labels = [f"EEG {name}{suffix}"[:16] for name in TEN_TWENTY]
    assert electrodes(labels) == list(TEN_TWENTY)
    assert shared_reference(labels) == electrode


def test_channels_with_another_reference_are_kept_apart_from_those_that_share_one():
    shared = [name for name in TEN_TWENTY if name != "Cz"]
    labels = [*(f"{name}-Cz" for name in shared), "T1-T2", "Oz-Ref", "Cz"]
    assert electrodes(labels) == [*shared, "T1-T2", "", ""]


def test_a_bipolar_file_has_no_shared_reference():
    labels = ["C3-Cz", "C4-Cz", "Fz-Cz", "Fp1-C3", "Fp2-C4"]
    assert (electrodes(labels), shared_reference(labels)) == (labels, "")


def test_a_reference_on_each_side_is_not_shared():
    assert electrodes(["C3-Mastoid L", "O1-Mastoid L", "C4-Mastoid R", "O2-Mastoid R"]) == [""] * 4


def test_zero_one_is_o1_only_among_electrodes():
    assert electrodes(["FP1", "P7", "01", "02"]) == ["Fp1", "T5", "O1", "O2"]
    assert electrodes(["Fp1", "Fp2", "O1", "01"]) == ["Fp1", "Fp2", "O1", ""]
    assert electrodes(["Fp1", "Fp2", "01", "02", "03"]) == ["Fp1", "Fp2", "", "", ""]


def series(pattern, stems, count):
    return [pattern.format(stem, n, n + 1) for stem in stems.split() for n in range(1, count + 1)]


@pytest.mark.parametrize(
    "pattern", ["{}{}", "EEG {}{}-Ref", "POL {}{:02}", "{}_{}", "SEEG {} {}-G2", "{0}{1}-{0}{2}"]
)
def test_contacts_are_eeg_and_no_scalp_electrodes(pattern):
    contacts = series(pattern, "A A' T F C X LHipp", 8)
    found = identify([*contacts, "Fz", "Cz", "DC01", "ECG1"])
    assert set(found[:-4]) == {("", "eeg")}
    assert found[-4:] == [("Fz", "eeg"), ("Cz", "eeg"), ("", "other"), ("ECG", "ecg")]


def test_a_lone_shaft_called_t_is_not_the_temporal_chain():
    assert electrodes([*series("{}{}", "T", 8), "Cz"]) == [""] * 8 + ["Cz"]


def test_scalp_electrodes_in_a_run_keep_their_names_beside_shafts():
    scalp = [*TEN_TWENTY, "T1", "T2", "F1", "F2", "F5", "F6", "A1", "A2"]
    assert electrodes(scalp + series("{}{}", "LA RA", 8)) == scalp + [""] * 16


def test_spare_inputs_are_no_contacts():
    spare = [*series("{}{}", "X EXG AUX DC", 8), "C125", "C126", "C127", "C128"]
    assert set(identify([*TEN_TWENTY, *spare])[19:]) == {("", "other")}


def test_e1_is_an_eye_in_a_polysomnogram_and_a_sensor_in_a_net():
    assert identify(["C3", "C4", "E1", "E2"])[2:] == [("", "eog")] * 2
    net = identify([*series("{}{}", "E", 32), "VREF"])
    assert net == [("", "eeg")] * 32 + [("Cz", "eeg")]


@pytest.mark.parametrize(
    ("labels", "shown"),
    [
        (["EEG T7-Ref", "P7", "M1"], "T7-P7 T8-M2"),
        (["T3", "T5", "A1"], "T3-T5 T4-A2"),
        (["T7-T5", "C3M2"], "T7-T5 T4-M2"),
    ],
)
def test_electrodes_are_shown_as_the_file_spells_them(labels, shown):
    pairs = zip(labels, electrodes(labels), strict=True)
    spelling = Spelling([SimpleNamespace(label=label, electrode=name) for label, name in pairs])
    assert [spelling.of("T3-T5"), spelling.of("T4-A2")] == shown.split()


def test_channels_referred_to_different_ears_stay_derivations():
    assert electrodes(["C3-M2", "C4-M1"]) == ["C3-A2", "C4-A1"]


def test_typed_names_are_made_canonical():
    typed = ("t7", " fp1-F7", "ekg", "Q9", "F7-T3-T5")
    assert [canonical(name) for name in typed] == ["T3", "Fp1-F7", "ECG", None, None]
    assert [is_scalp(name) for name in ("T3", "A1", "ECG", "F7-T3")] == [True, False, False, False]
    assert [side(name) for name in ("F9", "F10", "Cz")] == ["left", "right", "midline"]


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("uV", ["uV", "UV", "uv", "µV", "μV", "ÂµV", "Î¼V", "microvolts", "[uV]", "æV", "ƒÊV"]),
        ("mV", ["mV", "MV", "Millivolt"]),
        ("V", ["V", "v", "Volts"]),
        ("nV", ["nV"]),
        ("%", ["%"]),
    ],
)
def test_units_are_recognised_in_any_case_or_encoding(unit, spellings):
    assert {normalise(spelling) for spelling in spellings} == {unit}
