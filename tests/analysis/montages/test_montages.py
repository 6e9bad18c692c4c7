from dataclasses import dataclass

import numpy as np
import pytest

from analysis.electrodes import TEN_TWENTY, identify, shared_reference
from analysis.montages.derivations import Derivations
from analysis.montages.standard import custom_montage, opening_montage, standard_montages

FULL = [*TEN_TWENTY, "A1", "A2", "EOG", "ECG"]
LEFT = "Fp1-F7 F7-T3 T3-T5 T5-O1"
RIGHT = "Fp2-F8 F8-T4 T4-T6 T6-O2"
LEFT_INNER = "Fp1-F3 F3-C3 C3-P3 P3-O1"
RIGHT_INNER = "Fp2-F4 F4-C4 C4-P4 P4-O2"
MIDLINE = "Fz-Cz Cz-Pz"
CROSSING = "F7-F3 F3-Fz Fz-F4 F4-F8 {} T5-P3 P3-Pz Pz-P4 P4-T6"
CENTRAL = "T3-C3 C3-Cz Cz-C4 C4-T4"
ORDER = "Fp1 F7 T3 T5 O1 Fp2 F8 T4 T6 O2 F3 C3 P3 F4 C4 P4 Fz Cz Pz"
EXPECTED = {
    "ap": f"{LEFT} {RIGHT} {LEFT_INNER} {RIGHT_INNER} {MIDLINE}",
    "transverse": f"F7-Fp1 Fp1-Fp2 Fp2-F8 {CROSSING.format(CENTRAL)} T5-O1 O1-O2 O2-T6",
    "hatband": f"{LEFT} O1-O2 O2-T6 T6-T4 T4-F8 F8-Fp2 Fp2-Fp1",
    "cz": " ".join(f"{name}-Cz" for name in ORDER.split() if name != "Cz"),
    "ear": "Fp1-A1 F7-A1 T3-A1 T5-A1 O1-A1 Fp2-A2 F8-A2 T4-A2 T6-A2 O2-A2 "
    "F3-A1 C3-A1 P3-A1 F4-A2 C4-A2 P4-A2 Fz-A1 Cz-A2 Pz-A2",
    "average": " ".join(f"{name}-Avg" for name in ORDER.split()),
    "recorded": " ".join(FULL[:-1]),
    "lb-18.1": f"{LEFT} {LEFT_INNER} {MIDLINE} {RIGHT_INNER} {RIGHT}",
    "lb-18.2": f"{MIDLINE} {LEFT_INNER} {RIGHT_INNER} {LEFT} {RIGHT}",
    "tb-18.2": f"Fp1-Fp2 {CROSSING.format(f'A1-T3 {CENTRAL} T4-A2')} O1-O2 {MIDLINE}",
}


@dataclass
class Channel:
    label: str
    electrode: str
    kind: str
    bad: bool
    reference: str
    unit: str = "uV"


def source_of(labels, bad=()):
    found, reference = zip(labels, identify(labels), strict=True), shared_reference(labels)
    return Derivations([Channel(label, *own, label in bad, reference) for label, own in found])


def montages_of(labels):
    return {montage.key: montage for montage in standard_montages(source_of(labels))}


def labels_of(montage):
    return [row.label for chain in montage.chains for row in chain]


@pytest.mark.parametrize("key", EXPECTED)
def test_every_row_is_the_right_difference_of_electrodes(key):
    random = np.random.default_rng(0)
    labels = FULL if key == "recorded" else list(random.permutation(FULL))
    signals = random.normal(size=(len(labels), 50))
    voltage = dict(zip(labels, signals, strict=True))
    voltage |= {"Avg": np.mean([voltage[name] for name in TEN_TWENTY], axis=0), "": 0}
    source, montage = source_of(labels), montages_of(labels)[key]

    assert labels_of(montage) == [*EXPECTED[key].split(), "ECG"]
    for row in (row for chain in montage.chains for row in chain):
        active, _, reference = row.label.partition("-")
        drawn = sum(weight * signals[index] for index, weight in row.weights.items())
        drawn = drawn - row.averaged * signals[source.average].mean(axis=0)
        by_name = sum(weight * signals[i] for i, weight in source.weights(row.label).items())
        np.testing.assert_allclose(drawn, voltage[active] - voltage[reference], atol=1e-12)
        np.testing.assert_allclose(by_name, drawn, atol=1e-12)


