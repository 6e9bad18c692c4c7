from django.urls import path

from annotation.detection import api as views
from annotation.detection import pages as page_views
from annotation.detection.gallery import api as gallery
from annotation.recordings.urls import RECORDING
from annotation.studies.urls import STUDY

SET = "detection-sets/<uuid:set_id>/"

api = [
    path(STUDY + "detection-sets/", views.StudySetsView.as_view(), name="api-study-detections"),
    path(
        RECORDING + "detection-sets/",
        views.RecordingSetsView.as_view(),
        name="api-recording-detections",
    ),
    path(RECORDING + "similar/", views.RecordingSimilarView.as_view(), name="api-similar"),
    path("detectors/", views.DetectorsView.as_view(), name="api-detectors"),
    path(SET + "similar/", views.SetSimilarView.as_view(), name="api-similar-again"),
    path(SET + "gallery/", gallery.GalleryView.as_view(), name="api-gallery"),
    path(SET + "waveforms/", gallery.WaveformsView.as_view(), name="api-waveforms"),
    path(SET + "averages/", gallery.AveragesView.as_view(), name="api-group-averages"),
    path(SET + "review/", gallery.ReviewView.as_view(), name="api-detection-review"),
    path(SET, views.SetView.as_view(), name="api-detection-set"),
    path(SET + "detections/", views.DetectionsView.as_view(), name="api-detections"),
    path(SET + "detections.csv", views.DetectionsFileView.as_view(), name="api-detections-file"),
    path(SET + "candidates/", views.CandidatesView.as_view(), name="api-candidates"),
    path(STUDY + "models/", views.ModelsView.as_view(), name="api-models"),
    path(STUDY + "models/<uuid:model_id>/", views.ModelView.as_view(), name="api-model"),
]
pages = [
    path(RECORDING + "detections/", page_views.recording_detections, name="recording-detections"),
    path(SET, page_views.detection_set, name="detection-set"),
]
