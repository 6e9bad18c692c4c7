from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotation.core.api import JobStartedSerializer, ListView, Serializer, caller, validated
from annotation.detection import access, sets
from annotation.detection.api import DetectionSerializer
from annotation.detection.gallery import groups, waveforms
from annotation.detection.gallery.links import reader_links
from annotation.detection.models import Detection
from annotation.recordings.serializers import GapSerializer

MAX_RANKS = 20_000


def _ranks(**options: Any) -> serializers.ListField:
    rank = serializers.IntegerField(min_value=1, max_value=2**31 - 1)
    return serializers.ListField(child=rank, **options)


class FocusGroupSerializer(Serializer):
    name = serializers.CharField(help_text="The focus, such as `T4` or `Fp1 positive`.")
    title = serializers.CharField(help_text="As the first recording spells it: `T8` for `T4`.")
    ranks = _ranks()
    times_s = serializers.ListField(
        child=serializers.FloatField(allow_null=True),
        help_text="For each rank. A study's segments are laid end to end; null is in none.",
    )
    dropped = _ranks()


class GallerySerializer(Serializer):
    is_ready = serializers.BooleanField(help_text="If false, POST here to cut the waveforms.")
    groups = FocusGroupSerializer(many=True)
    duration_s = serializers.FloatField()
    gaps = GapSerializer(many=True)
    rate_hz = serializers.FloatField(help_text="Of every `trace_uv`.")
    peak_sample = serializers.IntegerField(help_text="Where the peak is in every `trace_uv`.")
    positions = serializers.DictField(
        child=serializers.ListField(child=serializers.FloatField()),
        help_text="Each electrode on a round head: rightwards and forwards from Cz.",
    )


class PictureSerializer(Serializer):
    trace_uv = serializers.ListField(
        child=serializers.FloatField(allow_null=True), help_text="At the focus, less the average."
    )
    field_uv = serializers.DictField(child=serializers.FloatField(), help_text="At the peak.")


class GroupAverageSerializer(PictureSerializer):
    group = serializers.CharField()
    count = serializers.IntegerField(help_text="The kept detections, all of which it averages.")


class PicturedDetectionSerializer(DetectionSerializer):
    recording_name = serializers.CharField(source="recording.name")
    reader = serializers.SerializerMethodField(help_text="The page that shows it, if you may.")
    waveform = serializers.SerializerMethodField()

    def get_reader(self, detection: Detection) -> str | None:
        return self.context["reader_link"](detection)

    @extend_schema_field(PictureSerializer(allow_null=True))
    def get_waveform(self, detection: Detection) -> dict[str, Any] | None:
        return groups.picture(detection.waveform) if hasattr(detection, "waveform") else None


class WaveformsQuery(Serializer):
    rank = _ranks(required=False, max_length=500, help_text="Only these.")


class AveragesQuery(Serializer):
    group = serializers.CharField(required=False, help_text="Only this one.")


class DetectionReviewSerializer(Serializer):
    ranks = _ranks(min_length=1, max_length=MAX_RANKS)
    dropped = serializers.BooleanField(help_text="False restores them.")


class DetectionsReviewedSerializer(Serializer):
    changed = serializers.IntegerField()
    kept = serializers.IntegerField()
    dropped = serializers.IntegerField()


class GalleryView(APIView):
    @extend_schema(summary="A set's detections, grouped by focus", responses=GallerySerializer)
    def get(self, request: Request, set_id: UUID) -> Response:
        return Response(groups.overview(access.detection_set(request.user, set_id)))

    @extend_schema(
        summary="Cut a set's waveforms", request=None, responses={202: JobStartedSerializer}
    )
    def post(self, request: Request, set_id: UUID) -> Response:
        job = waveforms.start(access.detection_set(request.user, set_id), caller(request))
        return Response({"job": job.pk}, status=202)


class WaveformsView(ListView):
    @extend_schema(
        summary="Detections, dropped ones too, with their waveforms and fields",
        parameters=[WaveformsQuery],
        responses=PicturedDetectionSerializer(many=True),
    )
    def get(self, request: Request, set_id: UUID) -> Response:
        found = access.detection_set(request.user, set_id)
        detections = found.detections.select_related("waveform", "recording")
        if ranks := validated(WaveformsQuery, request.query_params).get("rank"):
            detections = detections.filter(rank__in=ranks)
        reader_link = reader_links(request.user, found)
        return self.page(detections, PicturedDetectionSerializer, reader_link=reader_link)


class AveragesView(ListView):
    @extend_schema(
        summary="Each group's average waveform and field",
        parameters=[AveragesQuery],
        responses=GroupAverageSerializer(many=True),
    )
    def get(self, request: Request, set_id: UUID) -> Response:
        found = access.detection_set(request.user, set_id)
        group = validated(AveragesQuery, request.query_params).get("group")
        return self.page(groups.averages(found, group), GroupAverageSerializer)


class ReviewView(APIView):
    @extend_schema(
        summary="Drop detections, or restore them",
        request=DetectionReviewSerializer,
        responses=DetectionsReviewedSerializer,
    )
    def post(self, request: Request, set_id: UUID) -> Response:
        found = access.set_to_change(request.user, set_id)
        body = validated(DetectionReviewSerializer, request.data)
        changed = sets.review(found, caller(request), body["ranks"], body["dropped"])
        return Response({"changed": changed, "kept": found.kept, "dropped": found.dropped})