def test_the_common_average_leaves_out_bad_electrodes_ears_eog_and_ecg():
    source = source_of(FULL, bad=["O2"])
    assert {FULL[index] for index in source.average} == set(TEN_TWENTY) - {"O2"}


def test_modern_names_and_mastoids_stand_in():
    source = source_of(["EEG F7-Ref", "EEG T7-Ref", "M1", "M2"])
    assert source.find("f7-t7").label == "F7-T7"
    assert source.weights("T3-A1") == {1: 1, 2: -1}
    assert source.weights("F7-Ears") == {0: 1, 2: -0.5, 3: -0.5}


def test_rows_without_their_electrode_are_left_out_and_an_empty_montage_says_why():
    montages = montages_of([name for name in TEN_TWENTY if name != "T3"] + ["EKG"])
    assert labels_of(montages["ap"])[:3] == ["Fp1-F7", "T5-O1", "Fp2-F8"]
    assert (montages["ear"].chains, montages["ear"].reason) == ([], "needs A1 or A2")


def test_a_bipolar_file_offers_the_rows_it_has():
    labels = ["FP1-F7", "F7-T7", "T8-P8", "T8-P8"]
    montages = montages_of(labels)
    assert labels_of(montages["ap"]) == ["Fp1-F7", "F7-T7", "T8-P8"]
    assert montages["transverse"].chains[0][0].weights == {0: -1}
    assert labels_of(montages["recorded"]) == [*labels[:3], "T8-P8 (2)"]
    assert not montages["average"].chains


def test_channels_recorded_against_each_ear_give_the_longitudinal_rows():
    source = source_of(["Fp1-A1", "F7-A1", "Fp2-A2", "F8-A2"])
    assert source.weights("Fp2-F8") == {2: 1, 3: -1}
    assert source.weights("Fp1-Fp2") is None


def test_of_two_channels_on_one_electrode_the_good_one_is_used():
    assert source_of(["C3", "EEG C3", "Cz"], bad=["C3"]).weights("C3-Cz") == {1: 1, 2: -1}


@pytest.mark.parametrize("label", ["", "-", "Cz-Cz", "Cz-Oz", "X-Avg", "Cz-Pz-Fz", "Avg"])
def test_an_impossible_derivation_is_not_found(label):
    assert source_of(FULL).find(label) is None


def test_a_custom_montage_keeps_its_order_and_ends_with_the_ecg():
    chains = [["ECG", "O2-Fp1", "Oz-Cz"], ["Oz-Avg"], ["EOG", "T7-Avg"]]
    montage = custom_montage(source_of(FULL), "key", "Mine", chains)
    assert [[row.label for row in chain] for chain in montage.chains] == [
        ["O2-Fp1"],
        ["EOG", "T3-Avg"],
        ["ECG"],
    ]


def contacts(stems, count, pattern="{}{}"):
    return [pattern.format(stem, n) for stem in stems.split() for n in range(1, count + 1)]


def test_the_reference_electrode_is_a_zero_channel_in_every_montage():
    random = np.random.default_rng(1)
    voltage = {name: random.normal(size=20) for name in TEN_TWENTY}
    recorded = [name for name in TEN_TWENTY if name != "Cz"]
    signals = [voltage[name] - voltage["Cz"] for name in recorded]
    voltage["Avg"] = np.mean(list(voltage.values()), axis=0)
    labels = [f"EEG {name}-Cz" for name in recorded]
    source, montages = source_of(labels), montages_of(labels)
    for key in ("ap", "transverse", "cz", "average"):
        assert labels_of(montages[key]) == EXPECTED[key].split()
        for label in labels_of(montages[key]):
            active, reference = label.split("-")
            found = sum(weight * signals[i] for i, weight in source.weights(label).items())
            np.testing.assert_allclose(found, voltage[active] - voltage[reference], atol=1e-12)
    assert labels_of(montages["recorded"]) == labels


