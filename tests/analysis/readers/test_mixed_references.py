import pytest

from analysis.readers.checking import finish
from analysis.readers.source import Signal, Source


def warnings_for(labels):
    source = Source(
        "EDF", [Signal(label, 256, "uV", "i2") for label in labels], 1, lambda: iter(())
    )
    finish(source)
    return source.warnings


def test_two_common_references_in_one_file_are_pointed_out():
    (warning,) = warnings_for(["F3-AVG", "F4-AVG", "C3-A1A2", "C4-A1A2"])
    assert "different references (F3-AVG, C3-A1A2)" in warning


@pytest.mark.parametrize(
    "labels",
    [
        ["EEG F3-Ref", "EEG F4-REF", "C3", "ECG-LE"],
        ["F3-A2", "F4-A1", "C3-A2", "C4-A1"],
        ["Fp1-F7", "F7-T3", "T3-T5"],
    ],
)
def test_one_reference_and_derivations_are_not(labels):
    assert warnings_for(labels) == []
