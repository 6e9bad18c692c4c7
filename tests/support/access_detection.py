"""The access table's rows for detectors and models."""

from tests.support.access_rules import dataset_reader, signed_in, unblinded

DETECTION_IN_STUDIES = {
    "GET POST api-study-detections": unblinded,
    "GET api-detection-set": unblinded,
    "GET detection-set": unblinded,
    "GET POST api-gallery": unblinded,
    "GET api-waveforms": unblinded,
    "GET api-group-averages": unblinded,
    "POST api-detection-review": unblinded,
    "POST api-similar-again": unblinded,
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
    "POST api-similar": dataset_reader,
    "GET api-detectors": signed_in,
}
