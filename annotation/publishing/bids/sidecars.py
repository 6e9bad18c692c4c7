"""The text files of a BIDS dataset."""

import json
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from analysis.tables.cells import FORMULA
from annotation.core.versions import software_versions
from annotation.publishing.procedure import Procedure
from annotation.publishing.spike_exports import CONSENSUS
from annotation.spikes.models import Design
from annotation.studies.models import Study

Content = str | bytes | Iterator[bytes]
Files = Iterator[tuple[str, Content]]

TASK = "spikes"
DISCHARGE, NO_DISCHARGE, UNSCORED = "discharge", "no_discharge", "unscored"
NO_DATA = "BAD_no_data"  # MNE leaves out whatever an annotation starting with BAD covers.
JOIN = "EDGE boundary"  # MNE does not filter across it.
JOIN_MEANING = "The signal is cut here, and no filter should run across."

HED_TAGS = {
    DISCHARGE: "Epileptiform-interictal-activity",
    NO_DISCHARGE: "Label/Not-epileptiform",
    UNSCORED: "Label/Unscored",
}
EVENT_COLUMNS = (
    "onset",
    "duration",
    "sample",
    "trial_type",
    "event",
    "derivation",
    *CONSENSUS,
    "HED",
)
SCAN_COLUMNS = {
    "segment": "The segment's number in the study's exported tables.",
    "start_s": "Where this file starts, in seconds from the start of the original recording.",
    "stratum": "The recording's stratum in the study.",
}

_ABOUT = (
    "Each EDF+ file is one segment that the panel saw, unfiltered and in the recording's own "
    "reference. Its events.tsv lists the events, with the panel's consensus and HED-SCORE tags. "
    f"Stretches without data are filled with a constant and listed as {NO_DATA}. Samples that did "
    "not fit 16 bits were rounded to the resolution that channels.tsv gives. File names, patient "
    "codes, dates and the recordings' own annotations are left out, and scorers are pseudonymous."
)


def tsv(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    return "".join("\t".join(map(cell, row)) + "\n" for row in [headers, *rows])


def as_json(value: Any) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False) + "\n"


def dataset_description(study: Study) -> dict[str, Any]:
    return {
        "Name": study.name,
        "BIDSVersion": "1.10.0",
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "EEG Panel", "Version": software_versions()["eegpanel"]}],
    }


def readme(study: Study, about: Sequence[str], procedure: Procedure) -> str:
    paragraphs = [study.name, *about, procedure.methods, procedure.included, *procedure.citations]
    paragraphs += [f"{name}: {value}" for name, value in procedure.facts.items()]
    return "\n\n".join(textwrap.fill(text, 100) for text in paragraphs) + "\n"


def top_level(study: Study, design: Design, procedure: Procedure) -> dict[str, str]:
    """The files that describe a spike study's whole dataset, by name."""
    high = f"scores of {design.positive_from} or more, on a scale of 1 to {len(design.labels)}"
    description = dataset_description(study) | {"HEDVersion": "score_2.0.0"}
    events = {
        "sample": {"Description": "The sample nearest to the onset, counting from 0."},
        "trial_type": {
            "Description": "The panel's consensus, from its final blind scores.",
            "Levels": {
                DISCHARGE: f"An epileptiform discharge: at least half of the scorers gave {high}.",
                NO_DISCHARGE: f"Fewer than half of the scorers gave {high}.",
                UNSCORED: "An event without a score that counts.",
                NO_DATA: "No data: a gap in the recording, or padding at the file's end.",
                JOIN: JOIN_MEANING,
            },
        },
        "event": {"Description": "The event's number in the study's exported tables."},
        "derivation": {"Description": "The derivation on which the event was shown."},
        **{name: {"Description": meaning} for name, meaning in CONSENSUS.items()},
    }
    return {
        "README": readme(study, [_ABOUT], procedure),
        "dataset_description.json": as_json(description),
        f"task-{TASK}_events.json": as_json(events),
        "scans.json": as_json({name: {"Description": text} for name, text in SCAN_COLUMNS.items()}),
        "channels.json": as_json(
            {"resolution": {"Description": "The step between sample values.", "Units": "uV"}}
        ),
    }


def cell(value: Any) -> str:
    if isinstance(value, float):
        return "n/a" if math.isnan(value) else f"{value:.12g}"
    text = " ".join(str("" if value is None else value).replace('"', "”").split())
    return "'" + text if FORMULA.match(text) else text or "n/a"
