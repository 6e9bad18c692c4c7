import uuid

from django.db import models

from analysis.spikes.outside import MAX_CHANNEL_LENGTH
from analysis.spikes.plugins import MAX_NAME_LENGTH
from annotation.recordings.models import Recording
from annotation.studies.models import Study


class FittedModel(models.Model):
    """A model of one target, fitted to all of a study's events.

    ``document`` is what ``analysis.prediction.model.Model.to_document`` gives: plain numbers.
    """

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    study = models.ForeignKey(Study, models.CASCADE, related_name="fitted_models")
    result_id = models.UUIDField(help_text="The result that reports on it.")
    target = models.CharField(max_length=10)
    scale_points = models.PositiveSmallIntegerField(help_text="Its scores run from 1 to this.")
    nrmse = models.FloatField(help_text="Cross-validated, in its own study.")
    document = models.JSONField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at", "id"]

    def __str__(self) -> str:
        return f"Model of the {self.target} in {self.study_id}"


class DetectionSet(models.Model):
    """What one detector found, either in a study's segments or in one whole recording.

    ``searched`` lists ``[recording, start_s, stop_s]``. An imported set has none, and is taken
    to cover every segment. ``count`` includes the detections that were ``dropped`` in review.
    """

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    study = models.ForeignKey(Study, models.CASCADE, null=True, related_name="detection_sets")
    recording = models.ForeignKey(
        Recording, models.CASCADE, null=True, related_name="detection_sets"
    )
    name = models.CharField(max_length=100)
    count = models.PositiveIntegerField()
    searched = models.JSONField(null=True)
    threshold = models.FloatField(null=True)
    ranked_by = models.ForeignKey(FittedModel, models.PROTECT, null=True, related_name="+")
    inputs_hash = models.CharField(max_length=64)
    versions = models.JSONField()
    plugin = models.CharField("the plug-in that searched", max_length=MAX_NAME_LENGTH, blank=True)
    examples = models.PositiveIntegerField("how many a search for similar used", null=True)
    warnings = models.JSONField(default=list)
    dropped = models.PositiveIntegerField(default=0)
    waveforms_hash = models.CharField("of the EEG that they show", max_length=64, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-created_at", "id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(study=None) ^ models.Q(recording=None),
                name="of_a_study_or_of_a_recording",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_imported(self) -> bool:
        return self.searched is None

    @property
    def origin(self) -> str:
        if self.is_imported:
            return "imported"
        if self.examples is not None:
            return "similar"
        return "plug-in" if self.plugin else "built-in"

    @property
    def kept(self) -> int:
        return self.count - self.dropped

    def kept_detections(self) -> "models.QuerySet[Detection]":
        return self.detections.filter(dropped=False)


class Detection(models.Model):
    """``peak_s`` counts from the recording's first sample. Rank 1 is the likeliest spike."""

    id = models.BigAutoField(primary_key=True)
    found_in = models.ForeignKey(
        DetectionSet, models.CASCADE, related_name="detections", db_index=False
    )
    rank = models.PositiveIntegerField()
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="+")
    peak_s = models.FloatField()
    channel = models.CharField(max_length=MAX_CHANNEL_LENGTH, blank=True)
    strength = models.FloatField(null=True)
    predicted_score = models.FloatField(null=True)
    dropped = models.BooleanField(default=False)

    class Meta:
        ordering = ["rank"]
        constraints = [
            models.UniqueConstraint(fields=["found_in", "rank"], name="one_detection_a_rank")
        ]

    def __str__(self) -> str:
        return f"{self.channel} at {self.peak_s:g} s"


class Waveform(models.Model):
    """A detection's `analysis.spikes.shapes.Shape`. Arrays are little-endian float32, in µV."""

    detection = models.OneToOneField(Detection, models.CASCADE, primary_key=True)
    focus_group = models.CharField("the focus, and `positive` if it is", max_length=30)
    trace = models.BinaryField()
    electrodes = models.TextField("those of the field, with spaces between")
    field = models.BinaryField()

    def __str__(self) -> str:
        return f"Waveform at {self.focus_group}"


class WorkerPlugin(models.Model):
    """A detector that the workers have. The web server need not have its package."""

    name = models.CharField(max_length=MAX_NAME_LENGTH, primary_key=True)
    package = models.TextField()
    version = models.TextField()

    def __str__(self) -> str:
        return self.name
