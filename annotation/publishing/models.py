import uuid

from django.db import models

from annotation.studies.models import Study


class Archive(models.Model):
    """A study's BIDS dataset, zipped. Kept until it is made again or a recording is purged."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    study = models.OneToOneField(Study, models.CASCADE, related_name="+")
    size = models.BigIntegerField(help_text="In bytes.")
    inputs_hash = models.CharField(
        max_length=64, blank=True, default="", help_text="Of what can change after it is made."
    )
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"BIDS dataset of {self.study_id}"


class ArchiveChunk(models.Model):
    """A piece of the zip file, so that neither a worker nor the web server holds all of it."""

    id = models.BigAutoField(primary_key=True)
    archive = models.ForeignKey(Archive, models.CASCADE, related_name="chunks")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Chunk {self.id}"