@pytest.mark.parametrize(
    ("typed", "label", "weights"),
    [
        ("LA1-LA2", "LA1-LA2", {0: 1, 1: -1}),
        ("la1 - t3", "LA1-T3", {0: 1, 10: -1}),
        ("T3-T7", "T3-T7", {10: 1, 14: -1}),
        ("EEG LA1-Ref-EEG T8-Ref", "LA1-T8", {0: 1, 15: -1}),
        ("LOC-Cz", "LOC-Cz", {17: 1, 16: -1}),
        ("ECG1-ECG2", "ECG-ECG2", {18: 1, 19: -1}),
    ],
)
def test_any_two_voltages_can_be_paired(typed, label, weights):
    source = source_of([*contacts("LA T", 8, "EEG {}{}-Ref"), "Cz", "LOC", "ECG1", "ECG2"])
    assert (source.find(typed).label, source.weights(typed)) == (label, weights)
    assert source.weights(label) == weights


def test_what_is_no_voltage_cannot_be_paired():
    channels = [Channel("Cz", "Cz", "eeg", False, ""), Channel("SpO2", "", "other", False, "", "%")]
    source = Derivations([*channels, Channel("Status", "", "trigger", False, "")])
    assert [source.find(label) for label in ("SpO2-Cz", "Cz-Status")] == [None, None]


def test_ears_and_mastoids_in_one_file_stay_apart():
    source = source_of(["Cz", "A1", "M1"])
    assert [source.weights("Cz-A1"), source.weights("Cz-M1")] == [{0: 1, 1: -1}, {0: 1, 2: -1}]


def test_a_net_has_one_average_and_no_neighbours_by_number():
    labels = [*contacts("E", 31), "Cz", "ECG"]
    weights = source_of(labels, bad=["E1"]).weights("E3-Avg")
    assert weights == pytest.approx(dict.fromkeys(range(1, 32), -1 / 31) | {2: 30 / 31})
    assert "contacts" not in montages_of(labels)


def test_depth_contacts_and_the_scalp_have_an_average_each():
    source = source_of([*contacts("LA", 5), "Fz", "Cz", "Pz"])
    assert set(source.weights("LA2-Avg")) == set(range(5))
    assert source.weights("Cz-Avg") == pytest.approx({5: -1 / 3, 6: 2 / 3, 7: -1 / 3})


def test_neighbours_are_paired_within_a_shaft_and_no_contact_is_lost():
    labels = ["LA2", "LA1", "LA3", "LA4", "LA6", "RH1", "RH2", "Fz", "Cz", "EKG"]
    chains = montages_of(labels)["contacts"].chains
    assert [" ".join(row.label for row in chain) for chain in chains] == [
        "LA1-LA2 LA2-LA3 LA3-LA4",
        "RH1-RH2",
        "Fz-Cz",
        "LA6",
        "ECG",
    ]


@pytest.mark.parametrize(
    ("labels", "key"),
    [
        (FULL, "ap"),
        ([*FULL, "Sp1", "Sp2", "T1", "T2"], "ap-and-rest"),
        ([*EXPECTED["ap"].split(), "T7-FT9"], "ap-and-rest"),
        ([*FULL, *contacts("FC CP", 6), "AF3", "AF4"], "average"),
        (contacts("A B", 32), "average"),
        ([f"EEG {number:03}" for number in range(1, 61)], "average"),
        ([*FULL, *contacts("LA RA", 8)], "contacts"),
        (["LA1-LA2", "LA2-LA3", "LA3-LA4", "LA4-LA5"], "recorded"),
        (["AF7", "AF8", "TP9", "TP10"], "recorded"),
        (["ECG"], "recorded"),
    ],
)
def test_the_opening_montage_shows_all_of_the_eeg(labels, key):
    source = source_of(labels)
    opening = opening_montage(source, standard_montages(source))
    shown = {labels[index] for chain in opening.chains for row in chain for index in row.weights}
    assert opening.key == key
    assert shown >= set(labels) - {"A1", "A2", "EOG"}
