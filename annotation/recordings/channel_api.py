"""The route that corrects the channels of one recording, or of all with the same labels."""

from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from annotation.core.api import Serializer, caller, validated
from annotation.recordings import access, editing, same_labels
from annotation.recordings.serializers import ChannelCorrectionSerializer


class CorrectionSerializer(Serializer):
    channels = serializers.ListField(
        child=ChannelCorrectionSerializer(), default=list, help_text="Only what is to change."
    )
    reference = serializers.CharField(
        max_length=20,
        required=False,
        allow_blank=True,
        help_text="The electrode that all of the EEG was recorded against, or empty for none.",
    )
    same_labels = serializers.BooleanField(
        default=False, help_text="Also correct the dataset's other recordings with these labels."
    )


class NamedRecordingSerializer(Serializer):
    id = serializers.UUIDField()
    name = serializers.CharField()


class CorrectedSerializer(Serializer):
    changed = NamedRecordingSerializer(many=True)
    unchanged = NamedRecordingSerializer(many=True, help_text="They were right already.")
    in_use = NamedRecordingSerializer(many=True, help_text="Left as they are for their studies.")
    summary = serializers.CharField()


class ChannelsView(APIView):
    @extend_schema(
        summary="Correct the channels of a recording, or of all with the same labels",
        request=CorrectionSerializer,
        responses=CorrectedSerializer,
    )
    def patch(self, request: Request, recording_id: UUID) -> Response:
        user = caller(request)
        recording = access.recording(user, recording_id, change=True)
        body = validated(CorrectionSerializer, request.data)
        correction = body["channels"], body.get("reference")
        if body["same_labels"]:
            outcome = same_labels.correct_all(user, recording, *correction)
        elif editing.correct_channels(user, recording, *correction):
            outcome = same_labels.Outcome(changed=[recording])
        else:
            outcome = same_labels.Outcome(unchanged=[recording])
        return Response(CorrectedSerializer(outcome).data)
