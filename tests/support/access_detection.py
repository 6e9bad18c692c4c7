"""The access table's rows for detectors and models."""

from tests.support.access_rules import dataset_reader, unblinded

DETECTION_IN_STUDIES = {
    "GET POST api-study-detections": unblinded,
    "DELETE api-detection-set": unblinded,
    "GET api-detections": unblinded,
    "GET api-detections-file": unblinded,
    "POST api-candidates": unblinded,
    "GET api-models": unblinded,
    "GET api-model": unblinded,
}

DETECTION_IN_RECORDINGS = {
    "GET recording-detections": dataset_reader,
    "GET POST api-recording-detections": dataset_reader,
}
